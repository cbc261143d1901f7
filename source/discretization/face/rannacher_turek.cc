#include "tessera/discretization/elements/physical.h"
#include "tessera/discretization/face/facet_method.h"

#include <deal.II/fe/fe_rannacher_turek.h>

namespace tessera
{
namespace
{
template <int dim>
hp::FECollection<dim> element(const Mesh &mesh)
{
  if constexpr (dim == 2)
    if (mesh.is_affine)
      return hp::FECollection<dim>(FE_RannacherTurek<dim>());
  return hp::FECollection<dim>(FE_FaceMeans<dim>(mesh.shapes[0]));
}

/// The rotated bilinear element with face means as unknowns (Jiang, section 2). The coefficient is
/// constant on each cell.
template <int dim>
class RannacherTurek : public FacetMethod<dim>
{
public:
  explicit RannacherTurek(const MethodContext &context)
      : FacetMethod<dim>(context, element<dim>(context.data.mesh), element<dim>(context.data.mesh),
                         0, FacetMethod<dim>::Measure::physical),
        scratch(
            [this]
            {
              return Scratch{{this->mesh, this->fe, gauss(4)},
                             {this->mesh, this->fe, gauss(3), update_default},
                             {}};
            })
  {
  }

private:
  static constexpr unsigned n = GeometryInfo<dim>::faces_per_cell;

  struct Table
  {
    /// The integrals of the outer products of the gradients.
    std::array<std::array<Tensor<2, dim>, n>, n> stiffness;
    /// Each quadrature point, and the functions times JxW there.
    std::vector<std::pair<Point<3>, std::array<double, n>>> loads;
  };

  struct Scratch
  {
    ElementValues<dim> for_matrix, for_load;
    CongruenceCache<Table> tables;
  };

  static Table make_table(const FEValuesBase<dim> &for_matrix, const FEValuesBase<dim> &for_load)
  {
    Table table;
    for (const unsigned q : for_matrix.quadrature_point_indices())
      for (unsigned i = 0; i < n; ++i)
        for (unsigned j = 0; j <= i; ++j)
          table.stiffness[i][j] +=
              outer_product(for_matrix.shape_grad(i, q), for_matrix.shape_grad(j, q)) *
              for_matrix.JxW(q);
    for (const unsigned q : for_load.quadrature_point_indices())
    {
      table.loads.push_back({resized<3>(for_load.quadrature_point(q)), {}});
      for (unsigned i = 0; i < n; ++i)
        table.loads[q].second[i] = for_load.shape_value(i, q) * for_load.JxW(q);
    }
    return table;
  }

  std::shared_ptr<const Table> table_of(unsigned cell) const
  {
    Scratch &own = scratch.local();
    return own.tables.get(
        this->mesh.signature({cell}),
        [&] { return make_table(own.for_matrix.reinit({cell}), own.for_load.reinit({cell})); });
  }

  /// (rho grad u, grad v).
  void add_cell_terms(unsigned cell, LocalMatrix &matrix) const override
  {
    const auto table = table_of(cell);
    const Tensor<2, dim> rho = resized<dim>(this->data.coefficient(cell));
    for (unsigned i = 0; i < n; ++i)
      for (unsigned j = 0; j <= i; ++j)
        matrix(i, j) = scalar_product(rho, table->stiffness[i][j]);
  }

  /// (f, v).
  void add_source(unsigned cell, LocalLoad &load) const override
  {
    const auto table = table_of(cell);
    const std::vector<double> of_points = this->point_load(cell);
    std::copy(of_points.begin(), of_points.end(), load.rhs.begin());
    for (const auto &[point, weights] : table->loads)
    {
      const double f = this->data.source(cell, this->mesh.cells[cell].origin + point);
      for (unsigned i = 0; i < n; ++i)
        load.rhs[i] += f * weights[i];
    }
  }

  void recover_from_faces(unsigned /*cell*/, const double *means,
                          double *coefficients) const override
  {
    std::copy_n(means, n, coefficients);
  }

  mutable PerThread<Scratch> scratch;
};
} // namespace

MethodInfo rannacher_turek_method()
{
  MethodInfo info{"rannacher-turek",
                  "the nonconforming rotated bilinear element",
                  MethodInfo::Family::facet,
                  create_method<RannacherTurek>,
                  {1, 1, 1, std::nullopt}};
  info.loses_accuracy = [](const Geometry &cell) { return !cell.has_planar_faces(); };
  return info;
}
} // namespace tessera
