"""`life`: every life that a rig file asks for, under a measured or a simulated duty."""

from functools import partial
from typing import Any

from rigbench.acquisition.duty_table import read_duty_table
from rigbench.analysis.belts.belt_life import belt_life
from rigbench.analysis.belts.result import BeltLife
from rigbench.analysis.life.duty import Duty
from rigbench.analysis.life.lives import lives_of, needs_duty
from rigbench.analysis.life.result import LifeResult, Lives, SweepCase, settings_text
from rigbench.analysis.life.sweep import Sweep, cases
from rigbench.core.errors import InputError
from rigbench.core.log import Progress, no_progress
from rigbench.core.rig.example_values import example_warnings
from rigbench.core.rig.loading import RigSource, load_rig
from rigbench.core.rig.model import Rig
from rigbench.workflows.duty_logs import DutyLogs, analyse_duty, belt_duty, files_of, open_duty
from rigbench.workflows.sources import LogSource


def life(
    rig: RigSource,
    log: LogSource | None = None,
    *,
    duty: Any = None,
    sweep: Sweep | None = None,
    progress: Progress = no_progress,
) -> LifeResult:
    """The lives of a rig that repeats a log's duty, or without a log that of its model.

    Args:
        rig: A rig or its file.
        log: A list of files is one test in parts. If the rig has `[campaign.duties]`, they are a
            campaign instead, weighted by those shares; a folder or a pattern always is one.
        duty: In place of a log, a table of torque, speed and hours: a file, a DataFrame or a dict.
        sweep: Adds the lives for each combination of values, as in
            `{"hoist.lift_height": ["5 m", "10 m"]}`.
        progress: Told how far the work has come.
    """
    rig = load_rig(rig)
    if log is not None and duty is not None:
        raise InputError("a log and a table are both given", place="--duty", cure="keep one")
    source = log if duty is None else read_duty_table(duty, rig.log)
    try:
        variants = cases(rig, sweep or {}, source is not None)
        opened = None if source is None else open_duty(source, rig)
        analysed = _duty(rig, opened, progress)
        lives = _lives(rig, opened, analysed, sensitivity=True)
    except InputError as error:
        raise error.at(rig.file) from None
    swept, duties = [], {_loading(rig, {}): analysed}
    for done, (settings, variant) in enumerate(variants):
        told = partial(
            _case_progress, progress, f"Case {done + 1} of {len(variants)}", done / len(variants)
        )
        loading = _loading(variant, settings)
        try:
            opened = None if source is None else open_duty(source, variant)
            if duties.get(loading) is None:
                duties[loading] = _duty(variant, opened, told)
            swept.append(SweepCase(settings, variant, _lives(variant, opened, duties[loading])))
        except InputError as error:
            error.cause += f" (with {settings_text(settings)})"
            raise error.at(rig.file) from None
    sources = *files_of(opened), *(lives.belt.inputs if lives.belt else ())
    return LifeResult(rig, lives, tuple(swept), sources, tuple(example_warnings(rig)))


def _case_progress(
    progress: Progress, case: str, share: float, task: str, done: float | None
) -> None:
    progress(case, share)


def _loading(rig: Rig, settings: dict[str, Any]) -> tuple[str, bool]:
    """Cases that agree in this share one analysis of their duty."""
    changes = {
        key: value
        for key, value in settings.items()
        if key.startswith("crack.lifts") or not key.startswith(("crack.", "belt."))
    }
    return settings_text(changes), rig.crack is None


def life_of_belt(rig: Rig, logs: DutyLogs | None = None) -> BeltLife:
    """The belt's life under the `logs`, or without any under `belt.torque` and `belt.speed`."""
    try:
        return belt_life(rig, None if logs is None else belt_duty(rig, logs, no_progress))
    except InputError as error:
        raise error.at(rig.file) from None


def _duty(rig: Rig, logs: DutyLogs | None, progress: Progress) -> Duty | None:
    return analyse_duty(rig, logs, progress) if needs_duty(rig) else None


def _lives(rig: Rig, logs: DutyLogs | None, duty: Duty | None, sensitivity: bool = False) -> Lives:
    return lives_of(rig, duty, life_of_belt(rig, logs) if rig.belt else None, sensitivity)
