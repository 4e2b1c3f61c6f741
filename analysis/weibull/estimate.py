"""The two-parameter Weibull distribution, fitted to lives with suspensions, and its bounds.

The share that survives a life t is exp(-(t / scale)^shape). Lives are in any one unit.
"""

import math

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammainc, gammaincinv

from rigbench.core.arrays import Bools, Floats
from rigbench.core.errors import InputError

_LARGEST_SHAPE = 1e3
_GRID_POINTS = 600
_LARGEST_EXPONENT = 700.0
"""Beyond it, exp overflows. A bound so far out is zero or unlimited."""


class FittedShape:
    """Maximum likelihood, with bounds by the conditional method.

    Source: Lawless, Statistical Models and Methods for Lifetime Data (1982), section 4.1.2. The
    bounds are exact if no unit is suspended, or if units are suspended at failures of others.

    Args:
        lives: Each unit's life at its failure or suspension.
        suspended: Which units did not fail. At least two must have failed.
    """

    def __init__(self, lives: Floats, suspended: Bools) -> None:
        self._longest = float(lives.max())
        self._logs, self._counts = np.unique(np.log(lives / self._longest), return_counts=True)
        failed = np.log(lives[~suspended] / self._longest)
        self._failures, self._failed_sum = len(failed), float(failed.sum())
        if self._score(_LARGEST_SHAPE) > 0:
            cause = "the failures all have nearly the same life, so they give no Weibull shape"
            cure = "mark the units that were stopped as suspended, or give a known --shape"
            raise InputError(cause, cure=cure)
        self.shape = float(brentq(self._score, 1e-3, _LARGEST_SHAPE, xtol=1e-12))
        # The grid of ln(shape) narrows with the failures, as the density on it does.
        spread = 1 / math.sqrt(self._failures - 1)
        steps = np.linspace(-16 * spread, min(10 * spread, 4.0), _GRID_POINTS)
        self._shapes = self.shape * np.exp(steps)
        self._log_sums = np.log(np.exp(np.outer(self._shapes, self._logs)) @ self._counts)
        density = (self._failures - 1) * steps + self._shapes * self._failed_sum
        density -= self._failures * self._log_sums
        weights = np.exp(density - density.max())
        self._weights = weights / weights.sum()

    def _score(self, shape: float) -> float:
        """The slope of the profile log-likelihood, for each failure."""
        powers = self._counts * np.exp(shape * self._logs)
        mean = float(powers @ self._logs / powers.sum())
        return 1 / shape + self._failed_sum / self._failures - mean

    def life(self, survival: float) -> float:
        """The best estimate of the life that a share `survival` of all units reaches."""
        total = float(self._counts @ np.exp(self.shape * self._logs))
        ratio = -math.log(survival) * total / self._failures
        return self._longest * _exp(math.log(ratio) / self.shape)

    def life_bound(self, survival: float, below: float) -> float:
        """The bound that the true life at `survival` lies under with the probability `below`."""
        offset = math.log(-math.log(survival)) + self._log_sums

        def excess(log_life: float) -> float:
            hazard = np.exp(np.minimum(offset - self._shapes * log_life, _LARGEST_EXPONENT))
            return 1 - float(self._weights @ gammainc(self._failures, hazard)) - below

        if excess(-_LARGEST_EXPONENT) > 0:
            return 0.0
        if excess(_LARGEST_EXPONENT) < 0:
            return math.inf
        return self._longest * _exp(brentq(excess, -_LARGEST_EXPONENT, _LARGEST_EXPONENT))

    def shape_bound(self, below: float) -> float:
        """The bound that the true shape lies under with the probability `below`."""
        cumulative = np.cumsum(self._weights) - self._weights / 2
        return math.exp(np.interp(below, cumulative, np.log(self._shapes)))


class KnownShape:
    """A Weibull distribution whose `shape` is given, so that even a test without failures counts.

    Source: Nelson, Weibull analysis of reliability data with few or no failures, Journal of Quality
    Technology 17 (1985). Arguments and methods are those of `FittedShape`.
    """

    def __init__(self, lives: Floats, suspended: Bools, shape: float) -> None:
        self.shape, self._longest = shape, float(lives.max())
        self._total = float(np.sum((lives / self._longest) ** shape))
        self._failures = int(np.sum(~suspended))

    def _life(self, survival: float, expected_failures: float) -> float:
        ratio = -math.log(survival) * self._total / expected_failures
        return self._longest * _exp(math.log(ratio) / self.shape)

    def life(self, survival: float) -> float:
        """The best estimate, or NaN without a failure."""
        return self._life(survival, self._failures) if self._failures else math.nan

    def life_bound(self, survival: float, below: float) -> float:
        """By chi-squared, with 2r + 2 degrees of freedom for a lower bound and 2r for an upper."""
        order = self._failures + (below < 0.5)
        return self._life(survival, float(gammaincinv(order, 1 - below))) if order else math.inf

    def shape_bound(self, below: float) -> float:
        """The given shape, for any probability."""
        return self.shape


def _exp(exponent: float) -> float:
    return math.exp(exponent) if exponent < _LARGEST_EXPONENT else math.inf


def plotting_positions(lives: Floats, suspended: Bools) -> tuple[Floats, Floats]:
    """The failures' lives in order, and the share that has failed by each.

    Source: Johnson's adjusted ranks, and Benard's median rank (rank - 0.3) / (n + 0.4).
    """
    order, total, ranks = np.lexsort((suspended, lives)), len(lives), [0.0]
    for place in np.flatnonzero(~suspended[order]):
        ranks.append(ranks[-1] + (total + 1 - ranks[-1]) / (total - place + 1))
    return lives[order][~suspended[order]], (np.array(ranks[1:]) - 0.3) / (total + 0.4)
