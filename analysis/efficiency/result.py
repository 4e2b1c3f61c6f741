"""The efficiency of a log or a campaign: its points, maps, headlines and warnings."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from rigbench.analysis.efficiency.points import (
    ABOVE_100,
    BOTH_IN,
    BOTH_OUT,
    DIRECTIONS,
    GOOD,
    IDLE,
    EfficiencyPoints,
    signs_disagree,
)
from rigbench.analysis.protocol import AnalyzerResult
from rigbench.core.findings import Finding
from rigbench.core.formatting import number
from rigbench.core.json_keys import Key
from rigbench.core.result import Tables, data_frame

if TYPE_CHECKING:
    from rigbench.analysis.efficiency.maps import EfficiencyMap

RPM = 60 / math.tau
"""One rad/s, in rpm."""

_COLUMNS: tuple[tuple[str, str, str, float | None], ...] = (
    ("start", "start_s", "Start [s]", 1),
    ("duration", "duration_s", "Duration [s]", 1),
    ("speed", "speed_rpm", "Speed [rpm]", RPM),
    ("torque", "torque_nm", "Torque [N*m]", 1),
    ("input_power", "input_power_w", "Input power [W]", 1),
    ("output_power", "output_power_w", "Output power [W]", 1),
    ("loss", "loss_w", "Loss [W]", 1),
    ("loss_uncertainty", "loss_uncertainty_w", "Loss uncertainty [W]", 1),
    ("efficiency", "efficiency_percent", "Efficiency [%]", 100),
    ("efficiency_uncertainty", "efficiency_uncertainty_percent", "Efficiency uncertainty [%]", 100),
    ("direction", "direction", "Direction", None),
    ("status", "status", "Status", None),
)
"""A point's attribute, its JSON key, its heading, and the factor from SI."""


@dataclass(frozen=True)
class EfficiencyResult(AnalyzerResult):
    """Efficiency and loss at each operating point.

    Attributes:
        points: In the order of the log, or of the logs.
        shaft: "input" or "output": whose torque and speed the points have. None if neither's.
    """

    JSON_KEYS = ("shaft", Key("points", lambda result: result.point_records()))

    points: EfficiencyPoints
    shaft: str | None
    warnings: tuple[str, ...] = ()

    @cached_property
    def maps(self) -> "dict[str, EfficiencyMap]":
        """By direction, "forward" or "reverse", where its points cover an area."""
        from rigbench.analysis.efficiency.maps import efficiency_map

        return {name: m for name in DIRECTIONS if (m := efficiency_map(self.points, name))}

    def _columns(self) -> list[Any]:
        points = vars(self.points)
        return [points[name] * factor if factor else points[name] for name, *_, factor in _COLUMNS]

    def point_records(self) -> list[dict[str, Any]]:
        """Each point by its JSON keys."""
        keys = [key for _, key, _, _ in _COLUMNS]
        rows = zip(*(column.tolist() for column in self._columns()), strict=True)
        return [dict(zip(keys, row, strict=True)) for row in rows]

    def findings(self, warnings: Sequence[str]) -> Iterator[Finding]:
        if not np.any(self.points.status == GOOD):
            yield Finding("Efficiency", "no usable point", "See the warnings.", "bad")
        for direction in DIRECTIONS:
            if len(good := self.points.good(direction)):
                yield self._headline(good, direction)

    def _headline(self, good: EfficiencyPoints, direction: str) -> Finding:
        best = int(np.argmax(good.efficiency))
        value, spread = 100 * good.efficiency[best], 100 * good.efficiency_uncertainty[best]
        text = f"{value:.2f} %" if np.isnan(spread) else f"{value:.2f} ± {spread:#.2g} %"
        note = f"Usable points: {len(good)}, median {100 * np.median(good.efficiency):.2f} %."
        if self.shaft:
            place = (
                f"{number(good.torque[best], 'N*m')} and {number(RPM * good.speed[best], 'rpm')}"
            )
            note = f"At {place} on the {self.shaft} shaft. {note}"
        if above := np.sum(self.points.status == ABOVE_100):
            note += f" Doubtful, with {above} of all points above 100 %."
        label = f"Best efficiency, {direction}"
        return Finding(label, text, note, numbers={f"{label} [%]": float(value)})

    def tables(self) -> Tables:
        headings = [heading for _, _, heading, _ in _COLUMNS]
        points = data_frame(dict(zip(headings, self._columns(), strict=True)))
        tables = {"efficiency_points": points}
        for direction, grid in self.maps.items():
            row, column = np.nonzero(np.isfinite(grid.efficiency))
            tables[f"efficiency_map_{direction}"] = data_frame(
                {
                    "Speed [rpm]": RPM * grid.speed[column],
                    "Torque [N*m]": grid.torque[row],
                    "Loss [W]": grid.loss[row, column],
                    "Efficiency [%]": 100 * grid.efficiency[row, column],
                    "Efficiency uncertainty [%]": 100 * grid.efficiency_uncertainty[row, column],
                }
            )
        return tables

    def totals(self) -> dict[str, Any]:
        return {"points": self.points, "shaft": self.shaft}

    def log_columns(self) -> dict[str, Any]:
        return {"efficiency points": int(np.sum(self.points.status == GOOD))}


def point_warnings(points: EfficiencyPoints) -> Iterator[str]:
    """What is wrong with the `points`, and the likely cure."""
    loaded = int(np.sum(points.status != IDLE))

    def count(*statuses: str) -> int:
        return int(np.isin(points.status, statuses).sum())

    def at(affected: int) -> str:
        return f"Efficiency: at {affected} of {loaded} points"

    if len(points) and not loaded:
        yield "Efficiency: no point carries power. Check the channels of [efficiency]."
    if signs_disagree(points.status):
        yield (
            f"{at(count(BOTH_IN, BOTH_OUT))} the two powers have opposite signs, so none gets an "
            "efficiency or loss. Both must be positive while the input drives the output: set "
            "flip_sign = true on the side that is not."
        )
    else:
        if count(BOTH_IN):
            yield (
                f"{at(count(BOTH_IN))} both ends feed power in, as at a load below the drag. "
                "These have a loss but no efficiency, and are not in the maps."
            )
        if count(BOTH_OUT):
            yield (
                f"{at(count(BOTH_OUT))} both ends give power out, which is impossible. They are "
                "left out; check the sensors' zeros, and that the speeds have a sign."
            )
    if above := count(ABOVE_100):
        cure = "the sensors' zeros and calibration, which the other points share"
        if above > loaded / 2:
            cure = "the units and the ratio, and whether the sides are swapped or need flip_sign"
        yield (
            f"{at(above)} it is above 100 %, up to {100 * np.nanmax(points.efficiency):.2f} %. "
            f"They are left out of the maps and headlines. Check {cure}."
        )
    good = points.where(points.status == GOOD)
    if unsure := int(np.sum(good.loss < good.loss_uncertainty)):
        yield f"{at(unsure)} the loss is smaller than its uncertainty, and so is not resolved."
    if len(good) and good.efficiency.max() < 0.5:
        yield "Efficiency: no point reaches 50 %. Unless that is so, check the units and the ratio."
