#include "tessera/discretization/elements/element_values.h"

#include "tessera/discretization/elements/local_mapping.h"

#include <deal.II/base/quadrature_lib.h>

namespace tessera
{
template <int dim>
const FEValuesBase<dim> &ElementValues<dim>::reinit(const CellPart &part)
{
  origin = mesh.cells[part.cell].origin;
  if (const Signature<8> next = mesh.signature(part);
      std::exchange(signature, next) == next && present != nullptr)
    return *present;

  const unsigned index = fe_index(mesh, part.cell);
  const ReferenceCell shape = mesh.shapes[index];
  const Geometry &cell = mesh.geometry(part.cell);
  const Mapping<dim> *const mapping = &local_mapping<dim>(cell);
  const auto use = [&](auto &values, UpdateFlags more, auto quadrature,
                       auto... place) -> const FEValuesBase<dim> &
  {
    using Values = typename std::decay_t<decltype(values)>::element_type;
    if (!values)
      values = std::make_unique<Values>(*mapping, fe[index], quadrature(), flags | more);
    // While the constructor waits for its tasks, this thread may work on another cell.
    local_mapping<dim>(cell);
    values->reinit(cell_iterator<dim>(mesh, part.cell), place...);
    return *(present = values.get());
  };
  const auto on_face = [&] { return resized<dim - 1>(rule(shape.face_reference_cell(0))); };
  if (!part.face)
    return use(on_cells[mapping], update_default, [&] { return resized<dim>(rule(shape)); });
  if (part.subface)
    return use(on_subfaces[mapping], update_normal_vectors, on_face, *part.face, *part.subface);
  if (!part.overlap)
    return use(on_faces[mapping], update_normal_vectors, on_face, *part.face);
  on_overlaps.reset();
  return use(
      on_overlaps, update_normal_vectors, [&] { return on_overlap(part); }, *part.face);
}

template <int dim>
Quadrature<dim - 1> ElementValues<dim>::on_overlap(const CellPart &part) const
{
  const Geometry &cell = mesh.geometry(part.cell);
  const ReferenceCell shape = cell.shape;
  FEFaceValues<dim> corners(local_mapping<dim>(cell), fe[fe_index(mesh, part.cell)],
                            QTrapezoid<dim - 1>(), update_quadrature_points);
  local_mapping<dim>(cell);
  corners.reinit(cell_iterator<dim>(mesh, part.cell), part.face.value());

  const Quadrature<dim - 1> whole = resized<dim - 1>(rule(shape.face_reference_cell(0)));
  std::vector<Point<dim - 1>> points = whole.get_points();
  std::vector<double> weights = whole.get_weights();
  for (unsigned d = 0; d < dim - 1; ++d)
  {
    const Tensor<1, dim> edge = corners.quadrature_point(1U << d) - corners.quadrature_point(0);
    const auto coordinate = [&](unsigned end)
    {
      return (resized<dim>(part.overlap.value()[end]) - corners.quadrature_point(0)) * edge /
             edge.norm_square();
    };
    for (unsigned q = 0; q < points.size(); ++q)
    {
      points[q][d] = coordinate(0) + points[q][d] * (coordinate(1) - coordinate(0));
      weights[q] *= std::abs(coordinate(1) - coordinate(0));
    }
  }
  return {points, weights};
}

template class ElementValues<2>;
template class ElementValues<3>;
} // namespace tessera
