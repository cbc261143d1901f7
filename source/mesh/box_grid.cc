#include "tessera/mesh/box_grid.h"

#include "tessera/algebra/box_order.h"

namespace tessera
{
namespace
{
/// The rising diagonal misses the lower right and the upper left corner of a block.
bool has_falling_diagonal(const BoxGrid::Block &block, const Index3 &cube,
                          MeshSettings::Diagonals diagonals)
{
  const auto is_at_corner = [&](unsigned d, unsigned upper)
  {
    const unsigned vertex = cube[d] + upper;
    return vertex == block.first[d] + upper * block.count[d] &&
           (diagonals == MeshSettings::Diagonals::through_corners ||
            (vertex > 0 && vertex < block.total[d]));
  };
  return diagonals != MeshSettings::Diagonals::rising &&
         ((is_at_corner(0, 1) && is_at_corner(1, 0)) || (is_at_corner(0, 0) && is_at_corner(1, 1)));
}

/// The corners of a cube that each of its cells has.
const std::vector<std::vector<unsigned>> &split_of(unsigned dimension, bool simplices, bool falling)
{
  // The tetrahedra are Kuhn's six around the main diagonal.
  static const std::array<std::vector<std::vector<unsigned>>, 5> splits{
      {{{0, 1, 2, 3}},
       {{1, 3, 0}, {2, 0, 3}},
       {{0, 1, 2, 3, 4, 5, 6, 7}},
       {{0, 1, 3, 7}, {0, 5, 1, 7}, {0, 3, 2, 7}, {0, 2, 6, 7}, {0, 4, 5, 7}, {0, 6, 4, 7}},
       {{0, 1, 2}, {3, 2, 1}}}};
  return splits[falling ? 4 : 2 * (dimension - 2) + (simplices ? 1 : 0)];
}

/// The side of the cube that holds a face of the cell with these corners, if any does.
std::optional<unsigned> side_of(ReferenceCell shape, unsigned face,
                                const std::vector<unsigned> &corners)
{
  unsigned in_all = 7;
  unsigned in_any = 0;
  for (const unsigned v : face_vertices(shape, face))
  {
    in_all &= corners[v];
    in_any |= corners[v];
  }
  for (unsigned d = 0; d < shape.get_dimension(); ++d)
    if ((in_all >> d) % 2 == (in_any >> d) % 2)
      return 2 * d + (in_all >> d) % 2;
  return {};
}
} // namespace

unsigned first_of_block(std::uint64_t b, std::uint64_t blocks, std::uint64_t cells)
{
  return static_cast<unsigned>((2 * b * cells + blocks - 1) / (2 * blocks));
}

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
  else
  {
    const Point<3> size(settings.size[0], settings.size[1], dimension == 3 ? settings.size[2] : 1);
    domain.sides = {diagonal_tensor(1, 1, 1), size};
    for (unsigned side = 0; side < 6; ++side)
      domain.sides->areas[side] = size[(side / 2 + 1) % 3] * size[(side / 2 + 2) % 3];
  }
  for (unsigned side = 0; side < sides.size(); ++side)
  {
    domain.boundaries.groups.push_back({sides[side], {}});
    domain.boundaries.groups_of_label.push_back({side});
  }
  domain.materials.groups_of_label.emplace_back();
  return domain;
}

Index3 box_of(const Point<3> &p, const Domain &domain, const Index3 &boxes)
{
  Index3 index{};
  for (unsigned d = 0; d < domain.dimension; ++d)
  {
    // A centre on the border between two boxes belongs to the upper one, whatever the rounding.
    const double t = (p[d] - domain.lower[d]) / (domain.upper[d] - domain.lower[d]) + 1e-13;
    index[d] = static_cast<unsigned>(std::clamp(t * boxes[d], 0., boxes[d] - 1.));
  }
  return index;
}

BoxGrid::Block BoxGrid::block(unsigned number) const
{
  const Index3 index = BoxOrder(blocks).index(number);
  Block result{{0, 0, 0}, {1, 1, 1}, {1, 1, 1}};
  for (unsigned d = 0; d < domain.dimension; ++d)
  {
    result.total[d] = block_cells ? (*block_cells)[colour(index)] * blocks[d] : cells[d];
    result.first[d] = first_of_block(index[d], blocks[d], result.total[d]);
    result.count[d] = first_of_block(index[d] + 1, blocks[d], result.total[d]) - result.first[d];
  }
  return result;
}

Point<3> BoxGrid::point(const Index3 &total, const Index3 &cube, double offset) const
{
  Point<3> p;
  for (unsigned d = 0; d < domain.dimension; ++d)
    p[d] = domain.lower[d] + (domain.upper[d] - domain.lower[d]) * ((cube[d] + offset) / total[d]);
  return p;
}

CoarseMesh create_coarse_mesh(const BoxGrid &grid, const MeshSettings &settings, bool seams,
                              const HoleFinder &hole_at)
{
  const unsigned dimension = grid.domain.dimension;
  CoarseMesh mesh{grid.domain, {}, {}, {}};
  std::size_t first_vertex = 0;
  for (unsigned b = 0; b < grid.n_blocks(); ++b)
  {
    const BoxGrid::Block block = grid.block(b);
    // The cubes that share vertices with the block.
    const Index3 start = seams ? block.first : Index3{};
    const Index3 count = seams ? block.count : block.total;
    const Index3 n{count[0] + 1, count[1] + 1, dimension == 3 ? count[2] + 1 : 1};
    first_vertex = seams ? mesh.vertices.size() : first_vertex;
    mesh.vertices.resize(first_vertex + std::size_t{n[0]} * n[1] * n[2]);

    const auto label = [&](const Index3 &inside, unsigned side)
    {
      const unsigned d = side / 2;
      const Index3 cube = behind(inside, side);
      if (cube[d] - start[d] >= count[d])
        return cube[d] >= block.total[d] ? side : seam;
      return hole_at(grid.point(block.total, cube, 0.5)).value_or(wall);
    };
    const auto add_cells = [&](const Index3 &cube)
    {
      for (const auto &corners : split_of(dimension, settings.simplices,
                                          has_falling_diagonal(block, cube, settings.diagonals)))
      {
        CoarseMesh::Cell &cell = mesh.cells.emplace_back();
        cell.shape = ReferenceCell::n_vertices_to_type(dimension, corners.size());
        for (unsigned v = 0; v < corners.size(); ++v)
        {
          const Index3 at{cube[0] + corners[v] % 2, cube[1] + corners[v] / 2 % 2,
                          cube[2] + corners[v] / 4};
          cell.vertices[v] = first_vertex + lexicographic(at, n) - lexicographic(start, n);
          mesh.vertices[cell.vertices[v]] = grid.point(block.total, at);
        }
        for (const unsigned face : cell.shape.face_indices())
          if (const auto side = side_of(cell.shape, face, corners))
            cell.boundary[face] = label(cube, *side);
      }
    };
    block.for_each_cube(add_cells);
  }
  return mesh;
}
} // namespace tessera
