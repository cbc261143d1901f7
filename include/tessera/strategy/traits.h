#pragma once

#include "tessera/algebra/box_order.h"

#include <limits>
#include <string>

namespace tessera::strategy
{
/// What a client knows of its system beyond the matrices. The defaults are safe for one that knows
/// nothing.
struct Traits
{
  /// Where the unknowns lie.
  enum class Unknowns
  {
    /// Each belongs to one face, so two subdomains share it at most.
    on_faces,
    /// Each belongs to one cell, and the jumps between cells are penalized.
    in_cells,
    elsewhere
  };

  unsigned dimension = 3;
  Unknowns unknowns = Unknowns::elsewhere;
  /// For each cell, and for each facet of an interface.
  double unknowns_per_cell = 1, unknowns_per_facet = 1;
  /// Whether the penalty on a jump is in proportion to the softer side.
  bool has_harmonic_weights = false;
  /// Whether the faces of a flat cell are coupled as strongly as those of a cube.
  bool couples_across_layers = false;
  bool may_be_singular = false;
  /// Whether some unknowns lie nowhere, and tie cells of any subdomains together, as the head of a
  /// well does.
  bool has_hubs = false;

  /// The cells, and how many of them fill a square or a cube.
  double n_cells = 0, cells_per_cube = 1;
  /// Whether all cells are equal and meet face to face.
  bool is_uniform_grid = false;
  bool has_inactive_cells = false;

  // The rest is known only once there are subdomains.

  /// See substructuring::Options::grid.
  BoxOrder::Index grid{1, 1, 1};
  /// Whether the subdomains are boxes of a uniform grid.
  bool has_boxes = false;
  /// The largest ratio of the coefficient's eigenvalues within a subdomain.
  double contrast = std::numeric_limits<double>::infinity();
  /// Whether some cell is warped, or flatter than tuning::largest_mild_aspect.
  bool has_misshapen_cells = false;
  /// The mean of M_ii (M^-1)_ii over the cells and the directions, where M is the coefficient on
  /// the reference cell. It is 1 if two-point fluxes are consistent, and grows with anisotropy that
  /// is oblique to the cells.
  double skewness = 1;
};

/// One decision, for the log.
struct Choice
{
  std::string name, value;
  /// Empty if the user gave the value.
  std::string reason = {};
};
} // namespace tessera::strategy
