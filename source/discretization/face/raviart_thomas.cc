#include "tessera/discretization/elements/shape_functions.h"
#include "tessera/discretization/face/facet_method.h"

#include <numeric>

namespace tessera
{
namespace
{
using dense::Matrix;

/// The hybridized mixed method (Tu, section 3). With the flux q, the pressure p and the multiplier
/// lambda, a cell has
///
///     M q - B^T p + C^T lambda = 0,     B q = F,
///
/// and its outward flux C q = b - A lambda is what the cells sum to zero. The pressure is FE_DGP at
/// the lowest order. Above it, the divergences of FE_RaviartThomas fill FE_DGQ, and a smaller
/// pressure space would cost the flux one order. At the lowest order the coefficient is constant on
/// each cell.
class RaviartThomas : public FacetMethod
{
public:
  explicit RaviartThomas(const MethodContext &context)
      : FacetMethod(context, context.degree), dimension(mesh.dimension()),
        pressures(facet_degree == 0 ? ShapeFunctions::dgp(dimension, 0)
                                    : ShapeFunctions::dgq(dimension, facet_degree)),
        tensor_fluxes(ShapeFunctions::raviart_thomas(
            dimension == 2 ? Shape::quadrilateral : Shape::hexahedron, facet_degree)),
        simplex_fluxes(ShapeFunctions::raviart_thomas(
            dimension == 2 ? Shape::triangle : Shape::tetrahedron, 0))
  {
  }

  unsigned n_coefficients() const override
  {
    return pressures.size() + tensor_fluxes.size() / dimension;
  }

  unsigned degree() const override { return facet_degree; }

  void recover(unsigned cell, const double *lambda, double *coefficients) const override
  {
    Table &table = table_of(cell);
    const double scale = condense(cell, table);
    const std::vector<double> &load = load_of(cell, table);
    const Matrix &from_lambda = table.pressure_from_lambda;
    double *pressure = coefficients;
    double *flux = coefficients + pressures.size();
    for (std::size_t i = 0; i < load.size(); ++i)
      pressure[i] =
          dot(table.pressure_from_load, i, load.data()) / scale + dot(from_lambda, i, lambda);
    for (std::size_t i = 0; i < table.flux_from_lambda.rows(); ++i)
      flux[i] = dot(table.flux_from_load, i, load.data()) +
                scale * dot(table.flux_from_lambda, i, lambda);
  }

  Sample evaluate(unsigned cell, const double *coefficients, const Point &p) const override
  {
    const Geometry geometry = mesh.geometry(cell);
    const Point reference = geometry.pull_back(p);
    thread_local std::vector<double> values;
    thread_local std::vector<Point> fields;
    values.resize(pressures.size());
    pressures.evaluate(reference, values.data());
    fields.clear();
    append_fields(geometry, reference, fields);
    const Point flux =
        std::inner_product(fields.begin(), fields.end(), coefficients + values.size(), Point(),
                           std::plus<>(), [](const Point &field, double c) { return c * field; });
    return {std::inner_product(values.begin(), values.end(), coefficients, 0.0),
            -1 * (inverse(coefficient(cell, p)) * flux), flux};
  }

private:
  struct Table
  {
    Quadrature points;
    std::vector<Point> fields;
    std::vector<double> pressure_values;
    Matrix b, c;

    /// The last elimination, which serves all multiples of the coefficient it was made for.
    std::optional<Tensor> coefficient;
    Matrix a, pressure_from_load, pressure_from_lambda, flux_from_load, flux_from_lambda;
    /// The largest ratio of a diagonal entry of M to its pivot. It is large on thin triangles.
    double condition = 1;
  };

  static double dot(const Matrix &matrix, std::size_t row, const double *x)
  {
    double sum = 0;
    for (std::size_t j = 0; j < matrix.columns(); ++j)
      sum += matrix(row, j) * x[j];
    return sum;
  }

  Tensor coefficient(unsigned cell, const Point &p) const
  {
    double deviation = 0;
    return facet_degree == 0 ? data.coefficient(cell) : data.coefficient(cell, p, deviation);
  }

  const ShapeFunctions &fluxes(Shape shape) const
  {
    return is_simplex(shape) ? simplex_fluxes : tensor_fluxes;
  }

  /// Appends the flux functions under the Piola transform.
  void append_fields(const Geometry &geometry, const Point &reference,
                     std::vector<Point> &fields) const
  {
    thread_local std::vector<double> values;
    values.resize(fluxes(geometry.shape).size());
    fluxes(geometry.shape).evaluate(reference, values.data());
    const Tensor jacobian = geometry.jacobian(reference);
    const double scale = 1 / std::abs(determinant(jacobian));
    for (std::size_t i = 0; i < values.size(); i += dimension)
      fields.push_back(
          scale * (jacobian * Point(values[i], values[i + 1], dimension == 3 ? values[i + 2] : 0)));
  }

  Table make_table(unsigned cell) const
  {
    const ShiftedCell moved(mesh.geometry(cell), mesh.geometry(cell).vertices[0]);
    const Geometry geometry = moved.geometry();
    const ShapeFunctions &space = fluxes(geometry.shape);
    const std::size_t n = space.size() / dimension;
    const unsigned order = 2 * facet_degree + 2;

    Table table;
    table.points = cell_quadrature(geometry, order);
    table.b.reset(pressures.size(), n);
    std::vector<double> values(space.size());
    std::vector<Point> gradients(space.size());
    std::vector<double> pressure(pressures.size());
    for (const auto &[reference, weight] : reference_quadrature(geometry.shape, order))
    {
      append_fields(geometry, reference, table.fields);
      pressures.evaluate(reference, pressure.data());
      table.pressure_values.insert(table.pressure_values.end(), pressure.begin(), pressure.end());
      space.evaluate(reference, values.data(), gradients.data());
      for (unsigned f = 0; f < space.size(); ++f)
        for (std::size_t i = 0; i < pressure.size(); ++i)
          table.b(i, f / dimension) += weight * pressure[i] * gradients[f][f % dimension];
    }

    const auto facets = facet_points(cell, 2 * facet_degree);
    table.c.reset(facets.size() * per_facet, n);
    for (std::size_t f = 0; f < facets.size(); ++f)
      for (const FacetPoint &q : facets[f])
      {
        std::vector<Point> fields;
        append_fields(geometry, geometry.pull_back(q.point), fields);
        for (unsigned i = 0; i < per_facet; ++i)
        {
          const Point test = (q.weight * facet_function(i, q.reference)) * q.normal;
          for (std::size_t j = 0; j < n; ++j)
            table.c(f * per_facet + i, j) += tessera::dot(test, fields[j]);
        }
      }
    return table;
  }

  Table &table_of(unsigned cell) const
  {
    return tables.get(signature(cell), [&] { return make_table(cell); });
  }

  Matrix mass_matrix(unsigned cell, const Table &table) const
  {
    const std::size_t n = table.b.columns();
    const Point &origin = mesh.geometry(cell).vertices[0];
    Matrix mass(n, n);
    for (std::size_t q = 0; q < table.points.size(); ++q)
    {
      const Tensor resistance = inverse(coefficient(cell, origin + table.points[q].point));
      const Point *field = &table.fields[q * n];
      for (std::size_t j = 0; j < n; ++j)
      {
        const Point weighted = table.points[q].weight * (resistance * field[j]);
        for (std::size_t i = j; i < n; ++i)
          mass(i, j) += tessera::dot(field[i], weighted);
      }
    }
    return mass;
  }

  /// Makes the table's elimination fit the cell, and returns the cell's coefficient over the
  /// table's.
  double condense(unsigned cell, Table &table) const
  {
    const bool is_constant = facet_degree == 0 || !data.problem.coefficient->varies_inside_cells();
    if (table.coefficient && is_constant)
      if (const auto scale = ratio(data.coefficient(cell), *table.coefficient))
        return *scale;
    table.coefficient = data.coefficient(cell);

    // With M = L L^T, the rows of Q are an orthonormal basis of those of B L^-T = R Q.
    const Matrix mass = mass_matrix(cell, table);
    const Matrix upper = dense::divide(Matrix::identity(mass.rows()), dense::cholesky(mass));
    table.condition = 1;
    for (std::size_t i = 0; i < mass.rows(); ++i)
      table.condition = std::max(table.condition, mass(i, i) * upper(i, i) * upper(i, i));
    const Matrix b = table.b * upper;
    const Matrix r_upper =
        dense::divide(Matrix::identity(b.rows()), dense::cholesky(dense::outer(b, b)));
    const Matrix q_transposed = b.transposed() * r_upper;
    Matrix c = table.c * upper;
    const Matrix along = c * q_transposed;
    dense::add_outer(c, -1, along, q_transposed);

    table.a = dense::outer(c, c);
    table.pressure_from_load = dense::outer(r_upper, r_upper);
    table.pressure_from_lambda = dense::outer(r_upper, along);
    table.flux_from_load = dense::outer(upper * q_transposed, r_upper);
    table.flux_from_lambda = dense::outer(upper, c);
    table.flux_from_lambda.scale(-1);
    return 1;
  }

  /// F, valid until this thread's next call.
  const std::vector<double> &load_of(unsigned cell, const Table &table) const
  {
    thread_local std::vector<double> load;
    load.assign(pressures.size(), 0.0);
    const Geometry geometry = mesh.geometry(cell);
    for (std::size_t q = 0; q < table.points.size(); ++q)
    {
      const auto &[point, weight] = table.points[q];
      const double f = weight * data.source(cell, geometry.vertices[0] + point);
      for (std::size_t i = 0; i < load.size(); ++i)
        load[i] += f * table.pressure_values[q * load.size() + i];
    }
    for (const PointSource &well : data.point_sources(cell))
    {
      std::vector<double> values(load.size());
      pressures.evaluate(geometry.pull_back(well.position), values.data());
      for (std::size_t i = 0; i < load.size(); ++i)
        load[i] += well.rate * values[i];
    }
    return load;
  }

  void add_cell_terms(unsigned cell, LocalForm &form) const override
  {
    Table &table = table_of(cell);
    const double scale = condense(cell, table);
    const std::vector<double> &load = load_of(cell, table);
    form.condition = table.condition;
    for (unsigned i = 0; i < form.size(); ++i)
    {
      form.rhs[i] =
          std::inner_product(load.begin(), load.end(), table.pressure_from_lambda.column(i), 0.0);
      for (unsigned j = 0; j <= i; ++j)
        form(i, j) = scale * table.a(j, i);
    }
  }

  unsigned dimension;
  ShapeFunctions pressures, tensor_fluxes, simplex_fluxes;
  CongruenceCache<Table> tables;
};
} // namespace

MethodInfo raviart_thomas_method()
{
  return {"raviart-thomas",
          "the hybridized mixed method, which conserves mass in every cell",
          MethodInfo::Family::facet,
          0,
          0,
          2,
          0,
          true,
          [](const Geometry &cell) { return cell.dimension() == 3 && !cell.is_affine(); },
          [](const MethodContext &context) -> std::unique_ptr<Method>
          { return std::make_unique<RaviartThomas>(context); }};
}
} // namespace tessera
