#pragma once

#include "tessera/algebra/subdomain.h"
#include "tessera/api/engine.h"

#include <optional>
#include <string>

namespace tessera
{
/// A symmetric matrix and its unknowns.
struct KeyedMatrix
{
  std::vector<Key> keys;
  dense::Matrix matrix;
};

/// The matrices of one rank's cells and faces, on unconstrained unknowns, until they are summed
/// into subdomains.
class CellStore
{
public:
  struct Cell
  {
    /// Where the entry (i, j) is in `values`.
    static std::size_t place(std::size_t i, std::size_t j)
    {
      return std::max(i, j) * (std::max(i, j) + 1) / 2 + std::min(i, j);
    }

    double operator()(std::size_t i, std::size_t j) const { return values[place(i, j)]; }

    /// The matrix has the first `size` keys. The others have prescribed values, and tell only who
    /// the cell's neighbours are.
    const Key *keys;
    /// The lower triangle, row by row.
    double *values;
    unsigned size, n_keys : 31;
    /// Whether the caller has left out the unknowns with prescribed values, so that the cell may
    /// look like a part of its neighbour.
    bool lacks_keys : 1;
  };

  /// Stores C^T K C, for the matrix K and the terms C of Engine::add(). Returns false if K is not
  /// symmetric or not finite, which check() will report too.
  bool add(std::size_t n, const double *entries, const std::vector<internal::Engine::Term> &terms);
  void replace(std::size_t c, const dense::Matrix &matrix);
  /// If two cells have the same keys, adds the second to the first and empties it.
  bool merge(std::size_t first, std::size_t second);

  std::size_t size() const { return cells.size(); }
  const Cell &operator[](std::size_t c) const { return cells[c]; }
  KeyedMatrix keyed(std::size_t c) const;
  std::size_t memory() const { return arena->memory() + dense::memory_of(cells); }

  /// Throws std::invalid_argument if add() was given something wrong for a matrix of this size.
  void check(std::uint64_t n_rows) const;

  /// Whether a cell has several unknowns, and none of them is prescribed.
  bool is_free(std::size_t c) const
  {
    return cells[c].size > 1 && cells[c].size == cells[c].n_keys && !cells[c].lacks_keys;
  }

  /// The number of a free cell's functions without energy: 1 in a scalar problem, and 3 or 6 in
  /// elasticity. A single one may be inexact or missing, as with a mass term. The result is 0 for
  /// a DG method's face, which is indefinite, and if several functions have little energy but some.
  unsigned n_modes(std::size_t c) const;
  /// The most frequent n_modes() in a sample of the free cells, or nothing if it has none.
  std::optional<unsigned> n_modes() const;

  /// The sum of some cells and of other matrices.
  Subdomain sum(const std::vector<unsigned> &members, const std::vector<KeyedMatrix> &others) const;

private:
  /// Starts a cell with `keys`, and returns the room for its values.
  double *append(unsigned size, bool lacks_keys);

  std::vector<Cell> cells;
  std::unique_ptr<dense::Arena> arena = std::make_unique<dense::Arena>();
  /// What is left of the last piece of the arena.
  double *room = nullptr;
  std::size_t room_size = 0;
  std::uint64_t largest_key = 0;
  std::string error;

  /// Workspace of add(). The terms' indices are places in `keys`.
  std::vector<Key> keys;
  std::vector<internal::Engine::Term> free_terms;
};
} // namespace tessera
