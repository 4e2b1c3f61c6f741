"""Unwrapping a measured angle: removing the jumps where its sensor wraps or is reset.

`numpy.unwrap` takes every step as under half a turn, so it loses the turns made during a blank.
"""

import math

import numpy as np

from rigbench.core.arrays import Bools, Floats, frozen
from rigbench.core.jit import kernel
from rigbench.core.state import Stateful

MAX_SPEED = 500_000 * math.tau / 60
"""No gear turns faster, in rad/s. A higher reading counts as missing."""
_ZEROED = 0.1  # rad


class AngleUnwrapper(Stateful):
    """Unwraps an angle that may start again with each turn.

    Args:
        ratio: The pinion's speed over that of the sensor's shaft.

    Attributes:
        reading: The sensor's last time (s), angle (rad) and speed (rad/s), the pinion's angle so
            far (rad), and the usual time step (s).
        absolute: Whether the sensor has shown that it counts whole turns too.
        too_fast: How many readings jumped further than any gear turns.
    """

    STATE = ("reading", "absolute", "too_fast")

    def __init__(self, ratio: float) -> None:
        self.ratio = ratio
        self.reading = [math.nan, math.nan, 0.0, 0.0, math.inf]
        self.absolute, self.too_fast = False, 0

    def feed(self, time: Floats, readings: Floats) -> Floats:
        """Unwrap the next readings.

        Args:
            time: In s.
            readings: The sensor's angles, in rad, with none missing.

        Returns:
            The pinion's angle since the log began, in rad.
        """
        absolute = np.logical_or.accumulate(np.abs(readings) > math.tau * 1.001) | self.absolute
        state, angle = np.array(self.reading), np.empty(len(time))
        self.too_fast += _unwrap(frozen(time), frozen(readings), absolute, self.ratio, state, angle)
        self.reading, self.absolute = state.tolist(), bool(absolute[-1])
        return angle


@kernel
def _unwrap(
    time: Floats, readings: Floats, absolute: Bools, ratio: float, state: Floats, angle: Floats
) -> int:
    """Fill in `angle`, and count the impossible jumps. The speed before a blank bridges it."""
    last_time, last, speed, total, usual = state[0], state[1], state[2], state[3], state[4]
    too_fast = 0
    for i in range(len(time)):
        step, turned = time[i] - last_time, readings[i] - last
        expected = speed * step if 0 < step < 1 else 0.0
        if math.isnan(turned):
            turned = 0.0
        elif not absolute[i]:
            predicted = expected if step > 1.5 * usual else 0
            turned += math.tau * round((predicted - turned) / math.tau)
        elif abs(readings[i]) < _ZEROED and abs(turned) > math.tau + 4 * abs(speed * step):
            turned = expected  # the counter was set to zero
        elif abs(turned) * ratio > MAX_SPEED * step > 0:
            turned, too_fast = expected, too_fast + 1
        if step > 0:
            speed, usual = turned / step, min(step, 1.5 * usual)
        total += turned * ratio
        last_time, last, angle[i] = time[i], readings[i], total
    state[0], state[1], state[2], state[3], state[4] = last_time, last, speed, total, usual
    return too_fast


def without_resets(angle: Floats) -> Floats:
    """Remove the jumps where an encoder's counter overflows or is reset.

    By our own rule, such a jump goes against the steps before and after it, and exceeds both by
    half a turn. Their mean takes its place.

    Args:
        angle: In rad.

    Returns:
        The continuous angle, in rad.
    """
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
