// Every method on forests whose hanging faces cross subdomain and rank boundaries: it reproduces a
// linear solution, and BDDC agrees with the direct solver.

#include "support/trial.h"

using namespace tessera;
using namespace tessera::testing;

namespace
{
void test(const std::string &name, const Entries &mesh, unsigned dimension,
          const std::string &method, unsigned degree)
{
  const Entries entries =
      mesh.with("Discretization/Method", method).with("Discretization/Degree", degree);
  const std::string title = text(method, " ", degree, " in ", dimension, "D on ", name, ": ");
  // The flux -rho grad u is (-1, 1.5) in 2D and (-1, 0.75, -4) in 3D.
  const Trial linear((linear_problem(dimension) + entries).with("Problem/Neumann", "xmax: -1"));
  const double error =
      degree == 0 ? linear.error_of_means(linear_solution) : linear.last().l2_error.value();
  // A node where two Dirichlet sides meet gives its flux to one of them, so there none may meet.
  const double flux = method != "continuous"
                          ? linear.flux("ymax")
                          : Trial((linear_problem(dimension) + entries)
                                      .with("Problem/Neumann", "xmin: 1; xmax: -1",
                                            dimension == 3 ? "; zmin: 4; zmax: -4" : ""))
                                .flux("ymax");
  expect_at_most(title + "the error of a linear solution, its gradient and its flux",
                 std::max({error, linear.last().h1_error.value(),
                           std::abs(flux - (dimension == 2 ? 1.5 : 0.75))}),
                 1e-9);

  const Entries smooth = (smooth_problem(dimension) + entries).with("Solver/Tolerance", 1e-11);
  const Trial bddc(smooth);
  const double distance = bddc.distance(Trial(smooth.with("Solver/Preconditioner", "direct")));
  expect(title + "BDDC is within 1e-8 of direct, with eigenvalues from 1 - 1e-6",
         distance <= 1e-8 && bddc.lambda_min() >= 1 - 1e-6 && bddc.last().converged,
         text(distance, ", ", bddc.lambda_min()));
  if (method == "raviart-thomas" || method == "mimetic")
    expect_at_most(title + "the mass defect", bddc.last().mass_imbalance.value(), 1e-11);
}
} // namespace

int main(int, char **argv)
{
  const MpiSession session(argv[0]);
  for (const unsigned dimension : {2, 3})
  {
    const Entries grid = Entries().with("Mesh/Cells", dimension == 2 ? 6 : 3);
    const Entries forest = grid.with("Mesh/Refine where", "0.35 - (x - 0.3)^2 - y^2")
                               .with("Mesh/Local refinements", 4 - dimension);
    // The boxes do not follow the coarse cells, so they part the children of one face.
    const Entries boxes =
        forest.with("Decomposition/Subdomains", dimension == 2 ? "4, 3" : "2, 3, 2");
    const Entries curve =
        forest.with("Decomposition/Partition", "forest").with("Decomposition/Subdomains", 7);
    const Entries simplices = grid.with("Mesh/Cell shape", "simplex");

    for (const char *method : {"sipg", "ip", "br2", "brezzi", "ldg", "cdg", "rannacher-turek"})
      test("boxes", boxes, dimension, method, 1);
    for (unsigned degree = 2; degree <= (dimension == 2 ? 5 : 3); ++degree)
      test("pieces of the curve", curve, dimension, "sipg", degree);
    test("pieces of the curve", curve, dimension, "rannacher-turek", 1);
    test("boxes", boxes, dimension, "continuous", 1);
    test("pieces of the curve", curve, dimension, "continuous", 5 - dimension);
    test("simplices", simplices, dimension, "continuous", 2);
    test("boxes", boxes, dimension, "raviart-thomas", 0);
    test("boxes", boxes, dimension, "mimetic", 0);
    test("simplices", simplices, dimension, "mimetic", 0);
    for (unsigned degree = 0; degree <= (dimension == 2 ? 2 : 1); ++degree)
      test("pieces of the curve", curve, dimension, "raviart-thomas", degree);
    test("single cells", grid.with("Decomposition/Subdomains", dimension == 2 ? "6, 6" : "3, 3, 3"),
         dimension, "sipg", 2);
    test("simplices", simplices, dimension, "raviart-thomas", 0);
    test("simplices", simplices.with("Decomposition/Partition", "metis"), dimension, "cdg", 2);
    const Entries nonmatching = Entries{"Decomposition/Cells per subdomain=2, 3"}.with(
        "Decomposition/Subdomains", dimension == 2 ? "3, 3" : "2, 2, 2");
    test("nonmatching boxes", nonmatching, dimension, "composite-dg", 1);
    test("nonmatching boxes", nonmatching, dimension, "sipg", 2);
    if (dimension == 2)
    {
      test("nonmatching triangles", nonmatching.with("Mesh/Cell shape", "simplex"), 2,
           "composite-dg", 1);
      const Entries split = forest.with("Decomposition/Subdomains", "3, 3")
                                .with("Solver/Preconditioner", "bddc-split")
                                .with("Solver/Tolerance", 1e-12);
      for (const unsigned degree : {1, 3})
      {
        const Entries entries = (smooth_problem(2) + split).with("Discretization/Degree", degree);
        const Trial trial(entries);
        expect_at_most(
            text("bddc-split for sipg ", degree, " on a forest: the distance from direct"),
            trial.distance(Trial(entries.with("Solver/Preconditioner", "direct"))), 1e-8);
        expect_near("its smallest eigenvalue on the interface",
                    trial.last().interface_spectrum.value().lambda_min, 1, 1e-3);
      }
    }
  }
}
