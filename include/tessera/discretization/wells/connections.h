#pragma once

#include "tessera/discretization/method.h"

namespace tessera
{
/// Collective. Fills ProblemOnMesh::connections and ProblemOnMesh::hubs, and joins the regions that
/// a well joins. @p context is that of @p method. Throws parallel::SharedFailure if a well meets no
/// cell.
///
/// A length L of a well with the radius r_w in a cell with the coefficient k has the conductance
///
///     2 pi k L / (ln(r_0 / r_w) + skin),
///
/// where r_0 is the method's equivalent radius; see WellCalibration. The rate enters on a ring just
/// outside the well. If the cells are so small that the conductance would be negative, the ring
/// widens, and r_0 with it.
void connect_wells(const Method &method, const MethodInfo &info, const MethodContext &context,
                   ProblemOnMesh &data);
} // namespace tessera
