"""The headline of a part's damage over a campaign."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Protocol

from rigbench.core.findings import Finding, caveats, damage_tone
from rigbench.core.formatting import duration_text, hours_text, number


class RatedPart(Protocol):
    """A part with its Miner's sum over the service life, and its hours until that is 1."""

    @property
    def name(self) -> str: ...
    @property
    def damage(self) -> float | None: ...
    @property
    def life_hours(self) -> float | None: ...


def service_words(service_life: float | None) -> str:
    """The start of a note, which says what time a sum stands for. `service_life` is in s."""
    return (
        f"Over {duration_text(service_life)} of service" if service_life else "Over the time logged"
    )


def damage_findings(
    parts: Iterable[RatedPart], over: str, warnings: Sequence[str]
) -> Iterator[Finding]:
    """One for each of the `parts` that has a damage, the highest first. See `service_words`."""
    for part in sorted(parts, key=lambda each: -(each.damage or 0.0)):
        if (damage := part.damage) is None:
            continue
        hours, life = part.life_hours, ""
        if hours is not None and math.isfinite(hours):
            life = f"; if the logs repeat, it reaches 1 after {hours_text(hours)}"
            life = life if hours else "; the part would break at once"
        yield Finding(
            f"Damage, {part.name}",
            "Breaks" if math.isinf(damage) else number(damage, None, 2),
            f"{over}{life}.{caveats(warnings, part.name)}",
            damage_tone(damage),
            hours_left={part.name: hours},
        )
