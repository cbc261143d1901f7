"""tessera.BDDC with a communicator, and tessera.solve() on each rank by itself."""

import conftest  # noqa: F401
import numpy as np
import problems
import pytest
from mpi4py import MPI
from scipy.sparse.linalg import LinearOperator
from test_bddc import assert_solves, rough, subdomains_of

import tessera

comm = MPI.COMM_WORLD


def own_rows(A):
    """The first rank owns none."""
    cuts = [0, *np.linspace(0, A.shape[0], comm.size).astype(int)]
    return slice(cuts[comm.rank], cuts[comm.rank + 1])


def gathered(A, M):
    return LinearOperator(
        A.shape, lambda x: np.concatenate(comm.allgather(M @ x[own_rows(A)])), dtype=float
    )


for n, decades in (40, 6), (160, 0):
    matrices, dofs = rough(2, n, decades=decades)
    A = problems.summed(matrices, dofs)
    own = np.array_split(np.arange(n * n), comm.size)[comm.rank]
    rows, cells = A[own_rows(A)], (matrices[own], dofs[own])
    options = {"size": rows.shape[0], "comm": comm}
    for M in (
        tessera.BDDC(*cells, **options),
        tessera.BDDC.from_subdomains(subdomains_of(*cells, own // (4 * n)), **options),
        tessera.BDDC.from_matrix(rows, comm=comm),
    ):
        assert_solves(A, gathered(A, M), 45)

# A cycle does not depend on which ranks own the rows.
order = np.random.default_rng(3).permutation(A.shape[0])
shuffled = np.where(dofs < 0, -1, order[dofs])
A = problems.summed(matrices, shuffled)
M = tessera.BDDC(matrices[own], shuffled[own], **options)
assert M.n_subdomains == comm.size
assert_solves(A, gathered(A, M), 20)

# Elasticity, where the second rank has no cells and the first has them in two places.
problem = problems.elasticity(3, 21)
slabs = np.arange(21**3) * 3 // 21**3
own = np.array([0, comm.size - 1, 0])[slabs] == comm.rank
A = problem.matrix
elastic_cells = [array[own] for array in problem.cells]
M = tessera.BDDC(*elastic_cells, size=A[own_rows(A)].shape[0], comm=comm)
assert M.n_subdomains == 2
assert_solves(A, gathered(A, M), 45)

# What is wrong on one rank is raised on all.
is_last = comm.rank == comm.size - 1
with pytest.raises(ValueError, match="shapes"):
    tessera.BDDC(cells[0][is_last:], cells[1], **options)
with pytest.raises(ValueError, match="NaN"):
    tessera.BDDC(cells[0] * (np.nan if is_last else 1), cells[1], **options)
with pytest.raises(ValueError, match="not symmetric"):
    tessera.BDDC.from_matrix(rows * (2 if is_last else 1), comm=comm)
with pytest.raises(ValueError, match="size"):
    tessera.BDDC(*cells, comm=comm)

assert np.allclose(tessera.upscale(np.full((4, 4), 1 + comm.rank)), (1 + comm.rank) * np.eye(2))
comm.barrier()
if comm.rank == 0:
    print("passed")
