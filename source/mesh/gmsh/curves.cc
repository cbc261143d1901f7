#include "tessera/mesh/gmsh/curves.h"

#include "tessera/mesh/bulge.h"
#include "tessera/mesh/quadrature.h"

#include <set>

namespace tessera
{
namespace
{
using Points = std::vector<Point<3>>;

/// The edges and the faces of a kind of element, by its corners in Gmsh's order.
struct Topology
{
  std::vector<std::array<unsigned, 2>> edges;
  std::vector<std::vector<unsigned>> faces;
};

const Topology &topology_of(ReferenceCell shape)
{
  static const Topology triangle{{{0, 1}, {1, 2}, {2, 0}}, {}};
  static const Topology quadrilateral{{{0, 1}, {1, 2}, {2, 3}, {3, 0}}, {}};
  static const Topology tetrahedron{{{0, 1}, {1, 2}, {2, 0}, {3, 0}, {3, 2}, {3, 1}},
                                    {{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {3, 1, 2}}};
  static const Topology hexahedron{
      {{0, 1},
       {0, 3},
       {0, 4},
       {1, 2},
       {1, 5},
       {2, 3},
       {2, 6},
       {3, 7},
       {4, 5},
       {4, 7},
       {5, 6},
       {6, 7}},
      {{0, 3, 2, 1}, {0, 1, 5, 4}, {0, 4, 7, 3}, {1, 2, 6, 5}, {2, 3, 7, 6}, {4, 5, 6, 7}}};
  if (shape.get_dimension() == 2)
    return shape.is_simplex() ? triangle : quadrilateral;
  return shape.is_simplex() ? tetrahedron : hexahedron;
}

/// deal.II's number of a corner, and the other way round.
unsigned other_number(ReferenceCell shape, unsigned corner)
{
  return shape.is_simplex() ? corner : corner ^ (corner / 2 % 2);
}

void add_nodes(ReferenceCell shape, const Points &corners, int order, Points &nodes);

/// The nodes inside an element are those of a smaller one, whose corners are a step along each
/// edge.
void add_inner_nodes(ReferenceCell shape, const Points &corners, int order, Points &nodes)
{
  const int inner_order = order - static_cast<int>(shape.is_simplex() ? shape.n_vertices() : 2);
  Points inner = corners;
  for (const auto &[a, b] : topology_of(shape).edges)
  {
    inner[a] += (corners[b] - corners[a]) / order;
    inner[b] += (corners[a] - corners[b]) / order;
  }
  if (inner_order == 0)
    nodes.push_back(inner[0]);
  else if (inner_order > 0)
    add_nodes(shape, inner, inner_order, nodes);
}

/// In Gmsh's order: the corners, and then the nodes inside the edges, the faces and the element.
void add_nodes(ReferenceCell shape, const Points &corners, int order, Points &nodes)
{
  nodes.insert(nodes.end(), corners.begin(), corners.end());
  for (const auto &[a, b] : topology_of(shape).edges)
    for (int i = 1; i < order; ++i)
      nodes.push_back(corners[a] + (corners[b] - corners[a]) * i / order);
  for (const std::vector<unsigned> &face : topology_of(shape).faces)
  {
    Points of_face;
    for (const unsigned corner : face)
      of_face.push_back(corners[corner]);
    add_inner_nodes(shape.face_reference_cell(0), of_face, order, nodes);
  }
  add_inner_nodes(shape, corners, order, nodes);
}

/// The linear or multilinear function that is 1 at a corner in Gmsh's order.
double corner_function(ReferenceCell shape, unsigned corner, const Point<3> &p)
{
  const unsigned v = other_number(shape, corner);
  return shape.get_dimension() == 2 ? shape.d_linear_shape_function(resized<2>(p), v)
                                    : shape.d_linear_shape_function(p, v);
}

class CurveFinder
{
public:
  /// Measures how far each node lies from its place in the straight element.
  CurveFinder(const std::vector<HighOrderElement> &candidates,
              const std::function<Point<3>(unsigned)> &position)
  {
    // Gmsh finds the nodes of a straight edge by iteration, to about nine digits.
    constexpr double least_curvature = 1e-6;
    for (const HighOrderElement &element : candidates)
    {
      const ReferenceCell shape = element.straight.shape;
      const Geometry given(shape, [&](unsigned v)
                           { return position(element.nodes[other_number(shape, v)]); });
      const double noise = least_curvature * given.diameter() + 1e-14 * given.vertices[0].norm();
      const Points &places = layout_of(element).places;
      for (unsigned i = element.type.n_corners; i < element.type.n_nodes; ++i)
        if (const Tensor<1, 3> shift =
                position(element.nodes[i]) - given.vertices[0] - given.mapped(places[i]);
            shift.norm() > noise)
          shifts.emplace(element.nodes[i], shift);
    }
  }

  bool is_curved(const HighOrderElement &element) const
  {
    return std::any_of(element.nodes, element.nodes + element.type.n_nodes,
                       [&](unsigned node) { return shifts.count(node) > 0; });
  }

  Geometry shape_of(const HighOrderElement &element)
  {
    const Layout &layout = layout_of(element);
    Bulge bulge{element.straight.shape, element.type.order, {}};
    for (const unsigned i : layout.node_at_point)
      bulge.values.push_back(i < element.type.n_nodes ? shift_of(element.nodes[i])
                                                      : blend_edges(element, layout.places[i]));
    Geometry cell = element.straight;
    cell.bulge = std::make_shared<Bulge>(std::move(bulge));
    return cell;
  }

  /// Halves the curves, for the neighbours too.
  void flatten(const HighOrderElement &element)
  {
    for (unsigned i = 0; i < element.type.n_nodes; ++i)
      if (const auto shift = shifts.find(element.nodes[i]); shift != shifts.end())
        shift->second /= 2;
  }

private:
  /// The nodes of a complete element on the reference cell, and the node at each of the
  /// lattice_points().
  struct Layout
  {
    Points places;
    std::vector<unsigned> node_at_point;
  };

  const Layout &layout_of(const HighOrderElement &element)
  {
    const ReferenceCell shape = element.straight.shape;
    Layout &layout = layouts[{shape, element.type.order}];
    if (!layout.places.empty())
      return layout;
    Points corners;
    for (const unsigned v : shape.vertex_indices())
      corners.push_back(reference_vertex(shape, other_number(shape, v)));
    add_nodes(shape, corners, static_cast<int>(element.type.order), layout.places);
    for (const Point<3> &point : lattice_points(shape, element.type.order))
      layout.node_at_point.push_back(std::find_if(layout.places.begin(), layout.places.end(),
                                                  [&](const Point<3> &place)
                                                  { return place.distance(point) < 1e-9; }) -
                                     layout.places.begin());
    return layout;
  }

  Tensor<1, 3> shift_of(unsigned node) const
  {
    const auto found = shifts.find(node);
    return found != shifts.end() ? found->second : Tensor<1, 3>();
  }

  /// An incomplete element has nodes only on its edges. Each edge's curve fades towards the others.
  Tensor<1, 3> blend_edges(const HighOrderElement &element, const Point<3> &p) const
  {
    const ReferenceCell shape = element.straight.shape;
    const unsigned *node = element.nodes + element.type.n_corners;
    Tensor<1, 3> sum;
    for (const auto &[a, b] : topology_of(shape).edges)
    {
      Bulge edge{ReferenceCells::Line, element.type.order,
                 std::vector<Tensor<1, 3>>(element.type.order + 1)};
      for (unsigned i = 1; i < edge.degree; ++i)
        edge.values[i] = shift_of(*node++);
      const double from = corner_function(shape, a, p), to = corner_function(shape, b, p);
      if (from * to < 1e-9)
        continue;
      const double t = shape.is_simplex() ? (1 + to - from) / 2 : to / (from + to);
      sum += (shape.is_simplex() ? from * to / (t * (1 - t)) : from + to) * edge({t, 0, 0});
    }
    return sum;
  }

  std::unordered_map<unsigned, Tensor<1, 3>> shifts;
  std::map<std::pair<std::uint8_t, unsigned>, Layout> layouts;
};

/// The corners themselves are left out. Where two sides of a cell lie on one smooth curve, its
/// Jacobian is zero between them, and no quadrature point is there.
bool is_turned_over(const Geometry &cell, const Geometry &straight)
{
  const Point<3> middle = lattice(0)(cell.shape).point(0);
  const Points &points =
      lattice_points(cell.shape, std::min(2 * cell.bulge->degree, Bulge::highest_degree));
  return std::any_of(points.begin(), points.end(),
                     [&](const Point<3> &point)
                     {
                       const Point<3> p = point + 0.03 * (middle - point);
                       return determinant(cell.steps_at(p)) * determinant(straight.steps_at(p)) < 0;
                     });
}
} // namespace

void find_curves(const std::vector<HighOrderElement> &candidates,
                 const std::function<Point<3>(unsigned)> &position, FileElements &elements)
{
  CurveFinder finder(candidates, position);
  std::set<unsigned> flattened;
  for (bool is_sound = false; !is_sound;)
  {
    is_sound = true;
    for (const HighOrderElement &element : candidates)
    {
      if (!finder.is_curved(element))
        continue;
      const Geometry &cell =
          elements.curved.insert_or_assign(element.index, finder.shape_of(element)).first->second;
      if (!is_turned_over(cell, element.straight))
        continue;
      is_sound = false;
      finder.flatten(element);
      if (flattened.insert(element.index).second)
        elements.flattened.push_back(cell.centre());
    }
  }
}
} // namespace tessera
