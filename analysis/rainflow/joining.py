"""Joining or repeating the rainflow counts of logs, by counting their residues end to end.

A cycle that has closed stays closed whatever comes before or after it, so only the residues need
counting again (Amzallag et al., Int. J. Fatigue 16, 1994).
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from rigbench.analysis.rainflow.closed_cycles import ClosedCycles, half_cycles
from rigbench.analysis.rainflow.matrix import Matrix
from rigbench.analysis.rainflow.residue import Residue
from rigbench.analysis.rainflow.tally import CycleTally, CycleWeighting
from rigbench.core.arrays import Floats
from rigbench.core.rig.fatigue import ResidueRule
from rigbench.core.state import storable
from rigbench.core.units import Conversion

OPEN_PAIRS = 2048
"""The most pairs of reversals that a piece keeps open."""


@storable
@dataclass(frozen=True, eq=False)
class CycleTotals:
    """Exact sums over some cycles, and their matrix.

    Attributes:
        cycles: Their number. A half cycle counts 0.5.
        pseudo_damage: The sum of count x range^slope, with ranges in the signal's unit.
        damage: Miner's sum, or 0 without a damage rule.
        max_range: The largest range, in the signal's unit.
        matrix: The counts by range and mean.
    """

    cycles: float
    pseudo_damage: float
    damage: float
    max_range: float
    matrix: Matrix

    @classmethod
    def of(cls, tally: CycleTally) -> "CycleTotals":
        """What a tally holds now."""
        pseudo_damage, damage = tally.totals.tolist()
        return cls(float(tally.cells.sum()), pseudo_damage, damage, tally.max_range, tally.matrix())

    @classmethod
    def combined(cls, parts: Iterable[tuple["CycleTotals", float]]) -> "CycleTotals":
        """The weighted sum of several totals.

        Args:
            parts: Totals in one unit, each with how often it counts.
        """
        parts = [(part, weight) for part, weight in parts if weight]
        return cls(
            sum((weight * part.cycles for part, weight in parts), 0.0),
            sum((weight * part.pseudo_damage for part, weight in parts), 0.0),
            sum((weight * part.damage for part, weight in parts), 0.0),
            max((part.max_range for part, _ in parts), default=0.0),
            Matrix.combined((part.matrix, weight) for part, weight in parts),
        )


@dataclass(frozen=True, eq=False)
class OpenCount:
    """A log's rainflow count with its residue still open, so that it can be joined or repeated.

    Attributes:
        measure: The gate, slope and damage rule that it was counted with.
        closed: The cycles that close within the log.
        open: The residue's reversals, in the signal's unit. They include its extremes.
        once: The rule for the residue of a log that ran once.
        repeated: The rule for the residue in a life, which repeats the log.
    """

    measure: CycleWeighting
    closed: CycleTotals
    open: Floats
    once: ResidueRule
    repeated: ResidueRule

    @classmethod
    def of(
        cls, closed: CycleTally, residue: Residue, once: ResidueRule, repeated: ResidueRule
    ) -> "OpenCount":
        """A snapshot of a counter, in bounded memory.

        Of more than `OPEN_PAIRS` open pairs, the smallest count as closed. Any later count would
        pair them alike or with their neighbours, so a sum changes by less than 1 in `OPEN_PAIRS`.

        Args:
            closed: The counter's closed cycles.
            residue: Its open reversals.
            once: The rule for the residue of a log that ran once.
            repeated: The rule for the residue in a life.
        """
        tally, points = closed, np.empty(0)
        for page in residue.pages():
            points = np.concatenate((points[:-1], page))
            pairs = points[1 : len(points) - 1 - len(points) % 2].reshape(-1, 2)
            if len(pairs) > OPEN_PAIRS:
                tally = closed.copy() if tally is closed else tally
                small = np.argsort(np.ptp(pairs, axis=1), kind="stable")[:-OPEN_PAIRS]
                tally.add(ClosedCycles(pairs[small].min(axis=1), pairs[small].max(axis=1)))
                points = np.delete(points, np.append(2 * small + 1, 2 * small + 2))
        return cls(closed.weighting, CycleTotals.of(tally), points, once, repeated)

    @property
    def broken(self) -> bool:
        """Whether the stress reaches the ultimate strength."""
        return len(self.open) > 0 and self.measure.breaks(self.open.min(), self.open.max())

    def converted(self, change: Conversion) -> "OpenCount":
        """The same count in another unit.

        Args:
            change: From the present unit to the new one.
        """
        if change == Conversion():
            return self
        old, closed, scale = self.measure, self.closed, self.measure.scale / change.scale
        offset = old.offset - scale * change.offset
        measure = replace(old, gate=old.gate * change.scale, scale=scale, offset=offset)
        closed = replace(
            closed,
            pseudo_damage=closed.pseudo_damage * change.scale**old.slope,
            max_range=closed.max_range * change.scale,
            matrix=closed.matrix.converted(change),
        )
        return replace(self, measure=measure, closed=closed, open=change.to_si(self.open))


def count_residue(residue: Residue, rule: ResidueRule, tally: CycleTally) -> None:
    """Add the cycles of a residue to a tally.

    Args:
        residue: The open reversals. It is not changed.
        rule: Whether they count as half cycles, as if repeated, or not at all.
        tally: Its grid must cover the residue's extremes.
    """
    if rule == "half":
        for page in residue.pages():
            tally.add(half_cycles(page), 0.5)
    elif rule == "repeat":
        twice = Residue(tally.weighting.half_cycle_sums)
        for _ in range(2):
            for page in residue.pages():
                twice.push(page, tally.add)


def count_joined(
    residues: Iterable[Floats], weighting: CycleWeighting, rule: ResidueRule
) -> CycleTotals:
    """Count residues that follow each other as one signal.

    Args:
        residues: The open reversals of each log, in order and in one unit.
        weighting: The gate, slope and damage rule.
        rule: How the reversals count that still stay open.

    Returns:
        The cycles of the residues alone, without those that closed within a log.
    """
    tally, residue = CycleTally(weighting), Residue(weighting.half_cycle_sums)
    for points in residues:
        if len(points):
            tally.cover(float(points.min()), float(points.max()))
            residue.push(points, tally.add)
    count_residue(residue, rule, tally)
    return CycleTotals.of(tally)
