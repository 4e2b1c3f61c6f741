"""A fitted curve at one survival probability, with its confidence bounds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from rigbench.analysis.sn.maximum_likelihood import CurveEstimate
from rigbench.analysis.sn.model import SNModel
from rigbench.core.arrays import Bools, Floats

POINTS_PER_DECADE = 10


@dataclass(frozen=True)
class CurvePoints:
    """Points of a curve, with confidence bounds on whichever of load and cycles was sought.

    Attributes:
        load: In the specimens' unit.
        cycles: The life at that load.
        lower: The lower bound. Zero where the specimens set none.
        upper: The upper bound. Infinite where they set none.
        extrapolated: Whether the load or the cycles lie outside those that were tested.
    """

    load: Floats
    cycles: Floats
    lower: Floats
    upper: Floats
    extrapolated: Bools

    def rows(self, survival: float) -> list[dict[str, object]]:
        """One dict for each point: the curve's `survival`, and the point's fields."""
        points = zip(*(column.tolist() for column in vars(self).values()), strict=True)
        return [{"survival": survival, **dict(zip(vars(self), p, strict=True))} for p in points]


@dataclass(frozen=True)
class ConfidenceBand:
    """The curve at one survival probability.

    Attributes:
        survival: The share of the specimens that outlive it.
        strengths: The load at `POINTS_PER_DECADE` counts in each of several whole decades.
        lives: The cycles at each load that was asked for.
    """

    survival: float
    strengths: CurvePoints
    lives: CurvePoints

    @property
    def decades(self) -> CurvePoints:
        """The strengths at powers of ten."""
        columns = vars(self.strengths).values()
        return CurvePoints(*(column[::POINTS_PER_DECADE] for column in columns))


def confidence_band(
    fit: CurveEstimate, survival: float, confidence: float, loads: Sequence[float]
) -> ConfidenceBand:
    """Bound a fitted curve, point by point.

    By our own rule, the bounds are the envelope of the curves at the ends of the strength's
    likelihood-ratio interval at a few cycle counts.

    Args:
        fit: The fitted curve.
        survival: The survival probability, between 0 and 1.
        confidence: The two-sided confidence level, between 0 and 1.
        loads: Those whose life is wanted, in the specimens' unit.
    """
    tested, model, asked = fit.specimens, fit.model, np.array(loads, dtype=float)
    first = math.floor(math.log10(tested.cycles.min()))
    last = math.floor(math.log10(tested.cycles.max())) + 1
    cycles = np.logspace(first, last, POINTS_PER_DECADE * (last - first) + 1)
    strengths, lives = model.strength(cycles, survival), model.cycles(asked, survival)

    decades = np.clip(np.log10(np.maximum(lives, 1.0)), 0, last + 4)
    beyond = np.round(decades[(decades < first) | (decades > last)])
    nodes = np.union1d(np.linspace(first, last, max(last - first + 1, 5)), beyond)
    ends = [fit.extremes(partial(_log_strength, 10**at, survival), confidence) for at in nodes]
    curves = [model, *(curve for pair in ends for curve, _ in pair)]
    unbounded = np.array([[not bounded for _, bounded in pair] for pair in ends], dtype=float)

    def points(load: Floats, life: Floats, sought: Floats, decade: Floats) -> CurvePoints:
        no_lower, no_upper = (np.interp(decade, nodes, side) > 0 for side in unbounded.T)
        lower = np.where(no_lower, 0.0, sought.min(axis=0))
        upper = np.where(no_upper, np.inf, sought.max(axis=0))
        outside = (load < tested.load.min()) | (load > tested.load.max())
        outside |= (life < tested.cycles.min()) | (life > tested.cycles.max())
        return CurvePoints(load, life, lower, upper, outside)

    all_strengths = np.array([curve.strength(cycles, survival) for curve in curves])
    all_lives = np.array([curve.cycles(asked, survival) for curve in curves])
    by_cycles = points(strengths, cycles, all_strengths, np.log10(cycles))
    return ConfidenceBand(survival, by_cycles, points(asked, lives, all_lives, decades))


def _log_strength(cycles: float, survival: float, model: SNModel) -> float:
    return math.log(model.strength(np.array([cycles]), survival)[0])
