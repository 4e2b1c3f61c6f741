"""The one formula behind K_A and K_int: the constant load that does a spectrum's damage."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def equivalent_load(power_sum: ArrayLike, cycles: ArrayLike, slope: float) -> Any:
    """(sum n_i T_i^p / sum n_i)^(1/p), the equivalent torque of ISO 6336-6.

    Args:
        power_sum: The sum of n_i T_i^p, for n_i cycles or revolutions at each load T_i.
        cycles: The sum of n_i.
        slope: The exponent p of the S-N curve.

    Returns:
        The load in the unit of T_i, shaped as the arguments. NaN where there are no cycles.
    """
    return (np.asarray(power_sum) / np.where(cycles, cycles, np.nan)) ** (1 / slope)
