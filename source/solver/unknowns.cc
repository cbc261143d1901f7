#include "tessera/solver/unknowns.h"

#include "tessera/support/parallel/threads.h"

#include <cassert>

namespace tessera
{
/// Knuth's sum of two doubles with its exact error, to which the tail is then added.
Unknowns::Value Unknowns::Value::operator+(double term) const
{
  const auto two_sum = [](double a, double b)
  {
    const double sum = a + b;
    const double part = sum - a;
    return Value{sum, (a - (sum - part)) + (b - part)};
  };
  const Value sum = two_sum(head, term);
  return two_sum(sum.head, sum.tail + tail);
}

void Unknowns::add(std::vector<double> correction)
{
  assert(correction.size() == heads.size());
  parallel::for_each_item(static_cast<unsigned>(heads.size()),
                          [&](unsigned i)
                          {
                            const Value value = (*this)[i] + correction[i];
                            heads[i] = value.head;
                            correction[i] = value.tail;
                          });
  tails = std::move(correction);
}
} // namespace tessera
