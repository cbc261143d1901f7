#include "application/simulation_space.h"

#include "application/simulation_choices.h"
#include "base/errors.h"
#include "substructuring/parallel/threads.h"

#include <atomic>
#include <limits>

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
       {std::pair{"Solver/Stopping criterion = interface", parameters.solver.relative_to_interface},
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
  double largest = 0;
  double smallest = std::numeric_limits<double>::infinity();
  for (unsigned d = 0; d < 3; ++d)
  {
    const Point row = pull_back * (rho * pull_back[d]);
    const double radius = std::abs(row[(d + 1) % 3]) + std::abs(row[(d + 2) % 3]);
    largest = std::max(largest, row[d] + radius);
    smallest = std::min(smallest, row[d] - radius);
  }
  return largest <= largest_anisotropy * smallest;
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
  std::atomic<bool> fails = false;
  parallel::for_each(mesh.patches().size(),
                     [&](std::size_t p)
                     {
                       for (const unsigned cell : mesh.patches()[p].cells)
                         if (!is_isotropic_cube(mesh.geometry(cell), data.coefficient(cell)))
                           fails = true;
                     });
  return !parallel::any(mesh.communicator(), fails);
}
} // namespace tessera
