"""The load spectrum in service: the cycles of logs that each count some number of times."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rigbench.analysis.rainflow.joining import CycleTotals, OpenCount, count_joined
from rigbench.core.rig.fatigue import ResidueRule


class RepeatedLog(NamedTuple):
    """One log's place in a service spectrum.

    Attributes:
        piece: Its rainflow count.
        times: How often it counts.
        duty: The name of its duty.
    """

    piece: OpenCount
    times: float
    duty: str


@dataclass(frozen=True)
class ServiceSpectrum:
    """The cycles of one part in service. No cycle runs from one duty to another.

    Attributes:
        uses: The logs, in one unit. Those of a duty follow each other in this order.
        rule: How the reversals count that stay open at a duty's end.
    """

    uses: Sequence[RepeatedLog]
    rule: ResidueRule

    @cached_property
    def closed(self) -> list[tuple[CycleTotals, float]]:
        """The cycles that close within a log, by how often they count."""
        alike: dict[float, list[tuple[CycleTotals, float]]] = {}
        for use in self.uses:
            alike.setdefault(use.times, []).append((use.piece.closed, 1.0))
        return [(CycleTotals.combined(parts), times) for times, parts in alike.items()]

    @cached_property
    def residues(self) -> list[tuple[CycleTotals, float]]:
        """The cycles that the logs' residues make, by how often they count."""
        return [(self._joined(members), times) for members, times in self._rounds()]

    @cached_property
    def totals(self) -> CycleTotals:
        """All cycles."""
        return CycleTotals.combined([*self.closed, *self.residues])

    @cached_property
    def extremes(self) -> tuple[float, float]:
        """The lowest and the highest value."""
        points = np.concatenate([use.piece.open for use in self.uses])
        return float(points.min(initial=np.inf)), float(points.max(initial=-np.inf))

    @property
    def between_logs(self) -> float:
        """The damage that the logs do by following each other, beyond what each does alone."""
        alone = sum(use.times * own[0] for use, own in zip(self.uses, self._alone, strict=True))
        return float(sum(times * part.damage for part, times in self.residues) - alone)

    def duty_change_damage(self, rests: bool) -> float:
        """The damage of the cycles between duties, which `totals` leaves out.

        Args:
            rests: Whether the load also returns to zero.

        Returns:
            What one round through all the duties would add to Miner's sum.
        """
        duties = self._duties()
        if len(duties) + rests < 2:
            return 0.0
        weighting = self.uses[0].piece.measure
        each = [[self.uses[i].piece.open for i in members] for members in duties]
        every = [points for duty in each for points in duty] + [np.zeros(1)] * rests
        apart = sum(count_joined(duty, weighting, "repeat").damage for duty in each)
        return count_joined(every, weighting, "repeat").damage - apart

    def by_log(self) -> list[tuple[float, float]]:
        """Each log's part of the damage and of the pseudo-damage.

        What joining adds is shared between the logs with the lowest and the highest value.
        """
        shares = np.array([[use.times * x for x in _sums(use.piece.closed)] for use in self.uses])
        for (members, times), (part, _) in zip(self._rounds(), self.residues, strict=True):
            alone, together = np.array([self._alone[i] for i in members]), np.array(_sums(part))
            points = [self.uses[i].piece.open for i in members]
            with np.errstate(all="ignore"):
                added = np.fmax(together - alone.sum(axis=0), 0)
                alone *= np.fmin(together / alone.sum(axis=0), 1)
            alone[np.argmin([each.min(initial=np.inf) for each in points])] += added / 2
            alone[np.argmax([each.max(initial=-np.inf) for each in points])] += added / 2
            shares[members] += times * alone
        return [(damage, pseudo_damage) for damage, pseudo_damage in shares.tolist()]

    @cached_property
    def _alone(self) -> list[tuple[float, float]]:
        """The damage and pseudo-damage of each log's residue, counted on its own."""
        return [_sums(self._joined([i])) for i in range(len(self.uses))]

    def _joined(self, members: list[int]) -> CycleTotals:
        residues = (self.uses[i].piece.open for i in members)
        return count_joined(residues, self.uses[0].piece.measure, self.rule)

    def _duties(self) -> list[list[int]]:
        duties: dict[str, list[int]] = {}
        for index, use in enumerate(self.uses):
            duties.setdefault(use.duty, []).append(index)
        return list(duties.values())

    def _rounds(self) -> Iterator[tuple[list[int], float]]:
        """Which logs follow each other, and how often. Each drops out once its count is used up."""
        for members in self._duties():
            done = 0.0
            for times in sorted({self.uses[i].times for i in members} - {0}):
                yield [i for i in members if self.uses[i].times >= times], times - done
                done = times


def _sums(totals: CycleTotals) -> tuple[float, float]:
    return totals.damage, totals.pseudo_damage
