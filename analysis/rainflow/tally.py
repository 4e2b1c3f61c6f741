"""What is kept of the cycles of a stream: sums, and counts in bins."""

import math
from dataclasses import dataclass

import numpy as np

from rigbench.analysis.damage import DamageRule
from rigbench.analysis.rainflow.closing import ClosedCycles
from rigbench.analysis.rainflow.matrix import BINS, BinGrid, Matrix, regridded
from rigbench.analysis.rainflow.summary import Crossings
from rigbench.analysis.rainflow.tally_kernels import add_powers, add_terms, add_to_bins
from rigbench.core.arrays import Floats
from rigbench.core.state import Stateful

_BATCH = 12_000  # cycles given to the damage rule at once, so that its arrays stay in the cache


@dataclass(frozen=True)
class CycleWeighting:
    """Which cycles count, and what each does. Stress, in Pa, is `scale * value + offset`."""

    slope: float
    gate: float
    rule: DamageRule | None
    scale: float
    offset: float

    def stress(self, values: Floats) -> Floats:
        """The stress at these values. Shear has no sign, so its `offset` always adds to it."""
        if self.offset and self.rule and self.rule.shear:
            return np.abs(values * self.scale) + abs(self.offset)
        return values * self.scale + self.offset

    def peak(self, low: float, high: float) -> float:
        """The largest magnitude of the stress of a signal between these values; 0 without any."""
        return float(np.abs(self.stress(np.array([low, high]))).max()) if low <= high else 0.0

    def breaks(self, low: float, high: float) -> bool:
        """Whether a signal between these values reaches the ultimate strength."""
        rule = self.rule
        return bool(rule and rule.ultimate_strength and rule.breaks(self.peak(low, high)))

    def per_cycle(self, ranges: Floats, means: Floats) -> Floats:
        """1 / N of cycles in the signal's unit, and at least 1 where they reach the strength."""
        assert self.rule is not None
        amplitudes, stresses = ranges * abs(self.scale / 2), self.stress(means)
        each = np.where(ranges > 0, self.rule.per_cycle(amplitudes, stresses), 0.0)
        strength = self.rule.ultimate_strength or math.inf
        return np.maximum(each, np.abs(stresses) + amplitudes >= strength)

    def of_halves(self, loops: ClosedCycles) -> Floats:
        """The pseudo-damage and the damage of half cycles."""
        sums, loops = np.zeros((2, 2)), loops.gated(self.gate)
        add_powers(*loops, self.slope, 0.5, sums[0])
        self.add_damage(loops, 0.5, sums[1])
        return np.add(sums[:, 0], sums[:, 1])

    def add_damage(self, loops: ClosedCycles, weight: float, total: Floats) -> None:
        """Add Miner's sum, if there is a rule."""
        if self.rule is None:
            return
        for start in range(0, len(loops.lows), _BATCH):
            lows, highs = (ends[start : start + _BATCH] for ends in loops)
            amplitudes = (highs - lows) * abs(self.scale / 2)
            means = self.stress((highs + lows) * 0.5)
            add_terms(self.rule.per_cycle(amplitudes, means), weight, total)


class Tally(Stateful):
    """Cycles summed exactly and counted in bins. Their order does not matter."""

    STATE = ("low", "high", "max_range", "sums", "cells", "reversals")

    def __init__(self, measure: CycleWeighting) -> None:
        self.measure = measure
        self.low, self.high = math.inf, -math.inf
        self.max_range = 0.0
        self.sums = np.zeros((2, 2))  # pseudo-damage and damage, each in two parts
        self.cells = np.zeros((BINS, BINS))
        self.reversals = np.zeros((2, BINS))  # lower and upper ones, by level

    @property
    def grid(self) -> BinGrid:
        """The bins of `cells` and `reversals`."""
        return BinGrid.covering(self.low, self.high) if self.low < self.high else BinGrid(1.0, 0)

    @property
    def totals(self) -> Floats:
        """The pseudo-damage and the damage."""
        return self.sums[:, 0] + self.sums[:, 1]

    def cover(self, low: float, high: float) -> None:
        """Widen the grid for a signal that has reached these values."""
        if low < self.low or high > self.high:
            before = self.grid
            self.low, self.high = min(low, self.low), max(high, self.high)
            if self.max_range and self.grid != before:
                self.cells, self.reversals = self._binned_on(before, self.grid)

    def add(self, loops: ClosedCycles, weight: float = 1.0) -> None:
        """Count cycles, which the grid must cover, `weight` times each."""
        loops = loops.gated(self.measure.gate)
        if len(loops.lows):
            width, first = self.grid
            largest = add_to_bins(
                *loops, weight, 1 / width, float(first), self.cells, self.reversals
            )
            self.max_range = max(self.max_range, largest)
            add_powers(*loops, self.measure.slope, weight, self.sums[0])
            self.measure.add_damage(loops, weight, self.sums[1])

    def merge(self, other: "Tally") -> None:
        """Count the cycles of `other` too."""
        self.cover(other.low, other.high)
        if other.max_range:
            cells, reversals = other._binned_on(other.grid, self.grid)
            self.cells += cells
            self.reversals += reversals
            self.max_range = max(self.max_range, other.max_range)
            for ours, theirs in zip(self.sums, other.sums, strict=True):
                add_terms(theirs, 1.0, ours)

    def matrix(self) -> Matrix:
        """The counts by range and mean."""
        return Matrix.trimmed(self.cells, self.grid)

    def crossings(self) -> Crossings:
        """A cycle crosses the levels above its lower reversal, up to and with its upper one."""
        width, first = self.grid
        counts = np.cumsum(self.reversals[0] - self.reversals[1])
        crossed = np.flatnonzero(counts)
        bins = np.arange(crossed[0], crossed[-1] + 1) if len(crossed) else crossed
        return Crossings((first + bins + 1.0) * width, counts[bins])

    def _binned_on(self, grid: BinGrid, wider: BinGrid) -> tuple[Floats, Floats]:
        levels = grid.places(wider)[1]
        reversals = np.array([np.bincount(levels, row, BINS) for row in self.reversals], np.float64)
        return regridded(self.cells, grid, wider), reversals
