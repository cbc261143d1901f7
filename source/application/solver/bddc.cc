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
const char *entry_for_full_space(const SolverSettings &settings, const char *interface_output)
{
  if (settings.criterion == SolverSettings::Criterion::interface)
    return "Solver/Stopping criterion = interface";
  if (settings.bddc.scaling != "auto")
    return "Solver/BDDC/Scaling";
  if (settings.bddc.coarse_basis != "energy-minimal")
    return "Solver/BDDC/Coarse basis";
  return settings.bddc.constraints ? "Solver/BDDC/Constraints" : interface_output;
}

/// See strategy::has_space().
const char *methods_with(strategy::Space space)
{
  if (strategy::has_cell_means(space))
    return "a DG method such as sipg, from degree 1";
  if (space == strategy::Space::continuous)
    return "a DG method such as sipg, of degree 1 on triangles or tetrahedra";
  if (space == strategy::Space::aggregates)
    return "the lowest degree of a method that is not DG, such as raviart-thomas";
  return "any method";
}

strategy::Request request_of(const SolverSettings &settings)
{
  strategy::Request request = settings.bddc.request();
  request.is_dual = settings.preconditioner == feti_dp_preconditioner().name;
  request.keeps_eigenvalues = settings.spectrum == SolverSettings::Eigenvalues::full;
  return request;
}

strategy::Request request_of(const SolverContext &context)
{
  strategy::Request request = request_of(context.settings);
  const DecompositionSettings &decomposition = context.model.settings.decomposition;
  request.too_slow = context.too_slow;
  request.keeps_eigenvalues = request.keeps_eigenvalues || context.output.interface_fields;
  request.studies_interface =
      entry_for_full_space(context.settings, context.output.interface_entry()) != nullptr ||
      request.keeps_eigenvalues || context.output.export_subdomains ||
      !decomposition.subdomains.empty() || decomposition.is_given() ||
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
  context.settings.bddc.check();
  for (const papers::Variant *variant : context.settings.bddc.variants())
    if (variant->check != nullptr)
      check_for_paper(context, variant->check);
}

/// The weights and the means that are wanted, unless a variant gives others.
AssemblyHints standard_hints(const BddcSettings &settings, bool with_weights, bool with_means)
{
  AssemblyHints hints;
  if (with_weights)
    hints.weight = coefficient_weights(settings.scaling_exponent);
  if (with_means)
    hints.face_mean = mean_of_trace;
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
  const strategy::Space space = likely_space(context, n_cells);
  if (space == strategy::Space::exact)
    return exact_space_memory(context, n_cells);
  return space == strategy::Space::full ? full_space_memory(context, n_cells) : 0;
}

PreconditionerChoice choice_of(const strategy::Plan &plan, const BddcSettings &settings)
{
  const auto set_up = [plan](const SetUp &from)
  {
    return strategy::set_up_bddc(from.system, from.interface, with_progress(plan, from),
                                 from.only_load);
  };
  return {set_up,
          standard_hints(settings, plan.options.scaling == substructuring::Scaling::weights,
                         plan.options.faces && plan.space == strategy::Space::full),
          plan.choices,
          strategy::reason_for_levels(plan),
          plan.patience,
          plan.space};
}

PreconditionerChoice choose_bddc_for_matrices(const SolverSettings &settings,
                                              const strategy::Traits &traits)
{
  strategy::Request request = request_of(settings);
  request.studies_interface = true;
  return choice_of(strategy::plan_bddc(request, traits), settings.bddc);
}

PreconditionerChoice choose_bddc(const SolverContext &context, const Discretization &discretization)
{
  const strategy::Plan plan = strategy::plan_bddc(request_of(context), traits_of(discretization));
  const double n_cells = discretization.n_cells();
  const MPI_Comm communicator = discretization.mesh.communicator;
  if (plan.space == strategy::Space::full && likely_space(context, n_cells) != plan.space)
    require_feasible_size(context, n_cells, communicator, full_space_memory);
  PreconditionerChoice choice = choice_of(plan, context.settings.bddc);
  // A solve from the exported folder may ask for what this run does not.
  if (context.output.export_subdomains)
    choice.hints = standard_hints(context.settings.bddc, true, true);
  for (const papers::Variant *variant : context.settings.bddc.variants())
    variant->plug_in(discretization.data, discretization.model.mesh_builder.box_grid(),
                     choice.hints);
  if (plan.fallback == strategy::Space::full &&
      !fits_in_memory(context, n_cells, communicator, full_space_memory))
    choice.patience = 0;
  return choice;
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
  PreconditionerInfo info{"bddc",
                          "balancing domain decomposition by constraints",
                          "BDDC",
                          choose_bddc,
                          choose_bddc_for_matrices,
                          bddc_memory,
                          check_bddc};
  info.merges_subdomains = [](const SolverContext &context, double n_cells)
  { return strategy::merges_subdomains(likely_space(context, n_cells)); };
  info.iterates_on_interface = true;
  return info;
}

PreconditionerInfo feti_dp_preconditioner()
{
  PreconditionerInfo info = bddc_preconditioner();
  info.name = "feti-dp";
  info.description = "the dual method with the same constraints and scaling";
  info.title = "FETI-DP";
  // Its factors are a part of the matrix that PCG solves with.
  info.serves_other_steps = false;
  return info;
}

void check_feti_dp(const BddcSettings &bddc)
{
  require(bddc.levels.value_or(2) == 2,
          "Solver/BDDC/Levels must be 2 or auto for feti-dp, which needs an exact coarse solve.");
  require(bddc.coarse_basis == BddcSettings().coarse_basis,
          "Solver/BDDC/Coarse basis must be energy-minimal for feti-dp, which needs an exact solve "
          "with the partially assembled matrix.");
}

PreconditionerInfo split_preconditioner()
{
  PreconditionerInfo info{"bddc-split",
                          "B2 of Brenner, Park and Sung",
                          "BDDC on the continuous part",
                          choose_split,
                          nullptr,
                          full_space_memory,
                          check_split};
  info.needs.boxes = info.needs.boundary_traces = true;
  return info;
}

void check_space(const SolverSettings &settings, const strategy::Traits &traits,
                 const char *interface_output)
{
  const BddcSettings &bddc = settings.bddc;
  const strategy::Space space = bddc.space.value_or(strategy::Space::full);
  if (space == strategy::Space::full)
    return;
  const std::string choice = std::string("Solver/BDDC/Space: ") + name_of(space);
  require(settings.preconditioner == bddc_preconditioner().name &&
              strategy::has_space(traits, space),
          choice + " works with Solver/Preconditioner = bddc and " + methods_with(space) +
              ". Otherwise use auto.");
  const char *entry = entry_for_full_space(settings, interface_output);
  if (space != strategy::Space::cell_means && (bddc.levels || bddc.adaptive_threshold))
    entry = bddc.levels ? "Solver/BDDC/Levels" : "Solver/BDDC/Adaptive threshold";
  if (entry != nullptr)
    throw InputError(choice + " does not work with " + entry +
                     ". Leave that at its default, or use the full space.");
}
} // namespace tessera
