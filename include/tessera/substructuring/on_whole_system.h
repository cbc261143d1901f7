#pragma once

#include "tessera/algebra/scatter.h"
#include "tessera/substructuring/interface.h"
#include "tessera/substructuring/preconditioner.h"

namespace tessera
{
/// A preconditioner with which PCG iterates on all unknowns.
class OnWholeSystem : public Preconditioner
{
public:
  /// @p numbers names an entry of @p range for each entry of a local vector.
  OnWholeSystem(const SubdomainSystem &system, const parallel::Ranges &range,
                const std::vector<std::uint64_t> &numbers);
  /// In the numbering of Interface::full_range().
  OnWholeSystem(const SubdomainSystem &system, const substructuring::Interface &interface)
      : OnWholeSystem(system, interface.full_range(), interface.global_numbers())
  {
  }

  const parallel::Ranges &range() const final { return unknowns; }
  void multiply(double *out, const double *in) const override;
  std::vector<double> restricted(const double *local) const final;
  std::vector<double> condense(const Block &locals, const Block &rhs) const final;
  void extend(const ConstBlock &solutions, const Block &locals) const final;

protected:
  /// Collective. The smallest diagonal entry of the matrix.
  double smallest_diagonal() const;
  /// Collective. This rank's entries of the near-null vector.
  std::vector<double> near_null_vector() const;

  const KeyedSolver copies;
  /// See local_offsets().
  const std::vector<std::size_t> offsets;

private:
  parallel::Ranges unknowns;
  mutable std::vector<double> local_in, local_out;
};
} // namespace tessera
