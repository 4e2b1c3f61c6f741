"""Weighting a channel's residual for least squares."""

from dataclasses import dataclass

import numpy as np

from rigbench.analysis.agreement.metrics import rms
from rigbench.core.arrays import Bools, Floats

_LEFT = 0.01
"""Taking out the drift leaves at least this share of a residual, lest fine detail rule the fit."""


@dataclass(frozen=True, eq=False)
class Weighting:
    """(r[t] - a r[t - stride] - b r[t - 2 stride]) / size where `counts`, and zero elsewhere."""

    counts: Bools
    size: float
    stride: int = 0
    carried: tuple[float, ...] = ()

    def __call__(self, rows: Floats) -> Floats:
        """A residual, or a Jacobian with a row for each sample, weighted."""
        new = rows
        for back, share in enumerate(self.carried, start=1):
            new = new - share * np.roll(rows, back * self.stride, axis=0)
        return np.asarray((new.T * (self.counts / self.size)).T)


def weighting(residual: Floats, used: Bools, least: float, *, drifts: bool) -> Weighting:
    """What brings a residual's RMS over the samples in use to 1. `least` bounds the weight.

    An error in an angle or a position piles up, and that drift would outweigh all else. With
    `drifts`, only what two earlier samples do not predict is kept (Cochrane and Orcutt).
    """
    whole = rms(residual[used]) if used.any() else 0.0
    found, stride = Weighting(used, max(whole, least)), 1
    while drifts and whole > least and 50 * stride < len(residual):
        counts = used & np.roll(used, stride) & np.roll(used, 2 * stride)
        counts[: 2 * stride] = False
        if counts.sum() < used.sum() / 2:
            break
        earlier = np.column_stack([np.roll(residual, back * stride)[counts] for back in (1, 2)])
        carried = np.linalg.lstsq(earlier, residual[counts])[0]
        left = rms(residual[counts] - earlier @ carried)
        found = Weighting(counts, max(left, least), stride, tuple(carried.tolist()))
        if left >= _LEFT * whole:
            break
        stride *= 2
    return found
