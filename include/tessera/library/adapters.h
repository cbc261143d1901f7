#pragma once

#include "tessera/library/engine.h"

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
    for (int v = 0; v < in.NumVectors(); ++v)
    {
      std::vector<double> values(in[v], in[v] + in.MyLength());
      engine.apply(values, out.MyLength());
      std::copy(values.begin(), values.end(), out[v]);
    }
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
};
#endif

#ifdef DEAL_II_WITH_PETSC
/// An Engine as PETSc's own solvers want it.
class AsPetsc : public dealii::PETScWrappers::PreconditionBase
{
public:
  AsPetsc(const Engine &engine, Mat handle)
  {
    matrix = handle;
    create_pc();
    AssertThrow(PCSetType(pc, PCSHELL) == 0 &&
                    PCShellSetContext(pc, const_cast<Engine *>(&engine)) == 0 &&
                    PCShellSetApply(pc, apply) == 0,
                dealii::ExcMessage("PETSc cannot make a shell preconditioner."));
  }

private:
  static PetscErrorCode apply(PC shell, Vec in, Vec out)
  {
    const Engine *engine = nullptr;
    PetscInt size = 0;
    PetscScalar *entries = nullptr;
    if (PCShellGetContext(shell, &engine) != 0 || VecCopy(in, out) != 0 ||
        VecGetLocalSize(out, &size) != 0 || VecGetArray(out, &entries) != 0)
      return PETSC_ERR_LIB;
    std::vector<double> values(entries, entries + size);
    engine->apply(values, size);
    std::copy(values.begin(), values.end(), entries);
    return VecRestoreArray(out, &entries);
  }
};
#endif
} // namespace tessera::internal
