#pragma once

#include "tessera/api/deflation.h"
#include "tessera/api/level_on_rows.h"
#include "tessera/api/subdomain_builder.h"
#include "tessera/multilevel/cycle.h"
#include "tessera/strategy/set_up.h"

namespace tessera
{
/// BDDC on vectors that are distributed by rows.
class RowPreconditioner
{
public:
  /// If its `multiply` is empty, the matrix is the sum of the cells or subdomains, with 1 on the
  /// diagonal of the rows that those lack.
  using Matrix = internal::Engine::Matrix;

  /// Collective. Rows that no cell has, such as those of constrained unknowns, are divided by their
  /// diagonal. Throws parallel::SharedFailure, also if the cells do not sum to the matrix.
  RowPreconditioner(const Matrix &matrix, CellStore cells,
                    const internal::Engine::Settings &settings, internal::Engine::Space space);

  /// Two ways to split a matrix on each rank, of which the first may be empty. Both are collective
  /// on the communicator that they get. The keys are Rows::number().
  struct Subdomains
  {
    std::function<LevelOnRows(MPI_Comm)> for_aggregates;
    std::function<std::vector<Subdomain>(MPI_Comm)> for_bddc;
  };

  /// The same for a caller who has subdomains in place of cells.
  RowPreconditioner(const Matrix &matrix, const Subdomains &subdomains,
                    const internal::Engine::Settings &settings, internal::Engine::Space space);

  /// Collective. In place.
  void apply(const Block &vectors) const;

  std::size_t n_rows() const { return rows.ranges().local_size(); }
  std::uint64_t n_subdomains() const { return subdomain_count; }
  const std::vector<std::uint64_t> &coarse_sizes() const { return level_sizes; }
  std::size_t memory() const;

private:
  /// If it is empty, the faster of the full and the exact space is taken.
  using SpaceOrChoice = std::optional<strategy::Space>;

  /// Makes these the system, and checks that they sum to the matrix. Returns its diagonal.
  std::vector<double> take_subdomains(std::vector<Subdomain> subdomains, const Matrix &matrix);
  /// Collective. A caller's subdomains, checked and numbered().
  std::vector<Subdomain> checked(std::vector<Subdomain> subdomains) const;
  /// Collective. Checks that @p matrix equals the @p sum of the cells or subdomains, in the rows
  /// that the sum @p holds. The other rows go into `jacobi`, and into the returned @p diagonal.
  std::vector<double> compare(const Matrix &matrix, const Deflation::Operator &sum,
                              const std::function<bool(std::size_t)> &holds,
                              std::vector<double> diagonal);
  /// Replaces @p x by its product with the sum of the subdomains; see Matrix.
  void multiply_by_sum(std::vector<double> &x) const;
  /// The plan of a cycle over aggregates, if the settings and the strategy leave a choice of
  /// spaces.
  std::optional<strategy::Plan> plan_cycle(const internal::Engine::Settings &settings,
                                           internal::Engine::Space space) const;
  /// Collective. The finest level of that cycle, unless the cells' kernels rule it out.
  std::optional<LevelOnRows> sum_for_cycle(const CellStore &cells) const;
  /// Builds that cycle, and keeps it if it converges fast.
  void try_cycle(const Matrix &matrix, LevelOnRows finest, const strategy::Plan &plan,
                 double threshold);
  void set_up_on_small_subdomains(const Matrix &matrix, CellStore cells,
                                  const internal::Engine::Settings &settings, SpaceOrChoice space);
  /// Builds BDDC on the subdomains. For the cell means, @p cell_rows has the unknowns of each cell.
  void set_up_bddc(const Matrix &matrix, std::vector<Subdomain> subdomains,
                   const internal::Engine::Settings &settings, SpaceOrChoice space,
                   const Lists &cell_rows, std::optional<SubdomainBuilder> builder);
  /// Frees what only the set-up needs.
  void finish();
  /// While a subdomain is indefinite, @p builder gives stiffer ones, if it is there.
  void factor(const strategy::Plan &plan, std::optional<SubdomainBuilder> &builder);
  /// Deflates the matrix's kernel. Where that has too many vectors to keep, it builds BDDC again
  /// with a raised diagonal, which costs the accuracy that deflation keeps.
  void treat_kernel(const Matrix &matrix, std::vector<double> diagonal, const strategy::Plan &plan);
  /// apply() without the deflation.
  void precondition(const Block &vectors) const;
  /// Applies `map(out, in)` on the cycle's finest level to @p x.
  void on_level(double *x, const std::function<void(double *, const double *)> &map) const;

  parallel::OwnCommunicator communicator;
  Rows rows;
  std::uint64_t subdomain_count = 0;
  std::vector<std::uint64_t> level_sizes;
  /// Its subdomains are freed at the end of the set-up.
  SubdomainSystem system;
  std::optional<substructuring::Interface> interface;
  std::unique_ptr<Preconditioner> bddc;
  /// BDDC takes local vectors.
  std::optional<KeyedSolver> on_rows;
  /// In place of those three. A cycle takes the rows themselves, in an order of its own.
  std::unique_ptr<multilevel::LevelSolver> cycle;
  Scatter rows_of_cycle;
  mutable std::vector<double> workspace;
  /// A cycle needs none, since its trial rules out a kernel.
  std::optional<Deflation> deflation;
  /// The rows that no subdomain has, and one over their diagonal.
  std::vector<std::pair<std::size_t, double>> jacobi;
};
} // namespace tessera
