#pragma once

#include "tessera/algebra/lanczos.h"
#include "tessera/algebra/subdomain_system.h"

namespace tessera
{
namespace substructuring
{
class Bddc;
class FetiDp;
} // namespace substructuring

/// A preconditioner, and the system that PCG iterates on with it: the whole one, or what is left
/// after some unknowns are eliminated. It is set up once, and then serves any number of loads. All
/// functions are collective. Pointers are to this rank's entries of range().
class Preconditioner : public LocalVectorSolver
{
public:
  /// @p system must outlive this object.
  explicit Preconditioner(const SubdomainSystem &system) : system(system) {}

  virtual const parallel::Ranges &range() const = 0;
  virtual void vmult(double *out, const double *in) const = 0;
  /// The product with the matrix.
  virtual void multiply(double *out, const double *in) const = 0;

  /// The entries in range() of the sum of a local right-hand side.
  virtual std::vector<double> restricted(const double *local) const = 0;
  /// vmult() and multiply() for several loads.
  virtual void vmult_block(const Block &out, const ConstBlock &in) const;
  virtual void multiply_block(const Block &out, const ConstBlock &in) const;
  /// Whether those two are faster than a call for each load.
  virtual bool takes_blocks() const { return false; }

  /// Writes the right-hand sides to iterate on, and prepares the local ones in place for extend().
  /// Returns the energies of what is solved for without iteration.
  virtual std::vector<double> condense(const Block &locals, const Block &rhs) const = 0;

  /// Turns the results of condense() into the local solutions.
  virtual void extend(const ConstBlock &solutions, const Block &locals) const = 0;

  /// The preconditioner for the whole system: condense(), vmult() and extend().
  void solve(double *local) const override;

  /// What the smallest eigenvalue is taken not to exceed, whatever PCG has seen.
  virtual double eigenvalue_limit() const { return 1; }
  /// The extreme eigenvalues of a BDDC that is only one part of the preconditioner.
  virtual std::optional<EigenvalueRange> inner_spectrum() const { return {}; }
  /// Null unless this is BDDC on all unknowns.
  virtual const substructuring::Bddc *on_interface() const { return nullptr; }
  /// If not null, PCG iterates on its multipliers in place of range(), and vmult() only estimates
  /// errors.
  virtual const substructuring::FetiDp *dual() const { return nullptr; }

  /// On the vectors of @p n_loads loads, which follow each other on each rank.
  PreconditionedOperator iterated(std::size_t n_loads = 1) const;
  /// A random right-hand side to iterate on, which depends only on the keys.
  std::vector<double> random_rhs() const;
  /// What PCG applies to one load: iterated(), or that of dual().
  PreconditionedOperator applied() const;
  /// The extreme_eigenvalues() of applied(), from a random start.
  std::optional<EigenvalueRange> spectrum() const;

protected:
  const SubdomainSystem &system;

private:
  /// That of solve().
  mutable std::vector<double> workspace;
};
} // namespace tessera
