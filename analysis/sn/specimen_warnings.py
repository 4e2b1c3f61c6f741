"""Warnings of gross outliers, and of a slope that no material has."""

import numpy as np
from scipy.special import stdtrit

from rigbench.analysis.sn.specimens import Specimens

_OUTLIER_CHANCE = 1e-3
_TIMES_SHORTER, _TIMES_LONGER = 10, 50
"""How far off the line a gross outlier is. Lives near an endurance limit are long by nature."""
_LEAST_SLOPE, _GREATEST_SLOPE = 1.5, 100
"""Beyond those of materials. Logarithms taken for lives give about a tenth of the true slope."""


def unlikely_slope(exponent: float | None, specimens: Specimens) -> list[str]:
    """A warning if the slope is outside 1.5 to 100, which by our own rule suggests a misread table.

    Args:
        exponent: The fitted slope. Without one, that of a line through the failures counts.
    """
    slope = exponent or specimens.failures.line()[1]
    if slope < _LEAST_SLOPE:
        cure = 'If the lives are logarithms, head their column "log N".'
    elif slope > _GREATEST_SLOPE:
        cure = "The loads may be logarithms, or hold an offset."
    else:
        return []
    return [
        f"The slope is {slope:.3g}, and materials have about 3 to 30. Check that the right columns "
        f"were read, and that the loads span enough. {cure}"
    ]


def outliers(specimens: Specimens, places: list[str]) -> list[str]:
    """Warnings of failures far off the line through the others, by their studentised residuals.

    By our own rule, such a failure is both improbable and 10 times shorter or 50 times longer.

    Args:
        specimens: One batch.
        places: Where each stands in the table, such as "line 7".
    """
    broken = specimens.failures
    if (count := len(broken)) < 6 or len(broken.levels) < 2 or np.isnan(broken.cycles).any():
        return []
    x = np.log10(broken.load)
    intercept, slope, scatter = broken.line()
    residual = np.log10(broken.cycles) - intercept + slope * x
    free = 1 - 1 / count - (x - x.mean()) ** 2 / np.sum((x - x.mean()) ** 2)  # 1 - leverage
    off = np.where(free > 0.05, residual / np.maximum(free, 0.05), 0)
    variance = ((count - 2) * scatter**2 - off * residual) / (count - 3)  # of the others
    rare = off * residual > stdtrit(count - 3, _OUTLIER_CHANCE / count) ** 2 * variance
    gross = (off < -np.log10(_TIMES_SHORTER)) | (off > np.log10(_TIMES_LONGER))
    rows = np.flatnonzero(~specimens.runout)
    return [
        f"The life in {places[rows[i]]} is {10 ** abs(off[i]):.0f} times "
        f"{'shorter' if off[i] < 0 else 'longer'} than the other failures suggest. It is fitted; "
        "correct or remove the row if it is wrong."
        for i in np.flatnonzero(rare & gross)
    ]
