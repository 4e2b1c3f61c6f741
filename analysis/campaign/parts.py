"""Adding up the damage of a gearbox's parts over the logs of a campaign."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rigbench.analysis.campaign.findings import damage_findings, service_words
from rigbench.analysis.campaign.weights import CampaignLog, weights
from rigbench.analysis.gears.campaign import GearPart, combined_part, weighted_flanks
from rigbench.analysis.life.parts import RankedPart
from rigbench.analysis.protocol import AnalyzerResult
from rigbench.core.errors import InputError
from rigbench.core.findings import Finding
from rigbench.core.rig.model import Rig
from rigbench.core.state import storable

_DECISIVE = 0.2
"""A log with this share of the first part's damage has its own warnings repeated."""


@storable
@dataclass(frozen=True)
class PartTotals:
    """The parts of one log, as a campaign keeps them.

    Attributes:
        seconds: The running time.
        damage: By part and mode, that of the forward and the reverse flank.
        counts: By gear, its `revolutions` and `tooth_cycles`.
        life_warnings: What the lives rest on, if this log ran alone.
    """

    seconds: float
    damage: dict[str, Sequence[float]]
    counts: dict[str, dict[str, float]]
    life_warnings: Sequence[str] = ()


def damage_by_flank(parts: Sequence[RankedPart]) -> dict[str, Sequence[float]]:
    """`PartTotals.damage` of these `parts`. One without flanks has the same on both."""
    return {part.label: part.by_flank or (part.damage or 0.0,) * 2 for part in parts}


@dataclass(frozen=True)
class CombinedParts(AnalyzerResult):
    """Gears or bearings over the service life.

    Attributes:
        parts: The shortest life first.
        members: By `STAGE.MEMBER`, its `revolutions` and `tooth_cycles`.
        service_life: In s, if the rig file gives one.
    """

    JSON_KEYS = ("parts", "members")
    parts: tuple[GearPart, ...]
    members: dict[str, dict[str, float]]
    service_life: float | None
    warnings: tuple[str, ...]

    def findings(self, warnings: Sequence[str]) -> Iterator[Finding]:
        return damage_findings(self.parts, service_words(self.service_life), warnings)

    def campaign_columns(self, log: str) -> dict[str, Any]:
        return {f"{part.name} share": part.shares.get(log) for part in self.parts}


def combine_parts(every: Sequence[tuple[CampaignLog, PartTotals]], rig: Rig) -> CombinedParts:
    """Sum each flank apart over `every` log. Each log's worst tooth is taken to be the same one."""
    logs, totals = [log for log, t in every if t.seconds], [t for _, t in every if t.seconds]
    if not totals:
        raise InputError("no log has both its load and its speed", cure="check them for blanks")
    first = totals[0]
    if any(
        (t.damage.keys(), t.counts.keys()) != (first.damage.keys(), first.counts.keys())
        for t in totals
    ):
        raise InputError("the runs have different parts", cure="give one rig file for all")
    counts, seconds = weights(logs, rig, [each.seconds for each in totals])
    assert seconds is not None
    parts = [
        combined_part(
            name, logs, weighted_flanks([t.damage[name] for t in totals], counts), 1.0, seconds
        )
        for name in first.damage
    ]
    parts.sort(key=lambda each: -(each.damage or 0.0))
    members = {
        name: {key: float(np.dot(counts, [t.counts[name][key] for t in totals])) for key in figures}
        for name, figures in first.counts.items()
    }
    warnings = [
        f"{log.log}, if it ran alone: {text}"
        for log, each in zip(logs, totals, strict=True)
        if parts and parts[0].shares[str(log.log)] >= _DECISIVE
        for text in each.life_warnings
    ]
    return CombinedParts(tuple(parts), members, rig.campaign.service_life, tuple(warnings))
