#include "tessera/api/cell_keys.h"

#include "tessera/algebra/scatter.h"
#include "tessera/support/parallel/failure.h"

#include <cmath>

namespace tessera
{
namespace
{
/// Collective. The number of unknowns of every cell.
unsigned common_size(const Lists &cells, const SubdomainSystem &system)
{
  const auto size =
      parallel::maximum<unsigned>(system.communicator, cells.size() == 0 ? 0 : cells[0].size());
  std::vector<unsigned> rows = cells.items;
  std::sort(rows.begin(), rows.end());
  bool fits = size > 1 && rows.size() == system.directory.local_size();
  for (std::size_t i = 0; i < rows.size(); ++i)
    fits = fits && rows[i] == i;
  for (std::size_t c = 0; c < cells.size(); ++c)
    fits = fits && cells[c].size() == size;
  if (parallel::any(system.communicator, !fits))
    throw parallel::SharedFailure(
        parallel::SharedFailure::Cause::input,
        "Space::cell_means needs a DG method of degree 1 or more, with no constraints "
        "and with equally many unknowns in all cells. Otherwise use Space::automatic.");
  return size;
}

/// Collective. Makes the near-null vector 1 at the first @p n_ones unknowns of each cell and 0 at
/// the others. Returns its energy, over what the diagonal alone would give it.
double set_near_null(unsigned n_ones, SubdomainSystem &system)
{
  double energy = 0;
  double size = 0;
  for (Subdomain &subdomain : system.subdomains)
  {
    std::vector<double> &z = subdomain.near_null;
    z.clear();
    for (const Key key : subdomain.keys)
      z.push_back(key % system.keys_per_cell < n_ones ? 1 : 0);
    subdomain.row_sums.assign(z.size(), 0.0);
    subdomain.matrix.multiply_add(z.data(), subdomain.row_sums.data());
    for (unsigned i = 0; i < z.size(); ++i)
    {
      energy += z[i] * subdomain.row_sums[i];
      size += z[i] * subdomain.diagonal(i);
    }
  }
  return parallel::sum(system.communicator, energy) / parallel::sum(system.communicator, size);
}
} // namespace

void name_keys_by_cells(const Lists &cells, SubdomainSystem &system)
{
  system.keys_per_cell = common_size(cells, system);

  // A rank's rows keep their range, and change their order in it.
  std::vector<double> new_keys(cells.items.size());
  for (std::size_t i = 0; i < cells.items.size(); ++i)
    new_keys[cells.items[i]] = static_cast<double>(system.directory.first() + i);
  std::vector<double> local(local_offsets(system.subdomains).back());
  Scatter(system.communicator, system.directory, local_keys(system.subdomains))
      .spread(new_keys.data(), local.data());
  auto next = local.begin();
  for (Subdomain &subdomain : system.subdomains)
    for (Key &key : subdomain.keys)
      key = static_cast<Key>(*next++);

  // The constant is the first function of a modal basis, and the sum of all functions of a nodal
  // one. Of the two, it is the one with less energy.
  const double modal = set_near_null(1, system);
  const double nodal = set_near_null(system.keys_per_cell, system);
  if (modal < nodal)
    set_near_null(1, system);
  if (std::abs(std::min(modal, nodal)) < 1e-14)
    throw parallel::SharedFailure(
        parallel::SharedFailure::Cause::input,
        "Space::cell_means needs a definite matrix, but the constant function has no "
        "energy. For a pure Neumann problem, use Space::automatic.");
}
} // namespace tessera
