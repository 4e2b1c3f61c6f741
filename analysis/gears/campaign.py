"""Adding up the gear's loads, wear and damage over the logs of a campaign."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rigbench.analysis.gears.k_int import FLANKS
from rigbench.analysis.rainflow.campaign import weights
from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError
from rigbench.core.rig.model import Rig
from rigbench.workflows.campaign_cache import CampaignLog


@dataclass(frozen=True)
class GearPart:
    """One way in which the gear is used up, over the service life.

    Attributes:
        name: Such as "wheel root" or "wear". "teeth" stands for a gear without endurance limits.
        damage: Miner's sum, or the wear over its limit. None without a limit.
        life_hours: Until that is 1, if the logs repeat.
        shares: Of the damage by log, falling.
        flank: The one that takes more damage, and that the shares are of.
    """

    name: str
    damage: float | None
    life_hours: float | None
    shares: dict[str, float]
    flank: str

    def to_json(self) -> dict[str, Any]:
        ranking = [{"log": log, "share": share} for log, share in self.shares.items()]
        return {
            "name": self.name,
            "damage": self.damage,
            "life_hours": self.life_hours,
            "flank": self.flank,
            "ranking": ranking,
        }


def combine_gear(
    entries: Sequence[CampaignLog], rig: Rig
) -> tuple[dict[str, Any], tuple[GearPart, ...]]:
    """Revolutions, K_A and wear over the service life; and the parts, the shortest life first.

    Each flank is summed apart, and each log's worst tooth is taken to be the same one.
    """
    entries = [entry for entry in entries if entry.found["gear"]["seconds"]]
    if not entries:
        raise InputError("no log has both its load and its speed", cure="check them for blanks")
    gears = [entry.found["gear"] for entry in entries]
    if len({(gear["nominal_torque_nm"], gear["slope"]) for gear in gears}) > 1:
        raise InputError("the runs have different gears", cure="give one rig file for all")
    counts, seconds = weights(entries, rig, [gear["seconds"] for gear in gears])
    assert seconds is not None
    times, logs = np.array(counts)[:, None], [str(entry.log) for entry in entries]

    def of_flanks(key: str) -> Floats:
        found = [[gear["flanks"].get(name, {}).get(key, 0.0) for name in FLANKS] for gear in gears]
        return np.asarray(times * found)

    def part(name: str, by_flank: Floats, limit: float | None) -> GearPart:
        """`by_flank` has a row for each log. The flank with the larger sum counts."""
        flank = int(by_flank.sum(axis=0).argmax())
        each = by_flank[:, flank]
        damage = float(each.sum()) / limit if limit else None
        each = np.isinf(each) * 1.0 if np.isinf(each).any() else each
        shares = {
            logs[i]: float(each[i] / (each.sum() or 1)) for i in np.argsort(-each, kind="stable")
        }
        hours = None if damage is None else seconds / 3600 / damage if damage else math.inf
        return GearPart(name, damage, hours, shares, FLANKS[flank])

    equivalent = of_flanks("equivalent_revolutions")
    worse = equivalent.sum(axis=0).argmax()
    turned = float(times[:, 0] @ [gear["revolutions_for_k_a"][FLANKS[worse]] for gear in gears])
    totals = {
        "revolutions": float(of_flanks("revolutions").sum()),
        "k_a": float(equivalent[:, worse].sum() / turned) ** (1 / gears[0]["slope"])
        if turned
        else None,
        "revolutions_for_k_a": turned,
        "wear_um": None,
    }
    rated = [
        name for name in gears[0].get("miner", {}) if all(name in g.get("miner", {}) for g in gears)
    ]
    parts = [
        part(
            name,
            np.array([_damage(g["miner"][name], n) for g, n in zip(gears, counts, strict=True)]),
            1.0,
        )
        for name in rated
    ] or [part("teeth", equivalent, None)]
    if all(gear["wear"] for gear in gears):
        wear = gears[0]["wear"]
        depths = times * np.array(
            [[g["wear"]["flanks_um"][name] for name in FLANKS] for g in gears]
        )
        totals["wear_um"] = float(depths.sum(axis=0).max())
        parts.append(part("wear", depths * max(wear["wheel_ratio"] or 1.0, 1.0), wear["limit_um"]))
    return totals, tuple(sorted(parts, key=lambda each: -(each.damage or 0.0)))


def flank_warnings(entries: Sequence[CampaignLog], parts: Sequence[GearPart]) -> list[str]:
    """Where the logs load different flanks, which no single log's warnings tell."""
    flanks = [entry.found["gear"]["flanks"] for entry in entries if parts]
    peaks = [
        max((each.get(name, {}).get("peak_load", 0.0) for each in flanks), default=0.0)
        for name in FLANKS
    ]
    if (
        len(flanks) < 2
        or min(peaks) <= max(peaks) / 4
        or not any("root" in part.name for part in parts)
    ):
        return []
    return [
        "The logs load both flanks, which weakens the roots and is not allowed for. rigbench life "
        "gives a figure for reversed bending, and root_factor = 0.7 covers it."
    ]


def _damage(place: dict[str, Any], times: float) -> list[float]:
    """On each flank. A load beyond the static limit ends the life at once."""
    if place["broken"] and times:
        return [math.inf] * len(FLANKS)
    return [times * place["flanks"][name] for name in FLANKS]
