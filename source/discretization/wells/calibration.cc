#include "tessera/discretization/wells/calibration.h"

#include "tessera/substructuring/coarse/direct_solver.h"
#include "tessera/support/parallel/failure.h"

#include <numeric>

namespace tessera
{
namespace
{
/// The cells that are solved for reach so many widths beyond the ring. On squares, that gives
/// Peaceman's radius to half a percent.
constexpr double patch_widths = 3.2;

/// How strongly a cell is drawn to the exact pressure, over its conductance: the outermost cells,
/// and the others. Those need it only if a wall keeps them from the outermost.
constexpr double outer_hold = 1e3, inner_hold = 1e-3;

/// The radial flow on the cells round one bore.
class RadialPatch
{
public:
  /// Collective. @p given has the boundary conditions, and @p method none.
  RadialPatch(const Method &method, const ProblemOnMesh &given, const RadialFlow &flow, double ring,
              double width)
      : method(method), mesh(given.mesh), flow(flow), ring(ring), width(width),
        reach(patch_widths * width + ring), is_inner(mesh.cells.size())
  {
    const Bore &bore = flow.bore;
    // The line goes on beyond the ends of the bore, as far as those could be felt.
    const double margin =
        reach * std::sqrt(std::max(1.0, bore.axis * flow.coefficient * bore.axis / flow.k));
    for (unsigned cell = 0; cell < mesh.cells.size(); ++cell)
      if (const Tensor<1, 3> offset = mesh.centre(cell) - bore.origin; flow.radius(offset) < reach)
        is_inner[cell] = std::max(bore.from - offset * bore.axis, offset * bore.axis - bore.to) <
                         margin + mesh.geometry(cell).diameter();
    find_images(given);
  }

  /// Collective.
  std::map<unsigned, double> log_radii()
  {
    RadialFlow line = flow;
    if (mesh.dimension == 3)
      line.bore.from = -(line.bore.to = INFINITY);
    crossings = cross_cells(mesh, line, ring, width / 2);
    is_member.assign(is_inner.begin(), is_inner.end());
    for (unsigned cell = 0; cell < mesh.n_owned(); ++cell)
      for (const Facet &facet : mesh.facets(cell))
        if (!facet.at_boundary() && is_inner[facet.neighbor])
          is_member[cell] = 1;
    mesh.update_ghosts(is_member);
    const auto add_cells = [&]
    {
      for (unsigned cell = 0; cell < mesh.n_owned(); ++cell)
        if (is_member[cell] != 0)
          add_cell(cell);
    };
    parallel::collectively(mesh.communicator, add_cells);
    std::vector<Subdomain> patch(1);
    patch[0].keys = keys.keys();
    patch[0].matrix = builder.finish(keys.size());
    substructuring::DirectSolver(mesh.communicator, patch).solve(vector.data());

    double of_images = 0;
    for (std::size_t i = 1; i < sources.size(); ++i)
      of_images += flow.pressure(sources[0] - sources[i], ring);
    std::map<unsigned, double> result;
    for (const auto &[cell, terms] : at_well)
    {
      double pressure =
          flow.pressure(flow.offset(reach, 0), ring) * static_cast<double>(sources.size()) -
          of_images;
      for (const auto &[unknown, weight] : terms)
        pressure += weight * vector[unknown];
      result[cell] = -2 * M_PI * flow.k * pressure;
    }
    return result;
  }

private:
  /// A closed side near the well acts as a mirror. A method cannot resolve the image behind it, so
  /// the radius must account for that. Only sides along x and y count, beyond which the patch has
  /// no cell.
  void find_images(const ProblemOnMesh &given)
  {
    sources = {flow.bore.origin};
    for (unsigned side = 0; side < 4 && flow.bore.axis[2] == 1; ++side)
    {
      const unsigned d = side / 2;
      const double sign = side % 2 == 0 ? -1 : 1;
      // The distance of the outermost vertex, and whether a Dirichlet side faces this way.
      std::vector<double> found{-INFINITY, 0};
      for (unsigned cell = 0; cell < mesh.n_owned(); ++cell)
      {
        const Geometry &geometry = mesh.geometry(cell);
        for (unsigned v = 0; v < geometry.shape.n_vertices() && is_inner[cell]; ++v)
          found[0] = std::max(found[0], sign * (mesh.cells[cell].origin[d] - sources[0][d] +
                                                geometry.vertices[v][d] - geometry.vertices[0][d]));
        for (const Facet &facet : mesh.facets(cell))
          if (is_inner[cell] && given.is_dirichlet(facet) &&
              sign * geometry.area_vector(facet.face)[d] >
                  geometry.area_vector(facet.face).norm() / 2)
            found[1] = 1;
      }
      found = parallel::maximum(mesh.communicator, std::move(found));
      const Tensor<1, 3> to_side = sign * found[0] * flow.coefficient[d] / flow.coefficient[d][d];
      if (const double distance = flow.radius(to_side);
          found[1] > 0 || !(distance > ring && distance < width))
        continue;
      for (std::size_t i = 0, n = sources.size(); i < n; ++i)
        sources.push_back(sources[i] +
                          2 * (1 - (sources[i][d] - sources[0][d]) / to_side[d]) * to_side);
    }
  }

  /// Less its value at the rim, so that the rounding of the matrix does not show.
  double exact_pressure(const Point<3> &p) const
  {
    double sum = 0;
    for (const Point<3> &source : sources)
      sum += flow.pressure(p - source, ring) - flow.pressure(flow.offset(reach, 0), ring);
    return sum;
  }

  /// The mean of the outward flux over a face.
  double exact_flux(unsigned cell, unsigned face) const
  {
    static const dealii::Quadrature<3> rule = gauss(19)(ReferenceCells::Quadrilateral);
    const auto c = mesh.geometry(cell).face_corners(face);
    const Tensor<1, 3> area = mesh.geometry(cell).area_vector(face);
    double sum = 0, size = 0;
    for (unsigned q = 0; q < rule.size(); ++q)
    {
      const double s = rule.point(q)[0], t = rule.point(q)[1];
      const Tensor<1, 3> low = c[0] + s * (c[1] - c[0]), high = c[2] + s * (c[3] - c[2]);
      const double weight =
          rule.weight(q) *
          cross_product_3d((1 - t) * (c[1] - c[0]) + t * (c[3] - c[2]), high - low).norm();
      for (const Point<3> &source : sources)
        sum +=
            weight * (flow.flux(mesh.centre(cell) - source + low + t * (high - low), ring) * area);
      size += weight * area.norm();
    }
    return size > 0 ? sum / size : 0;
  }

  void add_cell(unsigned cell)
  {
    method.local_matrix(cell, matrix);
    std::vector<double> rhs(matrix.size()), weights;
    method.cell_values(cell, values);
    for (unsigned q = 0; q < values.n_points(); ++q)
    {
      const double hold =
          (is_inner[cell] ? inner_hold : outer_hold) * flow.k / width / width * values.JxW[q];
      const double pressure = exact_pressure(values.points[q]);
      for (unsigned i = 0; i < values.n_functions; ++i)
      {
        rhs[i] += hold * pressure * values.shape_value(i, q);
        for (unsigned j = 0; j <= i; ++j)
          matrix(i, j) += hold * values.shape_value(i, q) * values.shape_value(j, q);
      }
    }
    const auto add_load = [&](double density)
    {
      for (unsigned q = 0; q < values.n_points(); ++q)
        for (unsigned i = 0; i < values.n_functions; ++i)
          rhs[i] += density * values.shape_value(i, q) * values.JxW[q];
    };
    for (const Facet &facet : mesh.facets(cell))
      if (facet.at_boundary() ||
          (is_member[facet.neighbor] == 0 && facet.kind != Facet::Kind::link))
      {
        method.face_values(cell, facet, values);
        // At a hanging face, the facet is only a part of the face.
        const double share =
            facet.kind != Facet::Kind::to_finer
                ? 1
                : mesh.geometry(facet.neighbor).area_vector(facet.neighbor_face).norm() /
                      std::accumulate(values.JxW.begin(), values.JxW.end(), 0.0);
        add_load(-share * exact_flux(cell, facet.face));
      }
    if (const auto crossing = crossings.find(cell); crossing != crossings.end() && is_inner[cell])
    {
      method.point_values(cell, crossing->second, values);
      add_load(1);
      weights = values.means();
    }
    sum_terms(cell, rhs, weights);
  }

  /// An unknown beyond the patch, such as a neighbour's trace, may have no energy.
  void sum_terms(unsigned cell, const std::vector<double> &rhs, const std::vector<double> &weights)
  {
    for (unsigned i = 0; i < matrix.size(); ++i)
    {
      if (matrix(i, i) == 0)
        continue;
      const unsigned row = keys.insert(matrix.keys[i]);
      vector.resize(keys.size());
      vector[row] += rhs[i];
      builder.add(row, row, (1 + 1e-13) * matrix(i, i));
      for (unsigned j = 0; j < i; ++j)
        if (matrix(i, j) != 0 && matrix(j, j) != 0)
          builder.add(row, keys.find(matrix.keys[j]),
                      (matrix.keys[j] == matrix.keys[i] ? 2 : 1) * matrix(i, j));
      if (i < weights.size())
        at_well[cell].emplace_back(row, weights[i]);
    }
  }

  const Method &method;
  const Mesh &mesh;
  const RadialFlow &flow;
  const double ring, width, reach;
  /// Of each local cell: whether it is solved for, and whether it is that or one of the outermost.
  std::vector<bool> is_inner;
  std::vector<std::uint8_t> is_member;
  /// A point of the well's line, and then one of each image.
  std::vector<Point<3>> sources;
  std::map<unsigned, WeightedPoints> crossings;

  LocalMatrix matrix;
  ShapeValues values;
  KeyMap keys;
  MatrixBuilder builder;
  /// The load, and then the solution.
  std::vector<double> vector;
  /// For each cell that the well crosses, the mean of the solution there in terms of the unknowns.
  std::map<unsigned, std::vector<std::pair<unsigned, double>>> at_well;
};
} // namespace

std::map<unsigned, double> WellCalibration::log_radii(const RadialFlow &given, double ring,
                                                      double width)
{
  // Only the coefficient's shape matters, and most wells of a model have the same.
  const RadialFlow flow(given.bore, given.coefficient / given.k);
  if (!coefficient || relative_change(*coefficient, flow.coefficient) > 1e-12)
  {
    method.reset();
    coefficient = flow.coefficient;
    method = info.create({uniform.emplace(context.data, flow.coefficient), context.degree,
                          context.penalty, context.grid, context.separate_boundary_traces});
  }
  return RadialPatch(*method, context.data, flow, ring, width).log_radii();
}
} // namespace tessera
