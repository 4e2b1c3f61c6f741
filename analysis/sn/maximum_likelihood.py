"""One model fitted to one campaign, with likelihood-ratio intervals."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

from scipy.special import stdtrit

from rigbench.analysis.sn.likelihood_search import LikelihoodSearch
from rigbench.analysis.sn.model import CurveParameter, SNModel, log_normal_density
from rigbench.analysis.sn.specimens import Specimens
from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError

Method = Literal["ml", "least-squares"]
Interval = tuple[float | None, float | None]
"""An end is None where the specimens do not bound it."""


@dataclass(frozen=True)
class CurveEstimate:
    """A fitted curve, and the likelihood around it.

    Attributes:
        model: The curve.
        specimens: Those that it was fitted to.
        search: The likelihood that was maximised.
        best: The point of its maximum.
    """

    model: SNModel
    specimens: Specimens
    search: LikelihoodSearch
    best: Floats

    @property
    def log_likelihood(self) -> float:
        """Alike for all models: the density of ln N for failures, survival for run-outs."""
        return float(self.model.log_likelihood(self.specimens).sum())

    @property
    def aic(self) -> float:
        """Akaike's criterion. The lower, the better."""
        return 2 * len(self.model.parameters) - 2 * self.log_likelihood

    @property
    def zero_deviations(self) -> list[CurveParameter]:
        """The standard deviations whose estimate cannot be told from zero."""
        floor = self.search.log_likelihood(self.best) - 1e-3

        def makes_no_difference(index: int) -> bool:
            smaller = self.best.copy()
            smaller[index] -= 3
            return self.search.log_likelihood(smaller) > floor

        lower = self.search.at_ends(self.best)[0]
        fitted = enumerate(self.search.fitted)
        return [p for i, p in fitted if p.deviation and (p in lower or makes_no_difference(i))]

    def extremes(
        self, quantity: Callable[[SNModel], float], confidence: float
    ) -> list[tuple[SNModel, bool]]:
        """The two ends of a quantity's likelihood-ratio interval.

        By our own rule the log-likelihood may fall by (n/2) ln(1 + t^2/nu), for n failures. That
        gives Student's interval for the slope of a line, so small campaigns get wider intervals.

        Args:
            quantity: A function of the curve.
            confidence: The two-sided confidence level, between 0 and 1.

        Returns:
            For the lower and the upper end, the curve there and whether the specimens bound it.
        """
        n = len(self.specimens.failures)
        freedom = n - (len(self.search.fitted) - 1)
        drop = n / 2 * math.log1p(float(stdtrit(freedom, (1 + confidence) / 2)) ** 2 / freedom)
        lowest = self.search.extreme(self.best, drop, lambda model: -quantity(model))
        return [lowest, self.search.extreme(self.best, drop, quantity)]

    def interval(self, parameter: CurveParameter, confidence: float) -> Interval:
        """The confidence interval of a parameter or a derived quantity, in its own unit.

        Args:
            parameter: One of the model's `parameters` or `derived`.
            confidence: The two-sided confidence level, between 0 and 1.
        """
        if parameter.name in self.search.assumed:
            return None, None

        def quantity(model: SNModel) -> float:
            value = float(getattr(model, parameter.name))
            return value if parameter.signed else math.log(value)

        ends = self.extremes(quantity, confidence)
        low, high = (float(getattr(m, parameter.name)) if bounded else None for m, bounded in ends)
        at_floor, _ = self.search.at_ends(self.search.point(ends[0][0]))
        if parameter.deviation and parameter in at_floor:  # the search stops just short of zero
            low = 0.0
        return low, high


def estimate(kind: type[SNModel], specimens: Specimens, method: Method = "ml") -> CurveEstimate:
    """Fit a model, or raise InputError saying why these specimens do not allow it.

    Args:
        kind: The model's class.
        specimens: One batch.
        method: Maximum likelihood, or least squares on the failures.
    """
    specimens.check(len(kind.parameters) + 1, kind.levels)
    if method == "least-squares":
        failures = specimens.failures
        starts = [kind.least_squares(failures)]
        search = LikelihoodSearch(kind, kind.ranges(failures), partial(_squares, failures))
    else:
        starts = kind.guesses(specimens)
        search = LikelihoodSearch(kind, kind.ranges(specimens), lambda m: m.objective(specimens))
    maxima = [point for point in map(search.maximise, starts) if point is not None]
    cure = "test more specimens over a wider range of loads, or choose another model"
    if not maxima:
        raise InputError(f"the {kind.name} fit does not converge", cure=cure)
    best = max(maxima, key=search.log_likelihood)
    lower, upper = search.at_ends(best)
    if loose := [p.name for p in lower if not p.deviation] + [p.name for p in upper]:
        cause = f"the {kind.name} fit does not converge: the specimens do not determine {loose[0]}"
        raise InputError(cause, cure=cure)
    exact = method == "least-squares" and not lower
    return CurveEstimate(starts[0] if exact else search.model(best), specimens, search, best)


def _squares(failures: Specimens, model: SNModel) -> Floats:
    """The likelihood that least squares maximises: that of normal residuals."""
    score = model.score(failures.load, failures.cycles)
    return log_normal_density(score) - math.log(model.values["scatter"])
