"""The results of a fatigue test campaign, and whether they suffice for a curve."""

import math
from dataclasses import dataclass

import numpy as np

from rigbench.core.arrays import Bools, Floats, Ints
from rigbench.core.errors import InputError

SAME_LEVEL = 1.01
"""Loads within this ratio are one level: a rig holds its load no better."""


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
