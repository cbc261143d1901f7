#pragma once

#include "tessera/substructuring/local/elimination_tree.h"

namespace tessera::substructuring
{
/// A pivot at or below this multiple of its magnitude is rounding noise.
constexpr double zero_pivot = 1e-14;

/// Throws std::domain_error if @p pivot is too negative to be a rounded zero. @p largest is the
/// largest magnitude in the subdomain, which bounds the rounding errors.
void require_semidefinite(double pivot, double magnitude, double largest);

/// The factorization of a subdomain's interior block A_II, and the dense Schur complement
/// S = A_GG - A_GI A_II^-1 A_IG on its interface G.
///
/// The factor's rows for G are most of its size, and are dropped once S is formed; the sparse A_GI
/// takes their place. Where only one load is expected, a small factor is dropped whole: computing
/// it again in cache costs no more than a round trip to memory.
class LocalSchur
{
public:
  /// The entries of a factor that stays in cache.
  static constexpr std::size_t small_factor = 250000;

  LocalSchur() = default;
  /// @p only_load may be null. If not, it and @p subdomain must outlive this object.
  LocalSchur(const Subdomain &subdomain, std::shared_ptr<const EliminationTree> tree,
             const double *only_load, dense::Arena &arena);

  std::size_t size() const { return tree->fronts.back().rows.size(); }
  /// See Subdomain::magnitudes; in the order of the interface.
  const std::vector<double> &magnitudes() const { return interface_magnitudes; }
  double largest_magnitude() const { return largest; }
  /// The bytes outside the arena, with this object's share of its tree.
  std::size_t memory() const;

  /// x_G -= A_GI A_II^-1 x_I on a vector of all local unknowns, which gives the right-hand side for
  /// S. Returns x_I . A_II^-1 x_I.
  double condense(double *x) const;
  dense::Lanes condense(dense::Lanes *x) const;
  /// x_I := A_II^-1 (x_I - A_IG x_G).
  template <typename Number>
  void extend(Number *x) const;

  /// x := S x on a vector of the interface that is padded to whole tiles.
  template <typename Number>
  void multiply(Number *x) const;

  /// Writes the lower triangle of the diagonal block of S from @p begin on, of the size of
  /// @p block.
  void extract(std::size_t begin, dense::Matrix &block) const;

  /// Gives up S, and returns its storage: a packed triangle.
  double *surrender();
  /// Computes S again if it was given up.
  void restore(const Subdomain &subdomain);

private:
  /// Writes the factor and the values of EliminationTree::couplings to @p factor, and S to
  /// @p complement. Either may be null.
  void factorize(const Subdomain &subdomain, double *factor, double *complement) const;
  /// The kept factor, or one that is valid until this thread's next call.
  const double *interior_factor() const;
  template <typename Number>
  void solve_interior(const double *factor, Number *x) const;
  template <typename Number>
  Number condense(const double *factor, Number *x) const;
  bool is_zero(const double *x) const;

  std::shared_ptr<const EliminationTree> tree;
  std::size_t n_unknowns = 0;
  double *kept_factor = nullptr;
  double *schur_complement = nullptr;
  bool has_complement = true;
  std::vector<double> interface_magnitudes;
  double largest = 0;

  /// Without a kept factor: where it comes from, and the expected load before and after condense().
  const Subdomain *source = nullptr;
  const double *load = nullptr;
  std::vector<double> condensed_load;
  double load_energy = 0;
};
} // namespace tessera::substructuring
