#include "tessera/algebra/subdomain.h"

#include <algorithm>

namespace tessera
{
bool Subdomain::is_well_formed() const
{
  const auto fits = [&](const auto &hint) { return hint.empty() || hint.size() == size(); };
  const auto is_unknown = [&](unsigned i) { return i < size(); };
  KeyMap distinct;
  for (const Key key : keys)
    distinct.insert(key);
  return distinct.size() == size() && matrix.size() == size() && matrix.is_well_formed() &&
         fits(near_null) && fits(row_sums) && fits(is_private) && fits(weights) &&
         fits(magnitudes) &&
         std::all_of(averages.begin(), averages.end(),
                     [&](const AverageTerm &term) { return is_unknown(term.unknown); }) &&
         std::all_of(coarse_basis.anchors.begin(), coarse_basis.anchors.end(), is_unknown);
}

std::vector<std::size_t> local_offsets(const std::vector<Subdomain> &subdomains)
{
  std::vector<std::size_t> offsets{0};
  for (const Subdomain &subdomain : subdomains)
    offsets.push_back(offsets.back() + subdomain.size());
  return offsets;
}
} // namespace tessera
