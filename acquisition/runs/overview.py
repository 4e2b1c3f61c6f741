"""Minimum and maximum by time, at several resolutions, so that any range plots at once.

Bin `i` of level `k` covers the 8^k seconds from i x 8^k. Every level is always up to date.
"""

import math
import sqlite3

import numpy as np

from rigbench.acquisition.runs.layout import StoredClock, intact, sealed
from rigbench.core.arrays import Floats, Ints
from rigbench.core.block import Block
from rigbench.core.decimation import min_max_by_bin

FACTOR = 8
TOP = 3
_LEAST_SAMPLES_A_BIN = 64


def levels(clock: StoredClock) -> range:
    """A clock's levels, finest first. The finest has bins of one second or less."""
    finest = math.ceil(math.log2(_LEAST_SAMPLES_A_BIN / (clock.rate_hz or 1.0)) / 3)
    return range(min(finest, 0), TOP + 1)


def width(level: int) -> float:
    """The length of a level's bins, in seconds."""
    return float(FACTOR) ** level


def add(db: sqlite3.Connection, index: int, clock: StoredClock, block: Block) -> None:
    """Merge a block's minima and maxima into every level.

    Args:
        db: The run's database.
        index: The clock's position in the run's header.
        clock: That clock.
        block: Samples of all its channels.
    """
    low = high = np.array([block.values[channel.name] for channel in clock.channels])
    bins = np.floor(block.time / width(levels(clock)[0])).astype(np.int64)
    for level in levels(clock):
        starts, low, high = min_max_by_bin(bins, low, high)
        bins = bins[starts]
        _, old_low, old_high = load(db, index, clock, level, int(bins[0]), int(bins[0]))
        if old_low.size:
            low[:, :1], high[:, :1] = np.fmin(low[:, :1], old_low), np.fmax(high[:, :1], old_high)
        pairs = zip(bins.tolist(), np.concatenate([low, high], dtype="<f8").T, strict=True)
        rows = (sealed(index, level, number, data.tobytes()) for number, data in pairs)
        db.executemany("REPLACE INTO overview VALUES (?, ?, ?, ?, ?)", rows)
        bins = bins // FACTOR


def load(
    db: sqlite3.Connection, index: int, clock: StoredClock, level: int, first: int, last: int
) -> tuple[Ints, Floats, Floats]:
    """Read a range of one level's intact bins.

    Args:
        db: The run's database.
        index: The clock's position in the run's header.
        clock: That clock.
        level: Its bins are 8^level s wide.
        first: The first bin's number.
        last: The last bin's number.

    Returns:
        The bins' numbers, minima and maxima. The latter two have a row for each channel.
    """
    query = "SELECT * FROM overview WHERE clock = ? AND level = ? AND bin BETWEEN ? AND ?"
    rows = [row for row in db.execute(query, (index, level, first, last)) if intact(row)]
    count = len(clock.channels)
    table = np.frombuffer(b"".join(row[3] for row in rows), "<f8").reshape(-1, 2 * count).T
    return np.array([row[2] for row in rows], np.int64), table[:count], table[count:]


def thin(db: sqlite3.Connection, index: int, clock: StoredClock, start: float, stop: float) -> None:
    """Delete the bins finer than a second that lie wholly in a range whose raw data is removed.

    Args:
        db: The run's database.
        index: The clock's position in the run's header.
        clock: That clock.
        start: The range's start, in s.
        stop: Its end, in s.
    """
    for level in range(levels(clock)[0], 0):
        bounds = (math.ceil(start / width(level)), math.floor(stop / width(level)) - 1)
        query = "DELETE FROM overview WHERE clock = ? AND level = ? AND bin BETWEEN ? AND ?"
        db.execute(query, (index, level, *bounds))
