"""Integrating a crack's growth to fracture under a load history that repeats."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from rigbench.analysis.cracks.growth_rate import GrowthLaw, growth_per_pass
from rigbench.analysis.cracks.stress_intensity import Plate
from rigbench.core.arrays import Floats, frozen

_STEP, _FINEST = 0.02, 1e-5  # relative growth in a step

End = Literal["fracture", "severed", "no growth", "arrest"]


@dataclass(frozen=True)
class CrackGrowth:
    """A crack's size over the passes through the load history.

    Attributes:
        passes: The passes done at each point, from 0.
        depth: a, in metres.
        length: c, in metres. NaN where the crack spans the whole width.
        end: Why it ends. "severed": it ran through the section before K reached the toughness.
            "arrest": it stopped growing. "no growth": it never started.
    """

    passes: Floats
    depth: Floats
    length: Floats
    end: End

    @property
    def life(self) -> float:
        """The passes to fracture: infinite if the crack does not grow, or stops."""
        return float(self.passes[-1]) if self.end in ("fracture", "severed") else math.inf


def grow_crack(
    plate: Plate, law: GrowthLaw, cycles: Floats, depth: float, length: float
) -> CrackGrowth:
    """Grow a crack until it breaks the plate or stops.

    By our own rule, the growth in a pass is taken at a fixed size, and integrated over the size. A
    corner or surface crack that outgrows its formulas goes on as a through crack of that depth.

    Args:
        plate: The cracked section.
        law: The material's constants.
        cycles: One pass, as rows of (high stress in Pa, low stress in Pa, count) in their order.
        depth: The initial a, in metres.
        length: The initial c, in metres.
    """
    if not len(cycles):
        return CrackGrowth(np.zeros(1), np.array([depth]), np.array([length]), "no growth")
    cycles = frozen(np.roll(cycles, -int(cycles[:, 0].argmax()), axis=0))
    path = [(0.0, depth, length)]
    end = _integrate(plate, law, cycles, path)
    elliptical = 0 if plate.shape == "through" else len(path)
    if end == "severed" and elliptical:
        end = _integrate(replace(plate, shape="through"), law, cycles, path)
    passes, depths, lengths = np.array(path).T
    lengths[elliptical:] = np.nan
    never_grew = end == "arrest" and len(path) == 1
    return CrackGrowth(passes, depths, lengths, "no growth" if never_grew else end)


def _integrate(
    plate: Plate, law: GrowthLaw, cycles: Floats, path: list[tuple[float, float, float]]
) -> End:
    """Extend `path` of (passes, a, c) by the midpoint rule, while the plate's formulas hold."""

    def end_at(a: float, c: float) -> End | None:
        if not plate.holds(a, c):
            return "severed"
        return "fracture" if max(plate.intensities(a, c)) * cycles[0, 0] >= law.toughness else None

    def direction(a: float, c: float) -> tuple[float, float, float] | End:
        """Passes, a and c for each unit of the faster tip's relative growth."""
        if end := end_at(a, c):
            return end
        deep, side = plate.intensities(a, c)
        da = growth_per_pass(law, cycles, deep, a)
        dc = growth_per_pass(law, cycles, side, c) if side else 0.0
        pace = max(da / a, dc / c)
        return (1 / pace, da / pace, dc / pace) if pace > 0 else "arrest"

    step = _FINEST  # start finely, since the rate is steep just above the threshold
    first = direction(*path[-1][1:])
    while not isinstance(first, str):
        passes, a, c = path[-1]
        middle = after = direction(a + step / 2 * first[1], c + step / 2 * first[2])
        if not isinstance(middle, str):
            reached = passes + step * middle[0], a + step * middle[1], c + step * middle[2]
            after = direction(*reached[1:])
        if not isinstance(after, str):
            path.append(reached)
            first, step = after, min(1.3 * step, _STEP)
        elif step > _FINEST:
            step /= 4
        else:
            return after
    return first
