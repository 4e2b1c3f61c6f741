"""Short names for the array types, and the form in which kernels take samples."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def frozen(values: ArrayLike) -> Floats:
    """A contiguous, read-only view. numba would compile a kernel anew for each other kind.

    Args:
        values: Any numbers. They are copied only if they are not contiguous, aligned float64.
    """
    view = np.require(values, np.float64, ["C", "A"]).view(np.ndarray)
    view.flags.writeable = False
    return view
