"""Basquin's straight line on logarithmic axes, with log-normal lives."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtri

from rigbench.analysis.sn.model import CurveParameter, Ranges, SNModel, log_normal_density
from rigbench.analysis.sn.specimens import Specimens
from rigbench.core.arrays import Floats


@dataclass(frozen=True)
class Basquin(SNModel):
    """Basquin's line, log10 N = intercept - slope log10 S.

    Attributes:
        intercept: log10 of the median life in cycles, at a load of 1 in the specimens' unit.
        slope: The exponent k of N ~ S^-k.
        scatter: The standard deviation of log10 N.
    """

    intercept: float
    slope: float
    scatter: float

    name = "basquin"
    title = "Basquin line"
    formula = "log10 N = intercept - slope log10 S, with log10 N normal about the line."
    parameters = (
        CurveParameter("intercept", "Intercept", signed=True),
        CurveParameter("slope", "Slope"),
        CurveParameter("scatter", "Standard deviation of log10 N", deviation=True),
    )

    @classmethod
    def least_squares(cls, failures: Specimens) -> Self:
        return cls(*failures.line())

    @classmethod
    def guesses(cls, specimens: Specimens) -> list[Self]:
        return [cls.least_squares(specimens.failures)]

    @classmethod
    def ranges(cls, specimens: Specimens) -> Ranges:
        return {"intercept": (-3e3, 3e3), "slope": (0.05, 200.0), "scatter": (1e-4, 10.0)}

    def score(self, load: Floats, cycles: Floats) -> Floats:
        return (np.log10(cycles) - self.intercept + self.slope * np.log10(load)) / self.scatter

    def log_density(self, load: Floats, cycles: Floats) -> Floats:
        return log_normal_density(self.score(load, cycles)) - math.log(self.scatter * math.log(10))

    def cycles(self, load: Floats, survival: float = 0.5) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            return 10 ** (self._intercept(survival) - self.slope * np.log10(load))

    def strength(self, cycles: Floats, survival: float = 0.5) -> Floats:
        return 10 ** np.clip((self._intercept(survival) - np.log10(cycles)) / self.slope, -99, 99)

    def _intercept(self, survival: float) -> float:
        return self.intercept - float(ndtri(survival)) * self.scatter
