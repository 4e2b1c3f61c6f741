"""Cutting a log into its stored cycles by its cycle counter."""

import numpy as np

from rigbench.core.arrays import Floats
from rigbench.core.state import Stateful

NUMBER, SAMPLES, EXTREMES = 0, 1, 2
"""Columns of a table of cycles. From EXTREMES on come each quantity's low, then each one's high."""

_WHOLE = 0.75


class StoredCycles(Stateful):
    """Finds each cycle's extremes. A counter that falls has been reset, and is carried on.

    A burst that starts in mid-cycle, at a count such as 99.5, is cut at the half counts. The scraps
    of cycles at the ends of a burst are left out: they would pass for small cycles.
    """

    STATE = ("resets", "_count", "_added", "_phase", "_tail", "_judged")

    def __init__(self, quantities: int, min_samples: int) -> None:
        self.resets = 0
        self._min_samples = min_samples
        self._count: float | None = None
        self._added = self._phase = 0.0
        self._tail = np.empty((0, EXTREMES + 2 * quantities))  # the open cycle, and two before it
        self._judged = 0  # how many of those were passed on or left out already

    def feed(self, counter: Floats, lows: list[Floats], highs: list[Floats]) -> Floats:
        """The table of the cycles that are now known to be whole."""
        if not (known := np.isfinite(counter)).all():
            counter, lows, highs = counter[known], *([v[known] for v in s] for s in (lows, highs))
        if not len(counter):
            return self._tail[:0]
        number = self._numbers(counter)
        starts = np.flatnonzero(np.diff(number, prepend=np.nan))
        columns = [number[starts], np.diff(starts, append=len(number))]
        columns += [np.fmin.reduceat(values, starts) for values in lows]
        columns += [np.fmax.reduceat(values, starts) for values in highs]
        table, tail = np.column_stack(columns), self._tail
        if len(tail) and tail[-1, NUMBER] == table[0, NUMBER]:
            low, high = slice(EXTREMES, EXTREMES + len(lows)), slice(EXTREMES + len(lows), None)
            table[0, SAMPLES] += tail[-1, SAMPLES]
            table[0, low] = np.fmin(table[0, low], tail[-1, low])
            table[0, high] = np.fmax(table[0, high], tail[-1, high])
            tail = tail[:-1]
        table = np.concatenate([tail, table])
        stop = max(len(table) - 2, self._judged)
        whole = self._whole(table, stop)
        self._tail, self._judged = table[max(stop - 1, 0) :], min(stop, 1)
        return whole

    def rest(self) -> Floats:
        """The cycles that are whole if the log ends here."""
        return self._whole(self._tail, len(self._tail))

    def _numbers(self, counter: Floats) -> Floats:
        steps = np.diff(counter, prepend=-np.inf if self._count is None else self._count)
        self._count = float(counter[-1])
        falls = steps < 0
        self.resets += int(falls.sum())
        jumps = np.where(falls, np.floor(counter - steps) + 1 - np.floor(counter), 0.0)
        added = self._added + np.cumsum(jumps)
        bursts = np.flatnonzero((steps > 1) | falls)
        phases = np.append(self._phase, np.where(counter[bursts] % 1 == 0.5, 0.5, 0.0))
        phase = np.repeat(phases, np.diff(bursts, prepend=0, append=len(counter)))
        self._added, self._phase = float(added[-1]), float(phases[-1])
        numbers: Floats = np.floor(counter + added + phase)
        return numbers

    def _whole(self, table: Floats, stop: int) -> Floats:
        if not len(table):
            return table
        samples, adjacent = table[:, SAMPLES], np.diff(table[:, NUMBER]) == 1
        before = np.append(0, samples[:-1] * adjacent)
        after = np.append(samples[1:] * adjacent, 0)
        scrap = ((before == 0) | (after == 0)) & (samples < _WHOLE * np.maximum(before, after))
        whole = ~scrap & (samples >= self._min_samples)
        return table[self._judged : stop].compress(whole[self._judged : stop], axis=0)
