#include "tessera/solver/load.h"

#include <limits>

namespace tessera
{
namespace
{
/// Collective.
std::vector<double> find_datum(const System &system, const std::vector<SubdomainLoad> &loads)
{
  std::vector<double> lowest(system.n_regions, std::numeric_limits<double>::infinity());
  for (std::size_t s = 0; s < loads.size(); ++s)
  {
    const unsigned *region = system.regions[s].data() + system.subdomains[s].size();
    for (std::size_t v = 0; v < loads[s].dirichlet.size(); ++v)
      if (!system.eliminated[s].values[v].base)
        lowest[region[v]] = std::min(lowest[region[v]], loads[s].dirichlet[v].value);
  }
  lowest = parallel::minimum(system.communicator, std::move(lowest));
  std::vector<double> datum;
  datum.reserve(local_offsets(system.subdomains).back());
  for (std::size_t s = 0; s < loads.size(); ++s)
    for (unsigned i = 0; i < system.subdomains[s].size(); ++i)
      datum.push_back(lowest[system.regions[s][i]]);
  return datum;
}
} // namespace

Load::Load(const System &system, std::vector<SubdomainLoad> shares,
           std::optional<unsigned> drop_direction)
    : subdomains(std::move(shares)), drop_direction(drop_direction)
{
  for (std::size_t s = 0; s < subdomains.size(); ++s)
  {
    subdomains[s].rhs.resize(system.subdomains[s].size());
    subdomains[s].rhs.shrink_to_fit();
    subdomains[s].dirichlet.resize(system.eliminated[s].values.size());
  }
  if (system.has_storage)
    return;
  datum = find_datum(system, subdomains);
  start = balance(system, *this, {datum, {}});
}
} // namespace tessera
