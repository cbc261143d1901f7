#pragma once

#include "tessera/mesh/settings.h"
#include "tessera/physics/settings.h"

namespace tessera
{
/// The `Discretization` subsection. An empty optional stands for auto.
struct DiscretizationSettings
{
  std::string method = "auto";
  std::optional<unsigned> degree;
  std::optional<double> penalty;

  void declare_parameters(dealii::ParameterHandler &prm);
};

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
