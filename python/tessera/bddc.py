"""The BDDC preconditioner as a SciPy operator."""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Optional

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike
from scipy.sparse.linalg import LinearOperator

from . import _solver
from ._arrays import Indices, Reals, indices, reals

# SciPy and mpi4py have no types that all their versions share.
Matrix = Any
Communicator = Any


class BDDC(LinearOperator):  # type: ignore[misc]
    """Adaptive multilevel BDDC for a symmetric positive semidefinite sum of cell matrices.

    Pass it as M to scipy.sparse.linalg.cg(). `M @ X` treats the columns of X together, which is
    faster than one by one.

    Args:
        cell_matrices: An array of the shape (cells, m, m). For cells of several sizes, or for the
            cells and the faces of a DG method, this and the next are lists of such arrays.
        cell_dofs: The global index of each row of those, in the shape (cells, m). A negative index
            is a fixed unknown, whose row and column are left out.
        size: The number of rows, which by default ends with the largest index. The preconditioner
            is the identity on a row that no cell has.
        comm: An mpi4py communicator, on whose ranks all calls are then collective. Each rank gives
            its own cells, and as `size` the number of rows that it owns. Those are one range, in
            the order of the ranks, and the operator acts on that part of a vector.
        options: Any of adaptive_threshold=4, near which the condition number stays;
            cells_per_subdomain, levels and threads, which are chosen if they are 0;
            aggregates=True, which lets a large problem get a cycle over aggregates or an exact
            factor where that is faster than BDDC; and exact=False, which always factors the whole
            matrix and pays for many loads in 2D.

    Raises:
        ValueError: A shape, an index or an entry is wrong, or the matrix is indefinite.
    """

    def __init__(
        self,
        cell_matrices: ArrayLike,
        cell_dofs: ArrayLike,
        *,
        size: Optional[int] = None,
        comm: Optional[Communicator] = None,
        **options: float,
    ) -> None:
        with self._preparing(comm, options):
            all_dofs = []
            for given_matrices, given_dofs in _blocks(cell_matrices, cell_dofs):
                matrices = reals(given_matrices, "cell_matrices")
                dofs = indices(given_dofs, "cell_dofs")
                if dofs.ndim != 2 or matrices.shape != (*dofs.shape, dofs.shape[1]):
                    raise ValueError(
                        "cell_matrices and cell_dofs must have the shapes (cells, m, m) and "
                        f"(cells, m), but have {matrices.shape} and {dofs.shape}."
                    )
                self._handle.add_cells(dofs.shape[0], dofs.shape[1], dofs, matrices)
                all_dofs.append(dofs)
            n_rows = _count_rows(all_dofs, size, comm)
        self._set_up(n_rows, lambda: self._handle.set_up(n_rows))

    @classmethod
    def from_subdomains(
        cls,
        subdomains: Iterable[tuple[Matrix, ArrayLike]],
        *,
        size: Optional[int] = None,
        comm: Optional[Communicator] = None,
        **options: float,
    ) -> "BDDC":
        """BDDC on the caller's own subdomains.

        Each is a pair: the sum of its cells' matrices, sparse or dense, and the global index of
        each row of that sum. The other arguments are those of BDDC().
        """
        self = cls.__new__(cls)
        with self._preparing(comm, options):
            all_dofs = []
            for number, (matrix, given_dofs) in enumerate(subdomains):
                name = f"subdomain {number}"
                dofs = indices(given_dofs, f"The index array of {name}")
                shape, rows = _compressed_rows(matrix, f"The matrix of {name}")
                if shape != dofs.shape * 2:
                    raise ValueError(
                        f"The matrix and the indices of {name} must have the shapes (n, n) and "
                        f"(n,), but have {shape} and {dofs.shape}."
                    )
                self._handle.add_subdomain(dofs, *rows)
                all_dofs.append(dofs)
            n_rows = _count_rows(all_dofs, size, comm)
        self._set_up(n_rows, lambda: self._handle.set_up(n_rows))
        return self

    @classmethod
    def from_matrix(
        cls, matrix: Matrix, *, comm: Optional[Communicator] = None, **options: float
    ) -> "BDDC":
        """BDDC for an assembled symmetric matrix that is diagonally dominant.

        That means that each diagonal entry is at least the sum of the absolute values of the others
        in its row, as with finite volumes and graph Laplacians. With `comm`, each rank gives its
        own rows, with all columns. The options are those of BDDC().
        """
        self = cls.__new__(cls)
        with self._preparing(comm, options):
            shape, rows = _compressed_rows(matrix, "The matrix")
        with _together(comm):
            n_rows = shape[0] if comm is None else comm.allreduce(shape[0])
            if n_rows != shape[1]:
                raise ValueError(f"The matrix must be square, but is {n_rows} x {shape[1]}.")
        self._set_up(shape[0], lambda: self._handle.set_up_from_rows(*rows))
        return self

    @property
    def n_subdomains(self) -> int:
        """The subdomains of all ranks."""
        return self._handle.n_subdomains()

    @property
    def coarse_sizes(self) -> list[int]:
        """The number of unknowns on each coarse level."""
        return self._handle.coarse_sizes()

    @property
    def nbytes(self) -> int:
        """The memory that this rank's part holds."""
        with self._lock:
            return self._handle.memory()

    @contextmanager
    def _preparing(self, comm: Optional[Communicator], options: dict[str, float]) -> Iterator[None]:
        if comm is not None and not hasattr(comm, "py2f"):
            raise ValueError("comm must be an mpi4py communicator.")
        self._handle = _solver.Handle(None if comm is None else comm.py2f())
        # The compiled part serves one call at a time, and does not hold the interpreter's lock.
        self._lock = threading.Lock()
        with _together(comm):
            for name, value in options.items():
                self._handle.set_option(name, float(value))
            yield

    def _set_up(self, n_rows: int, build: Callable[[], None]) -> None:
        build()
        super().__init__(np.dtype(np.float64), (n_rows, n_rows))

    def _matmat(self, vectors: ArrayLike) -> Reals:
        result = np.array(reals(vectors, "A vector", "F"), order="F")
        with self._lock:
            self._handle.apply(result.shape[1], result)
        return result

    def _matvec(self, vector: ArrayLike) -> Reals:
        return self._matmat(np.reshape(vector, (self.shape[0], 1)))

    def _adjoint(self) -> "BDDC":
        return self


@contextmanager
def _together(comm: Optional[Communicator]) -> Iterator[None]:
    """Raises an error of one rank on all, which would otherwise wait for that one."""
    try:
        yield
    except Exception as error:
        if comm is not None:
            comm.allgather(f"On rank {comm.rank}: {error}")
        raise
    for message in [] if comm is None else comm.allgather(None):
        if message is not None:
            raise ValueError(message)


def _blocks(matrices: Any, dofs: Any) -> Iterable[tuple[ArrayLike, ArrayLike]]:
    """The pairs of arrays, of which there is one for each size of cell."""
    if not (isinstance(dofs, (list, tuple)) and dofs and np.ndim(dofs[0]) == 2):
        return [(matrices, dofs)]
    if len(matrices) != len(dofs):
        raise ValueError("cell_matrices must list as many arrays as cell_dofs.")
    return zip(matrices, dofs)


def _count_rows(all_dofs: list[Indices], size: Optional[int], comm: Optional[Communicator]) -> int:
    if size is not None:
        if not isinstance(size, (int, np.integer)) or not 0 <= size < 2**31:
            raise ValueError(f"size must be a whole number from 0 to 2^31 - 1, and not {size!r}.")
        return int(size)
    if comm is not None and comm.size > 1:
        raise ValueError("On several ranks, size must give the number of rows that this rank owns.")
    largest = max((int(dofs.max(initial=-1)) for dofs in all_dofs), default=-1)
    if largest >= sum(dofs.size for dofs in all_dofs):
        raise ValueError(
            f"The index {largest} is out of range, since there are not that many indices in all. "
            "If the matrix has so many rows, give their number as size."
        )
    return largest + 1


def _compressed_rows(
    matrix: Matrix, name: str
) -> tuple[tuple[int, int], tuple[Indices, Indices, Reals]]:
    """The shape, and the row starts, the increasing columns and the values."""
    if not scipy.sparse.issparse(matrix):
        matrix = reals(matrix, name)
    if matrix.ndim != 2:
        raise ValueError(f"{name} must have two axes, but has the shape {matrix.shape}.")
    rows = scipy.sparse.csr_matrix(matrix)
    rows.check_format()
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    arrays = indices(rows.indptr, name), indices(rows.indices, name), reals(rows.data, name)
    return rows.shape, arrays
