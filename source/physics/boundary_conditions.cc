#include "tessera/physics/boundary_conditions.h"

#include "tessera/physics/group_list.h"
#include "tessera/support/errors.h"
#include "tessera/support/text.h"

namespace tessera
{
namespace
{
BoundaryCondition read_condition(const GroupValue &item, const Scope &scope)
{
  const std::string title = item.title(), name = item.groups.empty() ? "" : title;
  if (item.entry != "Problem/Robin")
  {
    const bool is_dirichlet = item.entry == "Problem/Dirichlet";
    const Expression value = scope.expression(item.value, title);
    return {is_dirichlet, value, is_dirichlet || !value.is_zero() ? name : ""};
  }
  const std::vector<std::string> parts = split(item.value, ',');
  require(
      parts.size() == 2,
      title +
          " needs a conductance and a head, as in \"xmax: 0.5, 12\". Write decimals with a point.");
  return {false,
          scope.expression("0", title),
          name,
          {{scope.without_time().expression(parts[0], title), scope.expression(parts[1], title)}}};
}
} // namespace

std::vector<BoundaryCondition> read_boundary_conditions(const ProblemSettings &settings,
                                                        const Scope &scope)
{
  Domain with_inner = scope.domain;
  with_inner.boundaries = scope.domain.faces();
  std::vector<GroupValue> items;
  for (const auto &[text, entry] : {std::pair(settings.dirichlet, "Problem/Dirichlet"),
                                    {settings.neumann, "Problem/Neumann"},
                                    {settings.robin, "Problem/Robin"}})
    for (const GroupValue &item : parse_group_list(text, entry, GroupKind::boundary, with_inner))
      items.push_back(item);
  std::vector<BoundaryCondition> of_item;
  for (const GroupValue &item : items)
    of_item.push_back(read_condition(item, scope));

  std::vector<BoundaryCondition> of_label;
  for (const auto &item : item_of_each_label(items, with_inner.boundaries))
  {
    // "all" is only the boundary.
    const bool is_inner = scope.domain.is_inner(of_label.size());
    if (!item || (is_inner && items[*item].groups.empty()))
    {
      of_label.push_back({false, scope.expression("0", "Problem/Neumann")});
      continue;
    }
    BoundaryCondition &condition = of_label.emplace_back(of_item[*item]);
    condition.cuts = is_inner && !condition.robin;
    require(!is_inner || condition.is_dirichlet || condition.value.is_zero(),
            items[*item].title() +
                " lies inside the domain, where it can only be 0, which makes a wall. For a drain "
                "or a river use Problem/Dirichlet or Problem/Robin.");
  }
  return of_label;
}
} // namespace tessera
