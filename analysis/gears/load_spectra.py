"""Counts of loads on each flank. Loads are relative to the nominal one, and negative in reverse."""

import numpy as np

from rigbench.analysis.gears.equivalent_load import equivalent_load
from rigbench.core.arrays import Bools, Floats, Ints
from rigbench.core.state import SavedState, Stateful

FLANKS = ("forward", "reverse")
IDLE = 0.05
"""A load under this share of the nominal one is idling."""
_BINS = 256


def idle_share(loads: Floats) -> Floats:
    """How far each relative load counts as idling: wholly up to 5 %, and not at all from 10 %.

    The sign of so small a load is a matter of the sensor's zero, so it belongs to both flanks.
    """
    share: Floats = np.clip(2 - np.abs(loads) / IDLE, 0, 1)
    return share


class LoadSpectra(Stateful):
    """Weighted counts of relative loads by flank and row, and the exact sums of load^slope.

    The bins start 1/128 of the nominal load wide, and double as larger loads arrive. A load of
    exactly zero touches neither flank, and is listed with the one that takes more damage.

    Attributes:
        idle: By row, the count of loads of exactly zero.
        idle_on_other: By flank and row, the count of idling that touched only the other flank.
    """

    STATE = ("counts", "powers", "peaks", "idle", "idle_on_other", "width")
    VERSION = 2

    def __init__(self, rows: int, slope: float, bins: int = _BINS) -> None:
        self.slope, self.bins = slope, bins
        self.counts = np.zeros((2, rows, bins))
        self.powers = np.zeros((2, rows))
        self.peaks = np.zeros((2, rows))
        self.idle = np.zeros(rows)
        self.idle_on_other = np.zeros((2, rows))
        self.width = 1 / 128

    def migrate(self, saved: SavedState) -> None:
        """Format 1 did not count idling apart, so it is estimated from the bins."""
        if "idle_on_other" not in saved.parts:
            self.idle_on_other = self.counts[::-1] @ idle_share(self.edges[1:] - self.width / 2)

    def add(self, rows: Ints, loads: Floats, weights: Floats, alone: Bools | bool = True) -> None:
        """Count loads.

        Args:
            rows: The row of each, such as its tooth.
            loads: Relative to the nominal one; negative on the reverse flank.
            weights: The cycles or revolutions that each stands for.
            alone: False where the other flank gets a load of its own in the same cycle.
        """
        size, count = np.abs(loads), len(self.idle)
        self.idle += np.bincount(rows[size == 0], weights[size == 0], count)
        weights = weights * (size > 0)
        while size.max(initial=0) >= self.width * self.bins:
            halved = self.counts[..., ::2] + self.counts[..., 1::2]
            self.counts = np.concatenate([halved, np.zeros_like(halved)], axis=2)
            self.width *= 2
        slots = rows + count * (loads < 0)
        cells = slots * self.bins + (size / self.width).astype(np.int64)
        self.counts += np.bincount(cells, weights, self.counts.size).reshape(self.counts.shape)
        self.powers += np.bincount(slots, weights * size**self.slope, 2 * count).reshape(2, count)
        idling = np.bincount(slots, weights * alone * idle_share(size), 2 * count)
        self.idle_on_other += idling.reshape(2, count)[::-1]
        np.maximum.at(self.peaks.reshape(-1), slots, size)

    @property
    def governing(self) -> int:
        """The flank that takes more damage."""
        return int(self.powers.sum(axis=1).argmax())

    @property
    def edges(self) -> Floats:
        """The edges of the bins."""
        return np.linspace(0, self.bins * self.width, self.bins + 1, dtype=np.float64)

    def spectrum(self, flank: int) -> Floats:
        """A flank's counts, by row and bin."""
        counts: Floats = self.counts[flank].copy()
        counts[:, 0] += self.idle * (flank == self.governing)
        return counts

    def cycles(self, flank: int) -> Floats:
        """For each row, the count that is not clearly the other flank's: its own, and idling."""
        total: Floats = self.counts[flank].sum(axis=1) + self.idle + self.idle_on_other[flank]
        return total

    def equivalent(self, flank: int) -> Floats:
        """For each row, (sum n load^slope / `cycles`)^(1/slope). NaN for a row without cycles."""
        loads: Floats = equivalent_load(self.powers[flank], self.cycles(flank), self.slope)
        return loads
