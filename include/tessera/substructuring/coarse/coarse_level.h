#pragma once

#include "tessera/substructuring/interface.h"
#include "tessera/substructuring/options.h"

#include <memory>

namespace tessera::substructuring
{
/// Collective. The solver for a sum of coarse matrices, one for each subdomain, with @p n_unknowns
/// keys from @p directory. It is a direct one on the last level. Otherwise blocks of the matrices
/// are merged into the subdomains of the next level and spread over the ranks, for BDDC. @p options
/// are those of the finer level.
std::unique_ptr<LocalVectorSolver> make_coarse_solver(MPI_Comm communicator,
                                                      const parallel::Ranges &directory,
                                                      const std::vector<Subdomain> &coarse,
                                                      std::uint64_t n_unknowns,
                                                      const Options &options);
} // namespace tessera::substructuring
