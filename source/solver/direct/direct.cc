#include "tessera/solver/memory.h"
#include "tessera/solver/on_whole_system.h"
#include "tessera/substructuring/coarse/direct_solver.h"
#include "tessera/support/dense/blas_threads.h"

namespace tessera
{
namespace
{
class Direct : public OnWholeSystem
{
public:
  explicit Direct(const SetUp &from)
      : OnWholeSystem(from), solver(system.communicator, system.subdomains)
  {
  }

  void vmult(double *out, const double *in) const override { copies.apply(solver, in, out); }

private:
  substructuring::DirectSolver solver;
};

std::unique_ptr<Preconditioner> set_up(const SetUp &from)
{
  const dense::BlasThreads threads(from.threads);
  return std::make_unique<Direct>(from);
}

PreconditionerChoice choose_direct(const SolverContext & /*context*/,
                                   const Discretization & /*discretization*/)
{
  return {set_up};
}

double direct_memory(const SolverContext &context, double n_cells)
{
  return 8 * factor_entries(context.model, n_cells / context.model.mesh_builder.cells_per_cube());
}
} // namespace

PreconditionerInfo direct_preconditioner()
{
  return {"direct", "a sparse factorization", "CHOLMOD", choose_direct, direct_memory};
}
} // namespace tessera
