#pragma once

#include "tessera/application/model/settings.h"
#include "tessera/discretization/method.h"
#include "tessera/mesh/mesh_builder.h"

namespace tessera
{
/// What a preconditioner asks of the model.
struct SolverNeeds
{
  /// Whether the subdomains must be boxes.
  bool boxes = false;
  /// See MethodContext::separate_boundary_traces.
  bool boundary_traces = false;
};

/// The domain, the problem and the method, read and checked as a whole before there is a mesh.
struct Model
{
  /// A @p periodic one has its opposite sides joined.
  /// Not collective. Throws InputError if the data is wrong or the entries do not go together.
  Model(const ModelSettings &given, const SolverNeeds &solver_needs, bool periodic = false);

  /// The notes and warnings on how the input was understood, as lines for the log.
  std::vector<std::string> remarks() const;

  /// Whether the mesh is known to be in one piece.
  bool is_connected() const;

  const ModelSettings settings;
  const SolverNeeds solver_needs;
  const MethodInfo &method;
  const unsigned degree;
  MeshBuilder mesh_builder;
  /// Each experiment of an upscaling changes it.
  Problem problem;
  std::optional<Expression> refine_where;
  /// The h of that expression.
  std::unique_ptr<double> cell_width = std::make_unique<double>(1);
};
} // namespace tessera
