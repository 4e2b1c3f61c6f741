"""How a rig file's channels are wired to its devices. Drivers and simulated devices share this."""

import re
from collections.abc import Collection

from rigbench.core.rig.channels import RigChannel
from rigbench.core.rig.devices import Device
from rigbench.core.rig.inputs import SENSOR_TABLES
from rigbench.core.rig.model import Rig


def channels_of(rig: Rig, device: str) -> dict[str, RigChannel]:
    """The channels that a device measures, by key.

    Args:
        device: The device's key in the rig file.
    """
    return {key: channel for key, channel in rig.channels.items() if channel.device == device}


def input_of(key: str, channel: RigChannel, choices: Collection[str]) -> str:
    """Which of an instrument's quantities a channel means: its `input`, its key, or its role.

    Args:
        key: The channel's key in the rig file.
        channel: Its table.
        choices: The names of the instrument's quantities.
    """
    return channel.input or next((name for name in (key, channel.role) if name in choices), key)


def terminal(device: Device, name: str) -> str:
    """The full NI-DAQmx name of an input or line: `ai0` is `Dev1/ai0`.

    Args:
        device: The device whose address is put in front.
        name: As the rig file writes it. One that names its own device is kept.
    """
    name = name.strip().lstrip("/")
    own = re.match(r"_?(ai|ctr|port|line)\d+(/|$)", name, re.IGNORECASE)
    return f"{device.address}/{name}" if own else name


def device_of(terminal_name: str) -> str:
    """The device or module of an input or line: `cDAQ1Mod1` of `cDAQ1Mod1/ai0`.

    Args:
        terminal_name: The full NI-DAQmx name.
    """
    return terminal_name.partition("/")[0]


def sensor_of(channel: RigChannel) -> str:
    """The name of a channel's sensor table, or "voltage" if it has none."""
    return next((name for name in SENSOR_TABLES if getattr(channel, name)), "voltage")


def turns_to_speed(channel: RigChannel) -> bool:
    """Whether a channel is the speed of an encoder, and not its angle."""
    return channel.encoder is not None and channel.role == "speed"
