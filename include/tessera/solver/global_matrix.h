#pragma once

#include "tessera/substructuring/interface.h"

#include <deal.II/lac/trilinos_sparse_matrix.h>

namespace tessera
{
/// Collective. Makes @p matrix the sum of the subdomains' matrices, with both triangles, in the
/// numbering of Interface::full_range().
void assemble_global_matrix(const substructuring::Interface &interface,
                            const std::vector<Subdomain> &subdomains,
                            dealii::TrilinosWrappers::SparseMatrix &matrix);
} // namespace tessera
