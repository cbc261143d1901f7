#pragma once

#include "tessera/substructuring/interface.h"

namespace tessera::strategy
{
/// Collective. Whether factoring @p interface takes less time than BDDC's set-up and one solve, for
/// a client that iterates on all unknowns. Such a client solves in every subdomain's interior twice
/// in each iteration. The program iterates on the interface alone, and so gains too little.
bool exact_space_is_faster(const substructuring::Interface &interface);
} // namespace tessera::strategy
