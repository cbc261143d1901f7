#pragma once

#include "tessera/algebra/subspace.h"
#include "tessera/discretization/method.h"

namespace tessera::papers
{
/// The decomposition of a discontinuous space in 2D by Brenner, Park and Sung, (2.3)-(2.5) and
/// section 5.
struct SpaceDecomposition
{
  /// Functions that are continuous across the interface and vanish on the Dirichlet boundary. The
  /// hints ask for coefficient weights and for constraints at the subdomains' corners.
  Subspace continuous;
  /// Functions with weighted mean zero on the interface that vanish at all nodes off the interface
  /// and the Dirichlet boundary.
  Subspace jumps;
};

/// Collective. The subdomains are @p boxes over @p domain. Throws parallel::SharedFailure if the
/// traces on some face have no nodes of their own.
SpaceDecomposition decompose_space(const Method &method, const ProblemOnMesh &data,
                                   const SubdomainSystem &system, const Domain &domain,
                                   const Index3 &boxes, double weight_exponent);
} // namespace tessera::papers
