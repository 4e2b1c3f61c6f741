"""The random fatigue-limit model of Pascual and Meeker (1999), with both parts normal."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import ndtr, ndtri, roots_hermitenorm

from rigbench.analysis.sn.model import CurveParameter, Ranges, SNModel, log_normal_density, roots
from rigbench.analysis.sn.specimens import Specimens
from rigbench.core.arrays import Floats

_NODES, _WEIGHTS = roots_hermitenorm(32)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()
_TINY = 1e-300


@dataclass(frozen=True)
class RandomLimit(SNModel):
    """ln N = b0 + b1 ln(S - limit) + sigma e, and ln limit = limit_mean + limit_sigma u.

    e and u are standard normal, N is in cycles, and S and the limit are in the specimens' unit.

    Attributes:
        b0: The intercept.
        b1: The slope, which is negative.
        sigma: The standard deviation of ln N at a given limit.
        limit_mean: The mean of ln limit.
        limit_sigma: The standard deviation of ln limit.
    """

    b0: float
    b1: float
    sigma: float
    limit_mean: float
    limit_sigma: float

    name = "random-limit"
    title = "Random fatigue limit"
    formula = (
        "ln N = b0 + b1 ln(S - limit), with ln N and ln limit both normal (Pascual and Meeker, "
        "Estimating fatigue curves with the random fatigue-limit model)."
    )
    parameters = (
        CurveParameter("b0", "b0", signed=True),
        CurveParameter("b1", "b1", signed=True),
        CurveParameter("sigma", "Standard deviation of ln N", deviation=True),
        CurveParameter("limit_mean", "Mean of ln limit", signed=True),
        CurveParameter("limit_sigma", "Standard deviation of ln limit", deviation=True),
    )
    derived = (CurveParameter("endurance_limit", "Endurance limit", "{load}"),)
    levels = 3

    @property
    def endurance_limit(self) -> float:
        """The median limit."""
        return self.limit()

    @classmethod
    def guesses(cls, specimens: Specimens) -> list[Self]:
        failures, guesses = specimens.failures, []
        for share in (0.5, 0.8, 0.95):
            limit = share * failures.load.min()
            above = Specimens(failures.load - limit, failures.cycles, failures.runout)
            intercept, slope, scatter = above.line()
            b0, sigma = intercept * math.log(10), scatter * math.log(10)
            guesses.append(cls(b0, -slope, sigma, math.log(limit), 0.05))
        return guesses

    @classmethod
    def ranges(cls, specimens: Specimens) -> Ranges:
        load = specimens.load
        return {
            "b0": (-3e3, 3e3),
            "b1": (-100.0, -0.05),
            "sigma": (1e-3, 20.0),
            "limit_mean": (math.log(load.min() / 20), math.log(load.max() * 2)),
            "limit_sigma": (1e-4, 1.0),
        }

    def log_strength_range(self, cycles: Floats, survival: float) -> tuple[Floats, Floats]:
        """Bounds on ln S at `cycles` and `survival`.

        A strength is limit + margin, so it is extreme only if one of these two is.
        """
        z = -float(ndtri(min(survival, 1 - survival) / 2))
        log_margin, spread = (np.log(cycles) - self.b0) / self.b1, -self.sigma / self.b1
        return (
            np.logaddexp(self.limit_mean - z * self.limit_sigma, log_margin - z * spread),
            np.logaddexp(self.limit_mean + z * self.limit_sigma, log_margin + z * spread),
        )

    def _integrand(self, load: Floats, cycles: Floats) -> tuple[Floats, Floats]:
        """At each node of one of e and u, the other's critical value and its rate with ln N.

        Each specimen is integrated over the variable on which its life depends less, so that
        the integrand is smooth however small either deviation is.
        """
        s, w = load[:, None], np.log(cycles)[:, None]
        margin = _exp((w - self.b0) / self.b1)
        over_e = -self.b1 * self.limit_sigma * (s - margin) > self.sigma * margin
        if over_e.all():
            return self._critical_u(s, margin)
        e, e_rate = self._critical_e(s, w)
        if not over_e.any():
            return e, e_rate
        u, u_rate = self._critical_u(s, margin)
        return np.where(over_e, u, e), np.where(over_e, u_rate, e_rate)

    def _critical_e(self, load: Floats, log_cycles: Floats) -> tuple[Floats, Floats]:
        above = load - np.exp(self.limit_mean + self.limit_sigma * _NODES)
        e = (log_cycles - self.b0 - self.b1 * np.log(np.maximum(above, _TINY))) / self.sigma
        return np.where(above > 0, e, -np.inf), np.array(1 / self.sigma)

    def _critical_u(self, load: Floats, margin: Floats) -> tuple[Floats, Floats]:
        """`margin` is S - limit on the median line, at the specimen's cycles."""
        above = margin * _exp(-self.sigma / self.b1 * _NODES)
        possible = above < load
        limit = np.where(possible, load - above, np.inf)
        u = (np.log(limit) - self.limit_mean) / self.limit_sigma
        return np.where(possible, u, -np.inf), above / (-self.b1 * self.limit_sigma * limit)

    def score(self, load: Floats, cycles: Floats) -> Floats:
        broken = ndtr(self._integrand(load, cycles)[0]) @ _WEIGHTS
        return ndtri(np.minimum(broken + _TINY, 1 - 1e-15))

    def log_density(self, load: Floats, cycles: Floats) -> Floats:
        critical, rate = self._integrand(load, cycles)
        density: Floats = (np.exp(log_normal_density(critical)) * rate) @ _WEIGHTS
        return np.log(density + _TINY)

    def cycles(self, load: Floats, survival: float = 0.5) -> Floats:
        """The life in cycles at each `load`, in the specimens' unit, and this `survival`.

        It is interpolated, to within 0.1 %, so that a damage sum needs no integral for each cycle.
        """
        above = load / self.limit(survival) - 1
        offset = _offset(self, survival)
        x = np.log(np.maximum(above, _TINY))
        line = self.b0 + self.b1 * (x + math.log(self.limit(survival)))
        log_life = line + offset(np.clip(x, offset.x[0], offset.x[-1]))
        return np.where(above <= 0, np.inf, np.exp(np.minimum(log_life, 700)))

    def limit(self, survival: float = 0.5) -> float:
        return math.exp(self.limit_mean - ndtri(survival) * self.limit_sigma)


def _exp(x: Floats) -> Floats:
    """Capped, so that a product of two stays finite."""
    return np.exp(np.minimum(x, 300))


@lru_cache(maxsize=64)
def _offset(model: RandomLimit, survival: float) -> PchipInterpolator:
    """ln N less b0 + b1 ln(S - limit), against ln(S/limit - 1), for the limit of this survival."""
    x, limit = np.linspace(-9, 6, 61), model.limit(survival)
    load, line = limit * (1 + np.exp(x)), model.b0 + model.b1 * (x + math.log(limit))

    def excess(offset: Floats) -> Floats:
        life = np.exp(np.clip(line + offset, -700, 700))
        return model.score(load, life) + float(ndtri(survival))

    reach = np.full(len(x), 10 * model.sigma + 1)
    return PchipInterpolator(x, roots(excess, -reach, reach))
