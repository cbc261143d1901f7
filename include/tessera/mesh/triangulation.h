#pragma once

#include "tessera/mesh/coarse_mesh.h"
#include "tessera/mesh/mesh.h"

#include <deal.II/distributed/tria_base.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

namespace tessera
{
template <int dim>
using CellIterator = typename dealii::Triangulation<dim>::cell_iterator;

template <int dim>
const dealii::Triangulation<dim> &triangulation_of(const Mesh &mesh)
{
  return *std::get<dim - 2>(mesh.triangulation);
}

template <int dim>
CellIterator<dim> cell_iterator(const Mesh &mesh, unsigned c)
{
  return {&triangulation_of<dim>(mesh), mesh.cells[c].level, mesh.cells[c].index};
}

template <int dim>
Geometry geometry_of(const CellIterator<dim> &cell)
{
  return {cell->reference_cell(), [&](unsigned v) { return cell->vertex(v); }};
}

/// Turns the cells as deal.II needs them: tetrahedra have a positive volume, and the tensor cells
/// at an edge agree on its direction.
template <int dim>
void orient_cells(CoarseMesh &mesh);

/// Some cells of a CoarseMesh as the input of create_triangulation().
template <int dim>
struct CoarseCells
{
  CoarseCells(const CoarseMesh &mesh, std::vector<unsigned> numbers);

  /// Gives the boundary faces of the triangulation their labels as ids. Faces of inner groups get
  /// theirs as manifold ids, which their children inherit; no manifold goes with them.
  void set_boundary_ids(dealii::Triangulation<dim> &triangulation) const;

  const CoarseMesh &mesh;
  /// The mesh's number of each cell.
  std::vector<unsigned> cell_numbers;
  std::vector<Point<dim>> vertices;
  std::vector<dealii::CellData<dim>> cells;
};

/// For a cell's position and a face on a seam, the same of each face that it overlaps.
using Overlaps =
    std::multimap<std::pair<std::uint64_t, unsigned>, std::pair<std::uint64_t, unsigned>>;

/// The position of a cell that is inactive, or neither owned nor a ghost.
constexpr std::uint64_t unlisted = ~std::uint64_t{0};

/// Collective. @p positions has Mesh::Cell::position by active cell index.
template <int dim>
Mesh list_cells(std::shared_ptr<const dealii::parallel::TriangulationBase<dim>> triangulation,
                const std::vector<std::uint64_t> &positions, const Overlaps &overlaps = {});
} // namespace tessera
