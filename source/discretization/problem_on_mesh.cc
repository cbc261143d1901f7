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

std::array<double, 6> packed(const Tensor<2, 3> &k)
{
  return {k[0][0], k[1][1], k[2][2], k[0][1], k[1][2], k[2][0]};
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
  const auto sample = [&]
  {
    while (!sample_coefficient())
      width = width == 1 ? 3 : 6;
  };
  parallel::collectively(mesh.communicator, sample);
}

bool ProblemOnMesh::sample_coefficient()
{
  const std::size_t n = width * mesh.cells.size();
  centre_values = std::vector<double>();
  centre_values.reserve(n);
  dense::prefer_huge_pages(centre_values.data(), n * sizeof(double));
  centre_values.resize(n);
  std::atomic<bool> fits = true;
  const auto sample = [&](std::size_t c)
  {
    if (!fits.load(std::memory_order_relaxed))
      return;
    const std::array<double, 6> k =
        packed(mesh.rock ? mesh.permeability(c)
                         : problem.coefficient->value(mesh.centre(c), mesh.cells[c].material));
    for (unsigned i = 0; i < width; ++i)
      centre_values[width * c + i] = k[i];
    if ((width < 3 && (k[1] != k[0] || k[2] != k[0])) ||
        (width < 6 && (k[3] != 0 || k[4] != 0 || k[5] != 0)))
      fits = false;
  };
  parallel::for_each_item(mesh.cells.size(), sample);
  return fits;
}

ProblemOnMesh::ProblemOnMesh(const ProblemOnMesh &other, const Tensor<2, 3> &uniform)
    : decomposition(other.decomposition), mesh(other.mesh), problem(other.problem),
      regions(other.regions), is_uniform(true), source_offsets(other.source_offsets), varies(false),
      width(6)
{
  const std::array<double, 6> k = packed(uniform);
  centre_values.reserve(width * mesh.cells.size());
  for (std::size_t c = 0; c < mesh.cells.size(); ++c)
    centre_values.insert(centre_values.end(), k.begin(), k.end());
}

double ProblemOnMesh::coefficient_along(unsigned cell, unsigned axis) const
{
  if (!mesh.rock)
    return coefficient(cell)[axis][axis];
  if (!is_uniform)
    return mesh.rock->permeabilities[cell][axis];
  const Tensor<1, 3> direction = mesh.geometry(cell).axes()[axis];
  return direction * coefficient(cell) * direction;
}

std::optional<ProblemOnMesh::RobinFace> ProblemOnMesh::robin(const Facet &facet) const
{
  const auto inner = mesh.inner_labels.find(&facet - mesh.facet_list.data());
  const unsigned label = inner != mesh.inner_labels.end()
                             ? inner->second
                             : (facet.at_boundary() ? facet.label() : wall);
  if (label == wall || is_uniform)
    return {};
  const std::optional<BoundaryCondition::Robin> &given = problem.boundary_conditions[label].robin;
  if (!given)
    return {};
  return RobinFace{*given, label};
}

std::optional<unsigned> ProblemOnMesh::cell_at(const Point<3> &p, const std::string &entry) const
{
  constexpr std::uint64_t nowhere = ~std::uint64_t{0};
  std::pair<std::uint64_t, unsigned> first{nowhere, 0};
  for (unsigned c = 0; c < mesh.n_owned(); ++c)
    if (const Tensor<1, 3> offset = p - mesh.centre(c);
        mesh.cells[c].order < first.first && offset.norm() <= mesh.geometry(c).diameter() &&
        mesh.geometry(c).contains(offset))
      first = {mesh.cells[c].order, c};
  const std::uint64_t first_of_all = parallel::minimum(mesh.communicator, first.first);
  if (first_of_all == nowhere)
    throw parallel::SharedFailure(parallel::SharedFailure::Cause::input,
                                  entry + ": no cell of the mesh holds the point " +
                                      to_text(p, mesh.dimension) +
                                      ". It lies in a hole or in an inactive cell.");
  return first.first == first_of_all ? std::optional(first.second) : std::nullopt;
}

Tensor<2, 3> ProblemOnMesh::coefficient(unsigned cell, const Point<3> &p) const
{
  const Tensor<2, 3> central = coefficient(cell);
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
