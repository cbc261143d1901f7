#include "tessera/solver/bddc/space.h"

#include "tessera/application/cell_survey.h"
#include "tessera/solver/bddc/choices.h"
#include "tessera/support/errors.h"

namespace tessera
{
namespace
{
using Space = BddcSettings::Space;

/// Below this the full space takes about a second, and has the guarantees of BDDC.
constexpr double fewest_unknowns = 20000;
/// The iterations grow with the root of the anisotropy, and reach 30 near 10.
constexpr double largest_anisotropy = 6;

/// The first entry that has a meaning only for the full space, or null.
const char *entry_for_full_space(const Parameters &parameters)
{
  const BddcSettings &bddc = parameters.solver.bddc;
  for (const auto &[name, is_set] :
       {std::pair{"Solver/Stopping criterion = interface",
                  parameters.solver.criterion == SolverSettings::Criterion::interface},
        {"Solver/BDDC/Scaling", bddc.scaling != BddcSettings::Scaling::automatic},
        {"Solver/BDDC/Constraints", bddc.constraints.has_value()},
        {"Output/Interface fields", parameters.output.interface_fields},
        {"Output/Coarse basis functions", !parameters.output.coarse_basis_functions.empty()}})
    if (is_set)
      return name;
  return nullptr;
}

bool is_bddc_on_dg(const SimulationPlan &plan)
{
  return plan.parameters.solver.preconditioner == SolverSettings::Preconditioner::bddc &&
         plan.method.family == MethodInfo::Family::discontinuous && plan.degree > 0;
}

/// Whether the coefficient is nearly isotropic on the reference cube, by Gershgorin's bounds.
bool is_isotropic_cube(const Geometry &geometry, const Tensor &rho)
{
  if (is_simplex(geometry.shape))
    return false;
  const Tensor pull_back = inverse(geometry.jacobian(reference_centre(geometry.shape)));
  Tensor on_cube;
  for (unsigned d = 0; d < 3; ++d)
    on_cube[d] = pull_back * (rho * pull_back[d]);
  EigenvalueBounds bounds;
  bounds.include(on_cube, 3);
  return !bounds.span_more_than(largest_anisotropy);
}
} // namespace

void check_space(const SimulationPlan &plan)
{
  if (plan.parameters.solver.bddc.space != Space::cell_means)
    return;
  if (!is_bddc_on_dg(plan))
    throw InputError("Solver/BDDC/Space: cell-means works with Solver/Preconditioner = bddc and a "
                     "DG method such as sipg, from degree 1. Otherwise use auto.");
  if (const char *entry = entry_for_full_space(plan.parameters))
    throw InputError("Solver/BDDC/Space: cell-means does not work with " + std::string(entry) +
                     ". Leave that at its default, or use the full space.");
}

bool may_use_cell_means(const SimulationPlan &plan, double n_cells)
{
  const Parameters &parameters = plan.parameters;
  const BddcSettings &bddc = parameters.solver.bddc;
  if (bddc.space != Space::automatic)
    return bddc.space == Space::cell_means;
  return is_bddc_on_dg(plan) && parameters.dimension == 3 && plan.degree > 1 &&
         n_cells * unknown_counts(plan).per_cell >= fewest_unknowns &&
         entry_for_full_space(parameters) == nullptr && !bddc.adaptive_threshold && !bddc.levels &&
         parameters.decomposition.subdomains.empty();
}

bool uses_cell_means(const SimulationPlan &plan, const CellData &data, bool is_rough)
{
  const Mesh &mesh = data.mesh;
  if (!may_use_cell_means(plan, static_cast<double>(mesh.ids().size())))
    return false;
  if (plan.parameters.solver.bddc.space == Space::cell_means)
    return true;
  // Only harmonic weights keep the penalty on a staircase in proportion to the softer side.
  if (is_rough && plan.method.name != "sipg")
    return false;
  const auto is_isotropic = [&](unsigned cell)
  { return is_isotropic_cube(mesh.geometry(cell), data.coefficient(cell)); };
  return !any_patch(mesh, [&](const Mesh::Patch &patch)
                    { return !std::all_of(patch.cells.begin(), patch.cells.end(), is_isotropic); });
}
} // namespace tessera
