#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace tessera
{
/// A user's expression in muparser's spelling, with the way back to what the user typed.
class ExpressionSyntax
{
public:
  /// Throws InputError for what muparser would accept with an unexpected meaning: a decimal comma,
  /// an assignment, or a chain of comparisons.
  ExpressionSyntax(const std::string &text, std::string entry);

  const std::string &translation() const { return translated; }

  /// The entry's path and the expression, to begin a message.
  std::string subject() const;

  /// Throws an InputError that puts a caret under what became @p position of translation().
  [[noreturn]] void fail(std::size_t position, const std::string &cause) const;

private:
  void translate();
  void check_structure() const;

  std::string typed, entry, translated;
  /// For each character of `translated`, its position in `typed`.
  std::vector<std::size_t> origins;
};
} // namespace tessera
