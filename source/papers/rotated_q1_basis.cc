// The coarse basis of Jiang's equation (27): the rotated Q1 functions of the mesh of subdomains,
// interpolated by their means over the fine facets, with their own energies (25).

#include "tessera/papers/variants.h"
#include "tessera/support/errors.h"

namespace tessera::papers
{
namespace
{
/// Jiang's function with mean 1 on one face of [-1, 1]^d and mean 0 on the others, and its
/// gradient.
std::pair<double, Tensor<1, 3>> rotated_q1(unsigned dimension, unsigned face, const Tensor<1, 3> &t)
{
  const unsigned d = face / 2;
  const double slope = face % 2 - 0.5;
  Tensor<1, 3> gradient = -1.5 * t / dimension;
  gradient[d] += slope + 1.5 * t[d];
  return {0.5 / dimension + slope * t[d] + 0.75 * (t[d] * t[d] - t.norm_square() / dimension),
          gradient};
}

/// @p unknowns is the block's System::cell_unknowns.
PrescribedCoarseBasis coarse_basis(const Coefficient &coefficient, const BoxGrid &grid,
                                   const BoxGrid::Block &block, unsigned n_unknowns,
                                   const unsigned *unknowns)
{
  const unsigned dimension = grid.domain.dimension;
  const unsigned n = 2 * dimension;
  const dealii::Quadrature<3> rule =
      gauss(2)(dimension == 2 ? ReferenceCells::Quadrilateral : ReferenceCells::Hexahedron);
  Tensor<2, 3> to_box;
  double volume = 1;
  for (unsigned d = 0; d < dimension; ++d)
  {
    const double h = (grid.domain.upper[d] - grid.domain.lower[d]) / block.total[d];
    to_box[d][d] = 2 / (h * block.count[d]);
    volume *= h;
  }

  dense::Matrix values(n_unknowns, n);
  dense::Matrix energy(n, n);
  std::map<unsigned, unsigned> anchor_of_face;
  const auto add_cube = [&](const Index3 &cube)
  {
    const Tensor<2, 3> rho =
        to_box * coefficient.value(grid.point(block.total, cube, 0.5), 0) * to_box;
    for (unsigned q = 0; q < rule.size(); ++q)
    {
      Tensor<1, 3> t;
      for (unsigned d = 0; d < dimension; ++d)
        t[d] = 2 * (cube[d] - block.first[d] + rule.point(q)[d]) / block.count[d] - 1;
      for (unsigned face = 0; face < n; ++face)
      {
        const unsigned d = face / 2;
        const unsigned unknown = unknowns[1 + face];
        const bool is_shared = unknown < System::known &&
                               cube[d] + face % 2 == block.first[d] + face % 2 * block.count[d];
        Tensor<1, 3> on_face = t;
        on_face[d] = 2.0 * (face % 2) - 1;
        for (unsigned i = 0; i < n; ++i)
        {
          energy(i, face) +=
              volume * rule.weight(q) *
              (rotated_q1(dimension, i, t).second * rho * rotated_q1(dimension, face, t).second);
          if (is_shared)
            values(anchor_of_face[face] = unknown, i) +=
                rule.weight(q) * rotated_q1(dimension, i, on_face).first;
        }
      }
    }
    unknowns += 1 + n;
  };
  block.for_each_cube(add_cube);

  PrescribedCoarseBasis result;
  dense::Matrix selection(n, anchor_of_face.size());
  for (const auto &[face, anchor] : anchor_of_face)
  {
    selection(face, result.anchors.size()) = 1;
    result.anchors.push_back(anchor);
  }
  result.values = values * selection;
  result.energy = selection.transposed() * energy * selection;
  return result;
}

void check_rotated_q1(const Case &given)
{
  const auto &conditions = given.problem.boundary_conditions;
  const strategy::Request &request = given.request;
  require(given.method.family == MethodInfo::Family::facet &&
              given.degree == given.method.degrees.lowest && given.has_regular_boxes &&
              !given.mesh.has_simplices() &&
              std::all_of(conditions.begin(), conditions.end(),
                          [](const BoundaryCondition &c) { return c.is_dirichlet; }) &&
              (!request.constraints || request.constraints->faces) &&
              request.threshold.value_or(0) == 0 && !given.problem.has_cell_terms(),
          "Solver/BDDC/Coarse basis: rotated-q1 works with rannacher-turek or lowest-order "
          "raviart-thomas on a uniform box of tensor cells, with box subdomains, Dirichlet data on "
          "all sides, face constraints, no adaptive threshold, and no storage, reaction or wells. "
          "Otherwise use energy-minimal.");
}

void plug_in_rotated_q1(const ProblemOnMesh &data, const BoxGrid *grid, AssemblyHints &hints)
{
  hints.finish = [&data, grid](Subdomain &subdomain, const std::vector<unsigned> &cell_unknowns)
  {
    subdomain.coarse_basis =
        coarse_basis(*data.problem.coefficient, *grid, grid->block(subdomain.id), subdomain.size(),
                     cell_unknowns.data());
  };
}

const Registration rotated_q1_basis({Variant::Kind::coarse_basis, "rotated-q1",
                                     "Jiang's equation (27)", check_rotated_q1,
                                     plug_in_rotated_q1});
} // namespace
} // namespace tessera::papers
