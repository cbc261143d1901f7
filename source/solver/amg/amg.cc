#include "tessera/solver/global_matrix.h"
#include "tessera/solver/on_whole_system.h"
#include "tessera/solver/survey.h"

#include <Epetra_Vector.h>
#include <Teuchos_ParameterList.hpp>
#include <deal.II/lac/trilinos_precondition.h>

namespace tessera
{
namespace
{
/// The factor on ML's estimate of the largest eigenvalue. Its default of 1.1 left the smoother
/// indefinite on 2 of 500 layered media.
constexpr double eigenvalue_margin = 1.4;

/// For each of this rank's rows, a number from 0 on that the rows of one cell share.
std::vector<int> cell_blocks(const SetUp &from, unsigned keys_per_cell)
{
  const parallel::Ranges &rows = from.interface.full_range();
  const std::vector<std::uint64_t> numbers = from.interface.global_numbers();
  const std::vector<Key> keys = substructuring::local_keys(from.system.subdomains);
  std::vector<int> blocks(rows.local_size());
  substructuring::KeyMap cells;
  for (std::size_t i = 0; i < keys.size(); ++i)
    if (rows.is_local(numbers[i]))
      blocks[numbers[i] - rows.first()] = static_cast<int>(cells.insert(keys[i] / keys_per_cell));
  return blocks;
}

/// ML's smoothed aggregation, with the constant vector as the near null space.
class Amg : public OnWholeSystem
{
public:
  Amg(const SetUp &from, const Discretization &discretization) : OnWholeSystem(from)
  {
    // A code built around AMG would have assembled the global matrix in the first place.
    assemble_global_matrix(from.interface, system.subdomains, matrix);
    from.end_assembly();
    if (range().size() == 0)
      return;
    if (const double smallest = smallest_diagonal(); smallest > 0)
      scale = std::ldexp(1.0, -std::ilogb(smallest));
    matrix *= scale;

    dealii::TrilinosWrappers::PreconditionAMG::AdditionalData settings;
    const bool has_wide_stencil = discretization.model.unknown_counts().per_interface_facet > 1;
    settings.higher_order_elements = has_wide_stencil;
    settings.aggregation_threshold = 0.02;
    Teuchos::ParameterList list;
    std::unique_ptr<Epetra_MultiVector> modes;
    settings.set_parameters(list, modes, matrix);
    list.set("smoother: Chebyshev eig boost", eigenvalue_margin);
    // A point smoother stalls on a soft cell whose trace a stiff neighbour holds, and on flat
    // cells. ML's block smoother takes three times as long, and hangs or aborts if a rank has no
    // rows.
    std::vector<int> blocks;
    if (has_wide_stencil && is_rough(discretization) &&
        !parallel::any(system.communicator, range().local_size() == 0))
    {
      blocks = cell_blocks(from, discretization.method->keys_per_cell());
      list.set("smoother: type (level 0)", "Block Chebyshev");
      list.set("smoother: Block Chebyshev number of blocks",
               *std::max_element(blocks.begin(), blocks.end()) + 1);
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

PreconditionerChoice choose(const SolverContext & /*context*/, const Discretization &discretization)
{
  return {[&](const SetUp &from) { return std::make_unique<Amg>(from, discretization); }};
}
} // namespace

PreconditionerInfo amg_preconditioner()
{
  return {"amg", "algebraic multigrid from Trilinos", "Trilinos ML", choose};
}
} // namespace tessera
