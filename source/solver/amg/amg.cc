#include "tessera/solver/amg/amg.h"

#include "tessera/solver/trilinos_range.h"

#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <Epetra_Vector.h>
#include <Teuchos_ParameterList.hpp>

#include <cmath>
#include <limits>

namespace tessera
{
struct TrilinosMatrix::Data
{
  Data(const AssembledMatrix &assembled, const std::vector<unsigned> &row_lengths)
      : communicator(assembled.communicator), rows(assembled.rows),
        matrix(owned_indices(rows), communicator, row_lengths)
  {
  }

  /// A Trilinos view of this rank's entries. Epetra has no view of constant values.
  Epetra_Vector view(const double *values) const
  {
    return {View, matrix.trilinos_matrix().RowMap(), const_cast<double *>(values)};
  }

  MPI_Comm communicator;
  parallel::Ranges rows;
  /// Holds the given matrix times `scale`.
  dealii::TrilinosWrappers::SparseMatrix matrix;
  double scale = 1;
  dealii::TrilinosWrappers::PreconditionAMG amg;
};

TrilinosMatrix::TrilinosMatrix(const AssembledMatrix &matrix)
{
  std::vector<unsigned> lengths;
  for (std::size_t i = 0; i < matrix.rows.local_size(); ++i)
    lengths.push_back(static_cast<unsigned>(matrix.row_start[i + 1] - matrix.row_start[i]));
  data = std::make_shared<Data>(matrix, lengths);
  for (std::size_t i = 0; i < lengths.size(); ++i)
    data->matrix.set(matrix.rows.first() + i, lengths[i], &matrix.columns[matrix.row_start[i]],
                     &matrix.values[matrix.row_start[i]], false);
  data->matrix.compress(dealii::VectorOperation::insert);

  // ML takes entries below some absolute sizes for zero. A power of two changes no digit.
  double smallest = std::numeric_limits<double>::max();
  for (const auto row : data->matrix.locally_owned_range_indices())
    smallest = std::min(smallest, data->matrix.diag_element(row));
  smallest = parallel::minimum(matrix.communicator, smallest);
  data->scale = smallest > 0 ? std::ldexp(1.0, -std::ilogb(smallest)) : 1;
  data->matrix *= data->scale;
}

PreconditionedOperator TrilinosMatrix::with_amg(std::vector<int> blocks, bool wide_stencil) const
{
  dealii::TrilinosWrappers::PreconditionAMG::AdditionalData settings;
  settings.higher_order_elements = wide_stencil;
  settings.aggregation_threshold = 0.02;
  Teuchos::ParameterList list;
  std::unique_ptr<Epetra_MultiVector> modes;
  settings.set_parameters(list, modes, data->matrix);
  list.set("smoother: type (level 0)", "Block Chebyshev");
  list.set("smoother: Block Chebyshev number of blocks",
           blocks.empty() ? 0 : *std::max_element(blocks.begin(), blocks.end()) + 1);
  // ML wants a list even on a rank without rows.
  blocks.push_back(0);
  list.set("smoother: Block Chebyshev block list", blocks.data());
  if (data->rows.size() > 0)
    data->amg.initialize(data->matrix, list);
  return {data->communicator, data->rows,
          [data = data](const double *in, double *out)
          {
            Epetra_Vector result = data->view(out);
            data->matrix.trilinos_matrix().Multiply(false, data->view(in), result);
            result.Scale(1 / data->scale);
          },
          [data = data](const double *in, double *out)
          {
            Epetra_Vector result = data->view(out);
            data->amg.trilinos_operator().ApplyInverse(data->view(in), result);
            result.Scale(data->scale);
          }};
}
} // namespace tessera
