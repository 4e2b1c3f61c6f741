"""What `belt_life` returns."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rigbench.analysis.belts.miner_sum import PartLife, TorqueSpectrum
from rigbench.core.json_keys import plain

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class BeltPart:
    """A cord or a tooth. Its loads are in `si_unit`, and `limit` is at the reliability."""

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

    def to_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "hours": self.life.hours,
            "passes": self.life.passes,
            "unit": self.unit,
            **self.loads,
            "extrapolated": self.life.extrapolated,
            "unverified": self.unverified,
        }


@dataclass(frozen=True)
class BeltLife:
    """The life of each part at `reliability`. `cords` ranks the library's for the same drive."""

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

    def to_json(self) -> dict[str, Any]:
        """Hours and passes are null where the life is unlimited."""
        result: dict[str, Any] = plain(
            {
                "hours": self.hours,
                "first": self.first,
                "reliability": self.reliability,
                **{key: part.to_json() for key, part in self.parts.items()},
                "cords": [cord.to_json() for cord in self.cords],
            }
        )
        return result

    def tables(self) -> dict[str, "pd.DataFrame"]:
        """The damage by torque, and the ranked cords."""
        import pandas as pd

        duty = {"torque [N*m]": self.duty.torque, "revolutions": self.duty.revolutions}
        duty |= {f"{key} damage": part.life.damage for key, part in self.parts.items()}
        columns = ["cord", "life [h]", "maximum [MPa]", "endurance limit [MPa]", "extrapolated"]
        keys = ("name", "hours", "maximum", "endurance_limit", "extrapolated")
        cords = [[cord.to_json()[key] for key in keys] for cord in self.cords]
        ranking = {"belt_cords": pd.DataFrame(cords, columns=columns)} if cords else {}
        return {"belt_duty": pd.DataFrame(duty), **ranking}
