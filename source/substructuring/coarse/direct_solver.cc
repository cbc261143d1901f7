#include "tessera/substructuring/coarse/direct_solver.h"

#include "tessera/algebra/rand_turn.h"
#include "tessera/algebra/scatter.h"
#include "tessera/substructuring/local/local_schur.h"
#include "tessera/support/parallel/communication.h"
#include "tessera/support/parallel/failure.h"

#include <cholmod.h>
#include <dlfcn.h>

#include <algorithm>
#include <cassert>
#include <climits>
#include <functional>
#include <numeric>

namespace tessera::substructuring
{
namespace
{
/// CHOLMOD starts four OpenMP threads for small loops, whatever the machine, and they spin against
/// our ranks and threads. While this object lives, it starts none.
class WithoutOpenMp
{
public:
  WithoutOpenMp()
  {
    if (set != nullptr)
    {
      before = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "omp_get_max_active_levels"))();
      set(0);
    }
  }

  WithoutOpenMp(const WithoutOpenMp &) = delete;
  WithoutOpenMp &operator=(const WithoutOpenMp &) = delete;

  ~WithoutOpenMp()
  {
    if (set != nullptr)
      set(before);
  }

private:
  void (*set)(int) = reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT,
                                                           "omp_set_max_active_levels"));
  int before = 1;
};

/// The first rank's view of one list from each rank.
template <typename T>
struct Gathered
{
  Gathered(MPI_Comm communicator, const std::vector<T> &list)
      : counts(parallel::n_ranks(communicator)), starts(counts.size() + 1)
  {
    if (parallel::sum<std::uint64_t>(communicator, list.size()) > INT_MAX)
      throw parallel::SharedFailure(parallel::SharedFailure::Cause::other,
                                    "The matrix has too many entries for the direct solver.");
    if (counts.size() == 1)
    {
      values = list;
      return;
    }
    const int count = static_cast<int>(list.size());
    MPI_Gather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, 0, communicator);
    std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
    values.resize(starts.back());
    MPI_Gatherv(list.data(), count, parallel::datatype<T>(), values.data(), counts.data(),
                starts.data(), parallel::datatype<T>(), 0, communicator);
  }

  std::vector<int> counts, starts;
  std::vector<T> values;
};
} // namespace

struct DirectSolver::Cholmod
{
  Cholmod()
  {
    cholmod_l_start(&common);
    common.print = 0;
    // The simplicial LDL^T factorization would accept an indefinite matrix.
    common.final_ll = 1;
    // Small supernodes make the repeated solves slower than the simplicial ones.
    common.supernodal_switch = 100;
  }

  Cholmod(const Cholmod &) = delete;
  Cholmod &operator=(const Cholmod &) = delete;

  ~Cholmod()
  {
    for (cholmod_dense **dense : {&solution, &work_y, &work_e})
      cholmod_l_free_dense(dense, &common);
    cholmod_l_free_factor(&factor, &common);
    cholmod_l_finish(&common);
  }

  void check_status() const
  {
    if (common.status < CHOLMOD_OK)
      throw std::bad_alloc();
  }

  /// Returns false if the matrix is not positive definite.
  bool factorize(std::size_t n, const std::vector<unsigned> &rows,
                 const std::vector<unsigned> &columns, const std::vector<double> &values)
  {
    cholmod_triplet *triplets =
        cholmod_l_allocate_triplet(n, n, values.size(), 1, CHOLMOD_REAL, &common);
    check_status();
    std::copy(rows.begin(), rows.end(), static_cast<SuiteSparse_long *>(triplets->i));
    std::copy(columns.begin(), columns.end(), static_cast<SuiteSparse_long *>(triplets->j));
    std::copy(values.begin(), values.end(), static_cast<double *>(triplets->x));
    triplets->nnz = values.size();
    cholmod_sparse *matrix = cholmod_l_triplet_to_sparse(triplets, 0, &common);
    cholmod_l_free_triplet(&triplets, &common);
    check_status();
    const WithoutOpenMp serial;
    {
      // CHOLMOD tries METIS where minimum degree leaves much fill.
      const RandTurn turn;
      factor = cholmod_l_analyze(matrix, &common);
    }
    if (factor != nullptr)
      cholmod_l_factorize(matrix, factor, &common);
    const int status = common.status;
    cholmod_l_free_sparse(&matrix, &common);
    common.status = status;
    check_status();
    return status != CHOLMOD_NOT_POSDEF;
  }

  void solve(std::vector<double> &x)
  {
    cholmod_dense rhs{x.size(), 1,       x.size(),     x.size(),
                      x.data(), nullptr, CHOLMOD_REAL, CHOLMOD_DOUBLE};
    cholmod_l_solve2(CHOLMOD_A, factor, &rhs, nullptr, &solution, nullptr, &work_y, &work_e,
                     &common);
    check_status();
    std::copy_n(static_cast<const double *>(solution->x), x.size(), x.data());
  }

  cholmod_common common{};
  cholmod_factor *factor = nullptr;
  cholmod_dense *solution = nullptr, *work_y = nullptr, *work_e = nullptr;
};

DirectSolver::DirectSolver(MPI_Comm communicator, const std::vector<Subdomain> &subdomains,
                           bool may_be_singular)
    : communicator(communicator)
{
  assert(
      std::all_of(subdomains.begin(), subdomains.end(), std::mem_fn(&Subdomain::is_well_formed)));
  const std::vector<Key> keys = local_keys(subdomains);
  const Gathered<Key> all_keys(communicator, keys);
  KeyMap numbers(all_keys.values.size());
  std::vector<unsigned> all_rows;
  for (const Key key : all_keys.values)
    all_rows.push_back(numbers.insert(key));
  rows = all_rows;
  rows.resize(keys.size());
  if (parallel::n_ranks(communicator) > 1)
    MPI_Scatterv(all_rows.data(), all_keys.counts.data(), all_keys.starts.data(), MPI_UNSIGNED,
                 rows.data(), static_cast<int>(rows.size()), MPI_UNSIGNED, 0, communicator);
  whole.resize(parallel::maximum(communicator, numbers.size()));

  std::vector<unsigned> entry_rows;
  std::vector<unsigned> entry_columns;
  std::vector<double> values;
  std::vector<double> magnitudes;
  const unsigned *row_of = rows.data();
  for (const Subdomain &subdomain : subdomains)
  {
    subdomain.matrix.for_each_entry(
        [&](unsigned i, unsigned j, double value)
        {
          entry_rows.push_back(std::min(row_of[i], row_of[j]));
          entry_columns.push_back(std::max(row_of[i], row_of[j]));
          values.push_back(value);
        });
    for (unsigned i = 0; i < subdomain.size() && may_be_singular; ++i)
      magnitudes.push_back(subdomain.magnitude(i));
    row_of += subdomain.size();
  }
  entry_rows = Gathered<unsigned>(communicator, entry_rows).values;
  entry_columns = Gathered<unsigned>(communicator, entry_columns).values;
  values = Gathered<double>(communicator, values).values;
  magnitudes = Gathered<double>(communicator, magnitudes).values;
  const auto factorize = [&]
  {
    // The limit is that of require_semidefinite().
    for (double shift = zero_pivot; !values.empty(); shift *= 100)
    {
      cholmod = std::make_unique<Cholmod>();
      if (cholmod->factorize(whole.size(), entry_rows, entry_columns, values))
        return;
      if (!may_be_singular || shift > 2e-6)
        throw std::domain_error("The matrix is not positive definite.");
      for (std::size_t i = 0; i < all_rows.size(); ++i)
      {
        entry_rows.push_back(all_rows[i]);
        entry_columns.push_back(all_rows[i]);
        values.push_back(shift * magnitudes[i]);
      }
    }
  };
  parallel::collectively(communicator, factorize);
}

DirectSolver::~DirectSolver() = default;

std::size_t DirectSolver::memory() const
{
  return dense::memory_of(rows, whole) + (cholmod ? cholmod->common.memory_inuse : 0);
}

void DirectSolver::solve(double *local) const
{
  if (whole.empty())
    return;
  std::fill(whole.begin(), whole.end(), 0.0);
  for (std::size_t i = 0; i < rows.size(); ++i)
    whole[rows[i]] += local[i];
  const int n = static_cast<int>(whole.size());
  const bool is_shared = parallel::n_ranks(communicator) > 1;
  if (is_shared)
    MPI_Reduce(cholmod ? MPI_IN_PLACE : whole.data(), whole.data(), n, MPI_DOUBLE, MPI_SUM, 0,
               communicator);
  if (cholmod)
    cholmod->solve(whole);
  if (is_shared)
    MPI_Bcast(whole.data(), n, MPI_DOUBLE, 0, communicator);
  for (std::size_t i = 0; i < rows.size(); ++i)
    local[i] = whole[rows[i]];
}
} // namespace tessera::substructuring
