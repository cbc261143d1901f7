"""Measures the Python module: BDDC against PyAMG, and a Monte Carlo loop against its own solver."""

import json
import os
from pathlib import Path
from typing import Any

from .cases import BENCHMARKS
from .growth import Report
from .launch import BenchmarkError, launch, progress
from .library import median
from .markdown import number, table, verdict
from .programs import HUGE_PAGES

# The arguments of python/measure.py, and the target.
CASES = {
    "five points, 1000 x 1000": ("finite_differences 2 1000", 0.5),
    "seven points, 80^3": ("finite_differences 3 80", 0.5),
    "Laplace, Q1, 700 x 700": ("laplace 2 700", 0.5),
    "Laplace, Q1, 64^3": ("laplace 3 64", 0.5),
    "elasticity, Q1, 200 x 200": ("elasticity 2 200", 0.2),
    "elasticity, Q1, 26^3": ("elasticity 3 26", 0.2),
}
SAMPLES, LOOP_TARGET = 1000, 1.2
SECONDS_ALLOWED = 1200


def run_script(tessera: Path, python: str, name: str, arguments: list[str]) -> Any:
    script = str(BENCHMARKS / "python" / name)
    command = [*HUGE_PAGES, f"PYTHONPATH={tessera.parent / 'python'}", python, "-B", script]
    return json.loads(launch([*command, *arguments], seconds=SECONDS_ALLOWED))


def against_pyamg(tessera: Path, repeats: int) -> Report:
    if not (python := os.environ.get("PYAMG_PYTHON")):
        raise BenchmarkError("This mode needs $PYAMG_PYTHON, an interpreter that has PyAMG.")
    rows, data = [], {}
    for case, (problem, target) in CASES.items():
        progress(case)
        found = data[case] = run_script(
            tessera, python, "measure.py", [*problem.split(), str(repeats)]
        )
        costs = {solver: median(runs) for solver, runs in found["costs"].items()}
        own = {solver: costs.pop(solver) for solver in list(costs) if solver.startswith("tessera")}
        setting, peer = min(costs.items(), key=lambda pair: pair[1]["seconds"])
        for solver, cost in own.items():
            if cost["residual"] > 3 * max(1e-8, peer["residual"]):
                raise BenchmarkError(f"Tessera left a residual of {cost['residual']} on {case}.")
            ratio = cost["seconds"] / peer["seconds"]
            rows.append(
                [case, f"{found['unknowns']:,}", solver.removeprefix("tessera, ")]
                + [f"{one['seconds']:.2f} s, {one['iterations']:g}" for one in (cost, peer)]
                + [setting, number(ratio), f"{target}: {verdict(ratio <= target)}"]
            )
    header = ["case", "unknowns", "from", "Tessera, iterations", "PyAMG", "its solver", "ratio"]
    return [table([*header, "target"], rows)], dict(data)


def monte_carlo(tessera: Path) -> Report:
    rows, data = [], {}
    for method in "raviart-thomas", "two-point", "sipg":
        progress(method)
        cost = data[method] = run_script(
            tessera, "/usr/bin/python3", "loop.py", [method, str(SAMPLES)]
        )
        solver = cost["setup"] + cost["solve"]
        ratio = cost["calls"] / solver
        rows.append(
            [method, *(f"{time:.1f}" for time in (cost["calls"], solver, cost["assembly"]))]
            + [f"{number(ratio)}; {LOOP_TARGET} is {verdict(ratio <= LOOP_TARGET)}"]
            + [f"{cost['growth_mb']:.1f} MB"]
        )
    header = ["method", "seconds in all", "set-up and solve", "assembly", "ratio", "memory added"]
    return [f"## {SAMPLES} random fields of 128 x 128", table(header, rows)], dict(data)
