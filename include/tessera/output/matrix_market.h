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
} // namespace tessera
