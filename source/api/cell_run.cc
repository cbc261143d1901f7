#include "tessera/api/cell_run.h"

namespace tessera
{
CellRun::CellRun(const Rows &rows, const CellStore &cells, std::size_t begin, std::size_t end)
    : begin(begin)
{
  const parallel::Ranges &ranges = rows.ranges();
  std::vector<unsigned> known(ranges.local_size(), none);
  KeyMap ghosts;
  unknowns.starts.reserve(end - begin + 1);
  unknowns.items.reserve(begin < end ? (end - begin) * cells[begin].n_keys : 0);
  for (std::size_t c = begin; c < end; ++c)
  {
    for (unsigned i = 0; i < cells[c].size; ++i)
    {
      const Key key = rows.number(cells[c].keys[i]);
      const std::size_t entry =
          ranges.is_local(key) ? key - ranges.first() : ranges.local_size() + ghosts.insert(key);
      if (entry == known.size())
        known.push_back(none);
      if (known[entry] == none)
      {
        known[entry] = static_cast<unsigned>(keys.size());
        keys.push_back(key);
      }
      unknowns.items.push_back(known[entry]);
    }
    unknowns.close();
  }
}

void CellRun::renumber(const std::vector<unsigned> &places)
{
  if (std::is_sorted(places.begin(), places.end()))
    return;
  for (unsigned &unknown : unknowns.items)
    unknown = places[unknown];
  const std::vector<Key> before = keys;
  for (std::size_t k = 0; k < keys.size(); ++k)
    keys[places[k]] = before[k];
}

/// Reads the cells in their order, since jumping among them would miss the cache.
void CellRun::sum(const CellStore &cells, multilevel::Part &part) const
{
  part.sum_entries(
      [&](auto emit)
      {
        for (std::size_t c = 0; c < unknowns.size(); ++c)
        {
          const double *value = cells[begin + c].values;
          const Lists::Range places = unknowns[c];
          for (const unsigned *i = places.first; i != places.last; ++i)
          {
            for (const unsigned *j = places.first; j != i; ++j)
              emit(*i, *j, *value++);
            emit(*i, *i, *value++);
          }
        }
      });
}
} // namespace tessera
