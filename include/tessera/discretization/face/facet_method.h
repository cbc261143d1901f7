#pragma once

#include "tessera/discretization/congruence.h"
#include "tessera/discretization/method.h"
#include "tessera/mesh/quadrature.h"
#include "tessera/support/dense/matrix.h"

namespace tessera
{
/// A method whose unknowns are polynomials on facets, given by their values at Gauss points.
///
/// At a hanging face the unknowns are those of the fine facets, and the coarse cell is tested
/// against all of them. For the lowest order this makes the coarse face's mean the area-weighted
/// mean of the fine ones, with no constraint to carry across subdomains or ranks.
class FacetMethod : public Method
{
public:
  unsigned keys_per_cell() const override { return 6 * per_facet; }
  void local_form(unsigned cell, LocalForm &form) const final;

protected:
  /// @p facet_degree is the degree in each of a facet's coordinates.
  FacetMethod(const MethodContext &context, unsigned facet_degree);

  /// Fills in the matrix and the source terms, for `per_facet` unknowns on each facet.
  virtual void add_cell_terms(unsigned cell, LocalForm &form) const = 0;

  /// The value of a facet's function @p i at a point in the facet's coordinates.
  double facet_function(unsigned i, const Point &reference) const;

  /// Equal for cells whose tables are.
  Signature signature(unsigned cell) const;

  /// Quadrature on each facet, relative to the cell's first vertex.
  std::vector<std::vector<FacetPoint>> facet_points(unsigned cell, unsigned order) const;

  const CellData &data;
  const Mesh &mesh;
  const unsigned facet_degree, per_facet;

private:
  void add_boundary_data(unsigned cell, const Facet &facet, unsigned first, LocalForm &form) const;
};

/// The number s with a = s b, if there is one.
std::optional<double> ratio(const Tensor &a, const Tensor &b);
} // namespace tessera
