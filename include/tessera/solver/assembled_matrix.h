#pragma once

#include "tessera/substructuring/interface/interface.h"

#include <string>

namespace tessera
{
/// This rank's rows of the sum of all subdomain matrices, in the numbering of
/// Interface::full_range(), with both triangles.
struct AssembledMatrix
{
  /// Collective.
  AssembledMatrix(const substructuring::Interface &interface,
                  const std::vector<substructuring::Subdomain> &subdomains);

  /// Collective. This rank's part of a Matrix Market file.
  std::string matrix_market() const;

  MPI_Comm communicator;
  parallel::Ranges rows;
  std::vector<std::size_t> row_start;
  std::vector<unsigned> columns;
  std::vector<double> values;
};

/// This rank's part of a Matrix Market file of a vector.
std::string matrix_market(MPI_Comm communicator, const parallel::Ranges &rows,
                          const std::vector<double> &owned);
} // namespace tessera
