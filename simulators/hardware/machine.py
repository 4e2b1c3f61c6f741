"""The simulated machine: it runs while the relay lets it, and plays its model's signals."""

import math
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rigbench.core.arrays import Floats
from rigbench.core.block import Block
from rigbench.core.clock import Clock
from rigbench.core.log import Log

RUN_DOWN = 0.2
"""The time constant, in seconds, with which the machine stops."""
_KEPT_S = 15.0
"""Seconds of the model that are kept for a device whose buffer is read late."""


@dataclass
class _RunPeriod:
    """One period of running, from `start` to `stop`, after `before` seconds of earlier ones."""

    start: float
    before: float = 0.0
    stop: float = math.inf

    def state(self, times: Floats) -> tuple[Floats, Floats | float]:
        if self.start <= times[0] and times[-1] <= self.stop:
            return times + (self.before - self.start), 1.0
        ran = np.clip(times, self.start, self.stop) - self.start
        load_share = np.exp(-np.maximum(times - self.stop, 0.0) / RUN_DOWN)
        return self.before + ran + RUN_DOWN * (1 - load_share), load_share * (times >= self.start)


class SimulatedMachine:
    """A machine that runs while the relay is energised, or always if there is no relay.

    Times are in s, by `Clock.elapsed`.
    """

    def __init__(self, clock: Clock, has_relay: bool) -> None:
        self._clock = clock
        self._has_relay = has_relay
        self._periods: deque[_RunPeriod] = deque(maxlen=2)

    @property
    def running(self) -> bool:
        """Whether the relay is energised."""
        return bool(self._periods) and self._clock.elapsed() < self._periods[-1].stop

    def run(self, until: float = math.inf) -> None:
        """Start, or keep running.

        Args:
            until: When the watchdog would stop it.
        """
        if self.running:
            self._periods[-1].stop = until
        else:
            now = self._clock.elapsed()
            before = self.state(np.array([now]))[0][0] if self._has_relay else 0.0
            self._periods.append(_RunPeriod(now, float(before), until))

    def stop(self, at: float) -> None:
        """The relay drops at the time `at`, and the machine runs down."""
        if self._periods:
            period = self._periods[-1]
            period.stop = max(min(period.stop, at), period.start)

    def state(self, times: Floats) -> tuple[Floats, Floats | float]:
        """How far the model has run, and how much of its load is on.

        Args:
            times: Rising.

        Returns:
            The model's own time in s, and the factor on its loads and speeds, from 0 to 1.
        """
        if not self._has_relay and math.isfinite(self._clock.began):
            return times - self._clock.began, 1.0
        if not (periods := list(self._periods)):
            return np.zeros_like(times), 0.0
        state = periods[-1].state(times)
        if len(periods) > 1 and (early := times < periods[-1].start).any():
            earlier = periods[0].state(times)
            return np.where(early, earlier[0], state[0]), np.where(early, earlier[1], state[1])
        return state


class ModelPlayback:
    """A model's log, read as far as it is asked for. After its end, its last values stay."""

    def __init__(self, log: Log) -> None:
        self.units = {channel.name: channel.unit for channel in log.channels}
        self._blocks = (item for item in log.read() if isinstance(item, Block))
        self._kept = deque([next(self._blocks)])
        self._zero = self._kept[0].start
        self._lock = threading.Lock()

    def signal(self, name: str) -> Callable[[Floats], Floats]:
        """The model's signal `name`, interpolated at rising times in s from the log's start."""
        return lambda times: self._at(name, times)

    def _at(self, name: str, times: Floats) -> Floats:
        times = times + self._zero
        with self._lock:
            while self._kept[-1].end < times[-1] and (block := next(self._blocks, None)):
                self._kept.append(block)
                while self._kept[0].end < min(times[0], block.start) - _KEPT_S:
                    self._kept.popleft()
            near = []
            for block in reversed(self._kept):
                near.append(_around(block, times[0], times[-1]))
                if block.start <= times[0]:
                    break
        known = np.concatenate([piece.time for piece in reversed(near)])
        values = np.concatenate([piece.values[name] for piece in reversed(near)])
        return np.asarray(np.interp(times, known, values))


def _around(block: Block, start: float, end: float) -> Block:
    """The part of a block that reaches just beyond `start` and `end`, and at least a sample."""
    if block.stamps is not None or not block.rate_hz:
        return block
    begin, stop = (int((time - block.start) * block.rate_hz) for time in (start, end))
    begin = min(max(begin - 1, 0), len(block) - 1)
    return block.cut(begin, max(stop + 3, begin + 1))
