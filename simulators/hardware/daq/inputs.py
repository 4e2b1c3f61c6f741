"""What every input of the simulated device is."""

import math
from dataclasses import dataclass, field

from rigbench.core.rig.channels import RigChannel
from rigbench.simulators.hardware.daq.models import NiProduct
from rigbench.simulators.hardware.probes import Probe
from rigbench.simulators.hardware.signals import Curve


class Refusal(Exception):
    """An NI-DAQmx error, with its code."""

    def __init__(self, code: int, message: str = "") -> None:
        super().__init__(message)
        self.code = code


@dataclass(frozen=True)
class Wired:
    """A sensor on an input of a `model`."""

    model: NiProduct
    channel: RigChannel
    probe: Probe


@dataclass
class Input:
    """A channel of a task: its samples in the unit that was asked for, and their range.

    `flags` holds what the device knows of it, such as "open" and "ac-coupled".
    """

    read: Curve
    low: float = -math.inf
    high: float = math.inf
    flags: set[str] = field(default_factory=set)
    kind: str = ""

    def restart(self) -> None:
        """Its task starts."""
        self.flags.add("restarted")
