#include "tessera/application/model/model.h"

#include "tessera/application/model/subdomains.h"
#include "tessera/support/errors.h"
#include "tessera/support/text.h"

namespace tessera
{
namespace
{
using Family = MethodInfo::Family;
using Partition = DecompositionSettings::Partition;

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

void check_reservoir(const ModelSettings &settings)
{
  const MeshSettings &mesh = settings.mesh;
  if (mesh.source != MeshSettings::Source::reservoir)
    return require(mesh.minimum_permeability == 0 && !mesh.permeability_follows_cells,
                   "Mesh/Minimum permeability and Mesh/Permeability axes apply only to Mesh/Source "
                   "= reservoir.");
  require(settings.dimension == 3,
          "Dimension must be 3 for a reservoir. Set it so, or leave it out.");
  require(mesh.global_refinements + mesh.local_refinements + mesh.adaptive_cycles == 0 &&
              !mesh.simplices,
          "Mesh/Source = reservoir takes the cells as they are. Leave out Mesh/Global refinements, "
          "Mesh/Local refinements, Mesh/Adaptive cycles and Mesh/Cell shape.");
  const CoefficientSettings &given = settings.problem.coefficient, standard;
  require(given.source == standard.source && given.expression == standard.expression,
          "Problem/Coefficient/Source and Problem/Coefficient/Expression do not apply to a "
          "reservoir, whose file has the permeability. Leave them out.");
}

void check_upscaling(const ModelSettings &settings)
{
  const MeshSettings &mesh = settings.mesh;
  require(settings.problem.upscaling.empty() ||
              ((mesh.source == MeshSettings::Source::box ||
                mesh.source == MeshSettings::Source::reservoir) &&
               mesh.adaptive_cycles == 0 && settings.problem.exact_solution.empty()),
          "Problem/Upscaling works on a box or a reservoir, with neither Mesh/Adaptive cycles nor "
          "Problem/Exact solution.");
  const ProblemSettings &problem = settings.problem, standard;
  for (const auto &[entry, is_set] : {std::pair("Problem/Wells", !problem.wells.empty()),
                                      {"Problem/Reaction", problem.reaction != standard.reaction},
                                      {"Problem/Robin", !problem.robin.empty()},
                                      {"Time/End", problem.time.end > 0},
                                      {"Output/Probes", !problem.probes.empty()}})
    require(!is_set || problem.upscaling.empty(),
            entry + std::string(" does not go with Problem/Upscaling, which has its own steady "
                                "problems. Leave one of them out."));
}

void check_time(const ModelSettings &settings)
{
  const TimeSettings &time = settings.problem.time;
  if (time.end == 0)
    return;
  require(settings.mesh.adaptive_cycles == 0,
          "Mesh/Adaptive cycles works only on a steady problem, and Time/End is above 0. Refine "
          "with Mesh/Refine where.");
  for (const double moment : time.report_at)
    require(moment <= time.end,
            "Time/Report at has the time " + to_text(moment) + ", which lies after Time/End.");
  require(
      time.steps || time.growth == 1,
      "Time/Step growth needs a number in Time/Steps. With auto, the steps grow by themselves.");
  require(std::abs((time.steps.value_or(1) - 1) * std::log10(time.growth)) <=
              (time.growth > 1 ? 30 : 10),
          "Time/Step growth makes the shortest of the steps too short to compute with. Bring it "
          "nearer to 1, or take fewer Time/Steps.");
}

bool takes_wells_of_deck(const ModelSettings &settings)
{
  return to_lower(trim(settings.problem.wells)) == "deck";
}

/// Returns @p settings if the mesh and the decomposition go together.
const ModelSettings &with_checked_mesh(const ModelSettings &settings)
{
  const MeshSettings &mesh = settings.mesh;
  const DecompositionSettings &decomposition = settings.decomposition;
  check_reservoir(settings);
  check_upscaling(settings);
  check_time(settings);
  require(!takes_wells_of_deck(settings) || mesh.source == MeshSettings::Source::reservoir,
          "Problem/Wells = deck needs Mesh/Source = reservoir.");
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
  require(!decomposition.is_given() || (!decomposition.cells_per_subdomain &&
                                        mesh.diagonals == MeshSettings::Diagonals::rising),
          "Decomposition/Cells per subdomain and Mesh/Diagonals need box subdomains. Set "
          "Decomposition/Partition to boxes.");
  require(!has_boxes || decomposition.is_given() ||
              decomposition.partition.value_or(Partition::boxes) == Partition::boxes,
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

const MethodInfo &chosen_method(const ModelSettings &settings)
{
  if (settings.discretization.method != "auto")
    return find_method(settings.discretization.method);
  if (settings.mesh.source == MeshSettings::Source::reservoir)
    return find_method("mimetic");
  return find_method(settings.problem.asks_for(Upscaling::periodic) ? "raviart-thomas" : "sipg");
}

MeshNeeds needs_of(const Model &model, bool periodic)
{
  const MethodInfo &method = model.method;
  const ModelSettings &settings = model.settings;
  const MeshSettings &mesh = settings.mesh;
  const bool is_reservoir = mesh.source == MeshSettings::Source::reservoir;
  const bool takes_grid = method.takes_plain_grid && model.degree == method.degrees.lowest;
  const bool has_bricks =
      mesh.source != MeshSettings::Source::file && !mesh.simplices && mesh.local_refinements == 0;
  const bool joins_sides = settings.problem.asks_for(Upscaling::periodic);
  require(takes_grid || !(is_reservoir || joins_sides),
          std::string("Discretization/Method: ") +
              (is_reservoir ? "a reservoir needs" : "periodic conditions need") +
              " mimetic, two-point or raviart-thomas of degree 0.");
  require(has_bricks || !joins_sides,
          "Problem/Upscaling: periodic conditions need tensor cells and no local refinement.");
  require(has_bricks || !method.is_cell_centred,
          "Discretization/Method: " + method.name +
              " works on a reservoir, and on tensor cells of a box with no local refinement. On "
              "other meshes use mimetic.");
  require(method.has_elements || mesh.adaptive_cycles == 0,
          "Mesh/Adaptive cycles needs an error estimator, which " + method.name +
              " lacks. Use raviart-thomas or sipg.");
  return {!method.degrees.highest_on_simplices ||
              model.degree > *method.degrees.highest_on_simplices,
          method.family == Family::composite,
          takes_grid && (mesh.global_refinements == 0 || !method.has_elements || joins_sides),
          periodic,
          {!settings.problem.upscaling.empty(), settings.problem.time.end > 0,
           takes_wells_of_deck(settings), settings.problem.coarse_blocks},
          // The lowest elements on faces are of second order at most, which straight cells keep.
          method.family == Family::facet && model.degree == method.degrees.lowest};
}

void check_method(const Model &model)
{
  const ModelSettings &settings = model.settings;
  const Family family = model.method.family;
  require(!model.mesh_builder.has_polyhedra() ||
              (!model.method.has_elements && !model.mesh_builder.is_locally_refined() &&
               settings.mesh.global_refinements == 0),
          "Mesh/File has prisms, pyramids, or both tetrahedra and hexahedra. Those need "
          "Discretization/Method = mimetic, and cannot be refined.");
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

/// Entries and defaults that are valid, but change the result in a way that few users intend.
std::vector<std::string> likely_slips(const Model &model)
{
  const ModelSettings &settings = model.settings;
  const bool is_reservoir = model.mesh_builder.is_reservoir();
  std::vector<std::string> slips;
  if (!settings.mesh.file.empty() && settings.mesh.source != MeshSettings::Source::file &&
      !is_reservoir)
    slips.emplace_back("Mesh/File is not read unless Mesh/Source is file or reservoir.");
  const DecompositionSettings &decomposition = settings.decomposition;
  if (!decomposition.file.empty() && decomposition.partition != Partition::file)
    slips.emplace_back("Decomposition/File is not read unless Decomposition/Partition is file.");
  if (decomposition.is_given() && !decomposition.subdomains.empty())
    slips.push_back("with Decomposition/Partition = " + name_of(*decomposition.partition) +
                    ", Decomposition/Subdomains does not make the subdomains. Only a checkerboard "
                    "coefficient takes its boxes.");

  const Problem &problem = model.problem;
  const auto is_head = [](const BoundaryCondition &condition)
  { return condition.is_dirichlet && !condition.value.is_zero(); };
  if (!settings.problem.source_term_is_given && !problem.source.is_zero() &&
      !problem.exact_solution)
  {
    const std::string start =
        "Problem/Source term is not given, so it is 1 and feeds every cell. Set it to 0 if only ";
    if (problem.has_cell_terms() || problem.has_robin_sides())
      slips.push_back(start + "the other terms drive the flow, or to 1 if that is meant.");
    else if (std::any_of(problem.boundary_conditions.begin(), problem.boundary_conditions.end(),
                         is_head))
      slips.push_back(start +
                      "the values of Problem/Dirichlet drive the flow, or to 1 if that is meant.");
  }
  if (problem.time && problem.constants.count("t") > 0)
    slips.emplace_back("Problem/Constants defines t, in either letter case, so no expression can "
                       "use the time. Rename the constant if one should.");
  const ProblemSettings &given = settings.problem, standard;
  if (!problem.time &&
      (given.storage != standard.storage || given.initial_value != standard.initial_value ||
       given.time.steps || !given.time.report_at.empty()))
    slips.emplace_back("the problem is steady, since Time/End is 0. Problem/Storage, "
                       "Problem/Initial value and the other entries of Time have no effect.");
  if (settings.discretization.method == "auto" && !is_reservoir &&
      settings.problem.asks_for(Upscaling::periodic))
    slips.push_back(
        "with periodic in Problem/Upscaling, Discretization/Method = auto is " + model.method.name +
        " for all conditions, and without it sipg. On a rough coefficient their tensors differ. "
        "Name the method to compare such runs.");

  if (model.method.family == Family::continuous && settings.problem.asks_for(Upscaling::linear))
    slips.push_back(
        model.method.name +
        " counts the flux at a node on two sides for only one of them. So the linear tensor is "
        "wrong by about one part in the number of cells along a side. The other methods do not "
        "have this fault.");

  if (const double ratio = model.mesh_builder.reservoir_means().misalignment;
      ratio > 1.1 && !settings.mesh.permeability_follows_cells && !model.method.is_cell_centred)
    slips.push_back("the permeabilities act along x, y and z, as in OPM's upscaling, but the "
                    "cells dip or are turned. That makes the resistance along them about " +
                    to_text(ratio, 2) +
                    " times a simulator's. For that, set Mesh/Permeability axes = cells.");
  return slips;
}
} // namespace

Model::Model(const ModelSettings &given, const SolverNeeds &solver_needs, bool periodic)
    : settings(with_checked_mesh(given)), solver_needs(solver_needs), method(chosen_method(given)),
      degree(checked_degree(given, method)),
      mesh_builder(given.dimension, given.mesh, given.decomposition, needs_of(*this, periodic)),
      problem(given.problem, mesh_builder.domain())
{
  if (!given.mesh.refine_where.empty())
    refine_where.emplace(given.mesh.refine_where, "Mesh/Refine where", given.dimension,
                         problem.constants, Variable{cell_width.get(), "h"});
  if (!given.problem.upscaling.empty())
  {
    require(mesh_builder.domain().sides.has_value(),
            "Problem/Upscaling needs the areas of all six sides, but the cells along one have "
            "none. Crop the grid to its active cells.");
    problem.impose(Upscaling::fixed, 0, mesh_builder.domain());
  }
  check_method(*this);

  std::vector<bool> cut, walls;
  for (const BoundaryCondition &condition : problem.boundary_conditions)
  {
    cut.push_back(condition.cuts);
    walls.push_back(condition.cuts && !condition.is_dirichlet);
  }
  const bool splits_vertices =
      method.family == Family::continuous && std::count(cut.begin(), cut.end(), true) > 0;
  mesh_builder.cut_along(cut, splits_vertices ? walls : std::vector<bool>());
}

std::vector<std::string> Model::remarks() const
{
  std::vector<std::string> all = mesh_builder.notes();
  all.insert(all.end(), problem.coefficient->notes.begin(), problem.coefficient->notes.end());
  std::vector<std::string> of_fields;
  for (const Field *field : problem.fields())
  {
    all.insert(all.end(), field->notes.begin(), field->notes.end());
    of_fields.insert(of_fields.end(), field->warnings.begin(), field->warnings.end());
  }
  std::vector<std::string> idle;
  const Labels faces = mesh_builder.domain().faces();
  for (std::size_t g = mesh_builder.domain().boundaries.groups.size(); g < faces.groups.size(); ++g)
    if (!problem.has_condition(faces, g))
      idle.push_back(in_quotes(faces.groups[g].title()));
  if (!idle.empty())
    all.push_back("These physical groups lie inside the domain, and have no effect since no "
                  "condition names them: " +
                  join(idle) + ".");
  if (const auto &sides = mesh_builder.domain().sides;
      problem.drop_direction && !sides->is_box && !settings.problem.coarse_blocks)
    all.emplace_back(
        "The reservoir is not a box. Its tensor is along the mean normals of its sides, "
        "and scaled by their areas and mean distances.");
  if (refine_where && settings.mesh.local_refinements == 0)
    all.emplace_back("Mesh/Refine where has no effect while Mesh/Local refinements is 0.");
  if (degree == 0 && method.family == Family::discontinuous)
    all.emplace_back(
        "DG of degree 0 is stable, but does not converge to the solution on most meshes.");
  for (std::string &note : all)
    note.insert(0, "Note: ");
  for (const auto &warnings :
       {mesh_builder.warnings(), problem.coefficient->warnings, of_fields, likely_slips(*this)})
    for (const std::string &warning : warnings)
      all.push_back("Warning: " + warning);
  return all;
}

bool Model::is_connected() const
{
  return settings.mesh.source != MeshSettings::Source::file && !mesh_builder.is_reservoir() &&
         !problem.coefficient->has_inactive_cells();
}
} // namespace tessera
