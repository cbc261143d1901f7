#pragma once

#include "tessera/algebra/box_order.h"
#include "tessera/substructuring/preconditioner.h"

#include <optional>
#include <string>

namespace tessera
{
/// Collective. This rank's part of faces.csv, which has the eigenvalues of each adaptive
/// eigenproblem. Nothing if the preconditioner has kept none. The subdomains are numbered as the
/// boxes of @p grid, with x fastest.
std::optional<std::string> face_table(const Preconditioner &preconditioner,
                                      const BoxOrder::Index &grid);
} // namespace tessera
