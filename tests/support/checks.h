#pragma once

#include <sstream>
#include <string>

namespace tessera::testing
{
template <typename... Parts>
std::string text(const Parts &...parts)
{
  std::ostringstream stream;
  stream.precision(10);
  (stream << ... << parts);
  return stream.str();
}

/// Writes a line to the test's output on the first rank.
void print(const std::string &line);

/// Each writes the claim with its bound, and the value only if the claim is false. So the expected
/// output holds what must be true, and nothing that the program happened to compute. A claim that
/// is false on any rank gives the program a nonzero exit status, so no output can accept it.
void expect(const std::string &claim, bool is_true, const std::string &evidence = "");
void expect_at_most(const std::string &what, double value, double bound);
void expect_at_least(const std::string &what, double value, double bound);
void expect_near(const std::string &what, double value, double expected, double relative_tolerance);

/// Writes a file on the first rank, and waits for it on the others. Returns @p name.
std::string write_shared_file(const std::string &name, const std::string &content);
} // namespace tessera::testing
