"""SPE10 with five wells in time, written for Tessera, for MODFLOW 6 and for PETSc.

All three get the same two-point equations, in bar, metres and days. An injector in the middle has a
rate, and four producers in the corners have a pressure. Arrays are indexed [k, j, i].
"""

import math
from pathlib import Path
from typing import Any

import numpy

from .upscaling import CELLS, SPACING, corner_point_file, permeabilities

Array = Any

VISCOSITY, POROSITY, COMPRESSIBILITY = 0.3, 0.2, 6e-5
INITIAL, PRODUCING, RATE = 400.0, 275.0, 795.0
RADIUS, END = 0.0635, 2.0
# The flow in m^3/day through 1 m^2 of 1 mD, under 1 bar/m.
MOBILITY = 9.869232667e-16 * 1e5 * 86400 / (1e-3 * VISCOSITY)
NX, NY, NZ = CELLS
# Columns (i, j), counted from 0.
INJECTOR = NX // 2, NY // 2
PRODUCERS = {"P1": (0, 0), "P2": (NX - 1, 0), "P3": (NX - 1, NY - 1), "P4": (0, NY - 1)}


def conductivities() -> Array:
    return MOBILITY * numpy.array(permeabilities(), float).reshape(3, NZ, NY, NX)


def well_conductances(k: Array, column: tuple[int, int]) -> Array:
    """Peaceman's, for each layer. SPE10 has kx = ky."""
    equivalent = 0.14 * math.hypot(SPACING[0], SPACING[1])
    return 2 * math.pi * k[0, :, column[1], column[0]] * SPACING[2] / math.log(equivalent / RADIUS)


def write_tessera(folder: Path, steps: int) -> Path:
    wells = {"I": INJECTOR, **PRODUCERS}
    deck = ["RUNSPEC", "DIMENS", f"{NX} {NY} {NZ} /", "NOGRAV", "GRID"]
    deck += ["INCLUDE", f"'{corner_point_file()}' /", "PROPS", "PVTW", f"1 1 0 {VISCOSITY} 0 /"]
    deck += ["SCHEDULE", "WELSPECS", *(f"{n} G {i + 1} {j + 1} /" for n, (i, j) in wells.items())]
    deck += ["/", "COMPDAT", f"'*' 2* 1 {NZ} OPEN 2* {2 * RADIUS} /", "/"]
    deck += ["WCONINJE", f"I WATER OPEN RATE {RATE} /", "/"]
    deck += ["WCONPROD", f"'P*' OPEN BHP 5* {PRODUCING} /", "/"]
    (folder / "spe10.DATA").write_text("\n".join(deck) + "\n")
    sections: dict[str, dict[str, object]] = {
        "Mesh": {"Source": "reservoir", "File": "spe10.DATA"},
        "Problem": {"Wells": "deck", "Storage": COMPRESSIBILITY, "Initial value": INITIAL},
        "Time": {"End": END, "Steps": steps, "Scheme": "backward-euler"},
        "Discretization": {"Method": "two-point"},
        "Output": {"Format": "none", "Directory": folder / "output"},
    }
    text = ""
    for name, entries in sections.items():
        lines = "".join(f"  set {entry} = {value}\n" for entry, value in entries.items())
        text += f"subsection {name}\n{lines}end\n"
    (folder / "steps.prm").write_text(text)
    return folder / "steps.prm"


def write_modflow(folder: Path, steps: int, k: Array, solver: list[str]) -> None:
    """The producers are general-head cells, and the injector is a multi-aquifer well."""

    def write(name: str, **blocks: list[str]) -> None:
        titles = {word: word.replace("_", " ") for word in blocks}
        parts = [[f"BEGIN {titles[w]}", *rows, f"END {titles[w]}"] for w, rows in blocks.items()]
        (folder / name).write_text("".join(line + "\n" for part in parts for line in part))

    def constants(**values: float) -> list[str]:
        return [line for name, value in values.items() for line in (name, f"CONSTANT {value}")]

    models = ["GWF6 model.nam flow"]
    write("mfsim.nam", TIMING=["TDIS6 tdis"], MODELS=models, EXCHANGES=[],
          SOLUTIONGROUP_1=["IMS6 ims flow"])
    write("tdis", DIMENSIONS=["NPER 1"], PERIODDATA=[f"{END} {steps} 1"])
    # The problem is linear, so one outer iteration is enough.
    write("ims", NONLINEAR=["OUTER_DVCLOSE 1e9", "OUTER_MAXIMUM 10"], LINEAR=solver)
    packages = ["dis", "ic", "npf", "sto", "ghb", "maw"]
    write("model.nam", PACKAGES=[f"{name.upper()}6 {name}" for name in packages])
    bottoms = [f"CONSTANT {(NZ - 1 - layer) * SPACING[2]:.10g}" for layer in range(NZ)]
    sizes = constants(DELR=SPACING[0], DELC=SPACING[1], TOP=NZ * SPACING[2])
    write("dis", OPTIONS=["NOGRB"], DIMENSIONS=[f"NLAY {NZ}", f"NROW {NY}", f"NCOL {NX}"],
          GRIDDATA=[*sizes, "BOTM LAYERED", *bottoms])
    write("ic", GRIDDATA=constants(STRT=INITIAL))
    arrays = constants(ICELLTYPE=0)
    for name, values in ("K", k[0]), ("K33", k[2]):
        numpy.savetxt(folder / name, values.reshape(-1, NX), "%.12g")
        arrays += [name, f"OPEN/CLOSE {name}"]
    write("npf", GRIDDATA=arrays)
    write("sto", GRIDDATA=constants(ICONVERT=0, SS=POROSITY * COMPRESSIBILITY),
          PERIOD_1=["TRANSIENT"])
    cells = [
        f"{layer + 1} {j + 1} {i + 1} {PRODUCING} {conductance:.12g} {name}"
        for name, (i, j) in PRODUCERS.items()
        for layer, conductance in enumerate(well_conductances(k, (i, j)))
    ]
    write("ghb", OPTIONS=["BOUNDNAMES", "OBS6 FILEIN ghb.obs"],
          DIMENSIONS=[f"MAXBOUND {len(cells)}"], PERIOD_1=cells)
    write("ghb.obs", CONTINUOUS_FILEOUT_rates=[f"{name} GHB {name}" for name in PRODUCERS])
    links = [
        f"1 {layer + 1} {layer + 1} {INJECTOR[1] + 1} {INJECTOR[0] + 1} 99 0 {conductance:.12g} 1"
        for layer, conductance in enumerate(well_conductances(k, INJECTOR))
    ]
    write("maw", OPTIONS=["NO_WELL_STORAGE", "OBS6 FILEIN maw.obs"], DIMENSIONS=["NMAWWELLS 1"],
          PACKAGEDATA=[f"1 {RADIUS} 0 {INITIAL} SPECIFIED {NZ}"], CONNECTIONDATA=links,
          PERIOD_1=[f"1 RATE {RATE}"])
    write("maw.obs", CONTINUOUS_FILEOUT_heads=["I HEAD 1"])


def write_petsc(path: Path, steps: int, k: Array) -> None:
    """The matrix of a step, its load and its storage, for the rise above the initial pressure."""
    n = NX * NY * NZ
    numbers = numpy.arange(n).reshape(NZ, NY, NX)
    volume = math.prod(SPACING)
    # The injector's pressure is the last unknown.
    links = [(numbers[:, INJECTOR[1], INJECTOR[0]], numpy.full(NZ, n))]
    conductances = [well_conductances(k, INJECTOR)]
    for d in range(3):
        cells, values = (numpy.moveaxis(array, 2 - d, 0) for array in (numbers, k[d]))
        links.append((cells[:-1].ravel(), cells[1:].ravel()))
        harmonic = 2 / (1 / values[:-1] + 1 / values[1:])
        conductances.append(harmonic.ravel() * volume / SPACING[d] ** 2)
    first, second = (numpy.concatenate(ends) for ends in zip(*links))
    entries = numpy.concatenate(conductances)

    storage = numpy.append(numpy.full(n, POROSITY * COMPRESSIBILITY * volume * steps / END), 0)
    load = numpy.append(numpy.zeros(n), RATE)
    diagonal = storage + sum(numpy.bincount(ends, entries, n + 1) for ends in (first, second))
    for i, j in PRODUCERS.values():
        diagonal[numbers[:, j, i]] += well_conductances(k, (i, j))
        load[numbers[:, j, i]] += well_conductances(k, (i, j)) * (PRODUCING - INITIAL)

    rows = numpy.concatenate([first, second, numpy.arange(n + 1)])
    columns = numpy.concatenate([second, first, numpy.arange(n + 1)])
    order = numpy.lexsort((columns, rows))
    matrix_mark, vector_mark = 1211216, 1211214
    with path.open("wb") as file:
        for integers in [matrix_mark, n + 1, n + 1, rows.size], numpy.bincount(rows):
            file.write(numpy.array(integers, ">i4").tobytes())
        file.write(columns[order].astype(">i4").tobytes())
        file.write(numpy.concatenate([-entries, -entries, diagonal])[order].astype(">f8").tobytes())
        for vector in load, storage:
            file.write(numpy.array([vector_mark, n + 1], ">i4").tobytes())
            file.write(vector.astype(">f8").tobytes())
