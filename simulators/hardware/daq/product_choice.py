"""Which model each NI device of a rig is: as `[simulation.models]` says, or as its wiring needs."""

import math
import re
from collections.abc import Mapping

from rigbench.core.errors import InputError, suggest
from rigbench.core.rig.channels import RigChannel
from rigbench.core.rig.model import Rig
from rigbench.core.rig.wiring import channels_of, device_of, sensor_of, terminal
from rigbench.core.units import quantity, split_quantity
from rigbench.simulators.hardware.daq.products import (
    BOARDS,
    CHASSIS,
    COUNTED,
    GENERIC,
    MODELS,
    MODULES,
    NiProduct,
)

Wiring = Mapping[str, RigChannel | None]
"""By full terminal name, the channel on it. The relay's line has None."""


def models_of(rig: Rig, name: str) -> dict[str, NiProduct]:
    """The model of the device `name` and of each of its modules, by their names in NI MAX."""
    address, wiring = rig.devices[name].address, _wiring(rig, name)
    named, rate = _named_products(rig), rig.devices[name].rate or 1e3
    parts: dict[str, dict[str, RigChannel | None]] = {address: {}}
    for full, channel in wiring.items():
        part = next((p for p in parts if p.lower() == device_of(full).lower()), device_of(full))
        parts.setdefault(part, {})[full] = channel
    has_own = any("/_ctr" not in full.lower() for full in parts[address])
    is_chassis = bool(wiring) and not has_own
    models = {}
    for part, wired in parts.items():
        is_module = part != address and is_chassis
        choices = MODULES if is_module else CHASSIS if is_chassis else BOARDS
        fitting = (model for model in choices if _fits(model, wired, rate))
        models[part] = named.get(part.lower()) or next(fitting, GENERIC)
    return models


def terminal_numbers(full: str) -> list[int]:
    """The numbers in a terminal's `full` name: 3 of `Dev1/ai3`, 0 and 4 of `Dev1/port0/line4`."""
    found = [int(number) for number in re.findall(r"\d+", full.partition("/")[2])]
    return [0, *found] if re.fullmatch(r"[^/]+/line\d+", full, re.IGNORECASE) else found


def measurement_kind(channel: RigChannel) -> str:
    """What an input must be able to measure, for this channel."""
    if loop := channel.current_loop:
        return "voltage" if loop.shunt else "current"
    return sensor_of(channel)


def _wiring(rig: Rig, name: str) -> Wiring:
    device = rig.devices[name]
    wiring: dict[str, RigChannel | None] = {
        terminal(device, channel.input or ""): channel
        for channel in channels_of(rig, name).values()
    }
    if rig.relay and rig.relay.device == name:
        wiring[terminal(device, rig.relay.line)] = None
    return wiring


def _named_products(rig: Rig) -> dict[str, NiProduct]:
    ni_devices = [name for name, device in rig.devices.items() if device.driver == "nidaqmx"]
    used = [rig.devices[name].address for name in ni_devices]
    used += [device_of(full) for name in ni_devices for full in _wiring(rig, name)]
    for part, model in rig.simulation.models.items():
        if part.lower() not in map(str.lower, used):
            cause, cure = "nothing is wired to an NI device of this name", suggest(part, set(used))
        elif model not in MODELS:
            cause, cure = f'"{model}" cannot be simulated', f"choose from {', '.join(MODELS)}"
        else:
            continue
        raise InputError(cause, file=rig.file, place=f"simulation.models.{part}", cure=cure)
    return {part.lower(): MODELS[model] for part, model in rig.simulation.models.items()}


def _fits(model: NiProduct, wired: Wiring, rate: float) -> bool:
    """Whether a product supports all of this wiring, at this rate in Hz."""
    analog = [c for c in wired.values() if c and measurement_kind(c) not in COUNTED]
    if analog and rate > model.highest_rate(len(analog)):
        return False
    ticks = model.timebase / rate
    if model in BOARDS and not math.isclose(ticks, round(ticks)):  # as 51.2 kHz is on no card
        return False
    return all(_supports(model, terminal_numbers(full), channel) for full, channel in wired.items())


def _supports(model: NiProduct, place: list[int], channel: RigChannel | None) -> bool:
    if channel is None:
        return len(place) == 2 and model.has_line(*place)
    kind = measurement_kind(channel)
    if kind in COUNTED:
        return kind in model.counted and place[-1] < model.counters
    supplied = channel.bridge or channel.strain or channel.iepe
    supply = channel.rtd.current if channel.rtd else supplied.excitation if supplied else None
    thermocouple = channel.thermocouple
    return (
        place[-1] < model.inputs
        and _has_range(model, channel)
        and (supply is None or model.excites(supply))
        and (not model.terminals or channel.terminals in (None, *model.terminals))
        and (not thermocouple or model.has_cold_junction or bool(thermocouple.cold_junction))
    )


def _has_range(model: NiProduct, channel: RigChannel) -> bool:
    """Whether it has a range that holds the signal, and that is as narrow as was asked for."""
    kind, largest = measurement_kind(channel), _largest_signal(channel)
    own, usual = (
        next((full for full in one.ranges.get(kind, ()) if full >= largest), math.inf)
        for one in (model, GENERIC)
    )
    return own < math.inf and (own <= usual or not largest)


def _largest_signal(channel: RigChannel) -> float:
    """In V, V/V or ohm, for the sensors whose signal may be too large for a module."""
    if channel.bridge:
        return 1.5 * channel.bridge.sensitivity
    if channel.rtd:
        return 4 * channel.rtd.resistance
    if sensor_of(channel) != "voltage":
        return 0.0
    asked = channel.input_range or (5.0 if channel.role == "tacho" else 10.0,)
    ends = [(str(end), *split_quantity(str(end))) for end in asked]
    return max(abs(quantity(text, "V") if unit else number) for text, number, unit in ends)
