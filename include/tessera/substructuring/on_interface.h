#pragma once

#include "tessera/substructuring/condensation.h"
#include "tessera/substructuring/preconditioner.h"

namespace tessera::substructuring
{
/// A preconditioner with which PCG iterates on the interface alone. Its residual there is that of
/// the whole system, as the interior equations are solved exactly.
///
/// @tparam Solver is Bddc or Dissection.
template <typename Solver>
class OnInterface : public Preconditioner
{
public:
  /// Condensation explains the arguments.
  OnInterface(const SubdomainSystem &system, const Interface &interface, const Options &options,
              const double *only_load)
      : Preconditioner(system), solver(interface, system.subdomains, options, only_load)
  {
  }

  const parallel::Ranges &range() const final { return solver.interface.interface_range(); }
  void vmult(double *out, const double *in) const final { vmult_block({out}, {in}); }
  void multiply(double *out, const double *in) const final { multiply_block({out}, {in}); }
  void vmult_block(const Block &out, const ConstBlock &in) const final
  {
    solver.precondition(in, out);
  }
  void multiply_block(const Block &out, const ConstBlock &in) const final
  {
    solver.multiply(in, out);
  }
  bool takes_blocks() const final { return dual() == nullptr; }

  std::vector<double> restricted(const double *local) const final
  {
    return solver.interface.assembled_on_interface(local);
  }

  std::vector<double> condense(const Block &locals, const Block &rhs) const final
  {
    return parallel::sum(system.communicator, solver.condense(locals, rhs));
  }

  void extend(const ConstBlock &solutions, const Block &locals) const final
  {
    solver.extend(solutions, locals);
  }

  void solve(double *local) const final { solve_block({local}); }
  void solve_block(const Block &locals) const final { solver.solve_block(locals); }
  std::vector<std::uint64_t> coarse_sizes() const final { return solver.coarse_sizes(); }
  std::size_t memory() const final { return solver.memory(); }

protected:
  Solver solver;
};
} // namespace tessera::substructuring
