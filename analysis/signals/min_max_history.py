"""A history of any length in a few thousand points, with every peak kept."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rigbench.core.arrays import Floats
from rigbench.core.block import Block
from rigbench.core.decimation import min_max
from rigbench.core.state import Stateful


@dataclass(frozen=True)
class MinMaxHistory:
    """A channel decimated to the minimum and maximum of each group of samples.

    Attributes:
        time: Of each group's first sample, in s.
        low: Each group's minimum, in the channel's unit.
        high: Each group's maximum.
        stride: The number of samples in a group.
        end: The time of the last sample, in s.
        samples: The number of samples in all.
    """

    time: Floats
    low: Floats
    high: Floats
    stride: int
    end: float
    samples: int

    def time_of(self, index: ArrayLike) -> Floats:
        """The time, in s, of the samples with these numbers, interpolated within each group."""
        known = np.append(np.arange(len(self.time)) * self.stride, max(self.samples - 1, 0))
        time = np.interp(np.asarray(index, np.float64), known, np.append(self.time, self.end))
        return np.asarray(time)


class MinMaxDecimator(Stateful):
    """Builds a `MinMaxHistory` in bounded memory, by joining pairs of groups when it is full.

    Args:
        name: The channel's.
        points: The most groups, an even number.
    """

    STATE = ("time", "low", "high", "stride", "samples", "end")

    def __init__(self, name: str, points: int = 2048) -> None:
        self.name = name
        self.time, self.low, self.high = (np.full(points, np.nan) for _ in range(3))
        self.stride = 1
        self.samples = 0
        self.end = np.nan

    def feed(self, block: Block) -> None:
        values = block.values[self.name]
        while self.samples + len(values) > self.stride * len(self.time):
            self._coarsen()
        fresh = np.arange(-self.samples % self.stride, len(values), self.stride)
        starts = np.append(0, fresh) if self.samples % self.stride else fresh
        first = self.samples // self.stride
        slots = slice(first, first + len(starts))
        low, high = min_max(starts, values, values)
        self.low[slots] = np.fmin(self.low[slots], low)
        self.high[slots] = np.fmax(self.high[slots], high)
        self.time[slots.stop - len(fresh) : slots.stop] = block.time_at(fresh)
        self.samples += len(values)
        self.end = block.end

    def merge(self, later: "MinMaxDecimator") -> None:
        """Append the piece that follows. Its peaks are kept, and move by one group at most."""
        while self.samples + later.samples > self.stride * len(self.time):
            self._coarsen()
        theirs = later.result()
        starts = self.samples + np.arange(len(theirs.time)) * theirs.stride
        np.fmin.at(self.low, starts // self.stride, theirs.low)
        np.fmax.at(self.high, starts // self.stride, theirs.high)
        if later.samples:
            fresh = np.arange(-self.samples % self.stride, later.samples, self.stride)
            self.time[(self.samples + fresh) // self.stride] = theirs.time_of(fresh)
            self.samples, self.end = self.samples + later.samples, later.end

    def _coarsen(self) -> None:
        empty = np.full(len(self.time) // 2, np.nan)
        low, high = min_max(np.arange(0, len(self.time), 2), self.low, self.high)
        self.time = np.append(self.time[::2], empty)
        self.low, self.high = np.append(low, empty), np.append(high, empty)
        self.stride *= 2

    def result(self) -> MinMaxHistory:
        used = -(-self.samples // self.stride)
        time, low, high = (column[:used].copy() for column in (self.time, self.low, self.high))
        return MinMaxHistory(time, low, high, self.stride, self.end, self.samples)
