#include "tessera/discretization/dg/dg_method.h"

namespace tessera
{
/// Computes one cell's form. Its unknowns are the cell's own, then for each facet with alpha > 0
/// the neighbour's trace, or the Dirichlet data at the quadrature points.
class DgMethod::Builder
{
public:
  Builder(const DgMethod &method, unsigned cell, LocalForm &form)
      : method(method), scheme(method.scheme), data(method.context.data), mesh(data.mesh),
        cell(cell), table(method.tables.of(cell)), n(table.basis.size()),
        origin(mesh.geometry(cell).vertices[0]), form(form)
  {
  }

  void build()
  {
    lay_out();
    sample_coefficient();
    add_cell_terms();
    for (const Side &side : scratch.sides)
    {
      if (side.n_ghosts > 0)
        add_facet_terms(side);
      if (side.facet->at_boundary())
        add_boundary_data(side);
      else
        add_neighbor(side);
    }
    if (scheme.cell_lifting || scheme.face_liftings ||
        scheme.penalty == DgScheme::Penalty::face_lifting)
      add_liftings();
  }

private:
  struct Side
  {
    const Facet *facet;
    const DgTable::OnFacet *on;
    unsigned neighbor;
    double alpha, coefficient;
    unsigned first_ghost, n_ghosts;
    /// The first of its entries in Scratch::conormals.
    unsigned first_point;
  };

  struct Scratch
  {
    std::vector<Side> sides;
    /// rho at the cell's quadrature points, and rho n at those of the facets.
    std::vector<Tensor> coefficients;
    std::vector<Point> conormals;
    std::vector<double> flux, unit;
  };

  static Scratch &thread_scratch()
  {
    thread_local Scratch instance;
    return instance;
  }

  double alpha_of(const Side &side) const
  {
    if (side.facet->at_boundary())
      return data.is_dirichlet(*side.facet) ? 1 : 0;
    const Point &normal = side.on->normal;
    if (scheme.trace == DgScheme::Trace::harmonic)
    {
      const double other = dot(normal, data.coefficient(side.neighbor) * normal);
      return other / (side.coefficient + other);
    }
    if (scheme.trace == DgScheme::Trace::average)
      return 0.5;
    // A fixed direction to which no face of a usual mesh is parallel.
    const double along = dot(normal, Point(1, 0.5772156649, 0.3183098862));
    return (std::abs(along) < 1e-9 ? mesh.owns(cell, *side.facet) : along > 0) ? 1 : 0;
  }

  void lay_out()
  {
    scratch.sides.clear();
    unsigned size = n;
    unsigned n_points = 0;
    const Facet *facet = mesh.facets(cell).begin();
    for (const DgTable::OnFacet &on : table.facets)
    {
      Side side{facet++, &on, 0, 0, 0, size, 0, n_points};
      if (on.points.empty())
        continue;
      const bool outer = side.facet->at_boundary();
      side.neighbor = outer ? cell : mesh.local(side.facet->neighbor);
      side.coefficient = dot(on.normal, data.coefficient(cell) * on.normal);
      side.alpha = alpha_of(side);
      if (side.alpha > 0)
      {
        side.n_ghosts = static_cast<unsigned>(outer ? on.points.size() : on.ghost_trace.size());
        n_points += static_cast<unsigned>(on.points.size());
      }
      size += side.n_ghosts;
      scratch.sides.push_back(side);
    }
    form.reset(size);
    form.first_sparse = n;
    for (unsigned i = 0; i < n; ++i)
      form.keys[i] = method.key(cell, i, origin + table.nodes[i]);
  }

  void sample_coefficient()
  {
    scratch.coefficients.clear();
    scratch.conormals.clear();
    for (const QuadraturePoint &q : table.points)
      scratch.coefficients.push_back(data.coefficient(cell, origin + q.point, deviation));
    for (const Side &side : scratch.sides)
      if (side.n_ghosts > 0)
        for (const FacetPoint &q : side.on->points)
          scratch.conormals.push_back(data.coefficient(cell, origin + q.point, deviation) *
                                      q.normal);
  }

  void add_cell_terms()
  {
    for (std::size_t q = 0; q < table.points.size(); ++q)
    {
      const auto &[point, weight] = table.points[q];
      const Point *gradient = &table.gradients[q * n];
      const double load = weight * data.source(cell, origin + point);
      for (unsigned i = 0; i < n; ++i)
      {
        const Point flux = weight * (scratch.coefficients[q] * gradient[i]);
        double *row = &form(i, 0);
        for (unsigned j = 0; j <= i; ++j)
          row[j] += dot(flux, gradient[j]);
        form.rhs[i] += load * table.values[q * n + i];
      }
    }
    for (const PointSource &well : data.point_sources(cell))
    {
      std::vector<double> values;
      table.basis.append(well.position - origin, values);
      for (unsigned i = 0; i < n; ++i)
        form.rhs[i] += well.rate * values[i];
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
    if (method.context.penalty)
      return weight * *method.context.penalty / side.on->size;
    const double variation = (1 + deviation) * (1 + deviation) / (1 - deviation);
    // Where alpha = 1/2, the factor 2 gives ip the penalty of sipg.
    const double margin = 1.25 * (harmonic ? 1 : 1 / side.alpha);
    return weight * margin * variation * table.trace_constant * side.on->inverse_height;
  }

  /// The ghost unknowns' functions at a quadrature point.
  const double *ghost_values(const Side &side, std::size_t q)
  {
    if (!side.facet->at_boundary())
      return &side.on->ghost_values[q * side.n_ghosts];
    scratch.unit.assign(side.n_ghosts, 0.0);
    scratch.unit[q] = 1;
    return scratch.unit.data();
  }

  void add_facet_terms(const Side &side)
  {
    const DgTable::OnFacet &on = *side.on;
    const double sigma = sigma_of(side);
    scratch.flux.resize(n);
    double *const flux = scratch.flux.data();
    for (std::size_t q = 0; q < on.points.size(); ++q)
    {
      const double weight = on.points[q].weight;
      const double *value = &on.values[q * n];
      const Point conormal = (weight * side.alpha) * scratch.conormals[side.first_point + q];
      const double penalty = weight * sigma;
      for (unsigned i = 0; i < n; ++i)
      {
        flux[i] = penalty * value[i] - dot(conormal, on.gradients[q * n + i]);
        const double consistency = flux[i] - penalty * value[i];
        double *row = &form(i, 0);
        for (unsigned j = 0; j <= i; ++j)
          row[j] += value[i] * flux[j] + consistency * value[j];
      }
      const double *ghost = ghost_values(side, q);
      for (unsigned g = 0; g < side.n_ghosts; ++g)
      {
        double *row = &form(side.first_ghost + g, 0);
        for (unsigned j = 0; j < n; ++j)
          row[j] -= ghost[g] * flux[j];
        for (unsigned h = 0; h <= g; ++h)
          row[side.first_ghost + h] += penalty * ghost[g] * ghost[h];
      }
    }
  }

  void add_boundary_data(const Side &side)
  {
    const BoundaryCondition *condition = data.condition(*side.facet);
    if (condition == nullptr)
      return;
    for (unsigned q = 0; q < side.on->points.size(); ++q)
    {
      const FacetPoint &at = side.on->points[q];
      const double value = condition->value(origin + at.point);
      if (condition->is_dirichlet)
      {
        form.boundary_values.push_back({side.first_ghost + q, side.facet->label, value});
        continue;
      }
      form.prescribed_fluxes.push_back({side.facet->label, at.weight * value});
      for (unsigned i = 0; i < n; ++i)
        form.rhs[i] -= at.weight * value * side.on->values[q * n + i];
    }
  }

  void add_neighbor(const Side &side)
  {
    const DgTable::OnFacet &on = *side.on;
    for (unsigned g = 0; g < side.n_ghosts; ++g)
      form.keys[side.first_ghost + g] =
          method.key(side.neighbor, on.ghost_trace[g], origin + on.ghost_nodes[g]);
    if (mesh.cell(side.neighbor).subdomain == mesh.cell(cell).subdomain)
      return;

    const auto integral = [&](const std::vector<double> &values, unsigned i)
    {
      double sum = 0;
      for (std::size_t q = 0; q < on.points.size(); ++q)
        sum += on.points[q].weight * values[q * (values.size() / on.points.size()) + i];
      return sum;
    };
    for (const unsigned i : on.own_trace)
      form.traces.push_back({i, side.neighbor, true, method.on_rim(cell, origin + table.nodes[i]),
                             integral(on.values, i), 1 - side.alpha, side.coefficient});
    for (unsigned g = 0; g < side.n_ghosts; ++g)
      form.traces.push_back({side.first_ghost + g, side.neighbor, false,
                             method.on_rim(side.neighbor, origin + on.ghost_nodes[g]),
                             integral(on.ghost_values, g), side.alpha, side.coefficient});
  }

  /// The Cholesky factor of (rho r, v) for vector fields, component by component.
  dense::Matrix lifting_mass() const
  {
    const std::size_t dimension = mesh.dimension();
    dense::Matrix mass(dimension * n, dimension * n);
    for (std::size_t q = 0; q < table.points.size(); ++q)
      for (unsigned c = 0; c < dimension; ++c)
        for (unsigned e = 0; e <= c; ++e)
        {
          const double weight = table.points[q].weight * scratch.coefficients[q][c][e];
          const double *value = &table.values[q * n];
          for (unsigned j = 0; j < n && weight != 0; ++j)
            for (unsigned i = 0; i < n; ++i)
              mass(c * n + i, e * n + j) += weight * value[i] * value[j];
        }
    return dense::cholesky(std::move(mass));
  }

  /// Adds <rho j n, v> to @p moments, with a row for each unknown and a column for each v.
  void add_moments(const Side &side, dense::Matrix &moments)
  {
    for (std::size_t q = 0; q < side.on->points.size(); ++q)
    {
      const double *value = &side.on->values[q * n];
      const double *ghost = ghost_values(side, q);
      const Point conormal =
          (side.on->points[q].weight * side.alpha) * scratch.conormals[side.first_point + q];
      for (unsigned v = 0; v < moments.columns(); ++v)
      {
        const double test = conormal[v / n] * value[v % n];
        for (unsigned i = 0; i < n; ++i)
          moments(i, v) += test * value[i];
        for (unsigned g = 0; g < side.n_ghosts; ++g)
          moments(side.first_ghost + g, v) -= test * ghost[g];
      }
    }
  }

  void add_liftings()
  {
    double face_factor = scheme.face_liftings ? 1 : 0;
    if (scheme.penalty == DgScheme::Penalty::face_lifting)
      face_factor = method.context.penalty.value_or(
          scheme.cell_lifting ? 1 : 1.25 * mesh.cell(cell).n_facets);

    const dense::Matrix factor = lifting_mass();
    dense::Matrix sum(form.size(), factor.rows());
    dense::Matrix energy(form.size(), form.size());
    for (const Side &side : scratch.sides)
    {
      if (side.n_ghosts == 0)
        continue;
      dense::Matrix lifting(form.size(), factor.rows());
      add_moments(side, lifting);
      lifting = dense::divide(std::move(lifting), factor);
      sum.add(1, lifting);
      dense::add_outer(energy, face_factor, lifting, lifting);
    }
    if (scheme.cell_lifting)
      dense::add_outer(energy, 1, sum, sum);
    for (unsigned i = 0; i < form.size(); ++i)
      for (unsigned j = 0; j <= i; ++j)
        form(i, j) += energy(j, i);
  }

  const DgMethod &method;
  const DgScheme &scheme;
  const CellData &data;
  const Mesh &mesh;
  const unsigned cell;
  const DgTable &table;
  const unsigned n;
  const Point origin;
  LocalForm &form;
  Scratch &scratch = thread_scratch();
  /// How far the coefficient strays from its value at the centre.
  double deviation = 0;
};

DgMethod::DgMethod(const MethodContext &context, const DgScheme &scheme)
    : DgMethod(context, scheme, ShapeFunctions::dgp(context.data.mesh.dimension(), context.degree),
               ShapeFunctions::dgp(context.data.mesh.dimension(), std::max(context.degree, 1U) - 1),
               false)
{
}

DgMethod::DgMethod(const MethodContext &context, const DgScheme &scheme, ShapeFunctions space,
                   ShapeFunctions gradient_space, bool skip_inner_facets)
    : context(context), scheme(scheme),
      tables(context, std::move(space), std::move(gradient_space), skip_inner_facets)
{
}

Key DgMethod::key(unsigned cell, unsigned i, const Point & /*node*/) const
{
  return context.data.mesh.cell(cell).id * tables.space().size() + i;
}

void DgMethod::local_form(unsigned cell, LocalForm &form) const
{
  Builder(*this, cell, form).build();
}

void DgMethod::recover(unsigned cell, const double *unknowns, double *coefficients) const
{
  tables.of(cell).basis.expand(unknowns, coefficients);
}

Sample DgMethod::evaluate(unsigned cell, const double *coefficients, const Point &p) const
{
  const auto [value, gradient] = evaluate_in_frame(
      tables.space(), AffineFrame(context.data.mesh.geometry(cell)), coefficients, p);
  double deviation = 0;
  return {value, gradient, -1 * (context.data.coefficient(cell, p, deviation) * gradient)};
}

std::vector<Point> DgMethod::nodes(unsigned cell) const
{
  std::vector<Point> points = tables.reference_nodes(cell);
  for (Point &p : points)
    p = context.data.mesh.geometry(cell).map(p);
  return points;
}
} // namespace tessera
