#pragma once

#include "tessera/algebra/lanczos.h"

namespace tessera
{
/// Collective. All eigenvalues of the preconditioned matrix, in increasing order. The first rank
/// holds both operators as dense matrices, and uses so many @p threads. Throws
/// parallel::SharedFailure.
std::vector<double> all_eigenvalues(const PreconditionedOperator &system, unsigned threads);
} // namespace tessera
