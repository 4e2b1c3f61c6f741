"""Pochtenny's kinetic fatigue curve, as Bakhanovich and Skoibeda use it for toothed belts."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from rigbench.core.arrays import Floats


def _log_term(x: Floats) -> Floats:
    """-ln(1 - exp(-x)) for x > 0, accurate at both ends. It is its own inverse."""
    small = -np.log(-np.expm1(-np.clip(x, 1e-300, 1.0)))
    return np.where(x < 1.0, small, -np.log1p(-np.exp(-np.maximum(x, 1.0))))


@dataclass(frozen=True)
class KineticCurve:
    """N = -(Q/s) ln(1 - exp(-(s - s_r)/v0)), with s the largest load of the cycle.

    From Bakhanovich and Skoibeda, Life design of toothed-belt drives. Each specimen has its own
    endurance limit s_r, which is normally distributed.

    Attributes:
        endurance_limit: The mean of s_r, in the load's unit.
        v0: The slope parameter, in the load's unit.
        scatter: The standard deviation of s_r, in the load's unit.
        q: Q, in the load's unit times cycles.
    """

    endurance_limit: float
    v0: float
    scatter: float
    q: float

    @property
    def knee_cycles(self) -> float:
        """N0, the cycles at the lower bend."""
        return self.q / self.endurance_limit

    @property
    def slope(self) -> float:
        """v, the slope against ln N, in the load's unit."""
        return self.v0 * self.endurance_limit / (self.endurance_limit + self.v0)

    def limit(self, survival: float = 0.5) -> float:
        """The endurance limit at a survival probability, in the load's unit.

        Args:
            survival: The share of the specimens whose own limit is higher.
        """
        return self.endurance_limit - NormalDist().inv_cdf(survival) * self.scatter

    def cycles(self, load: Floats | float, limit: Floats | float | None = None) -> Floats:
        """The life in cycles. It is infinite at or below the limit, and without load.

        Args:
            load: The largest load of the cycle.
            limit: The specimen's own endurance limit, in the same unit. Default: the mean.
        """
        s = np.asarray(load, dtype=np.float64)
        excess = s - (self.endurance_limit if limit is None else limit)
        life = self.q / np.where(s > 0, s, 1.0) * _log_term(excess / self.v0)
        return np.where((excess <= 0) | (s <= 0), np.inf, life)

    def own_limit(self, load: Floats, cycles: Floats) -> Floats:
        """The endurance limit s_r of a broken specimen, in the load's unit.

        Args:
            load: The largest load of its cycle.
            cycles: Its life.
        """
        return load - self.v0 * _log_term(load * cycles / self.q)
