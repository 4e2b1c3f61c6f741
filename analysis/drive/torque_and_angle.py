"""The pinion's torque, speed and angle on one time base, from whatever was measured."""

import math
from dataclasses import dataclass

import numpy as np

from rigbench.analysis.drive.frames import Frame, Frames
from rigbench.analysis.drive.held_readings import update_interval
from rigbench.analysis.drive.sensor_noise import SIGMAS, white_noise
from rigbench.analysis.drive.torque_from_power import TorqueFromPower
from rigbench.core.arrays import Floats
from rigbench.core.state import SavedState, Stateful

_MAX_WAITING = 1 << 21


@dataclass(frozen=True)
class DriveSamples:
    """Two or more samples of the pinion, with none missing and no gap between them.

    Attributes:
        time: In s.
        torque: In N m.
        speed: In rad/s.
        angle: In rad.
        joined: Whether it continues the previous piece, whose last sample it repeats as its first.
    """

    time: Floats
    torque: Floats
    speed: Floats
    angle: Floats
    joined: bool = False

    @property
    def revolutions(self) -> Floats:
        """The revolutions of each sample: half of the step before it, and half of the next."""
        half = np.abs(np.diff(self.angle)) / (2 * math.tau)
        both: Floats = np.append(half, 0.0) + np.append(0.0, half)
        return both


class MotionInterpolator(Stateful):
    """Interpolates the rows of `SpeedAndAngle` to the times of the load, never across a break.

    Whichever is ahead waits for the other, up to two million samples.
    """

    STATE = ("load", "turning")
    VERSION = 2

    def __init__(self) -> None:
        self.load = np.empty((2, 0))
        self.turning = np.empty((4, 0))

    def migrate(self, saved: SavedState) -> None:
        """Format 1 kept no error of the speed, which is taken as zero."""
        if "motion" in saved.parts:
            self.turning = np.insert(saved.parts["motion"], 2, 0.0, axis=0)

    def feed(self, load: Floats, motion: Floats) -> Floats:
        """Take more of the load, of the motion, or of both.

        Args:
            load: Rows of time (s) and load (N m or W). NaN marks a break.
            motion: Rows from `SpeedAndAngle`.

        Returns:
            Rows of time, load, speed, its error, and angle, for the samples that both have reached.
        """
        self.load = np.hstack([self.load, load])
        if motion.size:  # rows that a clock has jumped back over are dropped
            earlier = self.turning[:, : np.searchsorted(self.turning[0], motion[0, 0], "right")]
            self.turning = np.hstack([earlier[:, -_MAX_WAITING:], motion])
        reached = self.turning[0, -1] if self.turning.size else -math.inf
        ready = int(np.append(self.load[0] >= reached, True).argmax())
        return self._take(max(ready, self.load.shape[1] - _MAX_WAITING))

    def finish(self) -> Floats:
        """The rows, as from `feed`, of the load that still waits when no more motion will come."""
        return self._take(self.load.shape[1])

    def _take(self, count: int) -> Floats:
        ready, self.load, times = self.load[:, :count], self.load[:, count:], self.turning[0]
        if not (count and len(times)):
            return np.vstack([ready, np.full((3, count), np.nan)])
        first, last = np.searchsorted(times, ready[0, [0, -1]])
        rows = self.turning[1:, first : first + count]
        if not np.array_equal(times[first : first + count], ready[0]):
            motion = self.turning[1:]
            rows = np.array([np.interp(ready[0], times, row, np.nan, np.nan) for row in motion])
        self.turning = self.turning[:, max(last - 1, 0) :]
        return np.vstack([ready, rows])


class DriveCutter(Stateful):
    """Turns interpolated rows into `DriveSamples` without a missing sample, some seconds late.

    Args:
        rate: The sample rate, in Hz, which sets the size of its frames.
        from_power: Whether the load is a power in W, and not a torque in N m.
        nominal_torque: The pinion's, in N m.
        nominal_speed: The pinion's, in rad/s, if it is known.

    Attributes:
        power: Finds the torque, if the load is a power.
        unusable: How many samples had a load, but neither speed nor angle.
        unusable_peak: The largest load among them, in its SI unit.
        held: The longest time, in s, for which the load's meter holds a reading.
    """

    STATE = ("frames", "power", "previous", "unusable", "unusable_peak", "noise_sums", "held")
    VERSION = 2

    def __init__(
        self, rate: float, from_power: bool, nominal_torque: float, nominal_speed: float | None
    ) -> None:
        self.frames = Frames(5, rate)
        reach = self.frames.margin
        self.power = TorqueFromPower(nominal_torque, nominal_speed, reach) if from_power else None
        self.previous = np.empty((4, 0))  # the last sample handed on, if the next continues it
        self.unusable, self.unusable_peak = 0, 0.0
        self.noise_sums, self.held = np.zeros(2), 0.0

    def migrate(self, saved: SavedState) -> None:
        """Version 1 kept no samples to continue from, so the next ones begin a new piece."""

    @property
    def noise(self) -> float:
        """The standard deviation of white noise on the torque, in N m, where the load is high."""
        return float(self.noise_sums[0] / (self.noise_sums[1] or 1.0))

    def feed(self, rows: Floats) -> list[DriveSamples]:
        """Take the next samples.

        Args:
            rows: From `MotionInterpolator`.

        Returns:
            The pieces that are ready.
        """
        loaded, usable = np.isfinite(rows[1]), np.isfinite(rows[1] + rows[4])
        lost = np.abs(rows[1, loaded & ~usable])
        self.unusable += len(lost)
        self.unusable_peak = max(self.unusable_peak, float(lost.max(initial=0)))
        pieces = []
        edges = np.flatnonzero(np.diff(usable, prepend=False, append=False)).reshape(-1, 2)
        for begin, end in edges:
            pieces += self.finish() if begin else []
            pieces += self._piece(self.frames.feed(rows[:, begin:end]))
        return pieces + (self.finish() if len(usable) and not usable[-1] else [])

    def finish(self) -> list[DriveSamples]:
        """What was held back, since the samples end or break off here."""
        pieces = self._piece(self.frames.finish())
        self.previous = self.previous[:, :0]
        return pieces

    def _piece(self, frames: list[Frame]) -> list[DriveSamples]:
        if not frames:
            return []
        joined = bool(self.previous.size)
        rows = np.hstack([self.previous, *map(self._samples, frames)])
        self.previous = rows[:, -1:].copy()
        time, torque, speed, angle = rows
        return [DriveSamples(time, torque, speed, angle, joined)] if len(time) > 1 else []

    def _samples(self, frame: Frame) -> Floats:
        time, load, speed, _, angle = frame.rows[:, frame.core]
        torque, error = self.power.feed(frame) if self.power else (load, 0.0)
        if len(time) > 1 and np.ptp(load) > 0.1 * np.abs(load).max():
            self.held = max(self.held, update_interval(time, load, 0.0))
        weight = float(np.abs(torque).max()) ** 4
        self.noise_sums += weight * max(white_noise(torque), error / SIGMAS), weight
        return np.array([time, torque, speed, angle])
