#pragma once

#include "tessera/physics/coefficients/coefficient.h"
#include "tessera/physics/expression.h"

#include <optional>
#include <vector>

namespace tessera
{
struct BoundaryCondition
{
  bool is_dirichlet = false;
  /// The value of u, or the outward flux of -rho grad u.
  Expression value;
  /// The entry and the name, if the user named this part of the boundary and something flows there.
  std::string title = {};
};

/// A well: `rate` enters the domain at `position`. A sink has a negative rate.
struct PointSource
{
  Point<3> position;
  double rate = 0;
};

/// The data of -div(rho grad u) = f.
struct Problem
{
  /// Reads and checks all data. Throws InputError.
  Problem(const ProblemSettings &settings, const Domain &domain);

  /// Sets the conditions of an experiment, in which u falls by 1 from a lower side to its upper
  /// one.
  void impose(Upscaling kind, unsigned direction, const Domain &domain);

  Constants constants;
  std::unique_ptr<Coefficient> coefficient;
  Expression source;
  std::vector<PointSource> point_sources;
  /// One for each label of Domain::boundaries.
  std::vector<BoundaryCondition> boundary_conditions;
  std::optional<Expression> exact_solution;
  /// The direction of the experiment, if there is one.
  std::optional<unsigned> drop_direction;
  /// Those of the experiment.
  Upscaling conditions = Upscaling::fixed;
};
} // namespace tessera
