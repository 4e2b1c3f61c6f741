"""Checks on single specimens: their own endurance limits, and the normal probability plot."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from rigbench.analysis.sn.kinetic_model import Kinetic
from rigbench.analysis.sn.model import SNModel
from rigbench.analysis.sn.specimens import Specimens
from rigbench.core.arrays import Floats


@dataclass(frozen=True)
class OwnLimits:
    """Each specimen's own endurance limit on a kinetic curve, after Bakhanovich and Skoibeda.

    Attributes:
        limits: In the specimens' unit. A run-out's true limit is at least this.
        normality_p: Shapiro and Wilk's p-value for them, or None if they do not scatter.
        precision: The mean limit's relative half interval, t scatter/(sqrt(n) s_r) for n failures.
        tolerance: The precision that is wanted.
        needed: The failures that reach it.
        more_needed: How many of those are still lacking.
    """

    limits: Floats
    normality_p: float | None
    precision: float
    tolerance: float
    needed: int
    more_needed: int


def own_limits(
    model: Kinetic, specimens: Specimens, censored: bool, confidence: float, tolerance: float
) -> OwnLimits:
    """Find the specimens' own limits, test their normality, and count the specimens needed.

    Args:
        model: The fitted curve.
        censored: Whether the fit took the run-outs into account.
        confidence: The two-sided confidence level, between 0 and 1.
        tolerance: The relative precision that is wanted of the mean limit.
    """

    def precision(n: int) -> float:
        t = float(stdtrit(n - 1, (1 + confidence) / 2))
        return t * model.scatter / (math.sqrt(n) * model.endurance_limit)

    spread = float(ndtri((1 + confidence) / 2)) * model.scatter / model.endurance_limit
    needed = max(2, math.floor((spread / tolerance) ** 2))
    while precision(needed) > tolerance:
        needed += 1
    broken = len(specimens.failures)
    limits = model.curve.own_limit(specimens.load, specimens.cycles)
    p_value = _normality(model, specimens if censored else specimens.failures)
    return OwnLimits(limits, p_value, precision(broken), tolerance, needed, max(0, needed - broken))


def _normality(model: SNModel, specimens: Specimens) -> float | None:
    """Shapiro and Wilk's p-value.

    Run-outs take the strongest specimens away, so each failure is first placed within the part
    of the normal distribution that could have broken before the tests were stopped.
    """
    from scipy.stats import shapiro

    failures = specimens.failures
    scores = model.score(failures.load, failures.cycles)
    if specimens.runout.any():
        stop = specimens.cycles[specimens.runout].max()
        reach = ndtr(model.score(failures.load, np.full(len(failures), stop)))
        early = failures.cycles < stop
        share = ndtr(scores[early]) / np.maximum(reach[early], 1e-300)
        scores[early] = ndtri(np.clip(share, 1e-12, 1 - 1e-3))
    return float(shapiro(scores).pvalue) if np.ptp(scores) > 1e-3 else None


def probability_plot(model: SNModel, specimens: Specimens) -> tuple[Floats, Floats]:
    """The points of a normal probability plot, at Kaplan and Meier's plotting positions.

    Args:
        model: The fitted curve.

    Returns:
        The failures' expected and observed residuals, rising, in standard deviations.
    """
    scores = model.score(specimens.load, specimens.cycles)
    order = np.lexsort((specimens.runout, scores))
    broke = ~specimens.runout[order]
    surviving = np.cumprod(1 - broke / np.arange(len(order), 0, -1))
    middle = (surviving + np.append(1.0, surviving[:-1])) / 2
    return ndtri(1 - middle[broke]), scores[order][broke]
