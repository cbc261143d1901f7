#include "tessera/precondition_bddc.h"

#include "tessera/library/row_preconditioner.h"
#include "tessera/support/parallel/failure.h"

namespace tessera
{
using dealii::TrilinosWrappers::MPI::Vector;

class PreconditionBDDC::Cells
{
public:
  /// Stores C^T K C, where C expresses the cell's unknowns by unconstrained ones.
  void add(const dealii::FullMatrix<double> &cell_matrix,
           const std::vector<dealii::types::global_dof_index> &indices,
           const dealii::AffineConstraints<double> &constraints)
  {
    const std::size_t n = indices.size();
    if (cell_matrix.m() != n || cell_matrix.n() != n)
    {
      error = "A cell matrix does not have one row and one column for each of the cell's indices.";
      return;
    }
    dense::Matrix given(n, n);
    for (std::size_t j = 0; j < n; ++j)
      for (std::size_t i = 0; i < n; ++i)
      {
        given(i, j) = cell_matrix(i, j);
        if (!(std::abs(cell_matrix(i, j) - cell_matrix(j, i)) <=
              1e-10 * (std::abs(cell_matrix(i, i)) + std::abs(cell_matrix(j, j)))))
          error = "A cell matrix is not symmetric, or has an entry that is not finite.";
      }

    substructuring::KeyMap free(n);
    std::vector<std::tuple<unsigned, std::size_t, double>> terms;
    for (std::size_t i = 0; i < n; ++i)
      if (const auto *line = constraints.get_constraint_entries(indices[i]))
        for (const auto &[master, weight] : *line)
          terms.emplace_back(free.insert(master), i, weight);
      else
        terms.emplace_back(free.insert(indices[i]), i, 1);
    dense::Matrix transposed(free.size(), n);
    for (const auto &[row, column, weight] : terms)
      transposed(row, column) += weight;
    store.add(free.keys(), dense::outer(transposed * given, transposed));
  }

  CellStore store;
  std::string error;
};

class PreconditionBDDC::Solver
{
public:
  /// A communicator of its own keeps the preconditioner's messages from the caller's.
  explicit Solver(MPI_Comm original) { MPI_Comm_dup(original, &communicator); }
  Solver(const Solver &) = delete;
  Solver &operator=(const Solver &) = delete;

  ~Solver()
  {
    int finalized = 0;
    MPI_Finalized(&finalized);
    if (finalized == 0)
      MPI_Comm_free(&communicator);
  }

  MPI_Comm communicator = MPI_COMM_NULL;
  std::optional<RowPreconditioner> rows;
};

PreconditionBDDC::PreconditionBDDC() = default;
PreconditionBDDC::PreconditionBDDC(PreconditionBDDC &&other) noexcept = default;
PreconditionBDDC &PreconditionBDDC::operator=(PreconditionBDDC &&other) noexcept = default;
PreconditionBDDC::~PreconditionBDDC() = default;

void PreconditionBDDC::add_cell(const dealii::FullMatrix<double> &cell_matrix,
                                const std::vector<dealii::types::global_dof_index> &indices,
                                const dealii::AffineConstraints<double> &constraints)
{
  if (!cells)
    cells = std::make_unique<Cells>();
  cells->add(cell_matrix, indices, constraints);
}

void PreconditionBDDC::initialize(const dealii::TrilinosWrappers::SparseMatrix &matrix)
{
  initialize(matrix, AdditionalData());
}

void PreconditionBDDC::initialize(const dealii::TrilinosWrappers::SparseMatrix &matrix,
                                  const AdditionalData &data)
{
  const std::unique_ptr<Cells> added = cells ? std::move(cells) : std::make_unique<Cells>();
  solver.reset();
  auto fresh = std::make_unique<Solver>(matrix.get_mpi_communicator());
  const dealii::IndexSet owned = matrix.locally_owned_range_indices();
  const parallel::Ranges rows(fresh->communicator, owned.n_elements());
  std::vector<double> diagonal;
  const auto check = [&]
  {
    if (!added->error.empty())
      throw std::invalid_argument(added->error);
    if (data.levels == 1 || !(data.adaptive_threshold == 0 || data.adaptive_threshold > 1))
      throw std::invalid_argument("PreconditionBDDC needs levels of 0 or at least 2, and an "
                                  "adaptive_threshold of 0 or above 1.");
    for (const auto row : owned)
    {
      if (!rows.is_local(row))
        throw std::invalid_argument("PreconditionBDDC needs each rank to own one range of rows, in "
                                    "the order of the ranks, as DoFHandler numbers them.");
      diagonal.push_back(matrix.el(row, row));
    }
  };
  parallel::collectively(fresh->communicator, check);

  substructuring::Options options;
  options.dimension = 3;
  options.threshold = data.adaptive_threshold;
  options.coarse_threshold = std::min(data.adaptive_threshold, 2.0);
  options.edges = options.faces = data.adaptive_threshold == 0;
  options.levels = data.levels;
  fresh->rows.emplace(fresh->communicator, added->store, diagonal, data.cells_per_subdomain,
                      options);
  solver = std::move(fresh);
}

const PreconditionBDDC::Solver &PreconditionBDDC::initialized() const
{
  if (!solver)
    throw std::logic_error("PreconditionBDDC was used before initialize().");
  return *solver;
}

void PreconditionBDDC::vmult(Vector &dst, const Vector &src) const
{
  const RowPreconditioner &rows = *initialized().rows;
  for (const Vector *vector : {&src, static_cast<const Vector *>(&dst)})
    if (static_cast<std::size_t>(vector->end() - vector->begin()) != rows.n_rows())
      throw std::invalid_argument(
          "PreconditionBDDC needs vectors with the matrix's rows and no ghost entries.");
  rows.apply(src.begin(), dst.begin());
}

void PreconditionBDDC::Tvmult(Vector &dst, const Vector &src) const
{
  vmult(dst, src);
}

std::uint64_t PreconditionBDDC::n_subdomains() const
{
  return initialized().rows->n_subdomains();
}

std::vector<std::uint64_t> PreconditionBDDC::coarse_sizes() const
{
  return initialized().rows->coarse_sizes();
}

void PreconditionBDDC::clear()
{
  cells.reset();
  solver.reset();
}
} // namespace tessera
