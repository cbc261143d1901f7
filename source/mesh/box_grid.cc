#include "tessera/mesh/box_grid.h"

#include "tessera/substructuring/box_order.h"

#include <algorithm>
#include <stdexcept>

namespace tessera
{
using substructuring::BoxOrder;

namespace
{
/// The first of @p cells cells whose centre lies in block @p b of @p blocks or beyond.
unsigned first_of_block(std::uint64_t b, std::uint64_t blocks, std::uint64_t cells)
{
  return static_cast<unsigned>((2 * b * cells + blocks - 1) / (2 * blocks));
}

unsigned colour_at(const Index3 &index)
{
  return (index[0] + index[1] + index[2]) % 2;
}

/// The corners of a cube on one side, as bits.
unsigned corners_of_side(unsigned side)
{
  constexpr std::array<unsigned, 6> corners{0x55, 0xaa, 0x33, 0xcc, 0x0f, 0xf0};
  return corners[side];
}
} // namespace

Index3 box_of(const Point &p, const Domain &domain, const Index3 &boxes)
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

BoxGrid::BoxGrid(const Domain &domain, const Index3 &cells, const Index3 &blocks,
                 std::optional<std::array<unsigned, 2>> block_cells, bool simplices,
                 MeshSettings::Diagonals diagonals)
    : domain(domain), cells(cells), blocks(blocks), block_cells(block_cells),
      diagonals(diagonals), first_cells{0}
{
  if (domain.dimension == 2)
  {
    shape = simplices ? Shape::triangle : Shape::quadrilateral;
    splits = simplices ? std::vector<Split>{{{1, 3, 0}, {2, 0, 3}}, {{0, 1, 2}, {3, 2, 1}}}
                       : std::vector<Split>{Split{{0, 1, 2, 3}}};
  }
  else
  {
    shape = simplices ? Shape::tetrahedron : Shape::hexahedron;
    // Kuhn's six tetrahedra around the main diagonal.
    splits = {simplices ? Split{{0, 1, 3, 7},
                                {0, 5, 1, 7},
                                {0, 3, 2, 7},
                                {0, 2, 6, 7},
                                {0, 4, 5, 7},
                                {0, 6, 4, 7}}
                        : Split{{0, 1, 2, 3, 4, 5, 6, 7}}};
  }
  for (const Split &split : splits)
  {
    links.emplace_back();
    for (const auto &part : split)
    {
      auto &faces = links.back().emplace_back(n_faces(shape));
      for (unsigned f = 0; f < faces.size(); ++f)
      {
        for (unsigned v = 0; v < n_face_vertices(shape); ++v)
          faces[f].corners |= 1U << part[face_vertex(shape, f, v)];
        for (unsigned side = 0; side < 2 * domain.dimension; ++side)
          if ((faces[f].corners & ~corners_of_side(side)) == 0)
            faces[f].side = side;
      }
    }
  }
  for (unsigned b = 0; b < blocks[0] * blocks[1] * blocks[2]; ++b)
  {
    const Index3 n = block(b).count;
    first_cells.push_back(first_cells.back() + splits[0].size() * n[0] * n[1] * n[2]);
  }
}

unsigned BoxGrid::colour(unsigned block) const
{
  return colour_at(BoxOrder(blocks).index(block));
}

BoxGrid::Block BoxGrid::block(unsigned number) const
{
  return block_at(BoxOrder(blocks).index(number));
}

BoxGrid::Block BoxGrid::block_at(const Index3 &index) const
{
  Block result{index, {0, 0, 0}, {1, 1, 1}, {1, 1, 1}};
  for (unsigned d = 0; d < domain.dimension; ++d)
  {
    result.total[d] = block_cells ? (*block_cells)[colour_at(index)] * blocks[d] : cells[d];
    result.first[d] = first_of_block(result.index[d], blocks[d], result.total[d]);
    result.count[d] =
        first_of_block(result.index[d] + 1, blocks[d], result.total[d]) - result.first[d];
  }
  return result;
}

Index3 BoxGrid::vertex_index(const Block &block, const Point &p) const
{
  Index3 index{};
  for (unsigned d = 0; d < domain.dimension; ++d)
    index[d] = static_cast<unsigned>(std::lround((p[d] - domain.lower[d]) * block.total[d] /
                                                 (domain.upper[d] - domain.lower[d]))) -
               block.first[d];
  return index;
}

unsigned BoxGrid::split_of(const Place &place) const
{
  if (shape != Shape::triangle || diagonals == MeshSettings::Diagonals::rising)
    return 0;
  // The rising diagonal misses the lower right and the upper left corner of a block.
  for (const unsigned right : {0U, 1U})
  {
    bool turn = true;
    for (unsigned d = 0; d < 2; ++d)
    {
      const bool upper = (d == 0) == (right == 1);
      const unsigned vertex = place.block.first[d] + place.cube[d] + (upper ? 1 : 0);
      turn = turn && place.cube[d] == (upper ? place.block.count[d] - 1 : 0) &&
             (diagonals == MeshSettings::Diagonals::through_corners ||
              (vertex > 0 && vertex < place.block.total[d]));
    }
    if (turn)
      return 1;
  }
  return 0;
}

CellId BoxGrid::first_cell(const Place &place) const
{
  const Index3 &n = place.block.count;
  return first_cells[place.block_number] +
         splits[0].size() * (place.cube[0] + n[0] * (place.cube[1] + CellId{n[1]} * place.cube[2]));
}

Point BoxGrid::corner(const Place &place, unsigned number) const
{
  Point p;
  for (unsigned d = 0; d < domain.dimension; ++d)
  {
    const double i = place.block.first[d] + place.cube[d] + (number >> d) % 2;
    p[d] = domain.lower[d] + (domain.upper[d] - domain.lower[d]) * (i / place.block.total[d]);
  }
  return p;
}

Facet BoxGrid::facet_to(const Place &other, unsigned corners, unsigned face, Facet::Kind kind,
                        unsigned skipped_part) const
{
  const auto &parts = links[split_of(other)];
  for (unsigned part = 0; part < parts.size(); ++part)
    for (unsigned f = 0; f < parts[part].size(); ++f)
      if (part != skipped_part && parts[part][f].corners == corners)
        return {first_cell(other) + part, 0, kind, static_cast<std::uint8_t>(face),
                static_cast<std::uint8_t>(f)};
  throw std::logic_error("The cells of two neighbouring cubes do not match.");
}

void BoxGrid::add_facets_across(Mesh &mesh, const Place &place, unsigned face,
                                const Link &link) const
{
  const unsigned side = link.side.value_or(0);
  const unsigned d = side / 2;
  const bool up = side % 2 == 1;
  const unsigned corners = up ? link.corners >> (1U << d) : link.corners << (1U << d);
  const Block &own = place.block;
  Place other = place;
  if (place.cube[d] != (up ? own.count[d] - 1 : 0))
  {
    other.cube[d] = up ? place.cube[d] + 1 : place.cube[d] - 1;
    mesh.add_facet(facet_to(other, corners, face, Facet::Kind::matching));
    return;
  }
  if (own.index[d] == (up ? blocks[d] - 1 : 0))
  {
    mesh.add_facet({0, side, Facet::Kind::boundary, static_cast<std::uint8_t>(face), 0});
    return;
  }

  Index3 index = own.index;
  index[d] = up ? index[d] + 1 : index[d] - 1;
  other.block_number = static_cast<unsigned>(BoxOrder(blocks).number(index));
  other.block = block_at(index);
  Index3 low{};
  Index3 high{};
  for (unsigned e = 0; e < 3; ++e)
  {
    low[e] = place.cube[e] * other.block.count[e] / own.count[e];
    high[e] = ((place.cube[e] + 1) * other.block.count[e] - 1) / own.count[e];
  }
  low[d] = high[d] = up ? 0 : other.block.count[d] - 1;
  const auto kind = own.total == other.block.total ? Facet::Kind::matching : Facet::Kind::overlap;
  for (other.cube[2] = low[2]; other.cube[2] <= high[2]; ++other.cube[2])
    for (other.cube[1] = low[1]; other.cube[1] <= high[1]; ++other.cube[1])
      for (other.cube[0] = low[0]; other.cube[0] <= high[0]; ++other.cube[0])
        mesh.add_facet(facet_to(other, corners, face, kind));
}

void BoxGrid::add_cube(Mesh &mesh, const Place &place) const
{
  const unsigned split = split_of(place);
  for (unsigned part = 0; part < splits[split].size(); ++part)
  {
    std::array<Point, 8> vertices;
    for (unsigned v = 0; v < n_vertices(shape); ++v)
      vertices[v] = corner(place, splits[split][part][v]);
    mesh.add_cell(shape, vertices.data(), 0);
    for (unsigned f = 0; f < n_faces(shape); ++f)
      if (const Link &link = links[split][part][f]; link.side)
        add_facets_across(mesh, place, f, link);
      else
        mesh.add_facet(facet_to(place, link.corners, f, Facet::Kind::matching, part));
  }
}

template <typename Visitor>
void BoxGrid::for_each_cube(unsigned block_number, Visitor visit) const
{
  Place place{block_number, block(block_number), {}};
  Index3 &cube = place.cube;
  for (cube[2] = 0; cube[2] < place.block.count[2]; ++cube[2])
    for (cube[1] = 0; cube[1] < place.block.count[1]; ++cube[1])
      for (cube[0] = 0; cube[0] < place.block.count[0]; ++cube[0])
        visit(place);
}

Mesh BoxGrid::create_mesh(MPI_Comm communicator) const
{
  const int rank = parallel::this_rank(communicator);
  const auto start = [&](int r)
  {
    return static_cast<unsigned>(
        parallel::block_start(r, first_cells.size() - 1, parallel::n_ranks(communicator)));
  };
  const unsigned end = start(rank + 1);
  Mesh mesh(communicator, shape, first_cells[end] - first_cells[start(rank)]);
  for (unsigned b = start(rank); b < end; ++b)
    for_each_cube(b, [&](const Place &place) { add_cube(mesh, place); });
  return mesh;
}

CoarseMesh BoxGrid::create_coarse_mesh() const
{
  CoarseMesh mesh;
  mesh.domain = domain;
  const Index3 n{cells[0] + 1, cells[1] + 1, domain.dimension == 3 ? cells[2] + 1 : 1};
  mesh.vertices.resize(std::size_t{n[0]} * n[1] * n[2]);
  const auto add = [&](const Place &place)
  {
    const unsigned split = split_of(place);
    for (unsigned part = 0; part < splits[split].size(); ++part)
    {
      CoarseMesh::Cell &cell = mesh.cells.emplace_back();
      cell.shape = shape;
      for (unsigned v = 0; v < n_vertices(shape); ++v)
      {
        const unsigned c = splits[split][part][v];
        for (unsigned d = 3; d-- > 0;)
          cell.vertices[v] =
              cell.vertices[v] * n[d] + place.block.first[d] + place.cube[d] + (c >> d) % 2;
        mesh.vertices[cell.vertices[v]] = corner(place, c);
      }
      for (unsigned f = 0; f < n_faces(shape); ++f)
        cell.boundary[f] = links[split][part][f].side.value_or(0);
    }
  };
  for (unsigned b = 0; b + 1 < first_cells.size(); ++b)
    for_each_cube(b, add);
  return mesh;
}
} // namespace tessera
