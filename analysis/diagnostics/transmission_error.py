"""Transmission error from two encoders (Smith 2003)."""

import numpy as np

from rigbench.analysis.diagnostics.angle import unwrapped_turns
from rigbench.core.arrays import Floats

NAME = "transmission error"
UNIT = "deg"
_RATIO_TOLERANCE = 0.005


def transmission_error(first: Floats, second: Floats, ratio: float) -> Floats | None:
    """The input's angle over the `ratio`, less the output's, in degrees about its mean.

    Args:
        first: The input's angle, in rad. Either encoder may wrap, or count backwards.
        second: The output's, at the same times.
        ratio: The input's speed over the output's.

    Returns:
        None if the two do not turn at that ratio.
    """
    turned = [turns - turns[0] for turns in map(unwrapped_turns, (first, second))]
    ideal, real = turned[0] * np.sign(turned[0][-1]) / ratio, turned[1] * np.sign(turned[1][-1])
    if abs(ideal[-1] - real[-1]) > _RATIO_TOLERANCE * ideal[-1]:
        return None
    error = 360 * (ideal - real)
    return np.asarray(error - error.mean())
