#pragma once

#include "tessera/discretization/local_terms.h"
#include "tessera/discretization/problem_on_mesh.h"
#include "tessera/mesh/box_grid.h"
#include "tessera/mesh/quadrature.h"

namespace tessera
{
/// A discrete solution at a quadrature point.
struct Sample
{
  Point<3> point;
  /// From the cell's first vertex. Differences of these keep their digits in a tiny cell.
  Tensor<1, 3> offset;
  double weight = 0;
  /// On a face.
  Tensor<1, 3> normal;
  double value = 0;
  Tensor<1, 3> gradient;
  /// The approximation of -rho grad u.
  Tensor<1, 3> flux;
};

/// Evaluates the function with some coefficients on an owned or a ghost cell, for one thread.
using Sampler = std::function<void(const CellPart &, const double *, std::vector<Sample> &)>;

/// The item whose point is nearest to @p p. The two cells of a facet have the same quadrature
/// points, but not always in the same order.
template <typename Item, typename PointOf>
unsigned nearest(const std::vector<Item> &items, const Point<3> &p, PointOf point_of)
{
  std::pair<double, unsigned> best{INFINITY, 0};
  for (unsigned i = 0; i < items.size(); ++i)
    if (const double distance = (point_of(items[i]) - p).norm_square(); distance < best.first)
      best = {distance, i};
  return best.second;
}

using WeightedPoints = std::vector<std::pair<Point<3>, double>>;

/// A discretization on one mesh. Its functions may be called from several threads at once, for the
/// owned cells.
class Method
{
public:
  virtual ~Method() = default;

  /// Keys are below this multiple of the number of cells, and near this multiple of the number of a
  /// cell that uses them.
  virtual unsigned keys_per_cell() const { return n_coefficients(); }
  /// The form of -div(rho grad u); CellTerms adds the other terms. It depends on the coefficient
  /// and on the kind of condition of each side, but not on the source or the boundary values.
  virtual void local_matrix(unsigned cell, LocalMatrix &matrix) const = 0;
  /// From the source and the boundary values that the problem has now.
  virtual void local_load(unsigned cell, LocalLoad &load) const = 0;

  /// The shape functions at the quadrature points of a cell, and their traces at those of one of
  /// its facets. At a hanging face, the coarser cell may give those of its whole face. A hybrid
  /// method has functions in a cell only if Problem::has_cell_terms(), for which it keeps the
  /// cell's pressure as an unknown.
  virtual void cell_values(unsigned cell, ShapeValues &values) const = 0;
  virtual void face_values(unsigned cell, const Facet &facet, ShapeValues &values) const = 0;
  /// The same at given points, with given weights. Where the solution is constant in a cell but has
  /// a gradient, they follow that.
  virtual void point_values(unsigned cell, const WeightedPoints &points,
                            ShapeValues &values) const = 0;

  /// The cell's share in the solution's trace on a facet, with which it takes a term there. The
  /// shares of the two cells sum to 1.
  virtual double trace_share(unsigned /*cell*/, const Facet &facet) const
  {
    return facet.kind == Facet::Kind::matching ? 0.5
                                               : (facet.kind == Facet::Kind::to_finer ? 0 : 1);
  }

  /// The number of values that describe the solution on one cell.
  virtual unsigned n_coefficients() const = 0;
  /// Computes them from the values of the unknowns of the cell's matrix, known ones included.
  virtual void recover(unsigned cell, const double *unknowns, double *coefficients) const = 0;
  virtual Sampler sampler(const Rule &rule) const = 0;

  /// The polynomial degree of the solution, for quadrature and pictures.
  virtual unsigned degree() const = 0;

  /// Where unknowns are values at points of one cell: the points of its first unknowns. Otherwise
  /// empty.
  virtual std::vector<Point<3>> nodes(unsigned /*cell*/) const { return {}; }
};

struct MethodContext
{
  const ProblemOnMesh &data;
  unsigned degree;
  std::optional<double> penalty;
  /// Null unless the mesh is a grid of box subdomains.
  const BoxGrid *grid;
  /// Whether traces on the Dirichlet boundary need unknowns of their own, as those on the
  /// interface have.
  bool separate_boundary_traces;
};

/// What the rest of the program knows of a method.
struct MethodInfo
{
  enum class Family
  {
    /// Unknowns in cells, with penalized jumps.
    discontinuous,
    /// Continuous inside subdomains, with penalized jumps between them.
    composite,
    /// Unknowns on facets.
    facet,
    /// Unknowns at nodes that the cells share.
    continuous
  };

  struct Degrees
  {
    unsigned lowest, standard, highest;
    /// The highest on triangles and tetrahedra, if the method works on them.
    std::optional<unsigned> highest_on_simplices;
  };

  bool penalizes_jumps() const
  {
    return family == Family::discontinuous || family == Family::composite;
  }

  std::string name, description;
  Family family;
  /// Collective.
  std::function<std::unique_ptr<Method>(const MethodContext &)> create;
  Degrees degrees;
  /// Null, or tells whether the method loses accuracy on a cell by its nature.
  bool (*loses_accuracy)(const Geometry &) = nullptr;
  /// Whether the flux balances the source in every cell.
  bool is_conservative = false;
  /// Whether the lowest degree works on a plain grid or a reservoir, which have no triangulation.
  bool takes_plain_grid = false;
  /// If not, it takes any cells, and has no error estimator.
  bool has_elements = true;
  /// Whether a cell has one unknown. Its faces must then be numbered along the axes.
  bool is_cell_centred = false;
  /// Whether a term in the coefficient's trace couples a cell's faces across flat layers too.
  bool has_isotropic_stabilization = false;
  bool is_stable_without_penalty = false;
  /// Whether only one side's trace lies on the interface.
  bool has_one_sided_trace = false;
  /// Whether the penalty on a facet is in proportion to its softer side.
  bool has_harmonic_weights = false;
};

/// All methods. A new one is a file that returns its MethodInfo, and a line in methods.cc.
const std::vector<MethodInfo> &methods();
const MethodInfo &find_method(const std::string &name);
} // namespace tessera
