"""Pochtenny's kinetic curve, in which all scatter comes from each specimen's own limit."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.optimize import minimize_scalar

from rigbench.analysis.sn.kinetic_curve import KineticCurve
from rigbench.analysis.sn.model import CurveParameter, Ranges, SNModel, log_normal_density
from rigbench.analysis.sn.specimens import Specimens
from rigbench.core.arrays import Floats


@dataclass(frozen=True)
class Kinetic(SNModel):
    """`KineticCurve` as a model that can be fitted.

    Attributes:
        endurance_limit: The mean of the specimens' own limits, in their unit of load.
        v0: The slope parameter, in that unit.
        scatter: The standard deviation of the limits, in that unit.
        q: Q, in that unit times cycles.
    """

    endurance_limit: float
    v0: float
    scatter: float
    q: float

    name = "kinetic"
    title = "Kinetic curve"
    formula = (
        "Pochtenny's N = -(Q/S) ln(1 - exp(-(S - limit)/v0)), with the limit normal between "
        "specimens (Bakhanovich and Skoibeda, Life design of toothed-belt drives)."
    )
    parameters = (
        CurveParameter("endurance_limit", "Endurance limit", "{load}"),
        CurveParameter("v0", "v0", "{load}"),
        CurveParameter("scatter", "Standard deviation of the limit", "{load}", deviation=True),
        CurveParameter("q", "Q", "{load} cycles"),
    )
    derived = (
        CurveParameter("knee_cycles", "Knee", "cycles"),
        CurveParameter("slope", "Slope against ln N", "{load}"),
    )
    levels = 3

    @property
    def curve(self) -> KineticCurve:
        """The formula."""
        return KineticCurve(self.endurance_limit, self.v0, self.scatter, self.q)

    @property
    def knee_cycles(self) -> float:
        """N0 = Q/s_r."""
        return self.curve.knee_cycles

    @property
    def slope(self) -> float:
        """v = v0 s_r/(s_r + v0)."""
        return self.curve.slope

    @classmethod
    def _regression(cls, failures: Specimens, q: float) -> Self:
        """The line s = s_r + v0 z for a trial Q."""
        load = failures.load
        z = load - KineticCurve(0.0, 1.0, 0.0, q).own_limit(load, failures.cycles)
        squares = float(np.sum((z - z.mean()) ** 2))
        v0 = float(np.sum((z - z.mean()) * load)) / squares if squares > 1e-12 else 0.0
        limits = load - v0 * z
        return cls(float(limits.mean()), v0, float(limits.std(ddof=1)), q)

    @classmethod
    def least_squares(cls, failures: Specimens) -> Self:
        """Bakhanovich and Skoibeda's fit: the Q whose regression leaves the least scatter."""

        def scatter(log_q: float) -> float:
            return cls._regression(failures, math.exp(log_q)).scatter

        low, high = cls.ranges(failures)["q"]
        trials = np.linspace(math.log(low), math.log(high), 60)
        best = int(np.argmin([scatter(trial) for trial in trials]))
        around = (trials[max(best - 1, 0)], trials[min(best + 1, len(trials) - 1)])
        optimum = minimize_scalar(scatter, bounds=around, method="bounded", options={"xatol": 1e-9})
        return cls._regression(failures, math.exp(optimum.x))

    @classmethod
    def guesses(cls, specimens: Specimens) -> list[Self]:
        failures = specimens.failures
        late = cls._regression(failures, float(np.max(failures.load * failures.cycles)))
        return [cls.least_squares(failures), replace(late, scatter=1.5 * late.scatter)]

    @classmethod
    def ranges(cls, specimens: Specimens) -> Ranges:
        top, work = specimens.load.max(), specimens.load * specimens.cycles
        return {
            "endurance_limit": (specimens.load.min() / 50, 2 * top),
            "v0": (1e-4 * top, 100 * top),
            "scatter": (1e-4 * top, 2 * top),
            "q": (work.min() / 10, 100 * work.max()),
        }

    def score(self, load: Floats, cycles: Floats) -> Floats:
        return (self.curve.own_limit(load, cycles) - self.endurance_limit) / self.scatter

    def log_density(self, load: Floats, cycles: Floats) -> Floats:
        """The logarithm of the limit's density times d(limit)/d(ln N) = v0 x/(e^x - 1).

        Here x = s N/Q, for the `load` s in the specimens' unit and the `cycles` N.
        """
        x = load * cycles / self.q
        jacobian = np.log(self.v0 * x / -np.expm1(-x)) - x
        return log_normal_density(self.score(load, cycles)) - math.log(self.scatter) + jacobian

    def cycles(self, load: Floats, survival: float = 0.5) -> Floats:
        return self.curve.cycles(load, self.limit(survival))

    def log_strength_range(self, cycles: Floats, survival: float) -> tuple[Floats, Floats]:
        """Bounds on ln S at `cycles` and `survival`: S = limit + v0 z, and z falls as S rises."""
        if self.limit(survival) <= 0:
            return super().log_strength_range(cycles, survival)
        limit = np.full(len(cycles), self.limit(survival))
        most_above = limit - self.curve.own_limit(limit, cycles)
        return np.log(limit) - 1e-6, np.log(limit + most_above) + 1e-6

    def limit(self, survival: float = 0.5) -> float:
        return self.curve.limit(survival)
