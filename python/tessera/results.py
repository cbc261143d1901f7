"""Runs the compiled program, and turns what it returns into arrays."""

import csv
import io
import json
import re
import sys
import threading
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Reals, reals
from .errors import SolveWarning

# MPI and the spare mesh serve one call at a time.
_LOCK = threading.Lock()


class Fields(NamedTuple):
    """The means of the solution and of the flux -k grad u over each cell, at one time."""

    solution: Reals
    flux: Reals


@dataclass(frozen=True)
class Result:
    """One run.

    Attributes:
        solution: The mean over each cell, at the end of a run in time. On a grid it is indexed
            [x, y] or [x, y, z], and is NaN in inactive cells. On any other mesh it has one entry
            for each cell. In an upscaling it is empty.
        flux: The mean of -k grad u, with one more axis for its components.
        centres: The centres of the cells, shaped as the flux.
        summary: The run's entry in the program's summary.json.
        reports: In a run in time, the fields at each time of a report, and at the end.
        history: In a run in time, the columns of the program's history.csv, by name.
        files: The text of the tables and exports that the program would write, by name.
        log: What the program would print, for all runs of the call.
    """

    solution: Reals = field(repr=False)
    flux: Reals = field(repr=False)
    centres: Reals = field(repr=False)
    summary: dict[str, Any]
    reports: dict[float, Fields] = field(repr=False)
    history: dict[str, Reals] = field(repr=False)
    files: dict[str, str] = field(repr=False)
    log: str = field(repr=False)


class Case:
    """The entries of a parameter file, which may be given arrays in place of files."""

    def __init__(self, name: str, is_file: bool = False) -> None:
        """The name is that of a file to start from, or else one for messages."""
        try:
            # It loads deal.II, which takes a second that users of BDDC need not wait.
            from . import _program
        except ImportError as error:
            raise ImportError(f"Only tessera.BDDC works without deal.II: {error}") from error
        self._program = _program
        self._name = name
        self._is_file = is_file
        self._entries: list[tuple[str, str, str]] = []
        self._arrays: dict[str, tuple[tuple[int, ...], Reals]] = {}

    def set(self, path: str, value: object, place: str) -> None:
        """Messages name the place as where the entry was given."""
        entry, prefix = self._program.describe_entry(path)
        self._arrays.pop(entry, None)
        if prefix is not None and np.ndim(value) > 0:  # type: ignore[arg-type]
            array = reals(value, place, "F")  # type: ignore[arg-type]
            self.set_array(entry, array, min(array.ndim, 3), place)
        else:
            self._entries.append((entry, to_text(value), place))

    def set_array(self, path: str, array: Reals, dimension: int, place: str) -> None:
        """The array has an axis for each direction, and perhaps one for as many components."""
        entry, prefix = self._program.describe_entry(path)
        if dimension < 2 or array.size == 0 or array.shape[dimension:] not in ((), (dimension,)):
            raise ValueError(
                f"{place} must have an axis for each of 2 or 3 directions, and may have a last one "
                f"with a value for each direction. It has the shape {array.shape}."
            )
        self._entries.append((entry, f"{prefix}{_STAND_IN}", place))
        self._arrays[entry] = ((*array.shape[:dimension], 1)[:3], array)

    def update(self, entries: Mapping[str, object]) -> None:
        for path, value in entries.items():
            self.set(path, value, f"entries[{path!r}]")

    def run(self, verbose: bool) -> list[Result]:
        pieces = []

        def write(piece: bytes) -> None:
            pieces.append(_with_arrays_named(piece.decode(errors="replace")))
            if verbose and piece:
                print(pieces[-1], end="", file=sys.stdout, flush=True)

        try:
            with _LOCK:
                runs = self._program.run(
                    self._name, self._is_file, self._entries, self._arrays, write
                )
        except ValueError as error:
            raise ValueError(_with_arrays_named(str(error))) from None
        log = "".join(pieces)
        for line in log.splitlines():
            if line.startswith("Warning: "):
                warnings.warn(line.removeprefix("Warning: "), SolveWarning, stacklevel=3)
        return [_result(*run, log) for run in runs]


# The path that the program gets for an array. It is absolute, so that no folder is put before it.
_STAND_IN = "/(array)"


def _with_arrays_named(message: str) -> str:
    """The program takes an array for a file, and its messages say so."""
    return re.sub(
        f'(?:([Tt]he) file )?"{re.escape(_STAND_IN)}"',
        lambda match: f"{match[1] or 'the'} array",
        message,
    )


def to_text(value: object) -> str:
    """A value as a parameter file has it."""
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, np.ndarray):
        return to_text(value.tolist())
    if isinstance(value, (list, tuple, range)):
        return ", ".join(map(to_text, value))
    if isinstance(value, np.floating):
        return repr(float(value))
    return " ".join(str(value).splitlines()).strip()


def _shaped(buffer: ArrayLike, shape: list[int]) -> Reals:
    return np.frombuffer(buffer).reshape(shape, order="F")  # type: ignore


def _result(summary: str, moments: list[Any], given_files: dict[str, bytes], log: str) -> Result:
    last, centres = Fields(np.empty(0), np.empty(0)), np.empty(0)
    reports = {}
    for time, shape, solution, flux, points in moments:
        last = Fields(_shaped(solution, shape), _shaped(flux, [*shape, -1]))
        centres = _shaped(points, [*shape, -1])
        if time is not None:
            reports[time] = last
    files = {name: text.decode(errors="replace") for name, text in given_files.items()}
    table = csv.reader(io.StringIO(files.get("history.csv", "")))
    history = {name: np.array(column, dtype=np.float64) for name, *column in zip(*table)}
    return Result(*last, centres, json.loads(summary)["runs"][0], reports, history, files, log)
