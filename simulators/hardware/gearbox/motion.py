"""The measured shaft's angle, speed and torque on one grid of times, which all sensors share."""

import math
import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rigbench.core.arrays import Floats

History = Callable[[Floats], Floats]
"""Values at rising times, in s since the start."""

_GRID_HZ = 2000
_KEPT = 25 * _GRID_HZ
"""Grid points that are kept for a delayed sensor, or for a device whose buffer is read late."""


class Motion(NamedTuple):
    """The shaft at some points of the grid.

    Attributes:
        time: In s since the start.
        turns: Its angle, in turns since the start.
        speed: In turns a second.
        torque: In N m.
    """

    time: Floats
    turns: Floats
    speed: Floats
    torque: Floats


class ShaftMotion:
    """Integrates a `speed` in rad/s by the trapezoid rule, and keeps the `torque` in N m with it.

    The grid is fixed, so the angle does not depend on who asks for which times. Before the start,
    speed and torque are those at the start.
    """

    def __init__(self, speed: History, torque: History) -> None:
        self._speed, self._torque = speed, torque
        self._lock = threading.Lock()
        self._first = -_KEPT
        self._rows = np.empty((4, 0))

    def between(self, start: float, end: float) -> Motion:
        """The grid points that enclose the times from `start` to `end`, in s."""
        first, last = math.floor(start * _GRID_HZ), math.floor(end * _GRID_HZ) + 1
        with self._lock:
            if not self._rows.size:
                self._begin()
            while (known := self._first + self._rows.shape[1]) <= last:
                spare = max(min(first, known) - _KEPT - self._first, 0)
                added = self._following(np.arange(known, min(last + 1, known + _KEPT)) / _GRID_HZ)
                self._rows = np.hstack([self._rows[:, spare:], added])
                self._first += spare
            begin = max(first - self._first, 0)
            return Motion(*self._rows[:, begin : max(last + 1 - self._first, begin + 2)])

    def _begin(self) -> None:
        time, zero = np.arange(self._first, 1) / _GRID_HZ, np.zeros(1)
        speed, torque = self._speed(zero) / math.tau, self._torque(zero)
        self._rows = np.array(np.broadcast_arrays(time, speed * time, speed, torque))

    def _following(self, time: Floats) -> Floats:
        _, last_turns, last_speed, _ = self._rows[:, -1]
        speed = self._speed(time) / math.tau
        steps = (speed + np.append(last_speed, speed[:-1])) / (2 * _GRID_HZ)
        turns = np.cumsum(np.append(last_turns, steps))[1:]
        return np.array([time, turns, speed, self._torque(time)])
