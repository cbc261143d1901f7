#pragma once

#include "tessera/physics/boundary_conditions.h"
#include "tessera/physics/coefficients/coefficient.h"
#include "tessera/physics/wells.h"

#include <memory>
#include <optional>
#include <vector>

namespace tessera
{
/// `rate` enters the domain at `position`. A sink has a negative rate.
struct PointSource
{
  Point<3> position;
  Expression rate;
};

/// A point at which the solution is reported.
struct Probe
{
  std::string name;
  Point<3> position;
};

/// The data of s du/dt - div(rho grad u) + c (u - u_c) = f.
struct Problem
{
  /// Reads and checks all data. Throws InputError.
  Problem(const ProblemSettings &settings, const Domain &domain);

  /// Sets the conditions of an experiment, in which u falls by 1 from a lower side to its upper
  /// one.
  void impose(Upscaling kind, unsigned direction, const Domain &domain);

  /// Whether any term but the source acts on the solution inside the cells.
  bool has_cell_terms() const { return time != nullptr || !reaction.is_zero() || !wells.empty(); }
  bool has_storage() const { return time != nullptr && !is_at_rest; }
  bool has_robin_sides() const;
  /// Whether a condition holds on any face of an inner @p group of Domain::faces().
  bool has_condition(const Labels &faces, std::size_t group) const;
  /// The head of such a well is an unknown that belongs to no cell.
  bool has_wells_with_rates() const;
  std::vector<const Field *> fields() const;
  /// Those of the sources, the boundary values and the wells that use the time.
  std::vector<Expression> changing_data() const;

  /// The numbers under which a solution reports the flow out of the domain: those of
  /// Domain::faces(), then one for the reaction, and then one for each well.
  unsigned reaction_label() const { return static_cast<unsigned>(boundary_conditions.size()); }
  unsigned well_label(std::size_t well) const { return reaction_label() + 1 + well; }

  Constants constants;
  /// The t of all expressions. It is null in a steady problem.
  std::unique_ptr<double> time;
  std::unique_ptr<Coefficient> coefficient;
  /// f, c, u_c and s.
  Field source, reaction, reaction_target, storage;
  /// Empty if the run starts from the steady solution.
  std::optional<Field> initial_value;
  /// While that is computed, there is no storage and the wells are shut.
  bool is_at_rest = false;
  std::vector<PointSource> point_sources;
  std::vector<Well> wells;
  std::vector<Probe> probes;
  /// One for each label of Domain::faces().
  std::vector<BoundaryCondition> boundary_conditions;
  std::optional<Expression> exact_solution;
  /// The direction of the experiment, if there is one.
  std::optional<unsigned> drop_direction;
  /// Those of the experiment.
  Upscaling conditions = Upscaling::fixed;

private:
  Scope scope(const Domain &domain) const { return {domain, constants, time.get()}; }
};
} // namespace tessera
