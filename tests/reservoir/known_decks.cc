// Runs `tessera upscale` on each deck in known_decks/, and checks the claims in its first lines:
//
//   -- Expect diagonal 100 100 25   the tensor, to six digits
//   -- Expect warning is not used   a warning holds these words
//   -- Options -bc l                more arguments of the command
//
// A deck that claims no warning must get none.

#include "support/checks.h"
#include "tessera/application/mpi_session.h"
#include "tessera/application/upscale_command.h"
#include "tessera/support/parallel/communication.h"
#include "tessera/support/text.h"

#include <filesystem>
#include <iostream>
#include <set>

using namespace tessera;
using namespace tessera::testing;

namespace
{
/// The lines of @p all that begin with @p start, without it.
std::vector<std::string> lines_after(const std::string &start, const std::string &all)
{
  std::vector<std::string> found;
  std::istringstream lines(all);
  for (std::string line; std::getline(lines, line);)
    if (line.rfind(start, 0) == 0)
      found.push_back(line.substr(start.size()));
  return found;
}

bool has_diagonal(const std::string &printed, const std::vector<std::string> &diagonal)
{
  std::istringstream numbers(printed.substr(printed.find('\n', printed.rfind('#'))));
  bool is_true = true;
  for (unsigned entry = 0; entry < 9; ++entry)
  {
    const double wanted = entry % 4 == 0 ? std::stod(diagonal[entry / 4]) : 0;
    double value = NAN;
    numbers >> value;
    is_true = is_true && !numbers.fail() && std::abs(value - wanted) <= 1e-6 * wanted + 1e-9;
  }
  return is_true;
}

void check_deck(const std::filesystem::path &path)
{
  const std::string deck = read_text_file(path, "");
  const std::vector<std::string> diagonals = lines_after("-- Expect diagonal ", deck);
  const std::vector<std::string> words = split(join(diagonals), ' ');
  std::vector<std::string> arguments = split(join(lines_after("-- Options ", deck)), ' ');
  arguments.push_back(path);

  std::ostringstream out, log;
  std::streambuf *const standard_error = std::cerr.rdbuf(log.rdbuf());
  UpscaleCommand(arguments).run(MPI_COMM_WORLD, out);
  std::cerr.rdbuf(standard_error);
  if (parallel::this_rank(MPI_COMM_WORLD) != 0)
    return;

  const std::string name = path.filename();
  if (!diagonals.empty())
    expect(name + " has the diagonal " + diagonals[0], has_diagonal(out.str(), words), out.str());
  const std::string warnings = join(lines_after("Warning: ", log.str()));
  const std::string claimed = join(lines_after("-- Expect warning ", deck));
  expect(name + (claimed.empty() ? " gets no warning" : " gets the warning: " + claimed),
         claimed.empty() ? warnings.empty() : warnings.find(claimed) != std::string::npos,
         warnings);
}
} // namespace

int main(int /*argc*/, char **argv)
{
  const MpiSession session(argv[0]);
  const std::filesystem::directory_iterator folder(SOURCE_DIR "/known_decks");
  for (const auto &path : std::set<std::filesystem::path>(begin(folder), end(folder)))
    check_deck(path);
}
