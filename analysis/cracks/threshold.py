"""How far the loads are from the threshold, under which a crack does not grow."""

import math

import numpy as np

from rigbench.analysis.cracks.growth_rate import GrowthLaw, rate, threshold_range
from rigbench.analysis.cracks.stress_intensity import Plate
from rigbench.core.arrays import Floats
from rigbench.core.jit import kernel


def threshold_load_factor(
    plate: Plate, law: GrowthLaw, cycles: Floats, depth: float, length: float
) -> float:
    """The factor on all loads at which the first cycle exceeds the threshold.

    Args:
        cycles: Rows of (high stress in Pa, low stress in Pa, count).
        depth, length: The crack's a and c, in metres.
    """
    return float(_margins_at_tips(plate, law, cycles, depth, length)[0].min())


def half_growth_load_factor(
    plate: Plate, law: GrowthLaw, cycles: Floats, depth: float, length: float
) -> float:
    """The factor on all loads from which the threshold matters little (our own rule).

    At this factor it is exceeded by cycles that would give half the growth if there were none.

    Args:
        cycles: Rows of (high stress in Pa, low stress in Pa, count).
        depth, length: The crack's a and c, in metres.
    """
    factors, growths = _margins_at_tips(plate, law, cycles, depth, length)
    order = np.argsort(factors)
    reached = np.cumsum(growths[order])
    return float(factors[order][np.searchsorted(reached, reached[-1] / 2)])


def _margins_at_tips(
    plate: Plate, law: GrowthLaw, cycles: Floats, depth: float, length: float
) -> Floats:
    tips = zip(plate.intensities(depth, length), (depth, length), strict=True)
    free = law._replace(threshold=0.0, toughness=math.inf)
    return np.hstack([_margins(law, free, cycles, unit, size) for unit, size in tips if unit])


@kernel
def _margins(
    law: GrowthLaw, free: GrowthLaw, cycles: Floats, intensity: float, size: float
) -> Floats:
    """Two rows: each cycle's threshold over its range, and its growth by the law `free`."""
    rows = np.empty((2, len(cycles)))
    for i in range(len(cycles)):
        k_max, k_min = cycles[i, 0] * intensity, cycles[i, 1] * intensity
        rows[0, i] = threshold_range(law, k_min / k_max, size) / (k_max - k_min)
        rows[1, i] = cycles[i, 2] * rate(free, k_max, k_min, size)
    return rows
