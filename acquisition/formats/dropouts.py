"""Distinguishes the dropouts of an evenly sampled log from a solver's long steps or a lower rate.

A dropout is a long step among usual ones. Variable steps are long several times in a row. The
thresholds are our own rule.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rigbench.core.arrays import Bools, Floats

WINDOW = 8
"""A step is compared with so many steps on either side."""
_MIN_RUN = 3
"""So many long steps in a row may be variable steps."""
_GROWTH = 12
"""Solvers lengthen a step tenfold at most."""
_NEAR = 4
_ALIKE = 0.1


def find_dropouts(steps: Floats, usual: float, longest: float, *, even: bool) -> Bools:
    """Which time steps are gaps.

    Args:
        steps: Time steps in seconds, none of them zero; NaN beyond the ends of the log.
        usual: The clock's usual step, in seconds.
        longest: A step up to this long, in seconds, is never a gap.
        even: Whether the clock's usual steps are all about as long.

    Returns:
        A flag for each step, except the first and the last `WINDOW`, which are only context.
    """
    is_gap = steps[WINDOW:-WINDOW] > longest
    candidates = np.flatnonzero(is_gap)
    windows = sliding_window_view(steps, 2 * WINDOW + 1)
    for first in range(0, len(candidates), 4096):
        some = candidates[first : first + 4096]
        is_gap[some] = ~_variable(windows[some], usual, longest, even)
    return is_gap


def _variable(around: Floats, usual: float, longest: float, even: bool) -> Bools:
    """Whether the long step in the middle of each row is one of a series of variable steps."""
    step, before, after = around[:, WINDOW], around[:, WINDOW - 1 :: -1], around[:, WINDOW + 1 :]
    near = np.fmax.reduce(np.hstack([before[:, :_NEAR], after[:, :_NEAR]]), axis=1)
    plausible: Bools = step <= _GROWTH * near
    if not even:
        return plausible
    back, ahead = (np.logical_and.accumulate(side > longest, axis=1) for side in (before, after))
    run = np.where(np.hstack([back[:, ::-1], np.ones((len(step), 1), bool), ahead]), around, np.nan)
    length = np.isfinite(run).sum(axis=1)
    # Rows lost from an even log leave steps that are whole multiples, in no order.
    off_grid = (np.abs(run / usual - np.rint(run / usual)) > 0.05).any(axis=1)
    growth = run[:, 1:] / run[:, :-1]
    orderly = (np.abs(growth[:, 1:] / growth[:, :-1] - 1) < _ALIKE).any(axis=1)
    series = (length >= WINDOW) | ((length >= _MIN_RUN) & (off_grid | orderly))
    # A lower rate has dropouts of its own: longer than the steady steps on both sides.
    steady = [
        (np.ptp(side[:, :_MIN_RUN], axis=1) < _ALIKE * side[:, 0]) & (step > 1.5 * side[:, 0])
        for side in (before, after)
    ]
    variable: Bools = series & plausible & ~(steady[0] & steady[1])
    return variable
