#pragma once

#include "tessera/api/engine.h"

#include <deal.II/lac/petsc_matrix_base.h>
#include <deal.II/lac/petsc_precondition.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <algorithm>

/// Not for users: it may change in any release.
namespace tessera::internal
{
#ifdef DEAL_II_WITH_TRILINOS
/// An Engine as Trilinos's own solvers and TrilinosWrappers::linear_operator() want it.
class AsTrilinos : public dealii::TrilinosWrappers::PreconditionBase, private Epetra_Operator
{
public:
  explicit AsTrilinos(const Engine &engine) : engine(engine)
  {
    preconditioner = Teuchos::rcp<Epetra_Operator>(this, false);
  }

  void follow(const dealii::TrilinosWrappers::SparseMatrix &matrix)
  {
    vector_distributor = std::make_shared<Epetra_Map>(matrix.trilinos_matrix().RangeMap());
    communicator = Epetra_MpiComm(matrix.get_mpi_communicator());
  }

private:
  int ApplyInverse(const Epetra_MultiVector &in, Epetra_MultiVector &out) const override
  {
    vectors.resize(in.NumVectors());
    for (int v = 0; v < in.NumVectors(); ++v)
      vectors[v].assign(in[v], in[v] + in.MyLength());
    engine.apply(vectors, std::vector<std::size_t>(out.NumVectors(), out.MyLength()));
    for (int v = 0; v < in.NumVectors(); ++v)
      std::copy(vectors[v].begin(), vectors[v].end(), out[v]);
    return 0;
  }

  int Apply(const Epetra_MultiVector &in, Epetra_MultiVector &out) const override
  {
    return ApplyInverse(in, out);
  }

  int SetUseTranspose(bool /*use*/) override { return 0; }
  bool UseTranspose() const override { return false; }
  bool HasNormInf() const override { return false; }
  double NormInf() const override { return 0; }
  const char *Label() const override { return "tessera::PreconditionBDDC"; }
  const Epetra_Comm &Comm() const override { return communicator; }
  const Epetra_Map &OperatorDomainMap() const override { return *vector_distributor; }
  const Epetra_Map &OperatorRangeMap() const override { return *vector_distributor; }

  const Engine &engine;
  mutable std::vector<std::vector<double>> vectors;
};
#endif

#ifdef DEAL_II_WITH_PETSC
/// An Engine as PETSc's own solvers want it.
class AsPetsc : public dealii::PETScWrappers::PreconditionBase
{
public:
  AsPetsc(const Engine &engine, Mat handle) : engine(engine)
  {
    matrix = handle;
    create_pc();
    AssertThrow(PCSetType(pc, PCSHELL) == 0 && PCShellSetContext(pc, this) == 0 &&
                    PCShellSetApply(pc, apply) == 0,
                dealii::ExcMessage("PETSc cannot make a shell preconditioner."));
  }

private:
  /// No exception may pass through PETSc, which is C.
  static PetscErrorCode apply(PC shell, Vec in, Vec out)
  try
  {
    AsPetsc *self = nullptr;
    PetscInt size = 0;
    const PetscScalar *given = nullptr;
    if (PCShellGetContext(shell, &self) != 0 || VecGetLocalSize(in, &size) != 0 ||
        VecGetArrayRead(in, &given) != 0)
      return PETSC_ERR_LIB;
    self->values.assign(given, given + size);
    PetscScalar *result = nullptr;
    if (VecRestoreArrayRead(in, &given) != 0)
      return PETSC_ERR_LIB;
    self->engine.apply(self->values, size);
    if (VecGetArray(out, &result) != 0)
      return PETSC_ERR_LIB;
    std::copy(self->values.begin(), self->values.end(), result);
    return VecRestoreArray(out, &result);
  }
  catch (const std::exception &error)
  {
    return PetscError(PETSC_COMM_SELF, __LINE__, "PreconditionBDDC", __FILE__, PETSC_ERR_LIB,
                      PETSC_ERROR_INITIAL, "%s", error.what());
  }

  const Engine &engine;
  std::vector<double> values;
};
#endif
} // namespace tessera::internal
