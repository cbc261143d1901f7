#pragma once

#include "tessera/papers/b2/space_decomposition.h"
#include "tessera/papers/variants.h"
#include "tessera/substructuring/interface.h"
#include "tessera/substructuring/preconditioner.h"

/// B2 of Brenner, Park and Sung (3.14): an exact solve in the space of jumps, plus BDDC with exact
/// interior solves in the space of functions that are continuous across the interface.
namespace tessera::papers
{
/// Throws InputError if B2 does not suit the case.
void check_b2(const Case &given);

/// The plan for its BDDC.
strategy::Plan plan_b2(strategy::Request request, const strategy::Traits &traits);

/// Collective. @p system must outlive the result.
std::unique_ptr<Preconditioner> set_up_b2(const SubdomainSystem &system,
                                          const substructuring::Interface &interface,
                                          SpaceDecomposition spaces, const strategy::Plan &plan);
} // namespace tessera::papers
