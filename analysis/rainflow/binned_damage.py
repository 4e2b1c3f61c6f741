"""Damage read from the matrices, for shares and for comparing rules. No life comes from here."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from rigbench.analysis.rainflow.joining import CycleTotals
from rigbench.analysis.rainflow.tally import CycleWeighting
from rigbench.core.arrays import Floats


@dataclass(frozen=True, eq=False)
class BinnedCycles:
    """For each bin, in the signal's unit: the cycles `logged`, and how many `times` each counts."""

    ranges: Floats
    means: Floats
    logged: Floats
    times: Floats

    @classmethod
    def of(
        cls, parts: Iterable[tuple[CycleTotals, float]], slope: float, low: float, high: float
    ) -> "BinnedCycles":
        """The cycles of a signal between `low` and `high`.

        They lie at their bins' centres, with the ranges scaled to give the exact pseudo-damage.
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

    def amplitudes(self, measure: CycleWeighting) -> Floats:
        """The stress amplitudes, in Pa, at which the curve is read."""
        assert measure.rule is not None
        amplitudes = self.ranges * abs(measure.scale / 2)
        return measure.rule.curve_amplitude(amplitudes, measure.stress(self.means))

    def damages(self, measure: CycleWeighting) -> Floats:
        """Miner's sum of each bin."""
        return self.logged * self.times * measure.per_cycle(self.ranges, self.means)

    def fewest_for_half(self, measure: CycleWeighting) -> int:
        """How many of the logged cycles it takes to do half the damage."""
        damages = self.damages(measure)
        order = np.argsort(-damages / self.logged)
        done, cycles = (np.cumsum(np.append(0.0, x[order])) for x in (damages, self.logged))
        return max(1, int(np.ceil(np.interp(done[-1] / 2, done, cycles) - 1e-9)))
