#pragma once

#include "tessera/discretization/congruence.h"
#include "tessera/discretization/elements/frame_basis.h"
#include "tessera/discretization/method.h"
#include "tessera/mesh/quadrature.h"

namespace tessera
{
/// The functions of a discontinuous Galerkin method on a cell and on its neighbours, at quadrature
/// points. Points are relative to the cell's first vertex; arrays run over points, then functions.
struct DgTable
{
  struct OnFacet
  {
    std::vector<FacetPoint> points;
    std::vector<double> values;
    std::vector<Point> gradients;
    /// The cell's functions that do not vanish on the facet.
    std::vector<unsigned> own_trace;
    /// The neighbour's functions that do not vanish on it, their nodes and their values.
    std::vector<unsigned> ghost_trace;
    std::vector<Point> ghost_nodes;
    std::vector<double> ghost_values;
    /// The mean unit normal.
    Point normal;
    /// The harmonic mean of the two faces' sizes: the papers' h.
    double size = 0;
    /// The area of the cell's whole face over the cell's volume.
    double inverse_height = 0;
  };

  FrameBasis basis;
  std::vector<Point> nodes;
  Quadrature points;
  std::vector<double> values;
  std::vector<Point> gradients;
  /// One for each facet; empty for those that the method skips.
  std::vector<OnFacet> facets;
  /// The least C with sum_F |v|^2_F / inverse_height_F <= C |v|^2_K for all components v of
  /// gradients.
  double trace_constant = 0;
};

/// Makes and keeps the tables of a mesh.
class DgTables
{
public:
  /// @p gradient_space holds the components of the gradients of @p space. With
  /// @p skip_inner_facets, facets inside a subdomain are left out.
  DgTables(const MethodContext &context, ShapeFunctions space, ShapeFunctions gradient_space,
           bool skip_inner_facets);

  const ShapeFunctions &space() const { return functions; }

  /// Valid until this thread's next call.
  const DgTable &of(unsigned cell) const;

  /// The reference points of a local cell's unknowns.
  std::vector<Point> reference_nodes(unsigned cell) const;

private:
  bool is_skipped(unsigned cell, const Facet &facet) const;
  unsigned separated_faces(unsigned cell) const;
  DgTable make(unsigned cell) const;
  void add_ghost(DgTable::OnFacet &table, const Facet &facet, const Point &origin) const;
  double trace_constant(const DgTable &table, const Geometry &geometry) const;

  MethodContext context;
  ShapeFunctions functions, gradient_functions;
  bool skip_inner_facets;
  CongruenceCache<DgTable> tables;
  CongruenceCache<std::vector<Point>> node_sets;
};
} // namespace tessera
