#include "tessera/api/mode_patches.h"

#include <map>
#include <utility>

namespace tessera
{
namespace
{
/// Spreads the modes from a first cell. It prefers the cells that have most new unknowns, and so
/// reaches all unknowns through a fraction of the cells.
class Flood
{
public:
  Flood(const CellStore &cells, CellNeighbours &neighbours, unsigned n_modes)
      : cells(cells), run(neighbours.run), neighbours(neighbours), n_modes(n_modes),
        patch_of(run.keys.size(), none), columns(run.keys.size()), values(cells.size())
  {
    for (unsigned i = 0; i < run.keys.size(); ++i)
      if (const Lists::Range around = neighbours.cells_of[i];
          std::any_of(around.begin(), around.end(), [&](unsigned c) { return cells.is_free(c); }))
        ++n_in_free_cells;
  }

  /// Whether a new patch can start in this cell.
  bool can_start_in(unsigned c) const
  {
    const Lists::Range own = run.unknowns[c];
    return cells.is_free(c) &&
           std::any_of(own.begin(), own.end(), [&](unsigned i) { return patch_of[i] == none; }) &&
           cells.n_modes(c) == n_modes;
  }

  ModePatch spread_from(unsigned first)
  {
    ++patch;
    values[first] =
        dense::eigenpairs_below(cells.keyed(first).matrix, 0, n_modes).vectors.transposed();
    take(first);
    offer_neighbours(first);
    while (members.size() < n_in_free_cells && !offers.empty())
      if (const auto [c, parent] = best_offer(); c != none && extend_from(parent, c))
      {
        take(c);
        offer_neighbours(c);
      }
    ModePatch result{{}, members.size(), {}};
    for (std::size_t m = 0; m < result.n_exact && members.size() < run.keys.size(); ++m)
      for (const unsigned c : neighbours.cells_of[members[m]])
        if (!cells.is_free(c) && values[c].empty() && n_new(c) > 0 && extend_from_patch(c))
          take(c);

    result.modes.reset(n_modes, members.size());
    for (const unsigned i : std::exchange(members, {}))
    {
      std::copy_n(columns[i], n_modes, result.modes.column(result.keys.size()));
      result.keys.push_back(run.keys[i]);
    }
    return result;
  }

private:
  struct Offer
  {
    unsigned cell, parent;
  };

  std::size_t n_new(unsigned c) const
  {
    return std::count_if(run.unknowns[c].begin(), run.unknowns[c].end(),
                         [&](unsigned i) { return patch_of[i] != patch; });
  }

  void take(unsigned c)
  {
    unsigned place = 0;
    for (const unsigned i : run.unknowns[c])
      if (const double *column = values[c].column(place++);
          std::exchange(patch_of[i], patch) != patch)
        columns[members.emplace_back(i)] = column;
  }

  void offer_neighbours(unsigned c)
  {
    neighbours.for_each(c,
                        [&](unsigned other)
                        {
                          if (cells.is_free(other) && values[other].empty())
                            offers[n_new(other)].push_back({other, c});
                        });
  }

  /// Its cell is `none` if the offer is out of date.
  Offer best_offer()
  {
    const auto best = std::prev(offers.end());
    const std::size_t promised = best->first;
    const Offer offer = best->second.back();
    best->second.pop_back();
    if (best->second.empty())
      offers.erase(best);
    if (!values[offer.cell].empty())
      return {none, none};
    if (n_new(offer.cell) == promised)
      return offer;
    offers[n_new(offer.cell)].push_back(offer);
    return {none, none};
  }

  bool extend_from(unsigned parent, unsigned c)
  {
    const Lists::Range theirs = run.unknowns[parent];
    return extend(c,
                  [&](unsigned i)
                  {
                    const unsigned *const place = std::find(theirs.begin(), theirs.end(), i);
                    return place != theirs.end() ? values[parent].column(place - theirs.begin())
                                                 : nullptr;
                  });
  }

  bool extend_from_patch(unsigned c)
  {
    return extend(c, [&](unsigned i) { return patch_of[i] == patch ? columns[i] : nullptr; });
  }

  /// Gives cell @p c the functions of least energy that have the values `given(unknown)`, where
  /// those are not null. Returns false if the given values do not determine them.
  template <typename Given>
  bool extend(unsigned c, Given given)
  {
    const CellStore::Cell &cell = cells[c];
    dense::Matrix result(n_modes, cell.size);
    known.clear();
    sought.clear();
    for (unsigned j = 0; j < cell.size; ++j)
      if (const double *column = given(run.unknowns[c].first[j]))
        std::copy_n(column, n_modes, result.column(known.emplace_back(j)));
      else
        sought.push_back(j);

    block.reset(sought.size(), sought.size());
    rhs.reset(n_modes, sought.size());
    for (std::size_t a = 0; a < sought.size(); ++a)
    {
      for (std::size_t b = 0; b <= a; ++b)
        block(a, b) = cell(sought[a], sought[b]);
      for (const unsigned j : known)
        std::transform(rhs.column(a), rhs.column(a) + n_modes, result.column(j), rhs.column(a),
                       [entry = cell(sought[a], j)](double sum, double x)
                       { return sum - entry * x; });
    }
    if (!dense::divide_by_definite(rhs, block))
      return false;
    for (std::size_t a = 0; a < sought.size(); ++a)
      std::copy_n(rhs.column(a), n_modes, result.column(sought[a]));
    values[c] = std::move(result);
    return true;
  }

  const CellStore &cells;
  const CellRun &run;
  CellNeighbours &neighbours;
  unsigned n_modes;
  std::size_t n_in_free_cells = 0;

  /// The number of the current patch, and its unknowns.
  unsigned patch = 0;
  std::vector<unsigned> members;
  /// For each unknown, the last patch that has it, and its column of `values` there.
  std::vector<unsigned> patch_of;
  std::vector<const double *> columns;
  /// For each cell that has been reached, the modes at its unknowns.
  std::vector<dense::Matrix> values;
  /// By the number of new unknowns that the cell had when it was offered.
  std::map<std::size_t, std::vector<Offer>> offers;

  /// Workspace.
  std::vector<unsigned> known, sought;
  dense::Matrix block, rhs;
};
} // namespace

std::vector<ModePatch> find_mode_patches(const CellStore &cells, CellNeighbours &neighbours,
                                         unsigned n_modes)
{
  Flood flood(cells, neighbours, n_modes);
  std::vector<ModePatch> patches;
  for (unsigned c = 0; c < cells.size(); ++c)
    if (flood.can_start_in(c))
      patches.push_back(flood.spread_from(c));
  return patches;
}
} // namespace tessera
