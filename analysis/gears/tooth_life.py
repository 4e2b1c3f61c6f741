"""The Miner lives of the teeth, if some logs repeat."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from rigbench.analysis.gears.load_spectra import FLANKS
from rigbench.analysis.gears.root_and_pitting_damage import ToothDamage, tooth_damages
from rigbench.analysis.gears.tooth_cycles import ToothLoads
from rigbench.analysis.gears.tooth_life_warnings import ToothLifeWarnings, curve_warnings
from rigbench.core.rig.gear import Gear


@dataclass(frozen=True)
class ToothLife:
    """The Miner sums of root and flank of both gears, in one pass of the duty.

    Attributes:
        places: Those that have an endurance limit.
        logs: The teeth's cycles in each log, and how often it comes in a pass.
        nominal_torque: In N m.
        running: The share of the time that the logs fill. The machine rests in between.
        notes: Further warnings, as on the second mesh of a planetary stage.
    """

    places: tuple[ToothDamage, ...]
    logs: Sequence[tuple[ToothLoads, float]]
    nominal_torque: float
    running: float = 1.0
    notes: tuple[str, ...] = ()

    @property
    def seconds(self) -> float:
        """Of one pass."""
        return sum(loads.seconds * times for loads, times in self.logs) / self.running

    @property
    def first(self) -> ToothDamage:
        """The place that ends first."""
        return max(self.places, key=lambda place: place.damage)

    def hours(self, damage: float) -> float:
        """Until a sum of 1, at this damage in each pass."""
        return self.seconds / 3600 / damage if damage else math.inf

    @property
    def by_place(self) -> dict[str, dict[str, Any]]:
        """By name, each place's `damage`, that of its `flanks`, if it is `broken`, and `hours`."""
        return {
            place.name: {
                "damage": place.damage,
                "flanks": dict(zip(FLANKS, place.by_flank(place.ranges), strict=True)),
                "broken": place.broken,
                "hours": self.hours(place.damage),
            }
            for place in self.places
        }

    @cached_property
    def load_warnings(self) -> tuple[str, ...]:
        """Those of `warnings` that are about how the loads were measured and counted."""
        finder = ToothLifeWarnings(self.places, self.logs, self.seconds, self.nominal_torque)
        return tuple(dict.fromkeys((*finder.load_warnings(), *self.notes)))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What these lives rest on."""
        return (*curve_warnings(self.places), *self.load_warnings)


def tooth_life(
    gear: Gear, logs: Sequence[tuple[ToothLoads, float]], running: float = 1.0
) -> ToothLife | None:
    """The lives if each log comes so many times in a pass. None without limits or without time."""
    if gear.strength is None or not any(loads.seconds * times for loads, times in logs):
        return None
    places = tooth_damages(gear, gear.strength, [(loads.members, times) for loads, times in logs])
    return ToothLife(tuple(places), logs, gear.rated_torque, running) if places else None
