#pragma once

#include "tessera/mesh/mesh.h"
#include "tessera/support/parallel/threads.h"

#include <atomic>
#include <limits>

/// What the rules for `auto` use to judge a mesh and its coefficient.
namespace tessera
{
/// Gershgorin's bounds on the eigenvalues of all the tensors that were included.
class EigenvalueBounds
{
public:
  void include(const Tensor &tensor, unsigned dimension)
  {
    for (unsigned d = 0; d < dimension; ++d)
    {
      const Point &row = tensor[d];
      const double radius = std::abs(row[(d + 1) % 3]) + std::abs(row[(d + 2) % 3]);
      largest = std::max(largest, row[d] + radius);
      smallest = std::min(smallest, row[d] - radius);
    }
  }

  bool span_more_than(double factor) const { return largest > factor * smallest; }

private:
  double largest = 0;
  double smallest = std::numeric_limits<double>::infinity();
};

/// Collective. Whether @p test, which several threads call, holds for a subdomain of any rank.
inline bool any_patch(const Mesh &mesh, const std::function<bool(const Mesh::Patch &)> &test)
{
  std::atomic<bool> found = false;
  parallel::for_each(mesh.patches().size(),
                     [&](std::size_t p)
                     {
                       if (!found && test(mesh.patches()[p]))
                         found = true;
                     });
  return parallel::any(mesh.communicator(), found);
}
} // namespace tessera
