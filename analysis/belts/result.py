"""What `belt_life` returns."""

import math
from dataclasses import dataclass
from pathlib import Path

from rigbench.analysis.belts.miner_sum import PartLife, TorqueSpectrum
from rigbench.core.json_keys import JsonResult, Merged
from rigbench.core.result import Tables, data_frame


@dataclass(frozen=True)
class BeltPart(JsonResult):
    """A cord or a tooth.

    Attributes:
        name: In the library, or that of its curve file.
        life: With the loads of its heaviest cycle, in `si_unit`.
        si_unit: "Pa" or "N".
        limit: Its endurance limit at the reliability, in `si_unit`, if its curve has one.
        unverified: Whether its curve rests on values that the source does not give.
    """

    JSON_KEYS = (
        "name",
        Merged("life", ("hours", "passes", "extrapolated")),
        "unit",
        Merged("loads"),
        "unverified",
    )
    name: str
    life: PartLife
    si_unit: str
    limit: float | None
    unverified: bool = False

    @property
    def unit(self) -> str:
        """The unit of `loads`."""
        return "MPa" if self.si_unit == "Pa" else self.si_unit

    @property
    def loads(self) -> dict[str, float | None]:
        """The heaviest cycle and the endurance limit, in `unit`."""
        scale = 1e-6 if self.si_unit == "Pa" else 1.0
        low, high = self.life.minimum * scale, self.life.maximum * scale
        limit = None if self.limit is None else self.limit * scale
        return {"minimum": low, "mean": (low + high) / 2, "maximum": high, "endurance_limit": limit}


@dataclass(frozen=True)
class BeltLife(JsonResult):
    """The life of a toothed belt.

    Attributes:
        reliability: The share of belts that last so long, from 0 to 1.
        duty: The torque spectrum that it repeats.
        measured: Whether that comes from logs.
        parts: "cord" and "tooth", where each has a curve.
        cords: The library's cords in the same drive, the best first.
        teeth_in_mesh: How many share the load.
        inputs: The curve files.
        warnings: What the lives rest on.
    """

    JSON_KEYS = ("hours", "first", "reliability", Merged("parts"), "cords")
    reliability: float
    duty: TorqueSpectrum
    measured: bool
    parts: dict[str, BeltPart]
    cords: tuple[BeltPart, ...]
    teeth_in_mesh: float
    inputs: tuple[Path, ...]
    warnings: tuple[str, ...]

    @property
    def hours(self) -> float:
        """Until the first part fails. Infinite if all stay under their endurance limits."""
        return min(part.life.hours for part in self.parts.values())

    @property
    def first(self) -> str | None:
        """The part that fails first."""
        first = min(self.parts, key=lambda key: self.parts[key].life.hours)
        return first if math.isfinite(self.hours) else None

    def tables(self) -> Tables:
        """The damage by torque, and the ranked cords."""
        duty = {"torque [N*m]": self.duty.torque, "revolutions": self.duty.revolutions}
        duty |= {f"{key} damage": part.life.damage for key, part in self.parts.items()}
        columns = ["cord", "life [h]", "maximum [MPa]", "endurance limit [MPa]", "extrapolated"]
        cords = []
        for cord in self.cords:
            stresses = cord.loads["maximum"], cord.loads["endurance_limit"]
            cords.append((cord.name, cord.life.hours, *stresses, cord.life.extrapolated))
        ranking = {"belt_cords": data_frame(cords, columns=columns)} if cords else {}
        return {"belt_duty": data_frame(duty), **ranking}
