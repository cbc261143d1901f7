#include "tessera/tessera.h"

#include "tessera/api/dominant_matrix.h"
#include "tessera/api/row_preconditioner.h"
#include "tessera/support/dense/blas_threads.h"
#include "tessera/support/errors.h"

#include <tbb/task_arena.h>

#include <climits>
#include <cmath>
#include <cstdio>
#include <utility>

using namespace tessera;
using internal::Engine;
using parallel::SharedFailure;

struct TesseraBddc
{
  /// What has been added since the last set-up.
  struct Parts
  {
    CellStore cells;
    std::vector<Subdomain> subdomains;
    /// Those that were added, also if all their unknowns are fixed.
    std::int64_t n_cells = 0;
    /// The first failure among the additions.
    std::exception_ptr failure;
  };

  MPI_Comm communicator = MPI_COMM_SELF;
  Engine::Settings settings{0, 4, 0};
  bool tries_aggregates = true, is_exact = false;
  unsigned n_threads = 0;

  Parts parts;
  std::optional<RowPreconditioner> preconditioner;
  /// The threads of the last set-up, which a cycle's parts follow.
  std::optional<tbb::task_arena> threads;
  /// An array, so that reporting a failure cannot fail.
  std::array<char, 1024> message{};
};

namespace
{
Engine::Space space_of(const TesseraBddc &bddc)
{
  if (bddc.is_exact)
    return Engine::Space::exact;
  return bddc.tries_aggregates ? Engine::Space::automatic : Engine::Space::full;
}

/// Runs @p work, and turns what it throws into a status and a message.
template <typename Work>
TesseraStatus guarded(TesseraBddc *bddc, Work work) noexcept
{
  if (bddc == nullptr)
    return TESSERA_BAD_INPUT;
  const auto report = [&](TesseraStatus status, const char *message)
  {
    std::snprintf(bddc->message.data(), bddc->message.size(), "%s", message);
    return status;
  };
  try
  {
    work();
    return report(TESSERA_OK, "");
  }
  catch (const SharedFailure &failure)
  {
    constexpr std::array statuses{TESSERA_BAD_INPUT, TESSERA_INDEFINITE, TESSERA_FAILED};
    return report(statuses[static_cast<int>(failure.cause)], failure.what());
  }
  catch (const std::invalid_argument &error)
  {
    return report(TESSERA_BAD_INPUT, error.what());
  }
  catch (const std::bad_alloc &)
  {
    return report(TESSERA_FAILED, "The machine ran out of memory.");
  }
  catch (const std::exception &error)
  {
    return report(TESSERA_FAILED, error.what());
  }
  catch (...)
  {
    return report(TESSERA_FAILED, "The call was interrupted.");
  }
}

/// The same for an addition, whose failure the later ones repeat, and then the set-up on all ranks.
template <typename Work>
TesseraStatus add_parts(TesseraBddc *bddc, Work work) noexcept
{
  return guarded(bddc,
                 [&]
                 {
                   if (bddc->parts.failure)
                     std::rethrow_exception(bddc->parts.failure);
                   try
                   {
                     work(bddc->parts);
                   }
                   catch (const std::exception &)
                   {
                     bddc->parts.failure = std::current_exception();
                     throw;
                   }
                 });
}

/// The same for a set-up. @p work gets the rows of this rank, and the recorded parts.
template <typename Work>
TesseraStatus set_up(TesseraBddc *bddc, std::int64_t n_rows, Work work) noexcept
{
  return guarded(
      bddc,
      [&]
      {
        TesseraBddc::Parts parts = std::exchange(bddc->parts, {});
        bddc->preconditioner.reset();
        const MPI_Comm communicator = bddc->communicator;
        const auto check = [&]
        {
          if (parts.failure)
            std::rethrow_exception(parts.failure);
          require(n_rows >= 0 && n_rows <= INT_MAX,
                  "A rank can own 0 to 2^31 - 1 rows, and not " + std::to_string(n_rows) + ".");
        };
        parallel::collectively(communicator, check);
        const parallel::Ranges ranges(communicator, n_rows);
        require(ranges.size() > 0, "The matrix has no rows.");
        Engine::Matrix matrix{communicator, {}, {}};
        if (n_rows > 0)
          matrix.rows.push_back({ranges.first(), ranges.first() + n_rows});

        const int by_default = parallel::n_ranks(communicator) > 1 ? 1 : tbb::task_arena::automatic;
        const dense::BlasThreads blas(1);
        bddc->threads.emplace(bddc->n_threads > 0 ? static_cast<int>(bddc->n_threads) : by_default)
            .execute([&] { work(matrix, parts); });
      });
}

void set_option(TesseraBddc &bddc, const std::string &option, double value)
{
  const auto checked = [&](bool is_valid, const std::string &values)
  {
    require(is_valid, "The option " + option + " takes " + values + ".");
    return value;
  };
  const auto is_count = [&](double most)
  { return value >= 0 && value <= most && value == std::floor(value); };
  if (option == "adaptive_threshold")
    bddc.settings.adaptive_threshold =
        checked(value == 0 || (value > 1 && std::isfinite(value)), "0, or a number above 1");
  else if (option == "cells_per_subdomain")
    bddc.settings.cells_per_subdomain = checked(is_count(INT_MAX), "a whole number of at least 0");
  else if (option == "levels")
    bddc.settings.levels = checked(is_count(32) && value != 1, "0, or a whole number from 2 to 32");
  else if (option == "aggregates")
    bddc.tries_aggregates = checked(is_count(1), "0 or 1") == 1;
  else if (option == "exact")
    bddc.is_exact = checked(is_count(1), "0 or 1") == 1;
  else if (option == "threads")
    bddc.n_threads = checked(is_count(4096), "a whole number from 0 to 4096");
  else
    throw std::invalid_argument("There is no option \"" + option +
                                "\". The options are adaptive_threshold, cells_per_subdomain, "
                                "levels, aggregates, exact and threads.");
}

void add_cell(TesseraBddc::Parts &parts, unsigned m, const std::int64_t *dofs, const double *matrix,
              std::vector<Engine::Term> &terms)
{
  terms.clear();
  for (unsigned i = 0; i < m; ++i)
    if (dofs[i] >= 0)
      terms.push_back({static_cast<Key>(dofs[i]), i, 1});
  if (!terms.empty() && !parts.cells.add(m, matrix, terms))
  {
    const bool is_finite =
        std::all_of(matrix, matrix + std::size_t{m} * m, [](double x) { return std::isfinite(x); });
    throw std::invalid_argument("The matrix of cell " + std::to_string(parts.n_cells) +
                                (is_finite ? " is not symmetric. BDDC needs a symmetric form."
                                           : " has an entry that is NaN or infinite."));
  }
  ++parts.n_cells;
}
} // namespace

TesseraStatus tessera_create(MPI_Comm communicator, TesseraBddc **bddc)
{
  if (bddc == nullptr)
    return TESSERA_BAD_INPUT;
  *bddc = nullptr;
  int is_started = 0, is_ended = 0;
  MPI_Initialized(&is_started);
  MPI_Finalized(&is_ended);
  if (communicator == MPI_COMM_NULL ||
      (communicator != MPI_COMM_SELF && (is_started == 0 || is_ended != 0)))
    return TESSERA_BAD_INPUT;
  try
  {
    *bddc = new TesseraBddc;
  }
  catch (const std::bad_alloc &)
  {
    return TESSERA_FAILED;
  }
  (*bddc)->communicator = communicator;
  return TESSERA_OK;
}

void tessera_destroy(TesseraBddc *bddc)
{
  delete bddc;
}

const char *tessera_message(const TesseraBddc *bddc)
{
  return bddc != nullptr ? bddc->message.data()
                         : "There is no handle. tessera_create() needs MPI_COMM_SELF, or a "
                           "communicator of a program that has called MPI_Init().";
}

TesseraStatus tessera_set_option(TesseraBddc *bddc, const char *name, double value)
{
  return guarded(bddc, [&] { set_option(*bddc, name != nullptr ? name : "", value); });
}

TesseraStatus tessera_add_cells(TesseraBddc *bddc, int64_t n_cells, int64_t m, const int64_t *dofs,
                                const double *matrices)
{
  return add_parts(bddc,
                   [&](TesseraBddc::Parts &parts)
                   {
                     require(n_cells >= 0 && m >= 0 && m <= USHRT_MAX,
                             "The number of cells and their size must be at least 0, and the "
                             "size at most 65535.");
                     require(n_cells * m == 0 || (dofs != nullptr && matrices != nullptr),
                             "The indices or the matrices of the cells are a null pointer.");
                     std::vector<Engine::Term> terms;
                     for (std::int64_t c = 0; c < n_cells; ++c)
                       add_cell(parts, m, dofs + c * m, matrices + c * m * m, terms);
                   });
}

TesseraStatus tessera_add_subdomain(TesseraBddc *bddc, int64_t n, const int64_t *dofs,
                                    const int64_t *row_starts, const int64_t *columns,
                                    const double *values)
{
  return add_parts(
      bddc,
      [&](TesseraBddc::Parts &parts)
      {
        try
        {
          require(n <= 0 || dofs != nullptr, "The indices are a null pointer.");
          parts.subdomains.push_back(to_subdomain({n, row_starts, columns, values}, dofs));
        }
        catch (const std::invalid_argument &error)
        {
          throw std::invalid_argument("Subdomain " + std::to_string(parts.subdomains.size()) +
                                      ": " + error.what());
        }
      });
}

TesseraStatus tessera_set_up(TesseraBddc *bddc, int64_t n_rows)
{
  const auto work = [&](const Engine::Matrix &matrix, TesseraBddc::Parts &parts)
  {
    if (!parallel::any(matrix.communicator, !parts.subdomains.empty()))
    {
      bddc->preconditioner.emplace(matrix, std::move(parts.cells), bddc->settings, space_of(*bddc));
      return;
    }
    require(!parallel::any(matrix.communicator,
                           parts.n_cells > 0 || bddc->settings.cells_per_subdomain > 0),
            "Given subdomains go neither with cells nor with cells_per_subdomain.");
    const RowPreconditioner::Subdomains given{
        {}, [&](MPI_Comm) { return std::move(parts.subdomains); }};
    bddc->preconditioner.emplace(matrix, given, bddc->settings, space_of(*bddc));
  };
  return set_up(bddc, n_rows, work);
}

TesseraStatus tessera_set_up_from_rows(TesseraBddc *bddc, int64_t n_rows, const int64_t *row_starts,
                                       const int64_t *columns, const double *values)
{
  const auto work = [&](const Engine::Matrix &matrix, const TesseraBddc::Parts &parts)
  {
    require(!parallel::any(matrix.communicator, parts.n_cells > 0 || !parts.subdomains.empty()),
            "An assembled matrix goes neither with cells nor with subdomains. Those are forgotten "
            "now.");
    // Each way reads the rows for itself, so that a cycle can use the memory afterwards.
    const GivenRows rows{n_rows, row_starts, columns, values};
    const unsigned size = bddc->settings.cells_per_subdomain;
    const RowPreconditioner::Subdomains split{
        [&](MPI_Comm own) { return DominantMatrix(own, rows).level(); },
        [&](MPI_Comm own) { return DominantMatrix(own, rows).small_subdomains(size); }};
    bddc->preconditioner.emplace(matrix, split, bddc->settings, space_of(*bddc));
  };
  return set_up(bddc, n_rows, work);
}

TesseraStatus tessera_apply(TesseraBddc *bddc, int64_t n_vectors, const double *input,
                            double *result)
{
  return guarded(
      bddc,
      [&]
      {
        require(bddc->preconditioner.has_value(), "The preconditioner has not been set up.");
        const std::size_t n = bddc->preconditioner->n_rows();
        require(n_vectors >= 0 && (n * n_vectors == 0 || (input != nullptr && result != nullptr)),
                "The number of vectors is negative, or they are a null pointer.");
        if (input != result)
          std::copy_n(input, n * n_vectors, result);
        Block vectors;
        for (std::int64_t v = 0; v < n_vectors; ++v)
          vectors.push_back(result + v * n);
        const dense::BlasThreads blas(1);
        if (!vectors.empty())
          bddc->threads->execute([&] { bddc->preconditioner->apply(vectors); });
      });
}

int64_t tessera_n_subdomains(const TesseraBddc *bddc)
{
  return bddc != nullptr && bddc->preconditioner ? bddc->preconditioner->n_subdomains() : 0;
}

int64_t tessera_coarse_size(const TesseraBddc *bddc, int64_t level)
{
  if (bddc == nullptr || !bddc->preconditioner)
    return -1;
  const std::vector<std::uint64_t> &sizes = bddc->preconditioner->coarse_sizes();
  return static_cast<std::size_t>(level) < sizes.size() ? static_cast<int64_t>(sizes[level]) : -1;
}

int64_t tessera_memory(const TesseraBddc *bddc)
{
  return bddc != nullptr && bddc->preconditioner ? bddc->preconditioner->memory() : 0;
}
