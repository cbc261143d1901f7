#include "tessera/output/face_table.h"

#include "tessera/substructuring/bddc.h"
#include "tessera/support/grid_index.h"
#include "tessera/support/text.h"

namespace tessera
{
std::optional<std::string> face_table(const Preconditioner &preconditioner,
                                      const BoxOrder::Index &grid)
{
  const substructuring::Bddc *const bddc = preconditioner.on_interface();
  if (bddc == nullptr)
    return {};
  const substructuring::Interface &interface = bddc->interface;
  std::string text;
  for (std::size_t index = 0; index < interface.n_owned_classes(); ++index)
  {
    const substructuring::Interface::Class &c = interface.classes()[index];
    const auto &constraints = bddc->constraints(c.members[0].subdomain, c.members[0].part);
    std::vector<std::string> sharers;
    for (const auto &member : c.members)
      sharers.push_back(
          std::to_string(lexicographic(BoxOrder(grid).index(member.subdomain_id), grid)));
    const std::string start =
        join({std::to_string(c.first_number), join(sharers, " "), std::to_string(c.size),
              std::to_string(constraints.pivots.size())},
             ",");
    const auto &[values, n_primal] = constraints.spectrum;
    // The inverse of mu is what the threshold bounds. A mode without energy may be below 0 by
    // rounding.
    for (std::size_t i = 0; i < values.size(); ++i)
      text +=
          join({start, values[i] > 0 ? exact_text(1 / values[i]) : "inf", i < n_primal ? "1" : "0"},
               ",") +
          '\n';
  }
  if (!parallel::any(interface.communicator(), !text.empty()))
    return {};
  if (parallel::this_rank(interface.communicator()) == 0)
    text.insert(0, "class,subdomains,unknowns,constraints,eigenvalue,is_constraint\n");
  return text;
}
} // namespace tessera
