#pragma once

#include "tessera/strategy/subdomains.h"

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace dealii
{
class ParameterHandler;
}

namespace tessera
{
/// The `Mesh` subsection. Arrays have three entries; in 2D the third is ignored.
struct MeshSettings
{
  enum class Source
  {
    box,
    /// The box without the quarter (2D) or eighth (3D) at its upper corner.
    l_shape,
    file,
    reservoir
  };

  enum class Diagonals
  {
    rising,
    /// Turned to run through each interior cross point of the box subdomains.
    through_cross_points,
    /// Turned to run through every corner of every box subdomain.
    through_corners
  };

  Source source = Source::box;
  std::string file;
  double minimum_permeability = 0;
  /// `Permeability axes = cells`.
  bool permeability_follows_cells = false;
  std::array<double, 3> origin{0, 0, 0};
  std::array<double, 3> size{1, 1, 1};
  std::array<unsigned, 3> cells{16, 16, 16};
  /// `Cell shape` of a box or an L-shape; a file's cells are taken as they are.
  bool simplices = false;
  Diagonals diagonals = Diagonals::rising;
  unsigned global_refinements = 0;
  std::string refine_where;
  unsigned local_refinements = 0;
  unsigned adaptive_cycles = 0;
  /// Each cycle refines the cells that hold this share of the squared error estimate, and coarsens
  /// those that hold `coarsen_fraction` of it.
  double refine_fraction = 0.5;
  double coarsen_fraction = 0.001;

  /// @p dimension is looked up when a value is read.
  void declare_parameters(dealii::ParameterHandler &prm, const unsigned &dimension);
};

/// The `Decomposition` subsection.
struct DecompositionSettings
{
  using Partition = strategy::Partitioner;

  /// Empty for auto.
  std::optional<Partition> partition;
  std::string file;
  /// Empty for auto, one count, or one count of boxes for each direction.
  std::vector<unsigned> subdomains;
  /// Cells along a side of the subdomains of the two colours; the first colour is at the origin.
  std::optional<std::array<unsigned, 2>> cells_per_subdomain;

  /// Whether the user says which subdomain each cell is in.
  bool is_given() const { return partition >= Partition::file; }

  /// @p dimension is looked up when a value is read.
  void declare_parameters(dealii::ParameterHandler &prm, const unsigned &dimension);
};
} // namespace tessera
