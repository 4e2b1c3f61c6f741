"""The pinion's speed and angle from a sensor of either, without its noise, counts and dither."""

import math
from typing import Any, Literal

import numpy as np

from rigbench.analysis.gears.frames import LONGEST_BRIDGE_S, Blanks, Frame, Frames
from rigbench.analysis.gears.smoothing import (
    SIGMAS,
    Noise,
    counted_angle,
    integral,
    noise_of_angle,
    noise_of_speed,
    smoothed,
)
from rigbench.analysis.gears.unwrapping import MAX_SPEED, Unwrapper, without_resets
from rigbench.core.analyzer import Analyzer
from rigbench.core.arrays import Bools, Floats, frozen
from rigbench.core.jit import kernel

_PRECISION = 0.002
_JITTER = 0.005
"""Turning to and fro by less than this, in rad, is standing."""
_MOST_PLAY = 0.02  # rad, for the noise of a speed
_ENOUGH = 100  # samples, to show the counts of an encoder
_NO_ROWS = np.empty((4, 0))


class Motion(Analyzer):
    """Gives rows of time, speed, the most that the speed may be off, and angle, all in SI.

    The rows come some seconds late. A column of NaN marks each break.

    Args:
        measured: What the sensor reads, in rad/s or rad.
        ratio: The pinion's speed over that of the sensor's shaft.
        rate: Of the faster of this sensor and the load's, in Hz.
    """

    STATE = (
        "blanks",
        "unwrapper",
        "frames",
        "noise",
        "end",
        "angle",
        "lead",
        "running",
        "too_fast",
        "least_error",
    )

    def __init__(self, measured: Literal["speed", "angle"], ratio: float, rate: float) -> None:
        self.measured, self.ratio = measured, ratio
        self.blanks = Blanks()
        self.frames = Frames(2, rate)
        self.unwrapper = Unwrapper(ratio)
        self.end = [math.nan, 0.0, 0.0]  # the last row's time and speed, and the step before it
        self.angle = self.lead = 0.0  # `lead` is how far the sensor is ahead of `angle`
        self.noise = list(Noise())  # of the latest frame
        self.running = False
        self.too_fast = 0
        self.least_error = math.inf  # of a measured angle while it turns, in rad

    def migrate(self, saved: dict[str, Any]) -> None:
        if self.measured == "angle":
            self.unwrapper.reading = [math.nan, saved["last"][1], 0.0, self.angle]

    def feed(self, time: Floats, values: Floats) -> Floats:
        if self.measured == "speed":
            values = values * self.ratio
            wild = np.abs(values) > MAX_SPEED
            self.too_fast += int(wild.sum())
            values = np.where(wild, np.nan, values)
        rows = [_NO_ROWS]
        for stretch in self.blanks.feed(time, values):
            if stretch.fresh:
                rows.append(self._finish(stretch.time[0]))
            samples = np.array([stretch.time, stretch.values])
            if self.measured == "angle":
                samples[1] = self.unwrapper.feed(stretch.time, stretch.values)
            rows += map(self._rows, self.frames.feed(samples))
        # The load need not wait for the end of a blank that is too long already.
        overdue = time[-1] - max(2 * LONGEST_BRIDGE_S, 20 * self.frames.length / 1024)
        if self.blanks.missing and overdue > np.nan_to_num(self.blanks.last_time, nan=-math.inf):
            rows += [self._finish(), _break_at(max(overdue, self.end[0]))]
        return np.hstack(rows)

    def interrupt(self) -> Floats:
        """Note a gap or the log's end, and give the rows that were held back."""
        self.blanks.interrupt()
        return self._finish()

    def _finish(self, resumes: float = math.inf) -> Floats:
        """The last speed goes on for one more step, for the load of a faster clock.

        If a speed `resumes` within a second, there is no break, so that the load there counts.
        """
        rows = [_NO_ROWS, *map(self._rows, self.frames.finish())]
        if self.running:
            time, speed, step = self.end
            rows.append(np.array([[time + step], [speed], [0.0], [self.angle + speed * step]]))
            if not (self.measured == "speed" and step < resumes - time <= 1):
                rows.append(_break_at(np.nextafter(time + step, math.inf)))
        self.running = False
        return np.hstack(rows)

    def _rows(self, frame: Frame) -> Floats:
        (time, values), core = frame
        distinct = np.append(np.diff(time) > 0, True)  # a solver repeats the time at an event
        if distinct.sum() < 2:
            return _NO_ROWS
        found = self._estimate(time[distinct], values[distinct])
        if not distinct.all():
            found = found[:, np.cumsum(distinct) - distinct]
        speed, error, moved, sensed, play = found
        before = max(core.start - 1, 0)
        if not self.running:
            self._resume(time[0], speed[0], values[0])
        moved, sensed = (np.diff(row[core], prepend=row[before]) for row in (moved, sensed))
        angle, state = np.empty(len(moved)), np.array([self.angle, self.lead])
        _follow(frozen(moved), frozen(sensed), play[0], state, angle)
        rows = np.array([time[core], speed[core], error[core], angle])
        if not self.running:  # as at the end, the first speed holds for one step before it
            step = min(time[1] - time[0], np.nan_to_num(time[0] - self._free_from(), nan=math.inf))
            if step > 0:
                first = [[time[0] - step], [speed[0]], [error[0]], [angle[0] - speed[0] * step]]
                rows = np.hstack([first, rows])
        last = core.stop - 1
        self.end = [float(time[last]), float(speed[last]), float(time[last] - time[last - 1])]
        self.angle, self.lead, self.running = float(state[0]), float(state[1]), True
        return rows

    def _estimate(self, time: Floats, values: Floats) -> Floats:
        """Rows of speed, its error, its integral, the sensor's own angle, and the play in that."""
        reach = self.frames.margin
        sensed = without_resets(values) if self.measured == "angle" else counted_angle(time, values)
        if sensed is not None:
            noise, raw = noise_of_angle(time, sensed), np.gradient(sensed, time)
            if len(time) >= _ENOUGH and np.ptp(sensed) > math.tau:
                self.least_error = min(self.least_error, noise.tolerance)
        else:
            noise = noise_of_speed(time, values, Noise(*self.noise))
            self.noise, raw, sensed = list(noise), values, integral(time, values)
        speed, error = smoothed(time, raw, sensed, noise, _PRECISION, reach)
        speed[np.abs(speed) <= error] = 0.0
        spacing = (time[-1] - time[0]) / (len(time) - 1)
        play = noise.tolerance + min(
            SIGMAS * noise.deviation * math.sqrt(reach * spacing), _MOST_PLAY
        )
        if (jitter := _jitter(time, speed)).any():
            error[jitter] += np.abs(speed[jitter]).max()
            speed[jitter], play = 0.0, max(play, _JITTER)
        error[1:-1] += np.abs(np.diff(speed, 2)) / 2  # between the samples, at a sudden change
        return np.array([speed, error, integral(time, speed), sensed, np.full(len(time), play)])

    def _free_from(self) -> float:
        return self.end[0] + 1.01 * self.end[2]

    def _resume(self, time: float, speed: float, value: float) -> None:
        """After a break, a measured angle is known again, and else the mean speed estimates it."""
        self.lead = 0.0
        if self.measured == "angle":
            self.angle = float(value)
        elif 0 < time - self.end[0] <= LONGEST_BRIDGE_S:
            self.angle += (time - self.end[0]) * (speed + self.end[1]) / 2


def _break_at(time: float) -> Floats:
    return np.array([[time], [np.nan], [np.nan], [np.nan]])


def _jitter(time: Floats, speed: Floats) -> Bools:
    """The samples of each swing between two changes of direction that hardly turns at all."""
    moving = np.flatnonzero(speed)
    turns = np.flatnonzero(np.diff(speed[moving] > 0)) + 1
    found = np.zeros(len(speed), np.bool_)
    if len(turns) >= 4:
        starts = np.append(0, turns)
        travel = np.add.reduceat((speed * np.gradient(time))[moving], starts)
        found[moving] = np.repeat(np.abs(travel) < _JITTER, np.diff(starts, append=len(moving)))
    return found


@kernel
def _follow(moved: Floats, sensed: Floats, play: float, state: Floats, angle: Floats) -> None:
    """Turn as the smoothed speed says, but stay within `play` of the sensor's own angle."""
    turned, lead = state[0], state[1]
    for i in range(len(moved)):
        most = max(play, abs(lead))  # a smaller play in a new frame moves nothing
        behind = min(max(lead + sensed[i] - moved[i], -most), most)
        turned += sensed[i] + lead - behind
        angle[i], lead = turned, behind
    state[0], state[1] = turned, lead
