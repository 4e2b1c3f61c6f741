"""The analyzer that an `[efficiency]` table switches on."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, Self

import numpy as np

from rigbench.analysis.campaign.weights import CampaignLog
from rigbench.analysis.efficiency.points import IDLE, EfficiencyPoints, evaluate, mapped_side
from rigbench.analysis.efficiency.result import EfficiencyResult, point_warnings
from rigbench.analysis.efficiency.sensors import PowerSensor, find_sensors, speed_ratio
from rigbench.analysis.efficiency.steady import MOST_POINTS, PointStore, SteadyPointFinder
from rigbench.analysis.protocol import AnalysisSetup, Analyzer
from rigbench.core.arrays import Floats
from rigbench.core.block import Block, Gap
from rigbench.core.errors import InputError, errors_at
from rigbench.core.rig.efficiency import Efficiency
from rigbench.core.rig.model import Rig

_SLICES = 10
"""The shortest average has so many slices, or fewer if each would not hold two samples."""
_LONG_TABLE = 5000


class EfficiencyAnalyzer(Analyzer):
    """Collects the steady points of a log, or the rows of a table.

    Args:
        table: The rig's `[efficiency]`.
        sensors: Its channels in the log.
        ratio: The input's speed over the output's, if it is known.
    """

    SUBJECT = "efficiency"
    FOR_LIVES = False
    STATE = ("finder", "rows", "over_range", "incomplete")

    def __init__(self, table: Efficiency, sensors: list[PowerSensor], ratio: float | None) -> None:
        self.table, self.sensors, self.ratio = table, sensors, ratio
        timed = any(sensor.channel.rate_hz for sensor in sensors)
        steady = table.points == "steady" or (table.points is None and timed)
        if not steady and len({sensor.channel.clock for sensor in sensors}) > 1:
            cure = 'use a table with all of them in each row, or set points = "steady"'
            raise InputError("the channels are not sampled together", cure=cure)
        self.finder = _finder(table, sensors) if steady else None
        self.rows = PointStore(len(sensors))
        self.over_range = [0] * len(sensors)
        self.incomplete = 0

    @classmethod
    def build(cls, setup: AnalysisSetup) -> Self | None:
        table = setup.rig.efficiency
        if table is None or not setup.count:
            return None
        with errors_at(setup.rig.file, "efficiency"):
            return cls(table, find_sensors(setup, table), speed_ratio(setup.rig, table))

    @property
    def names(self) -> list[str]:
        return [sensor.channel.name for sensor in self.sensors]

    def feed(self, item: Block | Gap) -> None:
        if isinstance(item, Gap) or not len(item):
            return  # a gap shows as slices that lack samples
        columns = [i for i, name in enumerate(self.names) if name in item.values]
        if not columns:
            return
        values = np.array([self._in_si(column, item) for column in columns])
        if self.finder:
            self.finder.feed(columns, item.time, values)
            return
        unknown = np.full(len(item), np.nan)
        start = item.time if self.sensors[0].channel.rate_hz else unknown
        self.incomplete += int(np.isnan(values).any(axis=0).sum())
        self.rows.add(np.vstack([start, unknown, values]).T[np.isfinite(values).all(axis=0)])

    def _in_si(self, column: int, block: Block) -> Floats:
        """A channel's samples, with infinity for those over range, which are counted."""
        sensor = self.sensors[column]
        values = block.values[sensor.channel.name]
        over = np.abs(values) > sensor.largest / abs(sensor.scale)
        self.over_range[column] += int(over.sum())
        return np.where(over, np.inf, values) * sensor.scale

    def result(self) -> EfficiencyResult:
        store = self.rows
        if self.finder:
            ended = self.finder.copy()
            ended.finish()
            store = ended.points
        points = evaluate(store.rows, self.sensors, self.table, self.ratio)
        warnings = (
            *self._data_warnings(store),
            *self._ratio_warnings(store.rows[points.status != IDLE, 2:]),
            *point_warnings(points),
        )
        return EfficiencyResult(points, mapped_side(self.table, self.ratio), warnings)

    def _data_warnings(self, store: PointStore) -> Iterator[str]:
        for sensor, count in zip(self.sensors, self.over_range, strict=True):
            if count:
                yield (
                    f"Efficiency: {sensor.channel.name} is over range in {count} of its samples. "
                    "No point includes them."
                )
        if self.incomplete:
            yield f"Efficiency: a value is missing in {self.incomplete} of the rows, left out here."
        if store.dropped:
            yield f"Efficiency: the last {store.dropped} points are left out; {MOST_POINTS} fit."
        if self.table.points is None and len(self.rows.rows) > _LONG_TABLE:
            yield (
                "Efficiency: the log has no time, so each row is taken as a steady point. If it is "
                'a recording, give its rate in [log]; if not, set efficiency.points = "rows".'
            )
        if self.finder and not len(store.rows):
            yield (
                f"Efficiency: nothing is steady for {self.table.settle + self.table.average:g} s. "
                "Shorten settle and average in [efficiency], or widen its tolerances. If each row "
                'is a point already, set points = "rows".'
            )
        sides = self.table.input, self.table.output
        used = {name for side in sides for name in side.power or (side.torque, side.speed)}
        if None in used:  # a speed follows from the other side's
            used |= {side.speed for side in sides}
        if unknown := [s.name for s in self.sensors if s.name in used and math.isnan(s.of_reading)]:
            yield (
                f"Efficiency: no accuracy is stated for {', '.join(unknown)}, so no uncertainty "
                "that depends on it is given. Add it to [efficiency.accuracy]."
            )

    def _ratio_warnings(self, means: Floats) -> Iterator[str]:
        speeds = np.abs(means[:, [sensor.si_unit == "rad/s" for sensor in self.sensors]])
        if self.ratio and speeds.shape[1] == 2:
            wrong = np.abs(speeds[:, 0] - self.ratio * speeds[:, 1]) > 0.01 * speeds[:, 0]
            if wrong.any():
                yield (
                    f"Efficiency: at {wrong.sum()} of {len(wrong)} points the two speeds miss the "
                    f"ratio {self.ratio:.5g} by over 1 %. They are used as measured; unless "
                    "something slips, check their channels."
                )

    @classmethod
    def combine(cls, logs: Sequence[tuple[CampaignLog, Any]], rig: Rig) -> EfficiencyResult:
        """The points of all `logs` on one map. How often a log counts does not change a map."""
        shafts = {totals["shaft"] for _, totals in logs}
        if len(shafts) > 1:
            raise InputError("the logs' points are on different shafts", cure="use one rig file")
        points = EfficiencyPoints.joined([totals["points"] for _, totals in logs])
        return EfficiencyResult(points, shafts.pop(), tuple(point_warnings(points)))


def _finder(table: Efficiency, sensors: Sequence[PowerSensor]) -> SteadyPointFinder:
    """It judges each torque and speed, and each side's sum of powers."""
    rates = np.array([sensor.channel.rate_hz or 0.0 for sensor in sensors])
    slowest = sensors[int(rates.argmin())].channel
    if not slowest.rate_hz:
        cure = 'give its rate in [log], or set points = "rows"'
        raise InputError(f'"{slowest.name}" has no time', cure=cure)
    slices = min(_SLICES, int(table.average * slowest.rate_hz / 2 + 0.01))
    if slices < 2:
        cause = f'"{slowest.name}" has fewer than 4 samples in {table.average:g} s'
        cure = 'lengthen average, or set points = "rows" if each row is a point already'
        raise InputError(cause, place="efficiency.average", cure=cure)
    width = table.average / slices
    groups = [(sensor.name,) for sensor in sensors if sensor.si_unit != "W"]
    powers = [side.power for side in (table.input, table.output) if side.power]
    judged = np.array([[float(s.name in group) for s in sensors] for group in (*groups, *powers)])
    is_speed = judged @ [float(sensor.si_unit == "rad/s") for sensor in sensors] > 0
    return SteadyPointFinder(
        width,
        settle=max(0, math.ceil(table.settle / width - 1e-6) - 1),  # the change fills part of one
        average=slices,
        least_samples=np.maximum(1.0, np.floor(rates * width / 2)),
        judged=judged,
        tolerance=np.where(is_speed, table.speed_tolerance, table.load_tolerance),
        floor=judged @ [sensor.constant_error for sensor in sensors],
    )
