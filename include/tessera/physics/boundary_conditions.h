#pragma once

#include "tessera/physics/field.h"

namespace tessera
{
struct BoundaryCondition
{
  /// The outward flux is `conductance * (u - head)`.
  struct Robin
  {
    Expression conductance, head;
  };

  bool is_dirichlet = false;
  /// The value of u, or the outward flux of -rho grad u. It is 0 with a Robin condition, whose term
  /// the methods leave to the assembly.
  Expression value;
  /// The entry and the name, if the user named this part of the boundary and something flows there.
  std::string title = {};
  std::optional<Robin> robin = {};
  /// Whether this is a Dirichlet value or a wall inside the domain. The cells on its two sides then
  /// no longer meet.
  bool cuts = false;
};

/// One for each label of Domain::faces(). Throws InputError.
std::vector<BoundaryCondition> read_boundary_conditions(const ProblemSettings &settings,
                                                        const Scope &scope);
} // namespace tessera
