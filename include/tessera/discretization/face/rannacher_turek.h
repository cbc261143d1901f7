#pragma once

#include "tessera/discretization/elements/frame_basis.h"

namespace tessera
{
/// The basis of @p space whose function f has mean 1 on face f and mean 0 on the others.
FrameBasis face_mean_basis(const ShapeFunctions &space, const Geometry &geometry);
} // namespace tessera
