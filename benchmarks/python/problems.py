"""Model problems on the unit square and cube, with fixed values on the whole boundary."""

from dataclasses import dataclass
from functools import reduce
from typing import Any, Optional

import numpy as np
import scipy.sparse

Array = Any


@dataclass
class Problem:
    matrix: Any
    # The cell matrices and their indices, unless the matrix has no cells.
    cells: Optional[tuple[Array, Array]] = None
    # The rigid-body modes, for elasticity.
    modes: Optional[Array] = None


def finite_differences(dimension: int, n: int) -> Problem:
    line = scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(n, n))
    return Problem(reduce(scipy.sparse.kronsum, [line] * dimension).tocsr())


def gradient_products(dimension: int) -> Array:
    """[a, b, i, j] is the integral of d_a phi_i d_b phi_j for Q1 on the unit cube."""
    mass = np.array([[2, 1], [1, 2]]) / 6
    mixed = np.array([[-1, -1], [1, 1]]) / 2
    factors = [[mass, mixed.T], [mixed, np.array([[1, -1], [-1, 1]])]]
    axes = range(dimension)
    return np.array(
        [[reduce(np.kron, [factors[d == a][d == b] for d in axes]) for b in axes] for a in axes]
    )


def free_vertices(dimension: int, n: int) -> tuple[Array, Array]:
    """For each cell the numbers of its vertices, which are -1 on the boundary; and their places."""
    inner = np.arange((n - 1) ** dimension).reshape((n - 1,) * dimension)
    numbers = np.pad(inner, 1, constant_values=-1)
    windows = np.lib.stride_tricks.sliding_window_view(numbers, (2,) * dimension)
    return windows.reshape(n**dimension, -1), (np.argwhere(inner >= 0) + 1) / n


def summed(matrices: Array, dofs: Array) -> Any:
    rows, columns = np.broadcast_arrays(dofs[:, :, None], dofs[:, None, :])
    free = (rows >= 0) & (columns >= 0) & (np.abs(matrices) > 1e-14)
    places = rows[free].astype(np.int32), columns[free].astype(np.int32)
    return scipy.sparse.csr_matrix((matrices[free], places))


def laplace(dimension: int, n: int) -> Problem:
    dofs, _ = free_vertices(dimension, n)
    matrices = np.tile(np.trace(gradient_products(dimension)), (len(dofs), 1, 1))
    return Problem(summed(matrices, dofs), (matrices, dofs))


def elastic_cell(dimension: int) -> Array:
    """The matrix of Q1 on the unit cube, with a Poisson ratio of 0.3."""
    products, lame = gradient_products(dimension), 1.5
    cell = lame * products.transpose(2, 0, 3, 1) + products.transpose(2, 1, 3, 0)
    cell += np.einsum("ij,ab->iajb", np.trace(products), np.eye(dimension))
    return cell.reshape(dimension * 2**dimension, -1)


def elasticity(dimension: int, n: int) -> Problem:
    """Balls at random places are 1e6 times as stiff as the rest."""
    vertices, points = free_vertices(dimension, n)
    dofs = (dimension * vertices[:, :, None] + np.arange(dimension)).reshape(len(vertices), -1)

    centres = (np.argwhere(np.ones((n,) * dimension)) + 0.5) / n
    stiffness = np.ones(len(centres))
    for ball in np.random.default_rng(1).random((30, dimension)):
        stiffness[np.linalg.norm(centres - ball, axis=1) < (0.05 if dimension == 2 else 0.1)] = 1e6
    matrices = stiffness[:, None, None] * elastic_cell(dimension)

    units = np.eye(dimension)
    modes = [np.tile(unit, (len(points), 1)) for unit in units]
    for a, b in zip(*np.triu_indices(dimension, 1)):
        modes.append(np.outer(points[:, a], units[b]) - np.outer(points[:, b], units[a]))
    return Problem(summed(matrices, dofs), (matrices, dofs), np.reshape(modes, (len(modes), -1)).T)
