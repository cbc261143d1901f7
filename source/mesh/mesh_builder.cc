#include "tessera/mesh/mesh_builder.h"

#include "tessera/mesh/distributed.h"
#include "tessera/mesh/polyhedral_mesh.h"
#include "tessera/mesh/refinement_forecast.h"
#include "tessera/mesh/reservoir/reservoir.h"
#include "tessera/mesh/touching_cells.h"
#include "tessera/support/errors.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/text.h"

#include <algorithm>

namespace tessera
{
MeshBuilder::MeshBuilder(unsigned dimension, const MeshSettings &settings,
                         const DecompositionSettings &decomposition, const MeshNeeds &needs)
    : settings(settings), needs(needs), block_cells(decomposition.cells_per_subdomain),
      description(box_domain(dimension, settings)), simplices(settings.simplices)
{
  this->needs.seams = needs.seams || block_cells;
  if (decomposition.subdomains.size() == dimension)
    std::copy_n(decomposition.subdomains.begin(), dimension, boxes.begin());
  if (is_reservoir())
  {
    reservoir = std::make_shared<Reservoir>(settings, needs.reservoir, needs.periodic);
    if (needs.reservoir.coarse_blocks)
      blocks_of_reservoir.emplace(*reservoir);
    description = reservoir->domain;
    remarks = reservoir->notes;
    doubts = reservoir->warnings;
    this->settings.cells = reservoir->shapes.n;
    n_coarse_cells = reservoir->n_active;
    means = reservoir->means;
  }
  else
    read_cells(dimension);
  if (decomposition.is_given())
    given.emplace(decomposition, this->settings, description, elements.get());
}

void MeshBuilder::read_cells(unsigned dimension)
{
  if (!from_file())
    check_digits();
  else
  {
    coarse = read_gmsh(settings.file, dimension);
    description = coarse.domain;
    remarks = coarse.notes;
    simplices = std::any_of(coarse.cells.begin(), coarse.cells.end(),
                            [](const auto &cell) { return cell.shape.is_simplex(); });
    polyhedra = std::any_of(coarse.cells.begin(), coarse.cells.end(),
                            [&](const auto &cell) {
                              return cell.is_degenerate() ||
                                     (dimension == 3 && cell.shape != coarse.cells[0].shape);
                            });
    elements = coarse.elements;
    note_curves();
  }

  splits = simplices && !polyhedra && (needs.tensor_cells || is_locally_refined());
  if (splits)
  {
    simplices = false;
    coarse = split_into_tensor_cells(coarse);
    remarks.push_back(std::string("The cells are split into ") +
                      (dimension == 2 ? "quadrilaterals" : "hexahedra") + ", which " +
                      (needs.tensor_cells ? "the method needs." : "local refinement needs."));
  }
  n_coarse_cells = coarse.cells.size();
  choose_forest();
}

void MeshBuilder::note_curves()
{
  elements->keeps_bulges = !needs.straight_cells;
  if (polyhedra && elements->order > 1)
  {
    elements->curved.clear();
    remarks.emplace_back("The mesh has cells of second or higher order. Only their corners are "
                         "used, so curved sides become straight.");
  }
  if (elements->curved.empty())
    return;
  remarks.push_back("The mesh is of order " + std::to_string(elements->order) + ", with " +
                    counted(elements->curved.size(), "curved cell") + ". " +
                    (needs.straight_cells
                         ? "This method takes each cell as straight between its corners, and "
                           "refinement puts new corners on the curves."
                         : "The method and the refinement follow the curves."));
  if (!elements->flattened.empty())
    doubts.push_back("the curves of Mesh/File turn " + counted(elements->flattened.size(), "cell") +
                     " over, the first at " +
                     to_text(elements->flattened[0], description.dimension) +
                     ". They are flattened there, which costs accuracy. Mesh it again with "
                     "Mesh.HighOrderOptimize = 1.");
}

void MeshBuilder::cut_along(std::vector<bool> cut, const std::vector<bool> &walls)
{
  cut_labels = std::move(cut);
  if (walls.empty())
    return;
  split_vertices(coarse, walls);
  choose_forest();
}

void MeshBuilder::choose_forest()
{
  is_forest = !simplices && !polyhedra && !needs.seams && separate_touching_cells(coarse);
  // Polyhedra and seams cannot be refined either, but the method is then what must change.
  require(is_forest || polyhedra || needs.seams || !is_locally_refined(),
          "Mesh/File has cells that touch only in an edge, which p4est cannot refine. Use "
          "Mesh/Global refinements alone, or mesh the geometry without such contacts.");
}

/// Far from zero, neighbouring vertices have the same coordinates but for the last digits.
void MeshBuilder::check_digits()
{
  constexpr double rounding = std::numeric_limits<double>::epsilon();
  for (unsigned d = 0; d < description.dimension; ++d)
  {
    const double n_cells = block_cells
                               ? 1.0 * boxes[d] * std::max((*block_cells)[0], (*block_cells)[1])
                               : settings.cells[d];
    const double width =
        std::ldexp(settings.size[d] / n_cells, -static_cast<int>(settings.global_refinements));
    const double error = rounding * std::abs(settings.origin[d]) / width;
    const std::string cause = "Mesh/Origin is " + to_text(settings.origin[d]) + " along " +
                              "xyz"[d] + ", where rounding leaves cells of the width " +
                              to_text(width, 3);
    const std::string remedy = " Move the origin towards 0.";
    require(error < 1, cause + " no width at all." + remedy);
    if (error > 1e-5)
      doubts.push_back(cause + " fewer than five digits of it." + remedy);
  }
}

bool MeshBuilder::is_locally_refined() const
{
  return settings.local_refinements > 0 || settings.adaptive_cycles > 0;
}

Index3 MeshBuilder::grid_cells() const
{
  Index3 cells{1, 1, 1};
  for (unsigned d = 0; d < description.dimension; ++d)
    cells[d] = settings.cells[d] << settings.global_refinements;
  return cells;
}

double MeshBuilder::base_cells() const
{
  const unsigned dimension = description.dimension;
  auto cells = static_cast<double>(n_coarse_cells);
  if (!from_file() && !is_reservoir())
  {
    cells = splits ? (dimension == 2 ? 6 : 24) : cells_per_cube();
    for (unsigned d = 0; d < dimension; ++d)
      cells *= block_cells ? boxes[d] : settings.cells[d];
    if (block_cells)
      cells *=
          (std::pow((*block_cells)[0], dimension) + std::pow((*block_cells)[1], dimension)) / 2;
  }
  return cells * std::pow(2.0, 1.0 * dimension * settings.global_refinements);
}

std::optional<unsigned> MeshBuilder::hole_at(const Point<3> &p,
                                             std::optional<unsigned> material) const
{
  bool in_notch = settings.source == MeshSettings::Source::l_shape;
  for (unsigned d = 0; d < description.dimension; ++d)
    in_notch = in_notch && p[d] > (description.lower[d] + description.upper[d]) / 2;
  if (in_notch)
    return 2 * description.dimension;
  if (is_active && !is_active(p, material))
    return wall;
  return {};
}

Mesh MeshBuilder::build(MPI_Comm communicator, const PartitionPlan &plan,
                        const Predicate &refine_where, Forest::Predicate active,
                        std::function<void(double)> check_size, Mesh spare)
{
  comm = communicator;
  is_active = std::move(active);
  size_check = std::move(check_size);
  if (is_uniform_grid() && plan.kind == DecompositionSettings::Partition::boxes)
  {
    grid = {description, grid_cells(), plan.grid, block_cells};
    for (unsigned i = 0; i < 2 && grid->block_cells; ++i)
      (*grid->block_cells)[i] <<= settings.global_refinements;
  }

  std::vector<double> recipe = recipe_of(plan);
  if (!recipe.empty() && recipe == spare.recipe && comm == spare.communicator)
    return spare;
  spare = {};
  Mesh mesh = create_mesh(plan, refine_where);
  mesh.recipe = std::move(recipe);
  if (mesh.positions.size() == 0)
    throw parallel::SharedFailure(
        parallel::SharedFailure::Cause::input,
        "Problem/Coefficient/Source leaves every cell of the mesh inactive or impermeable.");
  return finished(std::move(mesh));
}

Mesh MeshBuilder::finished(Mesh mesh) const
{
  if (elements)
    elements->bend(mesh);
  mesh.cut_along(cut_labels);
  return mesh;
}

std::vector<double> MeshBuilder::recipe_of(const PartitionPlan &plan) const
{
  if (!is_uniform_grid() || is_active || block_cells)
    return {};
  std::vector<double> recipe;
  const auto add = [&](auto... values) { (recipe.push_back(static_cast<double>(values)), ...); };
  add(description.dimension, settings.source, settings.simplices, settings.diagonals,
      settings.global_refinements, needs.seams, needs.takes_plain_grid, needs.periodic, plan.kind);
  for (unsigned d = 0; d < 3; ++d)
    add(settings.origin[d], settings.size[d], settings.cells[d], boxes[d], plan.grid[d]);
  return recipe;
}

Mesh MeshBuilder::create_mesh(const PartitionPlan &plan, const Predicate &refine_where)
{
  const HoleFinder holes = [this](const Point<3> &p) { return hole_at(p); };
  const auto blocks = [&]
  {
    // Other partitions start from small cubes of cells, as a forest's curve would give them.
    return plan.kind == DecompositionSettings::Partition::boxes
               ? plan.grid
               : choose_boxes(description.dimension, grid_cells(), Point<3>(1, 1, 1), 64);
  };
  if (reservoir)
    return std::exchange(reservoir, {})->create_mesh(blocks(), comm);
  if ((grid || needs.periodic) && needs.takes_plain_grid && !simplices)
    return create_plain_grid({description, grid_cells(), blocks()}, holes, needs.periodic, comm);

  // A forest with a tree for each cell takes several times as long to build as the cells alone,
  // and a grid is never refined later.
  const bool has_cubes = grid && is_forest;
  is_forest = is_forest && !(has_cubes && levels_of_box() == 0);
  const unsigned base_level = create_cells(holes);

  // A forest keeps inactive cells; see separate_touching_cells().
  const auto is_left_out = [&](const CoarseMesh::Cell &cell)
  {
    const std::optional<unsigned> hole = hole_at(coarse.geometry(cell).centre(), cell.material);
    return hole && !(is_forest && hole == wall);
  };
  coarse.cells.erase(std::remove_if(coarse.cells.begin(), coarse.cells.end(), is_left_out),
                     coarse.cells.end());

  Mesh mesh;
  if (is_forest)
  {
    grow_forest(base_level, [&](const Geometry &cell)
                { return !hole_at(cell.centre()) && refine_where(cell); });
    mesh = forest->create_mesh();
  }
  else
    mesh = distribute_cells();
  for (unsigned c = 0; has_cubes && c < mesh.n_owned(); ++c)
    mesh.cells[c].order =
        lexicographic(box_of(mesh.centre(c), description, grid->cells), grid->cells);
  return mesh;
}

/// Turns `coarse` into a mesh that is no forest.
Mesh MeshBuilder::distribute_cells()
{
  if (!grid)
    sort_along_curve(coarse);
  std::vector<unsigned> by_position;
  for (std::size_t c = 0; elements && c < coarse.cells.size(); ++c)
    by_position.push_back(coarse.cells[c].element);
  Mesh mesh = polyhedra || has_plain_simplices()
                  ? distribute_polyhedra(std::exchange(coarse, {}), comm)
                  : distribute(std::exchange(coarse, {}), comm);
  for (std::size_t c = 0; elements && c < mesh.cells.size(); ++c)
    mesh.elements.push_back(by_position[mesh.cells[c].position]);
  return mesh;
}

/// No two cells of a file are congruent, so building a triangulation and running FEValues on each
/// would take several times as long as the solve.
bool MeshBuilder::has_plain_simplices() const
{
  return needs.takes_plain_grid && from_file() && settings.global_refinements == 0 &&
         std::all_of(coarse.cells.begin(), coarse.cells.end(),
                     [](const CoarseMesh::Cell &cell) { return cell.shape.is_simplex(); });
}

/// How often the trees of a box are refined to give its cells. Every rank holds all trees, so a box
/// has as few as it can. The notch must be whole trees.
unsigned MeshBuilder::levels_of_box() const
{
  const Index3 cells = grid_cells();
  const unsigned divisor = settings.source == MeshSettings::Source::l_shape ? 4 : 2;
  unsigned level = 0;
  while (((cells[0] | cells[1] | cells[description.dimension - 1]) >> level) % divisor == 0)
    ++level;
  return level;
}

/// Fills `coarse`, and returns how often its cells are still to be refined.
unsigned MeshBuilder::create_cells(const HoleFinder &holes)
{
  const unsigned dimension = description.dimension;
  unsigned level = settings.global_refinements;
  if (from_file())
  {
    for (; !is_forest && level > 0; --level)
      coarse = refine_uniformly(coarse);
    return level;
  }
  if (splits)
  {
    const Index3 cells{settings.cells[0], settings.cells[1],
                       dimension == 3 ? settings.cells[2] : 1};
    coarse = split_into_tensor_cells(
        create_coarse_mesh({description, cells, boxes}, settings, false, holes));
    return level;
  }
  if (!is_forest)
  {
    coarse = create_coarse_mesh(grid.value_or(BoxGrid{description, grid_cells()}), settings,
                                needs.seams, holes);
    return 0;
  }

  level = levels_of_box();
  Index3 trees = grid_cells();
  for (unsigned d = 0; d < dimension; ++d)
    trees[d] >>= level;
  coarse = create_coarse_mesh({description, trees}, settings, false, holes);
  return level;
}

void MeshBuilder::grow_forest(unsigned base_level, const Predicate &refine_where)
{
  if (settings.local_refinements > 0)
  {
    std::vector<Geometry> trees;
    for (std::size_t c = parallel::this_rank(comm); c < coarse.cells.size();
         c += parallel::n_ranks(comm))
      trees.push_back(coarse.geometry(coarse.cells[c]));
    check_forecast(comm, trees.size(), trees,
                   {base_level, settings.local_refinements, refine_where}, size_check);
  }
  forest = Forest::create(std::exchange(coarse, {}), base_level, is_active, comm);
  for (unsigned left = settings.local_refinements; left > 0; --left)
  {
    std::vector<Geometry> cells;
    parallel::collectively(comm, [&] { cells = forest->owned_cells(); });
    // An earlier sample may have missed a small region, or the balance has only now led into one.
    if (left > 1)
      check_forecast(comm, cells.size(), cells, {0, left, refine_where}, size_check);
    std::vector<int> marks;
    parallel::collectively(comm,
                           [&]
                           {
                             for (const Geometry &cell : cells)
                               marks.push_back(refine_where(cell) ? 1 : 0);
                           });
    adapt_forest(marks);
  }
}

void MeshBuilder::adapt_forest(const std::vector<int> &marks)
{
  double cells = 0;
  for (const int mark : marks)
    cells += mark > 0 ? 1U << description.dimension : 1;
  size_check(parallel::sum(comm, cells));
  forest->adapt(marks);
}

Mesh MeshBuilder::adapt(const std::vector<int> &marks)
{
  adapt_forest(marks);
  return finished(forest->create_mesh());
}
} // namespace tessera
