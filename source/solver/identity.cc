#include "tessera/solver/peers.h"

#include "tessera/substructuring/on_whole_system.h"

namespace tessera
{
namespace
{
class Identity : public OnWholeSystem
{
public:
  Identity(const SubdomainSystem &system, const substructuring::Interface &interface)
      : OnWholeSystem(system, interface), limit(smallest_diagonal())
  {
  }

  void vmult(double *out, const double *in) const override
  {
    std::copy_n(in, range().local_size(), out);
  }

  /// PCG may not see the eigenvalues of soft parts until long after those of stiff ones.
  double eigenvalue_limit() const override { return limit; }

private:
  double limit;
};
} // namespace

std::unique_ptr<Preconditioner> set_up_identity(const SubdomainSystem &system,
                                                const substructuring::Interface &interface)
{
  return std::make_unique<Identity>(system, interface);
}
} // namespace tessera
