/* Solves A x = b by PETSc's conjugate gradients, with Tessera as a PCSHELL. */
#include <petscksp.h>
#include <tessera/tessera.h>

static PetscErrorCode apply(PC pc, Vec in, Vec out)
{
  TesseraBddc *bddc;
  double *z;
  PetscCall(PCShellGetContext(pc, &bddc));
  PetscCall(VecCopy(in, out));
  PetscCall(VecGetArray(out, &z));
  PetscCheck(!tessera_apply(bddc, 1, z, z), PETSC_COMM_SELF, 1, "%s", tessera_message(bddc));
  return VecRestoreArray(out, &z);
}

/* A is the sum of all ranks' cell matrices, which are m x m. */
PetscErrorCode solve(Mat A, Vec b, Vec x, int n_cells, int m, int64_t *dofs, double *matrices)
{
  TesseraBddc *bddc;
  PetscInt n_rows;
  PetscCall(VecGetLocalSize(b, &n_rows));
  tessera_create(PETSC_COMM_WORLD, &bddc);
  tessera_add_cells(bddc, n_cells, m, dofs, matrices);
  PetscCheck(!tessera_set_up(bddc, n_rows), PETSC_COMM_WORLD, 1, "%s", tessera_message(bddc));

  KSP ksp;
  PC pc;
  PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
  PetscCall(KSPSetOperators(ksp, A, A));
  PetscCall(KSPSetType(ksp, KSPCG));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetContext(pc, bddc));
  PetscCall(PCShellSetApply(pc, apply));
  PetscCall(KSPSetFromOptions(ksp));
  PetscCall(KSPSolve(ksp, b, x));
  tessera_destroy(bddc);
  return KSPDestroy(&ksp);
}
