#pragma once

#include "tessera/algebra/box_order.h"

#include <cstdint>
#include <functional>
#include <string>

namespace tessera::substructuring
{
/// How the sharers' values on a class are averaged: u = sum_i D_i u_i.
enum class Scaling
{
  multiplicity,
  /// In proportion to Subdomain::weights.
  weights,
  /// In proportion to the diagonal entries.
  stiffness,
  /// D_i = (sum_j S_j)^-1 S_i, with the class's blocks of the local Schur complements.
  deluxe
};

/// How levels are added, unless their number is given.
struct Coarsening
{
  /// A level with at most this many unknowns is the last.
  std::uint64_t largest_last_level = ~std::uint64_t{0};
  /// A subdomain of the next level gets as many subdomains of this one as have this many coarse
  /// unknowns together, within the two limits.
  double unknowns_per_parent = 0, fewest_children = 2, most_children = 2;
  /// Where even the fewest children have more, a level is also the last if it comes from at most so
  /// many subdomains. Both ways cost the cube of a subdomain's coarse unknowns, so only the number
  /// of subdomains decides between them.
  std::uint64_t most_dense_subdomains = 0;
};

struct Options
{
  /// Tells edges from vertices: in 2D every class with more than two sharers is a vertex, in 3D
  /// only those with one unknown.
  unsigned dimension = 2;
  Scaling scaling = Scaling::deluxe;
  /// Primal constraints: each unknown of a vertex, and means over edges and faces.
  bool vertices = true, edges = true, faces = true;
  /// Modes that averaging would amplify by more than this become primal; 0 for none.
  double threshold = 0;
  /// The same on coarser levels, which always have deluxe scaling.
  double coarse_threshold = 0;
  /// The number of levels, counting the finest, or 0 to add levels until the last is small.
  unsigned levels = 0;
  Coarsening coarsening;
  /// Whether the whole matrix may have a kernel. The result then amplifies that by one over the
  /// rounding errors.
  bool may_be_singular = false;
  /// Whether the factors serve FetiDp. It needs S~^-1 itself, and so two levels, no prescribed
  /// coarse basis, and constraints that leave no subdomain a kernel.
  bool is_dual = false;
  /// Whether to fill Constraints::spectrum.
  bool keeps_eigenvalues = false;
  /// Subdomain ids number the boxes of this grid in BoxOrder. Subdomains along a curve form a grid
  /// with one row. Regions of the grid are the subdomains of the next level.
  BoxOrder::Index grid{1, 1, 1};
  /// Told of each phase of the set-up as it starts. May be empty.
  std::function<void(const std::string &)> progress;

  void announce(const std::string &phase) const
  {
    if (progress)
      progress(phase);
  }
};
} // namespace tessera::substructuring
