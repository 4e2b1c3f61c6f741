"""The results of a fatigue test campaign: whether they suffice for a curve, and their outliers."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from rigbench.core.arrays import Bools, Floats, Ints
from rigbench.core.errors import InputError

SAME_LEVEL = 1.01
"""Loads within this ratio are one level: a rig holds its load no better."""
_OUTLIER_CHANCE = 1e-3
_TIMES_SHORTER, _TIMES_LONGER = 10, 50
"""How far off the line a gross outlier is. Lives near an endurance limit are long by nature."""
_LEAST_SLOPE, _GREATEST_SLOPE = 1.5, 100
"""Beyond those of materials. Logarithms taken for lives give about a tenth of the true slope."""


@dataclass(frozen=True)
class Specimens:
    """Test results, one element for each specimen.

    Attributes:
        load: In any one unit.
        cycles: The cycles that it ran.
        runout: Whether it was stopped unbroken.
    """

    load: Floats
    cycles: Floats
    runout: Bools

    def __len__(self) -> int:
        return len(self.load)

    def where(self, chosen: Bools | Ints) -> "Specimens":
        """Some of the specimens.

        Args:
            chosen: A mask, or their indices.
        """
        return Specimens(self.load[chosen], self.cycles[chosen], self.runout[chosen])

    @property
    def failures(self) -> "Specimens":
        """Those that broke."""
        return self.where(~self.runout)

    @property
    def levels(self) -> list[float]:
        """The lowest load of each level, rising."""
        levels: list[float] = []
        for load in np.unique(self.load).tolist():
            if not levels or load > SAME_LEVEL * levels[-1]:
                levels.append(load)
        return levels

    def line(self) -> tuple[float, float, float]:
        """Intercept, slope and scatter of log10 N = intercept - slope log10 S, by least squares."""
        x, y = np.log10(self.load), np.log10(self.cycles)
        slope = -float(np.sum((x - x.mean()) * (y - y.mean())) / np.sum((x - x.mean()) ** 2))
        intercept = float(y.mean() + slope * x.mean())
        squares = float(np.sum((y - intercept + slope * x) ** 2))
        return intercept, slope, math.sqrt(squares / (len(self) - 2))

    def check(self, failures: int, levels: int) -> None:
        """Refuse a campaign that is too small for a model, or whose lives rise with the load.

        Args:
            failures: The fewest failures that the model needs.
            levels: The fewest load levels with failures.
        """
        broken = self.failures
        if not len(broken):
            cure = "test at higher loads, or check that the runout column marks the unbroken ones"
            raise InputError("there are only run-outs, so no life is known", cure=cure)
        tested = len(broken.levels)
        if tested == 1 and len(broken) > 1:
            cause = "all failures are at one load level, which gives no slope"
            raise InputError(cause, cure=f"break specimens at {levels} levels or more")
        if len(broken) < failures:
            cause = f"too few specimens broke: {len(broken)}, and the model needs {failures}"
            raise InputError(cause, cure="test more specimens")
        if tested < levels:
            cause = f"failures at {tested} load levels cannot show a bend; the model needs {levels}"
            raise InputError(cause, cure="test at another level, or use the basquin model")
        if broken.line()[1] <= 0:
            cause = "the curve rises: specimens at higher loads did not break sooner"
            raise InputError(cause, cure="check the table, or test over a wider range of loads")


def survival_warnings(survival: float, specimens: int) -> list[str]:
    """A warning if fewer than one of the specimens is expected beyond a curve (our own rule).

    Args:
        survival: The curve's survival probability.
        specimens: How many were tested.
    """
    if min(survival, 1 - survival) * specimens >= 1 - 1e-9:
        return []
    words = f"{100 * survival:g} % survival is an extrapolation from {specimens} specimens"
    return [f"{words}: it rests on the assumed distribution."]


def unlikely_slope(exponent: float | None, specimens: Specimens) -> list[str]:
    """A warning if the slope is outside 1.5 to 100, which by our own rule suggests a misread table.

    Args:
        exponent: The fitted slope. Without one, that of a line through the failures counts.
    """
    slope = exponent or specimens.failures.line()[1]
    if slope < _LEAST_SLOPE:
        cure = 'If the lives are logarithms, head their column "log N".'
    elif slope > _GREATEST_SLOPE:
        cure = "The loads may be logarithms, or hold an offset."
    else:
        return []
    return [
        f"The slope is {slope:.3g}, and materials have about 3 to 30. Check that the right columns "
        f"were read, and that the loads span enough. {cure}"
    ]


def outliers(specimens: Specimens, places: list[str]) -> list[str]:
    """Warnings of failures far off the line through the others, by their studentised residuals.

    By our own rule, such a failure is both improbable and 10 times shorter or 50 times longer.

    Args:
        specimens: One batch.
        places: Where each stands in the table, such as "line 7".
    """
    broken = specimens.failures
    if (count := len(broken)) < 6 or len(broken.levels) < 2 or np.isnan(broken.cycles).any():
        return []
    x = np.log10(broken.load)
    intercept, slope, scatter = broken.line()
    residual = np.log10(broken.cycles) - intercept + slope * x
    free = 1 - 1 / count - (x - x.mean()) ** 2 / np.sum((x - x.mean()) ** 2)  # 1 - leverage
    off = np.where(free > 0.05, residual / np.maximum(free, 0.05), 0)
    variance = ((count - 2) * scatter**2 - off * residual) / (count - 3)  # of the others
    rare = off * residual > stdtrit(count - 3, _OUTLIER_CHANCE / count) ** 2 * variance
    gross = (off < -np.log10(_TIMES_SHORTER)) | (off > np.log10(_TIMES_LONGER))
    rows = np.flatnonzero(~specimens.runout)
    return [
        f"The life in {places[rows[i]]} is {10 ** abs(off[i]):.0f} times "
        f"{'shorter' if off[i] < 0 else 'longer'} than the other failures suggest. It is fitted; "
        "correct or remove the row if it is wrong."
        for i in np.flatnonzero(rare & gross)
    ]
