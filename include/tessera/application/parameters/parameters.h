#pragma once

#include "tessera/discretization/settings.h"
#include "tessera/mesh/settings.h"
#include "tessera/output/settings.h"
#include "tessera/problem/settings.h"
#include "tessera/solver/settings.h"

namespace tessera
{
/// Everything that one simulation needs. Paths of input files are ready to be opened.
struct Parameters
{
  unsigned dimension = 2;
  MeshSettings mesh;
  ProblemSettings problem;
  DiscretizationSettings discretization;
  DecompositionSettings decomposition;
  SolverSettings solver;
  OutputSettings output;
};
} // namespace tessera
