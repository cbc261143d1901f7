// Random models with wells, leakage and time steps, at heads near 1800. With any method, mesh,
// preconditioner and number of ranks, the budget must close, and the results must be those of a
// direct solve on one rank.

#include "support/dice.h"
#include "support/trial.h"
#include "tessera/support/text.h"

#include <iostream>

using namespace tessera;
using namespace tessera::testing;

namespace
{
struct Draw
{
  Entries model, solver;
};

Draw draw_discretization(Dice &dice, unsigned dimension)
{
  const std::string method =
      dice.among({"sipg", "sipg", "ip", "br2", "ldg", "cdg", "composite-dg", "continuous",
                  "rannacher-turek", "raviart-thomas", "raviart-thomas", "mimetic", "two-point"});
  const bool is_plain = method == "two-point" || method == "composite-dg";
  const bool is_dg = method.size() <= 4;
  const std::string mesh = is_plain ? "box" : dice.among({"box", "forest", "simplex", "l-shape"});
  Entries model = Entries()
                      .with("Dimension", dimension)
                      .with("Mesh/Cells", dimension == 2 ? 12 : 4)
                      .with("Discretization/Method", method);
  if (mesh == "forest")
    model = model + Entries{"Mesh/Refine where=0.6 - x - y", "Mesh/Local refinements=1"};
  else if (mesh != "box")
    model = model + Entries{mesh == "simplex" ? "Mesh/Cell shape=simplex" : "Mesh/Source=l-shape"};
  const bool is_raised = dimension == 2 && mesh != "simplex" &&
                         (is_dg || method == "continuous" || method == "raviart-thomas") &&
                         dice.between(0, 2) == 0;
  if (is_raised)
    model = model.with("Discretization/Degree", method == "raviart-thomas" ? 1 : 2);
  if (method == "composite-dg")
    return {model.with("Decomposition/Subdomains", dimension == 2 ? "3, 2" : "2, 2, 2"), {}};

  std::vector<std::string> solvers{"Decomposition/Partition=auto",  "Decomposition/Partition=metis",
                                   "Solver/BDDC/Levels=3",          "Solver/Preconditioner=amg",
                                   "Solver/Preconditioner=feti-dp", "Solver/BDDC/Space=exact"};
  if (method == "sipg")
    for (const char *space : {"Solver/BDDC/Space=cell-means", "Solver/BDDC/Space=cell-aggregates"})
      solvers.insert(solvers.end(), 3, space);
  if (!is_dg && !is_raised && method != "mimetic")
    solvers.insert(solvers.end(), 2, "Solver/BDDC/Space=aggregates");
  if (dimension == 2 && mesh == "box" && (method == "sipg" || method == "ip" || method == "br2"))
    solvers.insert(solvers.end(), 4, "Solver/Preconditioner=bddc-split");
  return {model, {dice.among(solvers)}};
}

Draw draw_case(Dice &dice)
{
  const unsigned dimension = dice.between(2, 3);
  auto [model, solver] = draw_discretization(dice, dimension);
  const std::string z = dimension == 3 ? ", 0.3" : "", rise = dice.between(0, 1) == 1 ? " + t" : "";
  const bool is_in_time = !rise.empty() || dice.between(0, 2) == 0;
  const auto coordinate = [&] { return 0.005 * dice.between(0, 99); };
  model = model
              .with("Problem/Coefficient/Expression", "(", draw_coefficient(dice, dimension, 4),
                    ")^0.5")
              .with("Problem/Source term", dice.among({"0", "x", "1"}), rise)
              .with("Problem/Dirichlet",
                    dice.among({"", "xmin: 1800 + y" + rise, "xmin: 1800; ymax: 1801"}))
              .with("Problem/Robin", "xmax: ", dice.power_of_ten(-2, 6), ", 1799", rise)
              .with("Problem/Reaction", dice.among({"0", "30 * (y < 0.5)", "1e4"}))
              .with("Problem/Reaction target", "1800.5 - x")
              .with("Output/Probes", "a: 0.21, 0.43", z, "; b: 0.87, 0.12", z);
  std::string wells;
  for (unsigned left = dice.between(0, 3); left > 0; --left)
  {
    const double x = coordinate(), y = coordinate();
    const bool has_head = dice.between(0, 2) == 0;
    wells += text("W", left, ": x=", x, ", y=", y, has_head ? ", head=1798" : ", rate=-2", rise,
                  ", radius=");
    wells += text(dice.power_of_ten(-4, -1.5));
    wells += dimension == 3 ? dice.among({";", ", z=0.1..0.6;"}) : ";";
  }
  model = model.with("Problem/Wells", wells);
  if (is_in_time)
  {
    model = model.with("Time/End", dice.power_of_ten(-4, 1))
                .with("Time/Steps", dice.between(1, 5))
                .with("Time/Step growth", dice.among({"1", "3"}))
                .with("Problem/Storage", dice.among({"1", "1e-4", "x > 0.5"}))
                .with("Problem/Initial value", dice.among({"1800", "1800 + x*y", "steady"}));
  }
  return {model + Entries{"Output/Format=none"}, solver};
}

/// The largest difference of the heads, over their largest distance from 1800 or 1, and the same of
/// the rates.
double distance(const RunReport &a, const RunReport &b)
{
  double result = 0, flow = 1;
  const auto compare = [&](double own, double other, double scale)
  { result = std::max(result, std::abs(own - other) / scale); };
  for (const auto &[name, flux] : b.boundary_flux)
    flow = std::max(flow, std::abs(flux));
  for (std::size_t i = 0; i < b.probes.size(); ++i)
    compare(a.probes.at(i).second, b.probes[i].second,
            std::max(1.0, std::abs(b.probes[i].second - 1800)));
  for (std::size_t i = 0; i < b.wells.size(); ++i)
  {
    compare(a.wells.at(i).head, b.wells[i].head, std::max(1.0, std::abs(b.wells[i].head - 1800)));
    compare(a.wells.at(i).rate, b.wells[i].rate, std::max(flow, std::abs(b.wells[i].rate)));
  }
  return result;
}
} // namespace

int main(int argc, char **argv)
{
  const MpiSession session(argv[0]);
  double worst_imbalance = 0, worst_distance = 0;
  bool all_converge = true;
  const auto run = [&](unsigned seed, Dice &dice, MPI_Comm communicator)
  {
    const auto [model, solver] = draw_case(dice);
    const bool shows =
        parallel::this_rank(communicator) == 0 && std::getenv("TESSERA_SHOW_VALUES") != nullptr;
    if (shows)
      std::cout << "seed " << seed << " '" << join((model + solver).list, "' '") << "'"
                << std::endl;
    const RunReport report = Trial(model + solver, communicator).last();
    const RunReport direct =
        Trial(model.with("Solver/Preconditioner", "direct"), MPI_COMM_SELF).last();
    const double imbalance = std::abs(report.budget.value_or(Budget()).imbalance);
    if (shows)
      std::cout << "result " << seed << " converged " << report.converged << " iterations "
                << report.iterations << " imbalance " << imbalance << " distance "
                << distance(report, direct) << std::endl;
    all_converge = all_converge && report.converged && direct.converged;
    worst_imbalance = std::max(worst_imbalance, imbalance);
    worst_distance = std::max(worst_distance, distance(report, direct));
  };
  for_each_seed(argc, argv, 24, run);
  expect("all runs converge", all_converge);
  expect_at_most("the imbalance of the budget", worst_imbalance, 1e-7);
  expect_at_most("the distance from a direct solve on one rank", worst_distance, 1e-5);
}
