"""Lets pip build the compiled modules with CMake, and puts Tessera's libraries beside them.

CMAKE_ARGS adds arguments for CMake. TESSERA_BUILD_DIR names a build directory to use and to keep.
"""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def run(self) -> None:
        build = Path(os.environ.get("TESSERA_BUILD_DIR", self.build_temp))
        options = shlex.split(os.environ.get("CMAKE_ARGS", ""))
        if not (build / "CMakeCache.txt").exists():
            options = ["-DTESSERA_BUILD_TESTS=OFF", f"-DTESSERA_PYTHON={sys.executable}", *options]
        # A compiler that reads deal.II's headers needs up to 2 GB.
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGESIZE")
        jobs = max(1, min(os.cpu_count() or 1, memory // 2**31))
        jobs = int(os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", jobs))
        for arguments in (
            ["-S", ROOT, "-B", build, *options],
            ["--build", build, "--parallel", jobs, "--target", "python_solver", "python_module"],
            ["--install", build, "--component", "wheel", "--strip", "--prefix", self.build_lib],
        ):
            subprocess.run(["cmake", *map(str, arguments)], check=True)


setup(
    version=re.findall(r"project\(tessera VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
    # The extension only tells pip that the package is compiled.
    ext_modules=[Extension("tessera._solver", [])],
    cmdclass={"build_ext": BuildWithCMake},
)
