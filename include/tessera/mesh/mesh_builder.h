#pragma once

#include "tessera/mesh/forest.h"
#include "tessera/mesh/given_partition.h"
#include "tessera/mesh/partition.h"
#include "tessera/mesh/reservoir/coarse_model.h"
#include "tessera/mesh/reservoir/means.h"
#include "tessera/mesh/reservoir/needs.h"

#include <functional>

namespace tessera
{
struct Reservoir;

/// What a method asks of the mesh.
struct MeshNeeds
{
  /// Whether simplices must be split.
  bool tensor_cells;
  /// Whether box subdomains must share no vertices.
  bool seams;
  /// Whether a grid of cells and faces will do for a uniform box, and for a file of simplices.
  bool takes_plain_grid;

  /// Whether opposite sides are joined, which only a plain grid and a reservoir can be.
  bool periodic;
  /// What is wanted of a reservoir beyond its cells.
  ReservoirNeeds reservoir = {};
  /// Whether the cells must be straight between their corners.
  bool straight_cells = false;
};

/// Turns the `Mesh` subsection into a Mesh: a forest wherever p4est can hold the cells.
class MeshBuilder
{
public:
  using Predicate = std::function<bool(const Geometry &)>;

  /// Describes the domain, reading a file if there is one. Not collective. Throws InputError.
  MeshBuilder(unsigned dimension, const MeshSettings &settings,
              const DecompositionSettings &decomposition, const MeshNeeds &needs);

  const Domain &domain() const { return description; }
  /// What the user should be told, in full sentences.
  const std::vector<std::string> &notes() const { return remarks; }
  const std::vector<std::string> &warnings() const { return doubts; }
  bool has_simplices() const { return simplices; }
  /// Whether a file has cells that deal.II cannot hold together.
  bool has_polyhedra() const { return polyhedra; }
  bool is_reservoir() const { return settings.source == MeshSettings::Source::reservoir; }
  const ReservoirMeans &reservoir_means() const { return means; }
  /// Empty without ReservoirNeeds::coarse_blocks.
  const std::optional<CoarseModel> &coarse_model() const { return blocks_of_reservoir; }

  /// The cells that fill a square or a cube.
  double cells_per_cube() const { return simplices ? (description.dimension == 2 ? 2 : 6) : 1; }
  bool is_locally_refined() const;
  /// Whether the cells are those of a box or an L-shape with no local refinement.
  bool is_uniform_grid() const
  {
    return !from_file() && !is_reservoir() && !splits && !is_locally_refined();
  }
  /// Whether they are that or a reservoir's, so that boxes of their indices can be subdomains.
  bool has_indices() const { return is_uniform_grid() || is_reservoir(); }
  bool is_in_hole(const Point<3> &p) const { return hole_at(p).has_value(); }
  /// The squares or cubes along each direction of a box after global refinement, or of a reservoir.
  Index3 grid_cells() const;
  /// The number of cells before local refinement. It is a double so that it cannot overflow.
  double base_cells() const;

  /// To be called before build(). The facets inside the domain whose label is @p cut become a
  /// boundary. Unless @p walls is empty, the two sides of those labels get vertices of their own
  /// too, which elements with unknowns at vertices need. Throws InputError.
  void cut_along(std::vector<bool> cut, const std::vector<bool> &walls);

  /// Collective. Builds the first mesh. Only a uniform grid and a reservoir look at @p plan. Cells
  /// whose centre is not @p active are left out; the predicate may be empty. @p check_size sees the
  /// number of cells that a refinement is about to give, and forecasts of the final number. It
  /// refuses one by throwing parallel::SharedFailure. A @p spare mesh is returned if it is the one
  /// that would be built; see Mesh::recipe.
  Mesh build(MPI_Comm communicator, const PartitionPlan &plan, const Predicate &refine_where,
             Forest::Predicate active, std::function<void(double)> check_size, Mesh spare);

  /// Collective. Adapts the forest by the marks of its owned cells.
  Mesh adapt(const std::vector<int> &marks);

  /// Empty unless DecompositionSettings::is_given().
  const std::optional<GivenPartition> &given_partition() const { return given; }

  /// Null unless the mesh is a uniform grid in box subdomains, which are then the blocks.
  const BoxGrid *box_grid() const { return grid ? &*grid : nullptr; }

private:
  bool from_file() const { return settings.source == MeshSettings::Source::file; }
  void check_digits();
  void read_cells(unsigned dimension);
  void note_curves();
  void choose_forest();
  Mesh finished(Mesh mesh) const;
  std::optional<unsigned> hole_at(const Point<3> &p, std::optional<unsigned> material = {}) const;
  std::vector<double> recipe_of(const PartitionPlan &plan) const;
  Mesh create_mesh(const PartitionPlan &plan, const Predicate &refine_where);
  Mesh distribute_cells();
  bool has_plain_simplices() const;
  unsigned levels_of_box() const;
  unsigned create_cells(const HoleFinder &holes);
  void grow_forest(unsigned base_level, const Predicate &refine_where);
  void adapt_forest(const std::vector<int> &marks);

  MeshSettings settings;
  MeshNeeds needs;
  std::optional<std::array<unsigned, 2>> block_cells;
  Index3 boxes{1, 1, 1};
  Domain description;
  std::vector<std::string> remarks, doubts;
  /// Whether the mesh has simplices, and whether those of the input are split into tensor cells.
  bool simplices = false, splits = false;
  bool is_forest = true, polyhedra = false;
  /// The cells of a file or a reservoir.
  std::size_t n_coarse_cells = 0;

  CoarseMesh coarse;
  std::shared_ptr<FileElements> elements;
  std::optional<GivenPartition> given;
  std::shared_ptr<const Reservoir> reservoir;
  ReservoirMeans means;
  std::optional<CoarseModel> blocks_of_reservoir;
  std::vector<bool> cut_labels;
  std::optional<BoxGrid> grid;
  std::unique_ptr<Forest> forest;
  MPI_Comm comm = MPI_COMM_SELF;
  Forest::Predicate is_active;
  std::function<void(double)> size_check;
};
} // namespace tessera
