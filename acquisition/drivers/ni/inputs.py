"""Makes the input object for each channel of an NI device, and checks its wiring."""

import re

from rigbench.acquisition.drivers.base import Setup
from rigbench.acquisition.drivers.ni import analog, counter_inputs, process_inputs
from rigbench.core.rig.channels import RigChannel
from rigbench.core.rig.wiring import sensor_of, terminal

ANALOG: dict[str, type[analog.AnalogInput]] = {
    "bridge": analog.BridgeInput,
    "strain": analog.StrainInput,
    "lvdt": analog.LvdtInput,
    "iepe": analog.IepeInput,
    "thermocouple": process_inputs.ThermocoupleInput,
    "rtd": process_inputs.RtdInput,
    "current_loop": process_inputs.CurrentLoopInput,
}
COUNTED: dict[str, type[counter_inputs.CounterInput]] = {
    "encoder": counter_inputs.EncoderInput,
    "pickup": counter_inputs.PickupInput,
    "flange": counter_inputs.FlangeInput,
}


def inputs_of(setup: Setup) -> tuple[list[analog.AnalogInput], list[counter_inputs.CounterInput]]:
    """The analog inputs and the counters. Only the channels of one encoder may share one."""
    keys: dict[str, list[str]] = {}
    for key, channel in setup.channels.items():
        name = _terminal(setup, key, channel)
        name = next((used for used in keys if used.casefold() == name.casefold()), name)
        if name in keys and not _same_encoder(channel, setup.channels[keys[name][0]]):
            raise setup.bad_key("input", f'"{keys[name][0]}" is on {name} too', "move one", key)
        keys.setdefault(name, []).append(key)
    sensors = {name: sensor_of(setup.channels[sharing[0]]) for name, sharing in keys.items()}
    kinds = {n: ANALOG.get(s, analog.AnalogInput) for n, s in sensors.items() if s not in COUNTED}
    analog_inputs = [kind(setup, keys[name][0], name) for name, kind in kinds.items()]
    counters = [COUNTED[s](setup, keys[name], name) for name, s in sensors.items() if s in COUNTED]
    return analog_inputs, counters


def _terminal(setup: Setup, key: str, channel: RigChannel) -> str:
    kind = "ctr" if sensor_of(channel) in COUNTED else "ai"
    name = terminal(setup.device, channel.input or "")
    if not re.fullmatch(rf"[^,:]+/_?{kind}\d+", name, re.IGNORECASE):
        cause = f'"{channel.input}" is not one {kind} input' if name else "this key is missing"
        cure = f'write it like "{kind}0" or "cDAQ1Mod1/{kind}0"'
        if kind == "ai" and "ctr" in name:
            cure = "a counter needs an encoder or a flange or a pickup table"
        raise setup.bad_key("input", cause, cure, key)
    return name


def _same_encoder(one: RigChannel, other: RigChannel) -> bool:
    if not (one.encoder and other.encoder):
        return False
    ours, theirs = (c.model_dump(exclude={"window"}) for c in (one.encoder, other.encoder))
    return ours == theirs
