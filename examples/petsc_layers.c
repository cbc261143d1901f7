/* Runs petsc_shell.c on a net of springs, whose columns differ in stiffness by 1e6. The left side
 * is fixed and the right side is pulled, so the right side moves as for springs in series. */
#include <petscksp.h>

PetscErrorCode solve(Mat A, Vec b, Vec x, int n_cells, int m, int64_t *dofs, double *matrices);

/* The net has N x N free nodes. */
enum
{
  N = 100
};

static double stiffness(int column)
{
  return column % 7 < 3 ? 1 : 1e6;
}

int main(int argc, char **argv)
{
  Mat A;
  Vec x, b;
  PetscInt first, end;
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, N * N, N * N, 5, NULL, 4,
                         NULL, &A));
  PetscCall(MatGetOwnershipRange(A, &first, &end));
  PetscCall(MatCreateVecs(A, &x, &b));

  /* A node has a spring to its left and one below it. In both libraries the index -1 is fixed. */
  static int64_t dofs[2 * N * N][2];
  static double matrices[2 * N * N][4];
  int n_cells = 0;
  for (PetscInt node = first; node < end; ++node)
  {
    const int column = node % N;
    const double k = stiffness(column), spring[] = {k, -k, -k, k};
    for (int is_below = 0; is_below < (node < N ? 1 : 2); ++is_below, ++n_cells)
    {
      const PetscInt ends[] = {is_below ? node - N : (column > 0 ? node - 1 : -1), node};
      PetscCall(MatSetValues(A, 2, ends, 2, ends, spring, ADD_VALUES));
      PetscCall(PetscArraycpy(matrices[n_cells], spring, 4));
      dofs[n_cells][0] = ends[0];
      dofs[n_cells][1] = ends[1];
    }
    PetscCall(VecSetValue(b, node, column == N - 1, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY));
  PetscCall(VecAssemblyBegin(b));
  PetscCall(VecAssemblyEnd(b));

  PetscCall(solve(A, b, x, n_cells, 2, dofs[0], matrices[0]));

  double exact = 0, largest;
  for (int column = 0; column < N; ++column)
    exact += 1 / stiffness(column);
  PetscCall(VecMax(x, NULL, &largest));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "The right side moves by %g of %g.\n", largest, exact));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&b));
  PetscCall(MatDestroy(&A));
  PetscCall(PetscFinalize());
  return fabs(largest / exact - 1) < 1e-5 ? 0 : 1;
}
