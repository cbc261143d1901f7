#include "tessera/mesh/triangulation.h"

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

/// @p local has the local numbers by active cell index.
template <int dim>
void add_inner_facets(Mesh &mesh, const CellIterator<dim> &cell, std::uint8_t face,
                      const std::vector<unsigned> &local)
{
  const CellIterator<dim> neighbor = cell->neighbor(face);
  const auto add = [&](const CellIterator<dim> &other, Facet::Kind kind, std::uint8_t other_face,
                       std::uint8_t subface)
  {
    mesh.facet_list.push_back({local[other->active_cell_index()], kind, face, other_face, subface});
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
      if (const unsigned number = given.vertices[v]; local[number] == ~0U)
      {
        local[number] = vertices.size();
        vertex_numbers.push_back(number);
        vertices.push_back(resized<dim>(mesh.vertices[number]));
      }
      cell.vertices[v] = local[given.vertices[v]];
    }
    if (given.shape == ReferenceCells::Tetrahedron &&
        determinant(mesh.geometry(given).jacobian()) < 0)
      std::swap(cell.vertices[1], cell.vertices[2]);
  }
}

template <int dim>
void CoarseCells<dim>::set_boundary_ids(dealii::Triangulation<dim> &triangulation) const
{
  for (unsigned c = 0; c < cells.size(); ++c)
    for (const auto &face : CellIterator<dim>(&triangulation, 0, c)->face_iterators())
    {
      if (!face->at_boundary())
        continue;
      const CoarseMesh::Cell &given = mesh.cells[cell_numbers[c]];
      unsigned corners = 0;
      for (const unsigned v : face->vertex_indices())
        corners |= 1U << (std::find(given.vertices.begin(), given.vertices.end(),
                                    vertex_numbers[face->vertex_index(v)]) -
                          given.vertices.begin());
      for (const unsigned f : given.shape.face_indices())
        if (corners == corners_of_face(given.shape, f))
          face->set_boundary_id(given.boundary[f]);
    }
}

template <int dim>
Mesh list_cells(std::shared_ptr<const dealii::parallel::TriangulationBase<dim>> triangulation,
                const std::vector<std::uint64_t> &positions, const Overlaps &overlaps)
{
  Mesh mesh;
  mesh.communicator = triangulation->get_communicator();
  mesh.dimension = dim;
  mesh.positions = {mesh.communicator, triangulation->n_locally_owned_active_cells()};
  std::vector<std::uint64_t> ghosts;
  for (const auto &cell : triangulation->active_cell_iterators())
    if (cell->is_ghost())
      ghosts.push_back(positions[cell->active_cell_index()]);
  std::sort(ghosts.begin(), ghosts.end());
  mesh.halo = {mesh.communicator, mesh.positions, ghosts};
  const auto local_number = [&](std::uint64_t position) -> unsigned
  { return local_entry(mesh.positions, ghosts, position); };

  std::vector<unsigned> local(positions.size());
  CongruenceCache<unsigned, 26> classes;
  mesh.cells.resize(mesh.halo.size());
  for (const auto &cell : triangulation->active_cell_iterators())
    if (!cell->is_artificial())
    {
      const Geometry geometry = geometry_of<dim>(cell);
      const auto add_class = [&]() -> unsigned
      {
        mesh.geometries.push_back(geometry);
        return mesh.geometries.size() - 1;
      };
      const std::uint64_t position = positions[cell->active_cell_index()];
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
    for (std::uint8_t face = 0; face < cell->n_faces(); ++face)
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

template struct CoarseCells<2>;
template struct CoarseCells<3>;
template Mesh list_cells<2>(std::shared_ptr<const dealii::parallel::TriangulationBase<2>>,
                            const std::vector<std::uint64_t> &, const Overlaps &);
template Mesh list_cells<3>(std::shared_ptr<const dealii::parallel::TriangulationBase<3>>,
                            const std::vector<std::uint64_t> &, const Overlaps &);
} // namespace tessera
