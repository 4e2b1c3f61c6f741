"""Approximate damage from the rainflow matrices, for the figures in warnings. No life uses it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from rigbench.analysis.rainflow.joining import CycleTotals
from rigbench.analysis.rainflow.tally import CycleWeighting
from rigbench.core.arrays import Floats


@dataclass(frozen=True, eq=False)
class BinnedCycles:
    """The occupied bins of some rainflow matrices, one entry for each.

    Attributes:
        ranges: The bin's range, in the signal's unit.
        means: The bin's mean, in the signal's unit.
        logged: The cycles in the bin, as logged.
        times: How often each of those cycles counts in service.
    """

    ranges: Floats
    means: Floats
    logged: Floats
    times: Floats

    @classmethod
    def of(
        cls, parts: Iterable[tuple[CycleTotals, float]], slope: float, low: float, high: float
    ) -> "BinnedCycles":
        """Cycles at their bins' centres, with ranges scaled to give the exact pseudo-damage.

        Args:
            parts: Totals in one unit, each with how often it counts.
            slope: The exponent of their pseudo-damage.
            low: The signal's lowest value. No cycle reaches below it.
            high: Its highest value. No cycle reaches above it.
        """
        table = [np.empty((4, 0))]
        for totals, times in parts:
            matrix = totals.matrix
            rows, columns = np.nonzero(matrix.counts)
            logged, ranges = matrix.counts[rows, columns], (rows + 0.5) * matrix.width
            with np.errstate(all="ignore"):
                scale = (totals.pseudo_damage / np.sum(logged * ranges**slope)) ** (1 / slope)
            ranges = np.minimum(ranges * (scale if 0 < scale < np.inf else 1), totals.max_range)
            means = matrix.mean_edges[columns] + matrix.width / 2
            means = np.clip(means, low + ranges / 2, high - ranges / 2)
            table.append(np.array([ranges, means, logged, np.full_like(logged, times)]))
        return cls(*np.hstack(table))

    def amplitudes(self, weighting: CycleWeighting) -> Floats:
        """Each bin's stress amplitude after the mean-stress correction.

        Args:
            weighting: It must have a damage rule.

        Returns:
            The amplitudes at which the S-N curve is read, in Pa.
        """
        assert weighting.rule is not None
        amplitudes = self.ranges * abs(weighting.scale / 2)
        return weighting.rule.curve_amplitude(amplitudes, weighting.stress(self.means))

    def damages(self, weighting: CycleWeighting) -> Floats:
        """Miner's sum of each bin.

        Args:
            weighting: It must have a damage rule.

        Returns:
            The damage in service, so with `times` applied.
        """
        return self.logged * self.times * weighting.per_cycle(self.ranges, self.means)

    def cycles_for_half_damage(self, weighting: CycleWeighting) -> int:
        """How many of the most damaging logged cycles it takes to do half the damage.

        Args:
            weighting: It must have a damage rule.

        Returns:
            That number, rounded up, and at least 1.
        """
        damages = self.damages(weighting)
        order = np.argsort(-damages / self.logged)
        done, cycles = (np.cumsum(np.append(0.0, x[order])) for x in (damages, self.logged))
        return max(1, int(np.ceil(np.interp(done[-1] / 2, done, cycles) - 1e-9)))
