#include "tessera/application/time_steps.h"

#include "tessera/support/errors.h"
#include "tessera/support/text.h"

#include <utility>

namespace tessera
{
namespace
{
/// Times that differ by less than this share of a step are the same.
constexpr double time_slack = 1e-6;

/// Bisection follows the half in which the value changes more. A continuous change fades as the
/// piece shrinks, and a jump stays.
std::optional<double> jump_between(double a, double b,
                                   const std::function<double(double)> &value_at)
{
  double at_a = value_at(a), at_b = value_at(b);
  const double whole = std::abs(at_b - at_a);
  if (whole <= 1e-9 * std::abs(at_a))
    return {};
  for (double middle = (a + b) / 2; a < middle && middle < b; middle = (a + b) / 2)
  {
    const double value = value_at(middle);
    if (std::abs(value - at_a) > std::abs(at_b - value))
      std::tie(b, at_b) = std::pair(middle, value);
    else
      std::tie(a, at_a) = std::pair(middle, value);
    if (std::abs(at_b - at_a) < whole / 4)
      return {};
  }
  // The two are neighbours among the doubles, and one of them is what the user wrote.
  return exact_text(a).size() < exact_text(b).size() ? a : b;
}

/// The first of the sorted @p times after @p time, or infinity.
double first_after(const std::vector<double> &times, double time)
{
  const auto found = std::upper_bound(times.begin(), times.end(), time);
  return found == times.end() ? INFINITY : *found;
}
} // namespace

std::vector<double> find_jumps(Problem &problem, const Domain &domain, double end)
{
  constexpr unsigned n_pieces = 5000;
  std::vector<Point<3>> points{domain.lower + (domain.upper - domain.lower) / 2};
  for (unsigned corner = 0; corner < 1U << domain.dimension; ++corner)
  {
    Point<3> &point = points.emplace_back();
    for (unsigned d = 0; d < domain.dimension; ++d)
      point[d] = ((corner >> d) % 2 == 0 ? domain.lower : domain.upper)[d];
  }

  std::vector<double> jumps;
  for (const Expression &data : problem.changing_data())
    for (std::size_t p = 0; p < (data.depends_on_position() ? points.size() : 1); ++p)
      try
      {
        const auto value_at = [&](double time)
        {
          *problem.time = time;
          return data(points[p]);
        };
        for (unsigned piece = 0; piece < n_pieces; ++piece)
          if (const auto jump =
                  jump_between(end * piece / n_pieces, end * (piece + 1) / n_pieces, value_at);
              jump > 1e-12 * end && jump < (1 - 1e-12) * end)
            jumps.push_back(jump.value_or(0));
      }
      catch (const InputError &)
      {
        // The data need not have a value at this point. Where they must, the assembly says so.
      }
  *problem.time = 0;
  return jumps;
}

TimeSteps::TimeSteps(const TimeSettings &settings, std::vector<double> given_jumps)
    : settings(settings), reports(settings.report_at), jumps(std::move(given_jumps))
{
  reports.push_back(settings.end);
  std::sort(reports.begin(), reports.end());
  std::sort(jumps.begin(), jumps.end());
  // After a sudden start, steps of this length meet the tolerance from a five-hundredth of the
  // first report's time on.
  shortest = typical_share() * std::min(first_after(reports, 0), first_after(jumps, 0)) / 500;
  plan(shortest);
}

bool TimeSteps::is_report_time() const
{
  return std::binary_search(reports.begin(), reports.end(), now);
}

TimeStepper::Step TimeSteps::step() const
{
  const double length = next - now;
  const bool follows_jump =
      first_after(jumps, before + time_slack * (now - before)) <= now + time_slack * length;
  return {length, follows_jump ? 1 : order()};
}

/// The errors of all steps add up to about Time/Tolerance. The factors were measured on Theis's
/// curve and on a decaying sine.
double TimeSteps::allowed_error() const
{
  return settings.is_second_order ? 2 * std::pow(settings.tolerance, 1.5)
                                  : 2 * std::pow(settings.tolerance, 2);
}

double TimeSteps::typical_share() const
{
  return std::pow(allowed_error(), 1.0 / (order() + 1));
}

double TimeSteps::factor_to_come(double factor) const
{
  if (!settings.steps || settings.growth != 1)
    return settings.growth < 1 ? 2 * factor : factor / 2;
  return (settings.is_second_order && settings.steps > 1U ? 1.5 : 1) * settings.steps.value_or(1) /
         settings.end;
}

double TimeSteps::fixed_end(unsigned k) const
{
  const unsigned n = settings.steps.value_or(1);
  const double rate = std::log(settings.growth);
  if (k >= n)
    return settings.end;
  return rate == 0 ? settings.end * k / n
                   : settings.end * std::expm1(k * rate) / std::expm1(n * rate);
}

void TimeSteps::plan(double length)
{
  if (settings.steps)
  {
    const double end = fixed_end(n_fixed + 1), report = first_after(reports, now);
    next = report < end + time_slack * (end - fixed_end(n_fixed)) ? report : end;
    return;
  }
  // A pulse that no step meets would go unnoticed, so a run has at least fifty.
  length = std::min(std::max({length, shortest, 1e-9 * now}), settings.end / 50);
  const double report = first_after(reports, now),
               jump = first_after(jumps, now + time_slack * length);
  const double stop = report < jump + time_slack * length ? report : jump;
  next = stop - now <= (1 + time_slack) * length ? stop : now + std::min(length, (stop - now) / 2);
}

bool TimeSteps::advance(std::optional<double> error)
{
  const double length = next - now, excess = error.value_or(0) / allowed_error();
  const double wanted =
      error ? length * std::clamp(0.9 * std::pow(excess, -1.0 / (order() + 1)), 0.1, 2.0) : length;
  if (excess > 1 && length > 1.01 * std::max(shortest, 1e-9 * now))
  {
    plan(wanted);
    return false;
  }
  n_forced = excess > 1 ? n_forced + 1 : 0;
  has_missed = has_missed || n_forced * typical_share() > 10;
  before = std::exchange(now, next);
  if (const double end = fixed_end(n_fixed + 1);
      now >= end - time_slack * (end - fixed_end(n_fixed)))
    ++n_fixed;
  plan(wanted);
  return true;
}
} // namespace tessera
