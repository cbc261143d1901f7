#pragma once

#include "substructuring/interface.h"
#include "substructuring/options.h"

#include <memory>

namespace tessera::substructuring
{
/// Collective. Merges the coarse matrices of blocks of subdomains into the subdomains of the next
/// level, spreads those over the ranks, and returns BDDC on them. @p interface and @p options are
/// those of the finer level.
std::unique_ptr<LocalVectorSolver> make_coarse_level(const Interface &interface,
                                                     const std::vector<Subdomain> &coarse,
                                                     const Options &options);
} // namespace tessera::substructuring
