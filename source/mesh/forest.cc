#include "tessera/mesh/forest.h"

#include "tessera/mesh/triangulation.h"

#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_tools.h>

namespace tessera
{
namespace
{
template <int dim>
class P4estForest : public Forest
{
public:
  P4estForest(CoarseMesh mesh, unsigned base_level, Predicate active, MPI_Comm communicator)
      : base_level(static_cast<int>(base_level)), active(std::move(active)),
        elements(mesh.elements),
        triangulation(
            std::make_shared<dealii::parallel::distributed::Triangulation<dim>>(communicator))
  {
    orient_cells<dim>(mesh);
    for (std::size_t c = 0; elements && c < mesh.cells.size(); ++c)
      element_of_tree.push_back(mesh.cells[c].element);
    std::vector<unsigned> all(mesh.cells.size());
    std::iota(all.begin(), all.end(), 0);
    const CoarseCells<dim> trees(mesh, std::move(all));

    triangulation->create_triangulation(trees.vertices, trees.cells, {});
    trees.set_boundary_ids(*triangulation);
    triangulation->refine_global(base_level);
  }

  /// deal.II's global index runs level by level within a rank, so it depends on the number of
  /// ranks.
  Mesh create_mesh() const override
  {
    const std::vector<CellIterator<dim>> leaves = owned_leaves();
    const parallel::Ranges range(triangulation->get_communicator(), leaves.size());
    std::vector<std::uint64_t> positions(triangulation->n_active_cells(), unlisted);
    for (std::size_t c = 0; c < leaves.size(); ++c)
      positions[leaves[c]->active_cell_index()] = range.first() + c;
    dealii::GridTools::exchange_cell_data_to_ghosts<std::uint64_t, dealii::Triangulation<dim>>(
        *triangulation, [&](const auto &cell) { return positions[cell->active_cell_index()]; },
        [&](const auto &cell, std::uint64_t position)
        { positions[cell->active_cell_index()] = position; });
    Mesh mesh = list_cells<dim>(triangulation, positions);
    for (unsigned c = 0; elements && c < mesh.cells.size(); ++c)
      mesh.elements.push_back(element_of(cell_iterator<dim>(mesh, c)));
    return mesh;
  }

  std::vector<Geometry> owned_cells() const override
  {
    std::vector<Geometry> cells;
    for (const CellIterator<dim> &cell : owned_leaves())
      cells.push_back(elements ? elements->bent(element_of(cell), geometry_of<dim>(cell))
                               : geometry_of<dim>(cell));
    return cells;
  }

  void adapt(const std::vector<int> &marks) override
  {
    // Inactive cells are only as fine as the balance needs.
    for (const auto &cell : triangulation->active_cell_iterators())
      if (cell->is_locally_owned() && cell->level() > base_level)
        cell->set_coarsen_flag();
    const std::vector<CellIterator<dim>> leaves = owned_leaves();
    for (std::size_t c = 0; c < leaves.size(); ++c)
    {
      if (marks[c] >= 0)
        leaves[c]->clear_coarsen_flag();
      if (marks[c] > 0 && leaves[c]->level() < static_cast<int>(deepest_level(dim)))
        leaves[c]->set_refine_flag();
    }
    triangulation->execute_coarsening_and_refinement();
  }

private:
  unsigned element_of(CellIterator<dim> cell) const
  {
    while (cell->level() > 0)
      cell = cell->parent();
    return element_of_tree[cell->index()];
  }

  void collect(const CellIterator<dim> &cell, std::vector<CellIterator<dim>> &leaves) const
  {
    if (active && cell->level() == base_level &&
        !active(geometry_of<dim>(cell).centre(), cell->material_id()))
      return;
    if (cell->has_children())
      for (unsigned child = 0; child < cell->n_children(); ++child)
        collect(cell->child(child), leaves);
    else if (cell->is_locally_owned())
      leaves.push_back(cell);
  }

  std::vector<CellIterator<dim>> owned_leaves() const
  {
    std::vector<CellIterator<dim>> leaves;
    for (const auto tree : triangulation->get_p4est_tree_to_coarse_cell_permutation())
      collect({triangulation.get(), 0, static_cast<int>(tree)}, leaves);
    return leaves;
  }

  int base_level;
  Predicate active;
  std::shared_ptr<const FileElements> elements;
  std::vector<unsigned> element_of_tree;
  std::shared_ptr<dealii::parallel::distributed::Triangulation<dim>> triangulation;
};
} // namespace

std::unique_ptr<Forest> Forest::create(CoarseMesh mesh, unsigned base_level,
                                       const Predicate &active, MPI_Comm communicator)
{
  if (mesh.domain.dimension == 2)
    return std::make_unique<P4estForest<2>>(std::move(mesh), base_level, active, communicator);
  return std::make_unique<P4estForest<3>>(std::move(mesh), base_level, active, communicator);
}
} // namespace tessera
