#include "support/checks.h"

#include "tessera/support/parallel/communication.h"

#include <cmath>
#include <cstdlib>
#include <fstream>
#include <iostream>

namespace tessera::testing
{
namespace
{
bool is_first_rank()
{
  int initialized = 0;
  MPI_Initialized(&initialized);
  return initialized == 0 || parallel::this_rank(MPI_COMM_WORLD) == 0;
}

/// Fails the program as it ends, so that all its claims are still written.
struct Verdict
{
  ~Verdict()
  {
    if (has_false_claim)
      std::_Exit(EXIT_FAILURE);
  }

  bool has_false_claim = false;
} verdict;
} // namespace

void print(const std::string &line)
{
  if (!is_first_rank())
    return;
  static std::ofstream output("output");
  output << line << std::endl;
}

void expect(const std::string &claim, bool is_true, const std::string &evidence)
{
  verdict.has_false_claim = verdict.has_false_claim || !is_true;
  print(is_true ? claim : "FALSE: " + claim + " (" + evidence + ")");
  if (std::getenv("TESSERA_SHOW_VALUES") != nullptr && is_first_rank())
    std::cout << (is_true ? "" : "FALSE: ") << claim << " (" << evidence << ")" << std::endl;
}

void expect_at_most(const std::string &what, double value, double bound)
{
  expect(text(what, " is at most ", bound), value <= bound, text(value));
}

void expect_at_least(const std::string &what, double value, double bound)
{
  expect(text(what, " is at least ", bound), value >= bound, text(value));
}

void expect_near(const std::string &what, double value, double expected, double relative_tolerance)
{
  expect(text(what, " is ", expected, " to ", relative_tolerance),
         std::abs(value - expected) <= relative_tolerance * std::abs(expected), text(value));
}

std::string write_shared_file(const std::string &name, const std::string &content)
{
  MPI_Barrier(MPI_COMM_WORLD);
  if (is_first_rank())
    std::ofstream(name) << content;
  MPI_Barrier(MPI_COMM_WORLD);
  return name;
}
} // namespace tessera::testing
