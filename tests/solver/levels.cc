// With default settings, iteration counts hardly grow with the number of subdomains, and the last
// level stays small.

#include "support/trial.h"

using namespace tessera;
using namespace tessera::testing;

namespace
{
void test(const std::string &name, const Entries &entries, unsigned dimension, unsigned width)
{
  const auto solve = [&](unsigned boxes)
  {
    return Trial(entries.with("Dimension", dimension)
                     .with("Output/Format", "none")
                     .with("Mesh/Cells", boxes * width)
                     .with("Decomposition/Subdomains", boxes, ",", boxes,
                           dimension == 3 ? text(",", boxes) : ""));
  };
  const Trial few = solve(dimension == 2 ? 8 : 4);
  const Trial many = solve(dimension == 2 ? 128 : 16);
  const std::string title =
      text(name, " in ", dimension, "D, from 64 to ", many.last().subdomains, " subdomains: ");
  expect(title + "iterations grow by at most half", many.iterations() <= 1.5 * few.iterations(),
         text(few.iterations(), " to ", many.iterations()));
  expect_at_most("the last level", static_cast<double>(many.last().coarse_dofs.back()), 5000);
  expect_at_least("the smallest eigenvalue", many.lambda_min(), 1 - 1e-6);
}
} // namespace

int main(int, char **argv)
{
  const MpiSession session(argv[0]);
  const Entries mixed{"Discretization/Method=raviart-thomas"};
  for (const unsigned dimension : {2, 3})
  {
    test("raviart-thomas", mixed, dimension, dimension == 2 ? 8 : 4);

    test("sipg", {}, dimension, dimension == 2 ? 4 : 3);
  }
}
