"""Checks on the signal and the settings that callers give to the rainflow counters."""

import math
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rigbench.core.errors import InputError, suggest
from rigbench.core.rig.fatigue import ResidueRule


def check_counting(gate: float, residue: str) -> None:
    """Raise `InputError` for an invalid gate or residue rule.

    Args:
        gate: Must be finite, and zero or more.
        residue: Must be "half", "repeat" or "drop".
    """
    if not 0 <= gate < math.inf:
        raise InputError(f"the gate is {gate}", cure="give a range of zero or more")
    if residue not in (rules := get_args(ResidueRule)):
        raise InputError(f'"{residue}" is no rule for the residue', cure=suggest(residue, rules))


def as_signal(signal: ArrayLike) -> NDArray[Any]:
    """A caller's signal as a one-dimensional array. Raises `InputError` if it is none.

    Args:
        signal: One row or column of real numbers.

    Returns:
        The samples, not copied if they are such an array already. Masked samples become NaN.
    """
    cure = "give one channel, as a sequence of real numbers"
    try:
        values = np.asanyarray(signal)
        if values.dtype.kind == "O":
            values = values.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError("the signal is not a sequence of numbers", cure=cure) from None
    if values.dtype.kind not in "biuf":
        raise InputError(f"the signal holds {values.dtype.name} values", cure=cure)
    if sum(length > 1 for length in values.shape) > 1:
        raise InputError(f"the signal has the shape {values.shape}", cure=cure)
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(values.astype(np.float64), np.nan)
    return np.asarray(values).reshape(-1)
