#include "tessera/discretization/errors.h"

namespace tessera
{
namespace
{
using Samples = Solution::Samples;

/// The gradient of @p function in the span of the first @p n @p steps, to fourth order.
Tensor<1, 3> gradient(const Expression &function, const Point<3> &p, const Tensor<2, 3> &steps,
                      unsigned n)
{
  Tensor<1, 3> changes;
  for (unsigned d = 0; d < n; ++d)
    changes[d] = (8 * (function(p + steps[d]) - function(p - steps[d])) -
                  (function(p + 2 * steps[d]) - function(p - 2 * steps[d]))) /
                 12;
  return invert(steps) * changes;
}

/// In reference coordinates, a step that stays inside the cell from any quadrature point.
double step_in(ReferenceCell shape)
{
  return shape.is_simplex() ? 1e-5 : 1e-3;
}

double square(double x)
{
  return x * x;
}

/// Each point of @p rule, followed by a step ahead and a step back in each direction.
Rule with_stencils(const Rule &rule)
{
  return [rule](ReferenceCell shape)
  {
    const dealii::Quadrature<3> centres = rule(shape);
    std::vector<Point<3>> points;
    std::vector<double> weights;
    for (unsigned q = 0; q < centres.size(); ++q)
    {
      points.push_back(centres.point(q));
      for (unsigned d = 0; d < shape.get_dimension(); ++d)
        for (const double sign : {1, -1})
          points.push_back(centres.point(q) + sign * step_in(shape) * Point<3>::unit_vector(d));
      weights.resize(points.size(), centres.weight(q));
    }
    return dealii::Quadrature<3>(points, weights);
  };
}

double cell_residual(const ProblemOnMesh &data, unsigned cell, const Samples &stencils)
{
  const unsigned dimension = data.mesh.dimension;
  const double rho = mean_diagonal(data.coefficient(cell), dimension);
  double sum = 0;
  double volume = 0;
  for (const Sample *at = stencils.data(); at != stencils.data() + stencils.size();
       at += 1 + 2 * dimension)
  {
    Tensor<2, 3> steps = diagonal_tensor(1, 1, 1);
    for (unsigned d = 0; d < dimension; ++d)
      steps[d] = at[1 + 2 * d].offset - at[2 + 2 * d].offset;
    const Tensor<2, 3> dual = transpose(invert(steps));
    double divergence = 0;
    Tensor<1, 3> curl;
    for (unsigned d = 0; d < dimension; ++d)
    {
      divergence += dual[d] * (at[1 + 2 * d].flux - at[2 + 2 * d].flux);
      curl += cross_product_3d(dual[d], at[1 + 2 * d].gradient - at[2 + 2 * d].gradient);
    }
    const double leakage = data.value(data.problem.reaction, cell, at->point) *
                           (at->value - data.value(data.problem.reaction_target, cell, at->point));
    sum += at->weight * (square(data.source(cell, at->point) - leakage - divergence) / rho +
                         rho * curl.norm_square());
    volume += at->weight;
  }
  return sum * std::pow(volume, 2.0 / dimension);
}

/// The part in a face of the gradient of Dirichlet data.
Tensor<1, 3> tangential_gradient(const Expression &value, const Geometry &cell, unsigned face,
                                 const Sample &at)
{
  const auto corners = cell.face_corners(face);
  Tensor<2, 3> steps;
  steps[2] = at.normal;
  for (unsigned d = 0; d < 2; ++d)
  {
    const Tensor<1, 3> edge = step_in(cell.shape) * (corners[d + 1] - corners[0]);
    steps[d] = edge - (edge * at.normal) * at.normal;
  }
  return gradient(value, at.point, steps, cell.dimension() - 1);
}

double facet_residual(const ProblemOnMesh &data, unsigned cell, const Facet &facet,
                      const Samples &own_side, const Samples &other_side, bool with_value_jumps)
{
  const Mesh &mesh = data.mesh;
  const double own_rho = mean_diagonal(data.coefficient(cell), mesh.dimension);
  const double other_rho =
      mean_diagonal(data.coefficient(facet.at_boundary() ? cell : facet.neighbor), mesh.dimension);
  const auto [soft, stiff] = std::minmax(own_rho, other_rho);
  const auto [finer, face] = mesh.finer_side(cell, facet);
  const double h = mesh.geometry(finer).face_size(face);
  const BoundaryCondition *condition = data.condition(facet);
  double sum = 0;
  for (std::size_t q = 0; q < own_side.size(); ++q)
  {
    const Sample &own = own_side[q];
    Sample other = other_side[q];
    if (data.is_dirichlet(facet))
    {
      other.value = condition->value(own.point);
      other.gradient = tangential_gradient(condition->value, mesh.geometry(cell), facet.face, own);
    }
    else if (facet.at_boundary())
      other.flux = (condition == nullptr ? 0 : condition->value(own.point)) * own.normal;
    if (const auto robin = data.robin(facet))
      other.flux += robin->condition.conductance(own.point) *
                    (own.value - robin->condition.head(own.point)) * own.normal;
    sum += own.weight *
           (h / stiff * square((own.flux - other.flux) * own.normal) +
            h * soft * cross_product_3d(own.gradient - other.gradient, own.normal).norm_square() +
            (with_value_jumps ? soft / h * square(own.value - other.value) : 0));
  }
  return facet.at_boundary() ? sum : sum / 2;
}
} // namespace

ErrorNorms error_norms(const Solution &solution, const Expression &exact)
{
  const Mesh &mesh = solution.data.mesh;
  std::vector<double> l2(mesh.n_owned());
  std::vector<double> h1(mesh.n_owned());
  const auto add_squares = [&](unsigned cell, const Samples &samples)
  {
    const Tensor<2, 3> steps =
        step_in(mesh.geometry(cell).shape) * transpose(mesh.geometry(cell).jacobian());
    for (const Sample &sample : samples)
    {
      l2[cell] += sample.weight * square(sample.value - exact(sample.point));
      h1[cell] +=
          sample.weight *
          (sample.gradient - gradient(exact, sample.point, steps, mesh.dimension)).norm_square();
    }
  };
  solution.sample_cells(gauss(2 * solution.method.degree() + 3), add_squares);
  return {root_of_sum(mesh.communicator, l2), root_of_sum(mesh.communicator, h1)};
}

double root_of_sum(MPI_Comm communicator, const std::vector<double> &squares)
{
  return std::sqrt(
      parallel::sum(communicator, std::accumulate(squares.begin(), squares.end(), 0.0)));
}

std::vector<double> squared_error_indicators(const Solution &solution, bool with_value_jumps)
{
  const Rule rule = gauss(2 * std::max(1U, solution.method.degree()));
  std::vector<double> indicators(solution.data.mesh.n_owned());
  solution.sample_cells(with_stencils(rule), [&](unsigned cell, const Samples &stencils)
                        { indicators[cell] = cell_residual(solution.data, cell, stencils); });
  solution.sample_facets(
      rule,
      [&](unsigned cell, const Facet &facet, const Samples &own, const Samples &other) {
        indicators[cell] +=
            facet_residual(solution.data, cell, facet, own, other, with_value_jumps);
      });
  return indicators;
}
} // namespace tessera
