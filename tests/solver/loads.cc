// One matrix and one preconditioner serve many loads.

#include "support/direct.h"
#include "support/trial.h"
#include "tessera/discretization/assembly.h"

using namespace tessera;
using namespace tessera::testing;

namespace
{
/// A constant coefficient is its own effective tensor under linear and periodic conditions.
void upscale(const std::string &conditions, const std::string &method, unsigned dimension)
{
  const std::vector<std::vector<double>> exact{{2, 0, 0}, {0, 5, 0}, {0, 0, 0.5}};
  const Entries entries =
      Entries{"Mesh/Cells=6", "Output/Format=none"}
          .with("Dimension", dimension)
          .with("Discretization/Method", method)
          .with("Problem/Upscaling", conditions)
          .with("Problem/Coefficient/Expression", dimension == 2 ? "2; 5" : "2; 5; 0.5");
  std::ostringstream log;
  Simulation simulation(parameters_of(entries), MPI_COMM_WORLD, log);
  RunReport report;
  simulation.run({{}, {}, [&](const RunReport &latest) { report = latest; }});
  double error = 0;
  for (unsigned i = 0; i < dimension; ++i)
    for (unsigned j = 0; j < dimension; ++j)
      error = std::max(error, std::abs(report.effective_tensor.at(0).second[i][j] - exact[i][j]));

  const auto [matrices, loads, set_ups] = simulation.counts();
  const std::string name = text(conditions, " upscaling with ", method, " in ", dimension, "D");
  expect(text(name, " takes one matrix, one set-up and ", dimension, " loads"),
         matrices == 1 && set_ups == 1 && loads == dimension,
         text(matrices, " matrices, ", set_ups, " set-ups, ", loads, " loads"));
  if (method == "continuous")
    expect("it warns of its corners", log.str().find("Warning: continuous") != std::string::npos);
  else
    expect_at_most("the tensor's error", error, 1e-5);
}

void assemble_load_alone(const std::string &method, const Entries &mesh)
{
  const Entries data{"Problem/Source term=1 + x", "Problem/Point sources=0.3, 0.6: 2",
                     "Problem/Dirichlet=xmin: y; ymax: 1 + x", "Problem/Neumann=xmax: y^2"};
  std::ostream nowhere(nullptr);
  Simulation simulation(parameters_of((data + mesh).with("Discretization/Method", method)),
                        MPI_COMM_WORLD, nowhere);
  simulation.check();
  const Discretization &discretization = *simulation.last_cycle().discretization;
  const auto [system, load] = assemble(*discretization.method, discretization.data, {});
  const Load alone = assemble_load(*discretization.method, discretization.data, system);
  expect(method + ": a load alone is the one that comes with the matrix",
         alone.start.residual == load.start.residual &&
             alone.start.boundary_flux == load.start.boundary_flux && load.start.flow > 0);
}

/// Eleven loads fill the kernels' lanes twice and leave some over. Their sizes differ by 1e200, and
/// one is zero.
void solve_together(const std::string &name, const Entries &entries)
{
  std::ostream nowhere(nullptr);
  const Entries lenses{
      "Problem/Coefficient/Expression=if(sin(17*x)*sin(13*y + 5*x) > 0.3, 1e3, 1)"};
  Simulation simulation(parameters_of(lenses + entries), MPI_COMM_WORLD, nowhere);
  simulation.check();
  const Discretization &discretization = *simulation.last_cycle().discretization;
  const PreconditionerChoice &choice = simulation.last_cycle().choice;
  const auto [system, first] = assemble(*discretization.method, discretization.data, choice.hints);
  const substructuring::Interface interface(system);
  const auto preconditioner = choice.set_up({system, interface, nullptr, 1, {}, [] {}});

  std::vector<Load> loads;
  for (int k = 0; k < 11; ++k)
  {
    std::vector<SubdomainLoad> shares(system.subdomains.size());
    for (std::size_t s = 0; s < shares.size(); ++s)
      for (unsigned i = 0; i < system.subdomains[s].size() && k != 3; ++i)
        shares[s].rhs.push_back(std::pow(1e20, k - 5) * (0.3 + std::sin(k * (i + 7.0 * s))));
    loads.emplace_back(system, std::move(shares), std::nullopt);
  }
  const auto solve_first = [&, &system = system](std::size_t n)
  {
    std::vector<const Load *> block;
    for (std::size_t k = 0; k < n; ++k)
      block.push_back(&loads[k]);
    return solve(system, block, interface, *preconditioner,
                 {1e-10, StoppingRule::Criterion::error, 200}, [](unsigned, double) {});
  };
  const unsigned alone = solve_first(1).at(0).iterations;
  for (const std::size_t n : {5, 11})
  {
    const std::vector<SolveResult> results = solve_first(n);
    bool is_right = results.size() == n;
    for (std::size_t k = 0; k < results.size(); ++k)
    {
      const double distance =
          relative_distance(results[k].solution.heads, solve_directly(system, loads[k]));
      is_right = is_right && results[k].converged && distance < 1e-6;
    }
    expect(text(name, ": ", n, " loads at once agree with direct solves"), is_right);
    expect_at_most("their iterations, over those of one", 1.0 * results[0].iterations / alone, 1.5);
  }
}
} // namespace

int main(int, char **argv)
{
  const MpiSession session(argv[0]);
  for (const MethodInfo &method : methods())
    upscale("linear", method.name, 2);
  for (const char *method : {"sipg", "mimetic"})
    upscale("linear", method, 3);
  for (const char *method : {"raviart-thomas", "mimetic", "two-point"})
    upscale("periodic", method, 3);

  const Entries grid{"Mesh/Cells=8"};
  const Entries forest = grid + Entries{"Mesh/Local refinements=1", "Mesh/Refine where=y - x"};
  for (const MethodInfo &method : methods())
    assemble_load_alone(
        method.name,
        method.is_cell_centred || method.family == MethodInfo::Family::composite ? grid : forest);

  const Entries boxes{"Mesh/Cells=12", "Decomposition/Subdomains=4, 4"};
  solve_together("sipg", boxes);
  solve_together("three levels", boxes + Entries{"Solver/BDDC/Levels=3"});
  solve_together("raviart-thomas in 3D",
                 {"Dimension=3", "Mesh/Cells=12", "Discretization/Method=raviart-thomas"});
  solve_together("continuous", boxes + Entries{"Discretization/Method=continuous"});
  solve_together("the cell means", boxes + Entries{"Solver/BDDC/Space=cell-means"});
  solve_together("the exact space", boxes + Entries{"Solver/BDDC/Space=exact"});
}
