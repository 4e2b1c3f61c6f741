"""Divides a duty into start, steady running, braking and standstill, by its speed."""

import numpy as np
from scipy import ndimage

from rigbench.analysis.agreement.waveforms import Waveform
from rigbench.core.arrays import Ints

PHASES = ("start", "steady", "braking", "standstill")

_SMOOTHING_S = 0.2
"""Seconds over which the speed is averaged, so that vibration does not count as braking."""
_STEADY_BAND = 0.1
_STANDSTILL_SHARE = 0.02
_ACCELERATING_SHARE = 0.15


def classify_phases(speed: Waveform) -> Ints:
    """The operating phase at each sample.

    Our own rule: a speed that stays within 10 % is steady throughout. Otherwise it rises or falls
    where it changes at over 15 % of its fastest rate, and stands still under 2 % of its highest
    value.

    Args:
        speed: In any unit. Its sign is ignored.

    Returns:
        Each sample's index in `PHASES`.
    """
    start, steady, braking, standstill = range(len(PHASES))
    width = max(1, round(_SMOOTHING_S * speed.rate))
    magnitude = np.abs(speed.bridged())
    smooth = ndimage.uniform_filter1d(magnitude, width, mode="nearest")
    top = smooth.max()
    if np.ptp(smooth) <= _STEADY_BAND * top:
        return np.full(len(magnitude), steady if top > 0 else standstill, dtype=np.int64)
    acceleration = np.gradient(smooth)
    fast = np.abs(acceleration) > _ACCELERATING_SHARE * np.abs(acceleration).max()
    conditions = [magnitude < _STANDSTILL_SHARE * top, fast & (acceleration > 0), fast]
    return np.select(conditions, [standstill, start, braking], steady).astype(np.int64)
