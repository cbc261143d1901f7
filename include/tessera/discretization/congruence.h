#pragma once

#include "tessera/mesh/mesh.h"

#include <tbb/enumerable_thread_specific.h>

#include <unordered_map>

namespace tessera
{
/// A cell or a facet moved so that a given point is the origin. That keeps the digits of meshes in
/// map coordinates, and makes translated cells equal.
struct ShiftedCell
{
  ShiftedCell(const Geometry &original, const Point &origin) : shape(original.shape)
  {
    for (unsigned v = 0; v < n_vertices(shape); ++v)
      vertices[v] = original.vertices[v] - origin;
  }

  Geometry geometry() const { return {shape, vertices.data()}; }

  Shape shape;
  std::array<Point, 8> vertices;
};

inline FacetGeometry shifted(FacetGeometry facet, const Point &origin)
{
  for (unsigned v = 0; v < facet.n_corners; ++v)
    facet.corners[v] = facet.corners[v] - origin;
  return facet;
}

/// A hash of points relative to a cell's first vertex, to 11 digits of the cell's size.
class Signature
{
public:
  explicit Signature(const Geometry &cell) : origin(cell.vertices[0]), dimension(cell.dimension())
  {
    const Point reach = cell.vertices[n_vertices(cell.shape) - 1] - origin;
    const int exponent =
        std::ilogb(1.0123 * (std::abs(reach[0]) + std::abs(reach[1]) + std::abs(reach[2])));
    scale = std::ldexp(1.0, 37 - exponent);
    add(static_cast<std::uint64_t>(exponent));
    add(cell.vertices, n_vertices(cell.shape));
  }

  void add(std::uint64_t number)
  {
    hash = (hash ^ number) * 0x9e3779b97f4a7c15;
    hash ^= hash >> 32;
  }

  void add(const Point *points, unsigned n)
  {
    for (unsigned i = 0; i < n; ++i)
      for (unsigned d = 0; d < dimension; ++d)
      {
        const double x = (points[i][d] - origin[d]) * scale;
        add(static_cast<std::uint64_t>(static_cast<std::int64_t>(x + std::copysign(0.5, x))));
      }
  }

  std::uint64_t value() const { return hash; }

private:
  Point origin;
  unsigned dimension;
  double scale;
  std::uint64_t hash = 1;
};

/// Keeps what was computed from geometry alone, such as shape functions at quadrature points, for
/// translated copies of a cell. Each thread has its own tables.
template <typename Table>
class CongruenceCache
{
public:
  /// The result is valid until this thread's next call.
  template <typename Factory>
  Table &get(const Signature &signature, Factory make) const
  {
    auto &tables = per_thread.local();
    auto found = tables.find(signature.value());
    if (found == tables.end())
    {
      if (tables.size() >= capacity)
        tables.clear();
      found = tables.emplace(signature.value(), make()).first;
    }
    return found->second;
  }

private:
  static constexpr std::size_t capacity = 500;
  mutable tbb::enumerable_thread_specific<std::unordered_map<std::uint64_t, Table>> per_thread;
};
} // namespace tessera
