#pragma once

#include "tessera/discretization/elements/finite_element_method.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/base/tensor_product_polynomials.h>

namespace tessera
{
/// A method whose unknowns are polynomials on faces, given by their values at Gauss points.
///
/// At a hanging face the unknowns are those of the subfaces, and the face's own polynomial is
/// constrained to be their projection. At the lowest order, that is their weighted mean.
template <int dim>
class FacetMethod : public FiniteElementMethod<dim>
{
public:
  unsigned keys_per_cell() const final
  {
    return GeometryInfo<dim>::faces_per_cell * per_face + n_inner;
  }
  void local_matrix(unsigned cell, LocalMatrix &matrix) const final;
  void local_load(unsigned cell, LocalLoad &load) const final;
  void cell_values(unsigned cell, ShapeValues &values) const final;
  void face_values(unsigned cell, const Facet &facet, ShapeValues &values) const final;
  void point_values(unsigned cell, const WeightedPoints &points, ShapeValues &values) const final;
  void recover(unsigned cell, const double *unknowns, double *coefficients) const final;

protected:
  /// What weighs the subfaces of a hanging face.
  enum class Measure
  {
    physical,
    reference
  };

  /// @p face_fe has the unknowns, of degree @p face_degree in each of a face's coordinates. After
  /// them a cell may have @p n_inner unknowns of its own, which are then the solution's.
  FacetMethod(const MethodContext &context, const hp::FECollection<dim> &fe,
              const hp::FECollection<dim> &face_fe, unsigned face_degree, Measure measure,
              unsigned n_inner = 0);

  /// These three see the unknowns of the cell's own faces, and its inner ones.
  virtual void add_cell_terms(unsigned cell, LocalMatrix &matrix) const = 0;
  virtual void add_source(unsigned cell, LocalLoad &load) const = 0;
  virtual void recover_from_faces(unsigned cell, const double *unknowns,
                                  double *coefficients) const = 0;

  const unsigned per_face, n_inner;

private:
  unsigned n_functions(unsigned cell) const
  {
    return this->mesh.geometry(cell).shape.n_faces() * per_face + n_inner;
  }
  /// The first of the element's functions that is one of the solution.
  unsigned first_function(unsigned cell) const
  {
    return n_inner > 0 ? this->fe[fe_index(this->mesh, cell)].n_dofs_per_cell() - n_inner : 0;
  }
  void constrain_hanging_faces(Measure measure);
  /// The place in the condensed matrix of each of a facet's unknowns.
  const std::vector<unsigned> &unknowns_on(unsigned cell, const Facet &facet,
                                           const LocalMatrix &matrix) const;
  void add_boundary_data(unsigned cell, const Facet &facet, LocalLoad &load) const;
  void add_traces(unsigned cell, const Facet &facet, LocalMatrix &matrix) const;

  /// The nodes on the reference face, and their Lagrange polynomials.
  const QGauss<dim - 1> face_nodes;
  const TensorProductPolynomials<dim - 1> face_functions;
  Dofs<dim> dofs;
  /// The quadrature points for boundary data, on the reference face.
  std::vector<Point<dim - 1>> data_points;
  mutable PerThread<ElementValues<dim>> on_faces, in_cells;
};
} // namespace tessera
