"""Cutting a stream where its own times say, so that no result depends on how it arrived."""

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
    """`rows`, of which the first is time. Those outside the `core` are only its surroundings."""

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
        """The frames that these rows complete. Time must not run backwards."""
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
    """Samples that are all present. If `fresh`, they do not continue the stretch before."""

    time: Floats
    values: Floats
    fresh: bool


class BlankRemover(Stateful):
    """Takes the missing samples out of a channel, and says where they leave a break.

    A straight line may stand in for a few samples, and for the regular blanks of a slow column in
    a fast table. `lost` sums the seconds of all longer blanks.
    """

    STATE = ("last_time", "missing", "usual", "lost")

    def __init__(self) -> None:
        self.last_time = math.nan
        self.missing = 0  # since the last sample that was present
        self.usual = math.inf  # how many were missing before that one
        self.lost = 0.0

    def interrupt(self) -> None:
        """Note a gap."""
        self.last_time = math.nan

    def broken_off(self, time: float) -> bool:
        """Whether the blank under way was too long to bridge already at this earlier time."""
        return self.missing > _FEW_SAMPLES and not time - self.last_time <= LONGEST_BRIDGE_S

    def feed(self, time: Floats, values: Floats) -> list[UnbrokenSamples]:
        present = np.isfinite(values)
        if (
            not self.missing
            and present.all()
            and (np.diff(time, prepend=self.last_time) >= 0).all()
        ):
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
