#include "tessera/output/painter.h"

#include "tessera/support/parallel/failure.h"
#include "tessera/support/parallel/threads.h"

#include <algorithm>

namespace tessera
{
namespace
{
/// The reference vertices of the n^d cells into which a cell is cut, one cell after the other.
std::vector<Point> subdivision(Shape shape, unsigned n)
{
  const unsigned dimension = dimension_of(shape);
  const Shape cube = dimension == 2 ? Shape::quadrilateral : Shape::hexahedron;
  const double h = 1.0 / n;
  std::vector<Point> points;
  for (const Point &corner : reference_lattice(cube, n))
  {
    if (std::max({corner[0], corner[1], corner[2]}) > 1 - h / 2)
      continue;
    if (!is_simplex(shape))
    {
      for (unsigned v = 0; v < n_vertices(shape); ++v)
        points.push_back(corner + h * reference_vertex(shape, v));
      continue;
    }
    // Kuhn's simplices fill the simplex x >= y >= z, which differences map to the reference cell.
    std::array<unsigned, 3> directions{0, 1, 2};
    do
    {
      std::vector<Point> path;
      Point p = corner;
      for (unsigned v = 0; v <= dimension; ++v)
      {
        path.emplace_back(p[0] - p[1], p[1] - p[2], p[2]);
        p[directions[v % dimension]] += h;
      }
      if (std::all_of(path.begin(), path.end(),
                      [&](const Point &q) { return std::min(q[0], q[1]) > -h / 2; }))
        points.insert(points.end(), path.begin(), path.end());
    } while (std::next_permutation(directions.begin(), directions.begin() + dimension));
  }
  return points;
}

class Painter
{
public:
  explicit Painter(const Discretization &discretization) : mesh(discretization.mesh), first_point{0}
  {
    for (const Shape shape :
         {Shape::triangle, Shape::quadrilateral, Shape::tetrahedron, Shape::hexahedron})
      patterns.push_back(subdivision(shape, std::max(1U, discretization.method->degree())));
    for (const Mesh::Patch &patch : mesh.patches())
      for (const unsigned cell : patch.cells)
      {
        const Geometry geometry = mesh.geometry(cell);
        for (const Point &reference : patterns[static_cast<unsigned>(geometry.shape)])
          picture.points.push_back(geometry.map(reference));
        cells.push_back(cell);
        first_point.push_back(picture.points.size());
        picture.shapes.insert(picture.shapes.end(), n_pieces(cell), geometry.shape);
      }
  }

  /// Adds the value of @p function under @p name, and its flux under @p flux_name unless that is
  /// empty.
  void add_function(const Solution &function, const std::string &name, const std::string &flux_name)
  {
    Picture::Field values{name, 1, std::vector<double>(picture.points.size())};
    Picture::Field fluxes{flux_name, 3, std::vector<double>(3 * picture.points.size())};
    const auto sample_cell = [&](unsigned c)
    {
      for (std::size_t p = first_point[c]; p < first_point[c + 1]; ++p)
      {
        const Sample sample = function(cells[c], picture.points[p]);
        values.values[p] = sample.value;
        std::copy_n(sample.flux.x.begin(), 3, &fluxes.values[3 * p]);
      }
    };
    parallel::collectively(
        mesh.communicator(),
        [&] { parallel::for_each_item(static_cast<unsigned>(cells.size()), sample_cell); });
    picture.point_fields.push_back(std::move(values));
    if (!flux_name.empty())
      picture.point_fields.push_back(std::move(fluxes));
  }

  /// @p value gives a component on a local cell.
  void add_cell_field(const std::string &name, unsigned components,
                      const std::function<double(unsigned, unsigned)> &value)
  {
    Picture::Field &field = picture.cell_fields.emplace_back(Picture::Field{name, components, {}});
    for (const unsigned cell : cells)
      for (std::size_t i = 0; i < n_pieces(cell) * components; ++i)
        field.values.push_back(value(cell, i % components));
  }

  Picture picture;

private:
  std::size_t n_pieces(unsigned cell) const
  {
    const Shape shape = mesh.cell(cell).shape;
    return patterns[static_cast<unsigned>(shape)].size() / n_vertices(shape);
  }

  const Mesh &mesh;
  std::vector<std::vector<Point>> patterns;
  std::vector<unsigned> cells;
  std::vector<std::size_t> first_point;
};

void add_coefficient(const CellData &data, Painter &painter)
{
  const unsigned dimension = data.mesh.dimension();
  painter.add_cell_field("coefficient", 1,
                         [&](unsigned cell, unsigned)
                         { return mean_diagonal(data.coefficient(cell), dimension); });
  bool anisotropic = false;
  for (unsigned c = 0; c < data.mesh.n_home(); ++c)
    for (unsigned d = 1; d < dimension; ++d)
      anisotropic = anisotropic || data.coefficient(c)[d][d] != data.coefficient(c)[0][0];
  if (parallel::any(data.mesh.communicator(), anisotropic))
    painter.add_cell_field("coefficient_diagonal", 3,
                           [&](unsigned cell, unsigned d)
                           { return d < dimension ? data.coefficient(cell)[d][d] : 0; });
}

/// Users count boxes with x fastest.
void add_subdomains(const Scene &scene, Painter &painter)
{
  const Index3 &grid = scene.discretization.partition.grid;
  std::vector<unsigned> numbers(scene.discretization.mesh.n_local());
  for (const Mesh::Patch &patch : scene.discretization.mesh.patches())
  {
    const Index3 index = substructuring::BoxOrder(grid).index(patch.id);
    for (const unsigned cell : patch.cells)
      numbers[cell] = index[0] + grid[0] * (index[1] + grid[1] * index[2]);
  }
  painter.add_cell_field("subdomain", 1, [&](unsigned cell, unsigned) { return numbers[cell]; });
}

/// Each cell shows the class with the most sharers among those of its form's unknowns.
void add_interface_fields(const Scene &scene, Painter &painter)
{
  const substructuring::Interface &interface = scene.interface;
  std::vector<std::array<double, 3>> values(scene.discretization.mesh.n_local(), {-1, 1, 0});
  LocalForm form;
  for (std::size_t s = 0; s < scene.system.subdomains.size(); ++s)
  {
    const auto &boundary = interface.boundary(s);
    std::map<unsigned, std::array<double, 3>> of_unknown;
    for (std::size_t p = 0; p < boundary.parts.size(); ++p)
    {
      const auto &c = interface.classes()[boundary.parts[p].class_index];
      for (unsigned i = 0; i < c.size; ++i)
        of_unknown[boundary.unknowns[boundary.parts[p].begin + i]] = {
            static_cast<double>(c.first_number), static_cast<double>(c.n_sharers),
            static_cast<double>(scene.bddc->n_primal(s, p))};
    }
    for_each_form(*scene.discretization.method, scene.discretization.mesh, scene.system, s, form,
                  [&](unsigned cell, const unsigned *unknowns)
                  {
                    for (const LocalForm::Trace &trace : form.traces)
                      if (const auto found = of_unknown.find(unknowns[trace.unknown]);
                          found != of_unknown.end() && found->second[1] > values[cell][1])
                        values[cell] = found->second;
                  });
  }
  unsigned column = 0;
  for (const char *name : {"interface_class", "interface_sharers", "primal_constraints"})
  {
    painter.add_cell_field(name, 1, [&](unsigned cell, unsigned) { return values[cell][column]; });
    ++column;
  }
}

void add_coarse_basis_function(const Scene &scene, unsigned number, Painter &painter)
{
  const substructuring::Bddc &bddc = *scene.bddc;
  if (const std::uint64_t size = bddc.coarse_sizes().front(); number >= size)
    throw parallel::SharedFailure(parallel::SharedFailure::Cause::input,
                                  "Output/Coarse basis functions names function " +
                                      std::to_string(number) + ", but there are only " +
                                      std::to_string(size) + ", numbered from 0.");
  const Solution function(*scene.discretization.method, scene.discretization.data, scene.system,
                          {bddc.coarse_basis_function(number), {}}, true);
  painter.add_function(function, "coarse_basis_" + std::to_string(number), "");
}
} // namespace

Picture make_picture(const Solution &solution, const Scene &scene, const OutputSettings &output)
{
  Painter painter(scene.discretization);
  painter.add_function(solution, "solution", "flux");
  add_coefficient(scene.discretization.data, painter);
  add_subdomains(scene, painter);
  const int rank = parallel::this_rank(scene.discretization.mesh.communicator());
  painter.add_cell_field("rank", 1, [&](unsigned, unsigned) { return rank; });
  if (scene.squared_indicators)
    painter.add_cell_field("error_indicator", 1,
                           [&](unsigned cell, unsigned)
                           { return std::sqrt((*scene.squared_indicators)[cell]); });
  if (output.interface_fields)
    add_interface_fields(scene, painter);
  for (const unsigned number : output.coarse_basis_functions)
    add_coarse_basis_function(scene, number, painter);
  return std::move(painter.picture);
}
} // namespace tessera
