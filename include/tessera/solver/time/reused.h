#pragma once

#include "tessera/solver/system.h"
#include "tessera/substructuring/on_whole_system.h"

namespace tessera
{
/// Lets a preconditioner that was set up for one step length serve another. PCG then iterates on
/// the whole system with the new length. If the two lengths differ by a factor q, the condition
/// number grows by at most q.
class ReusedPreconditioner : public OnWholeSystem
{
public:
  /// Collective. All three must outlive this object. @p inner is for the system's own storage
  /// factor.
  ReusedPreconditioner(const System &system, const substructuring::Interface &interface,
                       const Preconditioner &inner)
      : OnWholeSystem(system, interface), whole(system), inner(inner)
  {
  }

  void vmult(double *out, const double *in) const override { copies.apply(inner, {in}, {out}); }
  void multiply(double *out, const double *in) const override;
  double eigenvalue_limit() const override
  {
    return inner.eigenvalue_limit() * std::min(1.0, factor / whole.storage_factor);
  }

  /// The storage factor of the matrix to solve with.
  double factor = 0;

private:
  const System &whole;
  const Preconditioner &inner;
  mutable std::vector<double> x, y;
};
} // namespace tessera
