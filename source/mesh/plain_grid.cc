#include "tessera/mesh/box_grid.h"

#include "tessera/algebra/box_order.h"
#include "tessera/algebra/key_map.h"

namespace tessera
{
namespace
{
/// The local numbers of some cubes of a grid. They are hashed in short rows, so that looking up a
/// cube's neighbours does not miss the cache six times.
class CubeNumbers
{
public:
  explicit CubeNumbers(const Index3 &cells) : cells(cells) {}

  void insert(const Index3 &cube, unsigned number)
  {
    const std::uint64_t key = lexicographic(cube, cells);
    const std::size_t row = rows.insert(key / row_length);
    numbers.resize(rows.size() * row_length, KeyMap::absent);
    numbers[row * row_length + key % row_length] = number;
  }

  /// KeyMap::absent for any other cube.
  unsigned find(const Index3 &cube) const
  {
    const std::uint64_t key = lexicographic(cube, cells);
    const unsigned row = rows.find(key / row_length);
    return row == KeyMap::absent ? row : numbers[row * row_length + key % row_length];
  }

private:
  /// One cache line.
  static constexpr std::size_t row_length = 16;

  Index3 cells;
  KeyMap rows;
  std::vector<unsigned> numbers;
};

/// Collective. The cubes of other ranks that share a face with the @p owned ones, by position.
/// @p numbers has the owned ones.
std::map<std::uint64_t, Index3> find_ghosts(const BoxGrid &grid, const Mesh &mesh,
                                            const std::vector<Index3> &owned,
                                            const CubeNumbers &numbers)
{
  const int n_ranks = parallel::n_ranks(mesh.communicator);
  parallel::Mail mail;
  for (const Index3 &cube : owned)
    for (unsigned face = 0; face < 2 * mesh.dimension && n_ranks > 1; ++face)
      if (const auto other = neighbor_in_grid(cube, face, grid.cells, mesh.is_periodic);
          other && numbers.find(*other) == KeyMap::absent)
      {
        const Index3 block = box_of(grid.point(grid.cells, *other, 0.5), grid.domain, grid.blocks);
        mail[parallel::block_owner(BoxOrder(grid.blocks).number(block), grid.n_blocks(), n_ranks)]
            .write(*other);
      }

  parallel::Mail replies;
  for (auto &[from, buffer] : parallel::exchange(mesh.communicator, std::move(mail)))
    while (!buffer.at_end())
    {
      const auto cube = buffer.read<Index3>();
      if (const unsigned number = numbers.find(cube); number != KeyMap::absent)
      {
        replies[from].write(mesh.positions.first() + number);
        replies[from].write(cube);
      }
    }
  std::map<std::uint64_t, Index3> ghosts;
  for (auto &[from, buffer] : parallel::exchange(mesh.communicator, std::move(replies)))
    while (!buffer.at_end())
    {
      const auto position = buffer.read<std::uint64_t>();
      ghosts[position] = buffer.read<Index3>();
    }
  return ghosts;
}
} // namespace

Mesh create_plain_grid(const BoxGrid &grid, const HoleFinder &hole_at, bool periodic,
                       MPI_Comm communicator)
{
  Mesh mesh;
  mesh.communicator = communicator;
  mesh.dimension = grid.domain.dimension;
  mesh.is_periodic = periodic;
  const Index3 &n = mesh.grid_cells = grid.cells;
  const Tensor<1, 3> extent = grid.domain.upper - grid.domain.lower;
  mesh.geometries.emplace_back(
      mesh.dimension == 2 ? ReferenceCells::Quadrilateral : ReferenceCells::Hexahedron,
      [&](unsigned v)
      {
        return Point<3>(v % 2 * extent[0] / n[0], v / 2 % 2 * extent[1] / n[1],
                        (v >> 2) * extent[2] / n[2]);
      });

  const auto hole_in = [&](const Index3 &cube) { return hole_at(grid.point(n, cube, 0.5)); };
  const auto first_block = [&](int rank)
  { return parallel::block_start(rank, grid.n_blocks(), parallel::n_ranks(communicator)); };
  const int rank = parallel::this_rank(communicator);
  std::vector<Index3> owned;
  for (std::uint64_t b = first_block(rank); b < first_block(rank + 1); ++b)
    grid.block(b).for_each_cube(
        [&](const Index3 &cube)
        {
          if (!hole_in(cube))
            owned.push_back(cube);
        });
  mesh.positions = {communicator, owned.size()};

  CubeNumbers numbers(n);
  // The ghosts are few.
  mesh.cells.reserve(owned.size() + owned.size() / 4);
  mesh.first_facet.reserve(owned.size() + 1);
  const auto add_cell = [&](std::uint64_t position, const Index3 &cube)
  {
    numbers.insert(cube, mesh.cells.size());
    mesh.cells.push_back({grid.point(n, cube), position, lexicographic(cube, n), 0, 0, 0, 0});
  };
  for (const Index3 &cube : owned)
    add_cell(mesh.positions.first() + mesh.cells.size(), cube);
  std::vector<std::uint64_t> ghosts;
  for (const auto &[position, cube] : find_ghosts(grid, mesh, owned, numbers))
    add_cell(ghosts.emplace_back(position), cube);
  mesh.halo = {communicator, mesh.positions, ghosts};

  mesh.facet_list.reserve(owned.size() * 2 * mesh.dimension);
  for (const Index3 &cube : owned)
  {
    for (unsigned f = 0; f < 2 * mesh.dimension; ++f)
    {
      const auto face = static_cast<std::uint8_t>(f);
      if (const auto other = neighbor_in_grid(cube, face, n, periodic); !other)
        mesh.facet_list.push_back({face, Facet::Kind::boundary, face});
      else if (const unsigned c = numbers.find(*other); c == KeyMap::absent)
        mesh.facet_list.push_back({hole_in(*other).value_or(wall), Facet::Kind::boundary, face});
      else
        mesh.facet_list.push_back(
            {c, Facet::Kind::matching, face, static_cast<std::uint8_t>(face ^ 1U)});
    }
    mesh.first_facet.push_back(mesh.facet_list.size());
  }
  return mesh;
}
} // namespace tessera
