#include "tessera/discretization/elements/element_values.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/fe/mapping_q.h>

namespace tessera
{
namespace
{
template <int dim, typename Base>
class FromFirstVertex : public Base
{
public:
  using Base::Base;

  boost::container::small_vector<Point<dim>, GeometryInfo<dim>::vertices_per_cell>
  get_vertices(const CellIterator<dim> &cell) const override
  {
    auto vertices = Base::get_vertices(cell);
    for (std::size_t v = vertices.size(); v-- > 0;)
      vertices[v] = Point<dim>(vertices[v] - vertices[0]);
    return vertices;
  }

  std::vector<Point<dim>>
  compute_mapping_support_points(const CellIterator<dim> &cell) const override
  {
    const auto vertices = get_vertices(cell);
    return {vertices.begin(), vertices.end()};
  }

  /// FEValues would reuse a nearly congruent cell, but only if there is one thread.
  CellSimilarity::Similarity fill_fe_values(
      const CellIterator<dim> &cell, CellSimilarity::Similarity /*similarity*/,
      const Quadrature<dim> &quadrature, const typename Mapping<dim>::InternalDataBase &data,
      internal::FEValuesImplementation::MappingRelatedData<dim, dim> &output) const override
  {
    return Base::fill_fe_values(cell, CellSimilarity::none, quadrature, data, output);
  }

  bool preserves_vertex_locations() const override { return false; }
  std::unique_ptr<Mapping<dim>> clone() const override
  {
    return std::make_unique<FromFirstVertex>(*this);
  }
};
} // namespace

template <int dim>
const Mapping<dim> &local_mapping(ReferenceCell shape)
{
  static const FromFirstVertex<dim, MappingQ<dim>> tensor(1);
  static const FromFirstVertex<dim, MappingFE<dim>> simplex{FE_SimplexP<dim>(1)};
  if (shape.is_simplex())
    return simplex;
  return tensor;
}

template <int dim>
const FEValuesBase<dim> &ElementValues<dim>::reinit(const CellPart &part)
{
  origin = mesh.cells[part.cell].origin;
  if (const Signature<8> next = mesh.signature(part);
      std::exchange(signature, next) == next && present != nullptr)
    return *present;

  const unsigned index = fe_index(mesh, part.cell);
  const ReferenceCell shape = mesh.shapes[index];
  const auto use = [&](auto &values, UpdateFlags more, auto quadrature,
                       auto... place) -> const FEValuesBase<dim> &
  {
    using Values = typename std::decay_t<decltype(values)>::element_type;
    if (!values)
      values = std::make_unique<Values>(local_mapping<dim>(shape), fe[index], quadrature(),
                                        flags | more);
    values->reinit(cell_iterator<dim>(mesh, part.cell), place...);
    return *(present = values.get());
  };
  const auto on_face = [&] { return resized<dim - 1>(rule(shape.face_reference_cell(0))); };
  if (!part.face)
    return use(on_cells[index], update_default, [&] { return resized<dim>(rule(shape)); });
  if (part.subface)
    return use(on_subfaces, update_normal_vectors, on_face, *part.face, *part.subface);
  if (!part.overlap)
    return use(on_faces[index], update_normal_vectors, on_face, *part.face);
  on_overlaps.reset();
  return use(
      on_overlaps, update_normal_vectors, [&] { return on_overlap(part); }, *part.face);
}

template <int dim>
Quadrature<dim - 1> ElementValues<dim>::on_overlap(const CellPart &part) const
{
  const ReferenceCell shape = mesh.geometry(part.cell).shape;
  FEFaceValues<dim> corners(local_mapping<dim>(shape), fe[fe_index(mesh, part.cell)],
                            QTrapezoid<dim - 1>(), update_quadrature_points);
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

template const Mapping<2> &local_mapping(ReferenceCell);
template const Mapping<3> &local_mapping(ReferenceCell);
template class ElementValues<2>;
template class ElementValues<3>;
} // namespace tessera
