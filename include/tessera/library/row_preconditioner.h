#pragma once

#include "tessera/library/cell_store.h"
#include "tessera/substructuring/bddc.h"
#include "tessera/substructuring/interface/scatter.h"

namespace tessera
{
/// BDDC on vectors that are distributed by ranges of rows, where a row's number is its key.
class RowPreconditioner
{
public:
  /// Collective. @p diagonal holds this rank's rows of the matrix. Rows that no cell has, such as
  /// those of constrained unknowns, are divided by it. Throws parallel::SharedFailure, also if the
  /// cells do not sum to that diagonal.
  RowPreconditioner(MPI_Comm communicator, const CellStore &cells,
                    const std::vector<double> &diagonal, unsigned cells_per_subdomain,
                    substructuring::Options options);

  /// Collective.
  void apply(const double *in, double *out) const;

  std::size_t n_rows() const { return jacobi.size(); }
  std::uint64_t n_subdomains() const { return subdomain_count; }
  std::vector<std::uint64_t> coarse_sizes() const { return bddc->coarse_sizes(); }

private:
  std::uint64_t subdomain_count = 0;
  std::optional<substructuring::Interface> interface;
  std::optional<substructuring::Bddc> bddc;
  std::optional<substructuring::KeyedSolver> on_rows;
  /// One over the diagonal for rows that no subdomain has, else zero.
  std::vector<double> jacobi;
  mutable std::vector<double> from_cells;
};
} // namespace tessera
