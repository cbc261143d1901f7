#pragma once

#include "tessera/application/parameters/parameters.h"
#include "tessera/discretization/method.h"
#include "tessera/mesh/mesh_builder.h"

namespace tessera
{
/// One simulation's input, read and checked as a whole.
struct SimulationPlan
{
  /// Not collective. Throws InputError if the data is wrong or the entries do not go together.
  explicit SimulationPlan(const Parameters &parameters);

  /// What the user should be told about how the input was understood, in full sentences.
  std::vector<std::string> notes() const;

  /// Whether the mesh is known to be in one piece.
  bool is_connected() const;

  const Parameters parameters;
  const MethodInfo &method;
  const unsigned degree;
  MeshBuilder mesh_builder;
  const Problem problem;
  const std::optional<Expression> refine_where;
};
} // namespace tessera
