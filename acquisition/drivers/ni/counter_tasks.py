"""Counter tasks, which are sampled by the analog task's clock."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from nidaqmx.errors import DaqError
from nidaqmx.stream_readers import CounterReader

from rigbench.acquisition.drivers.ni import session
from rigbench.acquisition.drivers.ni.counter_inputs import CounterInput
from rigbench.core.arrays import Floats
from rigbench.core.clock import Clock

_NO_PULSE = (-201314, session.TIMED_OUT)
_RETRY_S = 0.25


class CounterTask:
    """A task and its counters."""

    def __init__(self, task: Any, inputs: Sequence[CounterInput]) -> None:
        self.inputs = inputs
        self._task = task
        self._read = session.reader(CounterReader, task).read_many_sample_double

    def start(self) -> None:
        """Let it wait for the sample clock."""
        self._task.start()

    def take(self, count: int) -> Floats:
        """The next `count` samples of each counter, in rows."""
        return session.take(self._read, len(self.inputs), count)

    def notes(self) -> list[str]:
        """What the run should know, since the last call."""
        return []


class FlangeTask(CounterTask):
    """The task of one flange. It fails when a sample has no pulse, and then restarts alone.

    `unread` tells how many samples the analog task has not yet given. Both tasks have their
    newest sample from the same pulse, which places the samples of a restarted counter.
    """

    def __init__(
        self, task: Any, flange: CounterInput, clock: Clock, unread: Callable[[], int]
    ) -> None:
        super().__init__(task, [flange])
        self._clock, self._unread = clock, unread
        self._retry_at = math.inf
        self._missed: int | None = 0
        self._rejoining = self._rejoined = False

    def start(self) -> None:
        super().start()
        self._retry_at, self._missed, self._rejoining = math.inf, 0, False

    def take(self, count: int) -> Floats:
        hertz = np.zeros((1, count))
        if self._clock.now() >= self._retry_at:
            self.start()
            self._missed, self._rejoining = None, True
        elif math.isinf(self._retry_at):
            try:
                self._fill(hertz)
            except DaqError as error:
                if error.error_code not in _NO_PULSE:
                    raise
                session.halt([self._task])
                self._retry_at = self._clock.now() + _RETRY_S
        return hertz

    def _fill(self, hertz: Floats) -> None:
        count = hertz.shape[1]
        if self._missed is None:
            if not (waiting := self._task.in_stream.avail_samp_per_chan):
                return
            self._missed = max(count + self._unread() - waiting, 0)
        skipped = min(self._missed, count)
        self._missed -= skipped
        if skipped < count:
            hertz[:, skipped:] = super().take(count - skipped)
            self._rejoined, self._rejoining = self._rejoined or self._rejoining, False

    def notes(self) -> list[str]:
        rejoined, self._rejoined = self._rejoined, False
        message = (
            f"{self.inputs[0].keys[0]} gives pulses again. Its counter was restarted alone, so it"
            " is in step with the other channels only to within the device's transfer time"
        )
        return [message] if rejoined else []
