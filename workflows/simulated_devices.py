"""Putting simulated devices under a rig's drivers."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import numpy as np

from rigbench.acquisition.drivers.base import Driver
from rigbench.acquisition.drivers.registry import driver_class
from rigbench.core.block import Block, Item
from rigbench.core.errors import InputError
from rigbench.core.log import Log
from rigbench.core.rig.devices import DRIVER_KEYS
from rigbench.core.rig.model import Rig
from rigbench.core.rig.simulation import Fault
from rigbench.simulators.hardware.rig import SimulatedRig

_TICK = 0.04


def simulated(
    stack: ExitStack, rig: Rig, drivers: Sequence[Driver], faults: Sequence[Fault]
) -> tuple[list[Driver], Mapping[str, Any]]:
    """Rebuild a rig's drivers on simulated devices.

    Args:
        stack: Will close the devices.
        drivers: The real ones, not yet open.
        faults: All that are to be simulated.

    Returns:
        The new drivers, and the transport of each simulated device by its name.
    """
    channels = [channel for driver in drivers for channel in driver.channels]
    world = SimulatedRig(rig, channels, drivers[0].setup.clock, _model(rig), faults)
    transports = world.connect(stack)

    def moved(driver: Driver) -> Driver:
        setup = driver.setup
        if setup.name in transports:
            return driver_class(rig, setup.name)(replace(setup, transport=transports[setup.name]))
        return driver if setup.device.driver in DRIVER_KEYS else StandInDriver(driver, world)

    return [moved(driver) for driver in drivers], transports


def _model(rig: Rig) -> Log | None:
    """The dynamic model's signals, with `simulation.truth` applied. None without a model."""
    from rigbench.simulators import dynamics

    try:
        true = rig.changed(_dotted(rig.simulation.truth)) if rig.simulation.truth else rig
    except InputError as error:
        error.place = f"simulation.truth: {error.place}"
        raise
    return dynamics.endless(true) if dynamics.has_model(true) else None


def _dotted(table: Mapping[str, Any]) -> dict[str, Any]:
    """Keys as `--set` has them. TOML makes tables of dotted keys that are not in quotes."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        inner = _dotted(value) if isinstance(value, Mapping) else {"": value}
        flat |= {f"{key}.{rest}".rstrip("."): item for rest, item in inner.items()}
    return flat


class StandInDriver(Driver):
    """Takes the place of another package's driver, whose device we cannot simulate."""

    def __init__(self, driver: Driver, world: SimulatedRig) -> None:
        self._rate = driver.channels[0].rate_hz or 10.0
        super().__init__(driver.setup, {c.name: c.unit for c in driver.channels}, self._rate)
        self._world = world
        self._origin: float | None = None
        self._given = 0
        self.identity = "simulated stand-in"

    def open(self) -> None:
        if self._world.faults[self.setup.name].active("unplugged"):
            raise self.setup.failure("", "the device does not answer", "check its cable")

    def read(self) -> Sequence[Item]:
        clock = self.setup.clock
        if self._origin is None:
            self._origin, self._given = clock.now(), 0
        clock.sleep(_TICK)
        self.open()
        first, self._given = self._given, int((clock.now() - self._origin) * self._rate) + 1
        if first == self._given:
            return []
        times = self._origin + np.arange(first, self._given) / self._rate
        times += clock.elapsed() - clock.now()
        values = {c.name: self._world.probes[c.name].read(times) for c in self.channels}
        return [Block(values, self._rate, self._origin, first, clock=self.setup.name)]

    def close(self) -> None:
        self._origin = None
