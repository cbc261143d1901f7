#include "tessera/mesh/mesh_builder.h"

#include "tessera/mesh/unstructured.h"
#include "tessera/support/parallel/failure.h"

#include <algorithm>

namespace tessera
{
namespace
{
/// One sample may be unlucky, so a refinement is refused only if so many in a row are too large. By
/// Markov's inequality, all exceed k times the true count with a probability of at most k^-12,
/// whatever the region.
constexpr unsigned forecasts_to_refuse = 12;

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

/// This rank's part of the cells, which must be quadrilaterals or hexahedra.
std::vector<Corners> share_of_cells(const CoarseMesh &mesh, MPI_Comm communicator)
{
  std::vector<Corners> cells;
  for (std::size_t c = parallel::this_rank(communicator); c < mesh.cells.size();
       c += parallel::n_ranks(communicator))
  {
    Corners &corners = cells.emplace_back();
    for (unsigned v = 0; v < n_vertices(mesh.cells[c].shape); ++v)
      corners[v] = mesh.vertices[mesh.cells[c].vertices[v]];
  }
  return cells;
}
} // namespace

MeshBuilder::MeshBuilder(unsigned dimension, const MeshSettings &settings,
                         const DecompositionSettings &decomposition, bool needs_tensor_cells)
    : settings(settings), block_cells(decomposition.cells_per_subdomain)
{
  if (from_file())
  {
    coarse = read_gmsh(settings.file, dimension);
    description = coarse.domain;
    remarks = coarse.notes;
    simplices = std::any_of(coarse.cells.begin(), coarse.cells.end(),
                            [](const auto &cell) { return is_simplex(cell.shape); });
    plan_split(needs_tensor_cells);
    if (splits)
      coarse = split_into_tensor_cells(coarse);
    return;
  }
  description = box_domain(dimension, settings);
  simplices = settings.simplices;
  if (decomposition.subdomains.size() == dimension)
    std::copy_n(decomposition.subdomains.begin(), dimension, boxes.begin());
  plan_split(needs_tensor_cells);
}

void MeshBuilder::plan_split(bool needs_tensor_cells)
{
  splits = simplices && (needs_tensor_cells || is_locally_refined());
  if (!splits)
    return;
  simplices = false;
  remarks.push_back(std::string("The cells are split into ") +
                    (description.dimension == 2 ? "quadrilaterals" : "hexahedra") + ", which " +
                    (needs_tensor_cells ? "the method needs." : "local refinement needs."));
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
  double cells = static_cast<double>(coarse.cells.size());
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

bool MeshBuilder::has_holes() const
{
  return settings.source == MeshSettings::Source::l_shape || is_active;
}

std::optional<unsigned> MeshBuilder::hole_at(const Point &p) const
{
  bool in_notch = settings.source == MeshSettings::Source::l_shape;
  for (unsigned d = 0; d < description.dimension; ++d)
    in_notch = in_notch && p[d] > (description.lower[d] + description.upper[d]) / 2;
  if (in_notch)
    return 2 * description.dimension;
  if (is_active && !is_active(p))
    return Facet::wall;
  return {};
}

Mesh MeshBuilder::finish(Mesh mesh)
{
  if (!has_holes())
    return mesh;
  holes.clear();
  if (forest)
    for (const Point &centre : forest->centres(true))
      holes.push_back(hole_at(centre));
  else
    for (unsigned c = 0; c < mesh.n_home(); ++c)
      holes.push_back(hole_at(mesh.geometry(c).centre()));
  return cut_holes(std::move(mesh), holes);
}

Mesh MeshBuilder::build(MPI_Comm communicator, const PartitionPlan &plan,
                        const Predicate &refine_where, Predicate active,
                        std::function<void(double)> check_size)
{
  comm = communicator;
  is_active = std::move(active);
  size_check = std::move(check_size);
  unsigned level = settings.global_refinements;
  if (is_uniform_grid() && plan.kind == DecompositionSettings::Partition::boxes)
  {
    auto refined = block_cells;
    if (refined)
      refined = {(*refined)[0] << level, (*refined)[1] << level};
    grid.emplace(description, grid_cells(), plan.grid, refined, simplices, settings.diagonals);
    return finish(grid->create_mesh(comm));
  }

  if (splits && !from_file())
  {
    Index3 cells = settings.cells;
    cells[2] = description.dimension == 3 ? cells[2] : 1;
    coarse = split_into_tensor_cells(
        BoxGrid(description, cells, boxes, {}, true, settings.diagonals).create_coarse_mesh());
  }
  else if (!from_file())
  {
    // Every rank holds all trees, so the forest of a box has as few as it can.
    Index3 cells = grid_cells();
    const unsigned dimension = description.dimension;
    for (level = 0; !simplices && (cells[0] | cells[1] | cells[dimension - 1]) % 2 == 0; ++level)
      for (unsigned d = 0; d < dimension; ++d)
        cells[d] /= 2;
    coarse = BoxGrid(description, cells, {1, 1, 1}, {}, simplices, settings.diagonals)
                 .create_coarse_mesh();
  }
  if (simplices || (level == 0 && !is_locally_refined()))
  {
    for (; level > 0; --level)
      coarse = refine_uniformly(coarse);
    return finish(distribute(coarse, comm));
  }

  grow_forest(level, refine_where);
  return finish(forest->create_mesh());
}

void MeshBuilder::grow_forest(unsigned base_level, const Predicate &refine_where)
{
  const unsigned dimension = description.dimension;
  const Predicate refines = [&](const Point &p) { return !hole_at(p) && refine_where(p); };
  if (settings.local_refinements > 0)
  {
    const std::vector<Corners> trees = share_of_cells(coarse, comm);
    check_forecast(trees.size(), trees,
                   {dimension, base_level, settings.local_refinements, refines});
  }
  forest = Forest::create(coarse, base_level, comm);
  for (unsigned left = settings.local_refinements; left > 0; --left)
  {
    std::vector<int> marks;
    parallel::collectively(comm,
                           [&]
                           {
                             for (const Point &centre : forest->centres(false))
                               marks.push_back(refines(centre) ? 1 : 0);
                           });
    // An earlier sample may have missed a small region, or the balance has only now led into one.
    if (left > 1)
      check_forecast(marks.size(), forest->marked_cells(marks), {dimension, 1, left - 1, refines});
    adapt_forest(marks);
  }
}

/// Checks the size of a mesh of which this rank has @p n_cells, once @p cells of them are refined.
void MeshBuilder::check_forecast(std::size_t n_cells, const std::vector<Corners> &cells,
                                 const Refinement &refinement) const
{
  std::mt19937 random(parallel::this_rank(comm));
  for (unsigned attempt = 1;; ++attempt)
  {
    double added = 0;
    parallel::collectively(comm, [&] { added = forecast_added_cells(cells, refinement, random); });
    try
    {
      size_check(parallel::sum(comm, static_cast<double>(n_cells) + added));
      return;
    }
    catch (const parallel::SharedFailure &)
    {
      if (attempt == forecasts_to_refuse)
        throw;
    }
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
  std::vector<int> all = marks;
  if (has_holes())
  {
    all.clear();
    auto mark = marks.begin();
    for (const auto &hole : holes)
      all.push_back(hole ? -1 : *mark++);
  }
  adapt_forest(all);
  return finish(forest->create_mesh());
}
} // namespace tessera
