#include "tessera/solver/split/split.h"

namespace tessera
{
SplitPreconditioner::SplitPreconditioner(MPI_Comm communicator,
                                         substructuring::Subspace continuous_space,
                                         substructuring::Subspace jump_space,
                                         std::size_t local_size, const parallel::Ranges &directory,
                                         const substructuring::Options &options)
    : continuous(std::move(continuous_space)),
      interface(communicator, continuous.subdomains(), directory),
      bddc(interface, continuous.subdomains(), options), jumps(std::move(jump_space)),
      jump_solver(communicator, jumps.subdomains()), local_size(local_size),
      continuous_part(continuous.local_size()), jump_part(jumps.local_size())
{
}

void SplitPreconditioner::solve(double *local) const
{
  continuous.restrict_rhs(local, continuous_part.data());
  jumps.restrict_rhs(local, jump_part.data());
  bddc.solve(continuous_part.data());
  jump_solver.solve(jump_part.data());
  std::fill_n(local, local_size, 0.0);
  continuous.add_correction(continuous_part.data(), local);
  jumps.add_correction(jump_part.data(), local);
}
} // namespace tessera
