#pragma once

#include "tessera/discretization/solution.h"
#include "tessera/output/picture.h"
#include "tessera/output/settings.h"
#include "tessera/substructuring/bddc.h"

namespace tessera
{
/// What a picture may show beside the solution.
struct Scene
{
  /// See PartitionPlan::grid.
  Index3 subdomain_grid;
  const System &system;
  const substructuring::Interface &interface;
  /// Needed by OutputSettings::interface_entry().
  const substructuring::Bddc *bddc;
  /// For each owned cell; null if they were not computed.
  const std::vector<double> *squared_indicators;
};

/// Collective. Samples the fields that docs/results.md lists. Throws parallel::SharedFailure.
Picture make_picture(const Solution &solution, const Scene &scene, const OutputSettings &output);
} // namespace tessera
