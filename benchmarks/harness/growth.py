"""How Tessera's costs grow with the unknowns, and with the ranks."""

from dataclasses import asdict, replace
from functools import partial
from typing import Any

from .cases import TOLERANCE, Case
from .comparison import TESSERA, record
from .launch import BenchmarkError, Layout
from .markdown import number, table, verdict
from .programs import Tessera
from .samples import Series

# Cells along a side, or the mesh_scale of a Gmsh mesh. The first mesh needs at least 0.1 GB, which
# is more than a processor's cache holds. The second has about ten times its unknowns.
SCALING_SIZES: dict[str, tuple[float, float]] = {
    "rt-2d": (512, 1620), "rt-3d": (50, 108), "sipg1-2d": (256, 808), "sipg2-3d": (20, 44),
    "rt-tetrahedra": (1.0, 0.46), "sipg1-tetrahedra": (1.0, 0.46),
    "rt-forest": (32, 72), "sipg1-forest": (32, 72),
}
TIME_TARGET, MEMORY_TARGET = 13, 11

# The side of the square or cube of cells that each rank adds to the mesh.
BLOCK_CELLS = {"rt-2d": 256, "rt-3d": 24, "sipg1-2d": 128, "sipg2-3d": 12}
DEFAULT_RANK_CASES = ["rt-2d", "rt-3d"]

Report = tuple[list[str], dict[str, Any]]


def measure_in_turn(
    tessera: Tessera, runs: list[tuple[Case, Layout, dict[str, str]]], repeats: int
) -> list[Series]:
    series = [Series(TESSERA, layout) for _, layout, _ in runs]
    for _ in range(repeats):
        for one, (case, layout, entries) in zip(series, runs):
            label = f"{case.name}, size {entries.get('Mesh/Cells', case.mesh_scale)}"
            record(one, partial(tessera.measure, case, layout, entries), label)
            if one.failure or one.residual > TOLERANCE:
                raise BenchmarkError(f"Tessera did not solve {label}.")
    return series


def scaling(tessera: Tessera, cases: list[Case], repeats: int) -> Report:
    rows, data = [], {}
    for case in cases:
        runs = [
            (replace(case, mesh_scale=size), Layout(), {}) if case.geometry
            else (case, Layout(), {"Mesh/Cells": str(size)})
            for size in SCALING_SIZES[case.name]
        ]
        small, large = measure_in_turn(tessera, runs, repeats)
        growth = large.samples[0].unknowns / small.samples[0].unknowns
        time = 10 / growth * large.seconds / small.seconds
        memory = 10 / growth * large.memory_mb / small.memory_mb
        rows.append(
            [
                case.name,
                f"{small.samples[0].unknowns:,} to {large.samples[0].unknowns:,}",
                f"{small.iterations:g} to {large.iterations:g}",
                f"{small.seconds:.3f} to {large.seconds:.3f}",
                f"{number(time)} {verdict(time <= TIME_TARGET)}",
                f"{small.memory_mb:.0f} to {large.memory_mb:.0f}",
                f"{number(memory)} {verdict(memory <= MEMORY_TARGET)}",
            ]
        )
        series = [asdict(small), asdict(large)]
        data[case.name] = {"time_ratio": time, "memory_ratio": memory, "series": series}
    header = ["case", "unknowns", "iterations", "set-up plus solve (s)"]
    header += [f"ratio (target {TIME_TARGET})", "memory (MB)", f"ratio (target {MEMORY_TARGET})"]
    note = "One core. The ratios are scaled to exactly ten times the unknowns."
    return ["## Ten times the unknowns", note, table(header, rows)], data


def block_grid(ranks: int, dimension: int) -> list[int]:
    """Arranges a block for each rank in a box that is close to a cube."""
    factors, divisor = [], 2
    while ranks > 1:
        while ranks % divisor == 0:
            factors.append(divisor)
            ranks //= divisor
        divisor += 1
    grid = [1] * dimension
    for factor in reversed(factors):
        grid[grid.index(min(grid))] *= factor
    return grid


def mesh_of_blocks(case: Case, ranks: int) -> dict[str, str]:
    grid = block_grid(ranks, case.dimension)
    return {
        "Mesh/Cells": ", ".join(str(BLOCK_CELLS[case.name] * blocks) for blocks in grid),
        "Mesh/Size": ", ".join(map(str, grid)),
    }


def weak_scaling(tessera: Tessera, cases: list[Case], ranks: list[int]) -> Report:
    rows, data = [], {}
    for case in cases:
        runs = [(case, Layout(ranks=count), mesh_of_blocks(case, count)) for count in ranks]
        series = measure_in_turn(tessera, runs, repeats=1)
        for count, one in zip(ranks, series):
            run = one.samples[0]
            counts = [count, run.unknowns, run.levels, run.iterations, run.rank_memory_mb]
            counts.append(run.rank_messages)
            rows.append([case.name, *(f"{value:,.0f}" for value in counts)])
        data[case.name] = [asdict(one) for one in series]
    header = ["case", "ranks", "unknowns", "levels", "iterations", "memory (MB)", "messages"]
    note = (
        "Memory and messages are the largest of any rank. The ranks share the machine's cores, so "
        "their times mean nothing."
    )
    return ["## Fixed work for each rank", note, table(header, rows)], data
