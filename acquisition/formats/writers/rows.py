"""A log as the tables that the formats hold: one for each clock, or one for all."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from rigbench.core.arrays import Bools, Floats
from rigbench.core.block import Block
from rigbench.core.channel import Channel
from rigbench.core.errors import InputError
from rigbench.core.log import Log

OnProgress = Callable[[], None]


@dataclass(frozen=True)
class MergedRows:
    """Consecutive rows of one table for all clocks.

    Attributes:
        time: Each row's time in seconds.
        values: By channel, in its own unit; NaN in the rows of other clocks.
        sampled: By clock, which rows it has a sample in.
    """

    time: Floats
    values: dict[str, Floats]
    sampled: dict[str, Bools]


def by_clock(log: Log) -> dict[str, list[Channel]]:
    """A log's channels, by the name of their clock."""
    clocks: dict[str, list[Channel]] = {}
    for channel in log.channels:
        clocks.setdefault(channel.clock, []).append(channel)
    return clocks


def has_time(log: Log) -> bool:
    """Whether the one table for all clocks gets a time column. Raises if only some have a time."""
    timed = [channel for channel in log.channels if channel.rate_hz]
    if timed and (untimed := [channel for channel in log.channels if not channel.rate_hz]):
        cause = f'"{timed[0].name}" has a time and "{untimed[0].name}" has none'
        cure = "export to .tdms or .mat, give --rate, or choose channels with --channel"
        raise InputError(f"{cause}, so they fit in no one table", file=log.name, cure=cure)
    return bool(timed)


def blocks(log: Log, channels: list[Channel] | None = None) -> Iterator[Block]:
    """Yield a log's blocks without its gaps, which stay in the file as jumps in time.

    Args:
        log: The log.
        channels: Those to read; None for all.
    """
    names = None if channels is None else [channel.name for channel in channels]
    return (item for item in log.read(names) if isinstance(item, Block))


def merged(log: Log) -> Iterator[MergedRows]:
    """Yield a row for every time at which any clock has a sample. Nothing is interpolated."""
    streams = {clock: blocks(log, channels) for clock, channels in by_clock(log).items()}
    waiting = {clock: block for clock, s in streams.items() if (block := next(s, None))}
    while waiting:
        horizon, ready = min(block.end for block in waiting.values()), {}
        for clock, block in list(waiting.items()):
            count = len(block)
            if block.end > horizon:
                count = int(np.searchsorted(block.time, horizon, "right"))
            ready[clock] = block.cut(0, count)
            if following := block.cut(count) or next(streams[clock], None):
                waiting[clock] = following
            else:
                del waiting[clock]
        yield _side_by_side(log, ready, list(streams))


def _side_by_side(log: Log, ready: dict[str, Block], clocks: list[str]) -> MergedRows:
    if len(clocks) == 1:
        block = ready[clocks[0]]
        return MergedRows(block.time, dict(block.values), {clocks[0]: np.ones(len(block), bool)})
    # The imaginary part tells apart the samples of one clock that repeat a time.
    times = {clock: block.time for clock, block in ready.items()}
    repeats = {clock: np.arange(len(t)) - np.searchsorted(t, t) for clock, t in times.items()}
    keys = {clock: times[clock] + 1j * repeats[clock] for clock in times}
    union = np.unique(np.concatenate(list(keys.values())))
    values = {channel.name: np.full(len(union), np.nan) for channel in log.channels}
    sampled = {clock: np.zeros(len(union), bool) for clock in clocks}
    for clock, block in ready.items():
        rows = np.searchsorted(union, keys[clock])
        sampled[clock][rows] = True
        for name, column in block.values.items():
            values[name][rows] = column
    return MergedRows(union.real.copy(), values, sampled)


def time_channel(log: Log) -> Channel:
    """The time that we write. It is called `time`, unless a channel has taken that name."""
    taken = {channel.name for channel in log.channels}
    names = itertools.chain(["time"], (f"time {number}" for number in itertools.count(2)))
    return Channel(next(name for name in names if name not in taken), "s")
