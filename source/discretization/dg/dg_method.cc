#include "tessera/discretization/dg/dg_method.h"

#include "tessera/discretization/dg/liftings.h"
#include "tessera/discretization/elements/physical.h"

#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>

namespace tessera
{
namespace
{
template <int dim>
hp::FECollection<dim> polynomials(const Mesh &mesh, unsigned degree)
{
  hp::FECollection<dim> fe;
  for (const ReferenceCell shape : mesh.shapes)
    if (mesh.is_affine && !shape.is_simplex())
      fe.push_back(element_of_degree<FE_DGP<dim>>(degree));
    else
      fe.push_back(FE_PhysicalDGP<dim>(shape, degree));
  return fe;
}

template <int dim>
hp::FECollection<dim> linear_elements(const Mesh &mesh)
{
  return elements_for<dim>(
      mesh, [] { return FE_Q<dim>(1); }, [] { return FE_SimplexP<dim>(1); });
}
} // namespace

/// Computes the matrices of one thread. Their unknowns are the cell's own, then for each facet with
/// alpha > 0 the *outer* ones: the neighbour's trace, or the Dirichlet data at the quadrature
/// points.
template <int dim>
class DgMethod<dim>::Assembler
{
public:
  explicit Assembler(const DgMethod &method)
      : tables(method.context, method.fe, method.gradient_fe, method.separated,
               method.scheme.is_composite),
        method(method), scheme(method.scheme), data(method.data), mesh(method.mesh)
  {
  }

  void assemble(unsigned next_cell, LocalMatrix &matrix)
  {
    cell = next_cell;
    origin = mesh.cells[cell].origin;
    inside = tables({cell});
    n = inside->n_dofs;
    lay_out(matrix);
    sample_coefficient();
    add_cell_terms(matrix);
    for (const Side &side : sides)
    {
      if (side.n_outer > 0)
        add_face_terms(side, matrix);
      if (data.is_dirichlet(*side.facet))
        for (unsigned q = 0; q < side.n_outer; ++q)
          matrix.set_known(side.first_outer + q, side.facet->label());
      else if (data.decomposition.is_interface(cell, *side.facet))
        add_traces(side, matrix);
    }
    if (scheme.cell_lifting || is_steep() || scheme.face_liftings ||
        scheme.penalty == DgScheme::Penalty::face_lifting)
      add_liftings(matrix);
  }

  struct Side
  {
    const Facet *facet;
    std::shared_ptr<const NodalValues<dim>> own, other = {};
    /// n . rho n.
    double coefficient = 0;
    double alpha = 0;
    unsigned first_outer = 0, n_outer = 0;
    /// The first of its entries in `conormals` and in `outer_values`.
    std::size_t first_point = 0, first_value = 0;
  };

  /// Its members from `first_outer` on are not set.
  Side side_of(unsigned of_cell, const Facet &facet)
  {
    Side side{&facet, tables(mesh.own_side(of_cell, facet))};
    side.coefficient = side.own->mean_normal * data.coefficient(of_cell) * side.own->mean_normal;
    side.alpha = alpha_of(of_cell, side);
    return side;
  }

  NodalTables<dim> tables;

private:
  double alpha_of(unsigned of_cell, const Side &side) const
  {
    if (side.facet->at_boundary())
      return data.is_dirichlet(*side.facet) ? 1 : 0;
    const Tensor<1, 3> &normal = side.own->mean_normal;
    if (scheme.trace == DgScheme::Trace::harmonic)
    {
      const double other = normal * data.coefficient(side.facet->neighbor) * normal;
      return other / (side.coefficient + other);
    }
    if (scheme.trace == DgScheme::Trace::average)
      return 0.5;
    // A fixed direction to which no face of a usual mesh is parallel.
    const double along = normal * Point<3>(1, 0.5772156649, 0.3183098862);
    const bool is_first = mesh.cells[of_cell].position < mesh.cells[side.facet->neighbor].position;
    return (std::abs(along) < 1e-9 ? is_first : along > 0) ? 1 : 0;
  }

  /// Finds the sides and the unknowns.
  void lay_out(LocalMatrix &matrix)
  {
    sides.clear();
    outer_values.clear();
    unsigned size = n;
    for (const Facet &facet : mesh.facets(cell))
    {
      if (scheme.is_composite && facet.kind == Facet::Kind::matching)
        continue;
      Side &side = sides.emplace_back(side_of(cell, facet));
      side.first_outer = size;
      if (side.alpha > 0)
        add_outer_values(side);
      size += side.n_outer;
    }

    matrix.reset(size);
    matrix.first_sparse = n;
    matrix.n_own = scheme.is_composite ? 0 : n;
    const auto &own = method.dofs.indices(cell);
    for (unsigned i = 0; i < n; ++i)
      matrix.keys[i] = method.dofs.key(own[i]);
    for (const Side &side : sides)
      if (side.other)
      {
        const auto &other = method.dofs.indices(side.facet->neighbor);
        for (unsigned k = 0; k < side.n_outer; ++k)
          matrix.keys[side.first_outer + k] = method.dofs.key(other[side.other->trace[k]]);
      }
  }

  void add_outer_values(Side &side)
  {
    side.first_value = outer_values.size();
    if (side.facet->at_boundary())
    {
      side.n_outer = side.own->n_points();
      for (unsigned q = 0; q < side.n_outer; ++q)
        for (unsigned k = 0; k < side.n_outer; ++k)
          outer_values.push_back(q == k ? 1 : 0);
      return;
    }
    side.other = tables(mesh.other_side(cell, *side.facet));
    side.n_outer = side.other->trace.size();
    const Tensor<1, 3> shift = origin - mesh.cells[side.facet->neighbor].origin;
    for (const Point<3> &point : side.own->points)
    {
      const unsigned q =
          nearest(side.other->points, point + shift, [](const Point<3> &p) { return p; });
      for (const unsigned i : side.other->trace)
        outer_values.push_back(side.other->shape_value(i, q));
    }
  }

  /// The values of the outer unknowns' functions at a quadrature point.
  const double *outer(const Side &side, unsigned q) const
  {
    return &outer_values[side.first_value + q * side.n_outer];
  }

  void sample_coefficient()
  {
    deviation = 0;
    const auto rho = [&](const Point<3> &p)
    {
      const Tensor<2, 3> value = data.coefficient(cell, origin + p);
      deviation = std::max(deviation, relative_change(data.coefficient(cell), value));
      return resized<dim>(value);
    };
    coefficients.clear();
    for (const Point<3> &point : inside->points)
      coefficients.push_back(rho(point));
    conormals.clear();
    for (Side &side : sides)
    {
      side.first_point = conormals.size();
      for (unsigned q = 0; q < side.own->n_points() && side.n_outer > 0; ++q)
        conormals.push_back(side.own->JxW[q] * side.alpha *
                            (rho(side.own->points[q]) * side.own->normals[q]));
    }
  }

  /// A penalty that outweighed a steep coefficient would force the jumps to zero, and lock the
  /// solution. Such a cell takes the lifting of ldg, which makes its form semidefinite for any
  /// coefficient and any penalty.
  bool is_steep() const { return deviation > ProblemOnMesh::mild_change; }

  /// (rho grad u, grad v).
  void add_cell_terms(LocalMatrix &matrix) const
  {
    for (unsigned q = 0; q < inside->n_points(); ++q)
      for (unsigned i = 0; i < n; ++i)
      {
        const Tensor<1, dim> flux = coefficients[q] * inside->shape_grad(i, q) * inside->JxW[q];
        double *const row = &matrix(i, 0);
        for (unsigned j = 0; j <= i; ++j)
          row[j] += flux * inside->shape_grad(j, q);
      }
  }

  /// The factor of the squared jump. The automatic one is a quarter above the bound that the trace
  /// inequality gives for this cell's form to be semidefinite.
  double sigma_of(const Side &side) const
  {
    if (scheme.penalty != DgScheme::Penalty::jump)
      return 0;
    const bool harmonic = scheme.trace == DgScheme::Trace::harmonic;
    const double weight = side.coefficient * side.alpha * (harmonic ? 1 : side.alpha);
    // The papers' h is the harmonic mean of the two faces' sizes.
    if (const std::optional<double> &eta = method.context.penalty)
      return weight * *eta * (1 / side.own->size + 1 / (side.other ? side.other : side.own)->size) /
             2;
    const double variation = is_steep() ? 1 : (1 + deviation) * (1 + deviation) / (1 - deviation);
    // Where alpha = 1/2, the factor 2 gives ip the penalty of sipg.
    const double margin = 1.25 * (harmonic ? 1 : 1 / side.alpha);
    return weight * margin * variation * inside->basis->trace_constant * side.own->inverse_height;
  }

  /// sigma <[u], [v]> - <alpha rho grad u . n, [v]> - <[u], alpha rho grad v . n>.
  void add_face_terms(const Side &side, LocalMatrix &matrix)
  {
    const NodalValues<dim> &face = *side.own;
    const double sigma = sigma_of(side);
    fluxes.resize(n);
    for (unsigned q = 0; q < face.n_points(); ++q)
    {
      const double penalty = sigma * face.JxW[q];
      for (unsigned i = 0; i < n; ++i)
      {
        const double value = face.shape_value(i, q);
        const double consistency = -(conormals[side.first_point + q] * face.shape_grad(i, q));
        fluxes[i] = penalty * value + consistency;
        double *const row = &matrix(i, 0);
        for (unsigned j = 0; j <= i; ++j)
          row[j] += value * fluxes[j] + consistency * face.shape_value(j, q);
      }
      for (unsigned k = 0; k < side.n_outer; ++k)
      {
        const double value = outer(side, q)[k];
        double *const row = &matrix(side.first_outer + k, 0);
        for (unsigned j = 0; j < n; ++j)
          row[j] -= value * fluxes[j];
        for (unsigned l = 0; l <= k; ++l)
          row[side.first_outer + l] += penalty * value * outer(side, q)[l];
      }
    }
  }

  void add_traces(const Side &side, LocalMatrix &matrix) const
  {
    const NodalValues<dim> &face = *side.own;
    const unsigned neighbor = side.facet->neighbor;
    const auto add = [&](unsigned unknown, unsigned owner, unsigned function, auto value)
    {
      double integral = 0;
      for (unsigned q = 0; q < face.n_points(); ++q)
        integral += value(q) * face.JxW[q];
      matrix.traces.push_back({unknown, side.coefficient, data.decomposition.subdomain(neighbor),
                               integral, unknown < n ? 1 - side.alpha : side.alpha, owner,
                               function});
    };
    for (const unsigned i : face.trace)
      add(i, cell, i, [&](unsigned q) { return face.shape_value(i, q); });
    for (unsigned k = 0; k < side.n_outer; ++k)
      add(side.first_outer + k, neighbor, side.other->trace[k],
          [&](unsigned q) { return outer(side, q)[k]; });
  }

  void add_liftings(LocalMatrix &matrix) const
  {
    double face_factor = scheme.face_liftings ? 1 : 0;
    if (scheme.penalty == DgScheme::Penalty::face_lifting)
      face_factor = method.context.penalty.value_or(scheme.cell_lifting ? 1 : 1.25 * sides.size());

    Liftings<dim> liftings(*inside, coefficients, matrix.size());
    for (const Side &side : sides)
      if (side.n_outer > 0)
        liftings.add_face(*side.own, &conormals[side.first_point],
                          {outer(side, 0), side.first_outer, side.n_outer}, face_factor);
    liftings.add_to(matrix, scheme.cell_lifting || is_steep());
  }

  const DgMethod &method;
  const DgScheme &scheme;
  const ProblemOnMesh &data;
  const Mesh &mesh;

  unsigned cell = 0, n = 0;
  Point<3> origin;
  std::shared_ptr<const NodalValues<dim>> inside;
  std::vector<Side> sides;
  /// rho at the cell's quadrature points, and alpha rho n JxW at those of the facets.
  std::vector<Tensor<2, dim>> coefficients;
  std::vector<Tensor<1, dim>> conormals;
  /// How far the coefficient strays from its value at the centre.
  double deviation = 0;
  std::vector<double> outer_values, fluxes;
};

template <int dim>
DgMethod<dim>::DgMethod(const MethodContext &context, const DgScheme &scheme)
    : FiniteElementMethod<dim>(context, scheme.is_composite
                                            ? linear_elements<dim>(context.data.mesh)
                                            : polynomials<dim>(context.data.mesh, context.degree)),
      scheme(scheme),
      gradient_fe(scheme.is_composite && !this->mesh.shapes[0].is_simplex()
                      ? this->fe
                      : polynomials<dim>(this->mesh, std::max(context.degree, 1U) - 1)),
      dofs(context.data.decomposition, this->fe), separated(this->mesh.n_owned()),
      assemblers([this] { return std::make_unique<Assembler>(*this); })
{
  // The lattice of a simplex separates all its faces by itself.
  const ProblemOnMesh &data = context.data;
  for (unsigned c = 0; c < separated.size(); ++c)
    for (const Facet &facet : data.mesh.facets(c))
      if (scheme.is_composite
              ? facet.kind != Facet::Kind::matching
              : !data.mesh.geometry(c).shape.is_simplex() &&
                    (data.decomposition.is_interface(c, facet) ||
                     (context.separate_boundary_traces && data.is_dirichlet(facet))))
        separated[c] |= 1U << facet.face;
  data.mesh.update_ghosts(separated);
}

template <int dim>
DgMethod<dim>::~DgMethod() = default;

template <int dim>
void DgMethod<dim>::local_matrix(unsigned cell, LocalMatrix &matrix) const
{
  assemblers.local()->assemble(cell, matrix);
}

template <int dim>
void DgMethod<dim>::local_load(unsigned cell, LocalLoad &load) const
{
  load.reset(this->fe[fe_index(this->mesh, cell)].n_dofs_per_cell());
  if (this->has_source(cell))
    add_source(cell, load);
  for (const Facet &facet : this->mesh.facets(cell))
    if (this->data.condition(facet) != nullptr)
      add_boundary_data(cell, facet, load);
}

/// (f, v).
template <int dim>
void DgMethod<dim>::add_source(unsigned cell, LocalLoad &load) const
{
  const auto inside = assemblers.local()->tables({cell});
  for (unsigned q = 0; q < inside->n_points(); ++q)
  {
    const double f = this->data.source(cell, this->mesh.cells[cell].origin + inside->points[q]);
    for (unsigned i = 0; i < inside->n_dofs; ++i)
      load.rhs[i] += f * inside->shape_value(i, q) * inside->JxW[q];
  }
  const std::vector<double> modal = this->point_load(cell);
  for (unsigned i = 0; i < modal.size(); ++i)
    for (unsigned j = 0; j < inside->n_dofs; ++j)
      load.rhs[j] += inside->basis->combinations(i, j) * modal[i];
}

/// The Dirichlet values at the quadrature points, or -<g, v> for the outward flux g.
template <int dim>
void DgMethod<dim>::add_boundary_data(unsigned cell, const Facet &facet, LocalLoad &load) const
{
  const BoundaryCondition &condition = *this->data.condition(facet);
  const auto face = assemblers.local()->tables(this->mesh.own_side(cell, facet));
  for (unsigned q = 0; q < face->n_points(); ++q)
  {
    const double value = condition.value(this->mesh.cells[cell].origin + face->points[q]);
    if (condition.is_dirichlet)
    {
      load.boundary_values.push_back(value);
      continue;
    }
    load.prescribed_fluxes.push_back({facet.label(), value * face->JxW[q]});
    for (unsigned i = 0; i < face->n_dofs; ++i)
      load.rhs[i] -= value * face->shape_value(i, q) * face->JxW[q];
  }
}

template <int dim>
void DgMethod<dim>::copy_table(const CellPart &part, ShapeValues &values) const
{
  const auto table = assemblers.local()->tables(part);
  values.reset(table->n_dofs);
  for (unsigned q = 0; q < table->n_points(); ++q)
    values.add_point(this->mesh.cells[part.cell].origin + table->points[q], table->JxW[q]);
  values.values = table->values;
}

template <int dim>
void DgMethod<dim>::cell_values(unsigned cell, ShapeValues &values) const
{
  copy_table({cell}, values);
}

template <int dim>
void DgMethod<dim>::face_values(unsigned cell, const Facet &facet, ShapeValues &values) const
{
  copy_table(this->mesh.own_side(cell, facet), values);
}

template <int dim>
double DgMethod<dim>::trace_share(unsigned cell, const Facet &facet) const
{
  return facet.at_boundary() ? 1 : 1 - assemblers.local()->side_of(cell, facet).alpha;
}

template <int dim>
void DgMethod<dim>::point_values(unsigned cell, const WeightedPoints &points,
                                 ShapeValues &values) const
{
  this->values_at(cell, points, values);
  const auto basis = assemblers.local()->tables.basis(cell);
  const unsigned n = values.n_functions;
  const std::vector<double> modal =
      std::exchange(values.values, std::vector<double>(points.size() * n));
  for (unsigned q = 0; q < values.n_points(); ++q)
    for (unsigned j = 0; j < n; ++j)
      for (unsigned i = 0; i < n; ++i)
        values.values[q * n + j] += basis->combinations(i, j) * modal[q * n + i];
}

template <int dim>
void DgMethod<dim>::recover(unsigned cell, const double *unknowns, double *coefficients) const
{
  const auto basis = assemblers.local()->tables.basis(cell);
  std::fill_n(coefficients, basis->nodes.size(), 0.0);
  for (unsigned j = 0; j < basis->nodes.size(); ++j)
    for (unsigned i = 0; i < basis->nodes.size(); ++i)
      coefficients[i] += basis->combinations(i, j) * unknowns[j];
}

template <int dim>
std::vector<Point<3>> DgMethod<dim>::nodes(unsigned cell) const
{
  return assemblers.local()->tables.nodes(cell);
}

template class DgMethod<2>;
template class DgMethod<3>;
} // namespace tessera
