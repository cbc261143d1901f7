#include "solver/amg.h"

#include "solver/trilinos_range.h"

#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <Epetra_Vector.h>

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
  dealii::TrilinosWrappers::SparseMatrix matrix;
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
}

PreconditionedOperator TrilinosMatrix::with_amg(bool wide_stencil) const
{
  dealii::TrilinosWrappers::PreconditionAMG::AdditionalData settings;
  settings.higher_order_elements = wide_stencil;
  settings.aggregation_threshold = 0.02;
  if (data->rows.size() > 0)
    data->amg.initialize(data->matrix, settings);
  return {data->communicator, data->rows,
          [data = data](const double *in, double *out)
          {
            Epetra_Vector result = data->view(out);
            data->matrix.trilinos_matrix().Multiply(false, data->view(in), result);
          },
          [data = data](const double *in, double *out)
          {
            Epetra_Vector result = data->view(out);
            data->amg.trilinos_operator().ApplyInverse(data->view(in), result);
          }};
}
} // namespace tessera
