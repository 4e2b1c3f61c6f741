"""Detecting readings that a meter holds between its updates, and a speed that drops out.

The tests are our own.
"""

import math

import numpy as np

from rigbench.core.arrays import Bools, Floats

_LONGEST_HOLD_S = 1.05
_LONGEST_STAIR_S = 0.25  # a test programme dwells for longer
_LONGEST_DROPOUT_S = 1.05


def update_interval(time: Floats, values: Floats, before: float) -> float:
    """The time between the updates of a sample-and-hold reading.

    A held reading changes only at whole multiples of that interval. It also changes at times by
    little, or quickly six times one way, which a machine that switches between a few states does
    not.

    Args:
        time: In s.
        values: The readings.
        before: The interval found earlier, in s. It is kept, if it fits, where there are too few
            changes to show one.

    Returns:
        The interval in s, or zero for a reading that is not held.
    """
    changes = np.flatnonzero(np.diff(values)) + 1
    holds, step = np.diff(time[changes]), (time[-1] - time[0]) / (len(time) - 1)
    if len(changes) > len(time) / 3:
        return 0.0
    jumps = np.diff(values)[changes - 1]
    slight = (np.abs(jumps) < 0.01 * np.abs(values).max()).any()
    stairs = len(jumps) >= 6 and np.abs(np.convolve(np.sign(jumps), np.ones(6))).max() == 6
    stairs = stairs and holds.min() <= _LONGEST_STAIR_S
    interval = float(np.quantile(holds, 0.25)) if len(holds) >= 3 and (slight or stairs) else before
    if not 2.5 * step < interval <= _LONGEST_HOLD_S:
        return 0.0
    multiples = np.maximum(np.round(holds / interval), 1)
    fits = np.abs(holds / multiples - interval) <= max(0.1 * interval, 1.01 * step)
    return interval if fits.all() else 0.0


def between_updates(time: Floats, values: Floats, interval: float) -> Floats:
    """Replace the stairs of a held reading by straight lines from each update to the next.

    Args:
        time: In s.
        values: The readings.
        interval: The time between updates, in s.

    Returns:
        The interpolated value at each time.
    """
    changes = np.flatnonzero(np.diff(values)) + 1
    if not len(changes):
        return values
    before = np.maximum(time[changes] - interval, np.append(-math.inf, time[changes[:-1]]))
    knots = np.column_stack([before, time[changes]]).ravel()
    return np.interp(time, knots, np.column_stack([values[changes - 1], values[changes]]).ravel())


def dropouts(time: Floats, speed: Floats, count: float) -> Bools:
    """Find where a speed falls to zero in one sample and is soon back, which no gear does.

    Args:
        time: In s.
        speed: In rad/s.
        count: The speed that one count of its sensor stands for, in rad/s, or zero.

    Returns:
        Whether each sample lies in a dropout.
    """
    dropped, least = np.zeros(len(speed), np.bool_), max(np.abs(speed).max() / 10, 3 * count)
    ends = np.flatnonzero(np.diff(speed == 0, prepend=False, append=False)).reshape(-1, 2)
    first, after = ends[(ends[:, 0] > 0) & (ends[:, 1] < len(speed))].T
    old, new = speed[first - 1], speed[after]
    brief = time[after] - time[first] <= _LONGEST_DROPOUT_S
    sudden = (np.abs(old) > least) & (np.abs(new - old) < 0.1 * np.abs(old))
    for begin, end in zip(first[brief & sudden], after[brief & sudden], strict=True):
        dropped[begin:end] = True
    return dropped
