#include "tessera/discretization/face/facet_method.h"

namespace tessera
{
template <int dim>
FacetMethod<dim>::FacetMethod(const MethodContext &context, const hp::FECollection<dim> &fe,
                              const hp::FECollection<dim> &face_fe, unsigned face_degree,
                              Measure measure, unsigned n_inner)
    : FiniteElementMethod<dim>(context, fe), per_face(Utilities::pow(face_degree + 1, dim - 1)),
      n_inner(n_inner), face_nodes(face_degree + 1),
      face_functions(
          Polynomials::generate_complete_Lagrange_basis(QGauss<1>(face_degree + 1).get_points())),
      dofs(this->data.decomposition, face_fe, n_inner),
      data_points(
          resized<dim - 1>(gauss(2 * face_degree + 3)(this->mesh.shapes[0].face_reference_cell(0)))
              .get_points()),
      on_faces(std::cref(this->mesh), std::cref(this->fe), gauss(2 * face_degree + 3),
               update_default),
      in_cells(std::cref(this->mesh), std::cref(this->fe), gauss(2 * context.degree + 2),
               update_default)
{
  this->takes_centre_value = face_degree == 0;
  constrain_hanging_faces(measure);
}

template <int dim>
void FacetMethod<dim>::constrain_hanging_faces(Measure measure)
{
  const Mesh &mesh = this->mesh;
  ElementValues<dim> areas(mesh, this->fe, gauss(4), update_default);
  const auto area = [&](const CellPart &part)
  {
    const std::vector<double> &JxW = areas.reinit(part).get_JxW_values();
    return std::accumulate(JxW.begin(), JxW.end(), 0.0);
  };
  constexpr unsigned n_subfaces = GeometryInfo<dim>::max_children_per_face;
  std::array<double, n_subfaces> sizes{};
  std::pair<unsigned, unsigned> measured{~0U, 0};
  for (unsigned cell = 0; cell < mesh.n_owned(); ++cell)
    for (const Facet &facet : mesh.facets(cell))
    {
      if (facet.kind != Facet::Kind::to_finer)
        continue;
      if (const std::pair<unsigned, unsigned> face{cell, facet.face};
          std::exchange(measured, face) != face)
        for (unsigned subface = 0; subface < n_subfaces; ++subface)
          sizes[subface] = measure == Measure::physical && !mesh.is_affine
                               ? area({cell, facet.face, subface})
                               : 1;
      const double share = sizes[facet.subface] / std::accumulate(sizes.begin(), sizes.end(), 0.0);

      const typename Dofs<dim>::Indices coarse = dofs.indices(cell);
      const typename Dofs<dim>::Indices &fine = dofs.indices(facet.neighbor);
      for (unsigned i = 0; i < per_face; ++i)
      {
        const types::global_dof_index line = coarse[facet.face * per_face + i];
        dofs.constraints.add_line(line);
        for (unsigned j = 0; j < per_face; ++j)
        {
          const Point<dim - 1> node =
              GeometryInfo<dim - 1>::child_to_cell_coordinates(face_nodes.point(j), facet.subface);
          dofs.constraints.add_entry(line, fine[facet.neighbor_face * per_face + j],
                                     share * face_functions.compute_value(i, node) *
                                         face_nodes.weight(j) / face_nodes.weight(i));
        }
      }
    }
  dofs.constraints.close();
}

template <int dim>
void FacetMethod<dim>::local_matrix(unsigned cell, LocalMatrix &matrix) const
{
  const Decomposition &decomposition = this->data.decomposition;
  matrix.reset(n_functions(cell));
  add_cell_terms(cell, matrix);
  dofs.condense(cell, matrix);
  for (const Facet &facet : this->mesh.facets(cell))
    if (this->data.is_dirichlet(facet))
      for (const unsigned unknown : unknowns_on(cell, facet, matrix))
        matrix.set_known(unknown, facet.label());
    else if (decomposition.is_interface(cell, facet))
      add_traces(cell, facet, matrix);
    else if (facet.at_boundary())
    {
      // At a wall inside the domain, DoFHandler gives the cells on both sides the same unknowns.
      unsigned i = facet.face * per_face;
      for (const unsigned unknown : unknowns_on(cell, facet, matrix))
        matrix.keys[unknown] = dofs.own_key(cell, i++);
    }
}

template <int dim>
void FacetMethod<dim>::local_load(unsigned cell, LocalLoad &load) const
{
  load.reset(n_functions(cell));
  if (this->has_source(cell))
    add_source(cell, load);
  for (const Facet &facet : this->mesh.facets(cell))
    if (this->data.condition(facet) != nullptr)
      add_boundary_data(cell, facet, load);
  dofs.condense(cell, load);
}

template <int dim>
void FacetMethod<dim>::recover(unsigned cell, const double *unknowns, double *coefficients) const
{
  thread_local std::vector<double> own;
  own.resize(keys_per_cell());
  dofs.distribute(cell, unknowns, own.data());
  recover_from_faces(cell, own.data(), coefficients);
}

template <int dim>
void FacetMethod<dim>::cell_values(unsigned cell, ShapeValues &values) const
{
  this->copy_values(cell, in_cells.local().reinit({cell}), values, first_function(cell),
                    n_functions(cell));
  dofs.condense(cell, values);
}

template <int dim>
void FacetMethod<dim>::face_values(unsigned cell, const Facet &facet, ShapeValues &values) const
{
  ElementValues<dim> &scratch = on_faces.local();
  const FEValuesBase<dim> &fe_values = scratch.reinit({cell, facet.face});
  values.reset(n_functions(cell));
  for (const unsigned q : fe_values.quadrature_point_indices())
  {
    double *const row = values.add_point(scratch.point(q), fe_values.JxW(q));
    for (unsigned i = 0; i < per_face; ++i)
      row[facet.face * per_face + i] = face_functions.compute_value(i, data_points[q]);
  }
  dofs.condense(cell, values);
}

/// A constant pressure gets the gradient that the divergence theorem gives from the faces' means.
template <int dim>
void FacetMethod<dim>::point_values(unsigned cell, const WeightedPoints &points,
                                    ShapeValues &values) const
{
  this->values_at(cell, points, values, first_function(cell), n_functions(cell));
  const Geometry &geometry = this->mesh.geometry(cell);
  for (unsigned q = 0; q < values.n_points() && n_inner == 1; ++q)
    for (const unsigned face : geometry.shape.face_indices())
      values.values[q * values.n_functions + face] = geometry.area_vector(face) *
                                                     (points[q].first - this->mesh.centre(cell)) /
                                                     geometry.volume();
  dofs.condense(cell, values);
}

template <int dim>
const std::vector<unsigned> &FacetMethod<dim>::unknowns_on(unsigned cell, const Facet &facet,
                                                           const LocalMatrix &matrix) const
{
  thread_local std::vector<unsigned> unknowns;
  unknowns.resize(per_face);
  const auto [finer, face] = this->mesh.finer_side(cell, facet);
  const auto *indices = &dofs.indices(finer)[face * per_face];
  for (unsigned i = 0; i < per_face; ++i)
    unknowns[i] = std::find(matrix.keys.begin(), matrix.keys.end(), dofs.key(indices[i])) -
                  matrix.keys.begin();
  return unknowns;
}

/// Dirichlet data is projected. The functions are orthogonal on a parallelogram, and nearly so on
/// other faces. Taking one value out keeps a constant exact.
template <int dim>
void FacetMethod<dim>::add_boundary_data(unsigned cell, const Facet &facet, LocalLoad &load) const
{
  const BoundaryCondition &condition = *this->data.condition(facet);
  ElementValues<dim> &scratch = on_faces.local();
  const FEValuesBase<dim> &fe_values = scratch.reinit({cell, facet.face});
  thread_local std::vector<double> values;
  values.clear();
  for (const unsigned q : fe_values.quadrature_point_indices())
    values.push_back(condition.value(scratch.point(q)));
  const double level = condition.is_dirichlet ? values[0] : 0;
  for (unsigned i = 0; i < per_face; ++i)
  {
    double moment = 0;
    double mass = 0;
    for (const unsigned q : fe_values.quadrature_point_indices())
    {
      const double weight = face_functions.compute_value(i, data_points[q]) * fe_values.JxW(q);
      moment += weight * (values[q] - level);
      mass += weight;
    }
    if (condition.is_dirichlet)
      load.boundary_values.push_back(level + moment / mass);
    else
    {
      load.rhs[facet.face * per_face + i] -= moment;
      load.prescribed_fluxes.push_back({facet.label(), moment});
    }
  }
}

template <int dim>
void FacetMethod<dim>::add_traces(unsigned cell, const Facet &facet, LocalMatrix &matrix) const
{
  const auto [finer, face] = this->mesh.finer_side(cell, facet);
  const Tensor<1, 3> area = this->mesh.geometry(finer).area_vector(face);
  const std::vector<unsigned> &unknowns = unknowns_on(cell, facet, matrix);
  for (unsigned i = 0; i < per_face; ++i)
    matrix.traces.push_back(
        {unknowns[i], area * this->data.coefficient(cell) * area / area.norm_square(),
         this->data.decomposition.subdomain(facet.neighbor), area.norm() * face_nodes.weight(i)});
}

template class FacetMethod<2>;
template class FacetMethod<3>;
} // namespace tessera
