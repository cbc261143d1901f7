#include "tessera/solver/system.h"

#include "tessera/support/parallel/threads.h"

#include <algorithm>
#include <cassert>

namespace tessera
{
std::vector<std::size_t> System::offsets_with_values() const
{
  std::vector<std::size_t> offsets{0};
  for (std::size_t s = 0; s < subdomains.size(); ++s)
    offsets.push_back(offsets.back() + subdomains[s].size() + eliminated[s].values.size());
  return offsets;
}

void System::add_storage(double factor)
{
  storage_factor = factor;
  const auto add = [&](std::size_t s)
  {
    Subdomain &subdomain = subdomains[s];
    SparseMatrix &matrix = subdomain.matrix;
    Elimination &kept = eliminated[s];
    if (!kept.plain)
    {
      kept.plain = matrix;
      kept.plain_row_sums = subdomain.row_sums;
    }
    matrix.values = kept.plain->values;
    // The form of a cell couples all functions that its mass does.
    for (unsigned i = 0; i < matrix.size(); ++i)
      masses[s].for_each_in_row(
          i,
          [&, row = matrix.columns.data() + matrix.row_start[i]](unsigned j, double entry)
          {
            const std::size_t e =
                std::lower_bound(row, matrix.columns.data() + matrix.row_start[i + 1], j) -
                matrix.columns.data();
            assert(matrix.columns[e] == j);
            matrix.values[e] += factor * entry;
          });
    subdomain.row_sums = kept.plain_row_sums;
    subdomain.row_sums.resize(matrix.size());
    multiply_by_mass(s, factor, std::vector(matrix.size(), 1.0).data(), subdomain.row_sums.data());
  };
  parallel::for_each(subdomains.size(), add);
}

void System::multiply_by_mass(std::size_t s, double factor, const double *x, double *y) const
{
  for (unsigned i = 0; i < subdomains[s].size(); ++i)
    masses[s].for_each_in_row(i,
                              [&](unsigned j, double entry)
                              {
                                y[i] += factor * entry * x[j];
                                if (j != i)
                                  y[j] += factor * entry * x[i];
                              });
}
} // namespace tessera
