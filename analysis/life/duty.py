"""The duty that a life repeats: a log, the rig's model, or else the nominal load."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from rigbench.acquisition.runs import Run
from rigbench.analysis.drive.reader import DriveReader
from rigbench.analysis.gears.result import GearResult
from rigbench.analysis.gears.root_cycles import in_turn
from rigbench.analysis.gears.tooth_cycles import Flanks, ToothLoads
from rigbench.analysis.life.modelled_load import modelled_log, nominal_log
from rigbench.analysis.pipeline import Pipeline
from rigbench.analysis.rainflow import campaign as combining
from rigbench.analysis.result import Analysis
from rigbench.core.errors import InputError
from rigbench.core.log import Log, Progress
from rigbench.core.rig.binding import bind
from rigbench.core.rig.model import Rig
from rigbench.simulators.dynamics import has_model
from rigbench.workflows.campaign_cache import timed_entry
from rigbench.workflows.commands.analyze import analyze, run
from rigbench.workflows.duty_logs import DutyLogs, repeats

_HELD = 0.1
"""A load whose range is under this share of its peak is only held."""


@dataclass(frozen=True)
class DutyLog:
    """One analysed log, which comes `count` times in a pass of the duty.

    `seconds` leaves out its gaps and blanks. `kind` names its duty in a campaign.
    """

    analysis: Analysis
    seconds: float
    warnings: tuple[str, ...]
    count: float = 1
    kind: str = ""


@dataclass(frozen=True)
class Duty:
    """One pass of the duty. `origin` says in words where its loads come from.

    The stretches fill the share `running` of its time. Those of a `campaign` do not number their
    teeth alike, whereas all lifts of a mix start at the same place.
    """

    origin: str
    stretches: tuple[DutyLog, ...]
    campaign: bool = False
    running: float = 1.0

    @property
    def seconds(self) -> float:
        return sum(stretch.count * stretch.seconds for stretch in self.stretches) / self.running

    @property
    def lifts(self) -> int:
        """The lifts in a pass. Any log, or campaign, counts as one."""
        return 1 if self.campaign else round(sum(stretch.count for stretch in self.stretches))

    @property
    def gears(self) -> list[tuple[GearResult, float]]:
        """Each stretch's gear analysis, with its count."""
        return [(s.analysis.gear, s.count) for s in self.stretches if s.analysis.gear]

    @property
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
        k_v = (damage / sum(each for each, _ in rows)) ** (1 / slope) if static else heaviest.k_v
        return float(k_v), heaviest.k_v_source

    @property
    def flanks(self) -> Flanks:
        """The pinion's root cycles on the forward and the reverse flank, with K_V in them."""
        logs = [(loads.members[0], count) for loads, count in self.tooth_loads]
        if len(logs) > 1:
            teeth = self.stretches[0].analysis.rig.value("gear.teeth.0")
            logs = [((a.worst_first(teeth), b.worst_first(teeth)), n) for (a, b), n in logs]
        return _mixed(logs)


def _mixed(logs: Sequence[tuple[Flanks, float]]) -> Flanks:
    """One gear's cycles of several logs, each so many times."""
    forward, reverse = (in_turn([(flanks[side], n) for flanks, n in logs if n]) for side in (0, 1))
    return forward, reverse


def duty_of(rig: Rig, logs: DutyLogs | None, progress: Progress) -> Duty:
    """Analyse the logs, or without any what the rig file says about its load."""
    duty = _modelled_duty(rig, progress) if logs is None else _measured_duty(rig, logs, progress)
    if rig.gear:
        _check_work(duty)
    return duty


def _measured_duty(rig: Rig, logs: DutyLogs, progress: Progress) -> Duty:
    if isinstance(logs, Log):
        return Duty(logs.name, (_stretch(logs, rig, progress, measured=True),))
    stretches = [_stretch(log, rig, progress, measured=True) for log in logs.values()]
    counts, running = repeats(logs, [stretch.seconds for stretch in stretches], rig)
    weighted = {
        path: replace(
            stretch,
            count=count,
            kind=combining.duty_of(path, rig),
            warnings=tuple(f"{path.name}: {text}" for text in stretch.warnings),
        )
        for path, stretch, count in zip(logs, stretches, counts, strict=True)
    }
    shares = ", ".join(f"{100 * d.share:g} % {name}" for name, d in rig.campaign.duties.items())
    origin = f"a campaign of {len(logs)} logs" + f" as {shares}" * bool(shares)
    entries = combining.in_order([timed_entry(path, s.analysis) for path, s in weighted.items()])
    return Duty(
        origin, tuple(weighted[entry.log] for entry in entries), campaign=True, running=running
    )


def _modelled_duty(rig: Rig, progress: Progress) -> Duty:
    lifts = rig.crack.lifts if rig.crack else ()
    if lifts and rig.hoist is None:
        cure = "remove it, or add a [hoist] table"
        raise InputError("a mix of lifts needs a hoist", place="crack.lifts", cure=cure)
    if lifts:
        rigs = [(rig.changed_si({"hoist.lift_height": lift.height}), lift.count) for lift in lifts]
        stretches = tuple(
            replace(_stretch(*modelled_log(each), progress), count=n) for each, n in rigs
        )
        return Duty(f"a mix of {sum(lift.count for lift in lifts)} simulated lifts", stretches)
    if has_model(rig):
        origin = "one simulated lift" if rig.hoist or rig.crane else "the rig's simulated model"
        return Duty(origin, (_stretch(*modelled_log(rig), progress),))
    return Duty("the constant nominal load", (_stretch(*nominal_log(rig), progress),))


def _stretch(log: Log, rig: Rig, progress: Progress, measured: bool = False) -> DutyLog:
    """Analyse one log. Only a `measured` one is warned about for faults of its sensors."""
    names = [key for key, channel in rig.channels.items() if channel.fatigue]
    if rig.gear:
        names.append(DriveReader(bind(log.channels, rig, log.name), rig, rig.gear).load.key)
    analysis = _analysis(log, rig, names, progress)
    if not all(channel.rate_hz for channel in analysis.channels):
        cure = "give the sample rate, as in --rate 1kHz"
        raise InputError("a life in hours needs the log's time", file=log.name, cure=cure)
    running = [channel.seconds or 0.0 for channel in analysis.channels]
    seconds = analysis.gear.seconds if analysis.gear else max(running)
    if not (seconds and all(running)):
        cure = "check its load and speed for blanks"
        raise InputError("there are no samples to use", file=log.name, cure=cure)
    sensors = {f"{c.name}: {flag.message}." for c in analysis.channels for flag in c.flags}
    doubts = tuple(text for text in analysis.ungrouped_warnings if measured or text not in sensors)
    return DutyLog(analysis, seconds, doubts)


def _analysis(log: Log, rig: Rig, names: list[str], progress: Progress) -> Analysis:
    """Of a run of snapshots, only the live analysis has seen every sample."""
    if isinstance(log, Run) and log.snapshots:
        whole = analyze(log, rig, channels=names, progress=progress)
        gear = whole.gear
        if not (gear and gear.cycles and gear.cycles.seconds < 0.999 * gear.seconds):
            return whole
    return run(log, Pipeline(log.channels, rig, names, file=log.name, lives=False), progress)


def _check_work(duty: Duty) -> None:
    """Refuse a duty in which the gear does nothing, since a sensor is then the likely cause."""
    loads = [each.statistics for s in duty.stretches for each in s.analysis.channels]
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
