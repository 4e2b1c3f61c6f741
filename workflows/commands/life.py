"""Working out every life that a rig file asks for."""

from functools import partial
from typing import Any

from rigbench.analysis.belts.belt_life import belt_life
from rigbench.analysis.cracks.tooth_crack_life import crack_life
from rigbench.analysis.gears.analyzer import stresses_teeth
from rigbench.analysis.life.duty import Duty, duty_of
from rigbench.analysis.life.load_factors import stress_factors
from rigbench.analysis.life.miner_and_wear import miner_life, wear_life
from rigbench.analysis.life.result import LifeResult, Lives, SweepCase, spelled
from rigbench.analysis.life.sweep import Sweep, cases
from rigbench.core.errors import InputError
from rigbench.core.log import Progress, no_progress
from rigbench.core.rig.example_values import example_warnings
from rigbench.core.rig.loading import RigSource, load_rig
from rigbench.core.rig.model import Rig
from rigbench.workflows.duty_logs import DutyLogs, each_log, open_duty
from rigbench.workflows.sources import LogSource


def life(
    rig: RigSource,
    log: LogSource | None = None,
    *,
    sweep: Sweep | None = None,
    progress: Progress = no_progress,
) -> LifeResult:
    """The lives of a rig that repeats a log's duty, or without a log that of its model.

    A list of files is one test in parts. If the rig has `[campaign.duties]`, the files are a
    campaign instead, weighted by those shares; a folder or a pattern always is one.

    `sweep` adds the lives for each combination of values, as in
    `{"hoist.lift_height": ["5 m", "10 m"]}`.
    """
    rig = load_rig(rig)
    try:
        variants = cases(rig, sweep or {}, log is not None)
        opened = None if log is None else open_duty(log, rig)
        duty = _duty(rig, opened, progress)
        lives = _lives(rig, opened, duty, sensitivity=True)
    except InputError as error:
        raise error.at(rig.file) from None
    swept, duties = [], {_loading(rig, {}): duty}
    for done, (settings, variant) in enumerate(variants):
        tell = partial(_tell, progress, f"Case {done + 1} of {len(variants)}", done / len(variants))
        loading = _loading(variant, settings)
        try:
            opened = None if log is None else open_duty(log, variant)
            if duties.get(loading) is None:
                duties[loading] = _duty(variant, opened, tell)
            swept.append(SweepCase(settings, variant, _lives(variant, opened, duties[loading])))
        except InputError as error:
            error.cause += f" (with {spelled(settings)})"
            raise error.at(rig.file) from None
    files = [file for each in (each_log(opened) if opened else ()) for file in each.files]
    sources = *files, *(lives.belt.inputs if lives.belt else ())
    return LifeResult(rig, lives, tuple(swept), sources, tuple(example_warnings(rig)))


def _tell(progress: Progress, case: str, share: float, task: str, done: float | None) -> None:
    progress(case, share)


def _loading(rig: Rig, settings: dict[str, Any]) -> tuple[str, bool]:
    """Cases that agree in this share one analysis of their duty."""
    changes = {
        key: value
        for key, value in settings.items()
        if key.startswith("crack.lifts") or not key.startswith(("crack.", "belt."))
    }
    return spelled(changes), rig.crack is None


def _duty(rig: Rig, log: DutyLogs | None, progress: Progress) -> Duty | None:
    """None for a rig with only a belt, which reads the log itself."""
    gear = rig.gear
    if rig.crack and not gear:
        raise InputError("a crack needs its gear", place="crack", cure="add a [gear] table")
    curves = any(channel.fatigue for channel in rig.channels.values())
    if stresses_teeth(rig) or curves or (gear and (gear.wear or gear.mesh)):
        return duty_of(rig, log, progress)
    if rig.belt:
        return None
    cure = (
        "add [crack], [gear.strength] with root_limit or flank_limit, [gear.wear], [belt], "
        "or a channel's fatigue table"
    )
    raise InputError("nothing in it has a life", cure=cure)


def _lives(rig: Rig, log: DutyLogs | None, duty: Duty | None, sensitivity: bool = False) -> Lives:
    gear, belt = rig.gear, belt_life(rig, log) if rig.belt else None
    if duty is None:
        return Lives(None, None, None, None, None, belt)
    stress = crack = None
    if gear and stresses_teeth(rig):
        stress = stress_factors(gear, duty)
        crack = crack_life(gear, rig.crack, duty, stress, sensitivity) if rig.crack else None
    wear = wear_life(gear.wear.limit, duty) if gear and gear.wear else None
    return Lives(duty, stress, crack, miner_life(rig, duty), wear, belt)
