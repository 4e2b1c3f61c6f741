"""Cutting a log into its stored cycles by its cycle counter."""

import numpy as np

from rigbench.core.arrays import Floats
from rigbench.core.decimation import min_max
from rigbench.core.state import Stateful

NUMBER, SAMPLES, EXTREMES = 0, 1, 2
"""Columns of a table of cycles. From EXTREMES on come each quantity's low, then each one's high."""

_WHOLE = 0.75  # at a burst's end, a whole cycle has this share of its neighbour's samples


class StoredCycles(Stateful):
    """Finds the extremes of each cycle that a test machine stored.

    A counter that falls has been reset, and is carried on. A burst that starts in mid-cycle, at a
    count such as 99.5, is cut at the half counts. The partial cycles at the ends of a burst are
    left out: they would pass for small cycles.

    Args:
        quantities: How many quantities have their extremes kept.
        min_samples: A cycle with fewer samples is left out.

    Attributes:
        resets: How often the counter fell.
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
        """Take the next samples.

        Args:
            counter: The cycle count at each sample. Samples without one are skipped.
            lows: For each quantity, the values whose minimum is kept.
            highs: For each quantity, the values whose maximum is kept.

        Returns:
            A row for each cycle that is now known to be whole, with the columns `NUMBER`,
            `SAMPLES`, and from `EXTREMES` on the lows and the highs.
        """
        if not (known := np.isfinite(counter)).all():
            counter, lows, highs = counter[known], *([v[known] for v in s] for s in (lows, highs))
        if not len(counter):
            return self._tail[:0]
        number = self._cycle_numbers(counter)
        starts = np.flatnonzero(np.diff(number, prepend=np.nan))
        extremes = [min_max(starts, low, high) for low, high in zip(lows, highs, strict=True)]
        columns = [number[starts], np.diff(starts, append=len(number))]
        columns += [low for low, _ in extremes] + [high for _, high in extremes]
        table, tail = np.column_stack(columns), self._tail
        if len(tail) and tail[-1, NUMBER] == table[0, NUMBER]:
            low, high = slice(EXTREMES, EXTREMES + len(lows)), slice(EXTREMES + len(lows), None)
            table[0, SAMPLES] += tail[-1, SAMPLES]
            table[0, low] = np.fmin(table[0, low], tail[-1, low])
            table[0, high] = np.fmax(table[0, high], tail[-1, high])
            tail = tail[:-1]
        table = np.concatenate([tail, table])
        stop = max(len(table) - 2, self._judged)
        whole = self._whole_cycles(table, stop)
        self._tail, self._judged = table[max(stop - 1, 0) :], min(stop, 1)
        return whole

    def rest(self) -> Floats:
        """The cycles that are whole if the log ends here."""
        return self._whole_cycles(self._tail, len(self._tail))

    def _cycle_numbers(self, counter: Floats) -> Floats:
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

    def _whole_cycles(self, table: Floats, stop: int) -> Floats:
        if not len(table):
            return table
        samples, adjacent = table[:, SAMPLES], np.diff(table[:, NUMBER]) == 1
        before = np.append(0, samples[:-1] * adjacent)
        after = np.append(samples[1:] * adjacent, 0)
        partial = ((before == 0) | (after == 0)) & (samples < _WHOLE * np.maximum(before, after))
        whole = ~partial & (samples >= self._min_samples)
        return table[self._judged : stop].compress(whole[self._judged : stop], axis=0)
