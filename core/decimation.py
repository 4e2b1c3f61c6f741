"""Min/max decimation, which shortens a signal for plotting and keeps every peak.

Arrays have time on their last axis, and may have a row for each channel.
"""

import numpy as np
from numpy.typing import ArrayLike

from rigbench.core.arrays import Floats, Ints


def min_max(starts: Ints, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The minimum and the maximum of each group of consecutive points, ignoring NaN.

    Args:
        starts: The index of each group's first point, ascending.
        low: The points' minima. For raw samples, pass them as both `low` and `high`.
        high: The points' maxima.
    """
    return np.fmin.reduceat(low, starts, -1), np.fmax.reduceat(high, starts, -1)


def min_max_by_bin(bins: Ints, low: Floats, high: Floats) -> tuple[Ints, Floats, Floats]:
    """`min_max` of the points that share a bin.

    Args:
        bins: Each point's bin number, ascending.
        low: The points' minima.
        high: The points' maxima.

    Returns:
        For each bin that has points: the index of its first, its minimum and its maximum.
    """
    starts = np.flatnonzero(np.diff(bins, prepend=bins[0] - 1))
    return starts, *min_max(starts, low, high)


def with_breaks(
    time: Floats, low: Floats, high: Floats, breaks: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    """Insert points of NaN, at which a plotted line breaks.

    Args:
        time: The points' times in s, ascending.
        low: The points' minima.
        high: The points' maxima.
        breaks: The times of the new points, in s. Each follows any point with the same time.

    Returns:
        `time`, `low` and `high` with the new points.
    """
    at = np.searchsorted(time, breaks, side="right")
    low, high = (np.insert(values, at, np.nan, -1) for values in (low, high))
    return np.insert(time, at, breaks), low, high
