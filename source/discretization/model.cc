#include "tessera/discretization/model.h"

#include "tessera/discretization/subdomain_choice.h"
#include "tessera/support/errors.h"

namespace tessera
{
namespace
{
using Family = MethodInfo::Family;
using Partition = DecompositionSettings::Partition;

/// The dimension of the polynomials of total degree @p degree.
double n_polynomials(unsigned dimension, unsigned degree)
{
  double n = 1;
  for (unsigned d = 1; d <= dimension; ++d)
    n = n * (degree + d) / d;
  return n;
}

unsigned checked_degree(const ModelSettings &settings, const MethodInfo &method)
{
  const unsigned degree = settings.discretization.degree.value_or(method.degrees.standard);
  const std::string range = method.degrees.lowest == method.degrees.highest
                                ? "only degree " + std::to_string(method.degrees.lowest)
                                : "degrees " + std::to_string(method.degrees.lowest) + " to " +
                                      std::to_string(method.degrees.highest);
  require(method.degrees.lowest <= degree && degree <= method.degrees.highest,
          "Discretization/Degree is " + std::to_string(degree) + ", but " + method.name + " has " +
              range + ".");
  return degree;
}

/// Returns @p settings if the mesh and the decomposition go together.
const ModelSettings &with_checked_mesh(const ModelSettings &settings)
{
  const MeshSettings &mesh = settings.mesh;
  const DecompositionSettings &decomposition = settings.decomposition;
  const bool from_file = mesh.source == MeshSettings::Source::file;
  const bool refined = mesh.local_refinements > 0 || mesh.adaptive_cycles > 0;
  const bool has_boxes = decomposition.subdomains.size() == settings.dimension;

  require(mesh.local_refinements == 0 || !mesh.refine_where.empty(),
          "Mesh/Local refinements needs Mesh/Refine where, an expression that is positive where "
          "cells are to be refined.");
  const unsigned deepest = Forest::deepest_level(settings.dimension);
  require(mesh.local_refinements + 1.0 * mesh.global_refinements <= deepest,
          "Mesh/Global refinements and Mesh/Local refinements add up to more than the " +
              std::to_string(deepest) + " levels that a forest can have.");
  require(decomposition.subdomains.size() <= 1 || has_boxes,
          "Decomposition/Subdomains needs one count, or one number of boxes for each direction.");
  require(!has_boxes || decomposition.partition == Partition::automatic ||
              decomposition.partition == Partition::boxes,
          "Decomposition/Subdomains gives boxes, but the other partitions take one count. Give a "
          "count, or set Decomposition/Partition to boxes.");

  if (decomposition.cells_per_subdomain)
    require(mesh.source == MeshSettings::Source::box && !refined && has_boxes &&
                !(mesh.simplices && settings.dimension == 3),
            "Decomposition/Cells per subdomain works on a box of triangles, quadrilaterals or "
            "hexahedra with no local refinement, and needs the boxes in Decomposition/Subdomains.");
  if (mesh.diagonals != MeshSettings::Diagonals::rising)
    require(
        !from_file && mesh.simplices && settings.dimension == 2 && has_boxes,
        "Mesh/Diagonals can be turned on a 2D box with Mesh/Cell shape = simplex, and needs the "
        "boxes in Decomposition/Subdomains.");
  if (mesh.source == MeshSettings::Source::l_shape)
    for (unsigned d = 0; d < settings.dimension; ++d)
      require(mesh.cells[d] % 2 == 0 || (mesh.global_refinements > 0 && !mesh.simplices),
              "Mesh/Cells must be even for the l-shape, whose notch starts in the middle.");
  return settings;
}

void check_method(const Model &model)
{
  const ModelSettings &settings = model.settings;
  const Family family = model.method.family;
  require(model.method.penalizes_jumps() || !settings.discretization.penalty,
          "Discretization/Penalty is a number, but " + model.method.name +
              " has no penalty. Set it to auto, or choose a DG method such as sipg.");
  require(model.method.penalizes_jumps() || !settings.decomposition.cells_per_subdomain,
          "Decomposition/Cells per subdomain makes meshes that do not match, which " +
              model.method.name + " cannot join. Use composite-dg or a DG method such as sipg.");
  require(
      family != Family::composite ||
          (has_regular_boxes(model) &&
           !(model.mesh_builder.has_simplices() && settings.dimension == 3)),
      "Discretization/Method: composite-dg works on a box of triangles, quadrilaterals or "
      "hexahedra with no local refinement, divided evenly into boxes. On other meshes use sipg.");
  require(model.method.is_stable_without_penalty || settings.discretization.penalty.value_or(1) > 0,
          "Discretization/Penalty must be positive for " + model.method.name +
              "; only cdg is stable without one. Set it to auto.");
}
} // namespace

Model::Model(const ModelSettings &given, bool splits_space)
    : settings(with_checked_mesh(given)), splits_space(splits_space),
      method(find_method(given.discretization.method)), degree(checked_degree(given, method)),
      mesh_builder(
          given.dimension, given.mesh, given.decomposition,
          {!method.degrees.highest_on_simplices || degree > *method.degrees.highest_on_simplices,
           method.family == Family::composite,
           method.takes_plain_grid && degree == method.degrees.lowest}),
      problem(given.problem, mesh_builder.domain())
{
  if (!given.mesh.refine_where.empty())
    refine_where.emplace(given.mesh.refine_where, "Mesh/Refine where", given.dimension,
                         problem.constants);
  check_method(*this);
}

std::vector<std::string> Model::notes() const
{
  std::vector<std::string> all = mesh_builder.notes();
  for (const std::string &note : problem.coefficient->notes())
    all.push_back(note);
  if (refine_where && settings.mesh.local_refinements == 0)
    all.emplace_back("Mesh/Refine where has no effect while Mesh/Local refinements is 0.");
  if (!settings.mesh.file.empty() && settings.mesh.source != MeshSettings::Source::file)
    all.emplace_back("Mesh/File is not read unless Mesh/Source = file.");
  if (degree == 0 && method.family == Family::discontinuous)
    all.emplace_back(
        "DG of degree 0 is stable, but does not converge to the solution on most meshes.");
  return all;
}

bool Model::is_connected() const
{
  return settings.mesh.source != MeshSettings::Source::file &&
         !problem.coefficient->has_inactive_cells();
}

UnknownCounts Model::unknown_counts() const
{
  const unsigned dimension = settings.dimension;
  if (method.family == Family::composite)
    return {1 / mesh_builder.cells_per_cube(), 2};
  if (method.family == Family::discontinuous)
    return {n_polynomials(dimension, degree), 2 * n_polynomials(dimension - 1, degree)};
  if (method.family == Family::continuous)
    return {std::pow(degree, dimension) / mesh_builder.cells_per_cube(),
            std::pow(degree, dimension - 1)};
  const double per_facet = std::pow(degree - method.degrees.lowest + 1, dimension - 1);
  return {per_facet * (mesh_builder.has_simplices() ? (dimension + 1) / 2.0 : dimension),
          per_facet};
}
} // namespace tessera
