#pragma once

#include "tessera/discretization/assembly.h"
#include "tessera/discretization/model.h"
#include "tessera/substructuring/options.h"

namespace tessera
{
/// Names and values of what `auto` stood for.
using Choices = std::vector<std::pair<std::string, std::string>>;

/// The unknowns of the system for each cell, and for each facet of an interface.
struct UnknownCounts
{
  double per_cell, per_interface_facet;
};
UnknownCounts unknown_counts(const SimulationPlan &plan);

/// Resolves the `Decomposition` subsection for a mesh of @p n_cells cells. Throws InputError if
/// there are more subdomains than cells.
PartitionPlan choose_partition(const SimulationPlan &plan, double n_cells);

/// The `Solver/BDDC` subsection with `auto` resolved.
struct BddcChoice
{
  substructuring::Options options;
  AssemblyHints hints;
  bool on_cell_means = false;
  Choices description;
};

/// Collective. Eigenproblems are chosen where the theory of plain BDDC does not hold: if in some
/// subdomain the coefficient jumps or is anisotropic, or cells are stretched or warped.
BddcChoice choose_bddc(const SimulationPlan &plan, const PartitionPlan &partition,
                       const CellData &data);

Choices describe(const PartitionPlan &partition, unsigned dimension);
} // namespace tessera
