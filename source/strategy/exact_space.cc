#include "tessera/strategy/exact_space.h"

#include "tessera/strategy/tuning.h"
#include "tessera/substructuring/dissection/front_tree.h"

#include <cmath>

namespace tessera::strategy
{
namespace
{
using substructuring::FrontTree;

/// The operations of Cholesky's method on a dense matrix.
double operations_to_factor(double size)
{
  return std::pow(size, 3) / 3;
}

double operations_in(const FrontTree::Front &front)
{
  const auto size = static_cast<double>(front.rows.size());
  return operations_to_factor(size) - operations_to_factor(size - front.n_pivots);
}
} // namespace

bool exact_space_is_faster(const substructuring::Interface &interface)
{
  const MPI_Comm communicator = interface.communicator();
  const std::vector<std::size_t> &offsets = interface.offsets();
  double bddc = tuning::bddc_operations.per_unknown * static_cast<double>(offsets.back());
  for (std::size_t s = 0; s + 1 < offsets.size(); ++s)
    bddc += tuning::bddc_operations.per_cube * std::pow(interface.boundary(s).unknowns.size(), 3);
  bddc /= static_cast<double>(parallel::n_threads());

  const FrontTree tree(interface);
  const FrontTree::Front &top = tree.fronts.back();
  // One rank factors what the ranks share. At worst that is dense, and each row has two copies.
  const double n_shared =
      parallel::sum(communicator, static_cast<double>(top.rows.size() - top.n_pivots)) / 2;
  const double exact = tree.longest_path(operations_in) + operations_to_factor(n_shared);
  return parallel::maximum(communicator, exact) < parallel::maximum(communicator, bddc);
}
} // namespace tessera::strategy
