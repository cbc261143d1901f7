#pragma once

#include "tessera/discretization/method.h"
#include "tessera/discretization/system.h"

namespace tessera
{
/// Which hints for BDDC the assembly leaves in the subdomains.
struct AssemblyHints
{
  enum class Averages
  {
    none,
    /// One mean of the numerical trace on each face (Diosady and Darmofal, section 5).
    trace,
    /// The mean of each side's trace (Dryja, Galvis and Sarkis, section 6).
    two_sided,
    /// The mean of the master side's trace (their section 8).
    master
  };

  /// The claims on shared unknowns. The last three are those of Dryja, Galvis and Sarkis, (42),
  /// (43) and Remark 5.1, in which a node on a subdomain's rim belongs to that subdomain alone.
  enum class Weights
  {
    none,
    coefficient,
    master_slave,
    face_coefficient,
    face_mesh_size
  };

  Averages averages = Averages::none;
  Weights weights = Weights::none;
  double exponent = 1;
  /// The box subdomains, of which those with the origin's colour are masters. Needed by `master`
  /// and by the last three weights.
  Index3 boxes{1, 1, 1};
};

/// Collective. Throws parallel::SharedFailure if the data cannot be evaluated.
///
/// In each floating region one unknown is tied to zero by a spring, which makes the matrix definite
/// and does not change the solution of a balanced problem; see balance_loads().
System assemble(const Method &method, const ProblemOnMesh &data, const AssemblyHints &hints);

/// Collective. Sets CellData::source_offsets so that the discrete load of each floating region sums
/// to zero. Returns the largest relative correction. Throws parallel::SharedFailure if one is too
/// large to be an error of quadrature.
double balance_loads(const Method &method, ProblemOnMesh &data);
} // namespace tessera
