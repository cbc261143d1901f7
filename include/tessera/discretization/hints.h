#pragma once

#include "tessera/discretization/local_terms.h"

namespace tessera
{
/// What the assembly leaves in the subdomains for BDDC, beside the matrices. Any member may be
/// empty. The first two see each trace of each owned cell, on all threads.
struct AssemblyHints
{
  /// A term in one of the means over a face; see AverageTerm.
  struct MeanTerm
  {
    unsigned group;
    double weight;
  };

  /// For Subdomain::weights. An unknown gets the largest of its traces' weights.
  std::function<double(unsigned cell, const LocalMatrix::Trace &)> weight;
  /// For Subdomain::averages. Of a face's two subdomains, only the first is asked.
  std::function<std::optional<MeanTerm>(unsigned cell, const LocalMatrix::Trace &)> face_mean;
  /// Sees each complete subdomain, and its entry of System::cell_unknowns.
  std::function<void(Subdomain &, const std::vector<unsigned> &)> finish;
};

/// Weights that are a power of the coefficient.
inline auto coefficient_weights(double exponent)
{
  return [exponent](unsigned /*cell*/, const LocalMatrix::Trace &trace)
  { return std::pow(trace.coefficient, exponent); };
}

/// One mean of the numerical trace on each face (Diosady and Darmofal, section 5).
inline AssemblyHints::MeanTerm mean_of_trace(unsigned /*cell*/, const LocalMatrix::Trace &trace)
{
  return {0, trace.integral * trace.share};
}
} // namespace tessera
