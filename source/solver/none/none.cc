#include "tessera/solver/on_whole_system.h"

namespace tessera
{
namespace
{
class Identity : public OnWholeSystem
{
public:
  explicit Identity(const SetUp &from) : OnWholeSystem(from), limit(smallest_diagonal()) {}

  void vmult(double *out, const double *in) const override
  {
    std::copy_n(in, range().local_size(), out);
  }

  /// PCG may not see the eigenvalues of soft parts until long after those of stiff ones.
  double eigenvalue_limit() const override { return limit; }

private:
  double limit;
};

PreconditionerChoice choose_none(const SolverContext & /*context*/,
                                 const Discretization & /*discretization*/)
{
  return {[](const SetUp &from) { return std::make_unique<Identity>(from); }};
}
} // namespace

PreconditionerInfo no_preconditioner()
{
  return {"none", "plain conjugate gradients", "none", choose_none};
}
} // namespace tessera
