#pragma once

#include "discretization/settings.h"
#include "mesh/settings.h"
#include "output/settings.h"
#include "problem/settings.h"
#include "solver/settings.h"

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
