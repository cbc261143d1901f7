// Draws problems at random and checks what BDDC and FETI-DP promise with default settings. With no
// arguments it runs a quick sample; `property FIRST COUNT` runs any range of seeds, and shows each
// case if TESSERA_SHOW_VALUES is set.

#include "support/dice.h"
#include "support/trial.h"
#include "tessera/application/parameters/file.h"
#include "tessera/substructuring/coarse/direct_solver.h"
#include "tessera/support/parallel/failure.h"

#include <iostream>
#include <numeric>
#include <random>

using namespace tessera;
using namespace tessera::testing;

namespace
{
Entries draw_case(Dice &dice)
{
  const unsigned dimension = dice.between(2, 3);
  const std::string method =
      dice.among({"sipg", "sipg", "ip", "br2", "brezzi", "ldg", "cdg", "composite-dg",
                  "rannacher-turek", "raviart-thomas", "raviart-thomas", "continuous", "mimetic"});
  const bool is_composite = method == "composite-dg";
  unsigned degree = dice.between(1, dimension == 2 ? 4 : 2);
  if (is_composite || method == "rannacher-turek")
    degree = 1;
  if (method == "mimetic")
    degree = 0;
  if (method == "continuous")
    degree = std::min(degree, 3U);
  if (method == "raviart-thomas")
    degree = dice.between(0, dimension == 2 ? 2 : 1);
  const unsigned n = dimension == 2 ? dice.between(6, 24) : dice.between(4, 8 - degree);
  const unsigned boxes = dice.between(2, dimension == 2 ? 6 : 3);
  Entries entries = Entries()
                        .with("Dimension", dimension)
                        .with("Discretization/Method", method)
                        .with("Discretization/Degree", degree)
                        .with("Mesh/Cells", n);
  entries =
      entries.with("Problem/Dirichlet", dice.among({"all: 0", "xmin: 1; xmax: 0", "ymin: x"}));
  entries = entries.with("Problem/Coefficient/Expression", draw_coefficient(dice, dimension, n));
  const std::string grid = text(boxes, ",", boxes, dimension == 3 ? text(",", boxes) : "");
  if (is_composite)
  {
    const unsigned first = dice.between(2, 4);
    return entries.with("Decomposition/Subdomains", grid)
        .with("Decomposition/Cells per subdomain", first, ",", dice.between(2, 5));
  }

  if (method == "mimetic" && dice.between(0, 2) == 0)
    return entries.with("Discretization/Method", "two-point")
        .with("Decomposition/Subdomains", grid);

  const unsigned refinements = dice.between(0, dimension == 2 ? 3 : 1);
  if (refinements > 0)
    entries = entries.with("Mesh/Local refinements", refinements)
                  .with("Mesh/Refine where", "sin(9*x + ", dice.between(0, 9), ")*cos(7*y) - 0.5");
  else if (method != "rannacher-turek" && degree + dimension <= 4 && dice.between(0, 1) == 0 &&
           (method != "raviart-thomas" || degree == 0))
    entries = entries.with("Mesh/Cell shape", "simplex");
  const std::string partition = dice.among({"auto", "boxes", "forest", "metis", "bisection"});
  entries = entries.with("Decomposition/Partition", partition);
  if (partition == "auto")
    return entries;
  return entries.with("Decomposition/Subdomains",
                      partition == "boxes" ? grid : text(dice.between(2, 36)));
}

double dot(MPI_Comm communicator, const std::vector<double> &a, const std::vector<double> &b)
{
  return parallel::sum(communicator, std::inner_product(a.begin(), a.end(), b.begin(), 0.0));
}

/// |x . M y - y . M x| over the geometric mean of x . M x and y . M y.
double asymmetry(const PreconditionedOperator &system, unsigned seed)
{
  std::mt19937 engine(seed + parallel::this_rank(system.communicator));
  const std::size_t n = system.range.local_size();
  std::array<std::vector<double>, 2> x;
  std::array<std::vector<double>, 2> mx;
  for (unsigned k = 0; k < 2; ++k)
  {
    for (std::size_t i = 0; i < n; ++i)
      x[k].push_back(static_cast<double>(engine() % 2001) - 1000);
    mx[k].resize(n);
    system.precondition(x[k].data(), mx[k].data());
  }
  const auto product = [&](unsigned a, unsigned b)
  { return dot(system.communicator, x[a], mx[b]); };
  const double difference = std::abs(product(0, 1) - product(1, 0));
  return difference == 0 ? 0 : difference / std::sqrt(product(0, 0) * product(1, 1));
}

struct Figures
{
  double asymmetry = 0, lambda_min = 1, iterations = 0, error = 0, sensitivity = 0;
};

Figures measure(const Entries &entries, unsigned seed, MPI_Comm communicator)
try
{
  std::ostream nowhere(nullptr);
  RunReport report;
  const ResultSink sink{
      [](const Picture &) {}, {}, [&](const RunReport &latest) { report = latest; }};
  const Entries by_cholmod{"Solver/Preconditioner=direct", "Solver/BDDC/Space=auto"};
  Simulation direct(parse_parameters("", (entries + by_cholmod).list), communicator, nowhere);
  direct.run(sink);
  Simulation simulation(parse_parameters("", entries.list), communicator, nowhere);
  simulation.run(sink);
  const Simulation::State &cycle = simulation.last_cycle();
  const std::vector<double> &solution = cycle.result.solution.heads;
  const std::vector<double> &reference = direct.last_cycle().result.solution.heads;
  std::vector<double> error = solution;
  for (std::size_t i = 0; i < error.size(); ++i)
    error[i] -= reference[i];

  // How far a residual at the tolerance, or ten times the level of rounding, can move the solution:
  // |A^-1| by one step of inverse iteration, times that residual.
  const auto norm = [&](const std::vector<double> &local)
  {
    const std::vector<double> owned = cycle.interface->assembled(local.data());
    return std::sqrt(dot(communicator, owned, owned));
  };
  const std::vector<double> ones(solution.size(), 1.0);
  std::vector<double> response = ones;
  substructuring::DirectSolver(communicator, cycle.system.subdomains).solve(response.data());
  std::vector<double> rounded;
  for (const Subdomain &subdomain : cycle.system.subdomains)
    for (unsigned i = 0; i < subdomain.size(); ++i)
      rounded.push_back(std::numeric_limits<double>::epsilon() *
                        std::abs(reference[rounded.size()]) * subdomain.matrix.diagonal(i));
  const double sensitivity = std::sqrt(dot(communicator, response, response)) / norm(ones) *
                             (1e-8 * norm(cycle.load.start.residual) + 10 * norm(rounded));
  const double size = std::sqrt(dot(communicator, reference, reference));

  return {asymmetry(cycle.preconditioner->applied(), seed),
          cycle.preconditioner->spectrum().value_or(EigenvalueRange(1, 1)).first,
          report.converged ? report.iterations : 1e9,
          std::sqrt(dot(communicator, error, error)) / size, sensitivity / size};
}
catch (const parallel::SharedFailure &failure)
{
  expect(text("seed ", seed, " can be solved"), false, failure.what());
  return {};
}
} // namespace

int main(int argc, char **argv)
{
  const MpiSession session(argv[0]);
  const int rank = parallel::this_rank(MPI_COMM_WORLD);
  Figures worst;
  double worst_relative_error = 0;
  double most_exact_iterations = 0;
  const auto check = [&](const Entries &entries, unsigned seed, MPI_Comm communicator)
  {
    const Figures figures = measure(entries, seed, communicator);

    if (rank == 0 && std::getenv("TESSERA_SHOW_VALUES") != nullptr)
    {
      std::cout << "seed " << seed << " ranks " << parallel::n_ranks(communicator) << " iterations "
                << figures.iterations << " lambda_min-1 " << figures.lambda_min - 1 << " asymmetry "
                << figures.asymmetry << " error " << figures.error;
      for (const std::string &entry : entries.list)
        std::cout << " '" << entry << "'";
      std::cout << std::endl;
    }
    worst = {std::max(worst.asymmetry, figures.asymmetry),
             std::min(worst.lambda_min, figures.lambda_min),
             std::max(worst.iterations, figures.iterations), std::max(worst.error, figures.error),
             0};
    worst_relative_error = std::max(worst_relative_error, figures.error / figures.sensitivity);
    return figures.iterations;
  };
  const auto run = [&](unsigned seed, Dice &dice, MPI_Comm communicator)
  {
    const Entries entries = draw_case(dice);
    for (const char *name : {"bddc", "feti-dp"})
      check(entries.with("Solver/Preconditioner", name), seed, communicator);
    const Entries exact =
        entries.with("Solver/BDDC/Space", "exact").with("Solver/Threads", 1 + seed % 2);
    most_exact_iterations = std::max(most_exact_iterations, check(exact, seed, communicator));
  };
  for_each_seed(argc, argv, 30, run);
  expect_at_most("the asymmetry of the preconditioner", worst.asymmetry, 1e-8);
  expect_at_least("the smallest eigenvalue", worst.lambda_min, 1 - 1e-6);
  expect_at_most("the number of iterations", worst.iterations, 40);
  expect_at_most("the same in the exact space", most_exact_iterations, 3);
  expect_at_most("the distance from the direct solution", worst.error, 1e-5);
  expect_at_most("the same, over what conditioning allows,", worst_relative_error, 1);
}
