"""A fitted curve at one survival probability, with its confidence bounds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from rigbench.analysis.sn.maximum_likelihood import CurveEstimate
from rigbench.analysis.sn.model import SNModel
from rigbench.core.arrays import Bools, Floats

POINTS_A_DECADE = 10


@dataclass(frozen=True)
class Points:
    """Points of a curve, with bounds on whichever of load and cycles was sought.

    A bound that the specimens do not set is zero or infinite. A point is `extrapolated` if its
    load or its cycles lie outside those that were tested.
    """

    load: Floats
    cycles: Floats
    lower: Floats
    upper: Floats
    extrapolated: Bools

    def where(self, chosen: Bools) -> "Points":
        """Some of the points."""
        return Points(*(column[chosen] for column in vars(self).values()))


@dataclass(frozen=True)
class ConfidenceBand:
    """`strengths` runs over whole decades of cycles, and `lives` over the loads asked for."""

    survival: float
    strengths: Points
    lives: Points

    @property
    def decades(self) -> Points:
        """The strengths at powers of ten."""
        return self.strengths.where(np.arange(len(self.strengths.load)) % POINTS_A_DECADE == 0)


def band(
    fit: CurveEstimate, survival: float, confidence: float, loads: Sequence[float]
) -> ConfidenceBand:
    """The bounds are the envelope of the curves that bound the strength at a few cycle counts."""
    tested, model, asked = fit.specimens, fit.model, np.array(loads, dtype=float)
    first = math.floor(math.log10(tested.cycles.min()))
    last = math.floor(math.log10(tested.cycles.max())) + 1
    cycles = np.logspace(first, last, POINTS_A_DECADE * (last - first) + 1)
    strengths, lives = model.strength(cycles, survival), model.cycles(asked, survival)

    decades = np.clip(np.log10(np.maximum(lives, 1.0)), 0, last + 4)
    beyond = np.round(decades[(decades < first) | (decades > last)])
    nodes = np.union1d(np.linspace(first, last, max(last - first + 1, 5)), beyond)
    ends = [fit.extremes(partial(_log_strength, 10**at, survival), confidence) for at in nodes]
    curves = [model, *(curve for pair in ends for curve, _ in pair)]
    unbounded = np.array([[not bounded for _, bounded in pair] for pair in ends], dtype=float)

    def points(load: Floats, life: Floats, sought: Floats, decade: Floats) -> Points:
        no_lower, no_upper = (np.interp(decade, nodes, side) > 0 for side in unbounded.T)
        lower = np.where(no_lower, 0.0, sought.min(axis=0))
        upper = np.where(no_upper, np.inf, sought.max(axis=0))
        outside = (load < tested.load.min()) | (load > tested.load.max())
        outside |= (life < tested.cycles.min()) | (life > tested.cycles.max())
        return Points(load, life, lower, upper, outside)

    all_strengths = np.array([curve.strength(cycles, survival) for curve in curves])
    all_lives = np.array([curve.cycles(asked, survival) for curve in curves])
    return ConfidenceBand(
        survival,
        points(strengths, cycles, all_strengths, np.log10(cycles)),
        points(asked, lives, all_lives, decades),
    )


def _log_strength(cycles: float, survival: float, model: SNModel) -> float:
    return math.log(model.strength(np.array([cycles]), survival)[0])
