#pragma once

#include "tessera/algebra/subdomain.h"
#include "tessera/discretization/local_form.h"
#include <optional>

namespace tessera
{
/// What a subdomain's equations hold beside its matrix.
struct SubdomainData
{
  /// The label of a spring's fixed end, which is on no boundary.
  static constexpr unsigned no_label = ~0U;

  /// A Dirichlet value, and the load and the diagonal entry of the equation that it replaces.
  struct Value
  {
    unsigned label;
    double value, load, diagonal;
    /// On a periodic side, the value is a jump that is added to this unknown.
    std::optional<unsigned> base = {};
  };

  /// An entry of the matrix before the Dirichlet values were taken out.
  struct Coupling
  {
    unsigned value, other;
    double entry;
  };

  /// From the sources and the Neumann data, for each unknown.
  std::vector<double> load;
  std::vector<PrescribedFlux> neumann;
  std::vector<Value> dirichlet;
  std::vector<Coupling> to_unknowns, among_values;
  /// If a value has a base: the subdomain's matrix without the couplings to such values.
  std::optional<SparseMatrix> untied;

  /// The largest LocalForm::condition.
  double condition = 1;
};

/// A local solution to twice the digits of a double. The differences that carry the flow through
/// sand beside clay, or at a head of 1800 m, may lie below the last digit of the values themselves.
struct Unknowns
{
  struct Value
  {
    double head = 0, tail = 0;
    double operator-(const Value &other) const { return (head - other.head) + (tail - other.tail); }
    Value operator+(double term) const;
  };

  Value operator[](std::size_t i) const { return {heads[i], tails.empty() ? 0 : tails[i]}; }
  void add(std::vector<double> correction);

  /// The rounded values, and what they lack. Empty tails are zero.
  std::vector<double> heads, tails;
};

/// The sizes of the positive and of the negative terms of a sum.
struct SignedSums
{
  void add(double term)
  {
    positive += std::max(term, 0.0);
    negative += std::max(-term, 0.0);
  }

  void add(const SignedSums &more)
  {
    positive += more.positive;
    negative += more.negative;
  }

  /// Collective.
  SignedSums over_ranks(MPI_Comm communicator) const
  {
    const std::vector<double> sums = parallel::sum(communicator, std::vector{positive, negative});
    return {sums[0], sums[1]};
  }

  double larger() const { return std::max(positive, negative); }
  double net() const { return std::abs(positive - negative); }

  double positive = 0, negative = 0;
};

/// How far some unknowns are from solving a System. All but the residual is summed over the ranks.
struct Balance
{
  /// b - A u, as a local right-hand side: the mass that each equation fails to conserve.
  std::vector<double> residual;
  /// The outward flux through each label of the boundary. At a Dirichlet value it is the residual
  /// of the equation that the value replaces.
  std::vector<double> boundary_flux;
  /// a(u, u).
  double energy = 0;
  /// The larger of all that enters and all that leaves: in total, and through sources and Neumann
  /// data alone. In an experiment, the first is only what passes along its direction.
  double flow = 0, given_flow = 0;
  /// How far the rounding of the matrix's entries may move a flux. An entry is rounded in
  /// proportion to sqrt(A_ii A_jj), however small it comes out itself.
  double rounding = 0;
};

/// The linear system as a sum over the subdomains of a Decomposition.
struct System
{
  /// Raises the diagonals by more than their rounding errors, which can make the matrix indefinite.
  /// balance() does not see the change.
  void stiffen();

  /// In `cell_unknowns`, entry v of SubdomainData::dirichlet is this plus v.
  static constexpr unsigned known = 1U << 31;

  MPI_Comm communicator = MPI_COMM_NULL;
  std::vector<Subdomain> subdomains;
  std::vector<SubdomainData> data;
  unsigned n_labels = 0;
  /// See Problem::drop_direction.
  std::optional<unsigned> drop_direction;
  /// A local vector, see local_offsets(): the lowest Dirichlet value in each
  /// unknown's region. Solvers start from it, so a constant added to the data changes nothing else.
  std::vector<double> datum;
  /// That of the datum. Its residual is the right-hand side that solvers see.
  Balance start;
  /// For substructuring::Interface.
  parallel::Ranges directory;
  /// For each subdomain, one cell after the other: the size of its form, then its unknowns.
  std::vector<std::vector<unsigned>> cell_unknowns;
};

/// Collective. Constants have no energy, so each row of the matrix is taken in the form
///
///     (A u)_i = sum_j A_ij (u_j - u_i).
///
/// The plain product leaks the rounding error of the diagonal times u_i, which at high contrast
/// exceeds the flow. This one conserves mass, and its errors are in proportion to its terms.
Balance balance(const System &system, const Unknowns &u);

/// Collective. For a method with unknowns on facets, the largest mass defect of a cell: its source
/// minus its outflow, where the flux through a facet is the mean of what its two cells compute.
/// That is half the sum of the @p residual, given in every copy, over the cell's unknowns.
double largest_mass_defect(const System &system, const std::vector<double> &residual);
} // namespace tessera
