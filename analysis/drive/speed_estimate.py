"""Estimating the speed, and the bound on its error, in one frame of a sensor's readings.

The smoothing is that of `sensor_noise`. The rules for rest, jitter and steps are our own.
"""

import math

import numpy as np

from rigbench.analysis.drive.angle_unwrapping import without_resets
from rigbench.analysis.drive.held_readings import between_updates, dropouts, update_interval
from rigbench.analysis.drive.sensor_noise import (
    SIGMAS,
    SensorNoise,
    counted_angle,
    integral,
    noise_of_angle,
    noise_of_speed,
    smoothed,
)
from rigbench.core.arrays import Bools, Floats
from rigbench.core.state import Stateful

_PRECISION = 0.002
_JITTER = 0.005
"""Turning to and fro by less than this, in rad, is standing."""
_MAX_NOISE_SLACK = 0.02  # rad, for the noise of a speed
_LEAST_STEP, _AT_A_STEP = 0.03, 0.6  # shares of the speed: the least step, and the error there
_ENOUGH = 100  # samples, to show the counts of an encoder


class SpeedEstimator(Stateful):
    """Estimates the speed frame by frame, and keeps what earlier frames showed of the sensor.

    Args:
        from_angle: Whether the readings are angles in rad, and not speeds in rad/s.
        reach: The most that is smoothed over on each side of a sample, in s.

    Attributes:
        noise: The fields of the latest `SensorNoise` of a speed.
        interval: The time between the updates of a speed that is held, in s, or zero.
        least_error: Of a measured angle while it turns, in rad.
        dropped: The time for which a speed dropped out, in s.
    """

    STATE = ("noise", "interval", "least_error", "dropped")

    def __init__(self, from_angle: bool, reach: float) -> None:
        self.from_angle, self.reach = from_angle, reach
        self.noise = list(SensorNoise())
        self.interval, self.least_error, self.dropped = 0.0, math.inf, 0.0

    def feed(self, time: Floats, values: Floats, new_from: float, new_to: float) -> Floats:
        """Estimate the speed in one frame.

        Args:
            time: In s, strictly rising.
            values: The pinion's angles in rad, or its speeds in rad/s.
            new_from: The time at which the frame's core starts, in s.
            new_to: The time at which it ends. Samples outside it belong to other frames.

        Returns:
            Five rows: the speed and the bound on its error, in rad/s; then its integral, the
            sensor's own angle, and how far that may be off, in rad.
        """
        sensed = without_resets(values) if self.from_angle else counted_angle(time, values)
        if sensed is not None:
            noise, raw, rounding = noise_of_angle(time, sensed), np.gradient(sensed, time), 0.0
            if len(time) >= _ENOUGH and np.ptp(sensed) > math.tau:
                self.least_error = min(self.least_error, noise.tolerance)
        else:
            raw, noise = self._repaired(time, values, (time >= new_from) & (time <= new_to))
            sensed, rounding = integral(time, raw), 0.0 if noise.tolerance else _rounding(values)
        speed, error = smoothed(time, raw, sensed, noise, _PRECISION, self.reach)
        speed[np.abs(speed) <= error] = 0.0
        spacing = (time[-1] - time[0]) / (len(time) - 1)
        random_walk = SIGMAS * noise.deviation * math.sqrt(self.reach * spacing)
        slack = noise.tolerance + min(random_walk, _MAX_NOISE_SLACK)
        if (jitter := _jitter(time, speed)).any():
            error[jitter] += np.abs(speed[jitter]).max()
            speed[jitter], slack = 0.0, max(slack, _JITTER)
        error[1:-1] += np.abs(np.diff(speed, 2)) / 2  # between the samples, at a sudden change
        if self.from_angle:  # at a step, the slope of an angle is neither speed
            sudden = _sudden_changes(speed, noise.tolerance / spacing)
            error[sudden] = np.maximum(error, _AT_A_STEP * np.abs(speed))[sudden]
        error += rounding * (np.abs(speed) > rounding)
        return np.array([speed, error, integral(time, speed), sensed, np.full(len(time), slack)])

    def _repaired(self, time: Floats, speed: Floats, new: Bools) -> tuple[Floats, SensorNoise]:
        """A measured speed with lines across its dropouts and between its updates."""
        noise = noise_of_speed(time, speed, SensorNoise(*self.noise))
        self.noise = list(noise)
        if (lost := dropouts(time, speed, noise.step if noise.tolerance else 0.0)).any():
            self.dropped += float(np.gradient(time)[lost & new].sum())
            speed = np.interp(time, time[~lost], speed[~lost])
        self.interval = update_interval(time, speed, self.interval)
        if self.interval and not noise.tolerance:  # its steps were no noise
            return between_updates(time, speed, self.interval), SensorNoise()
        return between_updates(time, speed, self.interval) if self.interval else speed, noise


def _sudden_changes(speed: Floats, one_count: float) -> Bools:
    """The samples around each step of a speed, in which its encoder gives some fifty counts.

    `one_count` is the encoder's error over a time step. A step makes most of the change that there
    is in four times that reach, and a ramp a quarter of it.
    """
    reach = 2 + min(int(100 * one_count / (np.abs(speed).max() or 1.0)), len(speed) // 8)
    padded, count = np.pad(speed, 4 * reach, "edge"), len(speed)
    near = np.abs(padded[5 * reach :][:count] - padded[3 * reach :][:count])
    far = np.abs(padded[8 * reach :] - padded[:count])
    sudden: Bools = (near > 0.6 * far) & (near > _LEAST_STEP * np.abs(speed))
    return sudden


def _rounding(speed: Floats) -> float:
    """Half the step of a speed that runs through many levels by that step, or else zero."""
    jumps = np.abs(np.diff(speed))
    step = float(jumps[jumps > 0].min(initial=math.inf))
    rounded = (np.abs(jumps - step) < 0.05 * step).sum() >= 8 and np.ptp(speed) >= 8 * step
    return step / 2 if rounded else 0.0


def _jitter(time: Floats, speed: Floats) -> Bools:
    """The samples of each swing between two changes of direction that hardly turns at all."""
    moving = np.flatnonzero(speed)
    turns = np.flatnonzero(np.diff(speed[moving] > 0)) + 1
    jitter = np.zeros(len(speed), np.bool_)
    if len(turns) >= 4:
        starts = np.append(0, turns)
        travel = np.add.reduceat((speed * np.gradient(time))[moving], starts)
        jitter[moving] = np.repeat(np.abs(travel) < _JITTER, np.diff(starts, append=len(moving)))
    return jitter
