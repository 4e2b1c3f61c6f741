"""A diagram of the gearbox, which shows where the damage goes.

It runs down the page from the measured shaft. Shafts are upright lines. A gear is a box across its
shaft, which touches the gear that it meshes with, and has a strip for each way in which it fails.
"""

import math
from collections.abc import Callable, Sequence

from rigbench.analysis.life.parts import RankedPart
from rigbench.core.formatting import LONGEST_SHOWN, number
from rigbench.core.kinematics import StageKinematics
from rigbench.core.rig.model import Rig
from rigbench.reports.document import Figure
from rigbench.reports.figures.drawing import Drawing, Fill, outline

_WIDTH, _BOX, _STRIP, _GAP, _SHAFT = 890.0, 158.0, 17.0, 8.0, 3.5
_AXES = (235.0, 235.0 + _BOX)
"""A pair takes the shaft from one of these to the other, so any number of stages fits."""
_HEAD = Fill("#eef1f5")
_SHADES = (
    (2.0, Fill("#8f1d12", "white", "up to 2 ×")),
    (10.0, Fill("#ee8a5b", legend="up to 10 ×")),
    (100.0, Fill("#fde0b8", legend="up to 100 ×")),
    (math.inf, Fill("white", legend="longer (white)")),
)
"""By a life over the shortest one. They get lighter in steps that also show in grey."""
_NUMBERED = 3


def gearbox_diagram(
    title: str,
    rig: Rig,
    parts: Sequence[RankedPart],
    value: Callable[[RankedPart], str],
    speed: float | None,
) -> Figure:
    """The stages and bearings of a rig, in kinematic order.

    Args:
        title: The figure's.
        rig: With a gear, stages or bearings.
        parts: The shortest life first. Those that are not in the gearbox only count in the ranks.
        value: The words on a part's strip: its life or its damage.
        speed: Of the input shaft, in rad/s. Without it, speeds are given as ratios to that.
    """
    sheet = _Sheet(rig, parts, value, speed)
    sheet.draw()
    return sheet.drawing.figure(title, _WIDTH, sheet.y, "Life against the shortest:")


class _Sheet:
    """Draws from the top down. `x` is the present shaft's axis, and `y` how far it has come."""

    def __init__(
        self,
        rig: Rig,
        parts: Sequence[RankedPart],
        value: Callable[[RankedPart], str],
        speed: float | None,
    ) -> None:
        self.rig, self.parts, self.value, self.speed = rig, parts, value, speed
        self.drawing = Drawing([_HEAD, *(fill for _, fill in _SHADES)])
        self.x, self.y = _AXES[0], 0.0

    def draw(self) -> None:
        """Each shaft with its bearings, and between them the stages."""
        gearbox = self.rig.gearbox
        name, speed = "Measured shaft", gearbox.measured.speed
        shafts: list[str | None] = [None]
        for stage in gearbox.stages:
            source, output = stage.ends
            if (stage.table.speed_ratio, stage.table.torque_ratio) != (1, 1):
                self._shaft(name, speed, shafts)
                self._outer_ratio(stage)
                name, shafts = "Shaft", []
            self._shaft(name, stage.shafts[source].speed, [*shafts, f"{stage.name}.{source}"])
            (self._planetary if stage.table.planetary else self._pair)(stage)
            name, speed, shafts = "Shaft", stage.shafts[output].speed, [f"{stage.name}.{output}"]
        if speed:
            self._shaft("Output shaft" if gearbox.stages else name, speed, shafts)
        self.y += _GAP

    def _shaft(self, name: str, speed: float, shafts: Sequence[str | None]) -> None:
        """The next stretch of shaft, which the rig file knows by any of the names in `shafts`."""
        top = self.y
        self.y = max(self._bearings(self.x, top, shafts), top + 30)
        self.drawing.line((self.x, top), (self.x, self.y), width=_SHAFT)
        words = f"{name}, {self._speed_text(speed)}"
        self.drawing.label((self.x - 14, (top + self.y) / 2), words, side="left", longest=40)

    def _outer_ratio(self, stage: StageKinematics) -> None:
        """What lies before a `stage` and is known only by its ratio, such as a belt."""
        words = f"Speed × {number(stage.table.speed_ratio, digits=3)}"
        self.y = self._box(self.x, self.y, [words], "", _STRIP)

    def _bearings(self, x: float, top: float, shafts: Sequence[str | None]) -> float:
        """Those on the `shafts`, in rows to the right of the axis `x`. Returns where they end."""
        bearings = self.rig.bearings
        names = [name for name, bearing in bearings.items() if bearing.shaft in shafts]
        names.sort(key=lambda name: bearings[name].position or 0.0)
        across, y = int((_WIDTH - x - 16) // (_BOX + _GAP)), top
        for start in range(0, len(names), across):
            y += _GAP
            middle, left = y + _STRIP, x + 16
            symbol = outline((x - 7, middle - 7), 14, 14)
            self.drawing.line(*symbol, symbol[2], symbol[1], symbol[3])
            self.drawing.line((x + 7, middle), (left, middle))
            for name in names[start : start + across]:
                self.drawing.line((left, middle), (left + _GAP, middle))
                self._box(left + _GAP + _BOX / 2, y, [name], name, 2 * _STRIP, bearing=True)
                left += _BOX + _GAP
            y += 2 * _STRIP
        return y + _GAP if names else top

    def _pair(self, stage: StageKinematics) -> None:
        other = _AXES[self.x == _AXES[0]]
        pair = stage.table.pair
        kind = "rack and pinion" if pair.is_rack else "internal" if pair.is_internal else "parallel"
        self._gears(stage, kind, dict(zip(stage.ends, (self.x, other), strict=True)))
        self.x = other

    def _planetary(self, stage: StageKinematics) -> None:
        """The carrier is the arm from the planets' pin to the main axis."""
        axis, pin, ring = (self.x + column * _BOX for column in range(3))
        by_carrier = stage.ends[0] == "carrier"
        if by_carrier:
            self._carrier(axis, pin)
            self.drawing.line((pin, self.y), (pin, self.y + 12), width=_SHAFT)
            self.y += 12
        top, columns = self.y, {"sun": axis, "planet": pin, "ring": ring}
        self._gears(stage, f"planetary, {stage.planets} planets", columns)
        for y in range(round(top), round(self.y) - 6, 7):
            self.drawing.line((ring + _BOX / 2, y + 7), (ring + _BOX / 2 + 8, y))
        top, bottom = self.y, self._bearings(pin, self.y, [f"{stage.name}.planet"])
        if by_carrier:
            self.y = bottom
            self.drawing.line((pin, top), (pin, max(bottom - _GAP, top)), width=_SHAFT)
            self.drawing.line((axis, top), (axis, bottom), width=_SHAFT)
        else:
            self.y = max(bottom, top + 20)
            self.drawing.line((pin, top), (pin, self.y), width=_SHAFT)
            self._carrier(axis, pin)

    def _carrier(self, axis: float, pin: float) -> None:
        self.drawing.line((axis, self.y), (pin, self.y), width=_SHAFT)
        self.drawing.label((pin - 8, self.y - 9), "carrier", side="left")

    def _gears(self, stage: StageKinematics, kind: str, axes: dict[str, float]) -> None:
        """The row of a `stage`: its name and `kind`, and each gear on its axis."""
        modes = max(len(self._parts_of(f"{stage.name}.{member}", False)) for member in axes)
        height = (2 + modes) * _STRIP
        members = ("sun", "planet", "ring") if stage.table.planetary else ("pinion", "wheel")
        for member, teeth in zip(members, stage.table.counts, strict=True):
            speed = stage.shafts[member].speed
            heads = [f"{member}, {abs(teeth)} teeth", self._speed_text(speed)]
            if member == "planet":
                heads[1] += " on its pin"
            elif member == "ring":
                heads[1] = "internal, fixed"
            elif not speed:
                heads = ["rack", "moves in a line"]
            elif teeth < 0:
                heads[1] = f"internal, {heads[1]}"
            self._box(axes[member], self.y, heads, f"{stage.name}.{member}", height)
        self.drawing.label((2, self.y + 9), stage.name, side="right", bold=True, longest=20)
        self.drawing.label((2, self.y + 9 + _STRIP), kind, side="right")
        self.y += height

    def _box(
        self, x: float, y: float, heads: list[str], name: str, height: float, bearing: bool = False
    ) -> float:
        """A box on the axis `x`, with its `heads` and the strips of the part with this `name`.

        Returns:
            Where it ends.
        """
        left, drawing, parts = x - _BOX / 2, self.drawing, self._parts_of(name, bearing)
        drawing.box((left, y), _BOX, height - len(parts) * _STRIP, _HEAD)
        for row, words in enumerate(heads + ["bearing, no rating"] * (bearing and not parts)):
            drawing.label((x, y + (row + 0.5) * _STRIP), words, bold=not row, longest=21 + 6 * row)
        for row, (rank, part) in enumerate(parts, -len(parts)):
            top, fill = y + height + row * _STRIP, self._shade(part)
            numbered = rank <= _NUMBERED and math.isfinite(part.hours) and len(self.parts) > 1
            middle, mode = top + _STRIP / 2, f"#{rank} {part.mode}" if numbered else part.mode
            drawing.box((left, top), _BOX, _STRIP, fill)
            drawing.label((left + 4, middle), mode, side="right", ink=fill.ink)
            drawing.label((left + _BOX - 4, middle), self.value(part), side="left", ink=fill.ink)
        return y + height

    def _parts_of(self, name: str, bearing: bool) -> list[tuple[int, RankedPart]]:
        """Each failure mode of a gear or a `bearing` with its rank, in one order for all gears."""
        own = [
            (rank, part)
            for rank, part in enumerate(self.parts, 1)
            if part.name == name and (part.mode == "bearing") == bearing and part.mode != "shaft"
        ]
        return sorted(own, key=lambda each: (each[1].mode != "root", each[1].mode))

    def _shade(self, part: RankedPart) -> Fill:
        """A life too long to be given in figures is never dark, even if it is the shortest."""
        if part.hours <= LONGEST_SHOWN:
            for times, fill in _SHADES[:-1]:
                if part.hours <= times * self.parts[0].hours:
                    return fill
        return _SHADES[-1][1]

    def _speed_text(self, ratio: float) -> str:
        if self.speed is None:
            return f"{number(abs(ratio), digits=3)} × input"
        return number(abs(ratio) * self.speed * 60 / math.tau, "rpm")
