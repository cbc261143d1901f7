#include "tessera/discretization/face/rannacher_turek.h"

#include "tessera/discretization/face/facet_method.h"

namespace tessera
{
namespace
{
constexpr unsigned quadrature_order = 4;

/// The rotated bilinear element with face means as unknowns (Jiang, section 2), in its
/// nonparametric form. The coefficient is constant on each cell.
class RannacherTurek : public FacetMethod
{
public:
  explicit RannacherTurek(const MethodContext &context)
      : FacetMethod(context, 0), space(ShapeFunctions::rannacher_turek(mesh.dimension()))
  {
  }

  unsigned n_coefficients() const override { return space.size(); }
  unsigned degree() const override { return 1; }

  void recover(unsigned cell, const double *unknowns, double *coefficients) const override
  {
    const Table &table = table_of(cell);
    std::array<double, 6> means{};
    for (const auto &[face, share] : table.facets)
      means[face] += share * *unknowns++;
    table.basis.expand(means.data(), coefficients);
  }

  Sample evaluate(unsigned cell, const double *coefficients, const Point &p) const override
  {
    const auto [value, gradient] =
        evaluate_in_frame(space, AffineFrame(mesh.geometry(cell)), coefficients, p);
    return {value, gradient, -1 * (data.coefficient(cell) * gradient)};
  }

private:
  struct Table
  {
    FrameBasis basis;
    Quadrature points;
    std::vector<double> values;
    /// For each pair of faces, the integral of the outer product of their functions' gradients.
    std::vector<Tensor> stiffness;
    /// Each facet's face, and its share of that face's area.
    std::vector<std::pair<unsigned, double>> facets;
  };

  Table make_table(unsigned cell) const
  {
    const ShiftedCell moved(mesh.geometry(cell), mesh.geometry(cell).vertices[0]);
    const std::size_t n = space.size();
    Table table{face_mean_basis(space, moved.geometry()),
                cell_quadrature(moved.geometry(), 3),
                {},
                std::vector<Tensor>(n * n),
                {}};
    for (const QuadraturePoint &q : table.points)
      table.basis.append(q.point, table.values);
    for (const auto &[point, weight] : cell_quadrature(moved.geometry(), quadrature_order))
    {
      std::vector<double> values;
      std::vector<Point> gradients;
      table.basis.append(point, values, &gradients);
      for (std::size_t i = 0; i < n * n; ++i)
        for (unsigned d = 0; d < 3; ++d)
          table.stiffness[i][d] += (weight * gradients[i / n][d]) * gradients[i % n];
    }

    std::array<double, 6> face_area{};
    const Facet *facet = mesh.facets(cell).begin();
    for (const auto &points : facet_points(cell, quadrature_order))
    {
      auto &[face, area] = table.facets.emplace_back(facet++->face, 0);
      for (const FacetPoint &q : points)
        area += q.weight;
      face_area[face] += area;
    }
    for (auto &[face, share] : table.facets)
      share /= face_area[face];
    return table;
  }

  const Table &table_of(unsigned cell) const
  {
    return tables.get(signature(cell), [&] { return make_table(cell); });
  }

  void add_cell_terms(unsigned cell, LocalForm &form) const override
  {
    const Table &table = table_of(cell);
    const std::size_t n = space.size();
    const Point &origin = mesh.geometry(cell).vertices[0];
    std::array<double, 6> load{};
    for (std::size_t q = 0; q < table.points.size(); ++q)
    {
      const double f = table.points[q].weight * data.source(cell, origin + table.points[q].point);
      for (std::size_t i = 0; i < n; ++i)
        load[i] += f * table.values[q * n + i];
    }
    for (const PointSource &well : data.point_sources(cell))
    {
      std::vector<double> values;
      table.basis.append(well.position - origin, values);
      for (std::size_t i = 0; i < n; ++i)
        load[i] += well.rate * values[i];
    }

    const Tensor &rho = data.coefficient(cell);
    for (unsigned i = 0; i < form.size(); ++i)
    {
      const auto [face, share] = table.facets[i];
      form.rhs[i] = share * load[face];
      for (unsigned j = 0; j <= i; ++j)
      {
        const Tensor &t = table.stiffness[face * n + table.facets[j].first];
        form(i, j) = share * table.facets[j].second *
                     (dot(rho[0], t[0]) + dot(rho[1], t[1]) + dot(rho[2], t[2]));
      }
    }
  }

  ShapeFunctions space;
  CongruenceCache<Table> tables;
};
} // namespace

FrameBasis face_mean_basis(const ShapeFunctions &space, const Geometry &geometry)
{
  const AffineFrame frame(geometry);
  dense::Matrix means(space.size(), space.size());
  std::vector<double> values(space.size());
  for (unsigned face = 0; face < space.size(); ++face)
  {
    double area = 0;
    for (const FacetPoint &q :
         facet_quadrature(face_geometry(geometry, face), geometry.centre(), quadrature_order))
    {
      space.evaluate(frame.coordinates(q.point), values.data());
      area += q.weight;
      for (unsigned i = 0; i < space.size(); ++i)
        means(face, i) += q.weight * values[i];
    }
    for (unsigned i = 0; i < space.size(); ++i)
      means(face, i) /= area;
  }
  return {space, geometry, dense::inverse(std::move(means))};
}

MethodInfo rannacher_turek_method()
{
  return {"rannacher-turek",
          "the nonconforming rotated bilinear element",
          MethodInfo::Family::facet,
          1,
          1,
          1,
          std::nullopt,
          false,
          [](const Geometry &cell) { return !cell.has_planar_faces(); },
          [](const MethodContext &context) -> std::unique_ptr<Method>
          { return std::make_unique<RannacherTurek>(context); }};
}
} // namespace tessera
