#pragma once

#include <mpi.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

/// Not for users: it may change in any release.
namespace tessera::internal
{
/// The compiled part of PreconditionBDDC, which documents it. It knows nothing of deal.II, so one
/// library serves Debug and Release programs.
class Engine
{
public:
  /// A cell's unknown number `place` has the global unknown `index` with this weight. An unknown
  /// with a prescribed value has itself with the weight 0.
  struct Term
  {
    std::uint64_t index;
    unsigned place;
    double weight;
  };

  struct Interval
  {
    std::uint64_t begin, end;
  };

  struct Matrix
  {
    MPI_Comm communicator = MPI_COMM_SELF;
    /// This rank's rows, in the order of its vectors' entries.
    std::vector<Interval> rows;
    /// Collective. Replaces a vector by its product with the matrix.
    std::function<void(std::vector<double> &)> multiply;
  };

  struct Settings
  {
    unsigned cells_per_subdomain;
    double adaptive_threshold;
    unsigned levels;
  };

  enum class Space
  {
    automatic,
    full,
    cell_means,
    cell_aggregates,
    exact
  };

  Engine();
  ~Engine();

  /// @p entries has @p n rows of @p n numbers, or is null for a matrix of another shape.
  void add(std::size_t n, const double *entries, const std::vector<Term> &terms);
  void initialize(const std::function<Matrix()> &describe, const Settings &settings, Space space);
  /// With Space::automatic; programs that were compiled with an older header call it.
  void initialize(const std::function<Matrix()> &describe, const Settings &settings);
  /// In place. @p result_size is that of the vector that is to receive the result.
  void apply(std::vector<double> &values, std::size_t result_size) const;
  /// The same for several vectors.
  void apply(std::vector<std::vector<double>> &vectors,
             const std::vector<std::size_t> &result_sizes) const;
  void clear();

  std::uint64_t n_subdomains() const;
  std::vector<std::uint64_t> coarse_sizes() const;
  std::size_t memory() const;

private:
  struct State;
  std::unique_ptr<State> state;
};
} // namespace tessera::internal
