"""Diffusion with rough coefficients, and a BDDC preconditioner for any finite element code.

solve(), upscale() and run() do the work of the program `tessera`, with arrays in and out. BDDC is a
preconditioner for SciPy's iterative solvers.
"""

from ._solver import version as __version__
from .bddc import BDDC
from .errors import SolveError, SolveWarning
from .problems import run, solve, upscale
from .results import Fields, Result

__all__ = [
    "BDDC",
    "Fields",
    "Result",
    "SolveError",
    "SolveWarning",
    "__version__",
    "run",
    "solve",
    "upscale",
]
