// Draws layered media, whose effective coefficient is the arithmetic mean along the layers and the
// harmonic mean across them. Every method is exact on these, so all error is the solver's and that
// of rounding. With no arguments it runs a quick sample; `layers FIRST COUNT` runs any range of
// seeds, and shows each case if TESSERA_SHOW_VALUES is set.

#include "support/dice.h"
#include "support/trial.h"
#include "tessera/support/parallel/communication.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/text.h"

#include <iostream>

using namespace tessera;
using namespace tessera::testing;

namespace
{
struct Medium
{
  Entries entries;
  std::string inlet, outlet;
  double effective = 0, flux = 0;
  /// Contrast to 1e6 and aspect to 10.
  bool is_mild = false;
};

Entries draw_method(Dice &dice, unsigned dimension)
{
  const std::string method =
      dice.among({"sipg", "sipg", "ip", "br2", "brezzi", "ldg", "cdg", "composite-dg",
                  "rannacher-turek", "raviart-thomas", "raviart-thomas"});
  unsigned degree = dice.between(1, dimension == 2 ? 3 : 2);
  if (method == "composite-dg" || method == "rannacher-turek")
    degree = 1;
  if (method == "raviart-thomas")
    --degree;
  Entries entries = Entries()
                        .with("Discretization/Method", method)
                        .with("Discretization/Degree", degree)
                        .with("Solver/Preconditioner", dice.among({"bddc", "amg"}));
  const unsigned mesh = dice.between(0, 5);
  if (mesh == 0 && method != "composite-dg" && degree + dimension <= 4)
    return entries + Entries{"Mesh/Local refinements=1", "Mesh/Refine where=sin(1e3*(x + y))"};
  if (mesh == 1 && dimension == 2 && method != "rannacher-turek" &&
      (method != "raviart-thomas" || degree == 0))
    return entries.with("Mesh/Cell shape", "simplex");
  return entries;
}

Medium draw_medium(Dice &dice)
{
  Medium medium;
  const unsigned dimension = dice.between(0, 2) == 0 ? 3 : 2;
  const unsigned n_layers = dice.between(2, dimension == 2 ? 8 : 6);
  const unsigned cells = n_layers * (dimension == 2 ? dice.between(1, 5) : 1 + 2 / n_layers);
  const unsigned along = dice.between(0, dimension - 1);
  const unsigned across = dice.between(0, 2) == 0 ? dice.between(0, dimension - 1) : along;
  medium.is_mild = dice.between(0, 2) == 0;
  const double contrast = dice.power_of_ten(0, medium.is_mild ? 6 : 9);
  const double aspect = dice.power_of_ten(0, medium.is_mild ? 1 : 4);
  medium.is_mild = contrast <= 1e6 && aspect <= 10;

  std::vector<double> size(dimension, dice.power_of_ten(-2, 2));
  size[dice.between(0, dimension - 1)] *= dice.between(0, 1) == 0 ? aspect : 1 / aspect;
  std::string sizes;
  double volume = 1;
  for (const double side : size)
  {
    sizes += (sizes.empty() ? "" : ",") + exact_text(side);
    volume *= side;
  }

  const double scale = dice.power_of_ten(-18, 6);
  std::string expression;
  for (unsigned layer = 1; layer <= n_layers; ++layer)
  {
    const double rho = scale * dice.power_of_ten(-std::log10(contrast), 0);
    medium.effective += (across == along ? 1 / rho : rho) / n_layers;
    if (layer < n_layers)
      expression +=
          text("if(", "xyz"[across], " < ", exact_text(size[across] * layer / n_layers), ", ");
    expression += exact_text(rho) + (layer < n_layers ? ", " : std::string(n_layers - 1, ')'));
  }
  if (across == along)
    medium.effective = 1 / medium.effective;

  const double drop = dice.power_of_ten(-3, 6);
  const double low = (dice.between(0, 3) - 1.0) / 2 * drop * dice.power_of_ten(0, 8);
  const double high = low + drop;
  medium.inlet = text("xyz"[along], "min");
  medium.outlet = text("xyz"[along], "max");
  if (dice.between(0, 1) == 0)
    std::swap(medium.inlet, medium.outlet);
  medium.flux = medium.effective * (high - low) * volume / size[along] / size[along];
  medium.entries =
      (draw_method(dice, dimension) + Entries{"Problem/Source term=0", "Output/Format=none"})
          .with("Dimension", dimension)
          .with("Mesh/Cells", cells)
          .with("Mesh/Size", sizes)
          .with("Problem/Coefficient/Expression", expression)
          .with("Problem/Dirichlet", medium.inlet, ": ", exact_text(high), "; ", medium.outlet,
                ": ", exact_text(low));
  return medium;
}

/// What is wrong with the run, or nothing.
std::string fault(const Medium &medium, MPI_Comm communicator, std::string &figures)
try
{
  const Trial trial(medium.entries, communicator);
  const RunReport &report = trial.last();
  double error = std::abs(report.effective_coefficient.value() / medium.effective - 1);
  for (const auto &[name, flux] : report.boundary_flux)
  {
    const double sign = name == medium.outlet ? 1 : (name == medium.inlet ? -1 : 0);
    error = std::max(error, std::abs(flux / medium.flux - sign));
  }
  const unsigned digits = report.flux_digits;
  const bool warns = trial.logged(text("certain to only ", digits, " digit"));
  figures = text("converged ", report.converged, " iterations ", report.iterations, " digits ",
                 digits, " error ", error);
  if (digits > 0 && !(error <= std::pow(0.1, digits) + 1e-14))
    return "the stated digits are not true";
  if (!warns && !(error <= 1e-5))
    return "the result is wrong, with no warning";
  if (medium.is_mild && (warns || !report.converged))
    return "a mild case needs a warning or does not converge";
  return "";
}
catch (const parallel::SharedFailure &failure)
{
  return failure.what();
}
} // namespace

int main(int argc, char **argv)
{
  const MpiSession session(argv[0]);
  const int rank = parallel::this_rank(MPI_COMM_WORLD);
  std::string faults;
  const auto run = [&](unsigned seed, Dice &dice, MPI_Comm communicator)
  {
    const Medium medium = draw_medium(dice);
    std::string figures;
    const std::string found = fault(medium, communicator, figures);
    if (!found.empty())
      faults += text(" seed ", seed, ": ", found, ";");
    if (rank == 0 && std::getenv("TESSERA_SHOW_VALUES") != nullptr)
    {
      std::cout << "seed " << seed << " mild " << medium.is_mild << ' ' << figures << " [" << found
                << "]";
      for (const std::string &entry : medium.entries.list)
        std::cout << " --set '" << entry << "'";
      std::cout << std::endl;
    }
  };
  for_each_seed(argc, argv, 48, run);
  expect("fluxes and effective coefficients are right to 1e-5, or to the digits that a warning "
         "states, and mild cases need none",
         faults.empty(), faults);
}
