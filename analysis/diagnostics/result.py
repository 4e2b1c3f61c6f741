"""The condition of a rig: its faults, its alarm, and what each channel shows."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass, fields
from pathlib import Path
from typing import ClassVar

from rigbench.analysis.diagnostics.channel_result import ChannelCondition
from rigbench.analysis.diagnostics.cross_checks import (
    ORDERS_IN_DOUBT,
    cross_checked,
    meshes_are_missing,
    unnamed_impacts,
)
from rigbench.analysis.diagnostics.faults import Fault, evident_bearing_faults, ranked
from rigbench.analysis.diagnostics.gear_indicators import GearIndicators
from rigbench.analysis.diagnostics.watch import Watch
from rigbench.analysis.protocol import AnalyzerResult
from rigbench.core.channel import with_unit
from rigbench.core.findings import Finding
from rigbench.core.formatting import duration_text, number
from rigbench.core.json_keys import JsonResult, Key, Merged
from rigbench.core.result import Tables, data_frame
from rigbench.core.rig.model import Rig
from rigbench.core.supervision import AnalysisAlarm

_HEADLINES = 4
_BLIND_RECORDS = 10
_ALARM_KEYS = (Key("time_s", "raised"), Key("since_s", "since"), "record", "part", "fault")


@dataclass(frozen=True)
class Condition(AnalyzerResult):
    """What the sensors show of the gears and bearings.

    Attributes:
        faults: Those that name a fault first, and then the strongest first.
        channels: Each watched one.
        records: How many the logs gave.
        angle_sources: In how many of them each source gave the angle.
        speeds: The lowest and the highest mean speed of a record, in rpm.
        repairs: The tacho's "missing" and "extra" pulses.
        blind: The channels that can no longer be analysed, each with the time in s since when.
        baseline: Whether the limits come from other logs.
        unexplained: Whether a warning speaks of a line that may be a fault, or of wrong orders.
        stops: Whether a fault stops a recording.
    """

    JSON_KEYS = (
        Key("findings", "faults"), Key("alarm", keys=_ALARM_KEYS), "records", "judged",
        "angle_sources", Key("speed_rpm", "speeds"), Key("tacho_pulses", "repairs"), "channels",
    )  # fmt: skip
    faults: tuple[Fault, ...]
    channels: tuple[ChannelCondition, ...]
    records: int
    angle_sources: Mapping[str, int]
    speeds: tuple[float, float] | None
    repairs: Mapping[str, int]
    blind: Mapping[str, float]
    baseline: bool
    unexplained: bool
    stops: bool
    rig: Rig
    warnings: tuple[str, ...]

    @property
    def alarm(self) -> Fault | None:
        """The fault that was first to pass its learnt limit for long enough."""
        raised = [fault for fault in self.faults if fault.raised is not None]
        return min(raised, key=lambda fault: fault.raised or 0.0, default=None)

    @property
    def judged(self) -> int:
        """How many records were compared with learnt limits."""
        return max(channel.monitor.tally["judged"] for channel in self.channels)

    @property
    def alarms(self) -> list[AnalysisAlarm]:
        alarms = [
            AnalysisAlarm(
                f"diagnostics {f.key}",
                f"{f.title} of {f.part}. {f.evidence[:-1]}",
                f.since,
                self.stops,
            )
            for f in self.faults
            if f.raised is not None and f.since is not None
        ]
        for name, since in self.blind.items():
            text = f'"{name}" is no longer watched: it, or the speed, has no usable signal'
            alarms.append(AnalysisAlarm(f"diagnostics {name} blind", text, since, False))
        return alarms

    def findings(self, warnings: Sequence[str]) -> Iterator[Finding]:
        for fault in self.faults[:_HEADLINES]:
            note = fault.evidence
            if fault.raised is not None:
                note += f" Alarm at {duration_text(fault.raised)}, in record {fault.record}."
            else:
                note += " No alarm: that takes learnt limits, and several records in a row."
            kind = {"tooth": "Gear", "change": "Channel"}.get(fault.fault, "Bearing")
            yield Finding(f"{kind} {fault.part}", fault.title, note, "bad")
        if not self.faults:
            yield self._no_fault()

    def _no_fault(self) -> Finding:
        """Good news only as far as records were judged."""
        judged = f"{number(self.judged)} of {number(self.records)} records"
        if self.unexplained and not self.blind:
            note = (
                f"No alarm in the {judged} that were judged, but a warning names a line to check."
            )
            return Finding("Condition", "unclear", note)
        if self.blind:
            note = f"{', '.join(self.blind)} has no usable signal any more. {judged} were judged."
            return Finding("Condition", "no longer watched", note, "bad")
        if (
            self.judged
            and not self.baseline
            and self.judged < self.channels[0].monitor.settings.in_a_row
        ):
            return Finding(
                "Condition", "not judged", f"Only {judged} had limits: too few for an alarm."
            )
        if self.judged:
            note = f"{judged} were judged against learnt limits, and raised no alarm."
            note += " Damage that was there from the start counts as normal." * (not self.baseline)
            whole = not any(c.monitor.tally["unlearnt"] for c in self.channels)
            return Finding("Condition", "no finding", note, "good" if whole else "plain")
        note = "No record was judged against learnt limits."
        if any(channel.monitor.bands and channel.bearing_lines for channel in self.channels):
            return Finding("Condition", "no clear bearing fault", f"{note} Gears need them.")
        return Finding("Condition", "not judged", note)

    def tables(self) -> Tables:
        columns = ["part", "fault", "channel", "value", "limit", "order", "alarm [s]", "evidence"]
        rows = [
            (f.part, f.fault, f.channel, f.value, f.limit, f.order, f.raised, f.evidence)
            for f in self.faults
        ]
        tables = {"findings": data_frame(rows, columns)}
        gears = [
            (c.name, g.name, g.turns, *astuple(g.indicators))
            for c in self.channels
            for g in c.gears
        ]
        if gears:
            names = [field.name for field in fields(GearIndicators)]
            tables["gear_indicators"] = data_frame(gears, ["channel", "gear", "turns", *names])
        for index, channel in enumerate(self.channels, 1):
            orders, amplitude = channel.spectrum
            if len(orders):
                spectrum = {"order": orders, with_unit(channel.name, channel.unit): amplitude}
                tables[f"order_spectrum_{index}"] = data_frame(spectrum)
            trends = {"time [s]": channel.times}
            for trend in channel.trends:
                trends[with_unit(f"{channel.name}: {trend.name}", trend.unit)] = trend.values
                trends[with_unit(f"limit of {trend.name}", trend.unit)] = trend.limits
            tables[f"condition_trends_{index}"] = data_frame(trends)
        return tables


def condition_of(watch: Watch, rig: Rig, notes: Sequence[str]) -> Condition:
    """The result of a `watch` that is fed no more. `notes` go before its warnings."""
    faults, warnings = list[Fault](), list[str]()
    for monitor in watch.monitors:
        faults += [*monitor.faults.values(), *(monitor.unconfirmed if watch.baseline else ())]
        if monitor.bands:
            spectra = monitor.envelope.amplitude(), monitor.resolution, monitor.bands
            evident, unclear = evident_bearing_faults(monitor.name, *spectra, monitor.machine)
            faults, warnings = faults + evident, warnings + unclear * (not monitor.tally["judged"])
    measured = any("tacho" in name or "encoder" in name for name in watch.sources)
    in_doubt = measured and meshes_are_missing(watch.monitors)
    faults, dropped = cross_checked(
        ranked(faults), watch.monitors[0].machine, watch.speeds, in_doubt
    )
    warnings += [*dropped, *[ORDERS_IN_DOUBT] * in_doubt]
    if not (faults or warnings or watch.baseline):
        warnings += [text for monitor in watch.monitors for text in unnamed_impacts(monitor)][:1]
    return Condition(
        faults=tuple(faults),
        channels=tuple(map(ChannelCondition, watch.monitors)),
        records=watch.records,
        angle_sources=watch.sources,
        speeds=(60 * watch.speeds[0], 60 * watch.speeds[1]) if watch.sources else None,
        repairs=dict(zip(("missing", "extra"), watch.repairs, strict=True)),
        blind={
            name: since for name, (count, since) in watch.blind.items() if count >= _BLIND_RECORDS
        },
        baseline=bool(watch.baseline),
        unexplained=bool(warnings),
        stops=watch.settings.on_alarm == "stop",
        rig=rig,
        warnings=tuple(dict.fromkeys([*notes, *warnings, *watch.warnings()])),
    )


@dataclass(frozen=True)
class Diagnosis(JsonResult):
    """The result of `diagnose`.

    Attributes:
        condition: Of the logs, as one series.
        logs: Their names.
        baselines: The names of the healthy logs.
        sources: The files of both.
    """

    kind: ClassVar[str] = "diagnose"
    JSON_KEYS = ("logs", "baselines", Merged("condition"), "warnings")
    condition: Condition
    logs: tuple[str, ...]
    baselines: tuple[str, ...]
    warnings: tuple[str, ...]
    sources: tuple[Path, ...] = ()

    @property
    def findings(self) -> tuple[Fault, ...]:
        """Empty for a healthy machine."""
        return self.condition.faults

    @property
    def alarm(self) -> Fault | None:
        """The first finding to pass its learnt limit for long enough."""
        return self.condition.alarm

    def tables(self) -> Tables:
        """The findings, gear indicators, order spectra and trends."""
        return self.condition.tables()
