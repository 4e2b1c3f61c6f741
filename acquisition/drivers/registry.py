"""Finding a rig's drivers: ours, and those that other packages add through an entry point."""

from collections.abc import Callable, Mapping
from importlib import metadata
from typing import Any

from rigbench.acquisition.drivers.base import Driver, Setup
from rigbench.acquisition.drivers.screening import input_range
from rigbench.core.clock import Clock
from rigbench.core.errors import InputError, suggest
from rigbench.core.rig.devices import DRIVER_KEYS
from rigbench.core.rig.inputs import SENSOR_TABLES
from rigbench.core.rig.model import Rig
from rigbench.core.rig.wiring import channels_of
from rigbench.core.units import conversion_between

GROUP = "rigbench.drivers"

_BUILT_IN = {
    "nidaqmx": "ni.driver:NiDaq",
    "magtrol": "instruments.magtrol:Magtrol",
    "modbus": "instruments.modbus:Modbus",
    "wt310": "instruments.yokogawa:Wt310",
    "sylvac": "instruments.dials:Sylvac",
    "mitutoyo": "instruments.dials:Mitutoyo",
    "line": "instruments.line:LineInstrument",
    "replay": "replay:Replay",
}


def driver_class(rig: Rig, name: str) -> Callable[[Setup], Driver]:
    """Load the driver of the device `name`: a built-in one, or one from an entry point."""
    known = {entry.name: entry for entry in metadata.entry_points(group=GROUP)}
    for ours, home in _BUILT_IN.items():
        known[ours] = metadata.EntryPoint(ours, f"{__package__}.{home}", GROUP)
    wanted, place = rig.devices[name].driver, f"devices.{name}.driver"
    if wanted not in known:
        cause = f'no driver "{wanted}" is installed'
        raise InputError(cause, file=rig.file, place=place, cure=suggest(wanted, known))
    try:
        driver: Callable[[Setup], Driver] = known[wanted].load()
    except (ImportError, AttributeError) as error:
        cause, cure = f"the driver cannot be loaded ({error})", "install its package again"
        raise InputError(cause, file=rig.file, place=place, cure=cure) from None
    return driver


def make_drivers(rig: Rig, clock: Clock, transports: Mapping[str, Any]) -> list[Driver]:
    """A driver, not yet open, for each device that has channels. The first NI device leads.

    Args:
        transports: By device, what replaces its real connection. See `Setup.transport`.
    """
    _check_wiring(rig)
    classes = {name: driver_class(rig, name) for name in rig.devices}
    used = [name for name in rig.devices if channels_of(rig, name)]
    leader = next((name for name in used if rig.devices[name].driver == "nidaqmx"), None)
    setups = (Setup(rig, name, clock, transports.get(name), name == leader) for name in used)
    drivers = [classes[setup.name](setup) for setup in setups]
    for driver in drivers:
        for channel in driver.channels:
            _check_channel(driver.setup, channel.name, channel.unit)
    return drivers


def _check_wiring(rig: Rig) -> None:
    users = {f"channels.{key}": channel.device for key, channel in rig.channels.items()}
    for place, name in {**users, "relay": rig.relay.device if rig.relay else None}.items():
        if name is not None and name not in rig.devices:
            cure = suggest(name, rig.devices) if rig.devices else f"add [devices.{name}]"
            cause = f'there is no device "{name}"'
            raise InputError(cause, file=rig.file, place=f"{place}.device", cure=cure)
    if rig.relay and rig.devices[rig.relay.device].driver != "nidaqmx":
        cause, cure = "this device has no digital output", "name a nidaqmx device"
        raise InputError(cause, file=rig.file, place="relay.device", cure=cure)
    ports: dict[str, str] = {}
    for name, device in rig.devices.items():
        if device.port and (first := ports.setdefault(device.port.casefold(), name)) != name:
            cause = f'"{first}" is on this port too'
            cure = "use another port; instruments on one Modbus are one device, see modbus.station"
            raise InputError(cause, file=rig.file, place=f"devices.{name}.port", cure=cure)


def _check_channel(setup: Setup, key: str, raw_unit: str | None) -> None:
    """Refuse keys that would be ignored, and a raw value that cannot become the channel's."""
    channel, driver = setup.channels[key], setup.device.driver
    if driver in DRIVER_KEYS:
        for name in (*SENSOR_TABLES, "terminals", "options"):
            takers = {"modbus": "modbus", "options": None}.get(name, "nidaqmx")
            if getattr(channel, name) and driver != takers:
                raise setup.bad_key(name, f"the {driver} driver has no such key", "remove it", key)
    if channel.raw_unit and channel.raw_unit != raw_unit:
        raise setup.bad_key("raw_unit", f"this input always reads {raw_unit}", "remove it", key)
    input_range(setup, key, raw_unit)
    if channel.calibration is None and channel.unit and raw_unit:
        try:
            conversion_between(raw_unit, channel.unit)
        except InputError:
            cause = f"the device reads {raw_unit}, but the channel is in {channel.unit}"
            cure = "add a calibration, such as calibration = { gain = 200 }"
            raise setup.bad_key("", cause, cure, key) from None
