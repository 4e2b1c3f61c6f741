"""What is kept of all records in flat memory: mean spectra, trends and order maps."""

import math

import numpy as np

from rigbench.core.arrays import Floats
from rigbench.core.state import Stateful

_SPEED_STEP = math.log(1.03)


class MeanSpectrum(Stateful):
    """The mean of power spectra of one `shape`, which may end early or hold NaN."""

    STATE = ("sums", "counts")

    def __init__(self, *shape: int) -> None:
        self.sums, self.counts = np.zeros(shape), np.zeros(shape, np.int32)

    def add(self, power: Floats) -> None:
        """Take one record's."""
        known, size = ~np.isnan(power), power.shape[-1]
        self.sums[..., :size] += np.where(known, power, 0.0)
        self.counts[..., :size] += known

    def amplitude(self) -> Floats:
        """The root of the mean. NaN where no record had a value."""
        return np.sqrt(self.sums / np.where(self.counts, self.counts, np.nan))


class Timeline(Stateful):
    """Rows of values against time. When they are too many, neighbours merge and keep the larger.

    Args:
        most: How many rows to keep. It is even.

    Attributes:
        times: Of each row's first record, in s.
        rows: The values.
        stride: How many records make a row.
        records: How many there have been.
    """

    STATE = ("times", "rows", "stride", "records")

    def __init__(self, most: int) -> None:
        self.most = most
        self.times: list[float] = []
        self.rows = np.zeros((0, 0), np.float32)
        self.stride, self.records = 1, 0

    def add(self, time: float, row: Floats) -> None:
        """Take the `row` of the record at a `time` in s."""
        if not self.records:
            self.rows = np.full((self.most, len(row)), np.nan, np.float32)
        if self.records == self.most * self.stride:
            merged = np.fmax(self.rows[::2], self.rows[1::2])
            self.rows = np.concatenate([merged, np.full_like(merged, np.nan)])
            self.times, self.stride = self.times[::2], 2 * self.stride
        index = self.records // self.stride
        self.times += [time] * (index == len(self.times))
        self.rows[index] = np.fmax(self.rows[index], row)
        self.records += 1

    def table(self) -> tuple[Floats, Floats]:
        """The times and the rows."""
        return np.array(self.times), self.rows[: len(self.times)].astype(np.float64)


class SpeedMap(Stateful):
    """The largest values at each speed, in steps of 3 %."""

    STATE = ("steps", "rows")

    def __init__(self, columns: int) -> None:
        self.steps: list[int] = []
        self.rows = np.zeros((0, columns), np.float32)

    def add(self, speed: float, row: Floats) -> None:
        """Take the `row` of a record at a `speed` in turns a second."""
        step = round(math.log(speed) / _SPEED_STEP)
        if step not in self.steps:
            self.steps.append(step)
            self.rows = np.vstack([self.rows, row.astype(np.float32)])
        index = self.steps.index(step)
        self.rows[index] = np.fmax(self.rows[index], row)

    def table(self) -> tuple[Floats, Floats]:
        """All speeds from the lowest to the highest, and their rows. NaN for one never met."""
        steps = np.array(self.steps, np.int64)
        every = np.arange(steps.min(), steps.max() + 1) if len(steps) else steps
        rows = np.full((len(every), self.rows.shape[1]), np.nan)
        rows[np.searchsorted(every, steps)] = self.rows
        return np.exp(every * _SPEED_STEP), rows
