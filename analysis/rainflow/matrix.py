"""The range-mean matrix, on a grid that needs no limits in advance.

Bins are a power of two wide, with edges at multiples of that width. A bin of a finer grid so lies
wholly in one bin of a coarser: widening loses no count, and matrices of any two signals add up.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rigbench.core.arrays import Floats, Ints
from rigbench.core.errors import InputError
from rigbench.core.state import storable
from rigbench.core.units import Conversion

BINS = 128


class BinGrid(NamedTuple):
    """`BINS` equal bins for the ranges, and as many for the means and levels.

    Attributes:
        width: Of a bin, in the signal's unit. A power of two.
        first: Means and levels start at `first * width`. Ranges start at zero.
    """

    width: float
    first: int

    @classmethod
    @lru_cache(maxsize=1024)
    def covering(cls, low: float, high: float, finest: float = 2.0**-1000) -> "BinGrid":
        """The finest grid that holds all cycles of a signal.

        Args:
            low: The signal's lowest value.
            high: Its highest value.
            finest: A lower bound for the bins' width, in the same unit.
        """
        rough = max((high - low) / BINS, math.ulp(max(-low, high)), finest)
        width = math.ldexp(0.5, math.frexp(rough)[1])
        while math.floor(high / width) - math.floor(low / width) >= BINS - 1:
            width *= 2  # one bin is spare, for a range that rounds up
        return cls(width, math.floor(low / width))

    def bins_in(self, wider: "BinGrid") -> tuple[Ints, Ints]:
        """Map our bins to those of another grid.

        Args:
            wider: A grid that covers this one.

        Returns:
            The index in `wider` of each of our range bins, and of each of our mean bins.
        """
        shift = min(62, math.frexp(wider.width)[1] - math.frexp(self.width)[1])
        bins = np.arange(BINS)
        return bins >> shift, np.minimum(((self.first + bins) >> shift) - wider.first, BINS - 1)


def regridded(counts: Floats, grid: BinGrid, wider: BinGrid) -> Floats:
    """Move counts to a wider grid.

    Args:
        counts: Cycles by range bin and mean bin.
        grid: Their grid.
        wider: A grid that covers it.

    Returns:
        `BINS` x `BINS` counts on `wider`.
    """
    rows, columns = grid.bins_in(wider)
    cells = rows[: counts.shape[0], None] * BINS + columns[: counts.shape[1]]
    summed = np.bincount(cells.ravel(), counts.ravel(), BINS * BINS)
    return summed.astype(np.float64, copy=False).reshape(BINS, BINS)


@storable
@dataclass(frozen=True, eq=False)
class Matrix:
    """The rainflow matrix: cycles by range and mean. A bin includes its lower edge.

    Attributes:
        counts: Cycles by range (rows) and mean (columns).
        width: Of a bin, in the signal's unit.
        first: Means start at `first * width`. Ranges start at zero.
    """

    counts: Floats
    width: float
    first: int

    @classmethod
    def trimmed(cls, counts: Floats, grid: BinGrid) -> "Matrix":
        """A matrix without its empty margins.

        Args:
            counts: Cycles by range bin and mean bin.
            grid: Their grid.
        """
        rows, columns = np.nonzero(counts)
        if not len(rows):
            return cls(np.zeros((0, 0)), 1.0, 0)
        kept = counts[: rows.max() + 1, columns.min() : columns.max() + 1]
        return cls(kept.copy(), grid.width, grid.first + int(columns.min()))

    @classmethod
    def combined(cls, parts: Iterable[tuple["Matrix", float]]) -> "Matrix":
        """The weighted sum of several matrices.

        Args:
            parts: Matrices in one unit, each with how often it counts: zero or more.

        Returns:
            The sum, on a grid that covers them all.
        """
        parts = list(parts)
        if not all(0 <= weight < math.inf for _, weight in parts):
            raise InputError("a matrix has a negative or no weight", cure="give zero or more")
        parts = [(matrix, weight) for matrix, weight in parts if weight and matrix.counts.size]
        total = np.zeros((BINS, BINS))
        if not parts:
            return cls.trimmed(total, BinGrid(1.0, 0))
        grid = BinGrid.covering(
            min(matrix.mean_edges[0] for matrix, _ in parts),
            max(matrix.mean_edges[-2] for matrix, _ in parts),
            max(matrix.width for matrix, _ in parts),
        )
        for matrix, weight in parts:
            total += weight * regridded(matrix.counts, BinGrid(matrix.width, matrix.first), grid)
        return cls.trimmed(total, grid)

    def converted(self, change: Conversion) -> "Matrix":
        """The same cycles in another unit, each put into the new bin of its old bin's centre.

        Args:
            change: From the present unit to the new one.
        """
        if change == Conversion() or not self.counts.size:
            return self
        ranges = (self.range_edges[:-1] + self.width / 2) * change.scale
        means = change.to_si(self.mean_edges[:-1] + self.width / 2)
        grid = BinGrid.covering(means[0], means[-1], 2 * ranges[-1] / (BINS - 1))
        cells = np.ix_(*(np.floor(x / grid.width).astype(np.int64) for x in (ranges, means)))
        counts = np.zeros((BINS, BINS))
        np.add.at(counts, (cells[0], cells[1] - grid.first), self.counts)
        return self.trimmed(counts, grid)

    def coarsened(self) -> "Matrix":
        """The same cycles in bins twice as wide."""
        wider = BinGrid(2 * self.width, self.first // 2)
        return self.trimmed(regridded(self.counts, BinGrid(self.width, self.first), wider), wider)

    @property
    def range_edges(self) -> Floats:
        """The edges of the rows: one more than there are rows."""
        return self.width * np.arange(self.counts.shape[0] + 1.0)

    @property
    def mean_edges(self) -> Floats:
        """The edges of the columns: one more than there are columns."""
        return (self.first + np.arange(self.counts.shape[1] + 1)).astype(np.float64) * self.width

    @property
    def exceedance(self) -> "Exceedance":
        """The cycles that reach each row's lower edge. At those ranges it is exact."""
        return Exceedance(self.range_edges[:-1], np.cumsum(self.counts.sum(axis=1)[::-1])[::-1])


class Exceedance(NamedTuple):
    """The cumulative load spectrum.

    Attributes:
        ranges: Rising, in the signal's unit.
        cycles: How many cycles have that range or a larger one.
    """

    ranges: Floats
    cycles: Floats
