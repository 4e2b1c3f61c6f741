"""The rises and falls between samples, by which a count or a time differs from a measurement."""

import math

import numpy as np

from rigbench.core.arrays import Floats
from rigbench.core.state import Stateful


class StepTally(Stateful):
    """Counts a channel's rises and falls. Missing and repeated samples are skipped.

    Attributes:
        rises: How many steps go up.
        falls: How many go down.
        largest_rise: In the channel's unit.
        least_fall: The size of the smallest fall, in the channel's unit.
        whole: Whether all samples are whole numbers.
        fell_twice: Whether two steps in a row went down.
        ends: The first and the last sample.
        signs: Those of the first and the last step.
    """

    STATE = (
        "rises", "falls", "largest_rise", "least_fall", "whole", "fell_twice", "ends", "signs",
    )  # fmt: skip

    def __init__(self) -> None:
        self.rises = self.falls = 0
        self.largest_rise, self.least_fall = 0.0, math.inf
        self.whole, self.fell_twice = True, False
        self.ends: list[float] = []
        self.signs: list[float] = []

    @property
    def wanders(self) -> bool:
        """Whether it rises, and falls twice in a row, as no counter does. Counting then ends."""
        return self.fell_twice and self.rises > 0

    @property
    def runs_one_way(self) -> bool:
        """Whether it only falls, or else climbs, with two rises or more for each new start."""
        return not self.rises or (not self.wanders and self.rises >= 2 * self.falls)

    def feed(self, values: Floats) -> None:
        if self.wanders or not len(present := values[np.isfinite(values)]):
            return
        self.whole = self.whole and bool((present == np.rint(present)).all())
        steps = np.diff(present, prepend=self.ends[-1] if self.ends else present[0])
        self.ends = [self.ends[0] if self.ends else float(present[0]), float(present[-1])]
        if len(steps := steps[steps != 0]):
            falls = steps < 0
            self.fell_twice |= bool((falls[1:] & falls[:-1]).any())
            self._append_signs([float(np.sign(steps[0])), float(np.sign(steps[-1]))])
            self.falls += int(falls.sum())
            self.rises += int((~falls).sum())
            self.largest_rise = max(self.largest_rise, float(steps.max()))
            self.least_fall = min(self.least_fall, -float(steps[falls].max(initial=-math.inf)))

    def merge(self, later: "StepTally") -> None:
        """Add the piece that directly follows."""
        self.feed(np.array(later.ends[:1]))
        self.ends[1:] = later.ends[1:] or self.ends[1:]
        if later.signs:
            self._append_signs(later.signs)
        self.rises += later.rises
        self.falls += later.falls
        self.largest_rise = max(self.largest_rise, later.largest_rise)
        self.least_fall = min(self.least_fall, later.least_fall)
        self.whole &= later.whole
        self.fell_twice |= later.fell_twice

    def _append_signs(self, signs: list[float]) -> None:
        self.fell_twice |= self.signs[1:] == signs[:1] == [-1]
        self.signs = [(self.signs or signs)[0], signs[1]]
