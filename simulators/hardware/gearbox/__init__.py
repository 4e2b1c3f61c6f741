"""A simulated gearbox's vibration and tacho. Orders follow the physics; levels are made up."""

from rigbench.simulators.hardware.gearbox.log import gearbox_log

__all__ = ["gearbox_log"]
