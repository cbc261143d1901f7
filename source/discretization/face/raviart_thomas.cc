#include "tessera/discretization/elements/physical.h"
#include "tessera/discretization/face/facet_method.h"
#include "tessera/discretization/hybrid/hybrid_method.h"
#include "tessera/support/dense/matrix.h"

#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_face.h>
#include <deal.II/fe/fe_raviart_thomas.h>
#include <deal.II/fe/fe_system.h>

namespace tessera
{
namespace
{
using dense::Matrix;

/// Above the lowest order, the divergences of FE_RaviartThomas fill FE_DGQ, and FE_DGP would cost
/// the flux one order.
template <int dim>
hp::FECollection<dim> flux_and_pressure(const Mesh &mesh, unsigned degree)
{
  const auto on_tensor_cells = [degree]
  {
    const auto &flux = element_of_degree<FE_RaviartThomas<dim>>(degree);
    return degree == 0 ? FESystem<dim>(flux, 1, FE_DGP<dim>(0), 1)
                       : FESystem<dim>(flux, 1, FE_DGQ<dim>(degree), 1);
  };
  const auto on_simplices = []
  {
    return FESystem<dim>(FE_SimplexRaviartThomas<dim>(), 1,
                         FE_PhysicalDGP<dim>(ReferenceCells::get_simplex<dim>(), 0), 1);
  };
  return elements_for<dim>(mesh, on_tensor_cells, on_simplices);
}

template <int dim>
hp::FECollection<dim> multipliers(const Mesh &mesh, unsigned degree)
{
  if (degree > 0)
    return hp::FECollection<dim>(FE_FaceQ<dim>(degree));
  return elements_for<dim>(
      mesh, [] { return FE_FaceMeans<dim>(ReferenceCells::get_hypercube<dim>()); },
      [] { return FE_FaceMeans<dim>(ReferenceCells::get_simplex<dim>()); });
}

/// The number s with a = s b, if there is one.
std::optional<double> ratio(const Tensor<2, 3> &a, const Tensor<2, 3> &b)
{
  const double s = a[0][0] / b[0][0];
  for (unsigned i = 0; i < 3; ++i)
    for (unsigned j = 0; j <= i; ++j)
      if (!(std::abs(a[i][j] - s * b[i][j]) <= 4e-16 * std::abs(a[i][j])))
        return {};
  return s;
}

double row_times(const Matrix &matrix, std::size_t row, const double *x)
{
  double sum = 0;
  for (std::size_t j = 0; j < matrix.columns(); ++j)
    sum += matrix(row, j) * x[j];
  return sum;
}

/// The hybridized mixed method (Tu, section 3). With the flux q, the pressure p and the multiplier
/// lambda, a cell has
///
///     M q - B^T p + C^T lambda = 0,     B q = F,
///
/// and its outward flux C q = b - A lambda is what the cells sum to zero. At the lowest order the
/// coefficient is constant on each cell. The element has the functions of the flux first.
///
/// Storage, reaction and wells act on p. With any of them, only q is eliminated, and the cell's
/// form is (B^T p - C^T lambda) . M^-1 (B^T p - C^T lambda). What is called lambda below then
/// includes p.
template <int dim>
class RaviartThomas : public FacetMethod<dim>
{
public:
  explicit RaviartThomas(const MethodContext &context)
      : FacetMethod<dim>(
            context, flux_and_pressure<dim>(context.data.mesh, context.degree),
            multipliers<dim>(context.data.mesh, context.degree), context.degree,
            FacetMethod<dim>::Measure::reference,
            context.data.problem.has_cell_terms() ? Utilities::pow(context.degree + 1, dim) : 0),
        scratch(
            [this, k = context.degree] {
              return Scratch{
                  {mesh, fe, gauss(2 * k + 2)}, {mesh, fe, gauss(2 * k), update_default}, {}, {}};
            })
  {
  }

private:
  using FacetMethod<dim>::data, FacetMethod<dim>::mesh, FacetMethod<dim>::fe,
      FacetMethod<dim>::per_face, FacetMethod<dim>::n_inner;

  struct Table
  {
    std::vector<Point<3>> points;
    std::vector<double> JxW;
    /// At each point in turn: the functions of the flux, and those of the pressure.
    std::vector<Tensor<1, dim>> fluxes;
    std::vector<double> pressures;
    Matrix b, c;
    /// The last elimination, which serves all multiples of the coefficient it was made for.
    std::optional<Tensor<2, 3>> coefficient;
    Matrix a, pressure_from_load, pressure_from_lambda, flux_from_load, flux_from_lambda;
    /// The largest ratio of a diagonal entry of M to its pivot. It is large on thin triangles.
    double condition = 1;
  };

  struct Scratch
  {
    ElementValues<dim> in_cell, at_face_nodes;
    CongruenceCache<Table> tables;
    std::vector<double> moments;
    /// The last cell of prepare(), and what that returned.
    unsigned cell = ~0U;
    std::shared_ptr<Table> table = {};
    double scale = 1;
  };

  Table make_table(unsigned cell, Scratch &own) const
  {
    const FEValuesBase<dim> &fe_values = own.in_cell.reinit({cell});
    const unsigned n = fe_values.get_fe().base_element(0).n_dofs_per_cell();
    Table table;
    table.JxW = fe_values.get_JxW_values();
    table.b.reset(fe_values.dofs_per_cell - n, n);
    for (const unsigned q : fe_values.quadrature_point_indices())
    {
      table.points.push_back(resized<3>(fe_values.quadrature_point(q)));
      for (unsigned j = 0; j < n; ++j)
        table.fluxes.push_back(fe_values[flux].value(j, q));
      for (unsigned i = 0; i < table.b.rows(); ++i)
      {
        table.pressures.push_back(fe_values[pressure].value(n + i, q));
        for (unsigned j = 0; j < n; ++j)
          table.b(i, j) +=
              table.pressures.back() * fe_values[flux].divergence(j, q) * fe_values.JxW(q);
      }
    }

    // The multipliers' nodes are the quadrature points.
    table.c.reset(mesh.geometry(cell).shape.n_faces() * per_face, n);
    for (const unsigned face : mesh.geometry(cell).shape.face_indices())
    {
      const FEValuesBase<dim> &on_face = own.at_face_nodes.reinit({cell, face});
      for (const unsigned q : on_face.quadrature_point_indices())
        for (unsigned j = 0; j < n; ++j)
          table.c(face * per_face + q, j) =
              on_face[flux].value(j, q) * on_face.normal_vector(q) * on_face.JxW(q);
    }
    return table;
  }

  Matrix mass_matrix(unsigned cell, const Table &table) const
  {
    const std::size_t n = table.b.columns();
    Matrix mass(n, n);
    for (std::size_t q = 0; q < table.points.size(); ++q)
    {
      const Tensor<2, dim> resistance =
          invert(resized<dim>(this->coefficient(cell, mesh.cells[cell].origin + table.points[q])));
      const Tensor<1, dim> *phi = &table.fluxes[q * n];
      for (std::size_t j = 0; j < n; ++j)
      {
        const Tensor<1, dim> weighted = resistance * phi[j] * table.JxW[q];
        for (std::size_t i = j; i < n; ++i)
          mass(i, j) += phi[i] * weighted;
      }
    }
    return mass;
  }

  /// Makes the table's elimination fit the cell, and returns the cell's coefficient over the
  /// table's.
  double eliminate(unsigned cell, Table &table) const
  {
    const bool is_constant =
        this->takes_centre_value || !data.problem.coefficient->varies_inside_cells();
    if (table.coefficient && is_constant)
      if (const auto scale = ratio(data.coefficient(cell), *table.coefficient))
        return *scale;
    table.coefficient = data.coefficient(cell);

    // M = L L^T.
    const Matrix mass = mass_matrix(cell, table);
    const Matrix upper = dense::divide(Matrix::identity(mass.rows()), dense::cholesky(mass));
    table.condition = 1;
    for (std::size_t i = 0; i < mass.rows(); ++i)
      table.condition = std::max(table.condition, mass(i, i) * upper(i, i) * upper(i, i));
    if (n_inner > 0)
      keep_pressure(table, upper);
    else
      eliminate_pressure(table, upper);
    return 1;
  }

  /// @p upper is L^-T. The rows of Q are an orthonormal basis of those of B L^-T = R Q.
  static void eliminate_pressure(Table &table, const Matrix &upper)
  {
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
  }

  static void keep_pressure(Table &table, const Matrix &upper)
  {
    const std::size_t n_faces = table.c.rows(), n = table.b.rows();
    Matrix both(n_faces + n, upper.rows());
    for (std::size_t j = 0; j < both.columns(); ++j)
      for (std::size_t i = 0; i < both.rows(); ++i)
        both(i, j) = i < n_faces ? -table.c(i, j) : table.b(i - n_faces, j);
    both = both * upper;

    table.a = dense::outer(both, both);
    table.pressure_from_load.reset(n, n);
    table.pressure_from_lambda.reset(n, both.rows());
    for (std::size_t i = 0; i < n; ++i)
      table.pressure_from_lambda(i, n_faces + i) = 1;
    table.flux_from_load.reset(upper.rows(), n);
    table.flux_from_lambda = dense::outer(upper, both);
  }

  /// The cell's table, and what eliminate() returns. They are valid until this thread's next call.
  std::pair<const Table &, double> prepare(unsigned cell) const
  {
    Scratch &own = scratch.local();
    if (own.cell != cell)
    {
      own.table = own.tables.get(mesh.signature({cell}), [&] { return make_table(cell, own); });
      own.scale = eliminate(cell, *own.table);
      own.cell = cell;
    }
    return {*own.table, own.scale};
  }

  /// F, which is (f, v) for the functions v of the pressure. Valid until this thread's next call.
  const std::vector<double> &source_moments(unsigned cell, const Table &table) const
  {
    std::vector<double> &moments = scratch.local().moments;
    moments.assign(table.b.rows(), 0.0);
    if (const std::vector<double> of_points = this->point_load(cell); !of_points.empty())
      moments.assign(of_points.begin() + table.b.columns(), of_points.end());
    for (std::size_t q = 0; q < table.points.size(); ++q)
    {
      const double f = data.source(cell, mesh.cells[cell].origin + table.points[q]) * table.JxW[q];
      for (std::size_t i = 0; i < moments.size(); ++i)
        moments[i] += f * table.pressures[q * moments.size() + i];
    }
    return moments;
  }

  /// A.
  void add_cell_terms(unsigned cell, LocalMatrix &matrix) const override
  {
    const auto [table, scale] = prepare(cell);
    matrix.condition = table.condition;
    for (unsigned i = 0; i < matrix.size(); ++i)
      for (unsigned j = 0; j <= i; ++j)
        matrix(i, j) = scale * table.a(j, i);
  }

  /// b, the outward flux that the source drives if lambda is zero.
  void add_source(unsigned cell, LocalLoad &load) const override
  {
    const Table &table = prepare(cell).first;
    const std::vector<double> &moments = source_moments(cell, table);
    for (unsigned i = 0; i < load.rhs.size(); ++i)
      load.rhs[i] = std::inner_product(moments.begin(), moments.end(),
                                       table.pressure_from_lambda.column(i), 0.0);
  }

  void recover_from_faces(unsigned cell, const double *lambda, double *coefficients) const override
  {
    const auto [table, scale] = prepare(cell);
    const std::vector<double> &load = source_moments(cell, table);
    for (std::size_t i = 0; i < table.b.columns(); ++i)
      *coefficients++ = row_times(table.flux_from_load, i, load.data()) +
                        scale * row_times(table.flux_from_lambda, i, lambda);
    for (std::size_t i = 0; i < table.b.rows(); ++i)
      *coefficients++ = row_times(table.pressure_from_load, i, load.data()) / scale +
                        row_times(table.pressure_from_lambda, i, lambda);
  }

  void evaluate(const FEValuesBase<dim> &fe_values, unsigned q, const double *coefficients,
                const Tensor<2, 3> &rho, Sample &sample) const override
  {
    for (const unsigned i : fe_values.dof_indices())
    {
      sample.value += coefficients[i] * fe_values[pressure].value(i, q);
      sample.flux += resized<3>(coefficients[i] * fe_values[flux].value(i, q));
    }
    sample.gradient = -(invert(rho) * sample.flux);
  }
  UpdateFlags evaluation_flags() const override { return update_default; }

  const FEValuesExtractors::Vector flux{0};
  const FEValuesExtractors::Scalar pressure{dim};
  mutable PerThread<Scratch> scratch;
};
} // namespace

MethodInfo raviart_thomas_method()
{
  MethodInfo info{"raviart-thomas",
                  "the hybridized mixed method, which conserves mass in every cell",
                  MethodInfo::Family::facet,
                  [](const MethodContext &context)
                  {
                    return context.data.mesh.has_triangulation()
                               ? create_method<RaviartThomas>(context)
                               : create_raviart_thomas_on_grid(context);
                  },
                  {0, 0, 2, 0}};
  info.is_conservative = true;
  info.takes_plain_grid = true;
  info.loses_accuracy = [](const Geometry &cell)
  { return cell.dimension() == 3 && !cell.is_affine(); };
  return info;
}
} // namespace tessera
