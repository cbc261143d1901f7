#include "tessera/mesh/marking.h"

#include "tessera/support/parallel/communication.h"

#include <cmath>
#include <limits>

namespace tessera
{
std::vector<int> mark_cells(MPI_Comm communicator, const std::vector<double> &squared_indicators,
                            double refine_fraction, double coarsen_fraction)
{
  const auto sum_below = [&](double threshold)
  {
    double sum = 0;
    for (const double value : squared_indicators)
      sum += value < threshold ? value : 0;
    return parallel::sum(communicator, sum);
  };
  const double total = sum_below(std::numeric_limits<double>::infinity());
  // The largest threshold below which the cells hold at most this fraction.
  const auto threshold_for = [&](double fraction)
  {
    double low = -60;
    double high = 1;
    for (unsigned step = 0; step < 24; ++step)
    {
      const double middle = (low + high) / 2;
      (sum_below(total * std::exp(middle)) <= fraction * total ? low : high) = middle;
    }
    return total * std::exp(low);
  };

  // The margins give cells that are equal by symmetry the same mark.
  const double refine_from = threshold_for(1 - refine_fraction) * (1 - 1e-4);
  const double coarsen_below = threshold_for(coarsen_fraction) * (1 - 1e-4);
  std::vector<int> marks;
  marks.reserve(squared_indicators.size());
  for (const double value : squared_indicators)
    marks.push_back(value >= refine_from ? 1 : (value < coarsen_below ? -1 : 0));
  return marks;
}
} // namespace tessera
