#include "tessera/mesh/triangulation.h"

#include <deal.II/grid/grid_tools.h>

namespace tessera
{
namespace
{
/// Four bits with all on which the signs of FE_RaviartThomas and the order of points depend.
template <int dim>
unsigned orientation_of(const CellIterator<dim> &cell, unsigned face)
{
  if (dim == 3)
    return cell->face_orientation(face) + 2 * cell->face_flip(face) + 4 * cell->face_rotation(face);
  const unsigned other = cell->at_boundary(face) ? face ^ 1U : cell->neighbor_face_no(face);
  return cell->face_orientation(face) + 2 * other +
         8 * (other != (face ^ 1U) && cell->id() < cell->neighbor(face)->id());
}

/// The vertices relative to the first, to 11 digits of the cell's extent in each direction.
template <int dim>
Signature<26> signature_of(const CellIterator<dim> &cell, const Geometry &geometry)
{
  Signature<26> signature{geometry.shape.n_vertices()};
  for (unsigned face = 0; face < 2 * dim && geometry.shape.is_hyper_cube(); ++face)
    signature[1] = 16 * signature[1] + orientation_of<dim>(cell, face);
  for (unsigned d = 0; d < dim; ++d)
  {
    double extent = 0;
    for (const unsigned v : cell->vertex_indices())
      extent = std::max(extent, std::abs(geometry.vertices[v][d] - geometry.vertices[0][d]));
    const int digit = signature[2 + 8 * d] = last_digit(extent);
    for (unsigned v = 1; v < cell->n_vertices(); ++v)
      signature[2 + 8 * d + v] = rounded(geometry.vertices[v][d] - geometry.vertices[0][d], digit);
  }
  return signature;
}

/// @p local has the local numbers by active cell index, and `wall` for inactive cells.
template <int dim>
void add_inner_facets(Mesh &mesh, const CellIterator<dim> &cell, std::uint8_t face,
                      const std::vector<unsigned> &local)
{
  const CellIterator<dim> neighbor = cell->neighbor(face);
  const dealii::types::manifold_id id = cell->face(face)->manifold_id();
  const unsigned label = id == dealii::numbers::flat_manifold_id ? wall : id;
  const auto add = [&](const CellIterator<dim> &other, Facet::Kind kind, std::uint8_t other_face,
                       std::uint8_t subface)
  {
    if (const unsigned number = local[other->active_cell_index()]; number != wall)
      mesh.add_facet({number, kind, face, other_face, subface}, label);
    else if (kind != Facet::Kind::to_finer || subface == 0)
      mesh.facet_list.push_back({label, Facet::Kind::boundary, face});
  };
  if (neighbor->level() < cell->level())
  {
    const auto [other_face, subface] = cell->neighbor_of_coarser_neighbor(face);
    add(neighbor, Facet::Kind::to_coarser, other_face, subface);
  }
  else if (neighbor->is_active())
    add(neighbor, Facet::Kind::matching, cell->neighbor_of_neighbor(face), 0);
  else
    for (unsigned subface = 0; subface < cell->face(face)->n_children(); ++subface)
      add(cell->neighbor_child_on_subface(face, subface), Facet::Kind::to_finer,
          cell->neighbor_of_neighbor(face), subface);
}
} // namespace

template <int dim>
CoarseCells<dim>::CoarseCells(const CoarseMesh &mesh, std::vector<unsigned> numbers)
    : mesh(mesh), cell_numbers(std::move(numbers))
{
  std::vector<unsigned> local(mesh.vertices.size(), ~0U);
  for (const unsigned c : cell_numbers)
  {
    const CoarseMesh::Cell &given = mesh.cells[c];
    dealii::CellData<dim> &cell = cells.emplace_back(given.shape.n_vertices());
    cell.material_id = given.material;
    for (const unsigned v : given.shape.vertex_indices())
    {
      if (local[given.vertices[v]] == ~0U)
      {
        local[given.vertices[v]] = vertices.size();
        vertices.push_back(resized<dim>(mesh.vertices[given.vertices[v]]));
      }
      cell.vertices[v] = local[given.vertices[v]];
    }
  }
}

template <int dim>
void CoarseCells<dim>::set_boundary_ids(dealii::Triangulation<dim> &triangulation) const
{
  for (unsigned c = 0; c < cells.size(); ++c)
    for (const unsigned face : mesh.cells[cell_numbers[c]].shape.face_indices())
    {
      const unsigned label = mesh.cells[cell_numbers[c]].boundary[face];
      if (const CellIterator<dim> cell(&triangulation, 0, c); cell->at_boundary(face))
        cell->face(face)->set_boundary_id(label);
      else if (mesh.domain.is_inner(label))
        cell->face(face)->set_manifold_id(label);
    }
}

template <int dim>
void orient_cells(CoarseMesh &mesh)
{
  std::vector<dealii::CellData<dim>> cells;
  for (const CoarseMesh::Cell &given : mesh.cells)
  {
    std::vector<unsigned> &vertices = cells.emplace_back(given.shape.n_vertices()).vertices;
    std::copy_n(given.vertices.begin(), vertices.size(), vertices.begin());
    if (given.shape == ReferenceCells::Tetrahedron &&
        determinant(mesh.geometry(given).jacobian()) < 0)
      std::swap(vertices[1], vertices[2]);
  }
  if (!cells.empty() && std::all_of(mesh.cells.begin(), mesh.cells.end(),
                                    [](const auto &cell) { return cell.shape.is_hyper_cube(); }))
    dealii::GridTools::consistently_order_cells(cells);

  for (std::size_t c = 0; c < cells.size(); ++c)
  {
    const CoarseMesh::Cell given = mesh.cells[c];
    const std::vector<unsigned> &vertices = cells[c].vertices;
    if (std::equal(vertices.begin(), vertices.end(), given.vertices.begin()))
      continue;
    std::copy(vertices.begin(), vertices.end(), mesh.cells[c].vertices.begin());
    for (const unsigned face : given.shape.face_indices())
      for (const unsigned old_face : given.shape.face_indices())
        if (face_key(mesh.cells[c], face) == face_key(given, old_face))
          mesh.cells[c].boundary[face] = given.boundary[old_face];
  }
}

template <int dim>
Mesh list_cells(std::shared_ptr<const dealii::parallel::TriangulationBase<dim>> triangulation,
                const std::vector<std::uint64_t> &positions, const Overlaps &overlaps)
{
  Mesh mesh;
  mesh.communicator = triangulation->get_communicator();
  mesh.dimension = dim;
  std::uint64_t n_owned = 0;
  std::vector<std::uint64_t> ghosts;
  for (const auto &cell : triangulation->active_cell_iterators())
    if (const std::uint64_t position = positions[cell->active_cell_index()];
        position != unlisted && cell->is_ghost())
      ghosts.push_back(position);
    else if (position != unlisted)
      ++n_owned;
  mesh.positions = {mesh.communicator, n_owned};
  std::sort(ghosts.begin(), ghosts.end());
  mesh.halo = {mesh.communicator, mesh.positions, ghosts};
  const auto local_number = [&](std::uint64_t position) -> unsigned
  { return local_entry(mesh.positions, ghosts, position); };

  std::vector<unsigned> local(positions.size(), wall);
  CongruenceCache<unsigned, 26> classes;
  mesh.cells.resize(mesh.halo.size());
  mesh.facet_list.reserve(n_owned * 2 * dim);
  for (const auto &cell : triangulation->active_cell_iterators())
    if (const std::uint64_t position = positions[cell->active_cell_index()]; position != unlisted)
    {
      const Geometry geometry = geometry_of<dim>(cell);
      const auto add_class = [&]() -> unsigned
      {
        mesh.geometries.push_back(geometry);
        return mesh.geometries.size() - 1;
      };
      const unsigned c = local[cell->active_cell_index()] = local_number(position);
      mesh.cells[c] = {geometry.vertices[0],
                       position,
                       position,
                       *classes.get(signature_of<dim>(cell, geometry), add_class),
                       cell->material_id(),
                       cell->level(),
                       cell->index()};
    }
  const auto any_cell = [&](auto test)
  {
    return parallel::any(mesh.communicator,
                         std::any_of(mesh.geometries.begin(), mesh.geometries.end(), test));
  };
  mesh.is_affine = !any_cell([](const Geometry &cell) { return !cell.is_affine(); });
  for (const ReferenceCell shape :
       {ReferenceCells::get_hypercube<dim>(), ReferenceCells::get_simplex<dim>()})
    if (any_cell([&](const Geometry &cell) { return cell.shape == shape; }))
      mesh.shapes.push_back(shape);

  mesh.triangulation.emplace<dim - 2>(triangulation);
  for (unsigned c = 0; c < mesh.n_owned(); ++c)
  {
    const CellIterator<dim> cell = cell_iterator<dim>(mesh, c);
    for (const std::uint8_t face : cell->face_indices())
      if (!cell->at_boundary(face))
        add_inner_facets<dim>(mesh, cell, face, local);
      else if (auto [other, end] = overlaps.equal_range({mesh.cells[c].position, face});
               other != end)
        for (; other != end; ++other)
          mesh.facet_list.push_back({local_number(other->second.first), Facet::Kind::overlap, face,
                                     static_cast<std::uint8_t>(other->second.second)});
      else
      {
        const unsigned label = cell->face(face)->boundary_id();
        mesh.facet_list.push_back({label == seam ? wall : label, Facet::Kind::boundary, face});
      }
    mesh.first_facet.push_back(mesh.facet_list.size());
  }
  return mesh;
}

template void orient_cells<2>(CoarseMesh &);
template void orient_cells<3>(CoarseMesh &);
template struct CoarseCells<2>;
template struct CoarseCells<3>;
template Mesh list_cells<2>(std::shared_ptr<const dealii::parallel::TriangulationBase<2>>,
                            const std::vector<std::uint64_t> &, const Overlaps &);
template Mesh list_cells<3>(std::shared_ptr<const dealii::parallel::TriangulationBase<3>>,
                            const std::vector<std::uint64_t> &, const Overlaps &);
} // namespace tessera
