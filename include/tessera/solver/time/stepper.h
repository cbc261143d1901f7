#pragma once

#include "tessera/solver/solve.h"
#include "tessera/solver/time/projection.h"

namespace tessera
{
/// The unknowns of a solution followed by its Dirichlet values; see System::offsets_with_values().
Unknowns with_values(const System &system, const Load &load, const Unknowns &unknowns);

/// Steps M du/dt + A u = b by backward differentiation. With the changes d of this step and d' of
/// the last, and the ratio w of their lengths h and h',
///
///     du/dt = d / h                                          at order 1 (backward Euler),
///     du/dt = ((1 + 2 w) d - w^2 d') / ((1 + w) h)           at order 2.
///
/// Both are L-stable, take one solve for each step, and meet the equations at the step's end. So
/// they suit unknowns without any storage, such as those of a hybrid method's faces. All functions
/// are collective.
class TimeStepper
{
public:
  struct Step
  {
    double length;
    /// The first step has order 1 in any case.
    unsigned order;
  };

  /// The initial value u_0 is given as a @p level and the @p stored mass M (u_0 - level), which has
  /// values. So no projection is needed. The first two must outlive this object.
  TimeStepper(const System &system, const substructuring::Interface &interface, double level,
              std::vector<double> stored);

  /// The step's matrix is A plus this times M.
  double factor(const Step &step) const;

  /// Solves for the end of a step, with the @p load of that time and a @p preconditioner for the
  /// step's matrix.
  /// Unless it @p has_new_load, the load is that of the last accepted step, which saves a residual.
  SolveResult attempt(const Step &step, const Load &load, bool has_new_load,
                      const Preconditioner &preconditioner, const StoppingRule &rule,
                      const std::function<void(unsigned, double)> &progress);

  /// Estimates the error that a formula of this @p order makes in the last attempt, from the
  /// divided differences of the latest changes. It is in the norm of M, over the largest change
  /// since the first step. Changes below @p noise times the spread of the solution do not count.
  /// The first few steps have no estimate.
  std::optional<double> relative_error(unsigned order, double noise);

  /// Moves on to the @p result of the last attempt.
  void accept(const SolveResult &result);

  /// The solution of the last accepted step, with values. Null before the first.
  const Unknowns *state() const { return n_steps > 0 ? &storage.before : nullptr; }

private:
  /// Both vectors have values.
  struct Change
  {
    double length;
    /// Of the solution, and of the stored mass.
    std::vector<double> solution, mass;
  };

  double ratio(const Step &step) const
  {
    return step.order > 1 && n_steps > 0 ? step.length / changes[0].length : 0;
  }
  /// Of the sum of the changes with these factors.
  double norm(const std::vector<std::pair<double, const Change *>> &terms) const;

  const System &system;
  const substructuring::Interface &interface;
  const std::vector<std::size_t> offsets, value_offsets;
  Projection projection;
  unsigned n_steps = 0;
  Unknowns previous;
  /// b - A u of that, without the storage.
  std::vector<double> steady_residual;
  StorageTerm storage;
  /// Until the first step, M (u_0 - level).
  std::vector<double> initial_mass;
  /// Of the last two accepted steps, the last one first.
  std::deque<Change> changes;
  /// The change since the first step, and its largest norm.
  Change total;
  double largest_total = 0;
  /// The largest so far.
  Scales scales;
  /// The integral of the storage coefficient.
  double capacity = 0;

  /// Of the last attempt.
  Change attempted;
  Unknowns reached;
  double attempted_residual = 0;
};
} // namespace tessera
