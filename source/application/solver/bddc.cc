#include "tessera/application/solver/bddc.h"

#include "tessera/application/model/subdomains.h"
#include "tessera/application/model/traits.h"
#include "tessera/application/solver/memory.h"
#include "tessera/papers/b2/preconditioner.h"
#include "tessera/strategy/set_up.h"
#include "tessera/support/errors.h"

namespace tessera
{
namespace
{
/// The first entry that has a meaning only for the full space, or null.
const char *entry_for_full_space(const SolverContext &context)
{
  const SolverSettings &settings = context.settings;
  if (settings.criterion == SolverSettings::Criterion::interface)
    return "Solver/Stopping criterion = interface";
  if (settings.bddc.scaling != "auto")
    return "Solver/BDDC/Scaling";
  if (settings.bddc.coarse_basis != "energy-minimal")
    return "Solver/BDDC/Coarse basis";
  return settings.bddc.constraints ? "Solver/BDDC/Constraints" : context.interface_output;
}

strategy::Request request_of(const SolverContext &context)
{
  strategy::Request request = context.settings.bddc.request();
  request.too_slow = context.too_slow;
  request.studies_interface = entry_for_full_space(context) != nullptr ||
                              !context.model.settings.decomposition.subdomains.empty() ||
                              context.settings.preconditioner != bddc_preconditioner().name;
  return request;
}

void check_for_paper(const SolverContext &context, void (*check)(const papers::Case &))
{
  const Model &model = context.model;
  const bool has_boxes =
      model.settings.mesh.source != MeshSettings::Source::file &&
      choose_partition(model, model.mesh_builder.base_cells()).kind == strategy::Partitioner::boxes;
  check({model.method, model.degree, model.problem, model.mesh_builder,
         model.settings.decomposition, has_boxes, has_regular_boxes(model), request_of(context)});
}

void check_bddc(const SolverContext &context)
{
  const BddcSettings &bddc = context.settings.bddc;
  require(bddc.scaling_exponent == 1 || bddc.scaling == "coefficient",
          "Solver/BDDC/Scaling exponent applies only to Solver/BDDC/Scaling = coefficient.");
  const std::vector<const papers::Variant *> variants = bddc.variants();
  const auto is_on_faces = [](const papers::Variant *variant)
  { return variant->kind == papers::Variant::Kind::face_constraint; };
  require(std::count_if(variants.begin(), variants.end(), is_on_faces) <=
              (bddc.has_constraint("faces") ? 0 : 1),
          "Solver/BDDC/Constraints can have only one of faces, two-sided faces and master faces.");
  for (const papers::Variant *variant : variants)
    check_for_paper(context, variant->check);
}

AssemblyHints hints_for(const strategy::Plan &plan, const BddcSettings &settings,
                        const Discretization &discretization)
{
  AssemblyHints hints;
  if (plan.options.scaling == substructuring::Scaling::weights)
    hints.weight = coefficient_weights(settings.scaling_exponent);
  if (plan.options.faces && plan.space == strategy::Space::full)
    hints.face_mean = mean_of_trace;
  for (const papers::Variant *variant : settings.variants())
    variant->plug_in(discretization.data, discretization.model.mesh_builder.box_grid(), hints);
  return hints;
}

strategy::Plan with_progress(strategy::Plan plan, const SetUp &from)
{
  plan.options.progress = from.progress;
  return plan;
}

strategy::Space likely_space(const SolverContext &context, double n_cells)
{
  return strategy::likely_space(request_of(context), traits_of(context.model, n_cells));
}

/// Assumes a smaller space where that is likely; choose_bddc() judges the full one.
double bddc_memory(const SolverContext &context, double n_cells)
{
  return likely_space(context, n_cells) == strategy::Space::full
             ? full_space_memory(context, n_cells)
             : 0;
}

PreconditionerChoice choose_bddc(const SolverContext &context, const Discretization &discretization)
{
  const strategy::Plan plan = strategy::plan_bddc(request_of(context), traits_of(discretization));
  const double n_cells = discretization.n_cells();
  const MPI_Comm communicator = discretization.mesh.communicator;
  if (plan.space == strategy::Space::full && likely_space(context, n_cells) != plan.space)
    require_feasible_size(context, n_cells, communicator, full_space_memory);
  const bool is_stuck = plan.fallback == strategy::Space::full &&
                        !fits_in_memory(context, n_cells, communicator, full_space_memory);
  const auto set_up = [plan](const SetUp &from)
  {
    return strategy::set_up_bddc(from.system, from.interface, with_progress(plan, from),
                                 from.only_load);
  };
  return {set_up,
          hints_for(plan, context.settings.bddc, discretization),
          plan.choices,
          strategy::reason_for_levels(plan),
          is_stuck ? 0 : plan.patience,
          plan.space};
}

void check_split(const SolverContext &context)
{
  check_for_paper(context, papers::check_b2);
  check_bddc(context);
}

PreconditionerChoice choose_split(const SolverContext &context,
                                  const Discretization &discretization)
{
  const strategy::Plan plan = papers::plan_b2(request_of(context), traits_of(discretization));
  const auto set_up =
      [plan, &discretization, exponent = context.settings.bddc.scaling_exponent](const SetUp &from)
  {
    papers::SpaceDecomposition spaces = papers::decompose_space(
        *discretization.method, discretization.data, from.system,
        discretization.model.mesh_builder.domain(), discretization.partition.grid, exponent);
    return papers::set_up_b2(from.system, from.interface, std::move(spaces),
                             with_progress(plan, from));
  };
  return {set_up, {}, plan.choices, strategy::reason_for_levels(plan)};
}
} // namespace

PreconditionerInfo bddc_preconditioner()
{
  PreconditionerInfo info{"bddc",      "balancing domain decomposition by constraints",
                          "BDDC",      choose_bddc,
                          bddc_memory, check_bddc};
  info.merges_subdomains = [](const SolverContext &context, double n_cells)
  { return strategy::merges_subdomains(likely_space(context, n_cells)); };
  info.iterates_on_interface = true;
  return info;
}

PreconditionerInfo split_preconditioner()
{
  PreconditionerInfo info{"bddc-split",
                          "B2 of Brenner, Park and Sung",
                          "BDDC on the continuous part",
                          choose_split,
                          full_space_memory,
                          check_split};
  info.needs.boxes = info.needs.boundary_traces = true;
  return info;
}

void check_space(const SolverContext &context)
{
  const BddcSettings &bddc = context.settings.bddc;
  const strategy::Space space = bddc.space.value_or(strategy::Space::full);
  if (space == strategy::Space::full)
    return;
  const std::string choice = std::string("Solver/BDDC/Space: ") + name_of(space);
  const char *const methods =
      space == strategy::Space::cell_means ? "a DG method such as sipg, from degree 1"
      : space == strategy::Space::continuous
          ? "a DG method such as sipg, of degree 1 on triangles or tetrahedra"
          : "the lowest degree of a method that is not DG, such as raviart-thomas";
  require(context.settings.preconditioner == bddc_preconditioner().name &&
              strategy::has_space(traits_of(context.model, 0), space),
          choice + " works with Solver/Preconditioner = bddc and " + methods +
              ". Otherwise use auto.");
  const char *entry = entry_for_full_space(context);
  if (strategy::merges_subdomains(space) && (bddc.levels || bddc.adaptive_threshold))
    entry = bddc.levels ? "Solver/BDDC/Levels" : "Solver/BDDC/Adaptive threshold";
  if (entry != nullptr)
    throw InputError(choice + " does not work with " + entry +
                     ". Leave that at its default, or use the full space.");
}
} // namespace tessera
