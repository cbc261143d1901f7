#include "tessera/solver/bddc/full_space.h"

#include "tessera/discretization/subdomain_choice.h"
#include "tessera/solver/memory.h"

#include <cassert>

namespace tessera
{
double FullSpace::memory(const SolverContext &context, double n_cells)
{
  const Model &model = context.model;
  const unsigned dimension = model.settings.dimension;
  const double n_subdomains = choose_partition(model, n_cells).count();
  const double size = n_cells / model.mesh_builder.cells_per_cube() / n_subdomains;
  const double inner_sides = 2 * dimension * (1 - std::pow(n_subdomains, -1.0 / dimension));
  const double shared = inner_sides * std::pow(size, 1 - 1.0 / dimension) *
                        model.unknown_counts().per_interface_facet * 0.8;
  // Small interior factors are not kept.
  const double factor = factor_entries(model, size) / 2;
  return 8 * n_subdomains *
         (shared * shared / 2 + (factor > substructuring::LocalSchur::small_factor ? factor : 0));
}

std::vector<double> FullSpace::restricted(const std::vector<double> &local) const
{
  assert(local.size() == interface.offsets().back());
  return interface.assembled_on_interface(local.data());
}

double FullSpace::condense(std::vector<double> &local, std::vector<double> &rhs) const
{
  assert(local.size() == interface.offsets().back());
  rhs.resize(range().local_size());
  return parallel::sum(system.communicator, bddc.condense(local.data(), rhs.data()));
}

void FullSpace::extend(const std::vector<double> &solution, std::vector<double> &local) const
{
  assert(local.size() == interface.offsets().back() && solution.size() == range().local_size());
  bddc.extend(solution.data(), local.data());
}
} // namespace tessera
