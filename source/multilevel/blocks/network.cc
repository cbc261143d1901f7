#include "tessera/multilevel/blocks/network.h"

#include "tessera/multilevel/aggregation.h"
#include "tessera/substructuring/bddc.h"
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

/// The network in subdomains. A conductance between two of them becomes two of twice the size in
/// series. The node between those is the interface unknown, so there are half as many as there are
/// blocks at the interface, and all classes are faces.
struct Network
{
  /// Subdomain s has the blocks from `firsts[s]` to before `firsts[s + 1]`. The caller gives the
  /// ids.
  Network(const BlockMatrix &matrix, const std::vector<unsigned> &firsts)
      : subdomains(firsts.size() - 1),
        directory(matrix.communicator(), matrix.range().local_size() * keys_per_block)
  {
    std::vector<double> numbers(matrix.halo().size());
    std::iota(numbers.begin(), numbers.end(), static_cast<double>(matrix.range().first()));
    matrix.halo().update_copies(numbers.data());
    std::vector<unsigned> subdomain_of;
    for (unsigned s = 0; s < subdomains.size(); ++s)
      subdomain_of.resize(firsts[s + 1], s);
    subdomain_of.resize(numbers.size(), subdomains.size());

    std::vector<std::vector<Conductance>> conductances(subdomains.size());
    matrix.for_each_coupling(
        [&](unsigned row, unsigned column, double entry)
        {
          // Liftings couple cells by rounding errors too, whose nodes would spoil the faces' means.
          const double noise =
              1e-14 * std::sqrt(matrix.diagonal(row)) * std::sqrt(matrix.diagonal(column));
          if (std::abs(entry) > noise &&
              (column < row || subdomain_of[column] != subdomain_of[row]))
            conductances[subdomain_of[row]].push_back({row, column, std::abs(entry)});
        });
    parallel::for_each(subdomains.size(),
                       [&](std::size_t s)
                       {
                         subdomains[s] =
                             network_of(matrix, numbers, firsts[s], firsts[s + 1] - firsts[s],
                                        std::exchange(conductances[s], {}));
                       });

    const std::vector<std::size_t> offsets = local_offsets(subdomains);
    for (unsigned row = 0; row < firsts.back(); ++row)
      entries.push_back(offsets[subdomain_of[row]] + row - firsts[subdomain_of[row]]);
  }

  std::vector<Subdomain> subdomains;
  parallel::Ranges directory;
  /// Each block's entry of a local vector.
  std::vector<std::size_t> entries;
};

/// Lets a solver for all nodes of a network serve the blocks alone. It is a LevelSolver, or a
/// LocalVectorSolver, which works in place.
template <typename Solver>
class OnBlocks : public LevelSolver
{
public:
  void vmult(double *out, const double *in) const override
  {
    constexpr bool is_in_place = std::is_same_v<Solver, LocalVectorSolver>;
    std::vector<double> &loaded = is_in_place ? nodes : rhs;
    loaded.assign(nodes.size(), 0.0);
    for (std::size_t row = 0; row < entries.size(); ++row)
      loaded[entries[row]] = in[row];
    if constexpr (is_in_place)
      solver->solve(nodes.data());
    else
      solver->vmult(nodes.data(), rhs.data());
    for (std::size_t row = 0; row < entries.size(); ++row)
      out[row] = nodes[entries[row]];
  }

  std::vector<std::uint64_t> coarse_sizes() const override { return solver->coarse_sizes(); }
  std::size_t memory() const override
  {
    return solver->memory() + dense::memory_of(entries, nodes, rhs);
  }

  /// Where the solver needs one.
  std::optional<substructuring::Interface> interface;
  std::unique_ptr<Solver> solver;
  /// Each block's entry of the solver's vectors.
  std::vector<std::size_t> entries;
  mutable std::vector<double> nodes, rhs;
};
} // namespace

std::unique_ptr<LevelSolver> bddc_on_network(const SubdomainSystem &system,
                                             const BlockMatrix &matrix,
                                             substructuring::Options options)
{
  std::vector<unsigned> firsts{0};
  for (const Subdomain &subdomain : system.subdomains)
    firsts.push_back(firsts.back() + subdomain.n_cells);
  // The blocks of hubs count as cells of the last subdomain.
  firsts.back() = matrix.range().local_size();
  Network network(matrix, firsts);
  for (std::size_t s = 0; s < network.subdomains.size(); ++s)
    network.subdomains[s].id = system.subdomains[s].id;

  auto result = std::make_unique<OnBlocks<LocalVectorSolver>>();
  result->entries = std::move(network.entries);
  result->nodes.resize(local_offsets(network.subdomains).back());
  if (options.levels == 0 ? matrix.range().size() <= options.coarsening.largest_last_level
                          : options.levels == 2)
  {
    result->solver =
        std::make_unique<substructuring::DirectSolver>(system.communicator, network.subdomains);
    return result;
  }
  options.levels -= options.levels > 0 ? 1 : 0;
  result->solver = std::make_unique<substructuring::Bddc>(
      result->interface.emplace(system.communicator, network.subdomains, network.directory),
      network.subdomains, options);
  return result;
}

std::unique_ptr<LevelSolver> cycle_on_network(const BlockMatrix &matrix,
                                              const AggregationRules &rules,
                                              const substructuring::Options &options)
{
  const MPI_Comm communicator = matrix.communicator();
  const std::size_t n_blocks = matrix.range().local_size();
  std::vector<unsigned> firsts{0};
  for (std::size_t p = 1, n = std::min(parallel::n_threads(), n_blocks); p <= n; ++p)
    firsts.push_back(static_cast<unsigned>(p * n_blocks / n));
  Network network(matrix, firsts);
  const std::vector<Subdomain> parts = numbered(communicator, std::move(network.subdomains));
  MergedSystem merged = merge_subdomains(parts, {communicator, parts, network.directory});

  const parallel::Ranges nodes = merged.level.layout->range();
  auto result = std::make_unique<OnBlocks<LevelSolver>>();
  for (const std::size_t entry : network.entries)
    result->entries.push_back(merged.numbers[entry] - nodes.first());
  result->nodes.resize(nodes.local_size());
  result->solver = solver_on_aggregates(std::move(merged.level), rules, options);
  return result;
}
} // namespace tessera::multilevel
