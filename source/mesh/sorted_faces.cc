#include "tessera/mesh/sorted_faces.h"

#include "tessera/algebra/counting_sort.h"

#include <tuple>

namespace tessera
{
std::vector<std::pair<FaceKey, CellFace>> sorted_faces(const CoarseMesh &mesh)
{
  using Face = std::pair<FaceKey, CellFace>;
  std::vector<Face> unsorted;
  unsorted.reserve(mesh.cells.size() * 2 * mesh.domain.dimension);
  for (unsigned c = 0; c < mesh.cells.size(); ++c)
    for (const unsigned face : mesh.cells[c].shape.face_indices())
      if (const FaceKey key = face_key(mesh.cells[c], face);
          !is_collapsed(key, mesh.domain.dimension))
        unsorted.emplace_back(key, CellFace{c, face});
  const auto by_lowest_vertex = [&](auto emit)
  {
    for (const Face &face : unsorted)
      emit(face.first[0], face);
  };
  std::vector<std::size_t> starts;
  std::vector<Face> faces;
  counting_sort(mesh.vertices.size(), by_lowest_vertex, starts, faces);

  const auto rest = [](const Face &face)
  { return std::tie(face.first[1], face.first[2], face.first[3], face.second.cell); };
  for (std::size_t v = 0; v < mesh.vertices.size(); ++v)
    std::sort(faces.data() + starts[v], faces.data() + starts[v + 1],
              [&](const Face &a, const Face &b) { return rest(a) < rest(b); });
  return faces;
}
} // namespace tessera
