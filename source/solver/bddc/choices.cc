#include "tessera/solver/bddc/choices.h"

#include "tessera/discretization/subdomain_choice.h"
#include "tessera/solver/survey.h"
#include "tessera/support/errors.h"
#include "tessera/support/text.h"

namespace tessera
{
namespace
{
using Family = MethodInfo::Family;
using Scaling = BddcSettings::Scaling;

constexpr double facet_threshold = 4;

/// The traces of DG in 3D have many modes just above the lower threshold, which would triple the
/// coarse problem. An isotropic stabilization has some too. On SPE10, 6 suits one solve and 10
/// the several of upscaling; 8 lies between.
double automatic_threshold(const Model &model)
{
  if (model.settings.dimension == 3 && model.method.has_isotropic_stabilization)
    return 8;
  return model.settings.dimension == 3 && model.method.family != Family::facet ? 10
                                                                               : facet_threshold;
}

/// The levels' condition numbers multiply, and eigenproblems on the small levels cost little. Where
/// each face brings one unknown, even a nearly exact level shrinks the problem fast enough.
constexpr double coarse_threshold = 2, nearly_exact_threshold = 1.1;

std::pair<std::string, std::string> describe_threshold(double threshold)
{
  return {"adaptive threshold", threshold > 0 ? formatted("%g", threshold) : "off"};
}

void set_scaling(Scaling scaling, BddcChoice &choice)
{
  using Algebraic = substructuring::Scaling;
  using Weights = AssemblyHints::Weights;
  const auto set = [&](const char *name, Algebraic algebraic, Weights weights)
  {
    choice.options.scaling = algebraic;
    choice.hints.weights = weights;
    choice.description.emplace_back("scaling", name);
  };
  switch (scaling)
  {
  case Scaling::multiplicity:
    return set("multiplicity", Algebraic::multiplicity, Weights::none);
  case Scaling::coefficient:
    return set("coefficient", Algebraic::weights, Weights::coefficient);
  case Scaling::stiffness:
    return set("stiffness", Algebraic::stiffness, Weights::none);
  case Scaling::master_slave:
    return set("master-slave", Algebraic::weights, Weights::master_slave);
  case Scaling::face_coefficient:
    return set("face-coefficient", Algebraic::weights, Weights::face_coefficient);
  case Scaling::face_mesh_size:
    return set("face-mesh-size", Algebraic::weights, Weights::face_mesh_size);
  default:
    return set("deluxe", Algebraic::deluxe, Weights::none);
  }
}

void set_constraints(const BddcSettings::Constraints &c, BddcChoice &choice)
{
  using Averages = AssemblyHints::Averages;
  choice.options.vertices = c.vertices;
  choice.options.edges = c.edges;
  choice.options.faces = c.faces || c.two_sided_faces || c.master_faces;
  if (choice.options.faces)
    choice.hints.averages =
        c.faces ? Averages::trace : (c.master_faces ? Averages::master : Averages::two_sided);
  std::string list;
  for (const auto &[name, is_set] : {std::pair{"vertices", c.vertices},
                                     {"edges", c.edges},
                                     {"faces", c.faces},
                                     {"two-sided faces", c.two_sided_faces},
                                     {"master faces", c.master_faces},
                                     {"adaptive", choice.options.threshold > 0}})
    if (is_set)
      list += (list.empty() ? "" : ", ") + std::string(name);
  choice.description.emplace_back("constraints", list);
}

/// In 3D, means do not hold the ragged faces of other partitions than a grid of boxes, nor the
/// many small classes of DG unknowns in boxes under three cells wide.
bool is_ragged(const Discretization &discretization)
{
  const Model &model = discretization.model;
  return model.settings.dimension == 3 &&
         (model.mesh_builder.box_grid() == nullptr ||
          (model.method.family != Family::facet &&
           discretization.n_cells() <
               27 * model.mesh_builder.cells_per_cube() * discretization.partition.count()));
}

/// The levels, and their thresholds if those are given.
substructuring::Options choose_levels(const BddcSettings &settings,
                                      const Discretization &discretization)
{
  substructuring::Options options;
  options.dimension = discretization.model.settings.dimension;
  options.levels = settings.levels.value_or(0);
  options.grid = discretization.partition.grid;
  options.threshold = settings.adaptive_threshold.value_or(0);
  options.coarse_threshold = settings.adaptive_threshold.value_or(coarse_threshold);
  return options;
}
} // namespace

substructuring::Options BddcChoice::options_for(const SetUp &from) const
{
  substructuring::Options result = options;
  result.progress = from.progress;
  return result;
}

BddcChoice choose_for_cell_means(const BddcSettings &settings, const Discretization &discretization)
{
  substructuring::Options options = choose_levels(settings, discretization);
  // The means have the traces of a face element.
  options.threshold = settings.adaptive_threshold.value_or(facet_threshold);
  options.faces = options.threshold == 0;
  return {options, {}, {{"space", "cell-means"}, describe_threshold(options.threshold)}};
}

BddcChoice choose_for_full_space(const BddcSettings &settings, const Discretization &discretization)
{
  const Model &model = discretization.model;
  const unsigned dimension = model.settings.dimension;
  const bool on_facets = model.method.family == Family::facet;
  BddcChoice choice{choose_levels(settings, discretization), {}, {}};
  if (!settings.adaptive_threshold)
  {
    // Whoever names the coarse space gets just that.
    if (!settings.constraints && !settings.rotated_q1_coarse_basis &&
        (is_ragged(discretization) || is_rough(discretization)))
      choice.options.threshold = automatic_threshold(model);
    else if (on_facets)
      choice.options.coarse_threshold = nearly_exact_threshold;
  }
  choice.hints.exponent = settings.scaling_exponent;
  choice.hints.boxes = discretization.partition.grid;
  if (dimension == 3 && model.method.family == Family::discontinuous)
    choice.description.emplace_back("space", "full");
  const bool adaptive = choice.options.threshold > 0;

  // On boxes of face elements, deluxe scaling saves no iterations.
  const bool is_simple = on_facets && !adaptive && model.mesh_builder.box_grid() != nullptr &&
                         !model.problem.coefficient->has_inactive_cells() &&
                         settings.adaptive_threshold != 0.0;
  set_scaling(settings.scaling == Scaling::automatic && is_simple ? Scaling::coefficient
                                                                  : settings.scaling,
              choice);

  BddcSettings::Constraints constraints;
  constraints.vertices = !on_facets || !model.mesh_builder.is_uniform_grid();
  constraints.edges = constraints.vertices && dimension == 3 && !adaptive;
  constraints.faces = !adaptive;
  set_constraints(settings.constraints.value_or(constraints), choice);
  choice.description.push_back(describe_threshold(choice.options.threshold));
  return choice;
}

void check_bddc(const SolverContext &context)
{
  const Model &model = context.model;
  const BddcSettings &bddc = context.settings.bddc;
  const Family family = model.method.family;
  const bool master_slave = bddc.scaling == Scaling::master_slave ||
                            bddc.scaling == Scaling::face_coefficient ||
                            bddc.scaling == Scaling::face_mesh_size;
  require(!master_slave || family == Family::composite,
          "Solver/BDDC/Scaling: master-slave, face-coefficient and face-mesh-size work with "
          "composite-dg. The other methods have multiplicity, coefficient, stiffness and deluxe.");
  require(bddc.scaling_exponent == 1 || bddc.scaling == Scaling::coefficient,
          "Solver/BDDC/Scaling exponent applies only to Solver/BDDC/Scaling = coefficient.");
  if (const auto &c = bddc.constraints)
  {
    require(
        int{c->faces} + int{c->two_sided_faces} + int{c->master_faces} <= 1,
        "Solver/BDDC/Constraints can have only one of faces, two-sided faces and master faces.");
    require(
        !c->two_sided_faces || model.method.penalizes_jumps(),
        "Solver/BDDC/Constraints: two-sided faces works with the DG methods and composite-dg. " +
            model.method.name + " has one trace on a face, so use faces.");
    require(!c->master_faces || family == Family::composite,
            "Solver/BDDC/Constraints: master faces works with composite-dg. Use faces.");
  }
  if (bddc.rotated_q1_coarse_basis)
  {
    const auto &conditions = model.problem.boundary_conditions;
    require(
        family == Family::facet && model.degree == model.method.degrees.lowest &&
            has_regular_boxes(model) && !model.mesh_builder.has_simplices() &&
            std::all_of(conditions.begin(), conditions.end(),
                        [](const BoundaryCondition &c) { return c.is_dirichlet; }) &&
            (!bddc.constraints || bddc.constraints->faces) &&
            bddc.adaptive_threshold.value_or(0) == 0,
        "Solver/BDDC/Coarse basis: rotated-q1 works with rannacher-turek or lowest-order "
        "raviart-thomas on a uniform box of tensor cells, with box subdomains, Dirichlet data on "
        "all sides, face constraints and no adaptive threshold. Otherwise use energy-minimal.");
  }
}
} // namespace tessera
