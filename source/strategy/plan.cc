#include "tessera/strategy/plan.h"

#include "tessera/strategy/tuning.h"

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <sstream>

namespace tessera::strategy
{
namespace
{
using substructuring::Scaling;
using Unknowns = Traits::Unknowns;

bool has_rough_coefficient(const Traits &traits)
{
  return traits.contrast > tuning::largest_mild_contrast;
}

/// Empty if means over faces and edges are enough.
std::string need_for_eigenproblems(const Traits &traits)
{
  if (has_rough_coefficient(traits))
    return traits.n_cells > 0 ? "the coefficient jumps or is anisotropic in a subdomain"
                              : "nothing is known of the coefficient";
  if (traits.has_misshapen_cells)
    return "some cells are flat or warped";
  if (traits.dimension == 2)
    return "";
  if (!traits.has_boxes)
    return "the faces between subdomains may be ragged";
  const auto n_boxes = static_cast<double>(BoxOrder(traits.grid).size());
  if (traits.unknowns != Unknowns::on_faces &&
      traits.n_cells < tuning::fewest_cubes_for_means * traits.cells_per_cube * n_boxes)
    return "the subdomains are under three cells wide";
  return "";
}

/// Empty if the choice is free to take another space than the full one.
std::string objection_to_cycles(const Request &request, const Traits &traits)
{
  if (request.scaling || request.constraints || request.threshold || request.levels ||
      request.studies_interface)
    return "other entries concern the interface";
  if (traits.n_cells * traits.unknowns_per_cell < tuning::fewest_unknowns_for_cycles)
    return "the system is small";
  return "";
}

bool is_candidate(Space space, const Request &request, const Traits &traits)
{
  // Only harmonic weights keep the penalty on a piecewise constant function in proportion to the
  // softer side of each facet. With those, the cell aggregates are faster and take as few
  // iterations.
  if (space == Space::cell_means && (traits.has_harmonic_weights || has_rough_coefficient(traits)))
    return false;
  // These two are chosen before the contrast is known. With other weights and a rough coefficient,
  // the continuous space took up to 260 iterations.
  if ((space == Space::continuous || space == Space::cell_aggregates) &&
      !traits.has_harmonic_weights)
    return false;
  // On flat cells such a method has large positive entries, which aggregates cannot follow.
  if (space == Space::aggregates && traits.couples_across_layers)
    return false;
  return has_space(traits, space) &&
         std::count(request.too_slow.begin(), request.too_slow.end(), space) == 0;
}

/// The spaces to try in turn, with their expected work. The full one is the last.
std::vector<std::pair<double, Space>> spaces_by_work(const Request &request, const Traits &traits)
{
  const bool needs_eigenproblems = !need_for_eigenproblems(traits).empty();
  const auto work = [&](Space space) { return expected_work(traits, space, needs_eigenproblems); };
  if (request.space)
    return {{0, *request.space}};
  std::vector<std::pair<double, Space>> spaces{{work(Space::full), Space::full}};
  for (const Space space :
       {Space::cell_means, Space::continuous, Space::aggregates, Space::cell_aggregates})
    if (objection_to_cycles(request, traits).empty() && is_candidate(space, request, traits) &&
        work(space) < work(Space::full))
      spaces.emplace_back(work(space), space);
  std::sort(spaces.begin(), spaces.end());
  return spaces;
}

void choose_space(const Request &request, const Traits &traits, Plan &plan)
{
  const std::vector<std::pair<double, Space>> spaces = spaces_by_work(request, traits);
  const auto [work, space] = spaces.front();
  plan.space = space;
  std::ostringstream reason;
  if (spaces.size() > 1)
  {
    plan.fallback = spaces[1].second;
    plan.patience =
        has_cell_means(space) ? tuning::patience_with_cell_means : tuning::patience_with_aggregates;
    reason << "the full space would take about " << std::setprecision(2)
           << spaces.back().first / work << " times as long";
  }
  else if (const std::string objection = objection_to_cycles(request, traits); !objection.empty())
    reason << objection;
  else
    reason << (request.too_slow.empty() ? "no smaller space that suits this system would be faster"
                                        : "the smaller spaces converged slowly");
  if (space != Space::full || request.space || objection_to_cycles(request, traits).empty() ||
      (traits.unknowns == Unknowns::in_cells && traits.dimension == 3))
    plan.choices.push_back({"space", name_of(space), request.space ? "" : reason.str()});
}

/// The threshold of the finest level, and the reason for it.
std::pair<double, std::string> choose_threshold(const Request &request, const Traits &traits,
                                                Space space)
{
  if (request.threshold)
    return {*request.threshold, ""};
  if (space == Space::cell_means)
    return {tuning::threshold, "the means have one unknown on each facet"};
  if (request.constraints || request.has_coarse_basis)
    return {0, "the coarse space is given"};
  const std::string need = need_for_eigenproblems(traits);
  if (need.empty())
    return {0, "the coefficient and the cells are regular"};
  if (traits.dimension == 3 && traits.couples_across_layers)
    return {tuning::threshold_across_layers, need};
  if (traits.dimension == 3 && traits.unknowns != Unknowns::on_faces)
    return {tuning::threshold_in_3d, need};
  return {tuning::threshold, need};
}

double choose_coarse_threshold(const Request &request, const Traits &traits, double finest)
{
  if (request.coarse_threshold)
    return *request.coarse_threshold;
  if (request.threshold)
    return std::min(finest, tuning::coarse_threshold);
  return finest == 0 && traits.unknowns == Unknowns::on_faces ? tuning::nearly_exact_threshold
                                                              : tuning::coarse_threshold;
}

void choose_scaling(const Request &request, const Traits &traits, Plan &plan)
{
  const bool is_simple = traits.unknowns == Unknowns::on_faces && traits.has_boxes &&
                         !traits.has_inactive_cells && !request.threshold &&
                         plan.options.threshold == 0;
  plan.options.scaling = request.scaling.value_or(is_simple ? Scaling::weights : Scaling::deluxe);

  const std::string name = request.scaling_name.empty()
                               ? scaling_names.at(static_cast<std::size_t>(plan.options.scaling))
                               : request.scaling_name;
  const char *const reason = is_simple ? "deluxe scaling would save no iterations on these boxes"
                                       : "it suits any coefficient";
  plan.choices.push_back({"scaling", name, request.scaling ? "" : reason});
}

void choose_constraints(const Request &request, const Traits &traits, Plan &plan)
{
  const bool is_adaptive = plan.options.threshold > 0;
  // Hanging faces, split cells and hubs can tie unknowns on faces to more than two subdomains.
  const bool has_vertices =
      traits.unknowns != Unknowns::on_faces || !traits.is_uniform_grid || traits.has_hubs;
  const Constraints chosen = request.constraints.value_or(Constraints{
      has_vertices, has_vertices && traits.dimension == 3 && !is_adaptive, !is_adaptive});
  plan.options.vertices = chosen.vertices;
  plan.options.edges = chosen.edges;
  plan.options.faces = chosen.faces;

  std::string list;
  for (const auto &[name, is_set] : {std::pair<std::string, bool>{"vertices", chosen.vertices},
                                     {"edges", chosen.edges},
                                     {request.faces_name, chosen.faces},
                                     {"adaptive", is_adaptive}})
    if (is_set)
      list += (list.empty() ? "" : ", ") + name;
  const char *const reason = is_adaptive ? "the eigenproblems take the place of means"
                                         : "means are enough without eigenproblems";
  plan.choices.push_back({"constraints", list, request.constraints ? "" : reason});
}
} // namespace

bool is_rough(const Traits &traits)
{
  return has_rough_coefficient(traits) || traits.has_misshapen_cells;
}

bool is_lagging(unsigned patience, unsigned iteration, double residual)
{
  // The first iterations say little about the rate.
  const double share = static_cast<double>(iteration) / patience;
  return share >= 2 || (share >= 0.25 && share <= 1 && !(residual <= std::pow(1e-8, share)));
}

Space likely_space(const Request &request, Traits traits)
{
  traits.contrast = 1;
  traits.has_boxes = true;
  return spaces_by_work(request, traits).front().second;
}

Plan plan_bddc(const Request &request, const Traits &traits)
{
  Plan plan;
  substructuring::Options &options = plan.options;
  options.dimension = traits.dimension;
  options.grid = traits.grid;
  options.may_be_singular = traits.may_be_singular;
  options.is_dual = request.is_dual;
  options.keeps_eigenvalues = request.keeps_eigenvalues;
  options.levels = request.levels.value_or(request.is_dual ? 2 : 0);
  options.coarsening = tuning::coarsening;

  // The cell means also miss functions that are smooth only along the axes of an oblique
  // anisotropy.
  plan.smoothing = tuning::smoothing;
  plan.smoothing.least_ratio = traits.skewness;

  choose_space(request, traits, plan);
  if (plan.space == Space::exact)
  {
    options.levels = 2;
    return plan;
  }
  if (merges_subdomains(plan.space))
  {
    plan.aggregation = tuning::aggregation;
    if (plan.space == Space::continuous)
      plan.aggregation->finest = tuning::vertices;
    options.coarse_threshold = tuning::coarse_threshold;
    return plan;
  }
  const auto [threshold, reason] = choose_threshold(request, traits, plan.space);
  options.threshold = threshold;
  options.coarse_threshold = choose_coarse_threshold(request, traits, threshold);
  if (plan.space == Space::full)
  {
    choose_scaling(request, traits, plan);
    choose_constraints(request, traits, plan);
  }
  else
    options.faces = threshold == 0;
  std::ostringstream number;
  number << threshold;
  plan.choices.push_back({"adaptive threshold", threshold > 0 ? number.str() : "off", reason});
  return plan;
}

std::string reason_for_levels(const Plan &plan)
{
  if (plan.options.is_dual)
    return "FETI-DP needs an exact coarse solve";
  return plan.options.levels > 0 ? "" : "the last is small enough to solve directly";
}
} // namespace tessera::strategy
