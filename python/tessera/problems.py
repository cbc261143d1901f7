"""The program's work as functions: solve(), upscale() and run()."""

import os
from collections.abc import Mapping, Sequence
from typing import Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Reals, reals
from .results import Case, Result, to_text

# A number, or an expression in x, y, z and t.
Value = Union[float, str]
# One of those, or an array with a value for each cell.
Field = Union[str, ArrayLike]
Entries = Mapping[str, object]


def solve(
    k: ArrayLike,
    size: Optional[Sequence[float]] = None,
    *,
    dirichlet: Optional[Mapping[str, Value]] = None,
    neumann: Optional[Mapping[str, Value]] = None,
    robin: Optional[Mapping[str, tuple[Value, Value]]] = None,
    source: Field = 0,
    reaction: Optional[Field] = None,
    reaction_target: Optional[Field] = None,
    wells: Optional[Mapping[str, Mapping[str, object]]] = None,
    probes: Optional[Mapping[str, Sequence[float]]] = None,
    end: Optional[float] = None,
    steps: Optional[int] = None,
    report_at: Optional[Sequence[float]] = None,
    storage: Optional[Field] = None,
    initial: Optional[Field] = None,
    method: str = "raviart-thomas",
    entries: Optional[Entries] = None,
    verbose: bool = False,
) -> Result:
    """Solves s du/dt - div(k grad u) + c (u - u_c) = f on a box with a cell for each entry of k.

    Wherever a number is taken below, so is an expression such as "sin(x)". A field is a number, an
    expression, or an array with a value for each cell.

    Args:
        k: The coefficient, indexed [x, y] or [x, y, z]. With one more axis it has a value for each
            direction; in 2D that needs `size`. Cells with the value 0 are left out.
        size: The sides of the box. By default the cells are cubes, and the longest side is 1.
        dirichlet: The value of u by side, as in {"xmin": 1, "xmax": 0}. The name "all" stands for
            the sides that are named nowhere else. Without it, those have no flow.
        neumann: The outward flux by side.
        robin: By side, a pair (a, b) that gives the outward flux a (u - b).
        source: The field f.
        reaction: The field c.
        reaction_target: The field u_c.
        wells: By name, as in {"P1": {"x": 0.5, "y": 0.5, "radius": 0.01, "rate": -1}}. A well may
            have a head in place of the rate, a skin, and a pair z between which it is open.
        probes: By name, the points at which u is reported.
        end: The time at which the run ends. Without it the problem is steady.
        steps: The number of time steps. Without it their lengths are chosen.
        report_at: Further times at which the fields are kept.
        storage: The field s, which is 1 by default.
        initial: The field u at the time 0, which is 0 by default, or "steady".
        method: Any value of Discretization/Method, such as "two-point" or "sipg".
        entries: Any other entries of a parameter file, as in {"Solver/Tolerance": 1e-10}.
        verbose: Whether to print the program's log as it comes.

    Raises:
        ValueError: The input is wrong.
        SolveError: The solver has failed.
    """
    case, cells = _box("tessera.solve", k, size, method)
    fields = {
        "source": ("Problem/Source term", source),
        "reaction": ("Problem/Reaction", reaction),
        "reaction_target": ("Problem/Reaction target", reaction_target),
        "storage": ("Problem/Storage", storage),
        "initial": ("Problem/Initial value", initial),
    }
    for name, (_, value) in fields.items():
        if value is not None and np.shape(value) not in ((), cells):
            raise ValueError(f"{name} must have the shape {cells} of k, but has {np.shape(value)}.")
    others = {
        "dirichlet": ("Problem/Dirichlet", _pairs(dirichlet, "dirichlet")),
        "neumann": ("Problem/Neumann", _pairs(neumann, "neumann")),
        "robin": ("Problem/Robin", _pairs(robin, "robin")),
        "wells": ("Problem/Wells", _pairs(wells, "wells")),
        "probes": ("Output/Probes", _pairs(probes, "probes")),
        "end": ("Time/End", end),
        "steps": ("Time/Steps", steps),
        "report_at": ("Time/Report at", report_at),
    }
    for name, (path, given) in {**fields, **others}.items():
        if given is not None:
            case.set(path, given, name)
    case.update(entries or {})
    return _only(case.run(verbose))


def upscale(
    k: ArrayLike,
    size: Optional[Sequence[float]] = None,
    *,
    conditions: str = "fixed",
    method: str = "raviart-thomas",
    entries: Optional[Entries] = None,
    verbose: bool = False,
) -> Reals:
    """The effective tensor of a box, as an array of 2 x 2 or 3 x 3.

    The conditions are "fixed" (a drop between two sides, and no flow through the others), "linear"
    or "periodic". The other arguments and the errors are those of solve(). For a large voxel image,
    method="two-point" needs the least memory.
    """
    if conditions not in ("fixed", "linear", "periodic"):
        raise ValueError(f"conditions must be 'fixed', 'linear' or 'periodic', not {conditions!r}.")
    case, _ = _box("tessera.upscale", k, size, method)
    case.update(entries or {})
    case.set("Problem/Upscaling", conditions, "conditions")
    return np.array(_only(case.run(verbose)).summary["effective_tensor"][conditions])


def run(
    file: Union[str, "os.PathLike[str]"],
    entries: Optional[Entries] = None,
    *,
    verbose: bool = False,
) -> list[Result]:
    """Runs a parameter file as the program does, but writes nothing.

    It returns a result for each case of a study, and for each adaptive cycle. The entries override
    the file's, as in {"Solver/Tolerance": 1e-10}. An entry that may name a file of cell values may
    be given an array. The errors are those of solve().
    """
    case = Case(os.fspath(file), is_file=True)
    case.update(entries or {})
    return case.run(verbose)


def _box(
    name: str, k: ArrayLike, size: Optional[Sequence[float]], method: str
) -> tuple[Case, tuple[int, ...]]:
    """The case of a box with this coefficient, and its cells along each axis."""
    values = reals(k, "k", "F")
    if size is not None and np.shape(size) not in ((2,), (3,)):
        raise ValueError(f"size must have 2 or 3 lengths, but is {size!r}.")
    dimension = min(values.ndim, 3) if size is None else len(size)
    if size is not None and values.ndim < dimension:
        raise ValueError(f"size has {dimension} lengths, but k has the shape {values.shape}.")
    case = Case(name)
    case.set_array("Problem/Coefficient/File", values, dimension, "k")
    if not (values.min() >= 0 and values.max() < np.inf):
        index = np.argwhere(~(values >= 0) | np.isinf(values))[0].tolist()
        raise ValueError(f"k{index} is {values[tuple(index)]}. It must be finite and at least 0.")
    if not values.any():
        raise ValueError("k is 0 in every cell, so nothing conducts.")
    cells = values.shape[:dimension]
    case.set("Problem/Coefficient/Source", "file", "k")
    case.set("Dimension", dimension, "k")
    case.set("Mesh/Cells", cells, "k")
    case.set("Mesh/Size", [n / max(cells) for n in cells] if size is None else size, "size")
    case.set("Discretization/Method", method, "method")
    return case, cells


def _pairs(given: Optional[Mapping[str, object]], name: str) -> str:
    """Such as "xmin: 1; xmax: 0", or "P1: x=0, y=0, z=2..8" if the values are mappings too."""

    def text(value: object) -> str:
        if not isinstance(value, Mapping):
            return to_text(value)
        words = {w: np.atleast_1d(np.array(v, dtype=object)) for w, v in value.items()}
        return ", ".join(f"{word}={'..'.join(map(to_text, ends))}" for word, ends in words.items())

    if given is not None and not isinstance(given, Mapping):
        raise ValueError(f"{name} must be a dict with a value for each name, but is {given!r}.")
    return "; ".join(f"{key}: {text(value)}" for key, value in (given or {}).items())


def _only(results: list[Result]) -> Result:
    """The last adaptive cycle of the one case."""
    if "varied" in results[0].summary:
        raise ValueError("Study/Vary gives several results. Use tessera.run(), or a loop.")
    return results[-1]
