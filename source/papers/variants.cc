#include "tessera/papers/variants.h"

#include <algorithm>
#include <cassert>

namespace tessera::papers
{
namespace
{
/// A function, so that the list exists whichever file registers first.
std::vector<Variant> &registered()
{
  static std::vector<Variant> all;
  return all;
}
} // namespace

Registration::Registration(Variant variant)
{
  std::vector<Variant> &all = registered();
  const auto place = std::find_if(all.begin(), all.end(),
                                  [&](const Variant &other) { return other.name >= variant.name; });
  assert(place == all.end() || place->name != variant.name);
  all.insert(place, std::move(variant));
}

const std::vector<Variant> &variants()
{
  return registered();
}
} // namespace tessera::papers
