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
  /// Not collective. Throws InputError if the data is wrong or the entries do not go together.
  Model(const ModelSettings &given, bool splits_space);

  /// What the user should be told about how the input was understood, in full sentences.
  std::vector<std::string> notes() const;

  /// Whether the mesh is known to be in one piece.
  bool is_connected() const;

  UnknownCounts unknown_counts() const;

  const ModelSettings settings;
  /// Whether split_space() will be called, which needs boxes and more of the mesh.
  const bool splits_space;
  const MethodInfo &method;
  const unsigned degree;
  MeshBuilder mesh_builder;
  const Problem problem;
  std::optional<Expression> refine_where;
};
} // namespace tessera
