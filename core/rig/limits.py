"""A channel's `limits`: the levels that warn, and those that stop the rig."""

from typing import Annotated, Literal

from rigbench.core.errors import InputError
from rigbench.core.rig.schema import Duration, NonNegative, Section, Unit
from rigbench.core.units import in_unit

Level = float | str
"""A quantity in any unit that converts to that of its channel."""

LEVELS = ("trip_below", "warn_below", "warn_above", "trip_above")


class Limits(Section):
    """Levels are quantities such as `"1.5 kN*m"`. They are checked on every sample."""

    warn_above: Level | None = None
    """A value above this is a warning."""
    warn_below: Level | None = None
    """A value below this is a warning."""
    trip_above: Level | None = None
    """A value above this stops the rig. A speed counts in both directions, unless `trip_below` is
    negative."""
    trip_below: Level | None = None
    """A value below this stops the rig."""
    hysteresis: Level = 0.0
    """An excursion lasts until the value is back inside its level by this much."""
    delay: Annotated[NonNegative, Unit("s")] = 0.0
    """How long an excursion must last to count."""
    start_up: Annotated[NonNegative, Unit("s")] = 0.0
    """How long the `below` levels, and all levels of an efficiency, are ignored once the relay
    closes, while the rig speeds up."""
    stale_after: Duration | None = None
    """The longest time without a valid sample. Default: the longest of 2 s, 3 sample periods,
    and three times an instrument's `timeout`, up to 3 s."""
    stale: Literal["warn", "trip"] | None = None
    """What stale data does. Default: trip, if a trip level or an endurance test depends on it."""

    def levels(self, unit: str | None) -> dict[str, float]:
        """The levels that are set, by key, from lowest to highest.

        Args:
            unit: The channel's unit, to which they are converted.
        """
        levels = {}
        for key in (*LEVELS, "hysteresis"):
            if (level := getattr(self, key)) is not None:
                try:
                    levels[key] = in_unit(level, unit, difference=key == "hysteresis")
                except InputError as error:
                    raise error.at(place=key) from None
        if levels.pop("hysteresis") < 0:
            raise InputError("it is negative", place="hysteresis", cure="remove the sign")
        if list(levels.values()) != sorted(levels.values()):
            cure = f"they must rise in the order {', '.join(levels)}"
            raise InputError("the levels are out of order", cure=cure)
        return levels
