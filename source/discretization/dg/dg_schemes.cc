#include "tessera/discretization/dg/dg_method.h"

namespace tessera
{
namespace
{
using Trace = DgScheme::Trace;
using Penalty = DgScheme::Penalty;

template <Trace trace, Penalty penalty, bool cell_lifting = false, bool face_liftings = false>
MethodInfo scheme(const std::string &name, const std::string &description)
{
  // Liftings keep a scheme stable with piecewise constants; a jump penalty alone gives no flux.
  const unsigned lowest = penalty == Penalty::face_lifting || cell_lifting || face_liftings ? 0 : 1;
  return {name,
          description,
          MethodInfo::Family::discontinuous,
          lowest,
          1,
          5,
          5,
          false,
          nullptr,
          [](const MethodContext &context) -> std::unique_ptr<Method>
          {
            return std::make_unique<DgMethod>(
                context, DgScheme{trace, penalty, cell_lifting, face_liftings});
          },
          face_liftings,
          trace == Trace::one_sided,
          trace == Trace::harmonic};
}
} // namespace

std::vector<MethodInfo> discontinuous_galerkin_methods()
{
  return {
      scheme<Trace::harmonic, Penalty::jump>("sipg",
                                             "symmetric interior penalty with harmonic weights"),
      scheme<Trace::average, Penalty::jump>("ip",
                                            "symmetric interior penalty with arithmetic means"),
      scheme<Trace::average, Penalty::face_lifting>("br2", "the second scheme of Bassi and Rebay"),
      scheme<Trace::average, Penalty::face_lifting, true>("brezzi", "the scheme of Brezzi et al."),
      scheme<Trace::one_sided, Penalty::jump, true>("ldg", "local discontinuous Galerkin"),
      scheme<Trace::one_sided, Penalty::jump, false, true>("cdg",
                                                           "compact discontinuous Galerkin")};
}
} // namespace tessera
