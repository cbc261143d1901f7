#pragma once

#include <stdexcept>
#include <string>

namespace tessera
{
/// The user's input is wrong (exit status 2). The message names the file, the entry or line, the
/// cause and, where there is one, the remedy.
class InputError : public std::invalid_argument
{
public:
  using std::invalid_argument::invalid_argument;
};

/// Throws InputError unless @p condition holds.
inline void require(bool condition, const std::string &message)
{
  if (!condition)
    throw InputError(message);
}
} // namespace tessera
