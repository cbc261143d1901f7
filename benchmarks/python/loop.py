"""Prints as JSON what a loop of tessera.solve() over random fields costs beside its solver.

Usage: loop.py METHOD SAMPLES
"""

import json
import os
import sys
import time
from collections import Counter
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter

import tessera


def resident_mb() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 2**20


def main(method: str, samples: int) -> None:
    random = np.random.default_rng(0)
    seconds: Counter[str] = Counter()
    memory = []
    for _ in range(samples):
        field = gaussian_filter(random.standard_normal((128, 128)), 4)
        k = np.exp(2 * field / field.std())
        start = time.perf_counter()
        result = tessera.solve(k, dirichlet={"xmin": 1, "xmax": 0}, method=method)
        seconds.update({**result.summary["seconds"], "calls": time.perf_counter() - start})
        memory.append(resident_mb())
    tenth = samples // 10
    growth = np.median(memory[-tenth:]) - np.median(memory[tenth : 2 * tenth])
    print(json.dumps({**seconds, "growth_mb": growth}))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
