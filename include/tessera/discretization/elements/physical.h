#pragma once

#include "tessera/mesh/geometry.h"

#include <deal.II/base/polynomial.h>
#include <deal.II/fe/fe.h>

namespace tessera
{
using namespace dealii;

/// The base of elements whose shape functions are polynomials in x, y and z on each cell. They take
/// them in the *frame*: the affine map that agrees with the cell at its centre. On a parallelogram
/// that gives the mapped functions; on other cells those would lose the linear functions.
template <int dim>
class FE_Physical : public FiniteElement<dim>
{
public:
  using Identities = std::vector<std::pair<unsigned, unsigned>>;

  /// A mesh of triangles and quadrilaterals has one such element for each.
  Identities hp_vertex_dof_identities(const FiniteElement<dim> & /*other*/) const final
  {
    return {};
  }
  Identities hp_line_dof_identities(const FiniteElement<dim> & /*other*/) const final
  {
    return Identities(this->n_dofs_per_line());
  }
  FiniteElementDomination::Domination compare_for_domination(const FiniteElement<dim> & /*other*/,
                                                             unsigned /*codim*/) const final
  {
    return FiniteElementDomination::either_element_can_dominate;
  }

protected:
  using Output = internal::FEValuesImplementation::FiniteElementRelatedData<dim, dim>;

  FE_Physical(ReferenceCell shape, unsigned dofs_per_face, unsigned dofs_inside,
              unsigned components, unsigned degree);

  /// Writes values and gradients, with a row for each function and component. @p points are
  /// relative to the cell's centre.
  virtual void fill(const Geometry &cell, const std::vector<Tensor<1, dim>> &points,
                    Output &output) const = 0;

private:
  using Cell = typename Triangulation<dim>::cell_iterator;
  using Data = typename FiniteElement<dim>::InternalDataBase;
  using MappingData = typename Mapping<dim>::InternalDataBase;
  using Mapped = internal::FEValuesImplementation::MappingRelatedData<dim, dim>;
  using FiniteElement<dim>::fill_fe_face_values;

  UpdateFlags requires_update_flags(UpdateFlags flags) const final
  {
    return flags | update_values | update_gradients | update_quadrature_points;
  }
  std::unique_ptr<Data> get_data(UpdateFlags flags, const Mapping<dim> &, const Quadrature<dim> &,
                                 Output &) const final;

  void fill_at(const Cell &cell, const Mapping<dim> &mapping, const Mapped &mapped,
               Output &output) const;
  void fill_fe_values(const Cell &cell, CellSimilarity::Similarity, const Quadrature<dim> &,
                      const Mapping<dim> &mapping, const MappingData &, const Mapped &mapped,
                      const Data &, Output &output) const final
  {
    fill_at(cell, mapping, mapped, output);
  }
  void fill_fe_face_values(const Cell &cell, unsigned, const hp::QCollection<dim - 1> &,
                           const Mapping<dim> &mapping, const MappingData &, const Mapped &mapped,
                           const Data &, Output &output) const final
  {
    fill_at(cell, mapping, mapped, output);
  }
  void fill_fe_subface_values(const Cell &cell, unsigned, unsigned, const Quadrature<dim - 1> &,
                              const Mapping<dim> &mapping, const MappingData &,
                              const Mapped &mapped, const Data &, Output &output) const final
  {
    fill_at(cell, mapping, mapped, output);
  }
};

/// The Legendre polynomials of FE_DGP, for distorted cells and for simplices.
template <int dim>
class FE_PhysicalDGP : public FE_Physical<dim>
{
public:
  FE_PhysicalDGP(ReferenceCell shape, unsigned degree);
  std::string get_name() const override { return "FE_PhysicalDGP"; }
  std::unique_ptr<FiniteElement<dim>> clone() const override
  {
    return std::make_unique<FE_PhysicalDGP>(*this);
  }

private:
  void fill(const Geometry &cell, const std::vector<Tensor<1, dim>> &points,
            typename FE_Physical<dim>::Output &output) const override;

  std::vector<Polynomials::Polynomial<double>> legendre;
};

/// Function f has mean 1 on face f and mean 0 on the others. On tensor cells the space is that of
/// Rannacher and Turek's nonparametric element: linear functions, x^2 - y^2 and, in 3D, y^2 - z^2.
/// On simplices it is Crouzeix and Raviart's.
template <int dim>
class FE_FaceMeans : public FE_Physical<dim>
{
public:
  explicit FE_FaceMeans(ReferenceCell shape) : FE_Physical<dim>(shape, 1, 0, 1, 2) {}
  std::string get_name() const override { return "FE_FaceMeans"; }
  std::unique_ptr<FiniteElement<dim>> clone() const override
  {
    return std::make_unique<FE_FaceMeans>(*this);
  }

private:
  void fill(const Geometry &cell, const std::vector<Tensor<1, dim>> &points,
            typename FE_Physical<dim>::Output &output) const override;
};

/// The lowest Raviart-Thomas element on simplices. Function f is (x - v) / (dim |K|), where v is
/// the vertex opposite face f, so its flux out through that face is 1.
template <int dim>
class FE_SimplexRaviartThomas : public FE_Physical<dim>
{
public:
  FE_SimplexRaviartThomas()
      : FE_Physical<dim>(ReferenceCells::get_simplex<dim>(), 0, dim + 1, dim, 1)
  {
  }
  std::string get_name() const override { return "FE_SimplexRaviartThomas"; }
  std::unique_ptr<FiniteElement<dim>> clone() const override
  {
    return std::make_unique<FE_SimplexRaviartThomas>(*this);
  }

private:
  void fill(const Geometry &cell, const std::vector<Tensor<1, dim>> &points,
            typename FE_Physical<dim>::Output &output) const override;
};
} // namespace tessera
