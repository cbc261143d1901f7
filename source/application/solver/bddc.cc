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
  return settings.bddc.constraints ? "Solver/BDDC/Constraints" : context.interface_output;
}

strategy::Request request_of(const SolverContext &context)
{
  strategy::Request request = context.settings.bddc.request();
  request.studies_interface = entry_for_full_space(context) != nullptr ||
                              !context.model.settings.decomposition.subdomains.empty();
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

bool may_use_cell_means(const SolverContext &context, double n_cells)
{
  return strategy::may_use_cell_means(request_of(context), traits_of(context.model, n_cells));
}

/// Assumes the cheaper space where it is possible; choose_bddc() judges the other.
double bddc_memory(const SolverContext &context, double n_cells)
{
  return may_use_cell_means(context, n_cells) ? 0 : full_space_memory(context, n_cells);
}

PreconditionerChoice choose_bddc(const SolverContext &context, const Discretization &discretization)
{
  const strategy::Plan plan = strategy::plan_bddc(request_of(context), traits_of(discretization));
  if (plan.space == strategy::Space::full && may_use_cell_means(context, discretization.n_cells()))
    require_feasible_size(context, discretization.n_cells(), discretization.mesh.communicator,
                          full_space_memory);
  const auto set_up = [plan](const SetUp &from)
  {
    return strategy::set_up_bddc(from.system, from.interface, with_progress(plan, from),
                                 from.only_load);
  };
  return {set_up, hints_for(plan, context.settings.bddc, discretization), plan.choices,
          strategy::reason_for_levels(plan)};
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
  if (context.settings.bddc.space != strategy::Space::cell_means)
    return;
  require(context.settings.preconditioner == bddc_preconditioner().name &&
              context.model.method.family == MethodInfo::Family::discontinuous &&
              context.model.degree > 0,
          "Solver/BDDC/Space: cell-means works with Solver/Preconditioner = bddc and a DG method "
          "such as sipg, from degree 1. Otherwise use auto.");
  if (const char *entry = entry_for_full_space(context))
    throw InputError("Solver/BDDC/Space: cell-means does not work with " + std::string(entry) +
                     ". Leave that at its default, or use the full space.");
}
} // namespace tessera
