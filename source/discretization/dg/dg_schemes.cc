#include "tessera/discretization/dg/dg_method.h"

namespace tessera
{
namespace
{
using Trace = DgScheme::Trace;
using Penalty = DgScheme::Penalty;

MethodInfo describe(const std::string &name, const std::string &description, const DgScheme &scheme)
{
  // Liftings keep a scheme stable with piecewise constants; a jump penalty alone gives no flux.
  const unsigned lowest =
      scheme.penalty == Penalty::face_lifting || scheme.cell_lifting || scheme.face_liftings ? 0
                                                                                             : 1;
  const unsigned highest = scheme.is_composite ? 1 : 5;
  MethodInfo info{
      name,
      description,
      scheme.is_composite ? MethodInfo::Family::composite : MethodInfo::Family::discontinuous,
      [scheme](const MethodContext &context) { return create_method<DgMethod>(context, scheme); },
      {lowest, 1, highest, highest}};
  info.is_stable_without_penalty = scheme.face_liftings;
  info.has_one_sided_trace = scheme.trace == Trace::one_sided;
  info.has_harmonic_weights = scheme.trace == Trace::harmonic;
  return info;
}
} // namespace

std::vector<MethodInfo> discontinuous_galerkin_methods()
{
  return {describe("sipg", "symmetric interior penalty with harmonic weights",
                   {Trace::harmonic, Penalty::jump}),
          describe("ip", "symmetric interior penalty with arithmetic means",
                   {Trace::average, Penalty::jump}),
          describe("br2", "the second scheme of Bassi and Rebay",
                   {Trace::average, Penalty::face_lifting}),
          describe("brezzi", "the scheme of Brezzi et al.",
                   {Trace::average, Penalty::face_lifting, true}),
          describe("ldg", "local discontinuous Galerkin", {Trace::one_sided, Penalty::jump, true}),
          describe("cdg", "compact discontinuous Galerkin",
                   {Trace::one_sided, Penalty::jump, false, true}),
          describe("composite-dg",
                   "continuous in each box subdomain, with interior penalty between them",
                   {Trace::harmonic, Penalty::jump, false, false, true})};
}
} // namespace tessera
