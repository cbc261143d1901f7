// Problems and regions that no Dirichlet side reaches, wells, and inactive cells.

#include "support/trial.h"

#include <cmath>

using namespace tessera;
using namespace tessera::testing;

namespace
{
const std::vector<std::string> all_methods{
    "sipg", "ldg", "composite-dg", "rannacher-turek", "raviart-thomas", "continuous"};

void test_pure_neumann(const std::string &method)
{
  const Entries closed =
      Entries{"Problem/Dirichlet=", "Solver/Tolerance=1e-12", "Mesh/Cells=8"}.with(
          "Discretization/Method", method);
  const Trial linear(closed +
                     Entries{"Problem/Source term=0", "Problem/Neumann=xmin: 1; xmax: -1"});
  expect_at_most(method + ": the distance from x - 1/2, the solution with mean zero,",
                 linear.error_of_means([](const Point<3> &p) { return p[0] - 0.5; }), 1e-9);
  const Orders orders(closed + Entries{"Problem/Source term=2*pi^2*cos(pi*x)*cos(pi*y)",
                                       "Problem/Exact solution=cos(pi*x)*cos(pi*y)"},
                      1);
  expect_at_least(method + ": the order for a cosine", orders.l2,
                  method == "raviart-thomas" ? 0.9 : 1.8);
}

/// With u = 0 at both ends of a strip, a well at x sends the share 1 - x of its rate to the left.
void test_well(const std::string &method)
{
  const Trial trial(Entries{"Problem/Source term=0", "Problem/Dirichlet=xmin: 0; xmax: 0",
                            "Mesh/Cells=10", "Problem/Point sources=0.25, 0.5: 4; 0.85, 0.13: -1",
                            "Solver/Tolerance=1e-12"}
                        .with("Discretization/Method", method));
  expect_near(method + ": the flux from two wells to the left", trial.flux("xmin"), 4 * 0.75 - 0.15,
              1e-9);
}

/// The upper of three rows is a channel from side to side, the middle row is inactive, and the
/// lower has two active cells that touch nothing else.
void test_inactive_cells(const std::string &method, const Entries &refinement)
{
  const std::string file =
      write_shared_file("field.inc", "PERMX\n 12*5 /\nACTNUM\n 0 1 1 0 4*0 4*1 /\n");
  const Entries entries = Entries{"Mesh/Cells=4, 3",
                                  "Problem/Source term=0",
                                  "Problem/Dirichlet=xmin: 1; xmax: 0",
                                  "Problem/Coefficient/Source=file",
                                  "Problem/Coefficient/File cells=4, 3, 1",
                                  "Solver/Tolerance=1e-12"}
                              .with("Problem/Coefficient/File", file)
                              .with("Discretization/Method", method) +
                          refinement;
  const Trial trial(entries);
  expect_near(method + " with inactive cells: the effective coefficient",
              trial.last().effective_coefficient.value(), 5.0 / 3, 1e-9);
  expect("the sealed region is reported", trial.logged("no Dirichlet side reaches 1 region"));
  expect_at_most("the distance from 1 - x in the channel and 0 in the sealed region",
                 trial.error_of_means([](const Point<3> &p) { return p[1] > 0.5 ? 1 - p[0] : 0; }),
                 1e-9);
  if (refinement.list.empty())
  {
    print(refusal(entries.with("Problem/Point sources", "0.4, 0.1: 2")));
    print(refusal(entries.with("Problem/Point sources", "0.4, 0.5: 2")));
    print(refusal(entries.with("Discretization/Method", "continuous")));
  }
}

/// Active cells that touch others only in edges and vertices are regions of their own. One straight
/// channel carries the flow.
void test_touching_cells(unsigned dimension, const std::string &method)
{
  const unsigned layers = dimension == 2 ? 1 : 4;
  std::string active;
  for (unsigned c = 0; c < 16 * layers; ++c)
    active += c < 4 || (c / 4 != 1 && c / 4 != 4 && (c + c / 4 + c / 16) % 2 == 0) ? " 1" : " 0";
  const Trial trial(
      Entries{"Mesh/Cells=4", "Mesh/Global refinements=1", "Mesh/Refine where=0.6 - x",
              "Mesh/Local refinements=1", "Problem/Source term=0",
              "Problem/Dirichlet=xmin: 1; xmax: 0", "Problem/Coefficient/Source=file",
              "Solver/Tolerance=1e-12"}
          .with("Dimension", dimension)
          .with("Problem/Coefficient/File cells", "4, 4, ", layers)
          .with("Problem/Coefficient/File",
                write_shared_file("field.inc",
                                  text("PERMX\n ", 16 * layers, "*8 /\nACTNUM\n", active, " /\n")))
          .with("Discretization/Method", method));
  expect_near(text(method, " on touching cells in ", dimension, "D: the flux"), trial.flux("xmax"),
              2.0 / layers, 1e-9);
}
} // namespace

int main(int, char **argv)
{
  const MpiSession session(argv[0]);
  for (const std::string &method : all_methods)
  {
    test_pure_neumann(method);
    test_well(method);
  }
  print(refusal({"Problem/Dirichlet="}));
  for (const unsigned dimension : {2, 3})
    for (const char *method : {"sipg", "raviart-thomas"})
      test_touching_cells(dimension, method);
  test_inactive_cells("raviart-thomas", {});
  test_inactive_cells("sipg", {"Mesh/Global refinements=1", "Mesh/Refine where=0.5 - x",
                               "Mesh/Local refinements=2"});
}
