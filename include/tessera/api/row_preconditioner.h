#pragma once

#include "tessera/algebra/scatter.h"
#include "tessera/api/deflation.h"
#include "tessera/api/subdomain_builder.h"
#include "tessera/strategy/set_up.h"

namespace tessera
{
/// BDDC on vectors that are distributed by rows.
class RowPreconditioner
{
public:
  using Matrix = internal::Engine::Matrix;

  /// Collective. Rows that no cell has, such as those of constrained unknowns, are divided by their
  /// diagonal. Throws parallel::SharedFailure, also if the cells do not sum to the matrix.
  RowPreconditioner(const Matrix &matrix, CellStore cells,
                    const internal::Engine::Settings &settings, internal::Engine::Space space);

  /// Collective. In place.
  void apply(const Block &vectors) const;

  std::size_t n_rows() const { return rows.ranges().local_size(); }
  std::uint64_t n_subdomains() const { return subdomain_count; }
  std::vector<std::uint64_t> coarse_sizes() const { return bddc->coarse_sizes(); }
  std::size_t memory() const;

private:
  /// A communicator of its own keeps the preconditioner's messages from the caller's. A single rank
  /// needs none, nor MPI.
  struct Communicator
  {
    explicit Communicator(MPI_Comm original);
    ~Communicator();
    Communicator(const Communicator &) = delete;
    Communicator &operator=(const Communicator &) = delete;

    MPI_Comm handle = MPI_COMM_SELF;
  };

  /// Makes these the system, and checks that they sum to the matrix. Returns its diagonal.
  std::vector<double> take_subdomains(std::vector<Subdomain> subdomains, const Matrix &matrix);
  std::vector<double> compare(const Matrix &matrix);
  /// Builds a cycle over aggregates, if the strategy takes one and it converges fast.
  void try_aggregates(const Matrix &matrix, const CellStore &cells, double largest_condition);
  void set_up_on_small_subdomains(const Matrix &matrix, CellStore cells,
                                  const internal::Engine::Settings &settings,
                                  strategy::Space space);
  /// Builds BDDC. While a subdomain is indefinite, @p builder gives stiffer ones, if it is there.
  void factor(const strategy::Plan &plan, std::optional<SubdomainBuilder> &builder);
  /// Deflates the matrix's kernel. Where that has too many vectors to keep, it builds BDDC again
  /// with a raised diagonal, which costs the accuracy that deflation keeps.
  void treat_kernel(const Matrix &matrix, std::vector<double> diagonal, const strategy::Plan &plan);
  /// apply() without the deflation.
  void precondition(const Block &vectors) const;

  Communicator communicator;
  Rows rows;
  std::uint64_t subdomain_count = 0;
  /// Its subdomains are freed at the end of the set-up.
  SubdomainSystem system;
  std::optional<substructuring::Interface> interface;
  std::unique_ptr<Preconditioner> bddc;
  std::optional<KeyedSolver> on_rows;
  /// A cycle needs none, since its trial rules out a kernel.
  std::optional<Deflation> deflation;
  /// The rows that no subdomain has, and one over their diagonal.
  std::vector<std::pair<std::size_t, double>> jacobi;
};
} // namespace tessera
