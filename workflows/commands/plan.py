"""`plan`: the shortest test that does the damage of a service life."""

import math
import re
from dataclasses import replace

from rigbench.analysis.plan.design import design_plan
from rigbench.analysis.plan.limits import PlanLimits
from rigbench.analysis.plan.result import PlanResult
from rigbench.core.errors import InputError
from rigbench.core.log import Progress, no_progress
from rigbench.core.rig.loading import RigSource
from rigbench.core.units import quantity
from rigbench.workflows.duty_logs import analyse_duty, files_of, open_duty
from rigbench.workflows.sources import LogSource, rig_for

Quantity = str | float
"""Text with a unit, such as "1200 N*m", or a number in SI."""


def plan(
    source: LogSource,
    rig: RigSource | None = None,
    *,
    life: Quantity,
    max_torque: Quantity,
    max_speed: Quantity,
    max_power: Quantity | None = None,
    min_torque: Quantity | None = None,
    max_ratio: float | None = None,
    max_frequency: Quantity | None = None,
    omit_below: Quantity | None = None,
    progress: Progress = no_progress,
) -> PlanResult:
    """The shortest block programme that gives every part and failure mode its target damage.

    Quantities are text with a unit, or numbers in SI. Limits hold at the measured shaft.

    Args:
        source: The duty in service: a log, a campaign or a table, as for `life`.
        rig: With a gear, stages or bearings. A run brings its own.
        life: The service life to prove, such as "20000 h".
        max_torque: The rig's, or the most that the test may use.
        max_speed: Likewise.
        max_power: Likewise.
        min_torque: The lowest torque of a block.
        max_ratio: The most planned over target damage that any part may get.
        max_frequency: How fast the rig can swing its torque. It allows blocks that test a shaft.
        omit_below: Loads in service under this torque are left out of the target.
        progress: Told how far the work has come.
    """
    if isinstance(life, str) and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}\D*|[\d.]+", life.strip()):
        cause = f'"{life}" lacks a unit, or has a point that may separate thousands'
        raise InputError(cause, place="--life", cure='write it like "20000 h"')
    seconds = _si(life, "s", "life", 0.0)
    if not seconds > 0:
        raise InputError(
            "it must be more than zero", place="--life", cure='write it like "20000 h"'
        )
    limits = PlanLimits(
        _si(max_torque, "N*m", "max-torque", 0.0),
        _si(max_speed, "rad/s", "max-speed", 0.0),
        _si(max_power, "W", "max-power", math.inf),
        _si(min_torque, "N*m", "min-torque", 0.0),
        _si(max_ratio, "1", "max-ratio", math.inf),
        None if max_frequency is None else _si(max_frequency, "Hz", "max-frequency", 0.0),
        _si(omit_below, "N*m", "omit-below", 0.0),
    )
    described = rig_for(source, rig)
    described = described.changed({"plan": None}) if described.plan else described
    if not (described.gearbox.stages or any(b.rating for b in described.bearings.values())):
        cure = "add [gear], [stages.NAME], or a bearing with a rating"
        raise InputError("the rig has no part to plan for", file=described.file, cure=cure)
    logs = open_duty(source, described)
    try:
        duty = analyse_duty(described, logs, progress, teeth=False)
    except InputError as error:
        raise error.at(described.file) from None
    result = design_plan(described, duty, seconds, limits)
    points = [
        f'The point in "{value}" is read as a decimal point, not as separating thousands.'
        for value in (max_torque, max_speed, max_power, min_torque, omit_below)
        if isinstance(value, str) and re.match(r"\s*[1-9]\d{0,2}\.\d{3}(?!\d)", value)
    ]
    return replace(result, warnings=(*points, *result.warnings), sources=files_of(logs))


def _si(value: Quantity | None, unit: str, flag: str, default: float) -> float:
    try:
        return (
            default if value is None else quantity(value, unit) if isinstance(value, str) else value
        )
    except InputError as error:
        raise error.at(place=f"--{flag}") from None
