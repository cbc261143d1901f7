#include "tessera/physics/problem.h"

#include "tessera/support/errors.h"
#include "tessera/support/text.h"

#include <algorithm>
#include <functional>
#include <set>

namespace tessera
{
namespace
{
/// Reads "x, y" or "(x, y)". Returns nothing unless there is a coordinate for each direction.
std::optional<Point<3>> read_point(const std::string &text, const std::string &entry,
                                   const Scope &scope)
{
  std::vector<std::string> coordinates = split(text, ',');
  if (coordinates.size() == 1 && text.front() == '(' && text.back() == ')')
    coordinates = split(text.substr(1, text.size() - 2), ',');
  if (coordinates.size() != scope.domain.dimension)
    return {};
  Point<3> p;
  for (unsigned d = 0; d < coordinates.size(); ++d)
    p[d] = evaluate_constant(coordinates[d], entry, scope.constants);
  return p;
}

PointSource read_point_source(const std::string &text, const Scope &scope)
{
  const Domain &domain = scope.domain;
  const std::string entry = "Problem/Point sources", subject = entry + ": " + in_quotes(text);
  const std::vector<std::string> parts = split(text, ':');
  const auto position = parts.size() == 2 ? read_point(parts[0], entry, scope) : std::nullopt;
  if (!position)
    throw InputError(subject + " is not of the form \"x, y" + (domain.dimension == 3 ? ", z" : "") +
                     ": rate\". Write decimals with a point, and semicolons between sources.");
  return {inside_bounds(*position, domain.dimension, domain, subject),
          scope.schedule(parts[1], entry)};
}

std::vector<Probe> read_probes(const std::string &list, const Scope &scope)
{
  const Domain &domain = scope.domain;
  std::vector<Probe> probes;
  std::set<std::string> names{"time", "iterations"};
  for (const std::string &text : split(list, ';'))
  {
    if (text.empty())
      continue;
    const std::vector<std::string> parts = split(text, ':');
    const std::string title = "Output/Probes (" + parts[0] + ")";
    const auto position =
        parts.size() == 2 && !parts[0].empty() ? read_point(parts[1], title, scope) : std::nullopt;
    if (!position)
      throw InputError("Output/Probes: " + in_quotes(text) + " is not of the form \"name: x, y" +
                       (domain.dimension == 3 ? ", z" : "") +
                       "\". Write decimals with a point, and semicolons between probes.");
    require(names.insert(parts[0]).second,
            title +
                " has the name of another probe, or of another column of history.csv. Rename it.");
    probes.push_back({parts[0], inside_bounds(*position, domain.dimension, domain, title)});
  }
  return probes;
}
} // namespace

Problem::Problem(const ProblemSettings &settings, const Domain &domain)
    : constants(read_constants(settings.constants, "Problem/Constants")),
      time(settings.time.end > 0 ? std::make_unique<double>(0) : nullptr),
      source(settings.source_term, "Problem/Source term", scope(domain), settings.coefficient,
             {false, true}),
      reaction(settings.reaction, "Problem/Reaction", scope(domain).without_time(),
               settings.coefficient, {true, true}),
      reaction_target(settings.reaction_target, "Problem/Reaction target", scope(domain),
                      settings.coefficient, {false, true}),
      storage(settings.storage, "Problem/Storage", scope(domain).without_time(),
              settings.coefficient, {true, false}),
      wells(read_wells(settings.wells, scope(domain))),
      probes(read_probes(settings.probes, scope(domain))),
      boundary_conditions(read_boundary_conditions(settings, scope(domain)))
{
  if (to_lower(trim(settings.initial_value)) != "steady")
    initial_value.emplace(settings.initial_value, "Problem/Initial value", scope(domain),
                          settings.coefficient, Field::Rules());
  for (const std::string &text : split(settings.point_sources, ';'))
    if (!text.empty())
      point_sources.push_back(read_point_source(text, scope(domain)));
  if (!trim(settings.exact_solution).empty())
    exact_solution = scope(domain).expression(settings.exact_solution, "Problem/Exact solution");
  // Last, so that a slip in another entry is reported without waiting for a large file.
  coefficient = make_coefficient(settings.coefficient, domain, constants);
}

bool Problem::has_robin_sides() const
{
  return std::any_of(boundary_conditions.begin(), boundary_conditions.end(),
                     std::mem_fn(&BoundaryCondition::robin));
}

bool Problem::has_condition(const Labels &faces, std::size_t group) const
{
  for (std::size_t label = 0; label < boundary_conditions.size(); ++label)
    if (const std::vector<unsigned> &groups = faces.groups_of_label[label];
        std::count(groups.begin(), groups.end(), group) > 0 &&
        (boundary_conditions[label].cuts || boundary_conditions[label].robin))
      return true;
  return false;
}

bool Problem::has_wells_with_rates() const
{
  return !std::all_of(wells.begin(), wells.end(), std::mem_fn(&Well::has_head));
}

std::vector<const Field *> Problem::fields() const
{
  std::vector<const Field *> all{&source, &reaction, &reaction_target, &storage};
  if (initial_value)
    all.push_back(&*initial_value);
  return all;
}

std::vector<Expression> Problem::changing_data() const
{
  std::vector<Expression> all = source.expressions;
  all.insert(all.end(), reaction_target.expressions.begin(), reaction_target.expressions.end());
  for (const PointSource &point : point_sources)
    all.push_back(point.rate);
  for (const Well &well : wells)
    all.push_back(well.value);
  for (const BoundaryCondition &condition : boundary_conditions)
    all.push_back(condition.robin ? condition.robin->head : condition.value);
  all.erase(std::remove_if(all.begin(), all.end(), std::not_fn(&Expression::depends_on_time)),
            all.end());
  return all;
}

void Problem::impose(Upscaling kind, unsigned direction, const Domain &domain)
{
  const auto expression = [&](const std::string &text)
  { return Expression(text, "Problem/Upscaling", domain.dimension); };
  std::string linear = "0.5";
  const Tensor<1, 3> slope = domain.sides->axes[direction] / domain.sides->lengths[direction];
  for (unsigned d = 0; d < domain.dimension; ++d)
    linear += " - (" + exact_text(slope[d]) + ") * (" + "xyz"[d] + " - (" +
              exact_text((domain.lower[d] + domain.upper[d]) / 2) + "))";

  source = {"0", "Problem/Upscaling", scope(domain), {}, {}};
  point_sources.clear();
  drop_direction = direction;
  conditions = kind;
  for (unsigned side = 0; side < boundary_conditions.size(); ++side)
    if (conditions == Upscaling::linear)
      boundary_conditions[side] = {true, expression(linear)};
    else
    {
      const bool is_fixed = conditions == Upscaling::fixed && side / 2 == direction;
      boundary_conditions[side] = {is_fixed, expression(is_fixed && side % 2 == 0 ? "1" : "0")};
    }
}
} // namespace tessera
