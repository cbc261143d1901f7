#include "tessera/solver/peers.h"

#include "tessera/substructuring/coarse/direct_solver.h"
#include "tessera/substructuring/on_whole_system.h"
#include "tessera/support/dense/blas_threads.h"

namespace tessera
{
namespace
{
class Direct : public OnWholeSystem
{
public:
  Direct(const SubdomainSystem &system, const substructuring::Interface &interface)
      : OnWholeSystem(system, interface), solver(system.communicator, system.subdomains)
  {
  }

  void vmult(double *out, const double *in) const override { copies.apply(solver, {in}, {out}); }

private:
  substructuring::DirectSolver solver;
};
} // namespace

std::unique_ptr<Preconditioner> set_up_direct(const SubdomainSystem &system,
                                              const substructuring::Interface &interface,
                                              unsigned threads)
{
  const dense::BlasThreads blas_threads(threads);
  return std::make_unique<Direct>(system, interface);
}
} // namespace tessera
