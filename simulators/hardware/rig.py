"""A whole simulated rig: its machine, its sensors, and a device for each of our drivers."""

from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

from rigbench.core.channel import Channel
from rigbench.core.clock import Clock
from rigbench.core.log import Log
from rigbench.core.rig.model import Rig
from rigbench.core.rig.simulation import Fault
from rigbench.simulators.hardware.faults import DeviceFaults, check_faults
from rigbench.simulators.hardware.instruments import INSTRUMENTS
from rigbench.simulators.hardware.machine import ModelPlayback, SimulatedMachine
from rigbench.simulators.hardware.modbus_gateway import ModbusGateway
from rigbench.simulators.hardware.mounted_gearbox import gearbox_curves
from rigbench.simulators.hardware.probes import Probe
from rigbench.simulators.hardware.protocol_sim import plugged_in
from rigbench.simulators.hardware.signals import TrueSignals


class SimulatedRig:
    """The machine, the sensors and the faults behind the simulated devices.

    Args:
        channels: The drivers' channels, with their raw units.
        model: The machine's signals, if the rig has a model.
        faults: To inject.
    """

    def __init__(
        self,
        rig: Rig,
        channels: Sequence[Channel],
        clock: Clock,
        model: Log | None,
        faults: Sequence[Fault],
    ) -> None:
        check_faults(rig, faults)
        self._rig = rig
        self.machine = SimulatedMachine(clock, has_relay=rig.relay is not None)
        self.faults = {name: DeviceFaults(faults, name, clock) for name in rig.devices}
        signals = TrueSignals(rig, self.machine, ModelPlayback(model) if model else None)
        gearbox = gearbox_curves(rig, channels, signals, clock)
        self.probes = {
            c.name: Probe(rig, c.name, c.unit, signals, self.faults[c.clock], gearbox.get(c.name))
            for c in channels
        }

    def connect(self, stack: ExitStack) -> dict[str, Any]:
        """Start the devices until `stack` closes, and return each one's transport."""
        rig, transports = self._rig, {}
        for name, device in rig.devices.items():
            if device.driver == "nidaqmx":
                from rigbench.simulators.hardware.daq import Daq
                from rigbench.simulators.hardware.server import serve

                daq = Daq(rig, name, self.faults[name], self.probes, self.machine)
                transports[name] = stack.enter_context(serve(daq))
            elif device.driver in INSTRUMENTS:
                kind = ModbusGateway if device.host else INSTRUMENTS[device.driver]
                instrument = kind(rig, name, self.faults[name], self.probes)
                transports[name] = stack.enter_context(plugged_in(instrument))
        return transports
