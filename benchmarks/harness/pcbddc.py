"""Compares BDDC with PETSc's PCBDDC on the same subdomains, constraints and scaling.

PCBDDC takes one subdomain on each rank, so its ranks share the cores. Tessera solves the same
folder on as many ranks, and also as its users would: with one rank on each core.
"""

import json
import math
import statistics
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .cases import OUTPUT, TOLERANCE
from .growth import Report
from .launch import BenchmarkError, Layout, available_cores, launch, progress
from .markdown import number, table, verdict
from .programs import Peers, Tessera

TIME_TARGET, CONDITION_TARGET = 1 / 3, 0.01
SCALINGS = {
    "multiplicity": "",
    "stiffness": "-pc_is_use_stiffness_scaling",
    "deluxe": "-pc_bddc_use_deluxe_scaling",
}
# Without its graph, PCBDDC keeps whole the classes whose unknowns are not neighbours.
COMMON_OPTIONS = "-pc_type bddc -pc_bddc_use_local_mat_graph 0 -pc_bddc_use_faces"
# A face element has no vertices, so only this makes a floating subdomain's matrix definite.
CHANGE_OF_BASIS = "-pc_bddc_use_change_of_basis -pc_bddc_use_change_on_faces"
# The solvers for the subdomains. The fastest counts. PETSc's own takes up to 15 times as long.
LOCAL_SOLVERS = {
    "CHOLMOD": ["pc_factor_mat_solver_type cholmod"],
    "CHOLMOD with AMD": ["pc_factor_mat_solver_type cholmod", "mat_cholmod_nmethods 2"],
    "MUMPS": ["pc_factor_mat_solver_type mumps"],
}


@dataclass(frozen=True)
class Problem:
    method: str
    boxes: tuple[int, ...]
    width: int
    scaling: str
    contrast: int = 1

    def __str__(self) -> str:
        boxes = " x ".join(map(str, self.boxes))
        contrast = f", contrast {self.contrast:g}" if self.contrast > 1 else ""
        return f"{self.method}, {boxes} boxes of width {self.width}, {self.scaling}{contrast}"

    def entries(self) -> dict[str, Any]:
        return {
            "Dimension": len(self.boxes),
            "Mesh/Cells": self.boxes[0] * self.width,
            "Problem/Source term": f"exp(x) * sin(9 * y + 5 * {'xyz'[len(self.boxes) - 1]})",
            "Problem/Coefficient/Source": "checkerboard",
            "Problem/Coefficient/Values": f"1, {self.contrast}",
            "Discretization/Method": self.method,
            "Decomposition/Subdomains": ", ".join(map(str, self.boxes)),
            "Solver/Tolerance": TOLERANCE,
            "Solver/Stopping criterion": "full",
            "Solver/BDDC/Scaling": self.scaling,
            "Solver/BDDC/Constraints": "vertices, edges, faces",
            "Solver/BDDC/Levels": 2,
            "Output/Format": "none",
        }


PROBLEMS = [
    Problem("continuous", (2, 1), 256, "stiffness"),
    Problem("raviart-thomas", (4, 4), 128, "multiplicity"),
    Problem("continuous", (4, 4), 128, "multiplicity", 10),
    Problem("continuous", (4, 4), 128, "deluxe"),
    Problem("raviart-thomas", (3, 3, 3), 12, "stiffness", 1000),
    Problem("continuous", (3, 3, 3), 8, "multiplicity"),
    Problem("continuous", (3, 3, 3), 16, "multiplicity"),
    Problem("continuous", (3, 3, 3), 16, "deluxe"),
]


def run_tessera(command: list[str], entries: dict[str, Any], directory: Path, ranks: int) -> Any:
    entries = {**entries, "Solver/Threads": 1, "Output/Directory": directory}
    options = [word for entry in entries.items() for word in ("--set", "%s=%s" % entry)]
    launch(command + options, Layout(ranks=ranks))
    return json.loads((directory / "summary.json").read_text())["runs"][0]


def median_seconds(costs: list[Any]) -> float:
    return float(statistics.median(cost["setup"] + cost["solve"] for cost in costs))


def peer_options(problem: Problem, folder: Path, solver: str) -> list[str]:
    options = f"{COMMON_OPTIONS} {SCALINGS[problem.scaling]}"
    if problem.method == "raviart-thomas":
        options += f" {CHANGE_OF_BASIS}"
    # With deluxe scaling, MUMPS would otherwise take the place of the subdomains' solver.
    if problem.scaling == "deluxe" and solver != "MUMPS":
        options += " -sub_schurs_mat_solver_type petsc"
    for prefix in "dirichlet", "neumann":
        for option in ["pc_type cholesky", *LOCAL_SOLVERS[solver]]:
            options += f" -pc_bddc_{prefix}_{option}"
    return ["-folder", str(folder), *options.split()]


def measure(problem: Problem, tessera: Tessera, peers: Peers, repeats: int) -> dict[str, Any]:
    ranks = math.prod(problem.boxes)
    with tempfile.TemporaryDirectory(dir=OUTPUT) as name:
        folder, empty = Path(name, "export"), Path(name, "empty.prm")
        empty.touch()
        export = {"Output/Export subdomains": "true", "Solver/Spectrum": "converged"}
        command = [str(tessera.program), str(empty)]
        first = run_tessera(command, {**problem.entries(), **export}, folder, 1)

        trials = {}
        for solver in LOCAL_SOLVERS:
            try:
                trials[solver] = peers.run(peer_options(problem, folder, solver), Layout(ranks))
            except BenchmarkError as error:
                progress(f"PCBDDC fails with {solver}: {str(error)[-200:]}")
        trials = {key: cost for key, cost in trials.items() if cost["residual"] < 10 * TOLERANCE}
        if not trials:
            raise BenchmarkError(f"PCBDDC cannot solve {problem}.")
        solver = min(trials, key=lambda name: median_seconds([trials[name]]))
        options = peer_options(problem, folder, solver)
        theirs = peers.run([*options, "-condition"], Layout(ranks))

        command = [str(tessera.program), "solve", str(folder)]
        costs: dict[str, list[Any]] = {"PCBDDC": [], "same ranks": [], "few ranks": []}
        for _ in range(repeats):
            costs["PCBDDC"].append(peers.run(options, Layout(ranks)))
            for key, count in ("same ranks", ranks), ("few ranks", len(available_cores())):
                run = run_tessera(command, {}, Path(name, "solved"), min(count, ranks))
                costs[key].append(run["seconds"])
    return {
        "unknowns": first["dofs"],
        "condition": [first["condition_number"], theirs["condition"]],
        "iterations": [first["iterations"], theirs["iterations"]],
        "local solver": solver,
        **{key: median_seconds(values) for key, values in costs.items()},
    }


def row_of(title: str, result: dict[str, Any]) -> list[str]:
    own, theirs = result["condition"]
    ratios = [result[key] / result["PCBDDC"] for key in ("same ranks", "few ranks")]
    return [
        title,
        f"{result['unknowns']:,}",
        f"{own:.4f}, {theirs:.4f}; {verdict(abs(own / theirs - 1) <= CONDITION_TARGET)}",
        ", ".join(map(str, result["iterations"])),
        f"{number(result['PCBDDC'])} with {result['local solver']}",
        *(f"{number(ratio)}; {verdict(ratio <= TIME_TARGET)}" for ratio in ratios),
    ]


def against_pcbddc(tessera: Tessera, repeats: int) -> Report:
    peers = Peers(OUTPUT)
    results = {}
    for problem in PROBLEMS:
        progress(str(problem))
        results[str(problem)] = measure(problem, tessera, peers, repeats)
    header = ["case", "unknowns", "condition: Tessera, PCBDDC", "iterations", "PCBDDC's seconds"]
    header += ["Tessera's time over it: on its ranks", "on one rank for each core"]
    rows = [row_of(title, result) for title, result in results.items()]
    return ["## BDDC and PETSc's PCBDDC", table(header, rows)], results
