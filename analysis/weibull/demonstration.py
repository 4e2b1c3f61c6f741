"""The units and the length of a test that shows a life, if no unit fails in it.

n units that each survive L times the life show a survival R at a one-sided confidence C if
n >= ln(1 - C) / (L^shape ln R). Source: Abernethy, The New Weibull Handbook, chapter 6.
"""

import math
from dataclasses import dataclass

_UNITS = (1, 2, 3, 4, 6, 10, 20)


@dataclass(frozen=True)
class ZeroFailureTest:
    """One way to show a life. Lengths are in the unit of the lives.

    Attributes:
        units: How many are tested.
        length: What each must survive, at the estimated or given shape.
        safe_length: The same at the worse end of the shape's interval.
    """

    units: int
    length: float
    safe_length: float


@dataclass(frozen=True)
class Demonstration:
    """The `tests` that show that a share `survival` reaches `life`, in the unit of the lives."""

    life: float
    survival: float
    tests: tuple[ZeroFailureTest, ...]


def plan_demonstration(
    life: float, survival: float, confidence: float, shape: float, interval: tuple[float, float]
) -> Demonstration:
    """Tests with few units, and the one with so many that none need outlast `life`.

    Args:
        life: What is to be shown, in any unit.
        survival: The share of all units that is to reach it.
        confidence: One-sided.
        shape: The Weibull shape.
        interval: The ends of the shape's confidence interval.
    """
    at_one_life = math.log(1 - confidence) / math.log(survival)

    def length(units: int, shape: float) -> float:
        exponent = math.log(at_one_life / units) / shape
        return life * math.exp(exponent) if exponent < 700 else math.inf

    most = math.ceil(at_one_life)
    tests = (
        ZeroFailureTest(n, length(n, shape), max(length(n, one) for one in (shape, *interval)))
        for n in (*(n for n in _UNITS if n < most), most)
    )
    return Demonstration(life, survival, tuple(tests))
