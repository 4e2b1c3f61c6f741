"""A headline of a result. Every screen and report shows the same ones."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

Tone = Literal["plain", "good", "bad"]
HEADLINES = 3
"""Of many channels or parts, so many get a headline."""
DAMAGES_SHOWN = 6
"""So many channels' damage gets a headline. The rest share one."""
MANY_CHANNELS = 24
"""Of more channels, only so many are plotted, and each unit's largest range is the headline."""
_OF_ONE_PART = {
    "a few load cycles or seconds": r"rests on (\d+ (load )?cycle|the highest loads)",
    "an extended curve": r"extrapolat|curve is extended",
}


@dataclass(frozen=True)
class Finding:
    """One headline, in plain text.

    Attributes:
        label: What it is, such as "Application factor K_A".
        value: Rounded, with its unit.
        note: A sentence on what it means.
        tone: Whether it is good or bad news.
        numbers: The unrounded numbers behind it that a run's status lists, by "label [unit]".
        hours_left: Until each end that it foresees, such as "the wear limit", at the duty so far.
    """

    label: str
    value: str
    note: str = ""
    tone: Tone = "plain"
    numbers: Mapping[str, float | None] = field(default_factory=dict)
    hours_left: Mapping[str, float | None] = field(default_factory=dict)


def damage_tone(damage: float) -> Tone:
    """Bad once Miner's sum `damage` has reached 1."""
    return "bad" if damage >= 1 else "plain"


def caveats(warnings: Sequence[str], part: str) -> str:
    """A sentence on what a headline life rests on, or nothing.

    Args:
        warnings: All those of the result.
        part: What they call the part whose life it is.
    """
    own = " ".join(text for text in warnings if part in text)
    found = [name for name, sign in _OF_ONE_PART.items() if re.search(sign, own)]
    if any("examples of the template" in text for text in warnings):
        found.append("a template's example values")
    return f" It rests on: {'; '.join(found)}." if found else ""
