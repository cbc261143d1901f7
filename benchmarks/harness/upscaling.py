"""Measures `tessera upscale` on SPE10 as a corner-point file: the tensor against OPM's
upscale_perm, and a coarse model against one solve on the fine one."""

import gzip
import os
import statistics
import tempfile
import time
from pathlib import Path

from .cases import OUTPUT
from .growth import Report
from .launch import BenchmarkError, launch, progress
from .markdown import number, table, verdict
from .programs import HUGE_PAGES, Tessera

CELLS = 60, 220, 85
SPACING = 6.096, 3.048, 0.6096
TIME_TARGET = 0.12
SECONDS_ALLOWED = 1000
BLOCKS = "6,22,17"
FINE_CASE = """\
subsection Mesh
  set Source = reservoir
  set File = {model}
end
subsection Problem
  set Dirichlet = ymin: 1; ymax: 0
end
subsection Output
  set Format = none
  set Directory = {directory}
end
"""


def permeabilities() -> list[str]:
    """All kx, then all ky, then all kz."""
    source = Path(os.environ.get("TESSERA_DATA_DIR", ""), "spe10/spe_perm.dat.gz")
    if not source.is_file():
        raise BenchmarkError("This mode needs spe10/spe_perm.dat.gz in $TESSERA_DATA_DIR.")
    return gzip.decompress(source.read_bytes()).decode().split()


def corner_point_file() -> Path:
    path = OUTPUT / "meshes" / "spe10.grdecl"
    if path.is_file():
        return path
    (nx, ny, nz), (dx, dy, dz) = CELLS, SPACING
    lines = ["SPECGRID", f"{nx} {ny} {nz} 1 F /", "COORD"]
    for j in range(ny + 1):
        for i in range(nx + 1):
            foot = f"{i * dx:.10g} {j * dy:.10g}"
            lines.append(f"{foot} 0 {foot} {nz * dz:.10g}")
    lines += ["/", "ZCORN"]
    for k in range(2 * nz):
        lines += [f"{(k + 1) // 2 * dz:.10g} " * 8] * (nx * ny // 2)
    values, n = permeabilities(), nx * ny * nz
    lines += ["/", "PORO", f"{n}*0.2 /"]
    for d, axis in enumerate("XYZ"):
        rows = (" ".join(values[i : i + 6]) for i in range(d * n, (d + 1) * n, 6))
        lines += [f"PERM{axis}", *rows, "/"]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.with_suffix(".part").write_text("\n".join(lines) + "\n")
    return path.with_suffix(".part").rename(path)


def measure(command: list[str], model: Path) -> tuple[float, float, list[float]]:
    """The whole run's seconds and megabytes on one core, and the tensor's diagonal."""
    with tempfile.TemporaryDirectory() as name:
        cost, result = Path(name, "cost"), Path(name, "result")
        timer = ["/usr/bin/time", "--format=%e %M", f"--output={cost}"]
        launch([*timer, *command, "-output", str(result), str(model)], seconds=SECONDS_ALLOWED)
        seconds, kilobytes = map(float, cost.read_text().split())
        rows = [line.split() for line in result.read_text().splitlines() if line[:1] != "#"]
    return seconds, kilobytes / 1024, [float(row[i]) for i, row in enumerate(rows)]


def upscale(tessera: Tessera, repeats: int) -> Report:
    """upscale_perm takes minutes, so it runs once, after Tessera's first run."""
    model = corner_point_file()
    own = [str(tessera.program), "upscale", *tessera.options]
    runs: dict[str, list[tuple[float, float, list[float]]]] = {"tessera": [], "upscale_perm": []}
    for name in ["tessera", "upscale_perm"] + ["tessera"] * (repeats - 1):
        runs[name].append(measure(own if name == "tessera" else [*HUGE_PAGES, name], model))
        progress(f"{name}: {runs[name][-1][0]:.1f} s")
    data = {
        name: {
            "seconds": statistics.median(run[0] for run in found),
            "memory_mb": max(run[1] for run in found),
            **dict(zip(("kx", "ky", "kz"), found[0][2])),
        }
        for name, found in runs.items()
    }
    ratios = {key: value / data["upscale_perm"][key] for key, value in data["tessera"].items()}
    if any(abs(ratios[key] - 1) > 1e-4 for key in ("kx", "ky", "kz")):
        raise BenchmarkError(f"The tensors differ: {data}")
    rows = [[name, *(f"{value:g}" for value in figures.values())] for name, figures in data.items()]
    ratio, memory = ratios["seconds"], ratios["memory_mb"]
    return [
        table(["program", *ratios], rows),
        f"Time over upscale_perm's: {ratio:.3f}; {TIME_TARGET} is {verdict(ratio <= TIME_TARGET)}.",
        f"Memory over upscale_perm's: {number(memory)}; 1 is {verdict(memory <= 1)}.",
    ], dict(data)


def coarsen(tessera: Tessera, repeats: int) -> Report:
    """Whole runs on one core, in turn. Both programs then upscale the coarse model."""
    model, program = corner_point_file(), str(tessera.program)
    with tempfile.TemporaryDirectory() as name:
        coarse, case = Path(name, "coarse.grdecl"), Path(name, "fine.prm")
        case.write_text(FINE_CASE.format(model=model, directory=name))
        commands = {
            "coarse model": ["upscale", "-coarse", BLOCKS, "-output", str(coarse), str(model)],
            "one fine solve": [str(case)],
        }
        times: dict[str, list[float]] = {title: [] for title in commands}
        for title, arguments in list(commands.items()) * repeats:
            start = time.perf_counter()
            launch([program, *arguments, *tessera.options])
            times[title].append(time.perf_counter() - start)
            progress(f"{title}: {times[title][-1]:.1f} s")
        own, opm = measure([program, "upscale"], coarse)[2], measure(["upscale_perm"], coarse)[2]
    if any(abs(a / b - 1) > 1e-4 for a, b in zip(own, opm)):
        raise BenchmarkError(f"The coarse model's tensors differ: {own} and {opm}")
    seconds = {title: statistics.median(found) for title, found in times.items()}
    ratio = seconds["coarse model"] / seconds["one fine solve"]
    return [
        table(["run", "seconds"], [[title, f"{value:.1f}"] for title, value in seconds.items()]),
        f"{BLOCKS} blocks over one fine solve: {number(ratio)}; 1 is {verdict(ratio <= 1)}.",
        f"Tessera and upscale_perm both read the coarse model, and find the diagonal {own}.",
    ], dict(seconds)
