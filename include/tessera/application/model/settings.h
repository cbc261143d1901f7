#pragma once

#include "tessera/discretization/settings.h"
#include "tessera/mesh/settings.h"
#include "tessera/physics/settings.h"

namespace tessera
{
/// The entries that define the linear system and its subdomains.
struct ModelSettings
{
  unsigned dimension = 2;
  MeshSettings mesh;
  ProblemSettings problem;
  DiscretizationSettings discretization;
  DecompositionSettings decomposition;
};
} // namespace tessera
