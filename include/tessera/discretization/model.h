#pragma once

#include "tessera/discretization/method.h"
#include "tessera/discretization/settings.h"
#include "tessera/mesh/mesh_builder.h"

namespace tessera
{
/// The unknowns of the system for each cell, and for each facet of an interface.
struct UnknownCounts
{
  double per_cell, per_interface_facet;
};

/// The domain, the problem and the method, read and checked as a whole before there is a mesh.
struct Model
{
  /// A @p periodic one has its opposite sides joined.
  /// Not collective. Throws InputError if the data is wrong or the entries do not go together.
  Model(const ModelSettings &given, bool splits_space, bool periodic = false);

  /// The notes and warnings on how the input was understood, as lines for the log.
  std::vector<std::string> remarks() const;

  /// Whether the mesh is known to be in one piece.
  bool is_connected() const;

  UnknownCounts unknown_counts() const;

  const ModelSettings settings;
  /// Whether split_space() will be called, which needs boxes and more of the mesh.
  const bool splits_space;
  const MethodInfo &method;
  const unsigned degree;
  MeshBuilder mesh_builder;
  /// Each experiment of an upscaling changes it.
  Problem problem;
  std::optional<Expression> refine_where;
};
} // namespace tessera
