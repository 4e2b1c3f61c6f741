"""What flows from drivers, readers and models: blocks of samples, gaps and events."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from rigbench.core.arrays import Floats, Ints


@dataclass(frozen=True)
class Block:
    """A stretch of samples of channels that share a clock. It never spans a gap.

    `values` holds equally long float64 arrays by channel name; a missing sample is NaN. Nobody
    writes to them. Time, in seconds, is `stamps` if given, and else `origin + index / rate_hz`,
    with the index counting from `first`, so that it does not depend on where blocks are cut.
    With neither stamps nor a rate, the index stands in for time.
    """

    values: Mapping[str, Floats]
    rate_hz: float | None = None
    origin: float = 0.0
    first: int = 0
    stamps: Floats | None = None
    clock: str = ""

    def __len__(self) -> int:
        if self.stamps is not None:
            return len(self.stamps)
        return len(next(iter(self.values.values()), ()))

    def time_at(self, positions: Ints) -> Floats:
        """The times of the samples at these positions in the block."""
        if self.stamps is not None:
            return self.stamps[positions]
        return self.origin + (self.first + positions) / (self.rate_hz or 1.0)

    @property
    def time(self) -> Floats:
        """The time of every sample. It may be computed on each call."""
        return self.stamps if self.stamps is not None else self.time_at(np.arange(len(self)))

    @property
    def start(self) -> float:
        """The time of the first sample."""
        return self._time_of(0)

    @property
    def end(self) -> float:
        """The time of the last sample."""
        return self._time_of(len(self) - 1)

    def _time_of(self, position: int) -> float:
        if self.stamps is not None:
            return float(self.stamps[position])
        return float(self.origin + (self.first + position) / (self.rate_hz or 1.0))

    def cut(self, begin: int, stop: int | None = None) -> "Block":
        """The samples from position `begin` (not negative) up to `stop`, without copying."""
        values = {name: column[begin:stop] for name, column in self.values.items()}
        stamps = None if self.stamps is None else self.stamps[begin:stop]
        return Block(values, self.rate_hz, self.origin, self.first + begin, stamps, self.clock)


@dataclass(frozen=True)
class Gap:
    """Time, in seconds, for which the channels of one clock have no data.

    `lost` is False where the data was left out on purpose, as between snapshots. A clock that
    jumps back leaves a gap that ends before it starts.
    """

    start: float
    end: float
    reason: str
    clock: str = ""
    lost: bool = True


@dataclass(frozen=True)
class Event:
    """Something that happened during a test, at `time` seconds on the run's timeline."""

    time: float
    kind: str
    message: str
    channel: str | None = None


Item = Block | Gap | Event
