"""Whether a channel's value is known, and for how long it has not been."""

import math
from collections import deque

import numpy as np

from rigbench.core.arrays import Bools, Floats, Ints
from rigbench.core.block import Block
from rigbench.core.channel import Channel

WINDOW = 3
"""Dropouts are added up over this many times `stale_after`."""
_SAME_TIME_S = 1e-9


class Validity:
    """Tracks one channel's valid samples, dropouts and sensor faults.

    Args:
        stale_after: The longest time without a valid sample, in s.
        fault_after: The longest time that the sensor may be saturated, frozen or broken, in s.
        start: When samples are first expected, in s.

    Attributes:
        latest: The latest valid `[time, value]`, in s and the channel's unit.
        expected_from: The time, in s, before which the lack of a value is no fault.
        cause: Why values are missing now, if that is known.
    """

    def __init__(
        self, channel: Channel, stale_after: float, fault_after: float, start: float
    ) -> None:
        self.channel, self.stale_after, self._fault_after = channel, stale_after, fault_after
        self.latest: list[float] | None = None
        self.expected_from = start
        self.cause = ""
        self._period = 1 / (channel.rate_hz or math.inf)
        self._interrupted = False
        self._faulty_since: float | None = None
        self._saturation = self._fault = f"{channel.name} is saturated"
        self._overdue_fault: tuple[float, str] | None = None
        self._dropouts: deque[tuple[float, float]] = deque()  # end, length

    @property
    def known(self) -> bool:
        """Whether the latest sample was valid, and nothing was lost since."""
        return self.latest is not None and not self._interrupted

    def interrupt(self, cause: str) -> None:
        """Note that samples are being lost, with the `cause` to give in an alarm."""
        self._interrupted, self.cause = True, cause

    def fail(self, since: float, cause: str) -> None:
        """Note a sensor fault, which lasts until the next valid sample.

        Args:
            since: When it began, in s.
            cause: The text for its alarm.
        """
        self.interrupt(cause)
        if self._faulty_since is None:
            self._faulty_since, self._fault = since, cause

    def check(self, block: Block) -> None:
        """Take the next samples. An infinite one is beyond the input's range."""
        values = block.values[self.channel.name]
        valid = np.isfinite(values)
        if not self._interrupted and self._faulty_since is None and valid.all():
            self.latest = [block.end, float(values[-1])]
            if self.cause and not self.recent_dropout_time(block.end):
                self.cause = ""
            return
        time = block.time
        saturated = np.isinf(values)
        self._follow_faults(time, valid, saturated)
        if saturated.any():
            self.cause = self._saturation
        if len(kept := np.flatnonzero(valid)):
            self._add_dropouts(time, kept)
            self.latest = [float(time[kept[-1]]), float(values[kept[-1]])]
        self._interrupted = not valid[-1]

    def _follow_faults(self, time: Floats, valid: Bools, saturated: Bools) -> None:
        """A fault lasts from its first sample to the next valid one. Its event may come earlier."""
        onsets, known_since = np.where(saturated, time, np.inf), self._faulty_since
        if self._faulty_since is not None and self._faulty_since <= time[-1] + _SAME_TIME_S:
            first = time.searchsorted(self._faulty_since - _SAME_TIME_S)
            onsets[first] = min(onsets[first], self._faulty_since)
            self._faulty_since = None
        invalid = np.flatnonzero(~valid)
        starts = np.flatnonzero(np.diff(invalid, prepend=-2) > 1)
        if not len(starts):
            return
        since = np.minimum.reduceat(onsets[invalid], starts)
        until = np.maximum.reduceat(time[invalid], starts)
        overdue = since[until - since >= self._fault_after - _SAME_TIME_S]
        if len(overdue) and not self._overdue_fault:
            cause = self._fault if overdue[0] == known_since else self._saturation
            self._overdue_fault = float(overdue[0]) + self._fault_after, cause
        if not valid[-1] and math.isfinite(since[-1]):
            self._faulty_since = float(since[-1])
            self._fault = self._fault if since[-1] == known_since else self._saturation

    def _add_dropouts(self, time: Floats, kept: Ints) -> None:
        before = self.latest[0] if self.latest else math.inf
        times = np.maximum(np.append(before, time[kept]), self.expected_from)
        broken = np.diff(kept, prepend=-1) > 1
        broken[0] |= self._interrupted
        lost = float(np.maximum(np.diff(times)[broken] - self._period, 0.0).sum())
        if lost:
            self._dropouts.append((float(times[-1]), lost))
        while self._dropouts and self._dropouts[0][0] < times[-1] - WINDOW * self.stale_after:
            self._dropouts.popleft()

    def take_fault(self) -> tuple[float, str] | None:
        """The time and the cause of a sensor fault that has lasted too long, once."""
        fault, self._overdue_fault = self._overdue_fault, None
        return fault

    def age(self, now: float) -> float:
        """The seconds from the latest valid sample, or from `expected_from` if later, to `now`."""
        return now - max(self.latest[0] if self.latest else -math.inf, self.expected_from)

    def recent_dropout_time(self, now: float) -> float:
        """The seconds lost in dropouts during the `WINDOW` x `stale_after` seconds before `now`."""
        begin = now - WINDOW * self.stale_after
        ended = sum(min(length, end - begin) for end, length in self._dropouts if end > begin)
        return ended + (max(self.age(now) - self._period, 0.0) if self._interrupted else 0.0)
