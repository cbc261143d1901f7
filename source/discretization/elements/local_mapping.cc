#include "tessera/discretization/elements/local_mapping.h"

#include "tessera/mesh/bulge.h"

#include <deal.II/base/polynomials_barycentric.h>
#include <deal.II/fe/fe_poly.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/fe/mapping_q.h>

#include <mutex>

namespace tessera
{
using namespace dealii;

namespace
{
/// That of the thread's last call of local_mapping().
thread_local const Geometry *mapped_cell = nullptr;

/// Lagrange's functions for the lattice_points() of a simplex. FE_SimplexP stops at degree 2.
template <int dim>
class SimplexLagrange : public FE_Poly<dim>
{
public:
  explicit SimplexLagrange(unsigned degree)
      : SimplexLagrange(degree, lattice_points(ReferenceCells::get_simplex<dim>(), degree))
  {
  }
  std::string get_name() const override { return "SimplexLagrange"; }
  std::unique_ptr<FiniteElement<dim>> clone() const override
  {
    return std::make_unique<SimplexLagrange>(*this);
  }

private:
  SimplexLagrange(unsigned degree, const std::vector<Point<3>> &points)
      : FE_Poly<dim>(BarycentricPolynomials<dim>(functions(degree, points)),
                     {only_inside(points.size()), ReferenceCells::get_simplex<dim>(), 1, degree},
                     std::vector<bool>(points.size()), {points.size(), ComponentMask(1, true)})
  {
    for (const Point<3> &point : points)
      this->unit_support_points.push_back(resized<dim>(point));
  }

  static std::vector<unsigned> only_inside(unsigned n)
  {
    std::vector<unsigned> counts(dim + 1);
    counts[dim] = n;
    return counts;
  }

  static std::vector<BarycentricPolynomial<dim>> functions(unsigned degree,
                                                           const std::vector<Point<3>> &points)
  {
    std::vector<BarycentricPolynomial<dim>> all;
    for (const Point<3> &point : points)
    {
      BarycentricPolynomial<dim> &product = all.emplace_back(TableIndices<dim + 1>(), 1);
      for (unsigned v = 0; v <= dim; ++v)
      {
        const double coordinate = v == 0 ? 1 - point[0] - point[1] - point[2] : point[v - 1];
        for (int j = 0; j < std::lrint(degree * coordinate); ++j)
          product =
              product *
              ((BarycentricPolynomial<dim>::monomial(v) * (1.0 * degree) - 1.0 * j) / (j + 1.0));
      }
    }
    return all;
  }
};

template <int dim, typename Base>
class OnMappedCell : public Base
{
public:
  using Cell = typename Triangulation<dim>::cell_iterator;

  explicit OnMappedCell(unsigned degree) : Base(degree), support(this->unit_cell_support_points) {}
  explicit OnMappedCell(const SimplexLagrange<dim> &element)
      : Base(element), support(element.get_unit_support_points())
  {
  }

  boost::container::small_vector<Point<dim>, GeometryInfo<dim>::vertices_per_cell>
  get_vertices(const Cell & /*cell*/) const override
  {
    decltype(get_vertices({})) vertices;
    for (const unsigned v : mapped_cell->shape.vertex_indices())
      vertices.push_back(
          resized<dim>(Point<3>(mapped_cell->vertices[v] - mapped_cell->vertices[0])));
    return vertices;
  }

  std::vector<Point<dim>> compute_mapping_support_points(const Cell &cell) const override
  {
    if (!mapped_cell->bulge)
    {
      const auto vertices = get_vertices(cell);
      return {vertices.begin(), vertices.end()};
    }
    std::vector<Point<dim>> points;
    for (const Point<dim> &reference : support)
      points.push_back(resized<dim>(Point<3>(mapped_cell->mapped(resized<3>(reference)))));
    return points;
  }

  /// FEValues would reuse a nearly congruent cell, but only if there is one thread.
  CellSimilarity::Similarity fill_fe_values(
      const Cell &cell, CellSimilarity::Similarity /*similarity*/,
      const Quadrature<dim> &quadrature, const typename Mapping<dim>::InternalDataBase &data,
      internal::FEValuesImplementation::MappingRelatedData<dim, dim> &output) const override
  {
    return Base::fill_fe_values(cell, CellSimilarity::none, quadrature, data, output);
  }

  bool preserves_vertex_locations() const override { return false; }
  std::unique_ptr<Mapping<dim>> clone() const override
  {
    return std::make_unique<OnMappedCell>(*this);
  }

private:
  /// The support points on the reference cell.
  std::vector<Point<dim>> support;
};
} // namespace

template <int dim>
const Mapping<dim> &local_mapping(const Geometry &cell)
{
  struct Slot
  {
    std::once_flag is_made;
    std::unique_ptr<Mapping<dim>> mapping;
  };
  static std::array<std::array<Slot, Bulge::highest_degree>, 2> slots;
  const unsigned degree = cell.bulge ? cell.bulge->degree : 1;
  Slot &slot = slots[cell.shape.is_simplex() ? 1 : 0][degree - 1];
  std::call_once(slot.is_made,
                 [&]
                 {
                   if (cell.shape.is_simplex())
                     slot.mapping = std::make_unique<OnMappedCell<dim, MappingFE<dim>>>(
                         SimplexLagrange<dim>(degree));
                   else
                     slot.mapping = std::make_unique<OnMappedCell<dim, MappingQ<dim>>>(degree);
                 });
  mapped_cell = &cell;
  return *slot.mapping;
}

template const Mapping<2> &local_mapping(const Geometry &);
template const Mapping<3> &local_mapping(const Geometry &);
} // namespace tessera
