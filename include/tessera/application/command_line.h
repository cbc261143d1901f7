#pragma once

#include <string>
#include <vector>

namespace tessera
{
struct CommandLine
{
  enum class Action
  {
    solve,
    check,
    upscale,
    print_parameters,
    print_reference,
    help,
    version
  };

  /// @p arguments lacks the program's name. Throws InputError.
  explicit CommandLine(const std::vector<std::string> &arguments);

  Action action = Action::solve;
  /// To solve or to check, one of them is given: the second after the word "solve".
  std::string parameter_file, folder;
  /// The arguments of --set.
  std::vector<std::string> overrides;
};

/// The answer to --help.
const char *help_text();
} // namespace tessera
