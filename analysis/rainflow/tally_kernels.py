"""The hot loops of the tally.

A total is two floats: the rounded sum, and what rounding lost. Together they hold some 30 digits,
so the 16 that are reported do not depend on the order of the cycles, nor on where a signal is cut.
"""

import numpy as np

from rigbench.analysis.rainflow.matrix import BINS
from rigbench.core.arrays import Floats
from rigbench.core.fast_power import power_into
from rigbench.core.jit import kernel

_BATCH = 512  # cycles prepared at once, in loops that the compiler can turn into vector code
_LANES = 64  # sums that are kept side by side, for the same reason


@kernel
def _two_sum(a: float, b: float) -> tuple[float, float]:
    """The rounded sum, and exactly what it lacks (Knuth)."""
    rounded = a + b
    added = rounded - a
    return rounded, (a - (rounded - added)) + (b - added)


@kernel
def _add_to_lanes(terms: Floats, rounded: Floats, lost: Floats) -> None:
    for start in range(0, len(terms), _LANES):
        row = terms[start : start + _LANES]
        for i in range(len(row)):
            rounded[i], error = _two_sum(rounded[i], row[i])
            lost[i] += error


@kernel
def _add_lanes(rounded: Floats, lost: Floats, weight: float, total: Floats) -> None:
    for i in range(_LANES):
        total[0], error = _two_sum(total[0], weight * rounded[i])
        total[1] += error + weight * lost[i]
    if total[0] == np.inf:
        total[1] = 0.0


@kernel
def add_terms(terms: Floats, weight: float, total: Floats) -> None:
    """Add a weighted sum to a total.

    Args:
        terms: The numbers to sum.
        weight: The factor on their sum.
        total: The rounded sum and what rounding lost. It is updated.
    """
    rounded, lost = np.zeros(_LANES), np.zeros(_LANES)
    _add_to_lanes(terms, rounded, lost)
    _add_lanes(rounded, lost, weight, total)


@kernel
def add_powers(lows: Floats, highs: Floats, slope: float, weight: float, total: Floats) -> None:
    """Add the pseudo-damage of cycles, the sum of range^slope, to a total.

    Args:
        lows: The lower reversal of each cycle.
        highs: The upper reversal of each.
        slope: The exponent.
        weight: What each cycle counts.
        total: The rounded sum and what rounding lost. It is updated.
    """
    rounded, lost = np.zeros(_LANES), np.zeros(_LANES)
    ranges, terms = np.empty(_BATCH), np.empty(_BATCH)
    for start in range(0, len(lows), _BATCH):
        low, high = lows[start : start + _BATCH], highs[start : start + _BATCH]
        for i in range(len(low)):
            ranges[i] = high[i] - low[i]
        power_into(ranges[: len(low)], slope, terms)
        _add_to_lanes(terms[: len(low)], rounded, lost)
    _add_lanes(rounded, lost, weight, total)


@kernel
def add_to_bins(
    lows: Floats,
    highs: Floats,
    weight: float,
    per_width: float,
    first: float,
    cells: Floats,
    reversals: Floats,
) -> float:
    """Count cycles by range and mean, and their reversals by level. Bounds are not checked.

    Args:
        lows: The lower reversal of each cycle.
        highs: The upper reversal of each.
        weight: What each cycle counts.
        per_width: 1 over the grid's `width`.
        first: The grid's `first`.
        cells: The counts by range bin and mean bin. It is updated.
        reversals: The counts of lower and of upper reversals, by level. It is updated.

    Returns:
        The largest range.
    """
    flat, lower, upper = cells.reshape(-1), reversals[0], reversals[1]
    places = np.empty((3, _BATCH), np.uint32)
    largest = np.int64(0)  # as bits: they order positive floats, and vector code can compare them
    for start in range(0, len(lows), _BATCH):
        low, high = lows[start : start + _BATCH], highs[start : start + _BATCH]
        for i in range(len(low)):
            span, mean = high[i] - low[i], 0.5 * (high[i] + low[i])
            bits = np.float64(span).view(np.int64)
            largest = bits if bits > largest else largest
            cell = np.floor(span * per_width) * BINS + (np.floor(mean * per_width) - first)
            places[0, i] = np.int32(cell)
            places[1, i] = np.int32(np.floor(low[i] * per_width) - first)
            places[2, i] = np.int32(np.floor(high[i] * per_width) - first)
        for i in range(len(low)):
            flat[places[0, i]] += weight
            lower[places[1, i]] += weight
            upper[places[2, i]] += weight
    return float(np.int64(largest).view(np.float64))
