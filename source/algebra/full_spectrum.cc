#include "tessera/algebra/full_spectrum.h"

#include "tessera/support/dense/blas_threads.h"
#include "tessera/support/dense/matrix.h"
#include "tessera/support/parallel/failure.h"

namespace tessera
{
namespace
{
/// Collective. It is empty on all ranks but the first.
dense::Matrix matrix_of(const PreconditionedOperator &system,
                        const PreconditionedOperator::Map &map)
{
  const parallel::Ranges &range = system.range;
  const std::size_t n = parallel::this_rank(system.communicator) == 0 ? range.size() : 0;
  dense::Matrix matrix(n, n);
  std::vector<double> unit(range.local_size());
  std::vector<double> product(range.local_size());
  for (std::size_t j = 0; j < range.size(); ++j)
  {
    for (std::size_t i = 0; i < unit.size(); ++i)
      unit[i] = range.first() + i == j ? 1 : 0;
    map(unit.data(), product.data());
    const std::vector<double> column = parallel::gather_on_all(system.communicator, product);
    if (n > 0)
      std::copy(column.begin(), column.end(), matrix.column(j));
  }
  matrix.symmetrize();
  return matrix;
}
} // namespace

std::vector<double> all_eigenvalues(const PreconditionedOperator &system, unsigned threads)
{
  dense::Matrix matrix = matrix_of(system, system.multiply);
  dense::Matrix preconditioner = matrix_of(system, system.precondition);
  std::vector<double> values;
  const auto decompose = [&]
  {
    const dense::BlasThreads blas_threads(threads);
    values = dense::eigenvalues_of_product(std::move(preconditioner), std::move(matrix));
  };
  parallel::collectively(system.communicator, decompose);
  return parallel::gather_on_all(system.communicator, values);
}
} // namespace tessera
