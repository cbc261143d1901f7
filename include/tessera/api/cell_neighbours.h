#pragma once

#include "tessera/api/cell_run.h"

#include <utility>

namespace tessera
{
/// Which cells of a run share a face. Cell matrices tell nothing of faces, so two cells are taken
/// to share one if they have nearly as many unknowns in common as the first has with any cell.
class CellNeighbours
{
public:
  explicit CellNeighbours(const CellRun &run)
      : run(run), cells_of(run.unknowns.transposed(run.keys.size())), n_common(run.unknowns.size())
  {
  }

  /// Calls @p visit for each cell that shares a face with cell @p c.
  template <typename Visitor>
  void for_each(unsigned c, Visitor visit)
  {
    unsigned most = 0;
    touched.clear();
    const Lists::Range unknowns = run.unknowns[c];
    // The unknowns of a node are often consecutive, and then have one list.
    for (const unsigned *i = unknowns.first, *next = i; i != unknowns.last; i = next)
    {
      next = std::find_if(i + 1, unknowns.last,
                          [&](unsigned j) { return !(cells_of[j] == cells_of[*i]); });
      for (const unsigned other : cells_of[*i])
        if (other != c)
        {
          if (n_common[other] == 0)
            touched.push_back(other);
          most = std::max(most, n_common[other] += next - i);
        }
    }
    // An edge of a tetrahedron has two thirds of a face's vertices.
    for (const unsigned other : touched)
      if (3 * std::exchange(n_common[other], 0) > 2 * most)
        visit(other);
  }

  const CellRun &run;
  /// For each unknown.
  const Lists cells_of;

private:
  std::vector<unsigned> n_common, touched;
};
} // namespace tessera
