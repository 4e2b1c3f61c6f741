"""One step of counting: a residue and more samples in, cycles and a new residue out."""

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


_workspace = _Workspace()


def workspace() -> tuple[Floats, Floats, Floats, Floats]:
    """This thread's room for a chunk's samples, stack, lows and highs."""
    values, stack, lows, highs = _workspace.rows
    return values, stack, lows, highs


class ClosedCycles(NamedTuple):
    """The lower and the upper reversal of some cycles."""

    lows: Floats
    highs: Floats

    def gated(self, gate: float) -> "ClosedCycles":
        """Those whose range is `gate` or more."""
        if not gate:
            return self
        kept = np.flatnonzero(self.highs - self.lows >= gate)
        return ClosedCycles(self.lows[kept], self.highs[kept])


def halves(residue: Floats) -> ClosedCycles:
    """The half cycles between successive reversals."""
    before, after = residue[:-1], residue[1:]
    return ClosedCycles(np.minimum(before, after), np.maximum(before, after))


def close(residue: Floats, samples: NDArray[Any]) -> tuple[ClosedCycles, Floats, int]:
    """The cycles that `samples` close after `residue`, the new residue, and the missing count.

    The cycles lie in the thread's workspace, so use them before calling again.
    """
    points = len(residue) + len(samples)
    values, stack, lows, highs = workspace() if points <= 2 * CHUNK else np.empty((4, points))
    if samples.dtype == np.float64 and samples.flags.c_contiguous and samples.flags.aligned:
        values = samples.view()
    else:
        values = values[: len(samples)]
        values[:] = samples
    values.setflags(write=False)  # numba would compile again for each kind of array
    stack[: len(residue)] = residue
    depth, closed, missing = push_tiles(values, stack, len(residue), lows, highs)
    return ClosedCycles(lows[:closed], highs[:closed]), stack[:depth].copy(), missing
