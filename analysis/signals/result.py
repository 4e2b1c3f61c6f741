"""What is found for each channel on its own, and the channels' headlines and tables."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from rigbench.analysis.protocol import AnalyzerResult
from rigbench.analysis.rainflow import RainflowSummary
from rigbench.analysis.rainflow.campaign import ChannelTotals
from rigbench.analysis.rainflow.channel_life import ChannelLife, CountedLog, life_of_logs
from rigbench.analysis.rainflow.service_spectrum import RepeatedLog
from rigbench.analysis.signals.counter_detection import TimeOrCounter
from rigbench.analysis.signals.min_max_history import MinMaxHistory
from rigbench.analysis.signals.quality_flags import QualityFlag
from rigbench.analysis.signals.spectrum import SpectralDensity
from rigbench.analysis.signals.statistics import ChannelStatistics
from rigbench.core.channel import with_unit
from rigbench.core.findings import (
    DAMAGES_SHOWN,
    HEADLINES,
    MANY_CHANNELS,
    Finding,
    caveats,
    damage_tone,
)
from rigbench.core.formatting import hours_text, number
from rigbench.core.json_keys import JsonResult, Key, Merged, plain
from rigbench.core.result import Tables

_LOAD_ROLES = (None, "torque", "force", "stress", "strain", "pressure", "acceleration", "other")


@dataclass(frozen=True)
class ChannelResult(JsonResult):
    """One channel of one log. All values are in `unit`.

    Attributes:
        name: In the log.
        unit: The log's own, or the rig file's where the log gives none.
        rate_hz: The nominal sample rate. None in a log without time.
        clock: Channels of one clock are sampled together.
        key: In the rig file, if that lists the channel.
        role: Likewise.
        statistics: Count, extremes, mean and standard deviation.
        flags: Signs that it cannot be trusted.
        history: Its minima and maxima over time.
        spectrum: None after `inspect`, and without time.
        rainflow: None after `inspect`, and for what is not a load.
        seconds: The running time, by the time stamps, without gaps and long blank stretches.
        not_a_load: What it is, if it was not counted because it is no measurement.
        warnings: Those about this channel alone, which the log's own may give in sum.
    """

    JSON_KEYS = (
        "name",
        "unit",
        "rate_hz",
        Merged("statistics"),
        "seconds",
        "key",
        "role",
        Key("flags", "flag_kinds"),
        "not_a_load",
        "warnings",
        Merged("spectrum", (Key("dominant_hz", "dominant"),)),
        Key("rainflow", optional=True),
    )
    name: str
    unit: str | None
    rate_hz: float | None
    clock: str
    key: str | None
    role: str | None
    statistics: ChannelStatistics
    flags: tuple[QualityFlag, ...]
    history: MinMaxHistory
    spectrum: SpectralDensity | None
    rainflow: RainflowSummary | None
    seconds: float | None = None
    not_a_load: TimeOrCounter | None = None
    warnings: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """`name [unit]`."""
        return with_unit(self.name, self.unit)

    @property
    def flag_kinds(self) -> list[str]:
        """Such as "saturated", each once."""
        return list(dict.fromkeys(flag.kind for flag in self.flags))

    @property
    def is_load(self) -> bool:
        """Whether its cycles may mean fatigue. Those of a speed or a temperature do not."""
        damaged = self.rainflow is not None and self.rainflow.damage is not None
        return damaged or (self.role in _LOAD_ROLES and not self.not_a_load)

    @property
    def noise(self) -> float:
        """The standard deviation of the white floor under the upper half of its spectrum.

        Zero for a channel with only a few samples a cycle, whose signal lies there too.
        """
        spectrum = self.spectrum
        if spectrum is None or "undersampled" in self.flag_kinds or not len(spectrum.density):
            return 0.0
        floor = np.median(spectrum.density[len(spectrum.density) // 2 :])
        return math.sqrt(floor * spectrum.frequency[-1])

    def counted(self, times: float = 1.0, duty: str = "") -> CountedLog | None:
        """Its cycles, if it has any, for a life in which they come `times` in the named `duty`."""
        if not (self.rainflow and self.rainflow.piece and len(self.rainflow.piece.open)):
            return None
        repeated = RepeatedLog(self.rainflow.piece, times, duty)
        return CountedLog(repeated, self.unit, self.seconds, self.noise)

    def uncounted(self, kind: TimeOrCounter) -> "ChannelResult":
        """The same without what means nothing for this `kind`: a time or a counter."""
        flags = tuple(flag for flag in self.flags if flag.kind in ("missing", "empty"))
        return replace(self, not_a_load=kind, flags=flags, spectrum=None, rainflow=None)


@dataclass(frozen=True)
class ChannelResults(AnalyzerResult):
    """All `channels` that were analysed."""

    channels: tuple[ChannelResult, ...]
    warnings: tuple[str, ...]

    @cached_property
    def lives(self) -> dict[str, ChannelLife]:
        """By name, the life of each channel with an S-N curve, if this log repeats."""
        rated = [c for c in self.channels if c.rainflow and c.rainflow.damage is not None]
        lives = {c.name: life_of_logs(c.name, [log], 1.0) for c in rated if (log := c.counted())}
        return {name: life for name, life in lives.items() if life}

    @property
    def json_value(self) -> tuple[ChannelResult, ...]:
        return self.channels

    @property
    def life_warnings(self) -> list[str]:
        return [text for life in self.lives.values() for text in life.warnings]

    @property
    def life_assumptions(self) -> tuple[()] | None:
        return () if self.lives else None

    def findings(self, warnings: Sequence[str]) -> Iterator[Finding]:
        yield from self._damage_findings(warnings)
        loads = [(c, c.rainflow) for c in self.channels if c.is_load and c.rainflow]
        loads = [(channel, counted) for channel, counted in loads if counted.cycles]
        loads.sort(key=lambda load: load[1].cycles < 1)  # a ramp or an encoder only climbs
        if len(loads) > MANY_CHANNELS:  # the first of so many says little: each unit's largest
            loads = [
                max((load for load in loads if load[0].unit == unit), key=lambda x: x[1].max_range)
                for unit in dict.fromkeys(channel.unit for channel, _ in loads)
            ]
        for channel, counted in loads[:HEADLINES]:
            equivalent = f"equivalent range {number(counted.equivalent_range, channel.unit)}"
            note = f"{number(counted.cycles)} cycles; {equivalent} at slope {counted.slope:g}."
            largest = number(counted.max_range, channel.unit)
            yield Finding(f"Largest range, {channel.name}", largest, note)

    def _damage_findings(self, warnings: Sequence[str]) -> Iterator[Finding]:
        """One for each channel with an S-N curve; of many, only those with the most damage."""
        rated = [
            (damage, self._damage_finding(c.name, damage, c.rainflow.cycles, warnings))
            for c in self.channels
            if c.rainflow and (damage := c.rainflow.damage) is not None
        ]
        if len(rated) > DAMAGES_SHOWN:
            rated.sort(key=lambda each: -each[0])
        yield from (finding for _, finding in rated[:DAMAGES_SHOWN])
        if rest := rated[DAMAGES_SHOWN:]:
            yield replace(
                rest[0][1],
                label="Other damage",
                note=f"The highest of {len(rest)} more channels. Each is in the rainflow table.",
                numbers={k: v for _, each in rest for k, v in each.numbers.items()},
                hours_left={k: v for _, each in rest for k, v in each.hours_left.items()},
            )

    def _damage_finding(
        self, name: str, damage: float, cycles: float, warnings: Sequence[str]
    ) -> Finding:
        note, life = f"Miner's sum of {number(cycles)} cycles.", self.lives.get(name)
        if life and life.hours < math.inf:
            note += f" It reaches 1 after {hours_text(life.hours)} of this duty."
            note += caveats(warnings, f"{name}:")
        left = {f"the damage of {name} is 1": life.hours_left(damage) if life else None}
        shown, numbers = number(damage, None, 2), {f"Damage of {name}": damage}
        return Finding(f"Damage, {name}", shown, note, damage_tone(damage), numbers, left)

    def totals(self) -> list[ChannelTotals]:
        return [
            ChannelTotals(c.name, c.key, c.unit, c.seconds, c.noise, r.slope, p.closed, p.open)
            for c in [each for each in self.channels if each.is_load] or self.channels
            if (r := c.rainflow) and (p := r.piece)
        ]

    def tables(self) -> Tables:
        import pandas as pd

        listed = pd.json_normalize([_row(channel) for channel in self.channels], sep="_")
        for added in ("not_a_load", "warnings") if self.channels else ():
            listed[added] = listed.pop(added)  # last, so that no earlier column moves
        tables = {"channels": listed}
        for channel in self.channels:
            if channel.rainflow is not None and channel.rainflow.cycles:
                for name, table in channel.rainflow.tables(channel.unit).items():
                    tables[f"{channel.name}.{name}"] = table
            if (spectrum := channel.spectrum) is not None and len(spectrum.frequency):
                density = f"density [({channel.unit})^2/Hz]" if channel.unit else "density [1/Hz]"
                columns = {"frequency [Hz]": spectrum.frequency, density: spectrum.density}
                tables[f"{channel.name}.spectrum"] = pd.DataFrame(columns)
        return tables


def _row(channel: ChannelResult) -> dict[str, Any]:
    """The columns of channels.csv are the keys of the JSON."""
    words = {"flags": " ".join(channel.flag_kinds), "warnings": " ".join(channel.warnings)}
    return {**plain(channel), **words}
