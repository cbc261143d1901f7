#pragma once

#include "tessera/support/dense/storage.h"
#include "tessera/support/parallel/communication.h"

#include <memory>

namespace tessera::multilevel
{
/// The inverse of a level's matrix, or a symmetric positive definite approximation of it.
class LevelSolver
{
public:
  virtual ~LevelSolver() = default;
  /// Collective. The vectors have this rank's own unknowns, and must not overlap.
  virtual void vmult(double *out, const double *in) const = 0;
  /// The number of unknowns on each level below this one.
  virtual std::vector<std::uint64_t> coarse_sizes() const = 0;
  /// The bytes that this rank holds.
  virtual std::size_t memory() const = 0;
};

/// One level of a multilevel method, from three parts: a smoother B, a transfer P from a smaller
/// space, and a solver C for the matrix P^T A P there. For a residual r it computes
///
///     x = B r,        x += P C P^T (r - A x),        x += B^T (r - A x).
///
/// The smoother holds x and its residual in an `Iterate`, in the form that suits its matrix, and
/// the transfer works on that form. Their members are collective:
///
///     Iterate &Smoother::start(const double *r)                    the first step
///     void Transfer::restrict(Iterate &, double *coarse)           P^T (r - A x)
///     void Transfer::prolong(const double *coarse, Iterate &)      x += P coarse
///     void Smoother::finish(Iterate &, double *x)                  the last step
///     const parallel::Ranges &Transfer::coarse_range()
template <typename Smoother, typename Transfer>
class Cycle : public LevelSolver
{
public:
  Cycle(Smoother smoother, Transfer transfer, std::unique_ptr<LevelSolver> coarse_solver)
      : smoother(std::move(smoother)), transfer(std::move(transfer)),
        coarse_solver(std::move(coarse_solver)),
        coarse_rhs(this->transfer.coarse_range().local_size()), correction(coarse_rhs)
  {
  }

  void vmult(double *out, const double *in) const override
  {
    typename Smoother::Iterate &iterate = smoother.start(in);
    transfer.restrict(iterate, coarse_rhs.data());
    coarse_solver->vmult(correction.data(), coarse_rhs.data());
    transfer.prolong(correction.data(), iterate);
    smoother.finish(iterate, out);
  }

  std::vector<std::uint64_t> coarse_sizes() const override
  {
    std::vector<std::uint64_t> sizes = coarse_solver->coarse_sizes();
    sizes.insert(sizes.begin(), transfer.coarse_range().size());
    return sizes;
  }

  std::size_t memory() const override
  {
    return smoother.memory() + transfer.memory() + coarse_solver->memory() +
           dense::memory_of(coarse_rhs, correction);
  }

private:
  Smoother smoother;
  Transfer transfer;
  std::unique_ptr<LevelSolver> coarse_solver;
  mutable std::vector<double> coarse_rhs, correction;
};
} // namespace tessera::multilevel
