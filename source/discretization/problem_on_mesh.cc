#include "tessera/discretization/problem_on_mesh.h"

#include "tessera/support/dense/storage.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/parallel/threads.h"
#include "tessera/support/text.h"

namespace tessera
{
namespace
{
std::vector<bool> dirichlet_labels(const Problem &problem)
{
  std::vector<bool> labels;
  for (const BoundaryCondition &condition : problem.boundary_conditions)
    labels.push_back(condition.is_dirichlet);
  return labels;
}

struct CoefficientSample
{
  Point<3> point;
  Tensor<2, 3> value;
};

/// Whether the coefficient jumps between two points, and is not merely steep. Bisection follows the
/// half in which it changes more. A continuous change fades as the piece shrinks, and a jump stays.
template <typename ValueAt>
bool has_jump(CoefficientSample a, CoefficientSample b, ValueAt value_at)
{
  // What happens within a millionth of a cell counts as a jump.
  constexpr unsigned n_bisections = 20;
  Tensor<2, 3> scale;
  for (unsigned d = 0; d < 3; ++d)
    scale[d][d] = 1 / std::sqrt(std::max(a.value[d][d], b.value[d][d]));
  const auto change = [&](const CoefficientSample &from, const CoefficientSample &to)
  { return (scale * (to.value - from.value) * scale).norm(); };
  const double whole = change(a, b);
  for (unsigned step = 0; step < n_bisections; ++step)
  {
    const Point<3> half_way = a.point + (b.point - a.point) / 2;
    const CoefficientSample middle{half_way, value_at(half_way)};
    (change(a, middle) > change(middle, b) ? b : a) = middle;
    if (change(a, b) < whole / 4)
      return false;
  }
  return true;
}
} // namespace

double relative_change(const Tensor<2, 3> &from, const Tensor<2, 3> &to)
{
  if (from[0][1] != 0 || from[0][2] != 0 || from[1][2] != 0 || to[0][1] != 0 || to[0][2] != 0 ||
      to[1][2] != 0)
    return linfty_norm(invert(from) * to - diagonal_tensor(1, 1, 1));
  double change = 0;
  for (unsigned i = 0; i < 3; ++i)
    change = std::max(change, std::abs(to[i][i] / from[i][i] - 1));
  return change;
}

ProblemOnMesh::ProblemOnMesh(const Decomposition &decomposition, const Problem &problem,
                             bool mesh_is_connected)
    : decomposition(decomposition), mesh(decomposition.mesh), problem(problem),
      regions(mesh, dirichlet_labels(problem), mesh_is_connected), source_offsets(regions.size()),
      varies(problem.coefficient->varies_inside_cells()), hides_jump(varies ? mesh.cells.size() : 0)
{
  centre_values.reserve(mesh.cells.size());
  dense::prefer_huge_pages(centre_values.data(), mesh.cells.size() * sizeof(Tensor<2, 3>));
  centre_values.resize(mesh.cells.size());
  const auto sample = [&](unsigned c)
  {
    centre_values[c] = mesh.rock
                           ? mesh.permeability(c)
                           : problem.coefficient->value(mesh.centre(c), mesh.cells[c].material);
  };
  parallel::collectively(mesh.communicator,
                         [&] { parallel::for_each_item(mesh.cells.size(), sample); });
}

std::optional<unsigned> ProblemOnMesh::cell_of(const PointSource &well,
                                               const std::function<bool(unsigned)> &holds) const
{
  constexpr std::uint64_t nowhere = ~std::uint64_t{0};
  std::pair<std::uint64_t, unsigned> first{nowhere, 0};
  for (unsigned c = 0; c < mesh.n_owned(); ++c)
    if (mesh.cells[c].order < first.first && holds(c))
      first = {mesh.cells[c].order, c};
  const std::uint64_t first_of_all = parallel::minimum(mesh.communicator, first.first);
  if (first_of_all == nowhere)
    throw parallel::SharedFailure(parallel::SharedFailure::Cause::input,
                                  "Problem/Point sources: no cell of the mesh holds the point " +
                                      to_text(well.position, mesh.dimension) +
                                      ". It lies in a hole or in an inactive cell.");
  return first.first == first_of_all ? std::optional(first.second) : std::nullopt;
}

Tensor<2, 3> ProblemOnMesh::coefficient(unsigned cell, const Point<3> &p) const
{
  const Tensor<2, 3> &central = centre_values[cell];
  if (!varies)
    return central;
  // A step towards the centre picks this cell's side of a jump along a face.
  const Point<3> centre = mesh.centre(cell), inside = p + 1e-10 * (centre - p);
  const auto value_at = [&](const Point<3> &q)
  { return problem.coefficient->value(q, mesh.cells[cell].material); };
  const Tensor<2, 3> value = value_at(inside);
  if (relative_change(central, value) <= mild_change ||
      !has_jump({centre, central}, {inside, value}, value_at))
    return value;
  hides_jump[cell] = true;
  return central;
}

std::uint64_t ProblemOnMesh::n_cells_with_jumps() const
{
  return varies ? parallel::sum<std::uint64_t>(
                      mesh.communicator,
                      std::count(hides_jump.begin(), hides_jump.begin() + mesh.n_owned(), true))
                : 0;
}
} // namespace tessera
