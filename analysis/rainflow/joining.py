"""Counts whose residue is still open, and the cycles that they make when they follow each other.

A cycle that has closed stays closed whatever comes before or after it. Logs are therefore joined,
or repeated, by counting just their residues end to end (Amzallag et al., Int. J. Fatigue 16, 1994).
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from rigbench.analysis.rainflow.closing import ClosedCycles, halves
from rigbench.analysis.rainflow.matrix import Matrix
from rigbench.analysis.rainflow.residue import Residue
from rigbench.analysis.rainflow.tally import CycleWeighting, Tally
from rigbench.core.arrays import Floats
from rigbench.core.rig.fatigue import ResidueRule
from rigbench.core.state import storable
from rigbench.core.units import Conversion

OPEN_PAIRS = 2048
"""The most pairs of reversals that a piece keeps open."""


@storable
@dataclass(frozen=True, eq=False)
class CycleTotals:
    """Exact sums over some cycles, and their matrix. `damage` is 0 without a damage rule."""

    cycles: float
    pseudo_damage: float
    damage: float
    max_range: float
    matrix: Matrix

    @classmethod
    def of(cls, tally: Tally) -> "CycleTotals":
        """What a tally holds now."""
        pseudo_damage, damage = tally.totals.tolist()
        return cls(float(tally.cells.sum()), pseudo_damage, damage, tally.max_range, tally.matrix())

    @classmethod
    def combined(cls, parts: Iterable[tuple["CycleTotals", float]]) -> "CycleTotals":
        """The sum of totals in one unit, each times its weight."""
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
    """A log's `closed` cycles and its `open` reversals, which hold its extremes.

    `once` is the rule for the residue of a log that ran once, and `repeated` that for a life.
    """

    measure: CycleWeighting
    closed: CycleTotals
    open: Floats
    once: ResidueRule
    repeated: ResidueRule

    @classmethod
    def of(
        cls, closed: Tally, residue: Residue, once: ResidueRule, repeated: ResidueRule
    ) -> "OpenCount":
        """The piece of a counter, in bounded memory.

        Of more than `OPEN_PAIRS` open pairs, the smallest count as closed. Any later count would
        pair them alike or with their neighbours, so a sum changes by less than 1 in `OPEN_PAIRS`.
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
        return cls(closed.measure, CycleTotals.of(tally), points, once, repeated)

    @property
    def broken(self) -> bool:
        """Whether the stress reaches the ultimate strength."""
        return len(self.open) > 0 and self.measure.breaks(self.open.min(), self.open.max())

    def converted(self, change: Conversion) -> "OpenCount":
        """The same count in another unit."""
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


def count_residue(residue: Residue, rule: ResidueRule, tally: Tally) -> None:
    """Add the cycles that the rule makes of a residue. The tally must cover its extremes."""
    if rule == "half":
        for page in residue.pages():
            tally.add(halves(page), 0.5)
    elif rule == "repeat":
        twice = Residue(tally.measure.of_halves)
        for _ in range(2):
            for page in residue.pages():
                twice.push(page, tally.add)


def joined(residues: Iterable[Floats], measure: CycleWeighting, rule: ResidueRule) -> CycleTotals:
    """The cycles of residues that follow each other, with what stays open counted by `rule`."""
    tally, residue = Tally(measure), Residue(measure.of_halves)
    for points in residues:
        if len(points):
            tally.cover(float(points.min()), float(points.max()))
            residue.push(points, tally.add)
    count_residue(residue, rule, tally)
    return CycleTotals.of(tally)
