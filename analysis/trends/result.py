"""Ranges, stiffness and damage against the cycle counter."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from rigbench.analysis.protocol import AnalyzerResult
from rigbench.analysis.signals.result import ChannelResults
from rigbench.core.arrays import Floats
from rigbench.core.channel import with_unit
from rigbench.core.findings import Finding
from rigbench.core.formatting import number
from rigbench.core.json_keys import Key
from rigbench.core.result import Tables, data_frame

ASSUMPTION = (
    "Each stored cycle counts once, from its lowest to its highest value. A cycle that was not "
    "stored is taken to do the mean damage of the stored cycles before and after it."
)


@dataclass(frozen=True)
class Trend:
    """One quantity at each of `Trends.cycle`.

    Attributes:
        name: Of its channel, or the stem of its peak and valley channels.
        unit: Of `low` and `high`.
        low: The valley of each cycle.
        high: Its peak.
        pseudo_damage: The running sum of range^slope over all cycles, stored or not.
        damage: Miner's sum, likewise. None without an S-N curve.
    """

    name: str
    unit: str | None
    low: Floats
    high: Floats
    pseudo_damage: Floats
    damage: Floats | None


@dataclass(frozen=True)
class Trends(AnalyzerResult):
    """What a log with a cycle counter shows over the test.

    Attributes:
        counter: The name of that channel.
        cycle: The numbers of the stored cycles, thinned out if there are thousands.
        stored: How many cycles the log holds.
        slope: The exponent of the pseudo-damage.
        channels: The loads and displacements that are followed.
        stiffness: At each `cycle`, the range of the load over that of the displacement.
        stiffness_unit: Such as "kN/mm".
        named_as_counters: The channels whose names suggest a time or a counter.
    """

    JSON_KEYS = (
        "counter",
        "cycles",
        Key("stored_cycles", "stored"),
        Key("assumption", lambda _: ASSUMPTION),
        Key("channels", "_final_sums"),
        Key("stiffness", "_stiffness_change"),
    )
    counter: str
    cycle: Floats
    stored: int
    slope: float
    channels: tuple[Trend, ...]
    stiffness: Floats | None
    stiffness_unit: str | None
    warnings: tuple[str, ...]
    named_as_counters: frozenset[str] = frozenset()

    @property
    def cycles(self) -> int:
        """From the first stored cycle to the last."""
        return int(self.cycle[-1] - self.cycle[0]) + 1 if len(self.cycle) else 0

    @property
    def _final_sums(self) -> list[dict[str, Any]]:
        return [
            {"name": c.name, "unit": c.unit, "slope": self.slope}
            | {"pseudo_damage": c.pseudo_damage[-1]}
            | {"damage": None if c.damage is None else c.damage[-1]}
            for c in self.channels
        ]

    @property
    def _stiffness_change(self) -> dict[str, Any] | None:
        if self.stiffness is None:
            return None
        first, last = self.stiffness[np.isfinite(self.stiffness)][[0, -1]]
        return {"first": first, "last": last, "unit": self.stiffness_unit}

    def beside(self, results: Mapping[str, AnalyzerResult]) -> Self:
        """The trends without times and counters.

        Args:
            results: The other analyzers', by name. For a channel that they lack, its name decides.
        """
        analysed = results.get("channels")
        channels = analysed.channels if isinstance(analysed, ChannelResults) else ()
        left_out = self.named_as_counters - {channel.name for channel in channels}
        left_out |= {channel.name for channel in channels if channel.not_a_load}
        return replace(self, channels=tuple(t for t in self.channels if t.name not in left_out))

    def findings(self, warnings: Sequence[str]) -> Iterator[Finding]:
        if self.stored < self.cycles:
            stored = f"{number(self.stored)} of {number(self.cycles)}"
            yield Finding("Cycles stored", stored, "Rainflow covers these only.", "bad")

    def tables(self) -> Tables:
        columns = {"cycle": self.cycle}
        if self.stiffness is not None:
            columns[with_unit("stiffness", self.stiffness_unit)] = self.stiffness
        for trend in self.channels:
            columns[with_unit(f"{trend.name} min", trend.unit)] = trend.low
            columns[with_unit(f"{trend.name} max", trend.unit)] = trend.high
            power = f"({trend.unit})^{self.slope:g}" if trend.unit else None
            columns[with_unit(f"{trend.name} pseudo_damage", power)] = trend.pseudo_damage
            if trend.damage is not None:
                columns[f"{trend.name} damage"] = trend.damage
        return {"trends": data_frame(columns)} if self.stored else {}
