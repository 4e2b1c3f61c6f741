"""Any time range of a run, decimated to minima and maxima for plotting."""

import math
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rigbench.acquisition.runs import overview
from rigbench.acquisition.runs.layout import StoredClock, intact
from rigbench.acquisition.runs.stream import Row, decode
from rigbench.core.arrays import Floats
from rigbench.core.block import Block
from rigbench.core.decimation import min_max_by_bin, with_breaks

_LEAST_TO_REDUCE = 256
_BREAK = 2.5
"""A step of this many bins or sample periods is drawn as a break."""

Piece = tuple[Floats, Floats, Floats, float]
"""Times, minima and maxima by channel, and the time that each column stands for."""


@dataclass(frozen=True)
class Trace:
    """A channel's lowest and highest value around each time. NaN breaks the line at a gap.

    Attributes:
        time: In s.
        low: The minima, in `unit`.
        high: The maxima. They equal `low` where the range is short enough for single samples.
        unit: The channel's.
    """

    time: Floats
    low: Floats
    high: Floats
    unit: str | None


def window(
    db: sqlite3.Connection, index: int, clock: StoredClock, start: float, stop: float, points: int
) -> dict[str, Trace]:
    """A trace of each channel of a clock, from the overview or else from the raw samples.

    Args:
        db: The run's database.
        index: The clock's position in the run's header.
        clock: That clock.
        start: The range's start, in s.
        stop: Its end, in s.
        points: About the most points in a trace.
    """
    step = max(stop - start, 1e-9) / points
    fitting = [level for level in overview.levels(clock) if overview.width(level) <= step]
    if fitting:
        pieces = [_bins(db, index, clock, fitting[-1], start, stop)]
    else:
        pieces = list(_samples(db, index, clock, start, stop, step))
    if step < 1:
        for row in _rows(db, index, "omitted", start, stop):
            pieces.append(_bins(db, index, clock, 0, max(start, row.start), min(stop, row.stop)))
    time, low, high = _merged(pieces, clock, start, step)
    return {c.name: Trace(time, low[i], high[i], c.unit) for i, c in enumerate(clock.channels)}


def blocks(
    db: sqlite3.Connection, index: int, clock: StoredClock, start: float, stop: float
) -> Iterator[Block]:
    """The stored samples of a clock in a range of time, both ends included.

    Args:
        db: The run's database.
        index: The clock's position in the run's header.
        clock: That clock.
        start: The range's start, in s.
        stop: Its end, in s.
    """
    for row in _rows(db, index, "block", start, stop):
        block = decode(row, clock)
        assert isinstance(block, Block)
        if row.start < start or row.stop > stop:
            time = block.time
            block = block.cut(int(time.searchsorted(start)), int(time.searchsorted(stop, "right")))
        if len(block):
            yield block


def _rows(
    db: sqlite3.Connection, index: int, kind: str, start: float, stop: float
) -> Iterator[Row]:
    query = "SELECT * FROM stream WHERE clock = ? AND kind = ? AND stop >= ? ORDER BY stop"
    for stored in filter(intact, db.execute(query, (index, kind, start))):
        row = Row(*stored[:-1])
        if row.start > stop:
            return
        yield row


def _bins(
    db: sqlite3.Connection, index: int, clock: StoredClock, level: int, start: float, stop: float
) -> Piece:
    width = overview.width(level)
    first, last = math.floor(start / width), math.floor(stop / width)
    bins, low, high = overview.load(db, index, clock, level, first, last)
    return np.clip((bins + 0.5) * width, start, stop), low, high, width


def _samples(
    db: sqlite3.Connection, index: int, clock: StoredClock, start: float, stop: float, step: float
) -> Iterator[Piece]:
    for block in blocks(db, index, clock, start, stop):
        time, low = block.time, np.array(list(block.values.values()))
        high = low
        if len(block) > _LEAST_TO_REDUCE:
            time, low, high = _reduced(time, low, high, start, step)
        yield time, low, high, 0.0


def _reduced(
    time: Floats, low: Floats, high: Floats, start: float, step: float
) -> tuple[Floats, Floats, Floats]:
    """One column a step, at the time of its first member."""
    starts, low, high = min_max_by_bin(np.floor((time - start) / step).astype(np.int64), low, high)
    return time[starts], low, high


def _merged(
    pieces: list[Piece], clock: StoredClock, start: float, step: float
) -> tuple[Floats, Floats, Floats]:
    if not any(len(piece[0]) for piece in pieces):
        nothing = np.empty((len(clock.channels), 0))
        return np.empty(0), nothing, nothing
    time, low, high = (np.concatenate([np.asarray(p[i]) for p in pieces], -1) for i in range(3))
    order = np.argsort(time, kind="stable")
    time, low, high = _reduced(time[order], low[:, order], high[:, order], start, step)
    if not clock.rate_hz:
        return time, low, high
    longest = _BREAK * max(step, 1 / clock.rate_hz, *(piece[3] for piece in pieces))
    before = np.flatnonzero(np.diff(time) > longest)
    return with_breaks(time, low, high, (time[before] + time[before + 1]) / 2)
