#pragma once

#include "tessera/substructuring/bddc.h"
#include "tessera/substructuring/feti_dp.h"
#include "tessera/substructuring/preconditioner.h"

namespace tessera::substructuring
{
/// BDDC on all unknowns. PCG iterates on the interface alone. Its residual there is that of the
/// whole system, as the interior equations are solved exactly. With Options::is_dual, PCG solves
/// the interface problem through the multipliers of FETI-DP.
class FullSpace : public Preconditioner
{
public:
  /// Bddc explains the arguments.
  FullSpace(const SubdomainSystem &system, const Interface &interface, const Options &options,
            const double *only_load)
      : Preconditioner(system), interface(interface),
        bddc(interface, system.subdomains, options, only_load)
  {
    if (options.is_dual)
      feti_dp.emplace(bddc);
  }

  const parallel::Ranges &range() const override { return interface.interface_range(); }
  void vmult(double *out, const double *in) const override { vmult_block({out}, {in}); }
  void multiply(double *out, const double *in) const override { multiply_block({out}, {in}); }
  void vmult_block(const Block &out, const ConstBlock &in) const override
  {
    bddc.precondition(in, out);
  }
  void multiply_block(const Block &out, const ConstBlock &in) const override
  {
    bddc.multiply(in, out);
  }

  std::vector<double> restricted(const double *local) const override
  {
    return interface.assembled_on_interface(local);
  }

  std::vector<double> condense(const Block &locals, const Block &rhs) const override
  {
    return parallel::sum(system.communicator, bddc.condense(locals, rhs));
  }

  void extend(const ConstBlock &solutions, const Block &locals) const override
  {
    bddc.extend(solutions, locals);
  }

  void solve(double *local) const override { bddc.solve(local); }
  void solve_block(const Block &locals) const override { bddc.solve_block(locals); }
  std::vector<std::uint64_t> coarse_sizes() const override { return bddc.coarse_sizes(); }
  std::size_t memory() const override { return bddc.memory(); }
  const Bddc *on_interface() const override { return &bddc; }
  const FetiDp *dual() const override { return feti_dp ? &*feti_dp : nullptr; }

private:
  const Interface &interface;
  Bddc bddc;
  std::optional<FetiDp> feti_dp;
};
} // namespace tessera::substructuring
