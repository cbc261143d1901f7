#include "tessera/api/cell_modes.h"

#include "tessera/algebra/scatter.h"
#include "tessera/api/bodies.h"
#include "tessera/api/mode_patches.h"
#include "tessera/strategy/tuning.h"
#include "tessera/support/parallel/failure.h"

#include <cstring>
#include <utility>

namespace tessera
{
namespace
{
using dense::Matrix;
using multilevel::NearNullSpace;

/// The patches of all ranks. Each has found its own basis of the modes, and this class gives them a
/// common one. All functions are collective.
class Alignment
{
public:
  Alignment(MPI_Comm communicator, const Rows &rows, std::vector<ModePatch> given, unsigned n_modes)
      : communicator(communicator), n_rows(rows.ranges().local_size()), n_modes(n_modes),
        patches(std::move(given)), is_aligned(patches.size())
  {
    std::vector<Key> keys;
    for (const ModePatch &patch : patches)
      keys.insert(keys.end(), patch.keys.begin(), patch.keys.end());
    scatter = Scatter(communicator, rows.ranges(), std::move(keys));
  }

  /// The first patch keeps its basis. In each round, the others take that of the aligned patches
  /// with which they share a face. Returns whether this has reached all.
  bool align()
  {
    const parallel::Ranges numbers(communicator, patches.size());
    if (numbers.is_local(0))
      is_aligned[0] = true;
    for (std::uint64_t n_aligned = 1, before = 0; n_aligned != numbers.size();)
    {
      if (std::exchange(before, n_aligned) == n_aligned)
        return false;
      const Matrix targets = means(true, scatter);
      for (std::size_t p = 0, start = 0; p < patches.size(); start += patches[p++].keys.size())
        is_aligned[p] = is_aligned[p] || fit(patches[p], targets, start);
      n_aligned = parallel::sum<std::uint64_t>(
          communicator, std::count(is_aligned.begin(), is_aligned.end(), true));
    }
    return true;
  }

  /// The mean of the aligned patches' modes, or zero, at each entry of the local vector of @p to.
  Matrix means(bool only_exact, const Scatter &to) const
  {
    const auto sum = [&](auto term)
    {
      std::vector<double> local, owned(n_rows), result(to.local_size());
      for (std::size_t p = 0; p < patches.size(); ++p)
        for (std::size_t i = 0; i < patches[p].keys.size(); ++i)
          local.push_back(is_aligned[p] && (!only_exact || i < patches[p].n_exact)
                              ? term(patches[p].modes.column(i))
                              : 0);
      scatter.gather(local.data(), owned.data());
      to.spread(owned.data(), result.data());
      return result;
    };
    const std::vector<double> counts = sum([](const double *) { return 1.0; });
    Matrix result(n_modes, counts.size());
    for (unsigned m = 0; m < n_modes; ++m)
    {
      const std::vector<double> sums = sum([m](const double *column) { return column[m]; });
      for (std::size_t i = 0; i < sums.size(); ++i)
        result(m, i) = sums[i] / std::max(counts[i], 1.0);
    }
    return result;
  }

private:
  /// Changes the basis by least squares, so that it meets the columns of @p targets from @p start
  /// on that are not zero. Returns false if those do not determine it. Not collective.
  bool fit(ModePatch &patch, const Matrix &targets, std::size_t start) const
  {
    Matrix gram(n_modes, n_modes);
    Matrix change(n_modes, n_modes);
    for (std::size_t i = 0; i < patch.n_exact; ++i)
      if (const double *target = targets.column(start + i);
          std::any_of(target, target + n_modes, [](double x) { return x != 0; }))
        for (unsigned a = 0; a < n_modes; ++a)
          for (unsigned b = 0; b < n_modes; ++b)
          {
            gram(a, b) += patch.modes(a, i) * patch.modes(b, i);
            change(a, b) += target[a] * patch.modes(b, i);
          }
    if (!dense::divide_by_definite(change, gram))
      return false;
    patch.modes = change * patch.modes;
    return true;
  }

  MPI_Comm communicator;
  std::size_t n_rows;
  unsigned n_modes;
  std::vector<ModePatch> patches;
  std::vector<bool> is_aligned;
  /// Between the rows and the keys of all patches.
  Scatter scatter;
};

/// Collective. For each unknown of @p run, the bits of a sum of random numbers, one for each cell
/// on any rank that has it.
std::vector<Key> node_signatures(MPI_Comm communicator, std::size_t n_rows, const CellRun &run,
                                 const Scatter &to_run)
{
  const parallel::Ranges numbers(communicator, run.unknowns.size());
  std::vector<double> local(run.keys.size()), owned(n_rows);
  for (std::size_t c = 0; c < run.unknowns.size(); ++c)
    for (const unsigned i : run.unknowns[c])
      local[i] += seeded_value(numbers.first() + c);
  to_run.gather(local.data(), owned.data());
  to_run.spread(owned.data(), local.data());
  std::vector<Key> bits(local.size());
  for (std::size_t i = 0; i < bits.size(); ++i)
    std::memcpy(&bits[i], &local[i], sizeof(Key));
  return bits;
}
} // namespace

CellModes::CellModes(MPI_Comm communicator, const Rows &rows, const CellStore &cells,
                     const CellRun &run, unsigned n_modes)
{
  CellNeighbours neighbours(run);
  const Bodies bodies(cells, neighbours);
  if (parallel::sum<std::uint64_t>(communicator, bodies.n_hinges) > strategy::tuning::most_hinges)
    return;
  std::vector<ModePatch> patches;
  parallel::collectively(communicator,
                         [&] { patches = find_mode_patches(cells, neighbours, n_modes); });
  Alignment alignment(communicator, rows, std::move(patches), n_modes);
  is_found = alignment.align();
  if (!is_found)
    return;

  const Scatter to_run(communicator, rows.ranges(), run.keys);
  space.modes = alignment.means(false, to_run);
  unknowns = KeyMap(run.keys.size());
  for (const Key node : node_signatures(communicator, rows.ranges().local_size(), run, to_run))
    space.places.push_back({node, bodies.of_unknowns[unknowns.insert(run.keys[unknowns.size()])]});
}

NearNullSpace CellModes::on(const std::vector<Key> &keys) const
{
  NearNullSpace result{{space.modes.rows(), keys.size()}, {}};
  for (const Key key : keys)
  {
    const unsigned i = unknowns.find(key);
    std::copy_n(space.modes.column(i), space.modes.rows(),
                result.modes.column(result.places.size()));
    result.places.push_back(space.places[i]);
  }
  return result;
}
} // namespace tessera
