"""Rainflow counting of a signal that is in memory, which returns every cycle.

The libraries are slower: on one thread `count` is 6 to 11 times as fast as the best of pyLife,
typhoon-rainflow, rust-fatigue and rfcnt (docs/performance.md).
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rigbench.analysis.rainflow.closed_cycles import (
    CHUNK,
    ClosedCycles,
    close_cycles,
    half_cycles,
    workspace,
)
from rigbench.analysis.rainflow.four_point_fast import push_tiles
from rigbench.analysis.rainflow.input_checks import as_signal, check_counting
from rigbench.core.arrays import Floats, frozen
from rigbench.core.errors import InputError
from rigbench.core.jit import kernel
from rigbench.core.rig.fatigue import ResidueRule

_SLAB = 16 * CHUNK
"""Samples given to the kernel at once, and so the most that are converted to floats."""


@dataclass(frozen=True, eq=False)
class Cycles:
    """Rainflow cycles, one entry for each. They are not in order of time.

    Attributes:
        ranges: Peak minus valley, in the signal's unit.
        means: Halfway between peak and valley, in the signal's unit.
        counts: 1 for a full cycle and 0.5 for a half.
        missing: How many samples were skipped.
    """

    ranges: Floats
    means: Floats
    counts: Floats
    missing: int = 0


def count(
    signal: ArrayLike, threads: int = 1, *, gate: float = 0.0, residue: ResidueRule = "half"
) -> Cycles:
    """Count a signal's rainflow cycles by the four-point rule, without bins.

    Args:
        signal: One channel, in any unit. NaN and infinity are skipped.
        threads: How many threads count. The result does not depend on it.
        gate: Ranges below it are left out. In the signal's unit.
        residue: How the reversals that never close count: as half cycles (`"half"`, which gives the
            counts of ASTM E1049), as the full cycles that they make when the signal repeats
            (`"repeat"`), or not at all (`"drop"`).

    Returns:
        The cycles, in the signal's unit.
    """
    check_counting(gate, residue)
    if not isinstance(threads, int | np.integer) or threads < 1:
        raise InputError(f"cannot count on {threads} threads", cure="give a whole number from 1")
    values = as_signal(signal)
    columns = [np.empty(len(values) // 2) for _ in range(3)]
    written, open_points, missing = _count_chunks(values, int(threads), float(gate), columns)
    for closed, weight in _last_cycles(open_points, residue):
        closed = closed.gated(gate)
        start, written = written, written + len(closed.lows)
        if written > len(columns[0]):  # half cycles can outnumber half the samples
            columns = [np.append(column[:start], np.empty(written - start)) for column in columns]
        columns[0][start:written] = closed.highs - closed.lows
        columns[1][start:written] = 0.5 * (closed.highs + closed.lows)
        columns[2][start:written] = weight
    for column in columns:
        column.resize(written, refcheck=False)  # gives back the memory that was not needed
    ranges, means, counts = columns
    return Cycles(ranges, means, counts, missing)


def _last_cycles(open_points: Floats, residue: ResidueRule) -> Iterator[tuple[ClosedCycles, float]]:
    """The cycles that span chunks, and then those of the residue, with their counts."""
    closed, points, _ = close_cycles(np.empty(0), open_points)
    yield closed, 1.0
    if residue == "half":
        yield half_cycles(points), 0.5
    elif residue == "repeat":
        yield close_cycles(points, points)[0], 1.0


def _count_chunks(
    values: NDArray[Any], threads: int, gate: float, columns: list[Floats]
) -> tuple[int, Floats, int]:
    """Write the cycles that close within a chunk.

    Returns their number, the chunks' residues end to end, and the number of missing samples. Each
    thread takes one run of chunks and its own stretch of the columns, and so never waits.
    """
    size = CHUNK * max(1, -(-len(values) // (CHUNK * threads)))
    starts = range(0, max(len(values), 1), size)

    def count_part(start: int) -> tuple[int, Floats, int]:
        written, missing, residues = start // 2, 0, [np.empty(0)]
        for first in range(start, min(start + size, len(values)), _SLAB):
            slab = frozen(values[first : min(first + _SLAB, start + size)])
            points, out = np.empty(len(slab)), (columns[0][written:], columns[1][written:])
            closed, left, skipped = _close_chunks(slab, gate, *out, points, *workspace.rows[1:])
            written, missing = written + closed, missing + skipped
            residues.append(points[:left].copy())
        return written - start // 2, np.concatenate(residues), missing

    def remove_holes(column: Floats) -> None:
        place = 0
        for start, cycles in zip(starts, closed, strict=True):
            column[place : place + cycles] = column[start // 2 : start // 2 + cycles]
            place += cycles
        half = slice(0, place // 2) if column is columns[0] else slice(place // 2, place)
        columns[2][half] = 1.0

    with ThreadPoolExecutor(len(starts)) as pool:
        each = pool.map if len(starts) > 1 else map
        closed, residues, missing = zip(*each(count_part, starts), strict=True)
        list(each(remove_holes, columns[:2]))
    return sum(closed), np.concatenate(residues), sum(missing)


@kernel
def _close_chunks(
    values: Floats,
    gate: float,
    ranges: Floats,
    means: Floats,
    points: Floats,
    stack: Floats,
    lows: Floats,
    highs: Floats,
) -> tuple[int, int, int]:
    """Count each chunk alone. Returns how many cycles, open points and missing samples it found."""
    written = left = missing = 0
    for start in range(0, len(values), CHUNK):
        depth, closed, skipped = push_tiles(values[start : start + CHUNK], stack, 0, lows, highs)
        kept = closed
        if gate > 0:
            kept = 0
            for i in range(closed):
                lows[kept], highs[kept] = lows[i], highs[i]
                kept += highs[kept] - lows[kept] >= gate
        spans, middles, rest = ranges[written:], means[written:], points[left:]
        for i in range(kept):
            spans[i], middles[i] = highs[i] - lows[i], 0.5 * (highs[i] + lows[i])
        for i in range(depth):
            rest[i] = stack[i]
        written, left, missing = written + kept, left + depth, missing + skipped
    return written, left, missing
