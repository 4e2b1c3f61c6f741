"""Running totals of rainflow cycles: pseudo-damage, Miner's sum, and counts in bins."""

import math
from dataclasses import dataclass

import numpy as np

from rigbench.analysis.damage import DamageRule
from rigbench.analysis.rainflow.closed_cycles import ClosedCycles
from rigbench.analysis.rainflow.matrix import BINS, BinGrid, Matrix, regridded
from rigbench.analysis.rainflow.summary import Crossings
from rigbench.analysis.rainflow.tally_kernels import add_powers, add_terms, add_to_bins
from rigbench.core.arrays import Floats
from rigbench.core.state import Stateful

_BATCH = 12_000  # cycles given to the damage rule at once, so that its arrays stay in the cache


@dataclass(frozen=True)
class CycleWeighting:
    """Which cycles count, and how much damage each does.

    Attributes:
        slope: The exponent of the pseudo-damage.
        gate: Ranges below it are left out. In the signal's unit.
        rule: The S-N curve and mean-stress correction, if any.
        scale: The stress for one unit of the signal, in Pa.
        offset: The static stress, in Pa.
    """

    slope: float
    gate: float
    rule: DamageRule | None
    scale: float
    offset: float

    def stress(self, values: Floats) -> Floats:
        """`scale * value + offset`. Shear has no sign, so its offset adds to the magnitude.

        Args:
            values: In the signal's unit.

        Returns:
            The stresses, in Pa.
        """
        if self.offset and self.rule and self.rule.shear:
            return np.abs(values * self.scale) + abs(self.offset)
        return values * self.scale + self.offset

    def peak(self, low: float, high: float) -> float:
        """The largest magnitude of the stress that a signal causes.

        Args:
            low: The signal's lowest value, in its own unit.
            high: Its highest value.

        Returns:
            The stress in Pa, or 0 for an empty signal, whose `low` is above its `high`.
        """
        return float(np.abs(self.stress(np.array([low, high]))).max()) if low <= high else 0.0

    def breaks(self, low: float, high: float) -> bool:
        """Whether a signal's stress reaches the ultimate strength.

        Args:
            low: The signal's lowest value, in its own unit.
            high: Its highest value.
        """
        rule = self.rule
        return bool(rule and rule.ultimate_strength and rule.breaks(self.peak(low, high)))

    def per_cycle(self, ranges: Floats, means: Floats) -> Floats:
        """The damage of single cycles. It needs a damage rule.

        Args:
            ranges: In the signal's unit.
            means: In the signal's unit.

        Returns:
            1 / N of each, and at least 1 where it reaches the ultimate strength.
        """
        assert self.rule is not None
        amplitudes, stresses = ranges * abs(self.scale / 2), self.stress(means)
        each = np.where(ranges > 0, self.rule.per_cycle(amplitudes, stresses), 0.0)
        strength = self.rule.ultimate_strength or math.inf
        return np.maximum(each, np.abs(stresses) + amplitudes >= strength)

    def half_cycle_sums(self, cycles: ClosedCycles) -> Floats:
        """The totals of half cycles.

        Args:
            cycles: Each counts 0.5, if it passes the gate.

        Returns:
            The pseudo-damage and Miner's sum.
        """
        sums, cycles = np.zeros((2, 2)), cycles.gated(self.gate)
        add_powers(*cycles, self.slope, 0.5, sums[0])
        self.add_damage(cycles, 0.5, sums[1])
        return np.add(sums[:, 0], sums[:, 1])

    def add_damage(self, cycles: ClosedCycles, weight: float, total: Floats) -> None:
        """Add Miner's sum of some cycles to a total, if there is a damage rule.

        Args:
            cycles: They have passed the gate already.
            weight: What each counts: 1, or 0.5 for a half cycle.
            total: A compensated sum, as in `tally_kernels`. It is updated.
        """
        if self.rule is None:
            return
        for start in range(0, len(cycles.lows), _BATCH):
            lows, highs = (ends[start : start + _BATCH] for ends in cycles)
            amplitudes = (highs - lows) * abs(self.scale / 2)
            means = self.stress((highs + lows) * 0.5)
            add_terms(self.rule.per_cycle(amplitudes, means), weight, total)


class CycleTally(Stateful):
    """Cycles summed exactly and counted in bins. Their order does not matter.

    Args:
        weighting: The gate, slope and damage rule.
    """

    STATE = ("low", "high", "max_range", "sums", "cells", "reversals")

    def __init__(self, weighting: CycleWeighting) -> None:
        self.weighting = weighting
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
        """Widen the grid to hold a signal's extremes.

        Args:
            low: Its lowest value so far.
            high: Its highest value so far.
        """
        if low < self.low or high > self.high:
            before = self.grid
            self.low, self.high = min(low, self.low), max(high, self.high)
            if self.max_range and self.grid != before:
                self.cells, self.reversals = self._binned_on(before, self.grid)

    def add(self, cycles: ClosedCycles, weight: float = 1.0) -> None:
        """Count the cycles that pass the gate.

        Args:
            cycles: The grid must cover them.
            weight: What each counts: 1, or 0.5 for a half cycle.
        """
        cycles = cycles.gated(self.weighting.gate)
        if len(cycles.lows):
            (width, first), counts = self.grid, (self.cells, self.reversals)
            largest = add_to_bins(*cycles, weight, 1 / width, float(first), *counts)
            self.max_range = max(self.max_range, largest)
            add_powers(*cycles, self.weighting.slope, weight, self.sums[0])
            self.weighting.add_damage(cycles, weight, self.sums[1])

    def merge(self, other: "CycleTally") -> None:
        """Add another tally's cycles.

        Args:
            other: Has the same weighting. It is not changed.
        """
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
        """The level crossings. A cycle crosses each level above its low, up to its high itself."""
        width, first = self.grid
        counts = np.cumsum(self.reversals[0] - self.reversals[1])
        crossed = np.flatnonzero(counts)
        bins = np.arange(crossed[0], crossed[-1] + 1) if len(crossed) else crossed
        return Crossings((first + bins + 1.0) * width, counts[bins])

    def _binned_on(self, grid: BinGrid, wider: BinGrid) -> tuple[Floats, Floats]:
        levels = grid.bins_in(wider)[1]
        reversals = np.array([np.bincount(levels, row, BINS) for row in self.reversals], np.float64)
        return regridded(self.cells, grid, wider), reversals
