#pragma once

#include "tessera/physics/problem.h"
#include "tessera/solver/time/stepper.h"

namespace tessera
{
/// The times up to @p end at which a source, a boundary value or a well's rate or head jumps. Data
/// that depend on the position are watched at the middle and the corners of the domain. It changes
/// the problem's time.
std::vector<double> find_jumps(Problem &problem, const Domain &domain, double end);

/// Chooses the steps of a run in time.
///
/// Fixed steps are split only by the times of `Time/Report at`. Automatic ones also end on the
/// jumps of the data. A step that starts at a jump has order 1, since the formula of order 2 would
/// carry the old rate into it.
class TimeSteps
{
public:
  TimeSteps(const TimeSettings &settings, std::vector<double> jumps);

  /// The end of the last accepted step, and that of the next.
  double time() const { return now; }
  double next_time() const { return next; }
  bool is_finished() const { return now == settings.end; }
  bool is_report_time() const;
  TimeStepper::Step step() const;
  unsigned order() const { return settings.is_second_order ? 2 : 1; }

  /// The error that an automatic step may make, as TimeStepper::relative_error() measures it.
  double allowed_error() const;
  /// The storage factor to set up the solver for, when a step has this @p factor. It is that of the
  /// steps to come, as far as they are known.
  double factor_to_come(double factor) const;

  /// Moves on and returns true, unless the estimate of the step's @p error calls for a shorter one.
  bool advance(std::optional<double> error);

  /// Whether the solution has changed too fast for the shortest automatic step, for longer than
  /// after a sudden start.
  bool has_missed_tolerance() const { return has_missed; }

private:
  /// The end of fixed step @p k, counted from 1.
  double fixed_end(unsigned k) const;
  /// The length over the time since a sudden start at which a step just meets the tolerance.
  double typical_share() const;
  void plan(double length);

  const TimeSettings &settings;
  /// Both are sorted. The last report is the end.
  std::vector<double> reports, jumps;
  double shortest = 0;
  double before = 0, now = 0, next = 0;
  unsigned n_fixed = 0;
  /// The steps in a row that were accepted only because they could not be shorter.
  unsigned n_forced = 0;
  bool has_missed = false;
};
} // namespace tessera
