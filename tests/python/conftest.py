import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
# The module lies beside the program. The interpreters that tests start need it too.
MODULES = str(Path(os.environ["TESSERA"]).parent / "python")
sys.path.insert(0, MODULES)
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [MODULES, os.getenv("PYTHONPATH")]))
# The model problems are those of the benchmarks.
sys.path.append(str(ROOT / "benchmarks" / "python"))


@pytest.fixture(autouse=True)
def in_empty_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def python():
    """Runs a new interpreter, which must succeed, and returns what it prints."""

    def run(*arguments, ranks=1):
        launcher = [os.environ["MPIEXEC"], "-n", str(ranks)] if ranks > 1 else []
        command = [*launcher, sys.executable, "-B", *map(str, arguments)]
        result = subprocess.run(command, capture_output=True, text=True, timeout=300)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    return run
