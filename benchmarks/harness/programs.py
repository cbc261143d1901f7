"""Runs Tessera and the peers, and keeps the exported systems that the peers read."""

import hashlib
import json
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from .cases import BENCHMARKS, TOLERANCE, Case, Peer
from .launch import BenchmarkError, Layout, launch, progress
from .samples import Sample

# One subdomain gives the natural order of the unknowns, and one iteration a cheap run.
EXPORT_ENTRIES = {
    "Output/Export system": "true",
    "Decomposition/Subdomains": "1",
    "Solver/Preconditioner": "none",
    "Solver/Maximum iterations": "1",
}

# Tessera asks for huge pages itself. The peers get them from the C library, and gain as well.
HUGE_PAGES = ["env", "GLIBC_TUNABLES=glibc.malloc.hugetlb=1"]


@cache
def idle_memory_mb(program: Path, ranks: int) -> float:
    """What the shared libraries and MPI take: the peak of a run on a few cells."""
    with tempfile.TemporaryDirectory() as name:
        file = Path(name, "idle.prm")
        file.write_text(f"subsection Output\n set Directory = {name}\n set Format = none\nend\n")
        options = ["--set", "Mesh/Cells=4", "--set", "Solver/Threads=1"]
        launch([str(program), str(file), *options], Layout(ranks=ranks))
        summary = json.loads(Path(name, "summary.json").read_text())
    return float(summary["runs"][0]["peak_memory_mb"])


@dataclass(frozen=True)
class Tessera:
    program: Path
    entries: dict[str, str]

    @property
    def options(self) -> list[str]:
        return [word for entry in self.entries.items() for word in ("--set", "=".join(entry))]

    def assignments(self, case: Case, layout: Layout, entries: dict[str, str]) -> list[str]:
        every = {
            **(case.data_entries() or {}),
            **case.mesh_entries(),
            **entries,
            "Solver/Threads": layout.threads,
            "Solver/Tolerance": TOLERANCE,
            "Solver/Stopping criterion": "full",
        }
        return [f"{entry}={value}" for entry, value in every.items()]

    def run(self, case: Case, layout: Layout, entries: dict[str, str], directory: Path) -> Any:
        """Returns the run's part of summary.json. A solve that did not converge has one too."""
        command = [str(self.program), str(case.parameter_file)]
        for line in self.assignments(case, layout, {**entries, "Output/Directory": str(directory)}):
            command += ["--set", line]
        summary = directory / "summary.json"
        try:
            launch(command, layout)
        except BenchmarkError:
            if not summary.is_file() or not json.loads(summary.read_text())["runs"]:
                raise
        return json.loads(summary.read_text())["runs"][0]

    def measure(self, case: Case, layout: Layout, entries: dict[str, str]) -> Sample:
        with tempfile.TemporaryDirectory() as directory:
            run = self.run(case, layout, {**self.entries, **entries}, Path(directory))
        if run["relative_residual"] is None:
            raise BenchmarkError(f"Tessera broke down on {case.name}.")
        seconds = run["seconds"]
        idle = idle_memory_mb(self.program, layout.ranks)
        return Sample(
            run["cells" if case.is_cell_centred else "dofs"],
            seconds["setup"],
            seconds["solve"],
            run["iterations"],
            run["relative_residual"],
            run["peak_memory_mb"] - idle,
            seconds["total"] - seconds["setup"] - seconds["solve"],
            run["largest_rank_memory_mb"] - idle / layout.ranks,
            run["largest_rank_messages"],
            len(run["coarse_dofs"]) + 1,
        )


@dataclass(frozen=True)
class System:
    path: Path

    @property
    def unknowns(self) -> int:
        with self.path.open("rb") as file:
            return int.from_bytes(file.read(8)[4:], "big")


class Peers:
    """Builds the peers' programs in a folder, beside the systems."""

    def __init__(self, folder: Path) -> None:
        self.build = folder / "peer-build"
        self.systems = folder / "systems"
        self.systems.mkdir(parents=True, exist_ok=True)
        progress("Building the peers")
        launch(["cmake", "-S", str(BENCHMARKS / "peer"), "-B", str(self.build), "-G", "Ninja"])
        launch(["cmake", "--build", str(self.build)])

    def system(self, case: Case, tessera: Tessera, refresh: bool) -> System:
        inputs = [case.parameter_file, *map(Path, case.mesh_entries().values())]
        key = hashlib.sha256(b"".join(file.read_bytes() for file in inputs)).hexdigest()[:12]
        path = self.systems / f"{case.name}.{key}.petsc"
        if refresh or not path.is_file():
            progress(f"Exporting {case.name}")
            with tempfile.TemporaryDirectory(dir=self.systems) as name:
                tessera.run(case, Layout(), EXPORT_ENTRIES, Path(name))
                files = [f"{name}/{file}" for file in ("matrix.mtx", "rhs.mtx", "system")]
                launch([str(self.build / "convert_system"), *files])
                for outdated in self.systems.glob(f"{case.name}.*.petsc"):
                    outdated.unlink()
                Path(files[-1]).rename(path)
        return System(path)

    def run(self, options: list[str], layout: Layout) -> Any:
        """Returns the figures that the peer prints."""
        command = [str(self.build / "peer"), "-skip_petscrc", "-ksp_rtol", str(TOLERANCE), *options]
        lines = launch(HUGE_PAGES + command, layout).splitlines()
        return json.loads(next(line for line in lines if line.startswith("{")))

    def measure(self, peer: Peer, system: System, layout: Layout) -> Sample:
        options = ["-system", str(system.path), *peer.options]
        cost = self.run(options + (peer.options_on_ranks if layout.ranks > 1 else []), layout)
        del cost["cpu"], cost["condition"]
        return Sample(**cost)
