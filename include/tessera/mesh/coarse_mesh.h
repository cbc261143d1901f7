#pragma once

#include "tessera/mesh/domain.h"
#include "tessera/mesh/file_elements.h"

namespace tessera
{
/// A conforming unstructured mesh that every rank holds in full, from which a triangulation is
/// made.
struct CoarseMesh
{
  struct Cell
  {
    /// A prism or a pyramid is a hexahedron with some vertices twice.
    bool is_degenerate() const
    {
      return shape == ReferenceCells::Hexahedron &&
             (vertices[6] == vertices[7] || vertices[5] == vertices[7]);
    }

    ReferenceCell shape;
    std::array<unsigned, 8> vertices{};
    /// A label of `domain.materials`.
    unsigned material = 0;
    /// For each face, a label of `domain.faces()`. A face between two cells has the label of its
    /// inner groups, or else the label that it gets if one of the cells is removed.
    std::array<unsigned, 6> boundary{wall, wall, wall, wall, wall, wall};
    /// The one of `elements` that it lies in.
    unsigned element = 0;
  };

  Geometry geometry(const Cell &cell) const
  {
    return {cell.shape, [&](unsigned v) { return vertices[cell.vertices[v]]; }};
  }

  Domain domain;
  std::vector<Point<3>> vertices;
  std::vector<Cell> cells;
  /// What the user should be told about how the file was understood, in full sentences.
  std::vector<std::string> notes;
  /// Null unless the mesh is from a file.
  std::shared_ptr<FileElements> elements = {};
};

/// The sorted distinct vertices of a face, padded with the largest unsigned. Equal from both sides.
using FaceKey = std::array<unsigned, 4>;

inline FaceKey face_key(const CoarseMesh::Cell &cell, unsigned face)
{
  constexpr unsigned padding = std::numeric_limits<unsigned>::max();
  const std::vector<unsigned> &corners = face_vertices(cell.shape, face);
  const auto vertex = [&](unsigned i)
  { return i < corners.size() ? cell.vertices[corners[i]] : padding; };
  unsigned a = vertex(0), b = vertex(1), c = vertex(2), d = vertex(3);
  // A sorting network stays in the registers, and has no branches to mispredict.
  const auto order = [](unsigned &low, unsigned &high)
  {
    const unsigned least = std::min(low, high);
    high = std::max(low, high);
    low = least;
  };
  order(a, b);
  order(c, d);
  order(a, c);
  order(b, d);
  order(b, c);
  if (!cell.is_degenerate())
    return {a, b, c, d};
  FaceKey key{a, b, c, d};
  std::fill(std::unique(key.begin(), key.end()), key.end(), padding);
  return key;
}

/// Whether the face of a degenerate cell is only an edge or a point.
inline bool is_collapsed(const FaceKey &key, unsigned dimension)
{
  return key[dimension - 1] == std::numeric_limits<unsigned>::max();
}

/// Reads a Gmsh file of format 2.2 or 4.1, text or binary. Every vertex is used, and every cell has
/// a positive Jacobian at all its proper corners. Throws InputError.
CoarseMesh read_gmsh(const std::string &path, unsigned dimension);

/// Splits each triangle into three quadrilaterals and each tetrahedron into four hexahedra. Tensor
/// cells are refined, so that a mixed mesh still conforms.
CoarseMesh split_into_tensor_cells(const CoarseMesh &mesh);

/// Splits each cell into four or eight of its kind, which a fully distributed triangulation cannot
/// do. Some tetrahedra come out mirrored.
CoarseMesh refine_uniformly(const CoarseMesh &mesh);
} // namespace tessera
