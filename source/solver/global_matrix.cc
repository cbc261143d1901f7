#include "tessera/solver/global_matrix.h"

#include "tessera/solver/trilinos_range.h"

#include <deal.II/lac/trilinos_sparsity_pattern.h>

namespace tessera
{
void assemble_global_matrix(const substructuring::Interface &interface,
                            const std::vector<Subdomain> &subdomains,
                            dealii::TrilinosWrappers::SparseMatrix &matrix)
{
  using Index = dealii::types::global_dof_index;
  struct Row
  {
    std::vector<Index> columns;
    std::vector<double> values;
  };
  const std::vector<std::uint64_t> numbers = interface.global_numbers();
  const auto for_each_row = [&](auto visit)
  {
    for (std::size_t s = 0; s < subdomains.size(); ++s)
    {
      const std::uint64_t *number = numbers.data() + interface.offsets()[s];
      std::vector<Row> rows(subdomains[s].size());
      const auto add = [&](unsigned i, unsigned j, double value)
      {
        rows[i].columns.push_back(static_cast<Index>(number[j]));
        rows[i].values.push_back(value);
      };
      subdomains[s].matrix.for_each_entry(
          [&](unsigned i, unsigned j, double value)
          {
            add(i, j, value);
            if (i != j)
              add(j, i, value);
          });
      for (const Row &row : rows)
        visit(static_cast<Index>(*number++), row);
    }
  };

  dealii::TrilinosWrappers::SparsityPattern pattern(owned_indices(interface.full_range()),
                                                    interface.communicator());
  for_each_row(
      [&](Index i, const Row &row)
      { pattern.add_entries(i, row.columns.data(), row.columns.data() + row.columns.size()); });
  pattern.compress();
  matrix.reinit(pattern);
  for_each_row([&](Index i, const Row &row) { matrix.add(i, row.columns, row.values, false); });
  matrix.compress(dealii::VectorOperation::add);
}
} // namespace tessera
