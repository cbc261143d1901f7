"""Turns a caller's arrays into those that the compiled modules take."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Reals = NDArray[np.float64]
Indices = NDArray[np.int64]


def reals(array: ArrayLike, name: str, order: Literal["C", "F"] = "C") -> Reals:
    """A contiguous array of doubles, which may be the given one. Masked entries become NaN."""
    given = np.asarray(array)
    if given.dtype.kind not in "buif":
        raise ValueError(f"{name} must hold real numbers, but has the type {given.dtype}.")
    if np.ma.is_masked(array):  # type: ignore[no-untyped-call]
        given = np.where(np.ma.getmaskarray(array), np.nan, given)  # type: ignore[no-untyped-call]
    return np.require(given, np.float64, [order, "A"])


def indices(array: ArrayLike, name: str) -> Indices:
    """A contiguous array of signed 64-bit integers, which may be the given one."""
    given = np.asarray(array)
    if given.dtype.kind not in "ui" and given.size > 0:
        raise ValueError(f"{name} must hold whole numbers, but has the type {given.dtype}.")
    if given.dtype.kind == "u" and given.max(initial=0) >= 2**63:
        raise ValueError(f"{name} has the index {given.max()}, which is out of range.")
    return np.require(given, np.int64, ["C", "A"])
