#include "tessera/mesh/gmsh/untangle.h"

#include <algorithm>
#include <set>

namespace tessera
{
namespace
{
using Cell = CoarseMesh::Cell;

/// How readily a vertex between materials moves, if one inside a material has 1.
constexpr double interface_mobility = 1e-4;

/// The Jacobian at a vertex of a cell, and its gradient with respect to the vertices it depends on.
struct Corner
{
  Corner(const CoarseMesh &mesh, const Cell &cell, unsigned v)
  {
    const unsigned dimension = cell.shape.get_dimension();
    const std::array<unsigned, 3> ends = edge_ends(cell.shape, v);
    Tensor<2, 3> edges = diagonal_tensor(1, 1, 1);
    vertices.fill(cell.vertices[v]);
    for (unsigned d = 0; d < dimension; ++d)
    {
      vertices[d] = cell.vertices[ends[d]];
      edges[d] = mesh.vertices[vertices[d]] - mesh.vertices[cell.vertices[v]];
    }
    jacobian = determinant(edges);
    for (unsigned d = 0; d < dimension; ++d)
    {
      gradient[d] = cross_product_3d(edges[(d + 1) % 3], edges[(d + 2) % 3]);
      gradient[3] = gradient[3] - gradient[d];
    }
  }

  double jacobian = 0;
  std::array<unsigned, 4> vertices{};
  std::array<Tensor<1, 3>, 4> gradient;
};

double smallest_jacobian(const CoarseMesh &mesh, const Cell &cell)
{
  double smallest = std::abs(Corner(mesh, cell, 0).jacobian);
  for (unsigned v = 1; v < n_distinct_corners(cell.shape); ++v)
    smallest = std::min(smallest, std::abs(Corner(mesh, cell, v).jacobian));
  return smallest;
}

/// Negative for a cell that is turned over.
double signed_volume(const CoarseMesh &mesh, const Cell &cell)
{
  return std::copysign(mesh.geometry(cell).volume(), Corner(mesh, cell, 0).jacobian);
}

/// Fills in how the materials of @p mesh differ in size from those of @p first.
void compare_volumes(const CoarseMesh &first, const CoarseMesh &mesh, Untangling &result)
{
  struct Material
  {
    double volume = 0, change = 0, largest_cell_change = 0;
    unsigned most_changed_cell = 0;
  };
  std::vector<Material> materials(mesh.domain.materials.groups_of_label.size());
  for (unsigned c = 0; c < mesh.cells.size(); ++c)
  {
    Material &material = materials[mesh.cells[c].material];
    const double volume = signed_volume(first, first.cells[c]);
    const double change = signed_volume(mesh, mesh.cells[c]) - volume;
    material.volume += volume;
    material.change += change;
    if (std::abs(change) > material.largest_cell_change)
    {
      material.largest_cell_change = std::abs(change);
      material.most_changed_cell = c;
    }
  }
  for (const Material &material : materials)
    if (const double change = std::abs(material.change / material.volume);
        change > result.largest_volume_change)
    {
      result.largest_volume_change = change;
      result.most_changed_cell = material.most_changed_cell;
    }
}

/// The cells that are wound against the bulk of their connected part, or nothing if there is no
/// clear bulk.
std::optional<std::vector<unsigned>>
find_inverted_cells(const CoarseMesh &mesh, const std::vector<std::pair<CellFace, CellFace>> &faces)
{
  std::vector<std::vector<std::pair<unsigned, int>>> neighbours(mesh.cells.size());
  for (const auto &[a, b] : faces)
  {
    const int relative_sign = side_of_face(mesh, a) == side_of_face(mesh, b) ? -1 : 1;
    neighbours[a.cell].emplace_back(b.cell, relative_sign);
    neighbours[b.cell].emplace_back(a.cell, relative_sign);
  }

  std::vector<int> signs(mesh.cells.size());
  std::vector<unsigned> inverted;
  for (unsigned seed = 0; seed < signs.size(); ++seed)
  {
    if (signs[seed] != 0)
      continue;
    signs[seed] = 1;
    std::vector<unsigned> part{seed};
    double size = 0, signed_size = 0;
    for (std::size_t i = 0; i < part.size(); ++i)
    {
      const unsigned c = part[i];
      const double jacobian = Corner(mesh, mesh.cells[c], 0).jacobian;
      size += jacobian;
      signed_size += signs[c] * jacobian;
      for (const auto &[other, relative_sign] : neighbours[c])
        if (signs[other] == 0)
        {
          signs[other] = relative_sign * signs[c];
          part.push_back(other);
        }
        else if (signs[other] != relative_sign * signs[c])
          return std::nullopt;
    }
    if (std::abs(signed_size) < 0.9 * size)
      return std::nullopt;
    for (const unsigned c : part)
      if (signs[c] * signed_size < 0)
        inverted.push_back(c);
  }
  return inverted;
}

/// Projects the vertices, in turn, onto the condition that a corner keeps a share of its first
/// size.
class Relaxation
{
public:
  Relaxation(CoarseMesh &mesh, const std::vector<CellFace> &boundary_faces)
      : mobility(mesh.vertices.size(), 1), mesh(mesh), cells_at_vertex(mesh.vertices.size())
  {
    for (unsigned c = 0; c < mesh.cells.size(); ++c)
      for (unsigned v = 0; v < mesh.cells[c].shape.n_vertices(); ++v)
      {
        const unsigned vertex = mesh.cells[c].vertices[v];
        cells_at_vertex[vertex].push_back(c);
        if (mesh.cells[cells_at_vertex[vertex][0]].material != mesh.cells[c].material)
          mobility[vertex] = interface_mobility;
      }
    for (const Cell &cell : mesh.cells)
      sizes.push_back(smallest_jacobian(mesh, cell));
    for (const auto &[c, face] : boundary_faces)
      for (const unsigned vertex : face_key(mesh.cells[c], face))
        if (vertex < mobility.size())
          mobility[vertex] = 0;
  }

  /// Whether all cells came out right.
  bool run(const std::vector<unsigned> &inverted)
  {
    pending.insert(inverted.begin(), inverted.end());
    constexpr std::size_t most_visits = 20'000'000;
    for (std::size_t visits = 0; !pending.empty() && visits < most_visits;)
      for (const unsigned c : std::exchange(pending, {}))
        for (unsigned v = 0; v < n_distinct_corners(mesh.cells[c].shape); ++v, ++visits)
          if (!project(c, v))
            return false;
    return pending.empty();
  }

private:
  /// False if the corner is too small and cannot move.
  bool project(unsigned c, unsigned v)
  {
    const Corner corner(mesh, mesh.cells[c], v);
    if (corner.jacobian >= 0.2 * sizes[c])
      return true;
    double slope = 0;
    for (unsigned i = 0; i < 4; ++i)
      slope += mobility[corner.vertices[i]] * corner.gradient[i].norm_square();
    // Aiming past the bound ends the iteration in finitely many steps.
    const double step = (0.4 * sizes[c] - corner.jacobian) / slope;
    if (!std::isfinite(step))
      return false;
    for (unsigned i = 0; i < 4; ++i)
    {
      const unsigned vertex = corner.vertices[i];
      mesh.vertices[vertex] += (step * mobility[vertex]) * corner.gradient[i];
      pending.insert(cells_at_vertex[vertex].begin(), cells_at_vertex[vertex].end());
    }
    return true;
  }

  std::vector<double> mobility;
  CoarseMesh &mesh;
  std::vector<double> sizes;
  std::vector<std::vector<unsigned>> cells_at_vertex;
  std::set<unsigned> pending;
};
} // namespace

std::optional<Untangling> untangle(CoarseMesh &mesh,
                                   const std::vector<std::pair<CellFace, CellFace>> &interior_faces,
                                   const std::vector<CellFace> &boundary_faces)
{
  const auto inverted = find_inverted_cells(mesh, interior_faces);
  if (!inverted)
    return std::nullopt;
  Relaxation relaxation(mesh, boundary_faces);
  for (const unsigned c : *inverted)
    mirror(mesh.cells[c]);
  const CoarseMesh first = mesh;
  if (!relaxation.run(*inverted))
    return std::nullopt;

  Untangling result;
  result.n_inverted_cells = inverted->size();
  for (std::size_t v = 0; v < first.vertices.size(); ++v)
  {
    const double move = mesh.vertices[v].distance(first.vertices[v]);
    result.n_moved_vertices += move > 0 ? 1 : 0;
    result.largest_move = std::max(result.largest_move, move);
  }
  compare_volumes(first, mesh, result);
  return result;
}
} // namespace tessera
