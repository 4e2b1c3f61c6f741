"""One step of rainflow counting: from a residue and more samples, the cycles that close."""

import threading
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rigbench.analysis.rainflow.four_point_fast import push_tiles
from rigbench.core.arrays import Floats

CHUNK = 1 << 17
"""Samples counted at a time: few enough for their cycles to stay in the processor's cache."""


class _Workspace(threading.local):
    """Memory that a thread uses again and again: fresh pages cost more than the counting does."""

    def __init__(self) -> None:
        self.rows = tuple(np.empty(2 * CHUNK) for _ in range(4))


workspace = _Workspace()
"""Its `rows` are this thread's room for a chunk's samples, stack, lows and highs."""


class ClosedCycles(NamedTuple):
    """Some cycles or half cycles, by their two reversals.

    Attributes:
        lows: The lower reversal of each, in the signal's unit.
        highs: The upper reversal of each.
    """

    lows: Floats
    highs: Floats

    def gated(self, gate: float) -> "ClosedCycles":
        """The cycles that pass a gate.

        Args:
            gate: The smallest range that is kept, in the signal's unit.
        """
        if not gate:
            return self
        kept = np.flatnonzero(self.highs - self.lows >= gate)
        return ClosedCycles(self.lows[kept], self.highs[kept])


def half_cycles(residue: Floats) -> ClosedCycles:
    """The half cycles between successive reversals.

    Args:
        residue: Open reversals, in order of time.
    """
    before, after = residue[:-1], residue[1:]
    return ClosedCycles(np.minimum(before, after), np.maximum(before, after))


def close_cycles(residue: Floats, samples: NDArray[Any]) -> tuple[ClosedCycles, Floats, int]:
    """Count more samples by the four-point rule.

    Args:
        residue: The reversals left open by the earlier samples.
        samples: The next samples, of any real type.

    Returns:
        The cycles that close, the new residue, and the number of missing samples. The cycles lie in
        the thread's workspace, so use them before calling again.
    """
    points = len(residue) + len(samples)
    values, stack, lows, highs = workspace.rows if points <= 2 * CHUNK else np.empty((4, points))
    if samples.dtype == np.float64 and samples.flags.c_contiguous and samples.flags.aligned:
        values = samples.view()
    else:
        values = values[: len(samples)]
        values[:] = samples
    values.setflags(write=False)  # numba would compile again for each kind of array
    stack[: len(residue)] = residue
    depth, closed, missing = push_tiles(values, stack, len(residue), lows, highs)
    return ClosedCycles(lows[:closed], highs[:closed]), stack[:depth].copy(), missing
