"""Limits that are learnt for each speed and load. Indicators are compared as logarithms."""

import math
from dataclasses import dataclass, replace

import numpy as np

from rigbench.core.arrays import Bools, Floats, Ints
from rigbench.core.formatting import number
from rigbench.core.rig.diagnostics import Diagnostics
from rigbench.core.state import Stateful, storable

_MOST_POINTS = 300
_LENGTHS_ALIKE = 1.3


@storable
@dataclass(frozen=True)
class Conditions:
    """How the rig ran during a record. A ramp is only ever compared with a like ramp.

    Attributes:
        speeds: The lowest and the highest, in turns a second. Negative when turning backwards.
        loads: The lowest and the highest mean torque of its quarters, in N m. NaN if not measured.
        least_load: Smaller torques have the tolerance of this one, in N m.
        seconds: The record's length.
        rate: The sample rate, in Hz.
    """

    speeds: Floats
    loads: Floats
    least_load: float
    seconds: float
    rate: float

    @property
    def label(self) -> str:
        """Such as "1500 rpm and 200 N*m"."""
        speed, load = number(60 * self.speeds.mean(), "rpm"), float(self.loads.mean())
        return speed if math.isnan(load) else f"{speed} and {number(load, 'N*m', 3)}"

    @property
    def in_full(self) -> str:
        """The `label`, with the sampling."""
        return f"{self.label} in records of {self.seconds:.2g} s at {self.rate:.0f} Hz"

    def distance(self, other: "Conditions", settings: Diagnostics) -> float:
        """In speed and load, as a share of their tolerance."""
        (slow, fast), (light, heavy) = self.speeds.tolist(), self.loads.tolist()
        speeds, loads = other.speeds.tolist(), other.loads.tolist()
        speed = max(abs(speeds[0] / slow - 1), abs(speeds[1] / fast - 1)) / settings.speed_tolerance
        if math.isnan(light) or math.isnan(loads[0]):
            return float(speed) if math.isnan(light) == math.isnan(loads[0]) else math.inf
        tolerance = settings.load_tolerance * max(abs(light), abs(heavy), self.least_load, 1e-12)
        return float(max(speed, max(abs(loads[0] - light), abs(loads[1] - heavy)) / tolerance))

    def sampled_like(self, other: "Conditions") -> bool:
        """Whether the records have one sample rate and a like length, and so a like noise."""
        lengths = 1 / _LENGTHS_ALIKE < self.seconds / other.seconds < _LENGTHS_ALIKE
        return lengths and math.isclose(self.rate, other.rate, rel_tol=0.02)


@storable
@dataclass(frozen=True)
class OperatingPoint:
    """What is learnt at one speed and load. The arrays have a value for each indicator.

    Attributes:
        number: It tells the points apart.
        conditions: Those of its first record.
        since: The running time at that record, in s.
        records: How many were learnt.
        judged: How many were compared with the limits.
        counts: In how many of the learnt records the indicator had a value.
        means: Of its logarithm.
        squares: The sum of its squared deviations (Welford 1962).
        streaks: In how many records in a row it has been over its limit.
        began: The time in s at which that streak began.
    """

    number: int
    conditions: Conditions
    since: float
    records: int
    judged: int
    counts: Ints
    means: Floats
    squares: Floats
    streaks: Ints
    began: Floats

    def limits(self, deviations: float, least: Floats, most: Floats) -> Floats:
        """So many standard `deviations` above the mean, but from `least` to `most` times that mean.

        NaN for an indicator that most of the learnt records lacked.
        """
        spread = np.sqrt(self.squares / np.maximum(self.counts - 1, 1))
        limits = np.exp(self.means + np.clip(deviations * spread, np.log(least), np.log(most)))
        return np.where(2 * self.counts >= self.records, limits, np.nan)


class Limits(Stateful):
    """The operating points of one channel.

    Attributes:
        points: In the order in which they were first met.
        made: How many there have been.
    """

    STATE = ("points", "made")

    def __init__(self, settings: Diagnostics) -> None:
        self.settings = settings
        self.points: list[OperatingPoint] = []
        self.made = 0

    def find(self, conditions: Conditions, fewest: int = 0) -> OperatingPoint | None:
        """The nearest point within the tolerances that has learnt the `fewest` records or more."""
        near = [
            (point.conditions.distance(conditions, self.settings), index)
            for index, point in enumerate(self.points)
            if point.records >= fewest and point.conditions.sampled_like(conditions)
        ]
        distance, index = min(near, default=(math.inf, 0))
        return self.points[index] if distance <= 1 else None

    def learn(
        self, conditions: Conditions, values: Floats, now: float, number: int
    ) -> OperatingPoint | None:
        """Add a healthy record's indicators to the point with a `number`, or to a new one.

        `now` is the running time in s. None if there is no room for another point.
        """
        point = next((point for point in self.points if point.number == number), None)
        point = point or self._new(conditions, len(values), now)
        if point is None:
            return None
        known = values > 0
        logs = np.log(values, out=point.means.copy(), where=known)
        counts = point.counts + known
        means = point.means + (logs - point.means) / np.maximum(counts, 1)
        squares = point.squares + (logs - point.means) * (logs - means)
        records = point.records + 1
        return self._keep(
            replace(point, records=records, counts=counts, means=means, squares=squares)
        )

    def judge(self, point: OperatingPoint, over: Bools, time: float) -> OperatingPoint:
        """Count which indicators are `over` their limits, in the record at a `time` in s."""
        began = np.where(point.streaks == 0, time, point.began)
        streaks = np.where(over, point.streaks + 1, 0)
        return self._keep(replace(point, judged=point.judged + 1, streaks=streaks, began=began))

    def _new(self, conditions: Conditions, size: int, now: float) -> OperatingPoint | None:
        if len(self.points) >= _MOST_POINTS:
            rarest = min(self.points, key=lambda point: point.records)
            if rarest.records >= self.settings.learn_records:
                return None
            self.points = [point for point in self.points if point is not rarest]
        self.made += 1
        none, zeros = np.zeros(size, np.int64), np.zeros(size)
        point = OperatingPoint(self.made, conditions, now, 0, 0, none, zeros, zeros, none, zeros)
        self.points.append(point)
        return point

    def _keep(self, point: OperatingPoint) -> OperatingPoint:
        self.points = [point if old.number == point.number else old for old in self.points]
        return point
