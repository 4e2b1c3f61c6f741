"""Which of a log's channels are watched, and which give the speed and the load."""

import math
from dataclasses import dataclass, replace

from rigbench.analysis.protocol import AnalysisSetup
from rigbench.core.channel import Channel
from rigbench.core.errors import InputError, suggest
from rigbench.core.rig.binding import BoundChannel
from rigbench.core.rig.diagnostics import Diagnostics
from rigbench.core.units import converts

_SPEED_ROLES = ("tacho", "angle", "speed")


@dataclass(frozen=True)
class Encoders:
    """The two angle channels of a transmission error, and the `ratio` of their speeds."""

    input: BoundChannel
    output: BoundChannel
    ratio: float


@dataclass(frozen=True)
class Inputs:
    """The channels and speeds that one log gives.

    Attributes:
        watched: Vibration or torque.
        encoders: For the transmission error.
        speeds: Tachos, angles and speeds, the best first.
        stated: The speed that the user stated, in rad/s at the measured shaft.
        nominal: The rig's nominal speed there. It only says where to look for the mesh line.
        load: The torque.
        notes: What was guessed.
    """

    watched: tuple[BoundChannel, ...]
    encoders: Encoders | None
    speeds: tuple[BoundChannel, ...]
    stated: float | None
    nominal: float | None
    load: BoundChannel | None
    notes: tuple[str, ...]

    @property
    def channels(self) -> list[Channel]:
        """All that are read. The first is the fastest of those that are analysed."""
        pair = (self.encoders.input, self.encoders.output) if self.encoders else ()
        analysed = sorted((*self.watched, *pair), key=lambda each: -(each.channel.rate_hz or 0))
        every = (*analysed, *self.speeds, self.load)
        return list(dict.fromkeys(each.channel for each in every if each))


def find_inputs(setup: AnalysisSetup, settings: Diagnostics) -> Inputs | None:
    """None if the log has nothing to watch. Raises `InputError` if it has no time or no speed."""
    rig, encoders = setup.rig, _encoders(setup, settings)
    watched, notes = _watched(setup, settings)
    if not watched and not encoders:
        return None
    stage = rig.gearbox.stages[0] if rig.gearbox.stages else None
    scale = rig.gearbox.measured.speed
    constant = stage and stage.table.speed and stage.table.speed * scale
    stated = settings.speed or constant or (rig.belt and rig.belt.speed) or None
    nominal = stage.nominal_speed * scale if stage and stage.nominal_speed else None
    speeds = _speeds(setup, settings, encoders)
    if not (speeds or stated or nominal):
        cure = (
            'give a channel the role "tacho", "angle" or "speed", or state the speed with '
            '--speed "1500 rpm" or diagnostics.speed'
        )
        raise InputError("there is no source of speed, so no orders", file=setup.file, cure=cure)
    if speeds and settings.speed:
        notes.append(f'The stated speed is not used, since "{speeds[0].key}" measures it.')
    load = setup.bound.get((stage and stage.table.torque_channel) or "")
    load = load if load and load.role == "torque" else setup.of_role("torque")
    inputs = Inputs(tuple(watched), encoders, speeds, stated, nominal, load, tuple(notes))
    for channel in inputs.channels:
        if not channel.rate_hz:
            cure = "give its sample rate with --rate"
            raise InputError("it has no time", file=setup.file, place=channel.name, cure=cure)
    return inputs


def _named(setup: AnalysisSetup, key: str, place: str, *roles: str) -> BoundChannel | None:
    """The channel that a key of `[diagnostics]` names. None if just this log lacks it."""
    rig, place = setup.rig, f"diagnostics.{place}"
    if key not in rig.channels:
        cause, cure = f"there is no [channels.{key}]", suggest(key, rig.channels)
        raise InputError(cause, file=rig.file, place=place, cure=cure)
    if roles and rig.channels[key].role not in roles:
        cause = f'"{key}" has the role "{rig.channels[key].role}"'
        cure = f"name a channel whose role is {' or '.join(roles)}"
        raise InputError(cause, file=rig.file, place=place, cure=cure)
    return setup.bound.get(key)


def _watched(setup: AnalysisSetup, settings: Diagnostics) -> tuple[list[BoundChannel], list[str]]:
    if settings.channels is not None:
        named = (_named(setup, key, "channels") for key in dict.fromkeys(settings.channels))
        return [each for each in named if each], []
    roles = {channel.role for channel in setup.rig.channels.values()}
    if "vibration" in roles:
        return [each for each in setup.bound.values() if each.role == "vibration"], []
    bound = {each.channel.name: each for each in setup.bound.values()}
    guessed = [
        replace(
            bound.get(c.name) or BoundChannel(c.name, "", c, c.unit, setup.file), role="vibration"
        )
        for c in setup.channels
        if c.unit == "g" or converts(c.unit, "m/s^2") or (len(setup.channels) == 1 and not bound)
    ]
    if not guessed and not settings.transmission_error:
        guessed = [each for each in setup.bound.values() if each.role == "torque"]
    listed = ", ".join(f'"{each.key}"' for each in guessed)
    return guessed, [
        f'No channel has the role "vibration", so these are watched: {listed}.'
    ] * bool(guessed)


def _speeds(
    setup: AnalysisSetup, settings: Diagnostics, encoders: Encoders | None
) -> tuple[BoundChannel, ...]:
    if settings.speed_channel:
        named = _named(setup, settings.speed_channel, "speed_channel", *_SPEED_ROLES)
        return (named,) if named else ()
    stages = setup.rig.gearbox.stages
    chosen = (encoders and encoders.input.key) or (stages and stages[0].table.speed_channel)
    turning = [b for b in setup.bound.values() if b.role in _SPEED_ROLES and b.si_unit != "m/s"]
    best: dict[str, BoundChannel] = {}
    for each in turning:  # a second one of a role is likely to be on another shaft
        if each.key == chosen or each.role == "tacho" or not chosen:
            best.setdefault(each.role, each)
    return tuple(best[role] for role in _SPEED_ROLES if role in best)


def _encoders(setup: AnalysisSetup, settings: Diagnostics) -> Encoders | None:
    table, rig = settings.transmission_error, setup.rig
    if table is None:
        return None
    first = _named(setup, table.input, "transmission_error.input", "angle")
    second = _named(setup, table.output, "transmission_error.output", "angle")
    ratio, place = table.ratio, "diagnostics.transmission_error"
    if ratio is None and rig.gearbox.stages:
        last = rig.gearbox.stages[-1]
        output = last.shafts[last.ends[1]].speed
        ratio = abs(rig.gearbox.measured.speed / output) if output else math.inf
    if ratio is None or math.isinf(ratio):
        cure = "add ratio, the input's speed over the output's"
        raise InputError("the rig gives no ratio", file=rig.file, place=place, cure=cure)
    if not (first and second):
        return None
    if first.channel.clock != second.channel.clock:
        cause, cure = "the two angles are not sampled together", "record both on one device"
        raise InputError(cause, file=rig.file, place=place, cure=cure)
    return Encoders(first, second, ratio)
