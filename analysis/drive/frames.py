"""Cutting a stream into overlapping frames, and into stretches without missing samples.

The cuts depend only on its times, so no result depends on the blocks in which it arrived.
"""

import math
from typing import NamedTuple

import numpy as np

from rigbench.core.arrays import Floats
from rigbench.core.state import Stateful

LONGEST_BRIDGE_S = 10.0
"""No blank that lasts longer is bridged, unless it is only a few samples."""
_FEW_SAMPLES = 10
_MARGIN_SAMPLES = (4, 1 << 13)
_MOST_IN_A_FRAME = 1 << 15


class Frame(NamedTuple):
    """A window of a stream, with a margin on each side.

    Attributes:
        rows: One row for each quantity. The first is time, in s.
        core: The columns that belong to this frame. The others are its margins.
    """

    rows: Floats
    core: slice


class Frames(Stateful):
    """Holds a stream back, and hands it on in frames with up to a second of margin on each side.

    Args:
        rows: How many quantities the stream has, time included.
        rate: The rate, in Hz, of the fastest channel that has to wait for this stream.
    """

    STATE = ("held", "handed_on")

    def __init__(self, rows: int, rate: float) -> None:
        self.margin = min(1.0, _MARGIN_SAMPLES[1] / rate)
        self.length = max(4 * self.margin, 1024 / rate)
        self.held = np.empty((rows, 0))
        self.handed_on = 0

    def feed(self, rows: Floats) -> list[Frame]:
        """Take the next samples.

        Args:
            rows: One row for each quantity. The first is time, in s, which must not run backwards.

        Returns:
            The frames that they complete.
        """
        self.held, frames = np.hstack([self.held, rows]), []
        while self.handed_on < len(time := self.held[0]):
            begin = self.handed_on
            end = int(np.searchsorted(time, time[begin] + self.length, "right"))
            end = min(end, begin + _MOST_IN_A_FRAME)
            if end >= len(time):
                break
            reach = np.searchsorted(time, (time[end] - self.margin, time[end] + self.margin))
            before, after = np.clip(np.abs(reach - end), *_MARGIN_SAMPLES)
            if end + after >= len(time):
                break
            frames.append(Frame(self.held[:, : end + after], slice(begin, end)))
            self.handed_on = min(end, int(before))
            self.held = self.held[:, end - self.handed_on :]
        return frames

    def finish(self) -> list[Frame]:
        """What is still held, since the stream ends or breaks off here."""
        last = Frame(self.held, slice(self.handed_on, self.held.shape[1]))
        self.held, self.handed_on = self.held[:, :0], 0
        return [last] if last.core.start < last.core.stop else []


class UnbrokenSamples(NamedTuple):
    """Samples of which none is missing.

    Attributes:
        time: In s.
        values: In the channel's unit.
        fresh: Whether a break lies between them and the samples before.
    """

    time: Floats
    values: Floats
    fresh: bool


class BlankRemover(Stateful):
    """Takes the missing samples out of a channel, and says where they leave a break.

    A straight line may stand in for a few samples, and for the regular blanks of a slow column in a
    fast table.

    Attributes:
        lost: The total duration of all longer blanks, in s.
    """

    STATE = ("last_time", "missing", "usual", "lost")

    def __init__(self) -> None:
        self.last_time = math.nan
        self.missing = 0  # since the last sample that was present
        self.usual = math.inf  # how many were missing before that one
        self.lost = 0.0

    def interrupt(self) -> None:
        """Forget the last sample at a gap in the log, so that no blank is bridged across it."""
        self.last_time = math.nan

    def broken_off(self, time: float) -> bool:
        """Whether the blank under way is too long to bridge.

        Args:
            time: A time within the blank, in s, at which it must have been too long already.
        """
        return self.missing > _FEW_SAMPLES and not time - self.last_time <= LONGEST_BRIDGE_S

    def feed(self, time: Floats, values: Floats) -> list[UnbrokenSamples]:
        """Take the next samples.

        Args:
            time: In s.
            values: NaN where a sample is missing.

        Returns:
            The present samples, split at each break.
        """
        present = np.isfinite(values)
        complete = not self.missing and present.all()
        if complete and (np.diff(time, prepend=self.last_time) >= 0).all():
            self.last_time, self.usual = float(time[-1]), 0
            return [UnbrokenSamples(time, values, False)]
        places = np.flatnonzero(present)
        if not len(places):
            self.missing += len(values)
            return []
        step = np.diff(time[places], prepend=self.last_time)
        missing = np.diff(places, prepend=-1.0 - self.missing) - 1
        usual = np.where(np.isnan(step), math.inf, missing)
        regular = (missing <= 3.5 * np.append(self.usual, usual[:-1])) & (step <= LONGEST_BRIDGE_S)
        fresh = ~(((missing <= _FEW_SAMPLES) | regular) & (step >= 0))
        self.lost += float(step[fresh & (step > 0)].sum())
        self.last_time, self.usual = float(time[places[-1]]), float(usual[-1])
        self.missing = len(values) - 1 - int(places[-1])
        starts = np.union1d(0, np.flatnonzero(fresh))
        return [
            UnbrokenSamples(time[part], values[part], bool(fresh[start]))
            for start, part in zip(starts, np.split(places, starts[1:]), strict=True)
        ]
