"""A headline of a result. Every screen and report shows the same ones."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Tone = Literal["plain", "good", "bad"]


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
