#include "tessera/papers/variants.h"

namespace tessera::papers
{
namespace
{
void plug_in_roots(const ProblemOnMesh & /*data*/, const BoxGrid * /*grid*/, AssemblyHints &hints)
{
  hints.weight = [](unsigned /*cell*/, const LocalMatrix::Trace &trace)
  { return std::sqrt(trace.coefficient); };
}

const Registration root_scaling({Variant::Kind::scaling, "root",
                                 "in proportion to the root of the coefficient", nullptr,
                                 plug_in_roots});
} // namespace
} // namespace tessera::papers
