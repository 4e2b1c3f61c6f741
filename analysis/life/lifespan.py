"""A life in hours and in lifts."""

import math
from dataclasses import dataclass

from rigbench.analysis.life.duty import Duty
from rigbench.core.json_keys import JsonResult, Key


@dataclass(frozen=True)
class Lifespan(JsonResult):
    """A life. It is infinite where nothing ends it, and NaN where it is not known.

    Attributes:
        hours: Of running the duty, rests included.
        lifts: The lifts of a hoist or a crane, or else the passes of the duty.
    """

    JSON_KEYS = ("hours", "lifts", Key("unlimited", lambda self: math.isinf(self.hours)))
    hours: float
    lifts: float

    def times(self, passes: float) -> "Lifespan":
        """This span, repeated for so many `passes`."""
        return Lifespan(self.hours * passes, self.lifts * passes)


def until_one(duty: Duty, per_pass: float) -> Lifespan:
    """The life until a sum that grows by `per_pass` in each pass of the `duty` reaches 1."""
    return Lifespan(duty.seconds / 3600, duty.lifts).times(1 / per_pass if per_pass else math.inf)
