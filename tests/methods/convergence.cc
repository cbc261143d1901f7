// Orders of convergence for a smooth solution and a variable coefficient, on meshes with hanging
// nodes unless said otherwise.

#include "support/trial.h"

using namespace tessera;
using namespace tessera::testing;

namespace
{
void test(const std::string &name, const Entries &mesh, unsigned dimension,
          const std::string &method, unsigned degree, unsigned refinements)
{
  const Orders orders((smooth_problem(dimension) + mesh)
                          .with("Discretization/Method", method)
                          .with("Discretization/Degree", degree),
                      refinements);
  const unsigned gradient_order = method == "raviart-thomas" ? degree + 1 : degree;
  expect(text(method, " ", degree, " in ", dimension, "D", name, " has the orders ", degree + 1,
              " and ", gradient_order, ", less 0.2"),
         orders.l2 >= degree + 0.8 && orders.h1 >= gradient_order - 0.2,
         text(orders.l2, ", ", orders.h1));
}
} // namespace

int main(int, char **argv)
{
  const MpiSession session(argv[0]);
  const Entries forest{"Mesh/Cells=2", "Mesh/Refine where=min(0.5 - x, 0.5 - y)",
                       "Mesh/Local refinements=1", "Decomposition/Partition=forest",
                       "Decomposition/Subdomains=5"};
  const Entries large_forest = forest.with("Decomposition/Subdomains", 21);
  const Entries simplices{"Mesh/Cells=2", "Mesh/Cell shape=simplex"};
  for (const char *method : {"sipg", "ip", "br2", "brezzi", "ldg", "cdg"})
  {
    for (unsigned degree = 1; degree <= 5; ++degree)
    {
      test("", forest, 2, method, degree, degree <= 3 ? 3 : 1);
      test(" on triangles", simplices, 2, method, degree, degree <= 3 ? 3 : 0);
    }
    test("", large_forest.with("Mesh/Cells", 6), 3, method, 1, 0);
    test("", large_forest, 3, method, 2, 1);
    test(" on tetrahedra", simplices, 3, method, 2, 0);
  }
  for (unsigned degree = 3; degree <= 5; ++degree)
    test("", forest, 3, "sipg", degree, 0);
  test(" on tetrahedra", simplices.with("Mesh/Cells", 1), 3, "sipg", 5, 0);

  for (const unsigned dimension : {2, 3})
  {
    test("", large_forest, dimension, "rannacher-turek", 1, 5 - dimension);
    for (unsigned degree = 0; degree <= 2; ++degree)
      test("", forest, dimension, "raviart-thomas", degree,
           dimension == 2 ? 2 : (degree == 2 ? 0 : 1));
    test(" on simplices", simplices, dimension, "raviart-thomas", 0, 1);
    for (unsigned degree = 1; degree <= 3; ++degree)
      test("", forest, dimension, "continuous", degree, 4 - dimension);
    test(" on simplices", simplices, dimension, "continuous", 2, 1);
    const Entries nonmatching = Entries{"Decomposition/Cells per subdomain=2, 3"}.with(
        "Decomposition/Subdomains", dimension == 2 ? "2, 2" : "2, 2, 2");
    test(" on nonmatching boxes", nonmatching, dimension, "composite-dg", 1, 4 - dimension);
  }
  for (const auto &[method, order] : {std::pair{"mimetic", 2}, {"two-point", 1}})
  {
    const Orders orders(
        (smooth_problem(3) + Entries{"Mesh/Cells=4"}).with("Discretization/Method", method), 1);
    expect_at_least(text("the order of ", method, " on a box"), orders.l2, order - 0.2);
  }
}
