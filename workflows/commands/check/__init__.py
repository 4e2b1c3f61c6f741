"""`check`: validate a rig file, reach each of its devices, and take a few readings."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import replace
from datetime import date

import numpy as np

from rigbench.acquisition.alerts import Alerter, send_trial
from rigbench.acquisition.drivers.base import Driver
from rigbench.acquisition.drivers.bench import Bench
from rigbench.acquisition.drivers.instruments.port import serial_ports
from rigbench.acquisition.drivers.ni.relay import NiRelay
from rigbench.acquisition.drivers.ni.session import installed_devices
from rigbench.acquisition.recorder.channels import Channels
from rigbench.acquisition.recorder.limits import waits_for_index
from rigbench.acquisition.runs.state import State
from rigbench.core.arrays import Floats
from rigbench.core.block import Block, Event, Gap, Item
from rigbench.core.channel import Channel
from rigbench.core.errors import HardwareError, InputError
from rigbench.core.log import Progress, no_progress
from rigbench.core.rig.calibration_dates import calibration_warnings
from rigbench.core.rig.loading import RigSource, load_rig
from rigbench.core.rig.model import Rig
from rigbench.workflows.commands.check.result import (
    ChannelCheck,
    CheckResult,
    DeviceCheck,
    Rehearsal,
)
from rigbench.workflows.commands.check.rig_warnings import setting_warnings, start_obstacles
from rigbench.workflows.commands.record import prepare
from rigbench.workflows.devices import assemble

_READING_S = 1.5
_FIRST_DATA_S = 5.0
_REHEARSAL_S = 0.5
"""The least time for which a simulated relay is held open."""


def check(
    rig: RigSource, *, simulate: bool = False, alert: bool = False, progress: Progress = no_progress
) -> CheckResult:
    """Validate a rig file, and rehearse the start of a recording with the relay held open.

    A fault in the file raises `InputError`; a device that fails is part of the result. A real relay
    is never energised. A simulated one then is, so that there is something to read.

    Args:
        rig: A rig, or its file.
        simulate: Whether to use simulated hardware.
        alert: Whether to send a trial alert to each address of `[alerts]`, and a heartbeat.
    """
    described = load_rig(rig)
    _check_model(described)
    warnings = calibration_warnings(described, date.today())
    deliveries = send_trial(described) if alert else []
    try:
        Alerter(described, "", simulate).close()
    except InputError as error:  # the rig file may be checked on another computer than the rig's
        warnings.append(f"a recording would not start here: {error}")
    progress("Reaching the devices", None)
    result = _check_devices(described, simulate, progress)
    return replace(result, warnings=[*result.warnings, *warnings], alerts=deliveries)


def _check_devices(described: Rig, simulate: bool, progress: Progress) -> CheckResult:
    ports, cards = (None, None) if simulate else (serial_ports(), installed_devices())
    with ExitStack() as stack:
        clock, drivers, relay = assemble(stack, described, simulate)
        if not drivers:
            idle = [f'no channel uses the device "{name}"' for name in described.devices]
            return CheckResult(described, simulate, ports=ports, ni_devices=cards, warnings=idle)
        channels, test, _ = prepare(described, Bench(drivers, clock, None), State(1, 0, 0, 0))
        relay_error = _open(relay) if relay else None
        errors = {driver.setup.name: _open(driver) for driver in drivers}
        opened = [driver for driver in drivers if not errors[driver.setup.name]]
        bench = Bench(opened, clock, None if relay_error else relay)
        stack.callback(bench.stop)
        progress("Reading", None)
        at_rest, items, rehearsed_s, failure = _listen(bench, simulate)
        obstacles = start_obstacles(described, drivers, clock, at_rest) if described.relay else []
        relay_error = relay_error or failure
    raw = {channel.name: channel for driver in drivers for channel in driver.channels}
    readings = list(_readings(items, channels, raw))
    warnings = [*_device_warnings(items), *setting_warnings(channels, test), *obstacles]
    for reading in readings:
        if reading.name not in raw or reading.samples or errors[reading.device]:
            continue
        if waits_for_index(described, reading.name):
            warnings.append(f"{reading.name} has no value until its encoder has passed its index")
        else:
            errors[reading.device] = _no_value_error(described, reading.name)
    devices = [
        DeviceCheck(d.setup.name, d.setup.device.driver, d.identity, errors[d.setup.name])
        for d in drivers
    ]
    switch = rehearsal = None
    if wired := described.relay:
        switch = DeviceCheck(wired.device, "nidaqmx", wired.line, relay_error)
        ok = not (relay_error or any(errors.values()) or obstacles)
        rehearsal = Rehearsal(ok, wired.watchdog, rehearsed_s, simulate and not relay_error)
    else:
        warnings.append("the rig has no relay, so a limit ends the recording but not the machine")
    return CheckResult(
        described, simulate, devices, switch, readings, ports, cards, warnings, rehearsal
    )


def _device_warnings(items: list[Item]) -> list[str]:
    """The devices' events, and their losses of data."""
    events = [item.message for item in items if isinstance(item, Event)]
    gaps = {item.clock: item.reason for item in items if isinstance(item, Gap) and item.lost}
    return [*events, *(f"{name} lost data: {reason}" for name, reason in gaps.items())]


def _no_value_error(rig: Rig, key: str) -> str:
    cause, cure = "it gave no valid value", "check its sensor and its range"
    return str(HardwareError(cause, file=rig.file, place=f"channels.{key}", cure=cure))


def _check_model(rig: Rig) -> None:
    from rigbench.simulators.dynamics import chain, models

    if models.has_model(rig) and not chain.input_units(rig):
        models.machine(rig)


def _open(part: Driver | NiRelay) -> str | None:
    """Open a device or the relay. If that fails, close it and return the error."""
    if error := _error_of(part.open):
        part.close()
    return error


def _listen(bench: Bench, simulate: bool) -> tuple[list[Item], list[Item], float, str | None]:
    """What came at rest and for the readings, how long the relay was held open, and its error."""
    items: list[Item] = []
    relay = bench.relay if simulate else None
    failure = _read(bench, items, _REHEARSAL_S if relay else _READING_S)
    at_rest, rehearsed_s = list(items), bench.clock.now()
    if relay and not failure:
        failure = _error_of(relay.energise) or _read(bench, items, _REHEARSAL_S)
        items = _without_blocks(items)  # the rig was at rest
        failure = _read(bench, items, _READING_S) or failure
    return at_rest, items + _without_blocks(bench.stop()), rehearsed_s, failure


def _without_blocks(items: list[Item]) -> list[Item]:
    return [item for item in items if not isinstance(item, Block)]


def _read(bench: Bench, items: list[Item], seconds: float) -> str | None:
    """Add this much data to `items`, and more if a device is not heard. Returns a relay's error."""
    unheard, begin, failure = set(bench.devices), bench.clock.now(), None
    while bench.clock.now() - begin < (_FIRST_DATA_S if unheard else seconds):
        items += (new := bench.read())
        unheard -= {item.clock for item in new if isinstance(item, Block)}
        if bench.relay:
            failure = failure or _error_of(bench.relay.feed)
        if bench.ended:
            break
    return failure


def _error_of(step: Callable[[], None]) -> str | None:
    """Run `step`, and return the text of its `HardwareError`, if any."""
    try:
        step()
    except HardwareError as error:
        return str(error)
    return None


def _readings(
    items: list[Item], channels: Channels, raw: Mapping[str, Channel]
) -> Iterator[ChannelCheck]:
    blocks = [item for item in items if isinstance(item, Block)]
    calibrated = [channels.complete(channels.calibrate(block)) for block in blocks]
    for key in channels.rig.channels:
        channel, source = channels.by_key[key], raw.get(key)
        values, raw_values = _valid(calibrated, key), _valid(blocks, key)
        yield ChannelCheck(
            name=key,
            device=channel.clock,
            unit=channel.unit,
            rate_hz=(source or channel).rate_hz,
            samples=len(values),
            mean=float(values.mean()) if len(values) else None,
            min=float(values.min()) if len(values) else None,
            max=float(values.max()) if len(values) else None,
            raw_mean=float(raw_values.mean()) if len(raw_values) else None,
            raw_unit=source.unit if source else None,
        )


def _valid(blocks: list[Block], key: str) -> Floats:
    parts = [block.values[key] for block in blocks if key in block.values]
    values: Floats = np.concatenate([np.empty(0), *parts])
    return np.extract(np.isfinite(values), values)
