"""A log for a life where none was measured: the rig's model, or its nominal load."""

import math
from collections.abc import Sequence

import numpy as np

from rigbench.core.block import Block
from rigbench.core.channel import Channel, match_channels
from rigbench.core.errors import InputError
from rigbench.core.log import Log, MemoryLog
from rigbench.core.rig.channels import RigChannel, Role
from rigbench.core.rig.model import Rig
from rigbench.simulators.dynamics import has_model, simulate

_TURNS = 50


def modelled_logs(rig: Rig) -> tuple[str, list[tuple[Log, Rig, float]]]:
    """What the rig file says about its load.

    Returns:
        Where the load comes from, in words; and each log, its rig, and its count in a pass.
    """
    lifts = rig.crack.lifts if rig.crack else ()
    if lifts and rig.hoist is None:
        cure = "remove it, or add a [hoist] table"
        raise InputError("a mix of lifts needs a hoist", place="crack.lifts", cure=cure)
    if lifts:
        rigs = [(rig.changed_si({"hoist.lift_height": lift.height}), lift.count) for lift in lifts]
        origin = f"a mix of {sum(lift.count for lift in lifts)} simulated lifts"
        return origin, [(*modelled_log(each), count) for each, count in rigs]
    if has_model(rig):
        origin = "one simulated lift" if rig.hoist or rig.crane else "the rig's simulated model"
        return origin, [(*modelled_log(rig), 1)]
    return "the constant nominal load", [(*nominal_log(rig), 1)]


def modelled_log(rig: Rig) -> tuple[Log, Rig]:
    """The model's log, and the rig with its channels pointing at the model's signals."""
    log = simulate(rig)
    if rig.hoist and rig.gear:
        _check_pinion(rig.gear.pair.diameters[0], rig.hoist.pinion_diameter, rig.gear.teeth[0])
        return log, _driven_by(rig, log.channels, "mesh_force", "force")
    return log, _with_channels(rig, _present(rig, log.channels))


def _check_pinion(diameter: float, in_hoist: float, teeth: int) -> None:
    module = diameter / teeth  # the transverse one
    if abs(diameter - in_hoist) > 0.51 * module:
        cause = f"the pinion is {diameter:.4g} m across here, and {in_hoist:.4g} m in [hoist]"
        cure = f"give it {round(in_hoist / module)} teeth, or change hoist.pinion_diameter"
        raise InputError(cause, place="gear.teeth", cure=cure)


def nominal_log(rig: Rig) -> tuple[Log, Rig]:
    """Whole revolutions at the nominal torque and speed."""
    speed = rig.gear and (rig.gear.nominal_speed or rig.gear.speed)
    if rig.gear is None or not speed:
        cure = "give a log with --log" + (", or add gear.nominal_speed" if rig.gear else "")
        raise InputError("there is no load to work from", cure=cure)
    samples = _TURNS * 4 * rig.gear.teeth[0]
    seconds = (_TURNS - 1e-6) * math.tau / speed  # so that rounding engages no tooth once more
    rate = samples / seconds
    values = {"torque": rig.gear.rated_torque, "speed": speed}
    block = Block({name: np.full(samples + 1, value) for name, value in values.items()}, rate)
    channels = Channel("torque", "N*m", rate), Channel("speed", "rad/s", rate)
    log = MemoryLog("the nominal load", channels, [block])
    log.warn("With no log and no model, the load is taken as constant and nominal (K_A = 1).")
    if curves := [key for key, channel in rig.channels.items() if channel.fatigue]:
        log.warn(f"The Miner life of {', '.join(curves)} needs a log, and is left out.")
    return log, _driven_by(_with_channels(rig, {}), channels, "torque", "torque")


def _with_channels(rig: Rig, channels: dict[str, RigChannel]) -> Rig:
    """The rig with these channels only, and without the gates of those that it loses."""
    lost = rig.channels.keys() - channels.keys()
    gates = {key: gate for key, gate in rig.rainflow.gate.items() if key not in lost}
    counting = rig.rainflow.model_copy(update={"gate": gates})
    return rig.model_copy(update={"channels": channels, "rainflow": counting})


def _present(rig: Rig, signals: Sequence[Channel]) -> dict[str, RigChannel]:
    """The rig's channels that a model has too, and those whose damage must not be passed over."""
    return {
        key: channel.model_copy(update={"unit": None})
        for key, channel in rig.channels.items()
        if channel.fatigue or any(match_channels(signals, n) for n in (key, channel.column or key))
    }


def _driven_by(rig: Rig, signals: Sequence[Channel], load: str, role: Role) -> Rig:
    """The rig, with its gear loaded and turned directly by the signals `load` and `speed`."""
    assert rig.gear is not None
    channels = _present(rig, signals)
    for key, kind in ((load, role), ("speed", "speed")):
        channel = channels.get(key, RigChannel())
        channels[key] = channel.model_copy(update={"role": kind, "column": None})
    direct = {"torque_channel": load, "speed_channel": "speed", "torque_ratio": 1, "speed_ratio": 1}
    gear = rig.gear.model_copy(update=direct)
    return _with_channels(rig, channels).model_copy(update={"gear": gear})
