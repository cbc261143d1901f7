/* Tessera's C interface: adaptive multilevel BDDC for a symmetric positive semidefinite matrix.
 *
 *     TesseraBddc *bddc;
 *     tessera_create(MPI_COMM_WORLD, &bddc);
 *     tessera_add_cells(bddc, n_cells, n_cell_dofs, dofs, matrices);
 *     if (tessera_set_up(bddc, n_owned_rows) != TESSERA_OK)
 *       fprintf(stderr, "%s\n", tessera_message(bddc));
 *     tessera_apply(bddc, 1, residual, correction);
 *     tessera_destroy(bddc);
 *
 * Unknowns are numbered from 0 across all ranks. Each rank owns a range of them, in the order of
 * the ranks, as in PETSc. No function keeps a pointer that it is given, and none lets an exception
 * out. One handle serves one call at a time.
 */
#ifndef TESSERA_TESSERA_H
#define TESSERA_TESSERA_H

#include <mpi.h>

#include <stdint.h>

#ifdef __cplusplus
extern "C"
{
#endif

  typedef struct TesseraBddc TesseraBddc;

  /* A collective function returns the same status, with the same message, on all ranks. The handle
   * stays usable after any status. */
  typedef enum
  {
    TESSERA_OK = 0,
    /* A wrong argument, index or entry, or a call out of order. */
    TESSERA_BAD_INPUT = 1,
    /* The matrix, or that of a subdomain, has a negative eigenvalue. */
    TESSERA_INDEFINITE = 2,
    /* Anything else, such as a lack of memory. */
    TESSERA_FAILED = 3
  } TesseraStatus;

  /* A program that passes MPI_COMM_SELF need not call MPI_Init(). Any other communicator must
   * exist until the last set-up. */
  TesseraStatus tessera_create(MPI_Comm communicator, TesseraBddc **bddc);

  /* Collective. A null handle is allowed. */
  void tessera_destroy(TesseraBddc *bddc);

  /* Why the last call on this handle failed, or an empty string. It is valid until the next call.
   */
  const char *tessera_message(const TesseraBddc *bddc);

  /* Sets an option for the later set-ups. All ranks must set the same values.
   *
   *   adaptive_threshold   4  The condition number stays near it. With 0 no eigenproblems are
   *                           solved.
   *   cells_per_subdomain  0  For an assembled matrix it counts rows. 0 chooses the size.
   *   levels               0  0 adds levels until the last is small enough to factor.
   *   aggregates           1  Whether a large problem may get a cycle over aggregates or an exact
   *                           factor, where that is faster than BDDC.
   *   exact                0  Whether to factor the whole matrix, which pays for many loads in 2D.
   *   threads              0  0 takes all cores on a single rank, and one on several ranks.
   */
  TesseraStatus tessera_set_option(TesseraBddc *bddc, const char *name, double value);

  /* Records n_cells matrices of m x m entries, one after the other, with m indices each in dofs. A
   * negative index is a fixed unknown, whose row and column are left out. Call it again for cells
   * of another size. A failure also fails the next tessera_set_up(), so that all ranks learn of it.
   */
  TesseraStatus tessera_add_cells(TesseraBddc *bddc, int64_t n_cells, int64_t m,
                                  const int64_t *dofs, const double *matrices);

  /* In place of cells: records the n x n matrix of a subdomain, which is the sum of its cells. It
   * is given in compressed rows with both triangles, and dofs has the global index of each row.
   * Negative indices and failures are treated as in tessera_add_cells(). */
  TesseraStatus tessera_add_subdomain(TesseraBddc *bddc, int64_t n, const int64_t *dofs,
                                      const int64_t *row_starts, const int64_t *columns,
                                      const double *values);

  /* Collective. Builds the preconditioner for the sum of the recorded matrices, and forgets them,
   * also if it fails. This rank owns n_rows rows. The preconditioner is the identity on a row that
   * no matrix has. */
  TesseraStatus tessera_set_up(TesseraBddc *bddc, int64_t n_rows);

  /* Collective. Builds the preconditioner from this rank's rows of an assembled matrix, with both
   * triangles and with global column indices that increase along each row. Each diagonal entry must
   * be at least the sum of the absolute values of the others in its row. */
  TesseraStatus tessera_set_up_from_rows(TesseraBddc *bddc, int64_t n_rows,
                                         const int64_t *row_starts, const int64_t *columns,
                                         const double *values);

  /* Collective. Applies the preconditioner to n_vectors vectors, which lie one after the other and
   * have this rank's rows. The result may be the same array as the input. */
  TesseraStatus tessera_apply(TesseraBddc *bddc, int64_t n_vectors, const double *input,
                              double *result);

  /* The subdomains of all ranks, or 0 if nothing is set up. */
  int64_t tessera_n_subdomains(const TesseraBddc *bddc);

  /* The unknowns on a coarse level, counted from 0, or -1 if there is no such level. */
  int64_t tessera_coarse_size(const TesseraBddc *bddc, int64_t level);

  /* The bytes that this rank's part of the preconditioner holds. */
  int64_t tessera_memory(const TesseraBddc *bddc);

#ifdef __cplusplus
}
#endif

#endif
