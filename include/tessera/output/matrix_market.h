#pragma once

#include "tessera/solver/load.h"
#include "tessera/substructuring/interface.h"

#include <string>

namespace tessera
{
/// Collective. This rank's part of a Matrix Market file: of the matrix, and of the right-hand side
/// with the Dirichlet data as they were given.
std::string matrix_file(const System &system, const substructuring::Interface &interface);
std::string rhs_file(const System &system, const Load &load,
                     const substructuring::Interface &interface);
/// The same for a local solution, whose entries have these @p numbers among the @p rows.
std::string solution_file(MPI_Comm communicator, const parallel::Ranges &rows,
                          const std::vector<std::uint64_t> &numbers,
                          const std::vector<double> &local);

/// The whole file of one matrix.
std::string matrix_file(const SparseMatrix &matrix);
} // namespace tessera
