#pragma once

#include "tessera/discretization/elements/dofs.h"
#include "tessera/discretization/method.h"

#include <tbb/enumerable_thread_specific.h>

namespace tessera
{
template <typename T>
using PerThread = tbb::enumerable_thread_specific<T>;

/// A method whose solution on a cell is given by the coefficients of a deal.II element.
template <int dim>
class FiniteElementMethod : public Method
{
public:
  unsigned n_coefficients() const final { return fe.max_dofs_per_cell(); }
  unsigned degree() const final { return context.degree; }
  Sampler sampler(const Rule &rule) const final;

protected:
  /// Collective. The last component of @p fe is the solution. Throws parallel::SharedFailure if a
  /// point source lies in no cell.
  FiniteElementMethod(const MethodContext &context, const hp::FECollection<dim> &fe);

  /// By default the element is scalar, and the flux is -rho times its gradient.
  virtual void evaluate(const FEValuesBase<dim> &values, unsigned q, const double *coefficients,
                        const Tensor<2, 3> &rho, Sample &sample) const;
  virtual UpdateFlags evaluation_flags() const { return update_gradients; }

  /// The coefficient at a point of a cell, as the method sees it.
  Tensor<2, 3> coefficient(unsigned cell, const Point<3> &p) const
  {
    return takes_centre_value ? data.coefficient(cell) : data.coefficient(cell, p);
  }

  /// The load of the point sources on the element's functions; empty if the cell has none. One on a
  /// face or a vertex belongs to the first cell there in Mesh::Cell::order.
  std::vector<double> point_load(unsigned cell) const;
  bool has_source(unsigned cell) const
  {
    return data.has_source(cell) || point_sources.count(cell) > 0;
  }

  /// Copies the solution's component of the element's functions, without those before the @p first.
  /// They become the last of @p n functions.
  void copy_values(unsigned cell, const FEValuesBase<dim> &fe_values, ShapeValues &values,
                   unsigned first = 0, std::optional<unsigned> n = {}) const;
  /// The same at given points.
  void values_at(unsigned cell, const WeightedPoints &points, ShapeValues &values,
                 unsigned first = 0, std::optional<unsigned> n = {}) const;

  const MethodContext context;
  const ProblemOnMesh &data;
  const Mesh &mesh;
  const hp::FECollection<dim> fe;
  bool takes_centre_value = false;

private:
  /// By the cell: the rate of each, and the element's functions at its point.
  std::multimap<unsigned, std::pair<Expression, ShapeValues>> point_sources;
};

/// For MethodInfo::create.
template <template <int> class Concrete, typename... Arguments>
std::unique_ptr<Method> create_method(const MethodContext &context, const Arguments &...arguments)
{
  if (context.data.mesh.dimension == 2)
    return std::make_unique<Concrete<2>>(context, arguments...);
  return std::make_unique<Concrete<3>>(context, arguments...);
}

/// What @p on_tensor_cells and @p on_simplices return, for those of Mesh::shapes.
template <int dim, typename Tensors, typename Simplices>
hp::FECollection<dim> elements_for(const Mesh &mesh, Tensors on_tensor_cells,
                                   Simplices on_simplices)
{
  hp::FECollection<dim> fe;
  for (const ReferenceCell shape : mesh.shapes)
    if (shape.is_simplex())
      fe.push_back(on_simplices());
    else
      fe.push_back(on_tensor_cells());
  return fe;
}

/// Building an element of high degree in 3D takes seconds, and each solve of a study needs one.
template <typename Element>
const Element &element_of_degree(unsigned degree)
{
  thread_local std::map<unsigned, Element> known;
  return known.try_emplace(degree, degree).first->second;
}
} // namespace tessera
