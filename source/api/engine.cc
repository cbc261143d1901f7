#include "tessera/api/engine.h"

#include "tessera/algebra/rand_turn.h"
#include "tessera/api/row_preconditioner.h"
#include "tessera/support/dense/blas_threads.h"

#include <mutex>
#include <utility>

namespace tessera::internal
{
struct Engine::State
{
  const RowPreconditioner &initialized() const
  {
    if (!preconditioner)
      throw std::logic_error("PreconditionBDDC was used before initialize().");
    return *preconditioner;
  }

  double *checked(std::vector<double> &values, std::size_t result_size) const
  {
    if (values.size() != initialized().n_rows() || result_size != values.size())
      throw std::invalid_argument(
          "PreconditionBDDC needs vectors with the matrix's rows and no ghost entries.");
    return values.data();
  }

  void apply(const Block &vectors) const
  {
    const dense::BlasThreads threads(1);
    initialized().apply(vectors);
  }

  /// Guards the cells.
  std::mutex mutex;
  CellStore cells;
  std::optional<RowPreconditioner> preconditioner;
};

Engine::Engine() : state(std::make_unique<State>()) {}
Engine::~Engine() = default;

void Engine::add(std::size_t n, const double *entries, const std::vector<Term> &terms)
{
  const std::lock_guard lock(state->mutex);
  state->cells.add(n, entries, terms);
}

void Engine::initialize(const std::function<Matrix()> &describe, const Settings &settings,
                        Space space)
{
  const dense::BlasThreads threads(1);
  const auto keeping_rand = [](const auto &work)
  {
    const RandTurn turn;
    return work();
  };
  Matrix matrix = keeping_rand(describe);
  matrix.multiply = [&, multiply = matrix.multiply](std::vector<double> &x)
  { keeping_rand([&] { multiply(x); }); };
  state->preconditioner.emplace(matrix, std::exchange(state->cells, {}), settings, space);
}

void Engine::initialize(const std::function<Matrix()> &describe, const Settings &settings)
{
  initialize(describe, settings, Space::automatic);
}

void Engine::apply(std::vector<double> &values, std::size_t result_size) const
{
  state->apply({state->checked(values, result_size)});
}

void Engine::apply(std::vector<std::vector<double>> &vectors,
                   const std::vector<std::size_t> &result_sizes) const
{
  if (vectors.size() != result_sizes.size())
    throw std::invalid_argument("PreconditionBDDC needs a result for each vector.");
  Block block;
  for (std::size_t v = 0; v < vectors.size(); ++v)
    block.push_back(state->checked(vectors[v], result_sizes[v]));
  state->apply(block);
}

void Engine::clear()
{
  state->cells = {};
  state->preconditioner.reset();
}

std::uint64_t Engine::n_subdomains() const
{
  return state->initialized().n_subdomains();
}

std::vector<std::uint64_t> Engine::coarse_sizes() const
{
  return state->initialized().coarse_sizes();
}

std::size_t Engine::memory() const
{
  return sizeof(State) + state->cells.memory() +
         (state->preconditioner ? state->preconditioner->memory() : 0);
}
} // namespace tessera::internal
