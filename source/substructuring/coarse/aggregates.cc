#include "tessera/substructuring/coarse/aggregates.h"

#include "tessera/support/parallel/threads.h"

namespace tessera::substructuring
{
namespace
{
SparseMatrix sum_blocks(const SparseMatrix &matrix, const std::vector<unsigned> &block_of,
                        unsigned n_blocks)
{
  thread_local MatrixBuilder builder;
  for (unsigned i = 0; i < matrix.size(); ++i)
  {
    double own = matrix.diagonal(i);
    const unsigned diagonal = matrix.row_start[i + 1] - 1;
    for (unsigned e = matrix.row_start[i]; e < diagonal;)
    {
      const unsigned block = block_of[matrix.columns[e]];
      double sum = 0;
      for (; e < diagonal && block_of[matrix.columns[e]] == block; ++e)
        sum += matrix.values[e];
      if (block == block_of[i])
        own += 2 * sum;
      else
        builder.add(block_of[i], block, sum);
    }
    builder.add(block_of[i], block_of[i], own);
  }
  return builder.finish(n_blocks);
}
} // namespace

Aggregates::Aggregates(const std::vector<Subdomain> &subdomains, unsigned block_size)
    : block_size(block_size), constants(subdomains.size()), block_of(subdomains.size())
{
  const auto aggregate = [&](std::size_t s)
  {
    const Subdomain &subdomain = subdomains[s];
    Subdomain &result = constants[s];
    KeyMap blocks(subdomain.size() / block_size);
    block_of[s].reserve(subdomain.size());
    for (unsigned i = 0; i < subdomain.size(); ++i)
    {
      block_of[s].push_back(blocks.insert(subdomain.keys[i] / block_size));
      result.magnitudes.resize(blocks.size());
      result.magnitudes[block_of[s][i]] += subdomain.magnitude(i);
    }
    result.id = subdomain.id;
    result.keys = blocks.keys();
    result.matrix = sum_blocks(subdomain.matrix, block_of[s], blocks.size());
  };
  parallel::for_each(subdomains.size(), aggregate);
}
} // namespace tessera::substructuring
