#pragma once

#include "tessera/discretization/local_terms.h"

namespace tessera
{
/// What a cell gives to its subdomain's matrix.
struct CellMatrix
{
  /// An unknown that another subdomain may share, with its entry of Subdomain::weights.
  struct Shared
  {
    unsigned unknown;
    double weight;
  };

  void write(parallel::Buffer &buffer) const;
  void read(parallel::Buffer &buffer);

  LocalMatrix matrix;
  /// Of the storage; it has no unknowns in a steady problem.
  LocalMatrix mass;
  unsigned region = 0;
  /// Whether its first unknown is pinned; see assemble().
  bool is_pinned = false;
  std::vector<Shared> shared;
  /// In the cell's own numbering.
  std::vector<AverageTerm> averages;
};

/// Sums the cells' matrices of one subdomain after another, and reuses its storage.
class MatrixSum
{
public:
  /// Returns the subdomain's numbers of the cell's unknowns, as in System::cell_unknowns. They are
  /// valid until the next call.
  const unsigned *add(CellMatrix &cell);

  /// Makes the cells added since the last call subdomain @p s of @p system, apart from its id.
  void finish(System &system, std::size_t s, bool with_weights);

private:
  void pin(unsigned unknown, LocalMatrix &matrix);
  void eliminate_boundary_unknowns(const LocalMatrix &matrix, unsigned *unknowns);
  void add_entries(const LocalMatrix &matrix, const unsigned *unknowns);
  void tie_jumps(SparseMatrix &matrix);
  std::vector<double> row_sums() const;
  SparseMatrix finish_mass();

  KeyMap keys;
  MatrixBuilder builder;
  /// Rows and columns are entries of System::cell_unknowns until the number of unknowns is known.
  std::vector<std::tuple<unsigned, unsigned, double>> mass_entries;
  MatrixBuilder mass_builder;
  Elimination eliminated;
  unsigned n_cells = 0;
  std::vector<unsigned> cell_unknowns, region_of_unknown, region_of_value;
  std::vector<CellMatrix::Shared> shared;
  std::vector<AverageTerm> averages;
};
} // namespace tessera
