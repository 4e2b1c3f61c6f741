"""Wöhler's curve with a knee: a sloping line, and an endurance limit with a scatter of its own."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

from rigbench.analysis.sn.basquin import Basquin
from rigbench.analysis.sn.model import CurveParameter, Ranges, SNModel
from rigbench.analysis.sn.specimens import SAME_LEVEL, Specimens
from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError


@dataclass(frozen=True)
class Knee(SNModel):
    """A specimen breaks only above its own log-normal limit, and then on Basquin's line.

    It is fitted as in pyLife: see `objective`.

    Attributes:
        endurance_limit: The median limit, in the specimens' unit.
        knee_cycles: The line's median life at that load.
        slope: The exponent k of N ~ S^-k.
        scatter: The standard deviation of log10 N.
        limit_scatter: The standard deviation of log10 of the limit.
    """

    endurance_limit: float
    knee_cycles: float
    slope: float
    scatter: float
    limit_scatter: float

    name = "knee"
    title = "Line with a knee"
    formula = (
        "N = knee_cycles (S/endurance_limit)^-slope above a specimen's own limit, and no failure "
        "below it; life and limit are log-normal and independent. The line takes the lives from "
        "the highest level with both outcomes upwards, and the limit every specimen's outcome."
    )
    parameters = (
        CurveParameter("endurance_limit", "Endurance limit", "{load}"),
        CurveParameter("knee_cycles", "Knee", "cycles"),
        CurveParameter("slope", "Slope"),
        CurveParameter("scatter", "Standard deviation of log10 N", deviation=True),
        CurveParameter("limit_scatter", "Standard deviation of log10 limit", deviation=True),
    )

    @classmethod
    def guesses(cls, specimens: Specimens) -> list[Self]:
        intercept, slope, scatter = specimens.failures.line()
        limit = math.sqrt(_highest_endured(specimens) * specimens.failures.load.min())
        knee = 10 ** (intercept - slope * math.log10(limit))
        return [cls(limit, knee, slope, scatter, spread) for spread in (0.02, 0.08)]

    @classmethod
    def ranges(cls, specimens: Specimens) -> Ranges:
        _, slope, scatter = specimens.failures.line()
        overlap = _highest_endured(specimens) > SAME_LEVEL * specimens.failures.load.min()
        tied = max(scatter / slope, 1e-4)  # outcomes that do not overlap say nothing about it
        return {
            "endurance_limit": (specimens.load.min() / 3, specimens.load.max() * 2),
            "knee_cycles": (specimens.cycles.min() / 1e3, specimens.cycles.max() * 1e4),
            "slope": (0.05, 200.0),
            "scatter": (1e-3, 10.0),
            "limit_scatter": (1e-4, 1.0) if overlap else (tied, tied),
        }

    @property
    def _line(self) -> Basquin:
        intercept = math.log10(self.knee_cycles) + self.slope * math.log10(self.endurance_limit)
        return Basquin(intercept, self.slope, self.scatter)

    def _log_breakable(self, load: Floats) -> Floats:
        """ln of the share of specimens whose limit lies under the load."""
        return log_ndtr(np.log10(load / self.endurance_limit) / self.limit_scatter)

    def score(self, load: Floats, cycles: Floats) -> Floats:
        broken = self._log_breakable(load) + log_ndtr(self._line.score(load, cycles))
        return ndtri_exp(np.minimum(broken, -1e-300))

    def log_density(self, load: Floats, cycles: Floats) -> Floats:
        return self._log_breakable(load) + self._line.log_density(load, cycles)

    def objective(self, specimens: Specimens) -> Floats:
        """Lives in the transition zone would flatten the line, so there only the outcome counts."""
        terms = self.log_likelihood(specimens)
        low = ~specimens.runout & (specimens.load < _lowest_on_line(specimens))
        stop = np.full(low.sum(), specimens.cycles.max())
        terms[low] = log_ndtr(self.score(specimens.load[low], stop))
        return terms

    def cycles(self, load: Floats, survival: float = 0.5) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            breakable = ndtr(np.log10(load / self.endurance_limit) / self.limit_scatter)
            score = ndtri(np.minimum((1 - survival) / breakable, 1.0))
            return self._line.cycles(load) * 10 ** (self.scatter * score)

    def limit(self, survival: float = 0.5) -> float:
        return self.endurance_limit * math.pow(10, -ndtri(survival) * self.limit_scatter)


def _highest_endured(specimens: Specimens) -> float:
    """The highest load of a run-out that outlived the line, and so was not just stopped early."""
    line = Basquin.least_squares(specimens.failures)
    endured = specimens.runout & (specimens.cycles > line.cycles(specimens.load))
    if not endured.any():
        cause = "no run-out outlived the sloping line, so the specimens show no knee"
        raise InputError(cause, cure="test at lower loads, or use the basquin model")
    return float(specimens.load[endured].max())


def _lowest_on_line(specimens: Specimens) -> float:
    """Where the line's zone starts: at the highest level of failures that is not above all
    run-outs, or at zero if that would leave too little for a line."""
    failures = specimens.failures
    mixed = failures.load[failures.load <= SAME_LEVEL * _highest_endured(specimens)]
    lowest = float(mixed.max(initial=0.0)) / SAME_LEVEL
    zone = failures.where(failures.load >= lowest)
    return lowest if len(zone) >= 4 and zone.load.max() > SAME_LEVEL * zone.load.min() else 0.0
