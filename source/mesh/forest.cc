#include "tessera/mesh/forest.h"

#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include <map>

namespace tessera
{
namespace
{
template <int dim>
class P4estForest : public Forest
{
  using Iterator = typename dealii::Triangulation<dim>::cell_iterator;
  static constexpr Shape shape = dim == 2 ? Shape::quadrilateral : Shape::hexahedron;

public:
  P4estForest(const CoarseMesh &mesh, unsigned base_level, MPI_Comm communicator)
      : communicator(communicator), base_level(static_cast<int>(base_level)),
        triangulation(communicator)
  {
    std::vector<dealii::Point<dim>> vertices(mesh.vertices.size());
    for (std::size_t v = 0; v < vertices.size(); ++v)
      for (unsigned d = 0; d < dim; ++d)
        vertices[v][d] = mesh.vertices[v][d];
    std::vector<dealii::CellData<dim>> cells(mesh.cells.size());
    for (std::size_t c = 0; c < cells.size(); ++c)
    {
      std::copy_n(mesh.cells[c].vertices.begin(), n_vertices(shape), cells[c].vertices.begin());
      cells[c].material_id = mesh.cells[c].material;
    }
    dealii::GridTools::consistently_order_cells(cells);
    triangulation.create_triangulation(vertices, cells, {});

    // Ordering may have turned the cells, so faces are recognized by their vertices.
    for (const auto &cell : triangulation.active_cell_iterators())
      for (const auto &face : cell->face_iterators())
        if (face->at_boundary())
          face->set_boundary_id(label_of(mesh.cells[cell->index()], face));
    triangulation.refine_global(base_level);
  }

  Mesh create_mesh() const override
  {
    const std::vector<Iterator> leaves = own_leaves();
    Mesh mesh(communicator, shape, leaves.size());
    const std::vector<CellId> ids = curve_numbers(leaves, mesh.ids());
    for (const Iterator &cell : leaves)
    {
      mesh.add_cell(shape, corners(cell).data(), cell->material_id());
      for (const unsigned f : cell->face_indices())
      {
        const auto add = [&](const Iterator &neighbor, Facet::Kind kind)
        {
          mesh.add_facet({ids[neighbor->active_cell_index()], 0, kind, static_cast<std::uint8_t>(f),
                          static_cast<std::uint8_t>(cell->neighbor_face_no(f))});
        };
        if (cell->at_boundary(f))
          mesh.add_facet({0, cell->face(f)->boundary_id(), Facet::Kind::boundary,
                          static_cast<std::uint8_t>(f), 0});
        else if (cell->neighbor_is_coarser(f))
          add(cell->neighbor(f), Facet::Kind::to_coarser);
        else if (cell->neighbor(f)->is_active())
          add(cell->neighbor(f), Facet::Kind::matching);
        else
          for (unsigned v = 0; v < n_face_vertices(shape); ++v)
            add(cell->neighbor(f)->child(face_vertex(shape, cell->neighbor_face_no(f), v)),
                Facet::Kind::to_finer);
      }
    }
    return mesh;
  }

  std::vector<Point> centres(bool of_base_cells) const override
  {
    std::vector<Point> points;
    for (Iterator cell : own_leaves())
    {
      while (of_base_cells && cell->level() > base_level)
        cell = cell->parent();
      points.push_back(convert(cell->center()));
    }
    return points;
  }

  std::vector<Corners> marked_cells(const std::vector<int> &marks) const override
  {
    const std::vector<Iterator> leaves = own_leaves();
    std::vector<Corners> cells;
    for (std::size_t c = 0; c < leaves.size(); ++c)
      if (marks[c] > 0)
        cells.push_back(corners(leaves[c]));
    return cells;
  }

  void adapt(const std::vector<int> &marks) override
  {
    const std::vector<Iterator> leaves = own_leaves();
    for (std::size_t c = 0; c < leaves.size(); ++c)
      if (marks[c] > 0 && leaves[c]->level() < static_cast<int>(deepest_level(dim)))
        leaves[c]->set_refine_flag();
      else if (marks[c] < 0 && leaves[c]->level() > base_level)
        leaves[c]->set_coarsen_flag();
    triangulation.execute_coarsening_and_refinement();
  }

private:
  static Point convert(const dealii::Point<dim> &p)
  {
    return {p[0], p[1], dim == 3 ? p[dim - 1] : 0};
  }

  static Corners corners(const Iterator &cell)
  {
    Corners vertices;
    for (const unsigned v : cell->vertex_indices())
      vertices[v] = convert(cell->vertex(v));
    return vertices;
  }

  template <typename Face>
  static unsigned label_of(const CoarseMesh::Cell &cell, const Face &face)
  {
    std::array<unsigned, n_face_vertices(shape)> given{};
    auto wanted = given;
    for (unsigned v = 0; v < wanted.size(); ++v)
      wanted[v] = face->vertex_index(v);
    for (unsigned f = 0; f < n_faces(shape); ++f)
    {
      for (unsigned v = 0; v < given.size(); ++v)
        given[v] = cell.vertices[face_vertex(shape, f, v)];
      if (std::is_permutation(given.begin(), given.end(), wanted.begin()))
        return cell.boundary[f];
    }
    throw std::logic_error("deal.II has renumbered the coarse cells.");
  }

  static void collect(const Iterator &cell, std::vector<Iterator> &leaves)
  {
    if (cell->has_children())
      for (unsigned child = 0; child < cell->n_children(); ++child)
        collect(cell->child(child), leaves);
    else if (cell->is_locally_owned())
      leaves.push_back(cell);
  }

  std::vector<Iterator> own_leaves() const
  {
    std::vector<Iterator> leaves;
    for (const auto tree : triangulation.get_p4est_tree_to_coarse_cell_permutation())
      collect(Iterator(&triangulation, 0, static_cast<int>(tree)), leaves);
    return leaves;
  }

  /// The place along the curve of each own and ghost cell, by active cell index. deal.II's global
  /// index runs level by level within a rank, so it depends on the number of ranks.
  std::vector<CellId> curve_numbers(const std::vector<Iterator> &leaves,
                                    const parallel::Ranges &range) const
  {
    std::vector<CellId> ids(triangulation.n_active_cells());
    for (std::size_t c = 0; c < leaves.size(); ++c)
      ids[leaves[c]->active_cell_index()] = range.first() + c;
    using Active = typename dealii::Triangulation<dim>::active_cell_iterator;
    dealii::GridTools::exchange_cell_data_to_ghosts<CellId, dealii::Triangulation<dim>>(
        triangulation, [&](const Active &cell) { return ids[cell->active_cell_index()]; },
        [&](const Active &cell, CellId id) { ids[cell->active_cell_index()] = id; });
    return ids;
  }

  MPI_Comm communicator;
  int base_level;
  dealii::parallel::distributed::Triangulation<dim> triangulation;
};
} // namespace

std::unique_ptr<Forest> Forest::create(const CoarseMesh &mesh, unsigned base_level,
                                       MPI_Comm communicator)
{
  if (mesh.domain.dimension == 2)
    return std::make_unique<P4estForest<2>>(mesh, base_level, communicator);
  return std::make_unique<P4estForest<3>>(mesh, base_level, communicator);
}
} // namespace tessera
