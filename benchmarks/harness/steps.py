"""Measures 100 time steps with five wells on SPE10, against MODFLOW 6 and BoomerAMG."""

import csv
import json
import shutil
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from . import five_spot
from .cases import OUTPUT, Case
from .growth import Report
from .launch import BenchmarkError, Layout, launch, progress
from .markdown import number, table, verdict
from .programs import HUGE_PAGES, Peers, System, Tessera

STEPS = 100
MODFLOW_TARGET, BOOMERAMG_TARGET = 0.33, 0.5
SECONDS_ALLOWED = 1200
# MODFLOW's whole run takes too long to wait for. It gets this many times Tessera's.
PATIENCE = 4
# The relative difference of the wells' rates and pressures that counts as the same result.
AGREEMENT = 1e-5
MODFLOW_SOLVER = [
    "INNER_MAXIMUM 2000",
    "INNER_DVCLOSE 1e-4",
    "INNER_RCLOSE 1e9",
    "LINEAR_ACCELERATION CG",
    "RELAXATION_FACTOR 0.97",
]
# The second starts each step from the earlier ones, as Tessera does.
GUESSES: dict[str, list[str]] = {
    "BoomerAMG": [],
    "BoomerAMG with Fischer's guess": [
        "-ksp_guess_type", "fischer", "-ksp_guess_fischer_model", "1,20"
    ],
}

History = list[dict[str, float]]


def read_history(path: Path) -> History:
    with path.open() as file:
        return [{name: float(text) for name, text in row.items()} for row in csv.DictReader(file)]


def run_modflow(folder: Path, seconds: int) -> float:
    """Returns the time that it took, or was given."""
    start = time.perf_counter()
    try:
        launch([*HUGE_PAGES, "env", f"--chdir={folder}", "mf6"], seconds=seconds)
    except BenchmarkError:
        if time.perf_counter() - start < seconds:
            raise
    return time.perf_counter() - start


def modflow_row(folder: Path, own_seconds: float, own: History) -> list[str]:
    seconds = run_modflow(folder, round(PATIENCE * own_seconds))
    heads, rates = read_history(folder / "heads"), read_history(folder / "rates")
    ratios = [
        value / step[entry]
        for step, head, rate in zip(own, heads, rates)
        for entry, value in [("I head", head["I"])]
        + [(f"{name} rate", rate[name]) for name in five_spot.PRODUCERS]
    ]
    if (difference := max((abs(ratio - 1) for ratio in ratios), default=1.0)) > AGREEMENT:
        raise BenchmarkError(f"MODFLOW's wells differ from Tessera's by {difference:.1e}.")
    ratio = own_seconds / seconds
    bound = "under " if len(heads) < STEPS else ""
    name = f"MODFLOW 6, whole run: {len(heads)} steps, wells equal to {difference:.0e}"
    result = f"{bound}{number(ratio)}; {MODFLOW_TARGET} is {verdict(ratio <= MODFLOW_TARGET)}"
    return [name, f"{seconds:.0f}", "", result]


def time_steps(tessera: Tessera, case: Case) -> Report:
    """Each program runs once, on one core. The case gives BoomerAMG's settings."""
    peers, conductivities = Peers(OUTPUT), five_spot.conductivities()
    with tempfile.TemporaryDirectory(dir=OUTPUT) as name:
        folder = Path(name)
        command = [str(tessera.program), str(five_spot.write_tessera(folder, STEPS))]
        progress("Tessera")
        launch(command + tessera.options, seconds=SECONDS_ALLOWED)
        seconds = json.loads((folder / "output/summary.json").read_text())["runs"][0]["seconds"]
        history = read_history(folder / "output/history.csv")
        solver = seconds["setup"] + seconds["solve"]
        iterations = sum(step["iterations"] for step in history)
        rows = [
            ["Tessera, whole run", f"{seconds['total']:.0f}", "", ""],
            ["Tessera, set-up and solves", f"{solver:.0f}", f"{iterations:.0f}", ""],
        ]

        system = System(folder / "system")
        five_spot.write_petsc(system.path, STEPS, conductivities)
        for title, guess in GUESSES.items():
            progress(title)
            options = [*case.peers[0].options, "-steps", str(STEPS), *guess]
            sample = peers.measure(replace(case.peers[0], options=options), system, Layout())
            ratio = solver / sample.seconds
            result = f"{number(ratio)}; {BOOMERAMG_TARGET} is {verdict(ratio <= BOOMERAMG_TARGET)}"
            rows.append([title, f"{sample.seconds:.0f}", str(sample.iterations), result])

        if shutil.which("mf6"):
            progress("MODFLOW 6")
            five_spot.write_modflow(folder, STEPS, conductivities, MODFLOW_SOLVER)
            rows.append(modflow_row(folder, seconds["total"], history))
        else:
            rows.append(["MODFLOW 6: skipped, since `mf6` is not on the PATH", "", "", ""])
    header = ["program", "seconds", "iterations", "Tessera's time over it"]
    data = {row[0]: dict(zip(header[1:], row[1:])) for row in rows}
    return [f"## {STEPS} steps with five wells on SPE10", table(header, rows)], dict(data)
