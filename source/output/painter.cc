#include "tessera/output/painter.h"

#include "tessera/support/parallel/failure.h"

#include <algorithm>

namespace tessera
{
namespace
{
/// The reference vertices of the n^d cells into which a cell is cut, one cell after the other.
dealii::Quadrature<3> subdivision(ReferenceCell shape, unsigned n)
{
  const unsigned dimension = shape.get_dimension();
  const ReferenceCell cube =
      dimension == 2 ? ReferenceCells::Quadrilateral : ReferenceCells::Hexahedron;
  const double h = 1.0 / n;
  std::vector<Point<3>> points;
  const dealii::Quadrature<3> corners = lattice(n)(cube);
  for (const Point<3> &corner : corners.get_points())
  {
    if (std::max({corner[0], corner[1], corner[2]}) > 1 - h / 2)
      continue;
    if (!shape.is_simplex())
    {
      for (unsigned v = 0; v < shape.n_vertices(); ++v)
        points.push_back(corner + h * ReferenceCells::Hexahedron.vertex<3>(v));
      continue;
    }
    // Kuhn's simplices fill the simplex x >= y >= z, which differences map to the reference cell.
    std::array<unsigned, 3> directions{0, 1, 2};
    do
    {
      std::vector<Point<3>> path;
      Point<3> p = corner;
      for (unsigned v = 0; v <= dimension; ++v)
      {
        path.emplace_back(p[0] - p[1], p[1] - p[2], p[2]);
        p[directions[v % dimension]] += h;
      }
      if (std::all_of(path.begin(), path.end(),
                      [&](const Point<3> &q) { return std::min(q[0], q[1]) > -h / 2; }))
        points.insert(points.end(), path.begin(), path.end());
    } while (std::next_permutation(directions.begin(), directions.begin() + dimension));
  }
  return {points, std::vector<double>(points.size(), 1)};
}

class Painter
{
public:
  explicit Painter(const Solution &solution)
      : mesh(solution.data.mesh), n_cuts(std::max(1U, solution.method.degree())),
        n_pieces(dealii::Utilities::pow(n_cuts, mesh.dimension))
  {
    for (unsigned cell = 0; cell < mesh.n_owned(); ++cell)
    {
      picture.shapes.insert(picture.shapes.end(), n_pieces, mesh.geometry(cell).shape);
      first_point.push_back(first_point.back() + n_pieces * picture.shapes.back().n_vertices());
    }
    picture.points.resize(first_point.back());
  }

  /// Adds the value of @p function under @p name, and its flux under @p flux_name unless that is
  /// empty.
  void add_function(const Solution &function, const std::string &name, const std::string &flux_name)
  {
    Picture::Field values{name, 1, std::vector<double>(picture.points.size())};
    Picture::Field fluxes{flux_name, 3, std::vector<double>(3 * picture.points.size())};
    const auto paint = [&](unsigned cell, const Solution::Samples &samples)
    {
      for (std::size_t p = first_point[cell]; p < first_point[cell + 1]; ++p)
      {
        const Sample &sample = samples[p - first_point[cell]];
        picture.points[p] = sample.point;
        values.values[p] = sample.value;
        sample.flux.unroll(&fluxes.values[3 * p], &fluxes.values[3 * p] + 3);
      }
    };
    function.sample_cells([&](ReferenceCell shape) { return subdivision(shape, n_cuts); }, paint);
    picture.point_fields.push_back(std::move(values));
    if (!flux_name.empty())
      picture.point_fields.push_back(std::move(fluxes));
  }

  /// @p value gives a component on an owned cell.
  void add_cell_field(const std::string &name, unsigned components,
                      const std::function<double(unsigned, unsigned)> &value)
  {
    Picture::Field &field = picture.cell_fields.emplace_back(Picture::Field{name, components, {}});
    for (unsigned cell = 0; cell < mesh.n_owned(); ++cell)
      for (unsigned i = 0; i < n_pieces * components; ++i)
        field.values.push_back(value(cell, i % components));
  }

  Picture picture;

private:
  const Mesh &mesh;
  unsigned n_cuts, n_pieces;
  std::vector<std::size_t> first_point{0};
};

void add_coefficient(const ProblemOnMesh &data, Painter &painter)
{
  const unsigned dimension = data.mesh.dimension;
  painter.add_cell_field("coefficient", 1,
                         [&](unsigned cell, unsigned)
                         { return mean_diagonal(data.coefficient(cell), dimension); });
  bool anisotropic = false;
  for (unsigned c = 0; c < data.mesh.n_owned(); ++c)
    for (unsigned d = 1; d < dimension; ++d)
      anisotropic = anisotropic || data.coefficient(c)[d][d] != data.coefficient(c)[0][0];
  if (parallel::any(data.mesh.communicator, anisotropic))
    painter.add_cell_field("coefficient_diagonal", 3,
                           [&](unsigned cell, unsigned d)
                           { return d < dimension ? data.coefficient(cell)[d][d] : 0; });
}

/// Users count boxes with x fastest.
void add_subdomains(const Decomposition &decomposition, const Index3 &grid, Painter &painter)
{
  std::vector<std::uint64_t> numbers;
  for (unsigned id = 0; id < decomposition.n_subdomains; ++id)
    numbers.push_back(lexicographic(BoxOrder(grid).index(id), grid));
  painter.add_cell_field("subdomain", 1,
                         [&](unsigned cell, unsigned)
                         { return numbers[decomposition.subdomain(cell)]; });
  painter.add_cell_field("rank", 1,
                         [&](unsigned cell, unsigned)
                         { return decomposition.rank_of(decomposition.subdomain(cell)); });
}

/// Each cell shows the class with the most sharers among those of its traces.
void add_interface_fields(const Solution &solution, const Scene &scene, Painter &painter)
{
  using Values = std::array<double, 3>;
  constexpr Values interior{-1, 1, 0};
  const substructuring::Interface &interface = scene.interface;
  std::vector<Values> of_unknown(interface.offsets().back(), interior);
  for (std::size_t s = 0; s < scene.system.subdomains.size(); ++s)
  {
    const auto &boundary = interface.boundary(s);
    for (std::size_t p = 0; p < boundary.parts.size(); ++p)
    {
      const auto &c = interface.classes()[boundary.parts[p].class_index];
      for (unsigned i = 0; i < c.size; ++i)
        of_unknown[interface.offsets()[s] + boundary.unknowns[boundary.parts[p].begin + i]] = {
            static_cast<double>(c.first_number), static_cast<double>(c.n_sharers),
            static_cast<double>(scene.bddc->constraints(s, p).pivots.size())};
    }
  }
  std::vector<Values> values(solution.data.mesh.n_owned(), interior);
  for_each_cell_vector(
      solution.data.decomposition, scene.system,
      [&](std::size_t s, unsigned i)
      { return i < System::known ? of_unknown[interface.offsets()[s] + i] : interior; },
      [&](unsigned cell, const std::vector<Values> &of_cell)
      {
        LocalMatrix matrix;
        solution.method.local_matrix(cell, matrix);
        for (const LocalMatrix::Trace &trace : matrix.traces)
          if (of_cell[trace.unknown][1] > values[cell][1])
            values[cell] = of_cell[trace.unknown];
      });
  unsigned column = 0;
  for (const char *name : {"interface_class", "interface_sharers", "primal_constraints"})
  {
    painter.add_cell_field(name, 1, [&](unsigned cell, unsigned) { return values[cell][column]; });
    ++column;
  }
}

void add_coarse_basis_function(const Solution &solution, const Scene &scene, unsigned number,
                               Painter &painter)
{
  const substructuring::Bddc &bddc = *scene.bddc;
  if (const std::uint64_t size = bddc.coarse_sizes().front(); number >= size)
    throw parallel::SharedFailure(parallel::SharedFailure::Cause::input,
                                  "Output/Coarse basis functions names function " +
                                      std::to_string(number) + ", but there are only " +
                                      std::to_string(size) + ", numbered from 0.");
  const Solution function(solution.method, solution.data, scene.system, nullptr,
                          {bddc.coarse_basis_function(number), {}});
  painter.add_function(function, "coarse_basis_" + std::to_string(number), "");
}
} // namespace

Picture make_picture(const Solution &solution, const Scene &scene, const OutputSettings &output)
{
  Painter painter(solution);
  painter.add_function(solution, "solution", "flux");
  add_coefficient(solution.data, painter);
  add_subdomains(solution.data.decomposition, scene.subdomain_grid, painter);
  if (scene.squared_indicators != nullptr)
    painter.add_cell_field("error_indicator", 1,
                           [&](unsigned cell, unsigned)
                           { return std::sqrt((*scene.squared_indicators)[cell]); });
  if (output.interface_fields)
    add_interface_fields(solution, scene, painter);
  for (const unsigned number : output.coarse_basis_functions)
    add_coarse_basis_function(solution, scene, number, painter);
  return std::move(painter.picture);
}
} // namespace tessera
