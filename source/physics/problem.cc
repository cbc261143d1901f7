#include "tessera/physics/problem.h"

#include "tessera/physics/group_list.h"
#include "tessera/support/errors.h"
#include "tessera/support/text.h"

#include <algorithm>

namespace tessera
{
namespace
{
std::vector<BoundaryCondition> read_boundary_conditions(const ProblemSettings &settings,
                                                        const Domain &domain,
                                                        const Constants &constants)
{
  auto items =
      parse_group_list(settings.dirichlet, "Problem/Dirichlet", GroupKind::boundary, domain);
  const std::size_t n_dirichlet = items.size();
  const auto neumann =
      parse_group_list(settings.neumann, "Problem/Neumann", GroupKind::boundary, domain);
  items.insert(items.end(), neumann.begin(), neumann.end());

  std::vector<BoundaryCondition> of_item;
  for (std::size_t i = 0; i < items.size(); ++i)
  {
    const Expression value(items[i].value, items[i].title(), domain.dimension, constants);
    const bool is_named = !items[i].groups.empty() && (i < n_dirichlet || !value.is_zero());
    of_item.push_back({i < n_dirichlet, value, is_named ? items[i].title() : ""});
  }

  const BoundaryCondition no_flow{false, Expression("0", "Problem/Neumann", domain.dimension)};
  std::vector<BoundaryCondition> of_label;
  for (const auto &item : item_of_each_label(items, domain.boundaries))
    of_label.push_back(item ? of_item[*item] : no_flow);
  return of_label;
}

PointSource read_point_source(const std::string &text, const Domain &domain,
                              const Constants &constants)
{
  const std::string entry = "Problem/Point sources";
  const std::vector<std::string> parts = split(text, ':');
  std::vector<std::string> coordinates = split(parts[0], ',');
  if (coordinates.size() == 1 && parts[0].front() == '(' && parts[0].back() == ')')
    coordinates = split(parts[0].substr(1, parts[0].size() - 2), ',');
  if (parts.size() != 2 || coordinates.size() != domain.dimension)
    throw InputError(entry + ": " + in_quotes(text) + " is not of the form \"x, y" +
                     (domain.dimension == 3 ? ", z" : "") +
                     ": rate\". Write decimals with a point, and semicolons between sources.");

  PointSource source;
  source.rate = evaluate_constant(parts[1], entry, constants);
  for (unsigned d = 0; d < domain.dimension; ++d)
  {
    const double x = evaluate_constant(coordinates[d], entry, constants);
    source.position[d] = std::clamp(x, domain.lower[d], domain.upper[d]);
    if (std::abs(x - source.position[d]) > 1e-9 * (domain.upper[d] - domain.lower[d]))
      throw InputError(entry + ": " + in_quotes(text) + " lies outside the mesh, which spans " +
                       to_text(domain.lower, domain.dimension) + " to " +
                       to_text(domain.upper, domain.dimension) +
                       ". Give coordinates in the mesh's units.");
  }
  return source;
}
} // namespace

Problem::Problem(const ProblemSettings &settings, const Domain &domain)
    : constants(read_constants(settings.constants, "Problem/Constants")),
      source(settings.source_term, "Problem/Source term", domain.dimension, constants),
      boundary_conditions(read_boundary_conditions(settings, domain, constants))
{
  for (const std::string &text : split(settings.point_sources, ';'))
    if (!text.empty())
      point_sources.push_back(read_point_source(text, domain, constants));
  if (!trim(settings.exact_solution).empty())
    exact_solution.emplace(settings.exact_solution, "Problem/Exact solution", domain.dimension,
                           constants);
  // Last, so that a slip in another entry is reported without waiting for a large file.
  coefficient = make_coefficient(settings.coefficient, domain, constants);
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

  source = expression("0");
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
