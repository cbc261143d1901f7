#pragma once

#include "tessera/algebra/scatter.h"
#include "tessera/solver/preconditioner.h"

namespace tessera
{
/// A preconditioner with which PCG iterates on all unknowns.
class OnWholeSystem : public Preconditioner
{
public:
  /// @p numbers names an entry of @p range for each entry of a local vector.
  OnWholeSystem(const System &system, const parallel::Ranges &range,
                const std::vector<std::uint64_t> &numbers);
  /// In the numbering of Interface::full_range().
  explicit OnWholeSystem(const SetUp &from);

  const parallel::Ranges &range() const final { return unknowns; }
  void multiply(double *out, const double *in) const override;
  std::vector<double> restricted(const std::vector<double> &local) const final;
  void extend(const std::vector<double> &solution, std::vector<double> &local) const final;

protected:
  /// Collective. The smallest diagonal entry of the matrix.
  double smallest_diagonal() const;

  const KeyedSolver copies;

private:
  parallel::Ranges unknowns;
  std::vector<std::size_t> offsets;
  mutable std::vector<double> local_in, local_out;
};
} // namespace tessera
