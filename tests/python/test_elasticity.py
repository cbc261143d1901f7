"""tessera.BDDC on elasticity in 3D, where it finds the rigid-body motions and tries a cycle."""

import numpy as np
import problems
import pytest
from scipy.sparse.linalg import LinearOperator, cg
from scipy.spatial import Delaunay
from test_bddc import assert_solves

import tessera

N = 20
CELL = problems.elastic_cell(3)


def cube(is_fixed):
    """The cells' unknowns, where is_fixed(x, y, z, component) gives the prescribed ones."""
    fixed = np.broadcast_to(is_fixed(*np.ogrid[: N + 1, : N + 1, : N + 1, :3]), (N + 1,) * 3 + (3,))
    numbers = np.where(fixed, -1, np.cumsum(~fixed).reshape(fixed.shape) - 1)
    return np.lib.stride_tricks.sliding_window_view(numbers, (2, 2, 2, 3)).reshape(N**3, 24)


def clamped(x, y, z, component):
    return x == 0


def on_rollers(x, y, z, component):
    return (x == 0) & (component == 0) | (y == 0) & (component == 1) | (z == 0) & (component == 2)


def solve(dofs, stiffness=1.0, cell=CELL, threads=1):
    """Whether the cycle was taken, and the iterations to a known solution."""
    stiffness = np.broadcast_to(stiffness, (N, N, N)).reshape(-1, 1)
    M = tessera.BDDC(stiffness[:, :, None] * cell, dofs, threads=threads)

    def multiply(x):
        forces = stiffness * (np.append(x, 0)[dofs] @ cell)
        return np.bincount(dofs.ravel() + 1, forces.ravel())[1:]

    n = M.shape[0]
    exact = np.random.default_rng(1).random(n) + 1e3 * np.sin(np.arange(n) / n)
    load, steps = multiply(exact), []
    A = LinearOperator(M.shape, multiply)
    x, info = cg(A, load, M=M, tol=1e-10, atol=0, maxiter=100, callback=steps.append)
    assert info == 0 and (x - exact) @ multiply(x - exact) < 1e-13 * (exact @ load)
    return M.n_subdomains <= threads, len(steps)


def hinged_cells(n_pairs):
    """Pairs of stiff cells that touch in a vertex or in an edge."""
    stiffness = np.ones((N, N, N))
    for pair, corner in enumerate(2 + 5 * np.argwhere(np.ones((4, 4, 4)))[:n_pairs]):
        stiffness[tuple(corner)] = stiffness[tuple(corner + [1, 1, pair % 2])] = 1e6
    return stiffness


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("support", [clamped, on_rollers])
def test_a_uniform_body_takes_the_cycle(support, threads):
    takes_cycle, iterations = solve(cube(support), threads=threads)
    assert takes_cycle and iterations <= 25


def test_the_numbering_and_the_unit_do_not_matter():
    random, dofs = np.random.default_rng(0), cube(clamped)
    numbers = np.append(random.permutation(dofs.max() + 1), -1)
    places = random.permutation(24)
    shuffled = random.permutation(numbers[dofs[:, places]])
    takes_cycle, iterations = solve(shuffled, 1e-100, CELL[np.ix_(places, places)])
    assert takes_cycle and iterations <= 30


def test_a_few_hinges_cost_few_iterations():
    takes_cycle, iterations = solve(cube(clamped), hinged_cells(12))
    assert takes_cycle and iterations <= 30


@pytest.mark.parametrize(
    "changes",
    [
        {"stiffness": hinged_cells(64)},
        {"cell": CELL + 1e-5 * np.eye(24)},
        {"dofs": cube(lambda x, y, z, component: x == N // 2)},
        {"dofs": cube(lambda x, y, z, component: x < 0)},
    ],
    ids=["many hinges", "a mass term", "two bodies", "no support"],
)
def test_what_takes_bddc(changes):
    takes_cycle, iterations = solve(**{"dofs": cube(clamped), **changes})
    assert not takes_cycle and iterations <= 25


def test_bddc_on_tetrahedra_has_a_small_coarse_problem():
    """Their subdomains are ragged, and have many edges and vertices for their size."""
    random = np.random.default_rng(0)
    points = np.argwhere(np.ones((15, 15, 15))) + random.uniform(-0.3, 0.3, (15**3, 3))
    cells = Delaunay(points).simplices
    edges = points[cells[:, 1:]] - points[cells[:, :1]]
    gradients = np.linalg.inv(edges).transpose(0, 2, 1)
    gradients = np.concatenate([-gradients.sum(1, keepdims=True), gradients], 1)
    products = np.einsum("cia,cjb->ciajb", gradients, gradients)
    laplace = np.einsum("cikjk,ab->ciajb", products, np.eye(3))
    matrices = (1.5 * products + products.transpose(0, 1, 4, 3, 2) + laplace).reshape(-1, 12, 12)
    matrices *= abs(np.linalg.det(edges))[:, None, None]
    # The first layer of points is clamped.
    dofs = (3 * (cells[:, :, None] - 15**2) + np.arange(3)).reshape(-1, 12)
    M = tessera.BDDC(matrices, dofs)
    assert M.coarse_sizes[0] < M.shape[0] / 8
    assert_solves(problems.summed(matrices, dofs), M)
