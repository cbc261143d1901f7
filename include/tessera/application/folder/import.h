#pragma once

#include "tessera/application/folder/layout.h"
#include "tessera/solver/load.h"
#include "tessera/substructuring/interface.h"

namespace tessera
{
/// Collective. Each rank reads an equal share of the folder's subdomains. Their keys are the rows
/// of the right-hand side, of which there are @p n_rows. Throws parallel::SharedFailure.
System read_subdomains(const FolderLayout &layout, std::uint64_t n_rows, MPI_Comm communicator);

/// Collective. The load with the whole right-hand side @p rhs. See FolderHints::datum.
Load load_of(const System &system, const substructuring::Interface &interface,
             const std::vector<double> &rhs, std::optional<double> datum);
} // namespace tessera
