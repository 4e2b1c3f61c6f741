"""The pinion's speed and angle from a sensor of either, without its noise, counts and dither."""

import math
from typing import Literal

import numpy as np

from rigbench.analysis.drive.angle_unwrapping import MAX_SPEED, AngleUnwrapper
from rigbench.analysis.drive.frames import LONGEST_BRIDGE_S, BlankRemover, Frame, Frames
from rigbench.analysis.drive.speed_estimate import SpeedEstimator
from rigbench.core.arrays import Floats, frozen
from rigbench.core.jit import kernel
from rigbench.core.state import SavedState, Stateful

_NO_ROWS = np.empty((4, 0))


class SpeedAndAngle(Stateful):
    """Turns a speed or an angle sensor's readings into the pinion's motion, some seconds late.

    The motion is rows of time (s), speed (rad/s), the bound on the speed's error (rad/s), and angle
    (rad). A column with NaN in all but its time marks each break.

    Args:
        measured: What the sensor reads.
        ratio: The pinion's speed over that of the sensor's shaft.
        rate: The sample rate of the faster of this sensor and the load's, in Hz.
    """

    STATE = (
        "blanks", "unwrapper", "frames", "speed", "end", "angle", "lead", "mended", "running",
        "too_fast",
    )  # fmt: skip
    VERSION = 2

    def __init__(self, measured: Literal["speed", "angle"], ratio: float, rate: float) -> None:
        self.measured, self.ratio = measured, ratio
        self.blanks = BlankRemover()
        self.frames = Frames(2, rate)
        self.unwrapper = AngleUnwrapper(ratio)
        self.speed = SpeedEstimator(measured == "angle", self.frames.margin)
        self.end = [math.nan, 0.0, 0.0]  # the last row's time and speed, and the step before it
        self.angle = self.lead = 0.0  # `lead` is how far the sensor is ahead of `angle`
        self.mended = 0.0  # what the resets of a counter have taken from its readings
        self.running = False
        self.too_fast = 0

    def migrate(self, saved: SavedState) -> None:
        """Format 1 had no unwrapper, which carries on from the last reading."""
        if self.measured == "angle" and "unwrapper" not in saved.parts:
            self.unwrapper.reading = [math.nan, saved.parts["last"][1], 0.0, self.angle, math.inf]

    def feed(self, time: Floats, values: Floats) -> Floats:
        """Take the next readings.

        Args:
            time: In s.
            values: In rad/s or rad, at the sensor's shaft. NaN where one is missing.

        Returns:
            The rows of motion that are ready.
        """
        if self.measured == "speed":
            values = values * self.ratio
            too_fast = np.abs(values) > MAX_SPEED
            self.too_fast += int(too_fast.sum())
            values = np.where(too_fast, np.nan, values)
        rows = [_NO_ROWS]
        for stretch in self.blanks.feed(time, values):
            if stretch.fresh:
                rows.append(self._finish(stretch.time[0]))
            samples = np.array([stretch.time, stretch.values])
            if self.measured == "angle":
                samples[1] = self.unwrapper.feed(stretch.time, stretch.values)
            rows += map(self._rows, self.frames.feed(samples))
        # The load need not wait for the end of a blank that is too long already.
        if self.blanks.broken_off(overdue := time[-1] - LONGEST_BRIDGE_S):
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
            if not (self.measured == "speed" and resumes - time <= 1 and resumes >= time + step):
                rows.append(_break_at(np.nextafter(time + step, math.inf)))
        self.running = False
        return np.hstack(rows)

    def _rows(self, frame: Frame) -> Floats:
        (time, values), core = frame
        distinct = np.append(np.diff(time) > 0, True)  # a solver repeats the time at an event
        if distinct.sum() < 2:
            return _NO_ROWS
        estimate = self.speed.feed(time[distinct], values[distinct], *time[core][[0, -1]])
        if not distinct.all():
            estimate = estimate[:, np.cumsum(distinct) - distinct]
        speed, error, moved, sensed, slack = estimate
        before = max(core.start - 1, 0)
        if not self.running:
            self._resume(time[0], speed[0], values[0])
        moved, sensed = (np.diff(row[core], prepend=row[before]) for row in (moved, sensed))
        angle, state = np.empty(len(moved)), np.array([self.angle, self.lead])
        _track_angle(frozen(moved), frozen(sensed), slack[0], state, angle)
        rows = np.array([time[core], speed[core], error[core], angle])
        if not self.running:  # as at the end, the first speed holds for one step before it
            step = min(time[1] - time[0], np.nan_to_num(time[0] - self._free_from(), nan=math.inf))
            if step > 0:
                first = [[time[0] - step], [speed[0]], [error[0]], [angle[0] - speed[0] * step]]
                rows = np.hstack([first, rows])
        last = core.stop - 1
        before_last = max(int(np.searchsorted(time, time[last])) - 1, 0)
        self.end = [float(time[last]), float(speed[last]), float(time[last] - time[before_last])]
        self.mended = float(state.sum() - values[last])
        self.angle, self.lead, self.running = float(state[0]), float(state[1]), True
        return rows

    def _free_from(self) -> float:
        """The time, in s, just after the last stretch's final extra step."""
        return self.end[0] + 1.01 * self.end[2]

    def _resume(self, time: float, speed: float, value: float) -> None:
        """After a break, a measured angle is known again, and else the mean speed estimates it."""
        self.lead = 0.0
        if self.measured == "angle":
            self.angle = float(value) + self.mended
        elif 0 < time - self.end[0] <= LONGEST_BRIDGE_S:
            self.angle += (time - self.end[0]) * (speed + self.end[1]) / 2


def _break_at(time: float) -> Floats:
    return np.array([[time], [np.nan], [np.nan], [np.nan]])


@kernel
def _track_angle(moved: Floats, sensed: Floats, slack: float, state: Floats, angle: Floats) -> None:
    """Turn as the smoothed speed says, but stay within `slack` of the sensor's own angle."""
    turned, lead = state[0], state[1]
    for i in range(len(moved)):
        most = max(slack, abs(lead))  # a smaller play in a new frame moves nothing
        behind = min(max(lead + sensed[i] - moved[i], -most), most)
        turned += sensed[i] + lead - behind
        angle[i], lead = turned, behind
    state[0], state[1] = turned, lead
