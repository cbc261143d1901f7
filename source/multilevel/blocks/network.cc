#include "tessera/multilevel/blocks/network.h"

#include "tessera/substructuring/coarse/direct_solver.h"
#include "tessera/support/parallel/threads.h"

#include <cmath>
#include <utility>

namespace tessera::multilevel
{
namespace
{
/// A node's key is the lower of its two blocks times this, plus the higher. A block is its own
/// pair.
constexpr Key keys_per_block = Key{1} << 32;

struct Conductance
{
  unsigned row, column;
  double value;
};

/// The network of the blocks from @p first on, which are its first unknowns. @p numbers has the
/// global number of each block.
Subdomain network_of(const BlockMatrix &matrix, const std::vector<double> &numbers, unsigned first,
                     unsigned size, const std::vector<Conductance> &conductances)
{
  const auto key = [&](unsigned a, unsigned b)
  {
    const auto [low, high] = std::minmax(numbers[a], numbers[b]);
    return static_cast<Key>(low) * keys_per_block + static_cast<Key>(high);
  };
  thread_local MatrixBuilder builder;
  Subdomain subdomain;
  std::vector<double> diagonal;
  for (unsigned row = first; row < first + size; ++row)
  {
    subdomain.keys.push_back(key(row, row));
    diagonal.push_back(std::abs(matrix.row_sum(row)));
  }
  for (auto [row, column, value] : conductances)
  {
    unsigned other = column - first;
    if (other >= size)
    {
      other = subdomain.size();
      subdomain.keys.push_back(key(row, column));
      diagonal.push_back(0);
      value *= 2;
    }
    builder.add(row - first, other, -value);
    diagonal[row - first] += value;
    diagonal[other] += value;
  }
  for (unsigned i = 0; i < diagonal.size(); ++i)
    builder.add(i, i, diagonal[i]);
  subdomain.matrix = builder.finish(subdomain.size());
  subdomain.is_private.assign(size, true);
  subdomain.is_private.resize(subdomain.size(), false);
  return subdomain;
}
} // namespace

NetworkSolver::NetworkSolver(const SubdomainSystem &system, const BlockMatrix &matrix,
                             substructuring::Options options)
{
  const MPI_Comm communicator = system.communicator;
  const parallel::Ranges &blocks = matrix.range();
  const std::vector<Subdomain> &fine = system.subdomains;
  std::vector<double> numbers(matrix.halo().size());
  std::iota(numbers.begin(), numbers.end(), static_cast<double>(blocks.first()));
  matrix.halo().update_copies(numbers.data());
  std::vector<unsigned> firsts;
  std::vector<unsigned> subdomain_of;
  for (unsigned s = 0; s < fine.size(); ++s)
  {
    firsts.push_back(subdomain_of.size());
    subdomain_of.insert(subdomain_of.end(), fine[s].n_cells, s);
  }
  // The blocks of hubs count as cells of the last subdomain.
  subdomain_of.resize(blocks.local_size(), fine.size() - 1);
  firsts.push_back(subdomain_of.size());
  subdomain_of.resize(numbers.size(), fine.size());

  std::vector<std::vector<Conductance>> conductances(fine.size());
  matrix.for_each_coupling(
      [&](unsigned row, unsigned column, double entry)
      {
        // Liftings couple cells by rounding errors too, whose nodes would spoil the faces' means.
        const double noise =
            1e-14 * std::sqrt(matrix.diagonal(row)) * std::sqrt(matrix.diagonal(column));
        if (std::abs(entry) > noise && (column < row || subdomain_of[column] != subdomain_of[row]))
          conductances[subdomain_of[row]].push_back({row, column, std::abs(entry)});
      });
  std::vector<Subdomain> subdomains(fine.size());
  parallel::for_each(fine.size(),
                     [&](std::size_t s)
                     {
                       subdomains[s] =
                           network_of(matrix, numbers, firsts[s], firsts[s + 1] - firsts[s],
                                      std::exchange(conductances[s], {}));
                       subdomains[s].id = fine[s].id;
                     });

  const std::vector<std::size_t> offsets = local_offsets(subdomains);
  local.resize(offsets.back());
  for (unsigned row = 0; row < blocks.local_size(); ++row)
    entries.push_back(offsets[subdomain_of[row]] + row - firsts[subdomain_of[row]]);
  if (options.levels == 0 ? blocks.size() <= options.coarsening.largest_last_level
                          : options.levels == 2)
  {
    solver = std::make_unique<substructuring::DirectSolver>(communicator, subdomains);
    return;
  }
  options.levels -= options.levels > 0 ? 1 : 0;
  interface.emplace(communicator, subdomains,
                    parallel::Ranges(communicator, blocks.local_size() * keys_per_block));
  solver = std::make_unique<substructuring::Bddc>(*interface, subdomains, options);
}

void NetworkSolver::vmult(double *out, const double *in) const
{
  std::fill(local.begin(), local.end(), 0.0);
  for (std::size_t row = 0; row < entries.size(); ++row)
    local[entries[row]] = in[row];
  solver->solve(local.data());
  for (std::size_t row = 0; row < entries.size(); ++row)
    out[row] = local[entries[row]];
}
} // namespace tessera::multilevel
