#pragma once

#include "tessera/application/solver/preconditioners.h"

namespace tessera
{
/// For PreconditionerInfo::memory.
double full_space_memory(const SolverContext &context, double n_cells);
double exact_space_memory(const SolverContext &context, double n_cells);
double direct_memory(const SolverContext &context, double n_cells);

/// Collective. Whether require_feasible_size() would be content with the memory.
bool fits_in_memory(const SolverContext &context, double n_cells, MPI_Comm communicator,
                    decltype(PreconditionerInfo::memory) memory);

/// Collective. Throws parallel::SharedFailure, with the estimate, if the system on @p n_cells cells
/// and a preconditioner with this PreconditionerInfo::memory cannot fit in the machines' memory or
/// in 32-bit indices. The estimate is on the low side, so that nothing is refused that would run.
/// Only the @p active_share of the cells will stay in the mesh.
void require_feasible_size(const SolverContext &context, double n_cells, MPI_Comm communicator,
                           decltype(PreconditionerInfo::memory) memory, double active_share = 1);
} // namespace tessera
