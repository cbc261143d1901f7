#pragma once

#include "tessera/discretization/hints.h"
#include "tessera/discretization/method.h"

namespace tessera
{
/// Collective. The matrix, and the load that the problem has now. They are computed in one pass,
/// because they share the values of a cell's shape functions. Throws parallel::SharedFailure if the
/// data cannot be evaluated.
///
/// In each floating region one unknown is *pinned*: coupled to a Dirichlet value of zero. That
/// makes the matrix definite, and does not change the solution of a balanced problem; see
/// balance_loads().
std::pair<System, Load> assemble(const Method &method, const ProblemOnMesh &data,
                                 const AssemblyHints &hints);

/// Collective. A further load for @p system, after the source or the boundary values have changed.
/// The Dirichlet sides must be the same.
Load assemble_load(const Method &method, const ProblemOnMesh &data, const System &system);

/// Gives the values of a function at the points of Method::cell_values() of an owned cell, on any
/// thread.
using CellFunction = std::function<std::vector<double>(unsigned)>;

/// Collective. (s g, v) for a @p function g, in the rows of System::offsets_with_values().
std::vector<double> assemble_stored_mass(const Method &method, const ProblemOnMesh &data,
                                         const System &system, const CellFunction &function);
} // namespace tessera
