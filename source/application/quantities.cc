#include "tessera/application/quantities.h"

#include "tessera/discretization/zone_flux.h"
#include "tessera/support/text.h"

#include <numeric>

namespace tessera
{
namespace
{
/// A group inside the domain is listed only if it has a condition.
std::vector<std::pair<std::string, double>> flux_by_name(const Model &model,
                                                         const std::vector<double> &by_label)
{
  const Domain &domain = model.mesh_builder.domain();
  const Labels faces = domain.faces();
  std::vector<double> sums(faces.groups.size());
  std::optional<double> elsewhere;
  for (std::size_t label = 0; label < faces.groups_of_label.size(); ++label)
  {
    for (const unsigned group : faces.groups_of_label[label])
      sums[group] += by_label[label];
    if (faces.groups_of_label[label].empty())
      elsewhere = elsewhere.value_or(0) + by_label[label];
  }
  std::vector<std::pair<std::string, double>> fluxes;
  for (std::size_t group = 0; group < sums.size(); ++group)
    if (group < domain.boundaries.groups.size() || model.problem.has_condition(faces, group))
      fluxes.emplace_back(faces.groups[group].title(), sums[group]);
  if (elsewhere)
    fluxes.emplace_back("(unnamed)", *elsewhere);
  return fluxes;
}

Budget budget_of(const Problem &problem, const Balance &balance)
{
  const auto inflow = [&](std::size_t first, std::size_t end)
  {
    return 0 - std::accumulate(balance.boundary_flux.data() + first,
                               balance.boundary_flux.data() + end, 0.0);
  };
  // Without sources, their sum would be the rounding error of the other loads.
  const bool has_sources = !problem.source.is_zero() || !problem.point_sources.empty();
  Budget budget{inflow(0, problem.reaction_label()), has_sources ? balance.sources : 0,
                inflow(problem.well_label(0), problem.well_label(problem.wells.size())),
                inflow(problem.reaction_label(), problem.well_label(0)), balance.storage};
  const double sum =
      budget.boundary + budget.sources + budget.wells + budget.reaction + budget.storage;
  budget.imbalance = balance.flow > 0 ? sum / balance.flow : 0;
  return budget;
}

std::string name_of_material(const Labels &materials, unsigned label)
{
  std::vector<std::string> titles;
  for (const unsigned group : materials.groups_of_label[label])
    titles.push_back(materials.groups[group].title());
  return join(titles, " + ");
}

/// Flux x length / (area x pressure drop), if the problem is a permeameter. The flux is taken from
/// the @p energy, flux x drop, whose error is the square of the solution's.
std::optional<double> effective_coefficient(const Model &model, double energy)
{
  const Problem &problem = model.problem;
  const std::optional<Sides> &sides = model.mesh_builder.domain().sides;
  if (!sides || !sides->is_box || !problem.source.is_zero() || !problem.point_sources.empty() ||
      problem.drop_direction || problem.has_cell_terms() || problem.has_robin_sides())
    return {};
  std::vector<unsigned> driven;
  for (unsigned side = 0; side < problem.boundary_conditions.size(); ++side)
  {
    const BoundaryCondition &condition = problem.boundary_conditions[side];
    if (condition.is_dirichlet && condition.value.is_constant())
      driven.push_back(side);
    else if (!condition.value.is_zero())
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

void report_results(const Discretization &discretization, const System &system, const Load &load,
                    const SolveResult &result, RunReport &report)
{
  const Model &model = discretization.model;
  const Problem &problem = model.problem;
  const Balance &balance = result.balance;
  static_cast<Convergence &>(report) = result;
  report.boundary_flux = flux_by_name(model, balance.boundary_flux);
  report.effective_coefficient = effective_coefficient(model, balance.energy);
  if (problem.drop_direction)
    return;
  report.budget = budget_of(problem, balance);

  const std::vector<double> readings =
      discretization.gauges.value().read(system, load, result.solution);
  auto reading = readings.begin();
  report.probes.clear();
  for (const Probe &probe : problem.probes)
    report.probes.emplace_back(probe.name, *reading++);
  report.wells.clear();
  for (const Well &well : problem.wells)
    report.wells.push_back({well.name,
                            well.has_head
                                ? 0 - balance.boundary_flux[problem.well_label(report.wells.size())]
                                : well.value({}),
                            *reading++ + (well.of_deck ? well.of_deck->pressure_offset : 0)});
}

void report_zones(const Discretization &discretization, const System &system, const Load &load,
                  const SolveResult &result, RunReport &report)
{
  const Model &model = discretization.model;
  const Labels &materials = model.mesh_builder.domain().materials;
  if (materials.groups_of_label.size() < 2)
    return;
  const bool meet_at_vertices = model.method.family == MethodInfo::Family::continuous;
  for (const auto &[pair, flow] : zone_flows(*discretization.method, discretization.data, system,
                                             load, result.solution, meet_at_vertices))
  {
    if (const std::string from = name_of_material(materials, pair.first);
        report.zone_flux.empty() || report.zone_flux.back().first != from)
      report.zone_flux.emplace_back().first = from;
    report.zone_flux.back().second.emplace_back(name_of_material(materials, pair.second), flow);
  }
}

std::string remarks_on_wells(const Problem &problem, const RunReport &report)
{
  std::string text;
  for (std::size_t w = 0; w < report.wells.size(); ++w)
  {
    const std::optional<DeckWell> &limits = problem.wells[w].of_deck;
    const auto &[name, rate, head] = report.wells[w];
    const auto is_outside = [](double value, double least, double most)
    {
      return std::abs(value - std::clamp(value, least, std::max(least, most))) >
             1e-6 * std::abs(value);
    };
    if (limits && (is_outside(head, limits->least_pressure, limits->most_pressure) ||
                   is_outside(rate, limits->least_rate, limits->most_rate)))
      text += "Warning: the well " + name + " ends with the rate " + to_text(rate, 6) +
              " at the pressure " + to_text(head, 6) +
              ", which is beyond its limits in the deck. A simulator would change its control or "
              "shut it.\n";
  }
  return text;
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

Tensor<1, 3> effective_column(const Domain &domain, Upscaling conditions, unsigned direction,
                              const Balance &balance)
{
  const Sides &sides = domain.sides.value();
  Tensor<1, 3> column;
  for (unsigned side = 0; side < 2 * domain.dimension; ++side)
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

void report_pores(const Model &model, RunReport &report)
{
  const std::optional<PoreSpace> &pores = model.problem.coefficient->pores;
  report.porosity = pores ? pores->porosity : model.mesh_builder.reservoir_means().porosity;
  if (!pores)
    return;
  for (const auto &[conditions, rows] : report.effective_tensor)
  {
    std::vector<double> factors, tortuosities;
    for (std::size_t d = 0; d < rows.size(); ++d)
    {
      // Less than this is the rounding error of a flow that is zero.
      const bool conducts = rows[d][d] > 1e-14 * pores->mean_coefficient;
      factors.push_back(conducts ? pores->coefficient / rows[d][d] : INFINITY);
      tortuosities.push_back(conducts ? pores->mean_coefficient / rows[d][d] : INFINITY);
    }
    report.formation_factor.emplace_back(conditions, factors);
    report.tortuosity.emplace_back(conditions, tortuosities);
  }
}
} // namespace tessera
