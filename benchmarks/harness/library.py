"""Measures PreconditionBDDC against ML and hypre's AMS, on systems that deal.II assembles."""

import json
import statistics
from dataclasses import dataclass
from pathlib import Path

from .cases import BENCHMARKS, OUTPUT
from .growth import Report
from .launch import BenchmarkError, launch, progress
from .markdown import number, table, verdict
from .programs import HUGE_PAGES

Cost = dict[str, float]

# The smoother, its sweeps, the threshold of aggregation and the size of the coarsest level.
ML = [["ml", "Chebyshev", sweeps, "1e-4", "300"] for sweeps in "123"]
ML_FOR_LOCKING = [["ml", "Chebyshev", sweeps, "0.02", "2000"] for sweeps in "23"]
# Any threshold slows ML here.
ML_FOR_CONTRAST = [["ml", "Chebyshev", sweeps, "0", "2000"] for sweeps in "23"]
AMS = [["ams", "-pc_hypre_ams_cycle_type", cycle] for cycle in ("1", "7", "13")]


@dataclass(frozen=True)
class LibraryCase:
    name: str
    # The arguments of library/main.cc before the solver.
    problem: str
    peers: list[list[str]]
    target: float | None


CASES = [
    LibraryCase("q1-2d", "2 laplace cubes 448 1 1 0", ML, 1.3),
    LibraryCase("q1-3d", "3 laplace cubes 44 1 1 0", ML, 1.3),
    LibraryCase("q1-3d-distorted", "3 laplace distorted 44 1 1 0", ML, 1.3),
    LibraryCase("p1-split-cubes", "3 laplace simplices 31 1 1 0", ML, 1.3),
    LibraryCase("p1-gmsh", "3 laplace cube.msh 0 1 1 0", ML, 1.3),
    LibraryCase("elasticity", "3 elasticity cubes 24 1 1 0.3", ML, 1.3),
    LibraryCase("elasticity-contrast", "3 elasticity cubes 24 1 1e6 0.3", ML_FOR_CONTRAST, 0.25),
    LibraryCase("q2-incompressible", "3 elasticity cubes 12 2 1 0.499", ML_FOR_LOCKING, 0.25),
    LibraryCase("p1-incompressible", "3 elasticity cube.msh 0 1 1 0.499", ML_FOR_LOCKING, None),
    LibraryCase("curl-curl", "3 curl cubes 24 1 1 0", AMS, None),
]


def build(tessera: Path) -> Path:
    """Builds the benchmark against the library beside the program `tessera`."""
    progress("Building the library's benchmark")
    prefix, directory = OUTPUT / "prefix", OUTPUT / "library-build"
    launch(["cmake", "--install", str(tessera.parent), "--prefix", str(prefix)])
    options = ["-G", "Ninja", "-DCMAKE_BUILD_TYPE=Release", f"-DCMAKE_PREFIX_PATH={prefix}"]
    launch(["cmake", "-S", str(BENCHMARKS / "library"), "-B", str(directory), *options])
    launch(["cmake", "--build", str(directory)])
    geometry = BENCHMARKS / "cases" / "cube.geo"
    launch(["gmsh", "-3", str(geometry), "-format", "msh2", "-o", str(directory / "cube.msh")])
    return directory / "library_benchmark"


def measure(program: Path, case: LibraryCase, solver: list[str]) -> Cost:
    words = [str(program.parent / w) if w.endswith(".msh") else w for w in case.problem.split()]
    cost: Cost = json.loads(launch([*HUGE_PAGES, str(program), *words, *solver]).splitlines()[-1])
    cost["seconds"] = cost["setup"] + cost["solve"]
    progress(f"{case.name}, {' '.join(solver)}: {cost['seconds']:.2f} s")
    return cost


def median(costs: list[Cost]) -> Cost:
    return {key: statistics.median(cost[key] for cost in costs) for key in costs[0]}


def library(tessera: Path, repeats: int) -> Report:
    program = build(tessera)
    rows, data = [], {}
    for case in CASES:
        solvers = [["tessera"], *case.peers]
        turns = [[measure(program, case, solver) for solver in solvers] for _ in range(repeats)]
        own, *others = (median(list(costs)) for costs in zip(*turns))
        peer, setting = min(zip(others, case.peers), key=lambda pair: pair[0]["seconds"])
        if own["residual"] > 3 * max(1e-8, peer["residual"]):
            raise BenchmarkError(f"Tessera left a residual of {own['residual']} on {case.name}.")
        ratio = own["seconds"] / peer["seconds"]
        target = f"{case.target}: {verdict(ratio <= case.target)}" if case.target else ""
        costs = [f"{cost['seconds']:.2f} s, {cost['iterations']:g}" for cost in (own, peer)]
        size = f"{own['unknowns']:,.0f}"
        rows.append([case.name, size, *costs, " ".join(setting), number(ratio), target])
        data[case.name] = {"tessera": own, "peer": peer, "setting": setting, "ratio": ratio}
    header = ["case", "unknowns", "Tessera, iterations", "peer", "its setting", "ratio", "target"]
    return [table(header, rows)], dict(data)
