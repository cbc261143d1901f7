#pragma once

#include "tessera/substructuring/constraints/class_algebra.h"
#include "tessera/substructuring/interface.h"
#include "tessera/substructuring/local/local_schur.h"
#include "tessera/substructuring/options.h"

namespace tessera::substructuring
{
/// The primal constraints of one class in reduced row echelon form. Each replaces its pivot
/// unknown by a coarse unknown.
struct Constraints
{
  std::vector<unsigned> pivots;
  Functionals rows;
  /// Unknowns of other classes on which the rows continue. A mean over a closed face reaches its
  /// end points when those are not primal themselves (Dryja, Galvis and Sarkis, section 6).
  std::vector<Key> outside;
  /// The magnitudes summed over the sharers.
  std::vector<double> magnitudes;
  /// With Options::keeps_eigenvalues, on the rank that owns the class.
  ClassSpectrum spectrum;
};

/// What one subdomain needs to know of one of its classes.
struct PartRule
{
  std::shared_ptr<const Constraints> constraints;
  /// The scaling D_i: its diagonal, or else a full matrix with padded columns, which ClassRules
  /// owns.
  std::vector<double> weights;
  const double *deluxe = nullptr;
  /// Whether D_i is the identity minus `deluxe`. The two sides of a face share one matrix.
  bool is_complement = false;
};

/// Chooses the scaling and the primal constraints of every class. Each class is treated once, by
/// its owner, so that all sharers get identical constraints.
class ClassRules
{
public:
  /// Collective.
  ClassRules(const Interface &interface, const std::vector<Subdomain> &subdomains,
             const std::vector<LocalSchur> &schur, const Options &options);

  /// One for each of Interface::Boundary::parts.
  const std::vector<PartRule> &of(std::size_t subdomain) const { return rules[subdomain]; }
  std::size_t memory() const;

  /// Collective. Makes unknowns primal; each subdomain names some by their place in its boundary.
  /// Returns the subdomains whose constraints have changed.
  std::vector<unsigned> promote(const std::vector<std::vector<unsigned>> &places);

private:
  /// Sends the listed classes' rules to their members on other ranks. Returns the local
  /// subdomains that were reached either way.
  std::vector<unsigned> deliver(const std::vector<unsigned> &classes,
                                std::vector<std::vector<PartRule>> member_rules, bool with_scaling);

  const Interface &interface;
  dense::Arena arena;
  std::vector<std::vector<PartRule>> rules;
};
} // namespace tessera::substructuring
