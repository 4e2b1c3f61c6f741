"""Each load channel's cycles, damage and life over the logs of a campaign."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rigbench.analysis.campaign import weights as campaign
from rigbench.analysis.campaign.findings import damage_findings, service_words
from rigbench.analysis.campaign.weights import CampaignLog
from rigbench.analysis.protocol import AnalyzerResult
from rigbench.analysis.rainflow.channel_life import CountedLog, life_of_logs, service_spectra
from rigbench.analysis.rainflow.joining import CycleTotals, OpenCount
from rigbench.analysis.rainflow.matrix import Matrix
from rigbench.analysis.rainflow.service_spectrum import RepeatedLog
from rigbench.analysis.rainflow.settings import rainflow_for
from rigbench.core.arrays import Floats
from rigbench.core.channel import with_unit
from rigbench.core.errors import InputError
from rigbench.core.findings import HEADLINES, Finding
from rigbench.core.formatting import number
from rigbench.core.json_keys import JsonResult, Key
from rigbench.core.result import Tables, data_frame
from rigbench.core.rig.model import Rig
from rigbench.core.state import storable

COUNTS = ("cycles", "max_range", "slope", "pseudo_damage", "equivalent_range", "damage")


@storable
@dataclass(frozen=True, eq=False)
class ChannelTotals:
    """One load of one log, as a campaign keeps it.

    Attributes:
        name: In the log.
        key: In the rig file, if that lists it.
        unit: Of all its values.
        seconds: Its running time. None in a log without time.
        noise: The standard deviation of its white noise.
        slope: The exponent of the pseudo-damage.
        closed: The cycles that close within the log.
        open: The reversals that stay open.
    """

    name: str
    key: str | None
    unit: str | None
    seconds: float | None
    noise: float
    slope: float
    closed: CycleTotals
    open: Floats

    def count(self, rig: Rig) -> OpenCount:
        """The count, with the gate and the S-N curve that `rig` gives this channel."""
        empty = rainflow_for(rig, self.key, self.unit, self.slope).piece()
        return replace(empty, closed=self.closed, open=self.open)


@dataclass(frozen=True)
class CombinedChannel(JsonResult):
    """One channel over the service life.

    Attributes:
        name: Its key in the rig file, or else its name in the logs.
        unit: Of its ranges.
        slope: The exponent of the pseudo-damage.
        cycles: How many there are.
        max_range: The largest range.
        pseudo_damage: The sum of count x range^slope.
        damage: Miner's sum. None without an S-N curve.
        seconds: The time that all this stands for. None for logs without time.
        matrix: The cycles by range and mean.
        shares: Of the damage, by log, the largest first.
        life_hours: Until Miner's sum is 1 if the logs repeat. None without a curve or time.
    """

    JSON_KEYS = (
        "name",
        "unit",
        "life_hours",
        Key("rainflow", "", keys=COUNTS),
        Key("ranking", lambda self: campaign.ranking(self.shares)),
    )
    name: str
    unit: str | None
    slope: float
    cycles: float
    max_range: float
    pseudo_damage: float
    damage: float | None
    seconds: float | None
    matrix: Matrix
    shares: dict[str, float]
    life_hours: float | None

    @property
    def equivalent_range(self) -> float:
        """The constant range that does the same damage in as many cycles."""
        return math.pow(self.pseudo_damage / self.cycles, 1 / self.slope) if self.cycles else 0.0


@dataclass(frozen=True)
class CombinedChannels(AnalyzerResult):
    """All loads of a campaign.

    Attributes:
        channels: Those that could be added up.
        service_life: In s, if the rig file gives one.
    """

    channels: tuple[CombinedChannel, ...]
    service_life: float | None
    warnings: tuple[str, ...]

    @property
    def json_value(self) -> tuple[CombinedChannel, ...]:
        return self.channels

    def findings(self, warnings: Sequence[str]) -> Iterator[Finding]:
        over = service_words(self.service_life)
        yield from damage_findings(self.channels, over, warnings)
        for channel in self.channels[:HEADLINES]:
            equivalent = number(channel.equivalent_range, channel.unit)
            note = f"{over}: {number(channel.cycles)} cycles, at slope {channel.slope:g}."
            yield Finding(f"Equivalent range, {channel.name}", equivalent, note)

    def tables(self) -> Tables:
        tables = {}
        for channel in self.channels:
            ranges, cycles = channel.matrix.exceedance
            spectrum = {with_unit("range", channel.unit): ranges, "cycles": cycles}
            tables[f"{channel.name}.exceedance"] = data_frame(spectrum)
        return tables


def combine_channels(
    logs: Sequence[tuple[CampaignLog, Sequence[ChannelTotals]]], rig: Rig
) -> CombinedChannels:
    """Each load that the `logs` have. One that cannot be added up gets a warning."""
    loads = {log.log: totals for log, totals in logs}
    groups: dict[str, list[tuple[CampaignLog, ChannelTotals]]] = {}
    for log in campaign.in_order([log for log, _ in logs]):
        for totals in loads[log.log]:
            if len(totals.open):
                groups.setdefault(totals.key or totals.name, []).append((log, totals))
    channels, warnings = [], list[str]()
    for name, group in groups.items():
        try:
            channels.append(_combined(name, group, rig, warnings))
        except InputError as error:
            warnings.append(f"{name} is not combined: {error}.")
        else:
            if len(group) < len(logs):
                warnings.append(f"{name} is in only {len(group)} of the {len(logs)} logs.")
    return CombinedChannels(tuple(channels), rig.campaign.service_life, tuple(warnings))


def _combined(
    name: str, group: list[tuple[CampaignLog, ChannelTotals]], rig: Rig, warnings: list[str]
) -> CombinedChannel:
    logs = [log for log, _ in group]
    counts, seconds = campaign.weights(logs, rig, [totals.seconds for _, totals in group])
    uses, counted = [], []
    for (log, totals), times in zip(group, counts, strict=True):
        use = RepeatedLog(totals.count(log.rig or rig), times, campaign.duty_of(log.log, rig))
        uses.append(use)
        counted.append(CountedLog(use, totals.unit, totals.seconds, totals.noise))
    life = life_of_logs(name, counted, campaign.running_share(rig))
    warnings += life.warnings if life else ()
    parts, by_log = [], np.zeros((len(logs), 2))  # each log's damage and pseudo-damage
    repeated = bool(rig.campaign.duties or rig.campaign.service_life)
    for spectrum, places in service_spectra(counted, repeated):
        parts.append((spectrum.totals, 1.0))
        by_log[places] = spectrum.by_log()
    total = CycleTotals.combined(parts)
    broken = np.array([use.times > 0 and use.piece.broken for use in uses])
    damages = np.maximum(by_log[:, 0], broken)
    rated = any(use.piece.measure.rule for use in uses)
    return CombinedChannel(
        name=name,
        unit=counted[0].unit,
        slope=group[0][1].slope,
        cycles=total.cycles,
        max_range=total.max_range,
        pseudo_damage=total.pseudo_damage,
        damage=max(total.damage, float(broken.any())) if rated else None,
        seconds=seconds,
        matrix=total.matrix,
        shares=campaign.damage_shares(logs, damages if damages.any() else by_log[:, 1]),
        life_hours=life.hours if life else None,
    )
