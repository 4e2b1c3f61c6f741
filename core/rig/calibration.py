"""A channel's `calibration`: from what the device reads to the channel's unit, and back."""

from typing import Self

import numpy as np
from pydantic import model_validator

from rigbench.core.arrays import Floats
from rigbench.core.rig.schema import Section, problem


class SensorCalibration(Section):
    """Plain numbers: readings are in the device's unit, and values in the channel's."""

    gain: float | None = None
    """value = gain x reading + offset."""
    offset: float = 0.0
    """The value at a reading of zero. It goes with `gain`."""
    points: tuple[tuple[float, float], ...] | None = None
    """Two or more `[reading, value]` pairs, interpolated and extrapolated linearly."""

    @model_validator(mode="after")
    def _invertible(self) -> Self:
        if (self.gain is None) == (self.points is None) or (self.points and self.offset):
            raise problem("needs either gain and offset, or points", "give one of the two")
        if self.gain == 0:
            raise problem("must not be zero", "copy it from the sensor's certificate", "gain")
        if self.points is not None:
            if len(self.points) < 2:
                raise problem("needs two or more", "write [[0, 0], [10, 2000]]", "points")
            readings, values = np.diff(sorted(self.points), axis=0).T
            if not (all(readings > 0) and (all(values > 0) or all(values < 0))):
                cause = "the values must rise, or fall, from each reading to the next"
                raise problem(cause, "look for a mistyped or repeated point", "points")
        return self

    def apply(self, readings: Floats) -> Floats:
        """Convert readings to values in the channel's unit.

        Args:
            readings: In the device's unit.
        """
        if self.gain is not None:
            return self.gain * readings + self.offset
        return _along(readings, sorted(self.points or ()))

    def invert(self, values: Floats) -> Floats:
        """The readings, in the device's unit, that give some values.

        Args:
            values: In the channel's unit.
        """
        if self.gain is not None:
            return (values - self.offset) / self.gain
        return _along(values, sorted((value, reading) for reading, value in self.points or ()))


def _along(x: Floats, points: list[tuple[float, float]]) -> Floats:
    """The polyline through `points` at `x`. It is never flat outside, which would hide overload."""
    xs, ys = np.array(points).T
    segment = np.clip(np.searchsorted(xs, x, side="right") - 1, 0, len(xs) - 2)
    slopes = np.diff(ys) / np.diff(xs)
    return np.asarray(ys[segment] + slopes[segment] * (x - xs[segment]))
