"""tessera.BDDC, and through it the C interface, against direct solves."""

import signal
import sys
import threading
import time

import numpy as np
import problems
import pytest
import scipy.sparse as sparse
from scipy.sparse.linalg import LinearOperator, cg, spsolve

import tessera


def rough(dimension, n, seed=0, decades=6):
    matrices, dofs = problems.laplace(dimension, n).cells
    scales = 10 ** (decades * np.random.default_rng(seed).random(len(dofs)))
    return matrices * scales[:, None, None], dofs


def assert_solves(A, M, most_iterations=30, is_singular=False):
    exact = np.random.default_rng(1).random(A.shape[0])
    steps = []
    x, info = cg(A, A @ exact, M=M, tol=1e-13, atol=0, maxiter=200, callback=steps.append)
    error = x - exact
    # The constant has no energy, but rounding in the product would give it some.
    error -= error.mean() if is_singular else 0
    assert info == 0 and len(steps) <= most_iterations
    assert error @ (A @ error) < 1e-18 * (exact @ (A @ exact))


def condition_number(A, M):
    values = np.linalg.eigvals(M @ A.toarray()).real
    assert values.min() > 1 - 1e-6
    return values.max()


def subdomains_of(matrices, dofs, parts):
    for part in np.unique(parts):
        own, local = np.unique(dofs[parts == part], return_inverse=True)
        yield problems.summed(matrices[parts == part], local.reshape(-1, dofs.shape[1])), own


def random_graph(random, n):
    """Dominant, with entries of both signs, lone rows, and parts that are not connected."""
    weights = sparse.random(n, n, random.uniform(0.5, 3) / n, random_state=random)
    weights.data = 10 ** (5 * weights.data) * random.choice([-1, -1, 1], weights.nnz)
    weights = sparse.triu(weights, 1) + sparse.triu(weights, 1).T
    return (weights + sparse.diags(abs(weights).sum(1).A1 + random.random(n))).tocsr()


def test_is_a_symmetric_operator_with_the_promised_spectrum():
    cells = rough(2, 32)
    A, M = problems.summed(*cells), tessera.BDDC(*cells, cells_per_subdomain=64)
    assert isinstance(M, LinearOperator) and M.shape == A.shape
    assert M.n_subdomains == 16 and M.coarse_sizes[0] >= 9 and M.nbytes > 0
    dense = M @ np.eye(A.shape[0])
    assert np.allclose(dense, dense.T, rtol=0, atol=1e-9 * dense.max())
    assert np.allclose(M.H @ np.ones(A.shape[0]), dense.sum(1))
    assert condition_number(A, M) < 8
    stricter = tessera.BDDC(*cells, cells_per_subdomain=64, adaptive_threshold=1.2)
    assert condition_number(A, stricter) < 2


@pytest.mark.parametrize("threads", [1, 2])
def test_exact_option_inverts_the_matrix(threads):
    cells = rough(2, 96)
    A = problems.summed(*cells)
    exact = np.random.default_rng(2).random((A.shape[0], 7))
    options = {"exact": True, "threads": threads}
    for M in tessera.BDDC(*cells, **options), tessera.BDDC.from_matrix(A, **options):
        assert M.n_subdomains > 4
        assert np.allclose(M @ (A @ exact), exact, rtol=0, atol=1e-8)
    with pytest.raises(ValueError, match="no levels to choose"):
        tessera.BDDC(*cells, exact=True, levels=3)


def test_large_elasticity_in_2d_is_factored_unless_bddc_is_asked_for():
    problem = problems.elasticity(2, 110)
    assert_solves(problem.matrix, tessera.BDDC(*problem.cells, threads=1), 2)
    parts = np.arange(110**2) // 1100
    for M in (
        tessera.BDDC(*problem.cells, aggregates=False),
        tessera.BDDC.from_subdomains(subdomains_of(*problem.cells, parts)),
    ):
        assert M.coarse_sizes[0] < 1000
        assert_solves(problem.matrix, M)


def test_a_large_matrix_with_one_negative_eigenvalue_is_refused():
    """The lowest eigenvalues of Laplace's matrix are 2 and 5 times (pi / n)^2."""
    matrices, dofs = problems.laplace(2, 160).cells
    with pytest.raises(ValueError, match="semidefinite"):
        tessera.BDDC(matrices - 3 * (np.pi / 160) ** 2 * np.eye(4) / 4, dofs)


@pytest.mark.parametrize("dimension, n, decades", [(2, 160, 0), (2, 160, 6), (3, 14, 6)])
@pytest.mark.parametrize("threads", [1, 2])
def test_cells_and_their_sum(dimension, n, decades, threads):
    cells = rough(dimension, n, decades=decades)
    A = problems.summed(*cells)
    for M in tessera.BDDC(*cells, threads=threads), tessera.BDDC.from_matrix(A, threads=threads):
        assert (M.n_subdomains <= threads) == (dimension == 2)
        assert_solves(A, M, 40)


def test_a_cycle_whose_coarse_matrix_is_formed_in_batches():
    A = problems.finite_differences(2, 420).matrix
    M = tessera.BDDC.from_matrix(A, threads=1)
    assert M.n_subdomains == 1 and M.coarse_sizes[0] > 2**14
    assert_solves(A, M, 20)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_cycle_is_the_identity_on_rows_that_no_cell_has(threads):
    matrices, dofs = problems.laplace(2, 150).cells
    dofs = np.where(dofs < 0, -1, 2 * dofs)
    A = problems.summed(matrices, dofs)
    A += sparse.diags(np.arange(A.shape[0]) % 2.0)
    M = tessera.BDDC(matrices, dofs, size=A.shape[0], threads=threads)
    load = np.arange(A.shape[0]) % 2.0
    assert M.n_subdomains <= threads and np.array_equal(M @ load, load)
    assert_solves(A, M, 20)


def test_elasticity():
    problem = problems.elasticity(2, 60)
    M = tessera.BDDC(*problem.cells)
    load = np.ones(M.shape[0])
    x, info = cg(problem.matrix, load, M=M, tol=1e-7, atol=0, maxiter=25)
    assert info == 0 and np.allclose(x, spsolve(problem.matrix, load), rtol=1e-5)


@pytest.mark.parametrize("seed", range(20))
def test_random_subdomains(seed):
    """They are ragged and may be in pieces."""
    random = np.random.default_rng(seed)
    n = random.integers(3, 20)
    cells = rough(2, n, seed)
    parts = (np.arange(n * n) + random.integers(0, n, n * n)) // random.integers(1, 4 * n)
    M = tessera.BDDC.from_subdomains(subdomains_of(*cells, parts))
    assert_solves(problems.summed(*cells), M, 80)


@pytest.mark.parametrize("seed", range(20))
def test_random_dominant_matrices(seed):
    random = np.random.default_rng(seed)
    A = random_graph(random, random.integers(1, 1500))
    assert_solves(A, tessera.BDDC.from_matrix(A, cells_per_subdomain=random.choice([0, 50])), 80)


def test_cells_and_faces_of_dg():
    """The interior penalty method on a line. A face's matrix alone is indefinite."""
    dofs = np.arange(4000).reshape(-1, 2)
    cells = np.tile([[1.0, -1], [-1, 1]], (len(dofs), 1, 1))
    cells[0, 0, 0] = 2
    jump, slope = np.array([0, 1, -1, 0]), np.array([-1, 1, -1, 1]) / 2
    face = 4 * np.outer(jump, jump) - np.outer(jump, slope) - np.outer(slope, jump)
    faces, face_dofs = np.tile(face, (len(dofs) - 1, 1, 1)), np.hstack([dofs[:-1], dofs[1:]])
    M = tessera.BDDC([cells, faces], [dofs, face_dofs], cells_per_subdomain=50)
    assert_solves(problems.summed(cells, dofs) + problems.summed(faces, face_dofs), M)


def test_a_singular_matrix():
    A = problems.finite_differences(2, 60).matrix
    A -= sparse.diags(A.sum(1).A1)
    assert_solves(A, tessera.BDDC.from_matrix(A), is_singular=True)


def test_rows_that_no_cell_has_are_the_identity():
    M = tessera.BDDC([[[2, -1], [-1, 2]]], [[3, 1]], size=5)
    assert np.allclose(M @ [1, 3, 1, 3, 7], [1, 3, 1, 3, 7])
    assert np.allclose(M @ [0, 3, 0, 0, 0], [0, 2, 0, 1, 0])


def test_any_order_and_type():
    matrices, dofs = problems.laplace(2, 8).cells
    matrices = np.round(6 * matrices)
    A, load = problems.summed(matrices, dofs), np.arange(49)
    twice = sparse.coo_matrix((np.tile(A.data, 2) / 2, np.tile(A.nonzero(), 2)))
    for M in (
        tessera.BDDC(np.asfortranarray(matrices, ">i2"), np.asfortranarray(dofs, np.int8)),
        tessera.BDDC(matrices.astype(np.float32)[::-1], dofs[::-1].tolist()),
        tessera.BDDC.from_matrix(twice),
        tessera.BDDC.from_matrix(A.toarray()),
        tessera.BDDC.from_matrix(A[::-1, ::-1][::-1, ::-1].astype(int)),
    ):
        assert np.allclose(A @ (M @ load), load)
    assert load.tolist() == list(range(49))


def changed(array, index, value):
    array = np.array(array, dtype=np.result_type(np.asarray(array), value))
    array[index] = value
    return array


CELLS, DOFS = problems.laplace(2, 6).cells
MATRIX = problems.summed(CELLS, DOFS).toarray()
ROWS = np.arange(25)
BDDC = tessera.BDDC
WRONG = {
    "shapes": lambda: BDDC(CELLS, DOFS[1:]),
    r"have \(36, 16\)": lambda: BDDC(CELLS.reshape(36, 16), DOFS),
    "real numbers": lambda: BDDC(CELLS + 1j, DOFS),
    "whole numbers": lambda: BDDC(CELLS, DOFS + 0.0),
    "cell 7 has an entry that is NaN": lambda: BDDC(changed(CELLS, (7, 1, 1), np.nan), DOFS),
    "cell 8 has an entry that is NaN": lambda: BDDC(changed(CELLS, (8, 0, 1), np.inf), DOFS),
    "cell 9 has an entry that is NaN": lambda: BDDC(
        np.ma.array(CELLS, mask=changed(0 * CELLS, 9, 1)), DOFS
    ),
    "cell 7 is not symmetric": lambda: BDDC(changed(CELLS, (7, 0, 1), 5), DOFS),
    "index 24, but the matrix has 20": lambda: BDDC(CELLS, DOFS, size=20),
    "index 2000000000 is out of range": lambda: BDDC(CELLS, changed(DOFS, (7, 0), 2 * 10**9)),
    "which is out of range": lambda: BDDC(CELLS, DOFS.astype(np.uint64)),
    "size must be": lambda: BDDC(CELLS, DOFS, size=-1),
    "no rows": lambda: BDDC(CELLS[:0], DOFS[:0]),
    "semidefinite": lambda: BDDC(CELLS - 0.3 * np.eye(4), DOFS),
    "not positive on the diagonal of row 0": lambda: BDDC(-CELLS, DOFS),
    'no option "treshold"': lambda: BDDC(CELLS, DOFS, treshold=2),
    "adaptive_threshold takes": lambda: BDDC(CELLS, DOFS, adaptive_threshold=np.nan),
    "mpi4py": lambda: BDDC(CELLS, DOFS, comm=3),
    "subdomain 1 must have": lambda: BDDC.from_subdomains([(MATRIX, ROWS), (MATRIX, ROWS[1:])]),
    "Subdomain 0: .* not symmetric": lambda: BDDC.from_subdomains([(np.tril(MATRIX), ROWS)]),
    "subdomain has the index 24": lambda: BDDC.from_subdomains([(MATRIX, ROWS)], size=24),
    "positive semidefinite": lambda: BDDC.from_subdomains([(MATRIX - 2 * np.eye(25), ROWS)]),
    "square": lambda: BDDC.from_matrix(MATRIX[1:]),
    r"entry \(3, 4\) is NaN": lambda: BDDC.from_matrix(changed(MATRIX, (3, 4), np.nan)),
    "not symmetric in row 3": lambda: BDDC.from_matrix(changed(MATRIX, (3, 4), 0)),
    "not diagonally dominant in row 6": lambda: BDDC.from_matrix(MATRIX - np.eye(25) / 2),
    "column index values": lambda: BDDC.from_matrix(
        sparse.csr_matrix(([1.0], [7], [0, 1]), shape=(1, 1))
    ),
    "dimension mismatch": lambda: BDDC(CELLS, DOFS) @ ROWS[1:],
    "vector must hold real": lambda: BDDC(CELLS, DOFS) @ (1j * ROWS),
}


@pytest.mark.parametrize("message", WRONG)
def test_wrong_input(message):
    with pytest.raises(ValueError, match=message):
        WRONG[message]()
    assert np.allclose(BDDC(CELLS, DOFS) @ (MATRIX @ ROWS), ROWS)


def test_other_threads_run_during_the_set_up():
    worker = threading.Thread(target=tessera.BDDC, args=rough(3, 30))
    # Now this thread runs only where the worker gives up the interpreter's lock by itself.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    worker.start()
    names = set()
    while frame := sys._current_frames().get(worker.ident):
        names.add(frame.f_code.co_name)
        time.sleep(0.001)
    sys.setswitchinterval(interval)
    assert "<lambda>" in names


def test_a_signal_stops_the_set_up():
    def interrupt(_, frame):
        if frame.f_code.co_name == "<lambda>" and frame.f_locals["self"].n_subdomains == 0:
            raise KeyboardInterrupt
        signal.setitimer(signal.ITIMER_REAL, 0.01)

    signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, 0.01)
    try:
        with pytest.raises(KeyboardInterrupt):
            tessera.BDDC(*rough(3, 40), aggregates=False)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    test_rows_that_no_cell_has_are_the_identity()


def test_needs_neither_mpi_nor_deal_ii(python):
    program = """
import mpi4py; mpi4py.rc.initialize = False
from mpi4py import MPI
import tessera
print(tessera.BDDC.from_matrix([[4]]) @ [1], MPI.Is_initialized())
print("deal" in open("/proc/self/maps").read())
"""
    assert python("-c", program).split() == ["[0.25]", "False", "False"]


def test_three_ranks(python, root):
    assert python(root / "tests/python/on_ranks.py", ranks=3).strip() == "passed"
