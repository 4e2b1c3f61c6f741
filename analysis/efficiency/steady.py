"""Finding steady points in a stream, after 40 CFR 1037.565: settle, then average.

Time is cut into slices on a fixed grid, so that neither block cuts nor the channels' rates matter.
A slice's mean hides ripple, and steadiness is judged on these means.
"""

import math
from collections.abc import Sequence

import numpy as np

from rigbench.core.arrays import Floats
from rigbench.core.state import Stateful

MOST_POINTS = 50_000
_MOST_WAITING = 100_000
"""So many slices wait for a clock that lags. Older ones count as incomplete."""


class PointStore(Stateful):
    """The first `MOST_POINTS` points of so many `channels`.

    Attributes:
        rows: For each point its start in s, its duration in s, and each channel's mean in SI.
        dropped: The number of later points.
    """

    STATE = ("rows", "dropped")

    def __init__(self, channels: int) -> None:
        self.rows: Floats = np.empty((0, 2 + channels))
        self.dropped = 0

    def add(self, rows: Floats) -> None:
        """Keep as many of these `rows` as there is room for."""
        kept = rows[: MOST_POINTS - len(self.rows)]
        self.dropped += len(rows) - len(kept)
        if len(kept):
            self.rows = np.vstack([self.rows, kept])


class SteadyPointFinder(Stateful):
    """Gives one point for each stretch in which all judged quantities are steady.

    Args:
        width: The length of a slice, in s.
        settle: The slices that are left out at the start of a stretch.
        average: The fewest slices in a point.
        least_samples: For each channel, how many samples a complete slice has at least.
        judged: A row for each judged quantity, with the weight of each channel in it.
        tolerance: For each quantity, the share of its mean by which it may stray.
        floor: For each quantity, by how much it may stray in any case, in SI.
    """

    STATE = ("points", "waiting", "reached", "recent", "last", "reference", "total", "start")

    def __init__(
        self,
        width: float,
        settle: int,
        average: int,
        least_samples: Floats,
        judged: Floats,
        tolerance: Floats,
        floor: Floats,
    ) -> None:
        self.width, self.settle, self.average = width, settle, average
        self.least_samples, self.judged = least_samples, judged
        self.tolerance, self.floor = tolerance, floor
        self.channels = len(least_samples)
        self.points = PointStore(self.channels)
        self.waiting: dict[str, list[float]] = {}  # by slice: each channel's sum, then its count
        self.reached = [-math.inf] * self.channels  # the slice of each channel's latest sample
        self.recent: Floats = np.empty((0, 2 * self.channels))  # the last slices that were closed
        self.last = 0  # the number of the last of those
        self.reference: Floats | None = None  # the judged quantities, during a steady stretch
        self.total: Floats = np.zeros(2 * self.channels)  # its sums and counts
        self.start = 0  # its first slice

    def feed(self, columns: Sequence[int], time: Floats, values: Floats) -> None:
        """Take samples of one clock.

        Args:
            columns: Which channels they are.
            time: In s.
            values: A row for each channel, in SI. NaN is skipped, and infinity spoils its slice.
        """
        index = np.floor(time / self.width + 1e-6)
        starts = np.flatnonzero(np.diff(index, prepend=-np.inf))
        present = ~np.isnan(values)
        sums = np.add.reduceat(np.where(present, values, 0.0), starts, axis=1).T.tolist()
        counts = np.add.reduceat(present, starts, axis=1, dtype=np.int64).T.tolist()
        for number, totals, samples in zip(index[starts].tolist(), sums, counts, strict=True):
            if number < self.reached[columns[0]]:  # the clock jumped back
                self.finish()
            cells = self.waiting.setdefault(str(int(number)), [0.0] * (2 * self.channels))
            for column, total, count in zip(columns, totals, samples, strict=True):
                cells[column] += total
                cells[self.channels + column] += count
                self.reached[column] = number
        self._close_before(max(min(self.reached), max(self.reached) - _MOST_WAITING))

    def finish(self) -> None:
        """End the log here."""
        self._close_before(math.inf)
        self._end_stretch()
        self.reached = [-math.inf] * self.channels

    def _close_before(self, limit: float) -> None:
        for number in sorted(n for n in map(int, self.waiting) if n < limit):
            cells = np.array(self.waiting.pop(str(number)))
            enough = (cells[self.channels :] >= self.least_samples).all()
            if enough and np.isfinite(cells).all():
                self._take_slice(number, cells)

    def _take_slice(self, number: int, cells: Floats) -> None:
        left = self.reference is not None and not self._near(cells, self.reference)
        if left or number != self.last + 1:
            self._end_stretch()
        self.last = number
        self.recent = np.vstack([self.recent, cells])[-(self.settle + self.average) :]
        if self.reference is not None:
            self.total = self.total + cells
        elif len(self.recent) == self.settle + self.average:
            total = self.recent[self.settle :].sum(axis=0)
            reference = self._means(total) @ self.judged.T
            if self._near(self.recent, reference):
                self.reference, self.total = reference, total
                self.start = number + 1 - self.average

    def _means(self, cells: Floats) -> Floats:
        return cells[..., : self.channels] / cells[..., self.channels :]

    def _near(self, cells: Floats, reference: Floats) -> bool:
        allowed = np.maximum((self.tolerance + 1e-9) * np.abs(reference), self.floor)
        return bool((np.abs(self._means(cells) @ self.judged.T - reference) <= allowed).all())

    def _end_stretch(self) -> None:
        if self.reference is not None:
            total, slices = self.total, self.last + 1 - self.start
            if slices > self.average:  # the last slice may hold the start of the next change
                total, slices = total - self.recent[-1], slices - 1
            times = [self.start * self.width, slices * self.width]
            self.points.add(np.array([[*times, *self._means(total)]]))
        self.reference, self.recent = None, self.recent[:0]
