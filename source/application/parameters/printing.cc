#include "tessera/application/parameters/printing.h"

#include "tessera/output/escape.h"
#include "tessera/support/text.h"

#include <algorithm>
#include <sstream>
#include <utility>

namespace tessera
{
namespace
{
std::string comment(const std::string &text, const std::string &indent)
{
  constexpr std::size_t width = 100;
  std::string result;
  std::istringstream paragraphs(text);
  for (std::string paragraph; std::getline(paragraphs, paragraph);)
  {
    std::string line = indent + "#";
    std::istringstream words(paragraph);
    for (std::string word; words >> word; line += " " + word)
      if (line.size() + word.size() >= width)
        result += std::exchange(line, indent + "#") + "\n";
    result += line + "\n";
  }
  return result;
}

std::string assignment(const std::string &name, const std::string &value)
{
  // A comment keeps a final backslash from continuing the line.
  const bool ends_in_backslash = !value.empty() && value.back() == '\\';
  return trim("set " + name + " = " + substituted(value, {{'#', "\\#"}})) +
         (ends_in_backslash ? " #\n" : "\n");
}

std::string markdown(const std::string &text)
{
  return substituted(text, {{'|', "\\|"}, {'*', "\\*"}, {'\n', "<br>"}});
}
} // namespace

std::string parameter_file_text(const ParameterSet &set, bool with_explanations,
                                const std::vector<Entry> &entries)
{
  std::string text;
  std::vector<std::string> open;
  const auto indent = [&] { return std::string(2 * open.size(), ' '); };
  const auto move_to = [&](const std::vector<std::string> &sections)
  {
    while (std::mismatch(open.begin(), open.end(), sections.begin(), sections.end()).first !=
           open.end())
    {
      open.pop_back();
      text += indent() + "end\n";
    }
    while (open.size() < sections.size())
    {
      text += "\n" + indent() + "subsection " + sections[open.size()] + "\n";
      open.push_back(sections[open.size()]);
    }
  };

  std::string previous_section = "none yet";
  for (const Entry &entry : entries)
  {
    const bool is_first = std::exchange(previous_section, entry.section()) != entry.section();
    move_to(split(entry.section(), '/'));
    if (with_explanations)
      text += (is_first ? "" : "\n") +
              comment(entry.explanation + "\nIt takes " + entry.accepts + ".", indent());
    text += indent() + assignment(entry.name(), set.value(entry));
  }
  move_to({});
  return text;
}

std::string parameter_reference()
{
  std::string text = R"(# Parameters

`tessera --print-reference` generates this page. `tessera --print-parameters` prints the same
entries as a valid `.prm` file. Every entry has a default.

## Syntax

```
set Dimension = 3          # a comment; write \# for the character itself
include common.prm         # the statements of another file
subsection Problem
  set Dirichlet = ymin: 1; \
                  ymax: 0  # a backslash at the end of a line continues it
end
```

- Names and choices may have any letter case. The file may be UTF-8, UTF-16 or Windows-1252, with
  any line ends.
- Of two values for one entry the later holds, and the run says so.
- `--set "Solver/BDDC/Scaling=deluxe"` overrides an entry of the file.
- The path of an input file is relative to the file that names it, or to the working directory if
  `--set` gives it. It may hold spaces, with or without double quotes around it.

The file may also be JSON or XML, as deal.II's `ParameterHandler` prints it or in these short forms.
Its first character tells which, and `include` takes such files too.

```
{"Dimension": 3, "Mesh": {"Cells": [8, 8, 2]}, "Problem": {"Source term": "x^2"}}

<ParameterHandler>
  <Problem><Source_20term>x^2</Source_20term></Problem>
</ParameterHandler>
```
)";
  std::string previous_section = "none yet";
  for (const Entry &entry : all_entries())
  {
    if (std::exchange(previous_section, entry.section()) != entry.section())
      text += "\n## " + (entry.section().empty() ? "Top level" : entry.section()) +
              "\n\n| entry | default | takes | meaning |\n|---|---|---|---|\n";
    const std::string value = entry.default_value.empty() ? "" : "`" + entry.default_value + "`";
    text += "| " +
            join({"`" + entry.name() + "`", value, markdown(entry.accepts),
                  markdown(entry.explanation)},
                 " | ") +
            " |\n";
  }
  return text;
}
} // namespace tessera
