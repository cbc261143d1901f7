#pragma once

#include "tessera/substructuring/bddc.h"
#include "tessera/substructuring/feti_dp.h"
#include "tessera/substructuring/on_interface.h"

namespace tessera::substructuring
{
/// BDDC on all unknowns. With Options::is_dual, PCG solves the interface problem through the
/// multipliers of FETI-DP.
class FullSpace : public OnInterface<Bddc>
{
public:
  FullSpace(const SubdomainSystem &system, const Interface &interface, const Options &options,
            const double *only_load)
      : OnInterface(system, interface, options, only_load)
  {
    if (options.is_dual)
      feti_dp.emplace(solver);
  }

  const Bddc *on_interface() const override { return &solver; }
  const FetiDp *dual() const override { return feti_dp ? &*feti_dp : nullptr; }

private:
  std::optional<FetiDp> feti_dp;
};
} // namespace tessera::substructuring
