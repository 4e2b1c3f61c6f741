"""The duty that a life repeats: a log, the rig's model, or else the nominal load."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from rigbench.analysis.campaign.summary import times_of
from rigbench.analysis.campaign.weights import duty_of, in_order, repeats, running_share
from rigbench.analysis.drive.reader import DriveReader
from rigbench.analysis.drive.shaft_spectrum import ShaftSpectrum
from rigbench.analysis.gearbox.analyzer import needs_load
from rigbench.analysis.gearbox.result import GearboxResult
from rigbench.analysis.gears.equivalent_load import equivalent_load
from rigbench.analysis.gears.result import GearResult
from rigbench.analysis.gears.root_cycles import join_cycles
from rigbench.analysis.gears.tooth_cycles import Flanks, ToothLoads
from rigbench.analysis.result import Analysis
from rigbench.core.errors import InputError
from rigbench.core.log import Log
from rigbench.core.rig.binding import bind
from rigbench.core.rig.model import Rig

_HELD = 0.1
"""A load whose range is under this share of its peak is only held."""


@dataclass(frozen=True)
class DutyLog:
    """One analysed log of a duty.

    Attributes:
        analysis: Of that log.
        seconds: Its running time, without gaps and blanks.
        warnings: Those of its analysis that bear on a life.
        count: How often it comes in a pass of the duty.
        kind: The name of its duty in a campaign.
    """

    analysis: Analysis
    seconds: float
    warnings: tuple[str, ...]
    count: float = 1
    kind: str = ""


@dataclass(frozen=True)
class Duty:
    """One pass of the duty that a life repeats.

    Attributes:
        origin: Where its loads come from, in words.
        logs: What a pass is made of.
        campaign: Whether the logs number their teeth differently. All lifts of a mix start alike.
        running: The share of the time that the logs fill, from 0 to 1.
    """

    origin: str
    logs: tuple[DutyLog, ...]
    campaign: bool = False
    running: float = 1.0

    @property
    def seconds(self) -> float:
        """The length of a pass, rests included."""
        return sum(log.count * log.seconds for log in self.logs) / self.running

    @property
    def lifts(self) -> int:
        """The lifts in a pass. Any log, or campaign, counts as one."""
        return 1 if self.campaign else round(sum(log.count for log in self.logs))

    @property
    def gears(self) -> list[tuple[GearResult, float]]:
        """Each log's gear analysis, with its count."""
        return [(s.analysis.gear, s.count) for s in self.logs if s.analysis.gear]

    @cached_property
    def tooth_loads(self) -> list[tuple[ToothLoads, float]]:
        """The teeth's cycles in each log, with its count. A mix of lifts is one log."""
        logs = [(gear.cycles, count) for gear, count in self.gears if gear.cycles]
        if self.campaign or len(logs) < 2:
            return logs
        members = tuple(
            _mixed([(loads.members[member], count) for loads, count in logs])
            for member in range(len(logs[0][0].members))
        )
        steepest, seconds = (
            max((loads for loads, _ in logs), key=lambda each: each.k_v),
            self.seconds,
        )
        return [
            (replace(steepest, members=members, seconds=seconds, damaging_seconds=seconds), 1.0)
        ]

    @property
    def k_v(self) -> tuple[float, str]:
        """The constant K_V that would do the same damage, and where most of that comes from."""
        slope = self.gears[0][0].slope
        rows = [
            (count * sum(flank.equivalent_revolutions for flank in gear.duties), gear.cycles)
            for gear, count in self.gears
            if gear.cycles
        ]
        damage = sum(static * loads.k_v**slope for static, loads in rows)
        static, heaviest = max(rows, key=lambda row: row[0])
        k_v = (
            equivalent_load(damage, sum(each for each, _ in rows), slope)
            if static
            else heaviest.k_v
        )
        return float(k_v), heaviest.k_v_source

    @property
    def flanks(self) -> Flanks:
        """The pinion's root cycles on the forward and the reverse flank, with K_V in them."""
        logs = [(loads.members[0], count) for loads, count in self.tooth_loads]
        if len(logs) > 1:
            teeth = self.logs[0].analysis.rig.value("gear.teeth.0")
            logs = [((a.worst_first(teeth), b.worst_first(teeth)), n) for (a, b), n in logs]
        return _mixed(logs)


def _mixed(logs: Sequence[tuple[Flanks, float]]) -> Flanks:
    """One gear's cycles of several logs, each so many times."""
    forward, reverse = (
        join_cycles([(flanks[side], n) for flanks, n in logs if n]) for side in (0, 1)
    )
    return forward, reverse


def shaft_spectrum(analysis: Analysis) -> ShaftSpectrum | None:
    """Of the input shaft, if the rig of this `analysis` has a gear, stages or bearings."""
    gearbox = analysis.results.get("stages")
    return gearbox.spectrum if isinstance(gearbox, GearboxResult) else None


def load_keys(log: Log, rig: Rig) -> list[str]:
    """The keys of the channels that a life needs: those with an S-N curve, and the gear's load."""
    keys = [key for key, channel in rig.channels.items() if channel.fatigue]
    if rig.gear or needs_load(rig):
        table = rig.gearbox.stages[0].place if rig.gearbox.stages else "bearings"
        bound = bind(log.channels, rig, log.name)
        keys.append(DriveReader(bound, rig, rig.gear or rig.gearbox.input, table).load.key)
    return keys


def duty_log(analysis: Analysis, count: float, measured: bool) -> DutyLog:
    """One log of a duty.

    Args:
        analysis: Of that log.
        count: How often it comes in a pass.
        measured: False for a model's log, which is not warned about for faults of its sensors.
    """
    if not all(channel.rate_hz for channel in analysis.channels):
        cure = "give the sample rate, as in --rate 1kHz"
        raise InputError("a life in hours needs the log's time", file=analysis.name, cure=cure)
    running = [channel.seconds or 0.0 for channel in analysis.channels]
    spectrum = shaft_spectrum(analysis)
    seconds = (
        analysis.gear.seconds if analysis.gear else spectrum.seconds if spectrum else max(running)
    )
    if not (seconds and all(running)):
        cure = "check its load and speed for blanks"
        raise InputError("there are no samples to use", file=analysis.name, cure=cure)
    sensors = {f"{c.name}: {flag.message}." for c in analysis.channels for flag in c.flags}
    warnings = (text for text in analysis.ungrouped_warnings if measured or text not in sensors)
    return DutyLog(analysis, seconds, tuple(warnings), count)


def campaign_duty(logs: Mapping[Path, DutyLog], rig: Rig) -> Duty:
    """The `logs` in their order, each weighted by its duty's share in `[campaign.duties]`."""
    counts = repeats(list(logs), [log.seconds for log in logs.values()], rig)
    weighted = {
        path: replace(
            log,
            count=count,
            kind=duty_of(path, rig),
            warnings=tuple(f"{path.name}: {text}" for text in log.warnings),
        )
        for (path, log), count in zip(logs.items(), counts, strict=True)
    }
    shares = ", ".join(f"{100 * d.share:g} % {name}" for name, d in rig.campaign.duties.items())
    origin = f"a campaign of {len(logs)} logs" + f" as {shares}" * bool(shares)
    ordered = in_order([times_of(path, log.analysis) for path, log in logs.items()])
    return Duty(origin, tuple(weighted[each.log] for each in ordered), True, running_share(rig))


def check_work(duty: Duty) -> None:
    """Refuse a duty in which the gear does nothing, since a sensor is then the likely cause."""
    spectra = [spectrum for log in duty.logs if (spectrum := shaft_spectrum(log.analysis))]
    if not duty.gears:
        if spectra and not any((each.revolutions * each.torque).any() for each in spectra):
            cure = "check the load and the speed, or give a log of the gearbox at work"
            raise InputError("the shaft never turns under load", file=duty.origin, cure=cure)
        return
    loads = [each.statistics for s in duty.logs for each in s.analysis.channels]
    cycled = any(s.max - s.min > _HELD * max(s.max, -s.min) for s in loads)
    if not (cycled or any(gear.duties for gear, _ in duty.gears)):
        cause, cure = (
            "the pinion never turns, and its load is steady",
            "give a log of the gear at work",
        )
        raise InputError(cause, file=duty.origin, cure=cure)
    flanks = [flank for loads, _ in duty.tooth_loads for flank in loads.members[0]]
    if flanks and not any(len(flank.rows) for flank in flanks):
        cure = "check the load's channel and unit, and the nominal load"
        raise InputError("the teeth carry no load", file=duty.origin, cure=cure)
