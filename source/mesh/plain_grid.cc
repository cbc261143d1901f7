#include "tessera/mesh/box_grid.h"

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>

namespace tessera
{
namespace
{
template <int dim>
void add_brick(Mesh &mesh, const BoxGrid &grid)
{
  Point<dim> size;
  for (unsigned d = 0; d < dim; ++d)
    size[d] = (grid.domain.upper[d] - grid.domain.lower[d]) / grid.cells[d];
  const auto brick = std::make_shared<dealii::Triangulation<dim>>();
  dealii::GridGenerator::hyper_rectangle(*brick, {}, size);
  mesh.triangulation = brick;
  mesh.shapes = {ReferenceCells::get_hypercube<dim>()};
  mesh.geometries.emplace_back(mesh.shapes[0],
                               [&](unsigned v) { return brick->begin()->vertex(v); });
}
} // namespace

Mesh create_plain_grid(const BoxGrid &grid, const HoleFinder &hole_at, MPI_Comm communicator)
{
  Mesh mesh;
  mesh.communicator = communicator;
  mesh.dimension = grid.domain.dimension;
  mesh.is_plain_grid = true;
  (mesh.dimension == 2 ? add_brick<2> : add_brick<3>)(mesh, grid);

  const Index3 &n = grid.cells;
  const auto hole_in = [&](const Index3 &cube) { return hole_at(grid.point(n, cube, 0.5)); };
  constexpr unsigned absent = ~0U;
  std::vector<unsigned> positions(std::size_t{n[0]} * n[1] * n[2], absent);
  std::vector<Index3> cubes;
  for (unsigned b = 0, next = 0; b < grid.n_blocks(); ++b)
  {
    const bool is_owned =
        parallel::block_owner(b, grid.n_blocks(), parallel::n_ranks(communicator)) ==
        parallel::this_rank(communicator);
    grid.block(b).for_each_cube(
        [&](const Index3 &cube)
        {
          if (hole_in(cube))
            return;
          positions[lexicographic(cube, n)] = next++;
          if (is_owned)
            cubes.push_back(cube);
        });
  }
  mesh.positions = {communicator, cubes.size()};

  std::map<std::uint64_t, Index3> ghosts;
  mesh.facet_list.reserve(cubes.size() * 2 * mesh.dimension);
  for (const Index3 &cube : cubes)
  {
    for (std::uint8_t face = 0; face < 2 * mesh.dimension; ++face)
    {
      Index3 other = cube;
      other[face / 2] += face % 2 == 1 ? 1 : ~0U;
      if (other[face / 2] >= n[face / 2])
        mesh.facet_list.push_back({face, Facet::Kind::boundary, face});
      else if (const unsigned position = positions[lexicographic(other, n)]; position == absent)
        mesh.facet_list.push_back({hole_in(other).value_or(wall), Facet::Kind::boundary, face});
      else
      {
        mesh.facet_list.push_back(
            {position, Facet::Kind::matching, face, static_cast<std::uint8_t>(face ^ 1U)});
        if (!mesh.positions.is_local(position))
          ghosts.emplace(position, other);
      }
    }
    mesh.first_facet.push_back(mesh.facet_list.size());
  }

  std::vector<std::uint64_t> ghost_positions;
  for (const auto &[position, cube] : ghosts)
  {
    ghost_positions.push_back(position);
    cubes.push_back(cube);
  }
  mesh.halo = {communicator, mesh.positions, ghost_positions};
  for (Facet &facet : mesh.facet_list)
    if (!facet.at_boundary())
      facet.neighbor = local_entry(mesh.positions, ghost_positions, facet.neighbor);
  mesh.cells.reserve(cubes.size());
  for (const Index3 &cube : cubes)
    mesh.cells.push_back({grid.point(n, cube), positions[lexicographic(cube, n)],
                          lexicographic(cube, n), 0, 0, 0, 0});
  return mesh;
}
} // namespace tessera
