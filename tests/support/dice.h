#pragma once

#include "support/checks.h"
#include "tessera/support/parallel/communication.h"

#include <algorithm>
#include <cmath>
#include <random>
#include <string>
#include <vector>

namespace tessera::testing
{
/// Random choices that are the same with every standard library.
class Dice
{
public:
  explicit Dice(unsigned seed) : engine(seed) {}
  unsigned between(unsigned low, unsigned high) { return low + engine() % (high - low + 1); }
  std::string among(const std::vector<std::string> &list) { return list[engine() % list.size()]; }
  /// Ten to a power between @p low and @p high. Each end comes up one time in five.
  double power_of_ten(double low, double high)
  {
    const double t = std::clamp((between(0, 1000) - 200.0) / 600, 0.0, 1.0);
    return std::pow(10.0, low + t * (high - low));
  }

private:
  std::mt19937 engine;
};

/// A coefficient that is constant on boxes of @p n in each direction: log-uniform noise, two-valued
/// noise, or crossing channels.
inline std::string draw_coefficient(Dice &dice, unsigned dimension, unsigned n)
{
  const unsigned digits = std::min(8U, dice.between(0, 11));
  const auto noise = [&](const std::string &directions)
  {
    std::string phase = text(dice.between(1, 99));
    for (const char d : directions.substr(0, directions.size() + dimension - 3))
      phase += text(" + floor(", n, "*", d, ")*", dice.between(11, 97), ".", dice.between(1, 999));
    return text("mod(43758.5453*abs(sin(", phase, ")), 1)");
  };
  switch (dice.between(0, 2))
  {
  case 0:
    return text("10^(", digits, "*", noise("xyz"), ")");
  case 1:
    return text("if(", noise("xyz"), " < 0.", dice.between(2, 7), ", 1e", digits, ", 1)");
  default:
    const std::string along_x = noise("yz");
    return text("if(min(", along_x, ", ", noise("xz"), ") < 0.2, 1e", digits, ", 1)");
  }
}

/// Collective. Calls `run(seed, dice, communicator)` on one to three ranks, as the dice decide, for
/// each seed of the program's arguments FIRST COUNT, or without any for the first @p sample seeds.
template <typename Run>
void for_each_seed(int argc, char **argv, unsigned sample, Run run)
{
  const unsigned first = argc == 3 ? std::stoi(argv[1]) : 0;
  const unsigned count = argc == 3 ? std::stoi(argv[2]) : sample;
  const int rank = parallel::this_rank(MPI_COMM_WORLD);
  for (unsigned seed = first; seed < first + count; ++seed)
  {
    Dice dice(seed);
    const bool takes_part = rank < static_cast<int>(dice.between(1, 3));
    MPI_Comm communicator = MPI_COMM_NULL;
    MPI_Comm_split(MPI_COMM_WORLD, takes_part ? 0 : MPI_UNDEFINED, rank, &communicator);
    if (!takes_part)
      continue;
    run(seed, dice, communicator);
    MPI_Comm_free(&communicator);
  }
}
} // namespace tessera::testing
