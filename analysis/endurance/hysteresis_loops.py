"""Peak, valley, stiffness and loop energy of every load cycle."""

import math
from typing import NamedTuple

import numpy as np

from rigbench.core.arrays import Floats
from rigbench.core.state import Stateful

MAX_LOOP_SAMPLES = 1 << 18
"""A longer cycle is counted, with its peak and valley, but its loop is not measured."""


class Loop(NamedTuple):
    """One load cycle, from a valley to the next, in the units of the load and the displacement.

    Attributes:
        time: Of the valley that ends it, in s.
        period: In s.
        peak: The highest load.
        valley: The load at its end.
        displacement_max: NaN, like all that follow, if the loop could not be measured.
        displacement_min: The lowest displacement.
        stiffness: The range of the load over that of the displacement.
        energy: The area of the hysteresis loop, in load x displacement.
    """

    time: float
    period: float
    peak: float
    valley: float
    displacement_max: float = math.nan
    displacement_min: float = math.nan
    stiffness: float = math.nan
    energy: float = math.nan


def loop_energy(load: Floats, displacement: Floats) -> float:
    """The area of a hysteresis loop: |closed integral of F dx|, by the trapezoidal rule.

    Args:
        load: The samples of one cycle. A straight line closes the loop.
        displacement: At the same times.

    Returns:
        The energy, in the product of their units.
    """
    steps = np.roll(displacement, -1) - displacement
    return abs(float((load + np.roll(load, -1)) @ steps)) / 2


class LoopFinder(Stateful):
    """Finds load cycles at any level and frequency, by our own rule.

    A cycle is complete once the load has risen by the gate again. A missing load breaks it.

    Args:
        gate: The load must rise and fall by more than this, in its unit.
    """

    STATE = ("rising", "extreme", "extreme_time", "begin", "peak", "samples")

    def __init__(self, gate: float) -> None:
        self.gate = gate
        self.interrupt()

    def interrupt(self) -> None:
        """Forget the open cycle, as at a gap."""
        self.rising = False
        self.extreme = math.inf
        self.extreme_time = self.peak = math.nan
        self.begin: float | None = None
        self.samples: Floats = np.empty((3, 0))

    def feed(self, time: Floats, load: Floats, displacement: Floats | None = None) -> list[Loop]:
        """Take the next samples, and return the cycles that they complete.

        Args:
            time: In s.
            load: In the gate's unit.
            displacement: In any unit. Without it, stiffness and energy are NaN.
        """
        travel = np.full(len(time), np.nan) if displacement is None else displacement
        self.samples = np.concatenate([self.samples, [time, load, travel]], axis=1)
        turns = np.ones(len(load), bool)
        steps = np.diff(load)
        turns[1:-1] = ~(steps[:-1] * steps[1:] > 0)
        loops = []
        for now, value in zip(time[turns].tolist(), load[turns].tolist(), strict=True):
            beyond = value - self.extreme if self.rising else self.extreme - value
            if math.isnan(value):
                self.rising, self.extreme, self.begin = False, math.inf, None
            elif beyond > 0:
                self.extreme, self.extreme_time = value, now
            elif -beyond > self.gate:
                if self.rising:
                    self.peak = self.extreme
                else:
                    if self.begin is not None:
                        loops.append(self._loop(self.begin))
                    self.begin = self.extreme_time
                self.rising, self.extreme, self.extreme_time = not self.rising, value, now
        oldest = self.extreme_time if self.begin is None else self.begin
        first = int(self.samples[0].searchsorted(oldest))
        self.samples = self.samples[:, first:][:, -2 * MAX_LOOP_SAMPLES :]
        return loops

    def _loop(self, begin: float) -> Loop:
        end = self.extreme_time
        loop = Loop(end, end - begin, self.peak, self.extreme)
        first, last = self.samples[0].searchsorted([begin, end])
        time, load, travel = self.samples[:, first : last + 1]
        if not 0 < len(time) <= MAX_LOOP_SAMPLES or time[0] != begin:
            return loop
        high, low = float(travel.max()), float(travel.min())
        stiffness = float(np.ptp(load)) / (high - low) if high > low else math.nan
        return Loop(*loop[:4], high, low, stiffness, loop_energy(load, travel))
