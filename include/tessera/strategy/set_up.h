#pragma once

#include "tessera/strategy/plan.h"
#include "tessera/substructuring/interface.h"
#include "tessera/substructuring/preconditioner.h"
#include "tessera/support/parallel/failure.h"

#include <memory>

namespace tessera::strategy
{
/// Collective. The one way to a BDDC preconditioner, for the program and for the library. Throws
/// parallel::SharedFailure if a matrix is not positive semidefinite.
///
/// @p system and @p interface must outlive the result. The system's subdomains may be freed at
/// once, unless the caller wants Preconditioner::spectrum() or gives @p only_load.
///
/// Naming the local right-hand side @p only_load saves memory, and makes other loads slower. It
/// must outlive the result too.
std::unique_ptr<Preconditioner> set_up_bddc(const SubdomainSystem &system,
                                            const substructuring::Interface &interface,
                                            const Plan &plan, const double *only_load = nullptr);

/// Collective. Calls @p attempt, and calls it again each time that it finds @p system indefinite.
///
/// Before each repeat, @p remedy may mend the matrices and return true, or throw. Once it returns
/// false, the diagonal is raised by more than its rounding errors, which may be the cause. If that
/// last attempt fails too, its failure is thrown.
void retry_if_indefinite(SubdomainSystem &system, const std::function<void()> &attempt,
                         const std::function<bool(const parallel::SharedFailure &)> &remedy);
} // namespace tessera::strategy
