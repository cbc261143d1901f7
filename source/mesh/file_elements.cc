#include "tessera/mesh/file_elements.h"

#include "tessera/mesh/bulge.h"
#include "tessera/mesh/mesh.h"
#include "tessera/support/errors.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/text.h"

namespace tessera
{
Geometry FileElements::bent(unsigned element, const Geometry &straight) const
{
  const auto found = curved.find(element);
  if (found == curved.end())
    return straight;
  Geometry whole = found->second;
  const std::shared_ptr<const Bulge> of_whole = std::exchange(whole.bulge, {});
  const auto shift_at =
      [&, start = straight.vertices[0] - whole.vertices[0]](const Point<3> &reference)
  { return Point<3>((*of_whole)(whole.reference_point(start + straight.mapped(reference)))); };

  const ReferenceCell shape = straight.shape;
  const Geometry shifts(shape, [&](unsigned v) { return shift_at(reference_vertex(shape, v)); });
  Geometry cell(shape, [&](unsigned v) { return straight.vertices[v] + shifts.vertices[v]; });
  if (!(determinant(cell.jacobian()) / determinant(straight.jacobian()) > 0))
    throw InputError("Mesh/File has a curved cell that refinement turns over, near " +
                     to_text(cell.centre(), cell.dimension()) +
                     ". Mesh it again with Mesh.HighOrderOptimize = 1.");
  if (!keeps_bulges)
    return cell;

  Bulge bulge{shape, of_whole->degree, {}};
  double largest = 0;
  for (const Point<3> &point : lattice_points(shape, bulge.degree))
    largest = std::max(
        largest,
        bulge.values.emplace_back(shift_at(point) - shifts.vertices[0] - shifts.mapped(point))
            .norm());
  if (largest > 1e-12 * cell.diameter())
    cell.bulge = std::make_shared<Bulge>(std::move(bulge));
  return cell;
}

void FileElements::bend(Mesh &mesh) const
{
  if (curved.empty())
    return;
  const auto bend_cells = [&]
  {
    for (unsigned c = 0; c < mesh.cells.size(); ++c)
    {
      if (curved.count(mesh.elements[c]) == 0)
        continue;
      const Geometry &copy = mesh.geometry(c);
      const Geometry straight(
          copy.shape,
          [&](unsigned v) { return mesh.cells[c].origin + (copy.vertices[v] - copy.vertices[0]); });
      mesh.cells[c].congruence_class = mesh.geometries.size();
      const Geometry &cell = mesh.geometries.emplace_back(bent(mesh.elements[c], straight));
      mesh.cells[c].origin = cell.vertices[0];
      mesh.is_affine = mesh.is_affine && cell.is_affine();
    }
  };
  parallel::collectively(mesh.communicator, bend_cells);
  mesh.is_affine = !parallel::any(mesh.communicator, !mesh.is_affine);
}
} // namespace tessera
