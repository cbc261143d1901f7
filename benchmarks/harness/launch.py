"""Starts a program on a given number of ranks and threads, and on no more cores than those."""

import os
import platform
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

AVX512_FLAGS = {"avx512f", "avx512cd", "avx512bw", "avx512dq", "avx512vl"}

# A program that hangs fails, and the benchmark goes on.
SECONDS_ALLOWED = 300


class BenchmarkError(Exception):
    """A program failed, or something that the benchmark needs is missing."""


@dataclass(frozen=True)
class Layout:
    ranks: int = 1
    threads: int = 1
    # A layout takes the last cores but for this many.
    spared_cores: int = 0

    @property
    def cores(self) -> int:
        return self.ranks * self.threads

    def __str__(self) -> str:
        if self.cores == 1:
            return "1 core"
        return f"{self.ranks} ranks" if self.ranks > 1 else f"{self.threads} threads"


def progress(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def available_cores() -> list[int]:
    return sorted(os.sched_getaffinity(0))


def processor_field(name: str) -> str:
    for line in Path("/proc/cpuinfo").read_text().splitlines():
        key, _, value = line.partition(":")
        if key.strip() == name:
            return value.strip()
    return ""


def blas_kernels() -> str | None:
    """OpenBLAS takes slow kernels on processors newer than itself, so the flags decide."""
    flags = set(processor_field("flags").split())
    if AVX512_FLAGS <= flags:
        return "SkylakeX"
    return "Haswell" if {"avx2", "fma"} <= flags else None


def describe_machine() -> str:
    processor = processor_field("model name") or platform.machine()
    kernels = blas_kernels() or "default"
    return f"{processor}, {len(available_cores())} cores, OpenBLAS with its {kernels} kernels"


def environment(layout: Layout) -> dict[str, str]:
    variables = {
        **os.environ,
        "OPENBLAS_NUM_THREADS": str(layout.threads),
        # CHOLMOD asks for four OpenMP threads whatever OMP_NUM_THREADS says. They would take the
        # cores from OpenBLAS, which does the work.
        "OMP_THREAD_LIMIT": "1",
        "OMP_NUM_THREADS": "1",
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
        "OMPI_MCA_hwloc_base_binding_policy": "none",
        "OMPI_MCA_orte_execute_quiet": "1",
    }
    # Ranks that share a core must leave it to the others while they wait.
    variables["OMPI_MCA_mpi_yield_when_idle"] = str(int(layout.cores > len(available_cores())))
    # Options meant for other PETSc programs would change the peers.
    variables.pop("PETSC_OPTIONS", None)
    if kernels := blas_kernels():
        variables["OPENBLAS_CORETYPE"] = kernels
    return variables


def launch(command: list[str], layout: Layout = Layout(), seconds: int = SECONDS_ALLOWED) -> str:
    """Returns what the command prints. A failure raises BenchmarkError."""
    cores = ",".join(map(str, available_cores()[::-1][layout.spared_cores :][: layout.cores]))
    mpirun = ["mpirun", "-n", str(layout.ranks)] if layout.ranks > 1 else []
    limit = ["timeout", "--foreground", "--verbose", "--kill-after=10", str(seconds)]
    result = subprocess.run(
        [*limit, "taskset", "--cpu-list", cores, *mpirun, *command],
        env=environment(layout),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    if result.returncode != 0:
        raise BenchmarkError(
            f"{' '.join(command)} ended with status {result.returncode}:\n"
            + (result.stderr or result.stdout).strip()[-2000:]
        )
    return result.stdout
