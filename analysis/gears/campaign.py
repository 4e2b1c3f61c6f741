"""Adding up the gear's loads, wear and damage over the logs of a campaign."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rigbench.analysis.campaign.findings import damage_findings, service_words
from rigbench.analysis.campaign.weights import CampaignLog, damage_shares, ranking, weights
from rigbench.analysis.gears.equivalent_load import equivalent_load
from rigbench.analysis.gears.load_spectra import FLANKS
from rigbench.analysis.protocol import AnalyzerResult
from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError
from rigbench.core.findings import Finding
from rigbench.core.formatting import number
from rigbench.core.json_keys import JsonResult, Key, Merged
from rigbench.core.rig.model import Rig
from rigbench.core.state import storable

_DECISIVE = 0.2
"""A log with this share of the teeth's damage has its own warnings repeated."""


@storable
@dataclass(frozen=True, eq=False)
class GearTotals:
    """One log's gear, as a campaign keeps it. Each array holds the forward and the reverse flank.

    Attributes:
        nominal_torque: In N m.
        slope: The exponent p of K_A.
        seconds: The running time.
        revolutions: Of the pinion.
        revolutions_for_k_a: Those and the revolutions in idling.
        equivalent_revolutions: At the nominal load, which do the same damage.
        peak: The highest load, over the nominal one.
        damage: Miner's sum by place, such as "wheel root". Infinite beyond the static limit.
        wear: Of the pinion, in m. None without a `[gear.wear]` table.
        wear_factor: The wear of the gear that wears faster, over the pinion's.
        wear_limit: In m, if the rig file gives one.
        life_warnings: What the teeth's life rests on, if this log ran alone.
    """

    nominal_torque: float
    slope: float
    seconds: float
    revolutions: Floats
    revolutions_for_k_a: Floats
    equivalent_revolutions: Floats
    peak: Floats
    damage: dict[str, Floats]
    wear: Floats | None = None
    wear_factor: float = 1.0
    wear_limit: float | None = None
    life_warnings: Sequence[str] = ()


@dataclass(frozen=True)
class GearPart(JsonResult):
    """One way in which the gear is used up, over the service life.

    Attributes:
        name: Such as "wheel root" or "wear". "teeth" stands for a gear without endurance limits.
        damage: Miner's sum, or the wear over its limit. None without a limit.
        life_hours: Until that is 1, if the logs repeat.
        shares: Of the damage by log, the largest first.
        flank: The one that takes more damage, and that the shares are of.
    """

    JSON_KEYS = (
        "name",
        "damage",
        "life_hours",
        "flank",
        Key("ranking", lambda self: ranking(self.shares)),
    )
    name: str
    damage: float | None
    life_hours: float | None
    shares: dict[str, float]
    flank: str


@dataclass(frozen=True)
class CombinedGear(AnalyzerResult):
    """The gear over the service life.

    Attributes:
        revolutions: Of the pinion.
        k_a: Of the flank that takes more damage. None if the gear never turned.
        revolutions_for_k_a: Those that K_A refers to.
        wear: Of the pinion's flank that wears more, in m.
        parts: The shortest life first.
        service_life: In s, if the rig file gives one.
    """

    JSON_KEYS = (Merged("headline_totals"), "parts")
    revolutions: float
    k_a: float | None
    revolutions_for_k_a: float
    wear: float | None
    parts: tuple[GearPart, ...]
    service_life: float | None
    warnings: tuple[str, ...]

    @property
    def headline_totals(self) -> dict[str, float | None]:
        """The totals by name, with the wear in µm."""
        named = {key: getattr(self, key) for key in ("revolutions", "k_a", "revolutions_for_k_a")}
        return named | {"wear_um": None if self.wear is None else self.wear * 1e6}

    def findings(self, warnings: Sequence[str]) -> Iterator[Finding]:
        over = service_words(self.service_life)
        yield from damage_findings(self.parts, over, warnings)
        note = f"{over}: {number(self.revolutions_for_k_a)} revolutions of the worse flank."
        yield Finding("Application factor K_A", number(self.k_a), note)
        if self.wear is not None:
            yield Finding("Wear", number(self.wear * 1e6, "µm", 3), f"{over}.")

    def campaign_columns(self, log: str) -> dict[str, Any]:
        return {f"{part.name} share": part.shares.get(log) for part in self.parts}


def combine_gear(every: Sequence[tuple[CampaignLog, GearTotals]], rig: Rig) -> CombinedGear:
    """Sum each flank apart over `every` log. Each log's worst tooth is taken to be the same one."""
    logs = [log for log, gear in every if gear.seconds]
    gears = [gear for _, gear in every if gear.seconds]
    if not gears:
        raise InputError("no log has both its load and its speed", cure="check them for blanks")
    if len({(gear.nominal_torque, gear.slope) for gear in gears}) > 1:
        raise InputError("the runs have different gears", cure="give one rig file for all")
    counts, seconds = weights(logs, rig, [gear.seconds for gear in gears])
    assert seconds is not None

    def weighted(rows: Sequence[Any]) -> Floats:
        return weighted_flanks(rows, counts)

    equivalent = weighted([gear.equivalent_revolutions for gear in gears])
    worse = equivalent.sum(axis=0).argmax()
    turned = float(weighted([gear.revolutions_for_k_a for gear in gears])[:, worse].sum())
    rated = [name for name in gears[0].damage if all(name in gear.damage for gear in gears)]
    parts = [
        combined_part(n, logs, weighted([g.damage[n] for g in gears]), 1.0, seconds) for n in rated
    ]
    parts, wear = parts or [combined_part("teeth", logs, equivalent, None, seconds)], None
    if all(gear.wear is not None for gear in gears):
        depths, first = weighted([gear.wear for gear in gears]), gears[0]
        wear = float(depths.sum(axis=0).max())
        parts.append(
            combined_part("wear", logs, depths * first.wear_factor, first.wear_limit, seconds)
        )
    parts.sort(key=lambda each: -(each.damage or 0.0))
    return CombinedGear(
        revolutions=float(weighted([gear.revolutions for gear in gears]).sum()),
        k_a=float(equivalent_load(equivalent[:, worse].sum(), turned, gears[0].slope))
        if turned
        else None,
        revolutions_for_k_a=turned,
        wear=wear,
        parts=tuple(parts),
        service_life=rig.campaign.service_life,
        warnings=tuple(_warnings(every, parts)),
    )


def weighted_flanks(rows: Sequence[Any], counts: Sequence[float]) -> Floats:
    """Each log's `rows` times its `counts`.

    One that never counts adds nothing, even if infinite.
    """
    return np.array(
        [n * np.asarray(row) if n else np.zeros(2) for n, row in zip(counts, rows, strict=True)]
    )


def combined_part(
    name: str, logs: Sequence[CampaignLog], by_flank: Floats, limit: float | None, seconds: float
) -> GearPart:
    """`by_flank` has a row for each log. The flank with the larger sum counts."""
    flank = int(by_flank.sum(axis=0).argmax())
    each = by_flank[:, flank]
    damage = float(each.sum()) / limit if limit else None
    shares = damage_shares(logs, np.isinf(each) * 1.0 if np.isinf(each).any() else each)
    hours = None if damage is None else seconds / 3600 / damage if damage else math.inf
    return GearPart(name, damage, hours, shares, FLANKS[flank])


def _warnings(
    logs: Sequence[tuple[CampaignLog, GearTotals]], parts: Sequence[GearPart]
) -> Iterator[str]:
    teeth = next(part for part in parts if part.name != "wear")
    for log, gear in logs:
        if teeth.shares.get(str(log.log), 0) >= _DECISIVE:
            yield from (f"{log.log}, if it ran alone: {text}" for text in gear.life_warnings)
    peaks = np.max([gear.peak for _, gear in logs], axis=0)
    if len(logs) > 1 and peaks.min() > peaks.max() / 4 and any("root" in p.name for p in parts):
        yield (
            "The logs load both flanks, which weakens the roots and is not allowed for. rigbench "
            "life gives a figure for reversed bending, and root_factor = 0.7 covers it."
        )
