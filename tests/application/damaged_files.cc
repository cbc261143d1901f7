// Damages a parameter file at random. Each result must either be refused with a message that names
// its line, or be read, and then read the same again from the parameters.prm that a run would
// write.

#include "tessera/application/parameters/file.h"
#include "tessera/application/parameters/printing.h"
#include "tessera/application/study.h"
#include "tessera/support/errors.h"

#include <iostream>
#include <random>

namespace
{
using namespace tessera;

const std::string original = R"(set Dimension = 3 # a comment
subsection Mesh
  set File = "my mesh.msh"
  set Size = 1, 2.5, \
             3e2
end
subsection Solver
  subsection BDDC
    set Constraints = vertices, two-sided faces
    set Adaptive threshold = off
  end
end
subsection Study
  set Vary = Problem/Dirichlet: xmin: 1; xmax: 0 | "all: x || y"; \
             Mesh/Cells & Problem/Coefficient/File: 2, 3, 4 & a \#1.dat | 8 & "b|c.dat"
end
)";

std::string damaged(std::mt19937 &random)
{
  const std::string characters = "\n\t \\#=\"&|;:,/.-()09ex\xC2\xA0\xFF";
  std::string text = original;
  for (unsigned edits = 1 + random() % 3; edits > 0; --edits)
  {
    const std::size_t position = random() % text.size(), length = 1 + random() % 12;
    const unsigned kind = random() % 3;
    if (kind == 0)
      text.erase(position, length);
    else if (kind == 1)
      text.insert(position, 1, characters[random() % characters.size()]);
    else
      text.insert(position, text.substr(random() % text.size(), length));
  }
  return text;
}

/// All values of all cases.
std::string meaning(const Study &study)
{
  std::string text;
  for (const Case &one : study.cases)
    for (const Entry &entry : all_entries())
      if (entry.path != "Study/Vary")
        text += one.entries.value(entry) + "\n";
  return text;
}
} // namespace

int main()
{
  std::mt19937 random(1);
  unsigned read = 0, refused = 0;
  for (unsigned trial = 0; trial < 3000; ++trial)
  {
    const std::string text = damaged(random);
    try
    {
      const Study study(parse_parameter_text(text, "/cases/case.prm"));
      const Study again(parse_parameter_text(parameter_file_text(study.entries, false), "again"));
      if (meaning(again) != meaning(study))
        std::cout << "This file is not repeated:\n" << text;
      ++read;
    }
    catch (const InputError &error)
    {
      if (std::string(error.what()).rfind("/cases/case.prm, line ", 0) != 0)
        std::cout << "This message names no line: " << error.what() << '\n' << text;
      ++refused;
    }
  }
  std::cout << std::boolalpha << "Many are read: " << (read > 200)
            << "\nMany are refused: " << (refused > 200) << '\n';
}
