"""The channels of `[efficiency]` in a log, with their ranges and limits of error."""

from dataclasses import dataclass

from rigbench.analysis.protocol import AnalysisSetup
from rigbench.core.channel import Channel, find_channel
from rigbench.core.errors import InputError, errors_at
from rigbench.core.rig.efficiency import Accuracy, Efficiency
from rigbench.core.rig.model import Rig
from rigbench.core.units import conversion, quantity, usual_unit

OVER_RANGE = 1e12
"""In N m, rad/s or W. No rig reaches it, and instruments write more, such as 9.9e37, as a code."""


@dataclass(frozen=True)
class PowerSensor:
    """A torque, speed or power channel. Quantities are in its `si_unit`.

    Attributes:
        name: What `[efficiency]` calls it.
        channel: The log's channel.
        si_unit: "N*m", "rad/s" or "W".
        scale: The size of the log's unit.
        largest: The largest reading that is not over range.
        of_reading: The share of the reading in its limit of error. NaN if none is stated.
        constant_error: The rest of that limit.
    """

    name: str
    channel: Channel
    si_unit: str
    scale: float
    largest: float
    of_reading: float
    constant_error: float


def find_sensors(setup: AnalysisSetup, table: Efficiency) -> list[PowerSensor]:
    """Each channel that `table` names. One that is absent or has no unit raises `InputError`."""
    sensors: list[PowerSensor] = []
    for name, si_unit in table.si_units.items():
        channel, scale = _find(setup, name, si_unit)
        if any(channel == other.channel for other in sensors):
            cause = f'the column "{channel.name}" is used twice'
            raise InputError(cause, file=setup.rig.file, place="efficiency", cure="name it once")
        stated = table.accuracy.get(name, Accuracy())
        full_scale = quantity(stated.full_scale, si_unit) if stated.full_scale else OVER_RANGE
        largest = full_scale
        if stated.over_range:
            largest = quantity(stated.over_range, si_unit) * (1 - 1e-9)
        known = stated.model_fields_set & {"of_reading", "of_full_scale"}
        errors = stated.of_reading if known else float("nan"), stated.of_full_scale * full_scale
        sensors.append(PowerSensor(name, channel, si_unit, scale, largest, *errors))
    return sensors


def _find(setup: AnalysisSetup, name: str, si_unit: str) -> tuple[Channel, float]:
    with errors_at(setup.rig.file, "efficiency"):
        bound = setup.bound.get(name)
        channel = bound.channel if bound else find_channel(setup.channels, name)
        bound = bound or next((b for b in setup.bound.values() if b.channel == channel), None)
    unit = bound.unit if bound else channel.unit
    with errors_at(setup.file, f'channel "{channel.name}"'):
        if unit is None:
            cure = f'add unit = "{usual_unit(si_unit)}", or the right one, to [channels.{name}]'
            raise InputError("the log gives no unit", cure=cure)
        return channel, conversion(unit, si_unit).scale


def speed_ratio(rig: Rig, table: Efficiency) -> float | None:
    """The size of the input's speed over the output's, if the rig file gives it."""
    ratio, stages = table.ratio, rig.gearbox.stages
    if ratio is None and stages and not stages[-1].table.pair.is_rack:
        first, last = stages[0], stages[-1]
        ratio = abs(first.shafts[first.ends[0]].speed / last.shafts[last.ends[1]].speed)
    for name, side in (("input", table.input), ("output", table.output)):
        if ratio is None and not (side.power or side.speed):
            cure = "name its speed channel, or give efficiency.ratio or the gearbox's [stages]"
            place = f"efficiency.{name}"
            raise InputError("this side has no speed", file=rig.file, place=place, cure=cure)
    return ratio
