#include "tessera/solver/peers.h"

#include "tessera/algebra/union_find.h"
#include "tessera/solver/global_matrix.h"
#include "tessera/strategy/plan.h"
#include "tessera/strategy/tuning.h"
#include "tessera/substructuring/on_whole_system.h"

#include <Epetra_Vector.h>
#include <Teuchos_ParameterList.hpp>
#include <deal.II/lac/trilinos_precondition.h>

namespace tessera
{
namespace
{
/// For each of this rank's rows, a number from 0 on that the rows of one cell share.
std::vector<int> cell_blocks(const SubdomainSystem &system,
                             const substructuring::Interface &interface)
{
  const parallel::Ranges &rows = interface.full_range();
  const std::vector<std::uint64_t> numbers = interface.global_numbers();
  const std::vector<Key> keys = local_keys(system.subdomains);
  std::vector<int> blocks(rows.local_size());
  KeyMap cells;
  for (std::size_t i = 0; i < keys.size(); ++i)
    if (rows.is_local(numbers[i]))
      blocks[numbers[i] - rows.first()] =
          static_cast<int>(cells.insert(keys[i] / system.keys_per_cell));
  return blocks;
}

/// The same for rows that are nearly equal. A stiff cell sees only the mean of the facets of its
/// hanging face. So their rows are alike, and their difference has the tiny energy of the soft
/// cells beyond, which neither a point smoother nor an aggregate can reach.
std::vector<int> blocks_of_equal_rows(const Epetra_CrsMatrix &matrix)
{
  constexpr double least_correlation = 0.9;
  Epetra_Vector diagonal(matrix.RowMap());
  matrix.ExtractDiagonalCopy(diagonal);
  UnionFind sets(matrix.NumMyRows());
  for (int i = 0; i < matrix.NumMyRows(); ++i)
  {
    int n_entries = 0, *columns = nullptr;
    double *values = nullptr;
    matrix.ExtractMyRowView(i, n_entries, values, columns);
    for (int e = 0; e < n_entries; ++e)
      if (const int j = matrix.LRID(matrix.GCID(columns[e]));
          j > i && values[e] > least_correlation * std::sqrt(diagonal[i] * diagonal[j]))
        sets.unite(i, j);
  }
  std::vector<int> blocks;
  KeyMap numbers;
  for (int i = 0; i < matrix.NumMyRows(); ++i)
    blocks.push_back(static_cast<int>(numbers.insert(sets.find(i))));
  return blocks;
}

/// ML's smoothed aggregation, with the system's near-null vector.
class Amg : public OnWholeSystem
{
public:
  Amg(const SubdomainSystem &system, const substructuring::Interface &interface,
      const strategy::Traits &traits, const std::function<void()> &on_assembled)
      : OnWholeSystem(system, interface)
  {
    // A code built around AMG would have assembled the global matrix in the first place.
    assemble_global_matrix(interface, system.subdomains, matrix);
    on_assembled();
    if (range().size() == 0)
      return;
    if (const double smallest = smallest_diagonal(); smallest > 0)
      scale = std::ldexp(1.0, -std::ilogb(smallest));
    matrix *= scale;

    dealii::TrilinosWrappers::PreconditionAMG::AdditionalData settings;
    const bool has_wide_stencil = traits.unknowns_per_facet > 1;
    settings.higher_order_elements = has_wide_stencil;
    settings.aggregation_threshold = strategy::tuning::amg_aggregation_threshold;
    Teuchos::ParameterList list;
    std::unique_ptr<Epetra_MultiVector> modes;
    settings.set_parameters(list, modes, matrix);
    list.set("smoother: Chebyshev eig boost", strategy::tuning::amg_eigenvalue_margin);
    std::vector<double> near_null = near_null_vector();
    // ML wants a valid address on a rank without rows too.
    near_null.push_back(0);
    list.set("null space: type", "pre-computed");
    list.set("null space: dimension", 1);
    list.set("null space: vectors", near_null.data());
    // A point smoother stalls on a soft cell whose trace a stiff neighbour holds, and on flat
    // cells. ML's block smoother takes three times as long, and hangs or aborts if a rank has no
    // rows.
    std::vector<int> blocks;
    if (strategy::is_rough(traits) &&
        !parallel::any(system.communicator, range().local_size() == 0))
      blocks = has_wide_stencil && system.keys_per_cell > 0
                   ? cell_blocks(system, interface)
                   : blocks_of_equal_rows(matrix.trilinos_matrix());
    const std::size_t n_blocks =
        blocks.empty() ? 0 : *std::max_element(blocks.begin(), blocks.end()) + 1;
    if (parallel::any(system.communicator, n_blocks < blocks.size()))
    {
      list.set("smoother: type (level 0)", "Block Chebyshev");
      list.set("smoother: Block Chebyshev number of blocks", static_cast<int>(n_blocks));
      list.set("smoother: Block Chebyshev block list", blocks.data());
    }
    amg.initialize(matrix, list);
  }

  void vmult(double *out, const double *in) const override
  {
    Epetra_Vector result = view(out);
    amg.trilinos_operator().ApplyInverse(view(in), result);
    result.Scale(scale);
  }

  void multiply(double *out, const double *in) const override
  {
    Epetra_Vector result = view(out);
    matrix.trilinos_matrix().Multiply(false, view(in), result);
    result.Scale(1 / scale);
  }

private:
  /// Epetra has no view of constant values.
  Epetra_Vector view(const double *values) const
  {
    return {View, matrix.trilinos_matrix().RowMap(), const_cast<double *>(values)};
  }

  /// The system's matrix times `scale`, a power of two. ML takes entries below some absolute sizes
  /// for zero.
  dealii::TrilinosWrappers::SparseMatrix matrix;
  double scale = 1;
  dealii::TrilinosWrappers::PreconditionAMG amg;
};
} // namespace

std::unique_ptr<Preconditioner> set_up_amg(const SubdomainSystem &system,
                                           const substructuring::Interface &interface,
                                           const strategy::Traits &traits,
                                           const std::function<void()> &on_assembled)
{
  return std::make_unique<Amg>(system, interface, traits, on_assembled);
}
} // namespace tessera
