"""Timestamps without a date, continued past midnight or past the full hour."""

import numpy as np

from rigbench.core.arrays import Floats


class Midnights:
    """Counts how often a clock with this `period` (s) has started again.

    A fall of over half a day, or of nearly an hour, starts the next period. Unlike with
    `np.unwrap`, a long step forward stays a gap.
    """

    def __init__(self, period: float) -> None:
        self._period, self._last, self._count = period, np.nan, 0

    def unwrap(self, seconds: Floats) -> Floats:
        """The next timestamps, in `seconds` of their period, as seconds since the first began."""
        known, stamps = np.isfinite(seconds), seconds.copy()
        steps = np.diff(seconds[known], prepend=self._last) / self._period
        least = 0.9 if self._period <= 3600 else 0.5
        periods = self._count + np.cumsum((steps < -least) & (steps > -1))
        stamps[known] += self._period * periods
        if len(periods):
            self._last, self._count = float(seconds[known][-1]), int(periods[-1])
        return stamps
