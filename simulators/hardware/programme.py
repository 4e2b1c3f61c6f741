"""A simulated rig controller that plays a plan's blocks, and begins again after the last."""

import math
from collections.abc import Sequence
from typing import Self

import numpy as np

from rigbench.core.arrays import Floats
from rigbench.core.rig.model import Rig
from rigbench.core.rig.plan import PlanBlock, read_plan


class Programme:
    """The measured shaft's load at any times, in s since the machine started."""

    def __init__(self, blocks: Sequence[PlanBlock]) -> None:
        self._ends = np.cumsum([block.hours * 3600 for block in blocks])
        self._settings = np.array(
            [(b.speed, b.torque_nm, b.amplitude_nm, b.frequency_hz) for b in blocks]
        ).T

    @classmethod
    def of(cls, rig: Rig) -> Self | None:
        """That of the `rig`'s plan, if the simulation is to play one."""
        wanted = rig.plan if rig.simulation.plan else None
        return cls(read_plan(rig.resolve(wanted.file)).blocks) if wanted else None

    def highest(self, role: str) -> float:
        """The largest "speed" in rad/s or "torque" in N m, as `role` says, without its sign."""
        speed, mean, amplitude, _ = np.abs(self._settings)
        return float(np.max(speed if role == "speed" else mean + amplitude))

    def _at(self, times: Floats) -> Floats:
        block = np.searchsorted(self._ends[:-1], times % self._ends[-1], side="right")
        return self._settings[:, block]

    def speed(self, times: Floats) -> Floats:
        """In rad/s."""
        return np.asarray(self._at(times)[0])

    def torque(self, times: Floats) -> Floats:
        """In N m."""
        _, mean, amplitude, frequency = self._at(times)
        return np.asarray(mean + amplitude * np.sin(math.tau * frequency * times))

    def power(self, times: Floats) -> Floats:
        """In W."""
        return self.torque(times) * self.speed(times)
