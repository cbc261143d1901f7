#pragma once

#include "tessera/mesh/domain.h"
#include "tessera/mesh/shape.h"

#include <array>
#include <string>
#include <vector>

namespace tessera
{
/// A conforming unstructured mesh that every rank holds in full. Every vertex is used, and every
/// cell has a positive Jacobian at all its vertices.
struct CoarseMesh
{
  struct Cell
  {
    Shape shape = Shape::triangle;
    std::array<unsigned, 8> vertices{};
    /// A label of `domain.materials`.
    unsigned material = 0;
    /// For each face on the boundary, a label of `domain.boundaries`; unused for other faces.
    std::array<unsigned, 6> boundary{};
  };

  Domain domain;
  std::vector<Point> vertices;
  std::vector<Cell> cells;
  /// What the user should be told about how the file was understood, in full sentences.
  std::vector<std::string> notes;
};

/// Reads a Gmsh file of format 2.2 or 4.1, text or binary. Throws InputError.
CoarseMesh read_gmsh(const std::string &path, unsigned dimension);

/// Splits each triangle into three quadrilaterals and each tetrahedron into four hexahedra. The
/// quadrilaterals of a mixed mesh are split into four, so that the result conforms.
CoarseMesh split_into_tensor_cells(const CoarseMesh &mesh);
} // namespace tessera
