"""Weighting a channel's residual for least squares."""

from dataclasses import dataclass

import numpy as np

from rigbench.analysis.agreement.metrics import rms
from rigbench.core.arrays import Bools, Floats

_MIN_REMAINING_SHARE = 0.01
"""Taking out the drift leaves at least this share of a residual, lest fine detail rule the fit."""


@dataclass(frozen=True, eq=False)
class Weighting:
    """Turns a residual r into (r[t] - a r[t - stride] - b r[t - 2 stride]) / scale.

    Attributes:
        included: True for each sample that is fitted. The others become zero.
        scale: In the channel's unit.
        stride: In samples.
        coefficients: (a, b), or empty for a residual that does not drift.
    """

    included: Bools
    scale: float
    stride: int = 0
    coefficients: tuple[float, ...] = ()

    def __call__(self, rows: Floats) -> Floats:
        """A residual, or a Jacobian with a row for each sample, weighted."""
        filtered = rows
        for back, coefficient in enumerate(self.coefficients, start=1):
            filtered = filtered - coefficient * np.roll(rows, back * self.stride, axis=0)
        return np.asarray((filtered.T * (self.included / self.scale)).T)


def weighting(residual: Floats, used: Bools, min_rms: float, *, drifts: bool) -> Weighting:
    """The weighting that brings a residual's RMS over the samples in use to 1.

    An error in an angle or a position piles up, and that drift would outweigh all else. Of such a
    residual, only what two earlier samples do not predict is kept (Cochrane and Orcutt).

    Args:
        residual: One channel's, in its unit.
        used: True for each sample that is fitted.
        min_rms: A smaller RMS counts as this, which bounds the weight.
        drifts: Whether the channel is an angle or a position.
    """
    whole = rms(residual[used]) if used.any() else 0.0
    result, stride = Weighting(used, max(whole, min_rms)), 1
    while drifts and whole > min_rms and 50 * stride < len(residual):
        included = used & np.roll(used, stride) & np.roll(used, 2 * stride)
        included[: 2 * stride] = False
        if included.sum() < used.sum() / 2:
            break
        earlier = np.column_stack([np.roll(residual, back * stride)[included] for back in (1, 2)])
        coefficients = np.linalg.lstsq(earlier, residual[included])[0]
        remaining = rms(residual[included] - earlier @ coefficients)
        result = Weighting(included, max(remaining, min_rms), stride, tuple(coefficients.tolist()))
        if remaining >= _MIN_REMAINING_SHARE * whole:
            break
        stride *= 2
    return result
