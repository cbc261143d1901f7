"""Prints as JSON what set-up and SciPy's conjugate gradients cost with each solver, in turn.

Usage: measure.py PROBLEM DIMENSION CELLS REPEATS
"""

import inspect
import json
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import problems
import pyamg
from scipy.sparse.linalg import cg

import tessera

TOLERANCE = 1e-8
# A peer runs once if it takes this many times as long as the fastest, and is stopped at the second.
SLOW, HOPELESS = 1.3, 1.6
FORWARD, BACKWARD = (("gauss_seidel", {"sweep": sweep}) for sweep in ("forward", "backward"))
ONE_SWEEP = {"presmoother": FORWARD, "postsmoother": BACKWARD}


class TooSlow(Exception):
    pass


def solvers(problem: problems.Problem, dimension: int) -> dict[str, Callable[[], Any]]:
    """What makes each preconditioner. PyAMG's storage in blocks is not counted."""
    matrix = problem.matrix if problem.modes is None else problem.matrix.tobsr((dimension,) * 2)

    def peer(solver: Callable[..., Any], **settings: Any) -> Callable[[], Any]:
        return lambda: solver(matrix, max_coarse=500, coarse_solver="splu", **settings)

    aggregation = partial(peer, pyamg.smoothed_aggregation_solver, B=problem.modes)
    found: dict[str, Callable[[], Any]] = {}
    if problem.cells:
        found["tessera, cells"] = partial(tessera.BDDC, *problem.cells)
    if problem.modes is None:
        found["tessera, matrix"] = lambda: tessera.BDDC.from_matrix(matrix)
        found["Ruge-Stuben, one sweep"] = peer(pyamg.ruge_stuben_solver, **ONE_SWEEP)
        found["Ruge-Stuben"] = peer(pyamg.ruge_stuben_solver)
        found["aggregation, one sweep, local weights"] = aggregation(
            smooth=("jacobi", {"weighting": "local"}), improve_candidates=None, **ONE_SWEEP
        )
    for theta in 0, 0.02, 0.08:
        strength = "symmetric", {"theta": theta}
        found[f"aggregation, threshold {theta}"] = aggregation(
            strength=strength, improve_candidates=None
        )
    found["aggregation, energy"] = aggregation(strength=strength, smooth="energy")
    found["root-node"] = peer(pyamg.rootnode_solver, B=problem.modes, strength="evolution")
    return found


def measure(matrix: Any, make: Callable[[], Any], allowed: float) -> dict[str, float]:
    load = np.random.default_rng(0).uniform(-1, 1, matrix.shape[0])
    relative = "rtol" if "rtol" in inspect.signature(cg).parameters else "tol"
    iterations = 0

    def count(_: object) -> None:
        nonlocal iterations
        iterations += 1
        if time.perf_counter() - start > allowed:
            raise TooSlow

    start = time.perf_counter()
    made = make()
    operator = made.aspreconditioner() if hasattr(made, "aspreconditioner") else made
    solution, _ = cg(matrix, load, M=operator, atol=0, callback=count, **{relative: TOLERANCE})
    seconds = time.perf_counter() - start
    residual = np.linalg.norm(load - matrix @ solution) / np.linalg.norm(load)
    return {"seconds": seconds, "iterations": iterations, "residual": float(residual)}


def main(name: str, dimension: int, n: int, repeats: int) -> None:
    problem = getattr(problems, name)(dimension, n)
    left = solvers(problem, dimension)
    costs: dict[str, list[dict[str, float]]] = {}
    fastest = np.inf
    for _ in range(repeats):
        for solver, make in list(left.items()):
            is_peer = not solver.startswith("tessera")
            if is_peer and solver in costs and costs[solver][0]["seconds"] > SLOW * fastest:
                continue
            try:
                cost = measure(problem.matrix, make, HOPELESS * fastest if is_peer else np.inf)
            except TooSlow:
                del left[solver]
                continue
            costs.setdefault(solver, []).append(cost)
            fastest = min(fastest, cost["seconds"]) if is_peer else fastest
    print(json.dumps({"unknowns": problem.matrix.shape[0], "costs": costs}))


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
