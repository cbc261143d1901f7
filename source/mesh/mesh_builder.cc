#include "tessera/mesh/mesh_builder.h"

#include "tessera/mesh/distributed.h"
#include "tessera/mesh/refinement_forecast.h"
#include "tessera/support/parallel/failure.h"

#include <algorithm>

namespace tessera
{
namespace
{
Domain box_domain(unsigned dimension, const MeshSettings &settings)
{
  Domain domain;
  domain.dimension = dimension;
  std::vector<std::string> sides;
  for (unsigned d = 0; d < dimension; ++d)
  {
    domain.lower[d] = settings.origin[d];
    domain.upper[d] = settings.origin[d] + settings.size[d];
    for (const char *end : {"min", "max"})
      sides.push_back(std::string(1, "xyz"[d]) + end);
  }
  if (settings.source == MeshSettings::Source::l_shape)
    sides.emplace_back("notch");
  for (unsigned side = 0; side < sides.size(); ++side)
  {
    domain.boundaries.groups.push_back({sides[side], {}});
    domain.boundaries.groups_of_label.push_back({side});
  }
  domain.materials.groups_of_label.emplace_back();
  return domain;
}

} // namespace

MeshBuilder::MeshBuilder(unsigned dimension, const MeshSettings &settings,
                         const DecompositionSettings &decomposition, const MeshNeeds &needs)
    : settings(settings), needs(needs), block_cells(decomposition.cells_per_subdomain),
      description(box_domain(dimension, settings)), simplices(settings.simplices)
{
  this->needs.seams = needs.seams || block_cells;
  if (decomposition.subdomains.size() == dimension)
    std::copy_n(decomposition.subdomains.begin(), dimension, boxes.begin());
  if (from_file())
  {
    coarse = read_gmsh(settings.file, dimension);
    description = coarse.domain;
    remarks = coarse.notes;
    simplices = std::any_of(coarse.cells.begin(), coarse.cells.end(),
                            [](const auto &cell) { return cell.shape.is_simplex(); });
  }

  splits = simplices && (needs.tensor_cells || is_locally_refined());
  if (splits)
  {
    simplices = false;
    coarse = split_into_tensor_cells(coarse);
    remarks.push_back(std::string("The cells are split into ") +
                      (dimension == 2 ? "quadrilaterals" : "hexahedra") + ", which " +
                      (needs.tensor_cells ? "the method needs." : "local refinement needs."));
  }
  n_coarse_cells = coarse.cells.size();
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
  if (!from_file())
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

std::optional<unsigned> MeshBuilder::hole_at(const Point<3> &p) const
{
  bool in_notch = settings.source == MeshSettings::Source::l_shape;
  for (unsigned d = 0; d < description.dimension; ++d)
    in_notch = in_notch && p[d] > (description.lower[d] + description.upper[d]) / 2;
  if (in_notch)
    return 2 * description.dimension;
  if (is_active && !is_active(p))
    return wall;
  return {};
}

Mesh MeshBuilder::build(MPI_Comm communicator, const PartitionPlan &plan,
                        const Predicate &refine_where, Predicate active,
                        std::function<void(double)> check_size)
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

  const auto require_cells = [](std::size_t n)
  {
    if (n == 0)
      throw parallel::SharedFailure(
          parallel::SharedFailure::Cause::input,
          "Problem/Coefficient/File: ACTNUM makes every cell of the mesh inactive.");
  };
  if (grid && needs.takes_plain_grid && !simplices && settings.global_refinements == 0)
  {
    Mesh mesh = create_plain_grid(
        *grid, [this](const Point<3> &p) { return hole_at(p); }, comm);
    require_cells(mesh.positions.size());
    return mesh;
  }

  const unsigned base_level = create_cells();
  require_cells(coarse.cells.size());
  if (simplices || needs.seams)
  {
    if (!grid)
      sort_along_curve(coarse);
    return distribute(std::exchange(coarse, {}), comm);
  }
  grow_forest(base_level, refine_where);
  Mesh mesh = forest->create_mesh();
  for (unsigned c = 0; grid && c < mesh.n_owned(); ++c)
    mesh.cells[c].order =
        lexicographic(box_of(mesh.centre(c), description, grid->cells), grid->cells);
  return mesh;
}

/// Fills `coarse` with the cells outside holes, and returns how often they are still to be refined.
unsigned MeshBuilder::create_cells()
{
  HoleFinder holes = [this](const Point<3> &p) { return hole_at(p); };
  unsigned level = settings.global_refinements;
  if (from_file() || splits)
  {
    const Index3 cells{settings.cells[0], settings.cells[1],
                       description.dimension == 3 ? settings.cells[2] : 1};
    if (!from_file())
      coarse = split_into_tensor_cells(
          create_coarse_mesh({description, cells, boxes}, settings, false, holes));
    for (; level > 0 && (simplices || is_active); --level)
      coarse = refine_uniformly(coarse);
  }
  else if (simplices || needs.seams)
    coarse = create_coarse_mesh(grid.value_or(BoxGrid{description, grid_cells()}), settings,
                                needs.seams, holes);
  else
  {
    // A tree's centre may lie between the cells that it stands for.
    holes = [this, all = BoxGrid{description, grid_cells()}](const Point<3> &p)
    { return hole_at(all.point(all.cells, box_of(p, description, all.cells), 0.5)); };
    level = create_trees(holes);
  }
  const auto is_left_out = [&](const CoarseMesh::Cell &cell)
  { return holes(coarse.geometry(cell).centre()).has_value(); };
  coarse.cells.erase(std::remove_if(coarse.cells.begin(), coarse.cells.end(), is_left_out),
                     coarse.cells.end());
  return level;
}

/// Every rank holds all trees, so a box has as few as its cells and its holes allow.
unsigned MeshBuilder::create_trees(const HoleFinder &holes)
{
  BoxGrid trees{description, grid_cells()};
  const auto can_be_merged = [&](const Index3 &n)
  {
    bool can = (n[0] | n[1] | n[description.dimension - 1]) % 2 == 0;
    if (can && (is_active || settings.source == MeshSettings::Source::l_shape))
      trees.block(0).for_each_cube(
          [&](const Index3 &i)
          {
            can = can && holes(trees.point(n, i, 0.5)) ==
                             holes(trees.point(n, {i[0] & ~1U, i[1] & ~1U, i[2] & ~1U}, 0.5));
          });
    return can;
  };
  unsigned level = 0;
  for (; can_be_merged(trees.cells); ++level)
    for (unsigned d = 0; d < description.dimension; ++d)
      trees.cells[d] /= 2;
  coarse = create_coarse_mesh(trees, settings, false, holes);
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
  forest = Forest::create(std::exchange(coarse, {}), base_level, comm);
  for (unsigned left = settings.local_refinements; left > 0; --left)
  {
    const std::vector<Geometry> cells = forest->owned_cells();
    // An earlier sample may have missed a small region, or the balance has only now led into one.
    if (left > 1)
      check_forecast(comm, cells.size(), cells, {0, left, refine_where}, size_check);
    std::vector<int> marks;
    parallel::collectively(comm,
                           [&]
                           {
                             for (const Geometry &cell : cells)
                               marks.push_back(refine_where(cell.centre()) ? 1 : 0);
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
  return forest->create_mesh();
}
} // namespace tessera
