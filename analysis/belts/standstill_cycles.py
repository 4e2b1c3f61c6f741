"""The load cycles on a belt that stands, which its passes round the pulleys do not count."""

import numpy as np

from rigbench.analysis.drive.torque_and_angle import DriveSamples
from rigbench.analysis.gears.root_cycles import HIGH, LOW, MeshCycles, RootCycles
from rigbench.core.arrays import Floats
from rigbench.core.rig.belt import Belt
from rigbench.core.state import Stateful

_STANDING = 0.2
"""Under this speed, in rad/s, the same teeth of the belt stay on a pulley for many seconds."""
_SLIGHT = 0.1
"""A cycle counts if its range is over this share of its peak, and of the torque that slackens
the belt."""


class CyclesAtRest(Stateful):
    """Counts the torque by rainflow wherever the belt stands."""

    STATE = ("counter", "rows")

    def __init__(self, belt: Belt) -> None:
        self.slack_torque = belt.slack_torque
        self.counter = MeshCycles(1)
        self.rows = np.empty((0, 4))

    def feed(self, drive: DriveSamples) -> None:
        """Count the next stretch of torque and speed."""
        standing = np.abs(drive.speed) < _STANDING
        load = np.where(standing, drive.torque, 0.0) / self.slack_torque
        load[: not self.counter.started] = 0
        self._keep(self.counter.feed(np.full(len(load), 0.5), load, standing, drive.joined))

    def _keep(self, cycles: Floats) -> None:
        high, low = cycles[:, HIGH], cycles[:, LOW]
        high = high[high - low > _SLIGHT * np.maximum(high, 1)]
        rows = np.column_stack([0 * high, high, 0 * high, np.ones(len(high))])
        self.rows = RootCycles(np.vstack([self.rows, rows])).pooled().rows

    def result(self) -> tuple[Floats, Floats]:
        """The peak torques in N m, and the number of cycles up to each."""
        ended = self.copy()
        ended._keep(ended.counter.unload())
        return ended.rows[:, 1] * self.slack_torque, ended.rows[:, 3]
