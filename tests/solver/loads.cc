// One matrix and one preconditioner serve many loads.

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
}
