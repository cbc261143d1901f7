// Reaction, Robin sides, the forms of a field, probes and budgets, against exact solutions.

#include "support/trial.h"
#include "tessera/support/text.h"

#include <cmath>

using namespace tessera;
using namespace tessera::testing;

namespace
{
/// u = exp(x) sin(y) + x^2 with the coefficient 2 + x, a reaction, and a Robin side.
void test_orders(const std::string &method, const Entries &more, double order)
{
  const std::string u = "exp(x)*sin(y) + x^2";
  const Entries entries =
      smooth_problem(2)
          .with("Discretization/Method", method)
          .with("Mesh/Cells", 4)
          .with("Problem/Reaction", "3 + y")
          .with("Problem/Reaction target", "x*y")
          .with("Problem/Source term", "-(exp(x)*sin(y) + 2*x) - 2*(2 + x) + (3 + y)*(", u,
                " - x*y)")
          .with("Problem/Robin", "xmax: 1 + y, ", u, " + 3*(exp(x)*sin(y) + 2)/(1 + y)") +
      more;
  expect_at_least(
      text(method, " ", join(more.list), ": the order with a reaction and a Robin side"),
      Orders(entries, 1).l2, order - 0.2);
}

/// A river of conductance 0.5 at the head 1812 feeds a strip of length 10 that ends at 1800.
void test_river(const std::string &method, unsigned dimension)
{
  const RunReport report =
      Trial(Entries{"Mesh/Size=10", "Mesh/Cells=5", "Problem/Source term=0",
                    "Problem/Coefficient/Expression=2", "Problem/Dirichlet=xmin: 1800",
                    "Problem/Robin=xmax: 0.5, 1812", "Solver/Tolerance=1e-11"}
                .with("Dimension", dimension)
                .with("Output/Probes", "a: 3.3, 7.1", dimension == 3 ? ", 0.2" : "")
                .with("Discretization/Method", method))
          .last();
  const double flux = 12 / (10 / 2.0 + 1 / 0.5);
  expect_near(text(method, " in ", dimension, "D: the flow from a Robin side"),
              report.boundary_flux.at(1).second, -flux * std::pow(10, dimension - 1), 1e-9);
  expect_near("a probe off the centre of its cell", report.probes.at(0).second - 1800,
              flux / 2 * 3.3, 1e-9);
}

/// The rise above the target is f / c in each of two zones that hardly meet.
void test_files()
{
  const std::string raster = "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 0.5\n";
  const Entries entries =
      Entries{"Mesh/Cells=4",
              "Solver/Threads=1",
              "Problem/Dirichlet=",
              "Problem/Coefficient/Expression=1e-12",
              "Problem/Coefficient/File cells=2, 2",
              "Discretization/Method=two-point",
              "Output/Probes=low: 0.1, 0.1; high: 0.9, 0.9"}
          .with("Problem/Source term",
                "file: ", write_shared_file("recharge.asc", raster + "0 6\n-2 0\n"))
          .with("Problem/Reaction", "file: ", write_shared_file("leakance.txt", "4\n1\n1\n2\n"))
          .with("Problem/Reaction target", "x < 0.5 ? 10 : 20");
  const RunReport report = Trial(entries).last();
  expect_near("with fields from a raster and a list, the value in the first cell",
              report.probes.at(0).second, 9.5, 1e-9);
  expect_near("that in the last", report.probes.at(1).second, 23, 1e-9);
  expect_near("the sources of the budget", report.budget.value().sources, 1, 1e-12);
  expect_near("its reaction", report.budget.value().reaction, -1, 1e-7);
  const auto without_path = [](std::string message)
  {
    const std::size_t start = message.find("\"/");
    return start == std::string::npos
               ? message
               : message.erase(start, message.find('"', start + 1) + 2 - start);
  };
  for (const char *content :
       {"4\n1\n-1\n2\n", "4\n1\n-9999\n2\n", "4\n1\n1\n", "1\n2\n3\n4\n5\n6\n7\n8\n"})
    print(without_path(refusal(
        entries.with("Problem/Reaction", "file: ", write_shared_file("wrong.txt", content)))));
}

void test_refusals()
{
  for (const char *entry :
       {"Problem/Reaction=-1", "Problem/Reaction=0.5 - floor(2*x)", "Problem/Reaction=clay: 1",
        "Problem/Reaction=file:", "Problem/Robin=xmax: 0.5", "Problem/Robin=xmax: -1, 0",
        "Problem/Robin=all: 1, 0", "Problem/Storage=-1e-4"})
    print(refusal({"Discretization/Method=two-point", "Mesh/Cells=2", "Solver/Threads=1", entry}));
}
} // namespace

int main(int, char **argv)
{
  const MpiSession session(argv[0]);
  const Entries hanging{"Mesh/Refine where=x + y - 1", "Mesh/Local refinements=1"},
      triangles{"Mesh/Cell shape=simplex"};
  for (const char *method : {"sipg", "br2", "continuous", "rannacher-turek", "mimetic"})
    for (const Entries &mesh : {hanging, triangles})
      test_orders(method, mesh, 2);
  test_orders("composite-dg", {}, 2);
  test_orders("two-point", {}, 1);
  test_orders("raviart-thomas", hanging, 1);
  test_orders("raviart-thomas", triangles, 1);
  test_orders("raviart-thomas", hanging.with("Discretization/Degree", 1), 2);
  test_orders("sipg", {"Discretization/Degree=2"}, 3);
  test_orders("continuous", triangles.with("Discretization/Degree", 2), 3);
  for (const char *method :
       {"sipg", "ldg", "continuous", "rannacher-turek", "raviart-thomas", "mimetic", "two-point"})
    for (const unsigned dimension : {2, 3})
      test_river(method, dimension);
  test_files();
  test_refusals();
}
