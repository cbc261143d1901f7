"""Runs cases within a memory limit and keeps their results."""

import json
import os
import subprocess
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .study import VARY, Case

MB_PER_GB = 1024
# The program is stopped before it leaves the machine less than this.
RESERVE_MB = 400
# A case with less work takes less time than starting the program.
SMALL_WORK = 3e5


@dataclass(frozen=True)
class Outcome:
    """A run of summary.json, or the reason why there is none."""

    run: dict[str, Any] = field(default_factory=dict)
    reason: str = ""
    failed: bool = False


def megabytes(file: str, key: str) -> float | None:
    """A figure of /proc/meminfo or /proc/PID/status, where the system has them."""
    try:
        for line in Path(file).read_text().splitlines():
            if line.startswith(key + ":"):
                return int(line.split()[1]) / 1024
    except OSError:
        pass
    return None


def batches(cases: list[Case]) -> list[list[Case]]:
    """Cheapest first: the small cases of a file share a process, and the others have their own."""
    small: dict[tuple[object, ...], list[Case]] = {}
    large = []
    for case in sorted(cases, key=lambda case: case.work):
        if case.work < SMALL_WORK:
            small.setdefault((case.file, *case.overrides), []).append(case)
        else:
            large.append([case])
    return [*small.values(), *large]


class Runner:
    """Give it the cheapest cases first: it predicts the memory of a case from smaller ones."""

    def __init__(self, program: Path, directory: Path, limit_gb: float, threads: str) -> None:
        self.program = program
        self.directory = directory
        self.limit_mb = limit_gb * MB_PER_GB
        self.threads = threads
        # Peak memory by the number of subdomains, for cases that differ in nothing else.
        self.peaks: dict[str, dict[int, float]] = {}

    def recall(self, case: Case) -> Outcome | None:
        """The result that an earlier run of the same settings left, if it is whole."""
        try:
            run = json.loads(self._record(case).read_text())
        except (OSError, ValueError):
            return None
        if not isinstance(run, dict) or "converged" not in run:
            return None
        self._note_peak(case, run)
        return Outcome(run)

    def too_large(self, case: Case) -> Outcome | None:
        """Extrapolates linearly from the two largest runs with fewer subdomains of this size."""
        peaks = self.peaks.get(self._family(case), {})
        smaller = sorted(item for item in peaks.items() if item[0] < case.boxes**2)
        if len(smaller) < 2:
            return None
        (few, low), (many, high) = smaller[-2:]
        needed = high + (high - low) / (many - few) * (case.boxes**2 - many)
        if needed <= self.limit_mb:
            return None
        return Outcome(reason=f"needs about {needed / MB_PER_GB:.1f} GB, over {self._limit()}")

    def run(self, cases: list[Case]) -> list[Outcome]:
        """Runs one of batches(). If it fails, its cases run singly to find the culprit."""
        self.directory.mkdir(parents=True, exist_ok=True)
        for case in cases:
            self._record(case).unlink(missing_ok=True)
        runs = self._solve(cases)
        if isinstance(runs, Outcome):
            return [runs] if len(cases) == 1 else [self.run([case])[0] for case in cases]
        for case, run in zip(cases, runs):
            if len(cases) > 1:
                # The peak belongs to the process, not to the case.
                del run["peak_memory_mb"]
            draft = self._record(case).with_suffix(".part")
            draft.write_text(json.dumps(run))
            draft.replace(self._record(case))
            self._note_peak(case, run)
        return [Outcome(run) for run in runs]

    def _solve(self, cases: list[Case]) -> list[dict[str, Any]] | Outcome:
        paths = list(cases[0].overrides)
        steps = (" & ".join(case.overrides[path] for path in paths) for case in cases)
        with tempfile.TemporaryDirectory(dir=self.directory, prefix=".run-") as name:
            command = [str(self.program), str(cases[0].file)]
            command += ["--set", f"{VARY}={' & '.join(paths)}: {' | '.join(steps)}"]
            command += ["--set", f"Solver/Threads={self.threads}"]
            command += ["--set", f"Output/Directory={name}"]
            errors = Path(name, "errors")
            status, stopped = self._execute(command, errors)
            if stopped:
                return Outcome(reason=stopped)
            runs: list[dict[str, Any]]
            try:
                runs = json.loads(Path(name, "summary.json").read_text())["runs"]
            except (OSError, ValueError, KeyError):
                runs = []
            # A solve that does not converge gives status 1 and a summary that says so.
            if len(runs) == len(cases) and (status == 0) == all(run["converged"] for run in runs):
                return runs
            message = " ".join(errors.read_text(errors="replace").split())
            return Outcome(reason=f"exit status {status}. {message[:300]}".strip(), failed=True)

    def _execute(self, command: list[str], errors: Path) -> tuple[int, str]:
        """The exit status, and why the program was stopped if it was."""
        # One rank needs no network, and probing for one takes longer than most cases.
        environment = {"OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self"} | dict(os.environ)
        with errors.open("w") as stream:
            process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=stream,
                env=environment,
            )
        try:
            while True:
                try:
                    return process.wait(timeout=0.05), ""
                except subprocess.TimeoutExpired:
                    used = megabytes(f"/proc/{process.pid}/status", "VmRSS") or 0
                    free = megabytes("/proc/meminfo", "MemAvailable")
                    if used > self.limit_mb:
                        return 1, f"stopped at {self._limit()}"
                    if free is not None and free < min(RESERVE_MB, used):
                        return 1, f"stopped at {used / MB_PER_GB:.1f} GB: the machine had no more"
        finally:
            process.kill()
            process.wait()

    def _limit(self) -> str:
        return f"the memory limit of {self.limit_mb / MB_PER_GB:g} GB"

    def _record(self, case: Case) -> Path:
        return self.directory / f"{case.digest()}.json"

    def _family(self, case: Case) -> str:
        varying = ("Decomposition/Subdomains", "Mesh/Cells", "Solver/Spectrum")
        return f"{case.digest(without=varying)} {case.widths}"

    def _note_peak(self, case: Case, run: dict[str, Any]) -> None:
        if "peak_memory_mb" in run:
            self.peaks.setdefault(self._family(case), {})[case.boxes**2] = run["peak_memory_mb"]
