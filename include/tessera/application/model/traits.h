#pragma once

#include "tessera/application/model/discretization.h"
#include "tessera/strategy/traits.h"

/// The solver knows neither the model nor the method. These functions describe them to it.
namespace tessera
{
/// What is known before there are subdomains, for a mesh of @p n_cells cells.
strategy::Traits traits_of(const Model &model, double n_cells);

/// Collective. All traits.
strategy::Traits traits_of(const Discretization &discretization);
} // namespace tessera
