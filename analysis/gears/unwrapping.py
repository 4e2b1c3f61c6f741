"""A measured angle without the jumps where its sensor starts again."""

import math

import numpy as np

from rigbench.core.analyzer import Analyzer
from rigbench.core.arrays import Floats

MAX_SPEED = 500_000 * math.tau / 60
"""No gear turns faster, in rad/s. A higher reading counts as missing."""


class Unwrapper(Analyzer):
    """Sums an angle that may start again with each turn. `ratio` takes it to the pinion.

    Attributes:
        reading: The last time, angle and speed of the sensor, and the sum so far.
        absolute: Whether the sensor has shown that it counts whole turns too.
        too_fast: How many readings jumped further than any gear turns.
    """

    STATE = ("reading", "absolute", "too_fast")

    def __init__(self, ratio: float) -> None:
        self.ratio = ratio
        self.reading = [math.nan, math.nan, 0.0, 0.0]
        self.absolute, self.too_fast = False, 0

    def feed(self, time: Floats, readings: Floats) -> Floats:
        """The pinion's angle since the log began, from an angle that may start again each turn."""
        last_time, last, last_speed, total = self.reading
        step, turned = np.diff(time, prepend=last_time), np.diff(readings, prepend=last)
        beyond = np.logical_or.accumulate(np.abs(readings) > math.tau * 1.001) | self.absolute
        within_a_turn, self.absolute = ~beyond, bool(beyond[-1])
        turned = np.nan_to_num(turned - within_a_turn * math.tau * np.round(turned / math.tau))
        speed = np.divide(turned, step, out=np.zeros(len(step)), where=step > 0)
        regular = np.where(np.abs(turned) <= math.pi, speed, 0.0)  # it bridges the next blank
        expected = np.append(last_speed, regular[:-1]) * np.where(step < 1, step, 0).clip(0)
        turned += within_a_turn * math.tau * np.round((expected - turned) / math.tau)
        wild = np.abs(speed * self.ratio) > MAX_SPEED
        self.too_fast += int(wild.sum())
        angle = np.cumsum(np.append(total, np.where(wild, expected, turned) * self.ratio))[1:]
        self.reading = [float(each[-1]) for each in (time, readings, regular, angle)]
        return angle


def without_resets(angle: Floats) -> Floats:
    """A counter that overflows, or is reset, jumps far against the steps before and after."""
    turned = np.diff(angle)
    moving = np.flatnonzero(turned)
    if len(moving) < 3:
        return angle
    steps = np.pad(turned[moving], 1, "reflect")
    before, jump, after = steps[:-2], steps[1:-1], steps[2:]
    against = (jump * before < 0) & (jump * after < 0)
    reset = against & (np.abs(jump) > math.pi + np.maximum(np.abs(before), np.abs(after)))
    if not reset.any():
        return angle
    turned[moving[reset]] = (before[reset] + after[reset]) / 2
    return np.cumsum(np.append(angle[0], turned))
