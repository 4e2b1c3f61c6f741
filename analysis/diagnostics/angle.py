"""The measured shaft's angle through one record, and how an encoder or a speed gives it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline

from rigbench.analysis.diagnostics.records import Record, Samples
from rigbench.analysis.drive.angle_unwrapping import without_resets
from rigbench.core.arrays import Floats

POINTS = 2049
_ENCODER_MARKS = 32


@dataclass(frozen=True)
class ShaftAngle:
    """When the shaft passed each of some equally spaced angles.

    Attributes:
        turns: The angles, ascending whichever way it turns.
        times: In s.
        ends: The angle at the record's start and at its end, in turns.
        source: What gave it, in words.
        pitch: The angle is known but for a multiple of this, in turns. Zero if it may drift.
        direction: -1 if the shaft is known to turn backwards, else 1.
        missing: How many tacho pulses were put in.
        extra: How many were taken out.
    """

    turns: Floats
    times: Floats
    ends: tuple[float, float]
    source: str
    pitch: float = 0.0
    direction: int = 1
    missing: int = 0
    extra: int = 0

    @property
    def span(self) -> float:
        """The turns that it covers."""
        return float(self.turns[-1] - self.turns[0])

    @property
    def speed(self) -> float:
        """The mean, in turns a second."""
        return self.span / float(self.times[-1] - self.times[0])

    @cached_property
    def speed_range(self) -> tuple[float, float]:
        """The lowest and the highest speed in 16 equal parts, in turns a second."""
        speeds = self.span / 16 / np.diff(self.times[:: (POINTS - 1) // 16])
        return float(speeds.min()), float(speeds.max())


def spline_angle(
    turns: Floats, times: Floats, ends: tuple[float, float], source: str, pitch: float
) -> ShaftAngle | None:
    """Time as a cubic spline of the angle (Fyfe and Munck 1997).

    None unless the shaft keeps turning, at over a quarter of its highest speed.
    """
    if len(turns) < 2 or np.any(np.diff(turns) <= 0):
        return None
    grid = np.linspace(turns[0], turns[-1], POINTS)
    angle = ShaftAngle(grid, CubicSpline(turns, times)(grid), ends, source, pitch)
    if np.any(np.diff(angle.times) <= 0):
        return None
    return angle if angle.speed_range[0] > angle.speed_range[1] / 4 else None


def from_marks(
    times: Floats, marks: int, first: float, record: Record, source: str, pitch: float
) -> ShaftAngle | None:
    """The angle from the `times` (s) of so many `marks` a turn, the `first` at that many turns.

    The times are averaged over one turn, which cancels any uneven spacing of the marks.
    """
    turns = first + np.arange(len(times)) / marks
    reach = min(marks, len(times) - 1)
    before = (record.start - times[0]) / (times[reach] - times[0])
    after = (record.end - times[-1]) / (times[-1] - times[-1 - reach])
    ends = (turns[0] + before * reach / marks, turns[-1] + after * reach / marks)
    if len(times) >= 3 * marks:
        sums = np.cumsum(np.append(0.0, times - times[0]))
        times = times[0] + (sums[marks:] - sums[:-marks]) / marks
        turns = turns[: len(times)] + (marks - 1) / (2 * marks)
    stride = max(1, min(marks // 4, len(times) // 16))
    return spline_angle(turns[::stride], times[::stride], ends, source, pitch)


def unwrapped_turns(angle: Floats) -> Floats:
    """An encoder's `angle` in rad as turns, without the jumps where it wraps or is reset."""
    wraps = np.ptp(angle) <= math.tau * 1.001
    return np.asarray((np.unwrap(angle) if wraps else without_resets(angle)) / math.tau)


def from_turns(
    samples: Samples, record: Record, source: str, pitch: float
) -> tuple[ShaftAngle | None, int]:
    """The angle from `samples` in turns, and the direction. None if the shaft reverses."""
    direction = 1 if samples.values[-1] >= samples.values[0] else -1
    turns = direction * samples.values
    highest = np.maximum.accumulate(turns)
    rising = np.append(True, np.diff(highest) > 0)  # a held reading counts when it is new
    first, last = math.ceil(turns[0] * _ENCODER_MARKS), math.floor(turns[-1] * _ENCODER_MARKS)
    if not 4 <= last - first < 1e7 or np.max(highest - turns) > 0.05:
        return None, direction
    marks = np.arange(first, last + 1) / _ENCODER_MARKS
    times = np.interp(marks, highest[rising], samples.time[rising])
    return from_marks(times, _ENCODER_MARKS, marks[0], record, source, pitch), direction


def integrated(speed: Samples, record: Record) -> Samples:
    """The turns through a `record`, from a `speed` in rad/s, by the trapezoidal rule."""
    inside = speed.time[(speed.time > record.start) & (speed.time < record.end)]
    time = np.concatenate([[record.start], inside, [record.end]])
    values = np.interp(time, speed.time, speed.values) / math.tau
    steps = np.diff(time) * (values[1:] + values[:-1]) / 2
    return Samples(time, np.cumsum(np.append(0.0, steps)))


def constant_speed(speed: float, record: Record, source: str) -> ShaftAngle:
    """The angle at a constant `speed`, in rad/s."""
    times = np.linspace(record.start, record.end, POINTS)
    turns = (times - record.start) * speed / math.tau
    return ShaftAngle(turns, times, (0.0, float(turns[-1])), source)
