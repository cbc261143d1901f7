#include "tessera/algebra/subspace.h"

#include <algorithm>
#include <cassert>

namespace tessera
{
Subdomain &Subspace::add(const Subdomain &subdomain, const std::vector<Combination> &rows)
{
  assert(rows.size() == subdomain.size());
  KeyMap keys;
  std::vector<std::vector<std::pair<unsigned, double>>> local(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i)
    for (const auto &[key, value] : rows[i])
    {
      local[i].emplace_back(keys.insert(key), value);
      entries.push_back({n_rows + i, n_columns + local[i].back().first, value});
    }
  n_rows += rows.size();
  n_columns += keys.size();

  Subdomain &result = restricted.emplace_back();
  result.id = subdomain.id;
  result.keys = keys.keys();
  result.magnitudes.resize(keys.size());
  MatrixBuilder builder;
  subdomain.matrix.for_each_entry(
      [&](unsigned i, unsigned j, double value)
      {
        for (const auto &[row, left] : local[i])
          for (const auto &[column, right] : local[j])
          {
            // The builder counts an entry off the diagonal for both of its places.
            const double times = (row == column ? 2 : 1) * (i == j ? 0.5 : 1);
            builder.add(row, column, times * left * value * right);
            if (i == j && row == column)
              result.magnitudes[row] += left * right * subdomain.magnitude(i);
          }
      });
  result.matrix = builder.finish(keys.size());
  return result;
}

void Subspace::restrict_rhs(const double *rhs, double *result) const
{
  std::fill_n(result, n_columns, 0.0);
  for (const Entry &entry : entries)
    result[entry.column] += entry.value * rhs[entry.row];
}

void Subspace::add_correction(const double *correction, double *solution) const
{
  for (const Entry &entry : entries)
    solution[entry.row] += entry.value * correction[entry.column];
}
} // namespace tessera
