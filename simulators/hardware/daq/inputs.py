"""The simulated device's inputs, and its error type."""

import math
from dataclasses import dataclass, field

from rigbench.core.rig.channels import RigChannel
from rigbench.simulators.hardware.daq.products import NiProduct
from rigbench.simulators.hardware.probes import Probe
from rigbench.simulators.hardware.signals import Curve


class DaqmxError(Exception):
    """An NI-DAQmx error, with its code."""

    def __init__(self, code: int, message: str = "") -> None:
        super().__init__(message)
        self.code = code


@dataclass(frozen=True)
class WiredSensor:
    """A sensor on an input.

    Attributes:
        model: The product that has the input.
        channel: The sensor's table in the rig file.
        probe: Gives its raw values.
    """

    model: NiProduct
    channel: RigChannel
    probe: Probe


@dataclass
class TaskInput:
    """A channel of a task.

    Attributes:
        read: Gives its samples, in the unit that the driver asked for.
        low, high: Its range, in that unit.
        flags: What the device knows of it, such as "open" and "ac-coupled".
        kind: The kind of measurement, such as "voltage" or "encoder".
    """

    read: Curve
    low: float = -math.inf
    high: float = math.inf
    flags: set[str] = field(default_factory=set)
    kind: str = ""

    def restart(self) -> None:
        """Note that its task has started, so that a counter begins at its initial value."""
        self.flags.add("restarted")
