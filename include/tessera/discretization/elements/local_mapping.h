#pragma once

#include "tessera/mesh/geometry.h"

#include <deal.II/fe/mapping.h>

namespace tessera
{
/// The mapping for @p cell: linear on a straight cell, and of its bulge's degree on a curved one.
/// It takes its points from @p cell and not from the triangulation, until this thread calls the
/// function again. So it must be called before each reinit() of an FEValues.
///
/// The cell's first vertex is the origin. That keeps the digits of meshes in map coordinates, and
/// gives congruent cells the same values.
template <int dim>
const dealii::Mapping<dim> &local_mapping(const Geometry &cell);
} // namespace tessera
