"""The time of a waveform whose segments each state their own start, offset and step.

A segment's lag is how much later it starts than the samples before it end.
"""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from rigbench.acquisition.formats.contents import Pieces
from rigbench.acquisition.formats.tdms.metadata import Timestamp, is_date
from rigbench.acquisition.formats.tdms.segments import SegmentTiming
from rigbench.acquisition.formats.timing import seconds_in

JITTER = 1 / 16
"""In seconds: four ticks of the Windows clock."""


class WaveformStretch(NamedTuple):
    """Consecutive samples with one step and one stated start.

    Attributes:
        first: The first sample's index.
        step: The time step in seconds.
        start: Seconds after the channel's first sample; None if the segment states no new start.
        lag: Seconds by which it starts later than the samples before it end.
        backward: Whether it starts before the previous stated start, by more than `JITTER`.
    """

    first: int
    step: float
    start: float | None
    lag: float
    backward: bool = False


def unit_seconds(unit: object) -> float | None:
    """The length of the unit of a waveform's step and offset.

    Args:
        unit: The property `wf_xunit_string`.

    Returns:
        Seconds, or None if it is no unit of time.
    """
    return 1.0 if unit in (None, "", "Time") else seconds_in(str(unit))


class Stretches:
    """Turns a channel's timing properties, as they change, into stretches of samples.

    Args:
        seconds: The length of the unit of its step and offset, in seconds.
    """

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self.unused: SegmentTiming | None = None
        self._step = 0.0
        self._first = 0
        self._end = 0.0  # the time of sample `_first`, by the latest start and the steps since
        self._stated: SegmentTiming | None = None
        self._start = 0.0

    def of(self, timings: Iterable[SegmentTiming], length: int) -> Iterator[WaveformStretch]:
        """Yield all stretches of a channel.

        Args:
            timings: Each change of its timing, in order.
            length: Its number of samples.
        """
        yield from filter(None, map(self.add, timings))
        yield from filter(None, [self.close(length)])

    def add(self, timing: SegmentTiming) -> WaveformStretch | None:
        """Take the next change of timing. Properties may change again before any data.

        Args:
            timing: The new properties.

        Returns:
            The stretch that ends there, if it has samples.
        """
        stretch = self.close(timing.first)
        self.unused = timing
        return stretch

    def close(self, length: int) -> WaveformStretch | None:
        """End the latest stretch.

        Args:
            length: The index after its last sample.

        Returns:
            The stretch, if it has samples and a step.
        """
        timing = self.unused
        if timing is None or (timing.first if self._step else 0) >= length:
            return None
        self.unused = None
        if not (step := self.step_of(timing) or self._step):
            return None
        first = timing.first if self._step else 0  # a first step also serves the samples before it
        self._end += (first - self._first) * self._step
        self._first, self._step = first, step
        if (moved := self._moved(timing)) is None:
            return WaveformStretch(first, step, None, 0.0)
        self._stated, self._start = timing, self._start + moved
        lag, self._end = self._start - self._end, self._start
        return WaveformStretch(first, step, self._start, lag, moved < -JITTER)

    def _moved(self, timing: SegmentTiming) -> float | None:
        """Seconds from the start that was stated last to this one. None if it tells nothing."""
        before = self._stated
        if before is not None and is_date(before.start) and not is_date(timing.start):
            return None
        if before is None or _kind(before) != _kind(timing):
            self._stated, self._start = timing, self._end
            return None
        moved = ((timing.offset or 0.0) - (before.offset or 0.0)) * self.seconds
        if isinstance(timing.start, Timestamp) and isinstance(before.start, Timestamp):
            moved += timing.start.seconds - before.start.seconds
            moved += timing.start.fraction - before.start.fraction
        return moved if 1e-12 < abs(moved) < 1e12 else None

    def step_of(self, timing: SegmentTiming) -> float | None:
        """The time step that some properties state.

        Args:
            timing: The properties.

        Returns:
            Seconds, or None if the step is absent or impossible.
        """
        step = (timing.step or 0.0) * self.seconds
        return step if 1e-15 < step < 1e15 else None


def _kind(timing: SegmentTiming) -> object:
    return timing.start is None, is_date(timing.start), timing.offset is None


def times(stretches: Iterable[WaveformStretch], length: int, pause: float, rows: int) -> Pieces:
    """Yield the time of each sample, in seconds from the first.

    Args:
        stretches: The channel's stretches, in order.
        length: Its number of samples.
        pause: A lag over so many seconds is a pause. A shorter one is jitter, and is ignored.
        rows: The most times to yield at once.
    """
    first, anchor, start, step = 0, 0, 0.0, 0.0  # sample `anchor` lies at `start`
    for stretch in chain(stretches, [WaveformStretch(length, 0.0, None, 0.0)]):
        for begin in range(first, min(stretch.first, length), rows):
            numbers = np.arange(begin, min(begin + rows, stretch.first, length)) - anchor
            yield start + numbers * step
        first = stretch.first
        end = start + (first - anchor) * step
        if stretch.start is not None and (stretch.lag > pause or stretch.backward):
            swallowed = stretch.lag > 0 and stretch.start < end + stretch.lag / 2  # by drift
            anchor, start = first, end + stretch.lag if swallowed else stretch.start
        elif stretch.step != step:
            anchor, start = first, end
        step = stretch.step
