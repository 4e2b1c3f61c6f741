"""What flows from drivers, readers and models: blocks of samples, gaps and events."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from rigbench.core.arrays import Floats, Ints


@dataclass(frozen=True)
class Block:
    """A stretch of samples of channels that share a clock. It never spans a gap.

    Time is `stamps` if given, and else `origin + index / rate_hz`, so that it does not depend on
    where blocks are cut. With neither stamps nor a rate, the index stands in for time.

    Attributes:
        values: Equally long float64 arrays by channel name, each in its channel's unit. A missing
            sample is NaN. Nobody writes to them.
        rate_hz: The sample rate.
        origin: The time of index 0, in seconds.
        first: The index of this block's first sample.
        stamps: Each sample's time in seconds, where the rate does not give it.
        clock: The name of the clock.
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
        """The times of some samples, in seconds.

        Args:
            positions: Their positions in this block, from 0.
        """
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
        """A part of the block, without copying.

        Args:
            begin: The position of its first sample, not negative.
            stop: The position after its last. Default: the end.
        """
        values = {name: column[begin:stop] for name, column in self.values.items()}
        stamps = None if self.stamps is None else self.stamps[begin:stop]
        return Block(values, self.rate_hz, self.origin, self.first + begin, stamps, self.clock)


@dataclass(frozen=True)
class Gap:
    """A time for which the channels of one clock have no data.

    Attributes:
        start: In seconds.
        end: In seconds. It is before `start` if the clock jumped back.
        reason: Why, as text for the user.
        clock: The name of the clock.
        lost: False where the data was left out on purpose, as between snapshots.
    """

    start: float
    end: float
    reason: str
    clock: str = ""
    lost: bool = True


@dataclass(frozen=True)
class Event:
    """Something that happened during a test.

    Attributes:
        time: In seconds on the run's timeline.
        kind: A short word for the kind of event.
        message: The text for the user.
        channel: The channel that it concerns, if any.
    """

    time: float
    kind: str
    message: str
    channel: str | None = None


Item = Block | Gap | Event
