"""The four-point rule on 64 samples at once.

The plain kernel spends its time on branches that noise makes unpredictable. Here a tile of the
signal is cut down to its reversals, and then rid of its innermost cycles, by bit masks. The order
in which cycles are taken out does not change them, so the few points left go to the plain kernel.
"""

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from rigbench.analysis.rainflow.four_point import LARGEST, push_samples
from rigbench.analysis.rainflow.vector_instructions import compare, list_bits
from rigbench.core.arrays import Floats
from rigbench.core.jit import kernel

TILE = 64 * 64 + 1
"""Samples that are worked on in the fastest cache. The steps between them fill whole masks."""

Places = NDArray[np.uint16]

_NONE, _ONE, _TOP = uint64(0), uint64(1), uint64(63)
_EVEN = uint64(0x5555_5555_5555_5555)


@kernel
def push_tiles(
    values: Floats, stack: Floats, depth: int, lows: Floats, highs: Floats
) -> tuple[int, int, int]:
    """A faster `four_point.push_samples`, which gives the same cycles in another order.

    Args:
        values: The samples.
        stack: Holds the residue, with room for the samples. It is updated.
        depth: The length of the residue in `stack`.
        lows: Takes the lower reversal of each cycle, from its start.
        highs: Takes the upper reversal of each cycle.

    Returns:
        The new `depth`, the number of cycles, and the number of missing samples.
    """
    points, spare, clean = np.empty(TILE + 70), np.empty(TILE + 70), np.empty(TILE)
    places = np.empty((2, TILE + 8), np.uint16)
    start = closed = missing = len(values[:0])  # a plain 0 would compile each callee twice
    while start < len(values):
        length = min(TILE, len(values) - start)
        tile = values[start : start + (length if length <= 64 else (length - 1) // 64 * 64 + 1)]
        start += len(tile)
        size = _reversals(tile, points[1:], places[0]) if len(tile) > 64 else -1
        first, last = tile[0], tile[-1]
        if size < 0:  # less than a mask, or with missing samples
            usable = _copy_usable(tile, clean)
            missing += len(tile) - usable
            if not usable:
                continue
            size = _reversals(clean[: usable + 64], points[1:], places[0])
            first, last = clean[0], clean[usable - 1]
        while size >= 16:
            before = size
            size = _take_innermost(
                points[1:], size, spare[1:], lows[closed:], highs[closed:], places
            )
            closed += (before - size) // 2
            points, spare = spare, points
            if 8 * size > 7 * before:  # slow progress: more passes could take quadratic time
                break
        points[0], points[size + 1] = first, last
        depth, closed, _ = push_samples(points[: size + 2], stack, depth, lows, highs, closed)
    return depth, closed, missing


@kernel
def _copy_usable(tile: Floats, clean: Floats) -> int:
    """Copy the usable samples, and repeat the last up to a whole mask. Returns their number."""
    usable = 0
    for i in range(len(tile)):
        clean[usable] = tile[i]
        usable += abs(tile[i]) <= LARGEST
    for i in range(usable, min(usable + 64, len(clean))):
        clean[i] = clean[usable - 1]
    return usable


@kernel
def _reversals(tile: Floats, points: Floats, places: Places) -> int:
    """Write the reversals, from a valley on. Returns their number, or -1 for missing samples."""
    size, was_up, unordered = 0, _NONE, _NONE
    for start in range(0, len(tile) - 64, 64):
        up, down = compare(tile, start, 1)
        unordered |= up & down
        level = ~(up | down)
        # A level run keeps the direction before it: adding 1 at its start clears it by the carry.
        up |= level & ~(level + (up << _ONE | was_up))
        turns = up ^ (up << _ONE | was_up)
        if turns:
            size = list_bits(places, size, start, turns)
        was_up = up >> _TOP
    for i in range(size):
        points[i] = tile[places[i]]
    huge = (abs(tile[0]) > LARGEST) + (abs(tile[-1]) > LARGEST)
    for i in range(size):  # anywhere else, an infinity is a reversal
        huge += abs(points[i]) > LARGEST
    return -1 if unordered or huge else size


@kernel
def _take_innermost(
    points: Floats, size: int, rest: Floats, lows: Floats, highs: Floats, places: Places
) -> int:
    """Take out the pairs that lie within their neighbours. Even points are valleys.

    Returns the number of points that are copied to `rest`.
    """
    kept_places, pair_places = places[0], places[1]
    kept = closed = 0
    was_inward = was_taken = _NONE
    for start in range(0, size, 64):
        up, down = compare(points, start, 2)
        inward = ~(down & _EVEN | up & ~_EVEN)  # the next point of this kind stays within this one
        outward = ~(up & _EVEN | down & ~_EVEN)  # it reaches this one; a tie is both
        pairs = (inward << _ONE | was_inward) & outward & _low_bits(size - 2 - start) & ~was_taken
        even = pairs & _EVEN
        pairs &= ~(even << _ONE | even >> _ONE)  # with ties, pairs can overlap
        taken = pairs | pairs << _ONE | was_taken
        kept = list_bits(kept_places, kept, start, ~taken & _low_bits(size - start))
        closed = list_bits(pair_places, closed, start, pairs)
        was_inward, was_taken = inward >> _TOP, pairs >> _TOP
    for i in range(kept):
        rest[i] = points[kept_places[i]]
    for i in range(closed):
        place = uint64(pair_places[i])  # unsigned, which spares the test for a negative index
        lows[i], highs[i] = points[(place + _ONE) & ~_ONE], points[place | _ONE]
    return kept


@kernel
def _low_bits(bits: int) -> uint64:
    """A mask of the first `bits` bits."""
    return ~_NONE if bits >= 64 else (_ONE << uint64(max(bits, 0))) - _ONE
