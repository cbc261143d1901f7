#pragma once

#include "tessera/discretization/cell_data.h"
#include "tessera/discretization/settings.h"
#include "tessera/mesh/box_grid.h"

#include <memory>

namespace tessera
{
using substructuring::Key;

/// One cell's positive semidefinite share of the bilinear form, and its share of the load. The
/// coefficients of the constant function are all 1.
struct LocalForm
{
  /// The key of an unknown whose value is Dirichlet data.
  static constexpr Key known = ~Key{0};

  struct BoundaryValue
  {
    unsigned unknown, label;
    double value;
  };

  struct PrescribedFlux
  {
    unsigned label;
    double flux;
  };

  /// An unknown on a facet towards another subdomain.
  struct Trace
  {
    unsigned unknown;
    /// The local cell behind the facet.
    unsigned neighbor;
    /// Whether the unknown belongs to this side.
    bool is_own;
    /// Whether it is a node at an edge or a corner of its subdomain; set by composite-dg.
    bool on_rim;
    /// The integral of its function over the facet, and this side's share in the numerical trace.
    double integral, share;
    /// n . rho n in this cell.
    double coefficient;
  };

  /// Starts a form of @p n unknowns with all keys `known`.
  void reset(unsigned n);

  unsigned size() const { return static_cast<unsigned>(keys.size()); }
  /// Only entries with i >= j are used.
  double &operator()(unsigned i, unsigned j) { return matrix[i * size() + j]; }
  double operator()(unsigned i, unsigned j) const { return matrix[i * size() + j]; }
  double symmetric(unsigned i, unsigned j) const { return (*this)(std::max(i, j), std::min(i, j)); }

  std::vector<Key> keys;
  std::vector<double> matrix, rhs;
  /// Zeros between two unknowns from this one on are structural, and are not stored.
  unsigned first_sparse = 0;
  /// By what factor the way in which the matrix is computed may amplify rounding errors.
  double condition = 1;
  std::vector<BoundaryValue> boundary_values;
  /// The Neumann data that `rhs` includes.
  std::vector<PrescribedFlux> prescribed_fluxes;
  std::vector<Trace> traces;
};

/// A discrete solution at one point.
struct Sample
{
  double value = 0;
  Point gradient;
  /// The approximation of -rho grad u.
  Point flux;
};

/// A discretization on one mesh. Its functions may be called from several threads at once, for the
/// cells of the mesh's patches.
class Method
{
public:
  virtual ~Method() = default;

  /// Keys are below this multiple of the number of cells, and near this multiple of the id of a
  /// cell that uses them.
  virtual unsigned keys_per_cell() const = 0;
  virtual void local_form(unsigned cell, LocalForm &form) const = 0;

  /// The number of values that describe the solution on one cell.
  virtual unsigned n_coefficients() const = 0;
  /// Computes them from the values of the unknowns of the cell's form, known ones included.
  virtual void recover(unsigned cell, const double *unknowns, double *coefficients) const = 0;
  /// Also for the neighbours of the patches' cells.
  virtual Sample evaluate(unsigned cell, const double *coefficients, const Point &p) const = 0;

  /// The polynomial degree of the solution, for quadrature and pictures.
  virtual unsigned degree() const = 0;

  /// Where unknowns are values at points: the points of a cell, whose keys are consecutive from
  /// keys_per_cell() times its id. Otherwise empty.
  virtual std::vector<Point> nodes(unsigned /*cell*/) const { return {}; }
};

struct MethodContext
{
  const CellData &data;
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
    facet
  };

  std::string name;
  std::string description;
  Family family;
  unsigned lowest_degree, default_degree, highest_degree;
  /// The highest degree on triangles and tetrahedra, if it works on them.
  std::optional<unsigned> highest_simplex_degree;
  /// Whether the flux balances the source in every cell.
  bool is_conservative;
  /// Null, or tells whether the method loses accuracy on a cell by its nature.
  bool (*loses_accuracy)(const Geometry &);
  std::unique_ptr<Method> (*create)(const MethodContext &);

  bool is_stable_without_penalty = false;
  /// Whether only one side's trace lies on the interface.
  bool has_one_sided_trace = false;
  /// Whether the penalty on a facet is in proportion to its softer side.
  bool has_harmonic_weights = false;
};

/// All methods. A new one is a file that returns its MethodInfo, and a line in methods.cc.
const std::vector<MethodInfo> &methods();
const MethodInfo &find_method(const std::string &name);

std::vector<MethodInfo> discontinuous_galerkin_methods();
MethodInfo composite_dg_method();
MethodInfo rannacher_turek_method();
MethodInfo raviart_thomas_method();
} // namespace tessera
