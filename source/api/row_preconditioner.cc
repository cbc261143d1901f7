#include "tessera/api/row_preconditioner.h"

#include "tessera/support/parallel/failure.h"

#include <cmath>

namespace tessera
{
using namespace substructuring;
using parallel::SharedFailure;

namespace
{
constexpr unsigned most_stiffenings = 4;
/// The share of the diagonal that makes a matrix with a large kernel definite: halfway between its
/// rounding errors and its entries.
constexpr double kernel_shift = 1e-8;

const std::string likely_causes = "Likely causes are a DG penalty that is too small, a negative "
                                  "coefficient or mass term, and a saddle point system.";

Options options_for(const internal::Engine::Settings &settings, std::uint64_t n_subdomains)
{
  if (settings.levels == 1 ||
      !(settings.adaptive_threshold == 0 || settings.adaptive_threshold > 1))
    throw std::invalid_argument("PreconditionBDDC needs levels of 0 or at least 2, and an "
                                "adaptive_threshold of 0 or above 1.");
  Options options;
  options.dimension = 3;
  options.threshold = settings.adaptive_threshold;
  options.coarse_threshold = std::min(settings.adaptive_threshold, 2.0);
  options.edges = options.faces = options.threshold == 0;
  options.levels = settings.levels;
  // Up to here, CHOLMOD measured faster than one more level on the dense coarse problems of 3D.
  options.largest_last_level = 20000;
  options.may_be_singular = true;
  options.grid = {static_cast<unsigned>(n_subdomains), 1, 1};
  return options;
}
} // namespace

RowPreconditioner::Communicator::Communicator(MPI_Comm original)
{
  if (parallel::n_ranks(original) > 1)
    MPI_Comm_dup(original, &handle);
}

RowPreconditioner::Communicator::~Communicator()
{
  int finalized = 0;
  MPI_Finalized(&finalized);
  if (handle != MPI_COMM_SELF && finalized == 0)
    MPI_Comm_free(&handle);
}

RowPreconditioner::RowPreconditioner(const Matrix &matrix, CellStore cells,
                                     const internal::Engine::Settings &settings)
    : communicator(matrix.communicator), rows(communicator.handle, matrix.rows)
{
  const MPI_Comm comm = communicator.handle;
  std::optional<SubdomainBuilder> builder(std::in_place, comm, rows, std::move(cells),
                                          settings.cells_per_subdomain);
  std::vector<Subdomain> subdomains = builder->subdomains();
  // The factors can use the cells' memory.
  if (!builder->has_faces())
    builder.reset();
  subdomain_count = parallel::sum<std::uint64_t>(comm, subdomains.size());
  if (subdomain_count == 0)
    throw SharedFailure(SharedFailure::Cause::input,
                        "No cells were added before the preconditioner was initialized.");
  Options options;
  parallel::collectively(comm, [&] { options = options_for(settings, subdomain_count); });

  on_rows.emplace(comm, rows.ranges(), local_keys(subdomains));
  std::vector<double> diagonal = compare(matrix, subdomains);
  interface.emplace(comm, subdomains, rows.ranges());
  factor(subdomains, options, builder);
  treat_kernel(matrix, std::move(diagonal), subdomains, options);
}

void RowPreconditioner::factor(std::vector<Subdomain> &subdomains, const Options &options,
                               std::optional<SubdomainBuilder> &builder)
{
  for (unsigned attempt = 0; !bddc; ++attempt)
    try
    {
      bddc.emplace(*interface, subdomains, options);
    }
    catch (const SharedFailure &failure)
    {
      if (failure.cause != SharedFailure::Cause::indefinite)
        throw;
      if (attempt == most_stiffenings || !builder)
        throw SharedFailure(
            failure.cause,
            "The cells of a subdomain do not sum to a positive semidefinite matrix. " +
                likely_causes);
      builder->stiffen();
      // They have the same unknowns and pattern as before.
      subdomains = builder->subdomains();
    }
}

void RowPreconditioner::treat_kernel(const Matrix &matrix, std::vector<double> diagonal,
                                     std::vector<Subdomain> &subdomains, const Options &options)
{
  const auto precondition = [this](std::vector<double> &x)
  {
    work.resize(x.size());
    on_rows->apply(*bddc, x.data(), work.data());
    for (const auto &[row, inverse] : jacobi)
      work[row] = inverse * x[row];
    x.swap(work);
  };
  deflation.emplace(communicator.handle, rows.ranges().first(), std::move(diagonal),
                    matrix.multiply, precondition);
  if (deflation->has_failed())
  {
    for (Subdomain &subdomain : subdomains)
      for (unsigned i = 0; i < subdomain.size(); ++i)
        subdomain.matrix.values[subdomain.matrix.row_start[i + 1] - 1] *= 1 + kernel_shift;
    bddc.emplace(*interface, subdomains, options);
  }
}

/// Compares their products with a random vector.
std::vector<double> RowPreconditioner::compare(const Matrix &matrix,
                                               const std::vector<Subdomain> &subdomains)
{
  const auto random = [](Key key) { return 2 + seeded_value(key); };
  const std::vector<std::size_t> offsets = local_offsets(subdomains);
  std::vector<double> local_product(offsets.back());
  std::vector<double> local_diagonal;
  std::vector<double> x;
  for (std::size_t s = 0; s < subdomains.size(); ++s)
  {
    x.resize(subdomains[s].size());
    std::transform(subdomains[s].keys.begin(), subdomains[s].keys.end(), x.begin(), random);
    subdomains[s].matrix.multiply_add(x.data(), &local_product[offsets[s]]);
    for (unsigned i = 0; i < x.size(); ++i)
      local_diagonal.push_back(subdomains[s].matrix.diagonal(i));
  }
  std::vector<double> expected(n_rows());
  std::vector<double> diagonal(n_rows());
  on_rows->scatter().gather(local_product.data(), expected.data());
  on_rows->scatter().gather(local_diagonal.data(), diagonal.data());

  const std::uint64_t first = rows.ranges().first();
  std::vector<double> product(n_rows());
  for (std::size_t i = 0; i < n_rows(); ++i)
    product[i] = random(first + i);
  matrix.multiply(product);

  const auto check = [&]
  {
    for (std::size_t i = 0; i < n_rows(); ++i)
    {
      const auto row = [&] { return "row " + std::to_string(rows.index(first + i)); };
      if (!on_rows->holds(i))
      {
        diagonal[i] = (expected[i] = product[i]) / random(first + i);
        jacobi.emplace_back(i, 1 / diagonal[i]);
      }
      if (!(std::abs(product[i] - expected[i]) <= 1e-7 * std::abs(diagonal[i])))
        throw std::invalid_argument(
            "The matrix and the sum of the cells differ in " + row() +
            ". Was the matrix changed after assembly, as by MatrixTools::apply_boundary_values()? "
            "Put boundary values into the AffineConstraints instead. Otherwise, add every cell and "
            "face once, with the constraints of the assembly.");
      if (!(diagonal[i] > 0))
        throw std::invalid_argument("The matrix is not positive on the diagonal of " + row() +
                                    ". " + likely_causes);
    }
  };
  parallel::collectively(communicator.handle, check);
  return diagonal;
}

std::size_t RowPreconditioner::memory() const
{
  return bddc->memory() + on_rows->memory() + deflation->memory() + dense::memory_of(jacobi, work);
}
} // namespace tessera
