"""The life of one part in one failure mode, by which all parts of a rig are ranked."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from rigbench.core.findings import Finding, caveats, damage_tone
from rigbench.core.formatting import hours_text, number
from rigbench.core.json_keys import JsonResult, Key


@dataclass(frozen=True)
class RankedPart(JsonResult):
    """One part, and one way in which it fails.

    Attributes:
        name: `STAGE.MEMBER`, or the key of a bearing or a channel.
        mode: Such as "root", "flank", "wear", "crack", "bearing" or "shaft".
        hours: From new, if the duty repeats. Infinite where nothing ends it.
        safety: The factor on stress, or on a bearing's load, that uses up the required life.
        damage: The share of the life that one pass of the duty uses.
        by_flank: The same for the forward and the reverse flank of a tooth.
        peak_stress: In Pa, with all load factors.
        extrapolated: Whether most of its damage is done beyond the end of its S-N curve.
    """

    JSON_KEYS = (
        "name",
        "mode",
        "hours",
        "safety",
        Key("unlimited", lambda self: math.isinf(self.hours)),
        Key("damage", optional=True),
        Key("peak_stress_mpa", "peak_stress", unit="MPa", optional=True),
        Key("extrapolated", optional=True),
    )
    name: str
    mode: str
    hours: float
    safety: float | None = None
    damage: float | None = None
    by_flank: tuple[float, float] | None = None
    peak_stress: float | None = None
    extrapolated: bool | None = None

    @property
    def label(self) -> str:
        """Such as "slow.ring flank"."""
        return f"{self.name} {self.mode}"

    @property
    def hours_left(self) -> float:
        """After one pass of the duty, which for a live run is all of it so far."""
        return self.hours * (1 - used) if (used := self.damage or 0.0) < 1 else 0.0


def hours_until_one(seconds: float, damage: float) -> float:
    """The hours until a sum reaches 1 that grows by `damage` in so many `seconds`."""
    return seconds / 3600 / damage if damage else math.inf


def ranked(parts: Iterable[RankedPart]) -> tuple[RankedPart, ...]:
    """The `parts` with the shortest life first, and of equal lives that with the least safety."""
    return tuple(sorted(parts, key=lambda part: (part.hours, part.safety or math.inf)))


def part_findings(
    parts: Sequence[RankedPart], warnings: Sequence[str], most: int
) -> Iterator[Finding]:
    """The damage in one log of the `most` first of the ranked `parts`. `warnings` are the log's."""
    for part in parts[:most]:
        damage = part.damage or 0.0
        note = f"At this duty its life is {hours_text(part.hours)}.{caveats(warnings, part.label)}"
        yield Finding(
            f"Damage, {part.label}",
            "Breaks" if math.isinf(damage) else number(damage, None, 2),
            "A load exceeds the static limit." if math.isinf(damage) else note,
            damage_tone(damage),
            {f"Damage of {part.label}": damage},
            {f"the damage of {part.label} is 1": part.hours_left},
        )
