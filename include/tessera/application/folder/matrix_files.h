#pragma once

#include "tessera/algebra/sparse_matrix.h"

#include <string>

/// The readers of Matrix Market files. They take real or integer entries, as coordinates or as an
/// array, and sum entries that are given twice. They throw InputError with the file and the line.
namespace tessera
{
/// A symmetric matrix with so many rows. @p reason completes "but ..." if it has another number.
SparseMatrix read_symmetric_matrix(const std::string &path, unsigned size,
                                   const std::string &reason);

/// A matrix of one column, or of one row.
std::vector<double> read_vector(const std::string &path);
} // namespace tessera
