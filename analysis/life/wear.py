"""The wear life of the gear under a duty that repeats."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from rigbench.analysis.gears.root_and_pitting_damage import MEMBERS
from rigbench.analysis.life.duty import Duty
from rigbench.analysis.life.lifespan import Lifespan, until_one
from rigbench.core.json_keys import JsonResult, Key, Merged, plain


@dataclass(frozen=True)
class WearLife(JsonResult):
    """The lives until the wear limit, of the pinion, and of the wheel unless that is a rack.

    Attributes:
        parts: By gear, its life.
        rates: By gear, the depth that it wears in an hour, in m.
        limit: The depth that ends a life, in m. Without one the lives are NaN.
    """

    JSON_KEYS = (
        Merged("span"),
        Key("rate_um_per_h", "rate", unit="um"),
        Key("limit_um", "limit", unit="um"),
        "first",
        Key("parts", "_part_figures"),
    )
    parts: dict[str, Lifespan]
    rates: dict[str, float]
    limit: float | None

    @property
    def first(self) -> str:
        """The gear that wears faster."""
        return max(self.rates, key=self.rates.__getitem__)

    @property
    def span(self) -> Lifespan:
        return self.parts[self.first]

    @property
    def rate(self) -> float:
        """Of the gear that wears faster."""
        return self.rates[self.first]

    @property
    def warnings(self) -> tuple[str, ...]:
        return () if self.limit else ("Wear: there is no life without a gear.wear.limit.",)

    @property
    def _part_figures(self) -> dict[str, Any]:
        return {
            name: plain(span) | {"rate_um_per_h": self.rates[name] * 1e6}
            for name, span in self.parts.items()
        }


def wear_life(limit: float | None, duty: Duty) -> WearLife:
    """From new to the `limit` (m) under the `duty`, on the flank that wears more."""
    worn = [(gear.wear, count) for gear, count in duty.gears if gear.wear]
    depths = {"pinion": float(np.sum([np.multiply(w.by_flank, n) for w, n in worn], axis=0).max())}
    if (ratio := worn[0][0].wheel_ratio) is not None:
        depths[MEMBERS[1]] = depths["pinion"] * ratio
    unknown = Lifespan(math.nan, math.nan)
    parts = {name: until_one(duty, d / limit) if limit else unknown for name, d in depths.items()}
    return WearLife(parts, {name: d / duty.seconds * 3600 for name, d in depths.items()}, limit)
