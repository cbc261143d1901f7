#pragma once

#include "tessera/strategy/traits.h"
#include "tessera/substructuring/interface.h"
#include "tessera/substructuring/preconditioner.h"

#include <memory>

/// The preconditioners that BDDC can be compared with. Each function is collective, and throws
/// parallel::SharedFailure if the matrix is not positive definite. The system must outlive the
/// result.
namespace tessera
{
/// Trilinos's ML. It calls @p on_assembled once it has the global matrix.
std::unique_ptr<Preconditioner> set_up_amg(const SubdomainSystem &system,
                                           const substructuring::Interface &interface,
                                           const strategy::Traits &traits,
                                           const std::function<void()> &on_assembled);

/// CHOLMOD, with this many threads.
std::unique_ptr<Preconditioner> set_up_direct(const SubdomainSystem &system,
                                              const substructuring::Interface &interface,
                                              unsigned threads);

std::unique_ptr<Preconditioner> set_up_identity(const SubdomainSystem &system,
                                                const substructuring::Interface &interface);
} // namespace tessera
