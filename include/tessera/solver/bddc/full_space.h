#pragma once

#include "tessera/solver/preconditioner.h"

namespace tessera
{
/// BDDC on all unknowns. PCG iterates on the interface alone. Its residual there is that of the
/// whole system, as the interior equations are solved exactly.
class FullSpace : public Preconditioner
{
public:
  FullSpace(const SetUp &from, const substructuring::Options &options)
      : Preconditioner(from.system), interface(from.interface),
        bddc(interface, system.subdomains, options,
             from.is_reused ? nullptr : system.start.residual.data())
  {
  }

  /// See PreconditionerInfo::memory.
  static double memory(const SolverContext &context, double n_cells);

  const parallel::Ranges &range() const override { return interface.interface_range(); }
  void vmult(double *out, const double *in) const override { bddc.precondition(in, out); }
  void multiply(double *out, const double *in) const override { bddc.multiply(in, out); }
  std::vector<double> restricted(const std::vector<double> &local) const override;
  double condense(std::vector<double> &local, std::vector<double> &rhs) const override;
  void extend(const std::vector<double> &solution, std::vector<double> &local) const override;
  std::vector<std::uint64_t> coarse_sizes() const override { return bddc.coarse_sizes(); }
  const substructuring::Bddc *on_interface() const override { return &bddc; }

private:
  const substructuring::Interface &interface;
  substructuring::Bddc bddc;
};
} // namespace tessera
