#include "tessera/application/quantities.h"

#include "tessera/support/text.h"

namespace tessera
{
namespace
{
std::vector<std::pair<std::string, double>> flux_by_name(const Labels &boundaries,
                                                         const std::vector<double> &by_label)
{
  std::vector<std::pair<std::string, double>> fluxes;
  for (const Group &group : boundaries.groups)
    fluxes.emplace_back(group.title(), 0);
  std::optional<double> elsewhere;
  for (std::size_t label = 0; label < by_label.size(); ++label)
  {
    for (const unsigned group : boundaries.groups_of_label[label])
      fluxes[group].second += by_label[label];
    if (boundaries.groups_of_label[label].empty())
      elsewhere = elsewhere.value_or(0) + by_label[label];
  }
  if (elsewhere)
    fluxes.emplace_back("(unnamed)", *elsewhere);
  return fluxes;
}

/// Flux x length / (area x pressure drop), if the problem is a permeameter. The flux is taken from
/// the @p energy, flux x drop, whose error is the square of the solution's.
std::optional<double> effective_coefficient(const Model &model, double energy)
{
  const Problem &problem = model.problem;
  const std::optional<Sides> &sides = model.mesh_builder.domain().sides;
  if (!sides || !sides->is_box || !problem.source.is_zero() || !problem.point_sources.empty() ||
      problem.drop_direction)
    return {};
  std::vector<unsigned> driven;
  for (unsigned side = 0; side < problem.boundary_conditions.size(); ++side)
  {
    const auto &[is_dirichlet, value, title] = problem.boundary_conditions[side];
    if (is_dirichlet && value.is_constant())
      driven.push_back(side);
    else if (!value.is_zero())
      return {};
  }
  if (driven.size() != 2 || driven[0] / 2 != driven[1] / 2)
    return {};
  const double first = problem.boundary_conditions[driven[0]].value(Point<3>());
  const double second = problem.boundary_conditions[driven[1]].value(Point<3>());
  if (first == second)
    return {};

  return energy / (first - second) / (first - second) * sides->lengths[driven[0] / 2] /
         sides->areas[driven[0]];
}

/// An axis of the tensor is turned round if the grid's index runs against its coordinate.
double sense_of(const Sides &sides, unsigned d)
{
  return sides.axes[d][d] < -0.5 ? -1 : 1;
}
} // namespace

void report_results(const Model &model, const SolveResult &result, RunReport &report)
{
  static_cast<Convergence &>(report) = result;
  report.boundary_flux =
      flux_by_name(model.mesh_builder.domain().boundaries, result.balance.boundary_flux);
  report.effective_coefficient = effective_coefficient(model, result.balance.energy);
}

std::vector<std::pair<std::string, std::string>> describe_upscaling(const Model &model)
{
  const unsigned dimension = model.settings.dimension;
  const Sides &sides = *model.mesh_builder.domain().sides;
  std::vector<std::string> axes;
  for (unsigned d = 0; d < dimension; ++d)
  {
    Tensor<1, 3> axis = sense_of(sides, d) * sides.axes[d];
    for (unsigned e = 0; e < 3; ++e)
      axis[e] = std::round(1e6 * axis[e]) / 1e6 + 0.0;
    axes.push_back(axis[d] == 1 && axis.norm() == 1 ? std::string(1, "xyz"[d])
                                                    : to_text(axis, dimension));
  }
  std::vector<std::pair<std::string, std::string>> facts{
      {"method", model.method.name + (model.method.degrees.highest > model.method.degrees.lowest
                                          ? " of degree " + std::to_string(model.degree)
                                          : "")},
      {"axes", join(axes)},
      {"unit", "that of the coefficient"}};
  if (model.mesh_builder.is_reservoir())
  {
    facts.back().second = "that of PERMX, which Eclipse takes for mD";
    const bool follows_cells =
        model.settings.mesh.permeability_follows_cells || model.method.is_cell_centred;
    facts.emplace_back("permeability axes", follows_cells ? "cells" : "coordinates");
  }
  return facts;
}

Tensor<1, 3> effective_column(const Sides &sides, Upscaling conditions, unsigned direction,
                              const Balance &balance)
{
  Tensor<1, 3> column;
  for (unsigned side = 0; side < balance.boundary_flux.size(); ++side)
  {
    // Under fixed conditions the energy is the flux, with the square of its error.
    const unsigned d = side / 2;
    const double flux = conditions != Upscaling::fixed
                            ? (side % 2 == 0 ? -1 : 1) * balance.boundary_flux[side]
                            : (d == direction ? balance.energy : 0);
    column[d] += sense_of(sides, d) * sense_of(sides, direction) * flux / sides.areas[side] / 2 *
                 sides.lengths[direction];
  }
  return column;
}

std::optional<Spectrum> to_spectrum(const std::optional<EigenvalueRange> &range)
{
  return range ? std::optional(Spectrum{range->first, range->second}) : std::nullopt;
}
} // namespace tessera
