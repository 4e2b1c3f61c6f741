"""The indicators of one channel that are learnt and judged, in the order of their arrays."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from rigbench.analysis.diagnostics.envelope import SLIP, candidate_bands
from rigbench.analysis.diagnostics.limits import OperatingPoint
from rigbench.analysis.diagnostics.orders import MachineOrders
from rigbench.core.arrays import Floats
from rigbench.core.rig.diagnostics import Diagnostics

MARGINS = {
    "rms": (1.41, 4.0),
    "bearings": (1.5, 4.0),
    "teeth": (1.5, 4.0),
    "contrasts": (1.3, 2.0),
    "bands": (2.0, 6.0),
}
"""The lowest and the highest limit over the learnt mean, at five standard deviations.

The first allows for what a short learning has not seen, and the second for damage that grew in it.
"""
_NOISE_PROMINENCE = 4.0
"""Noise alone passes this in one envelope line of 2^16."""


@dataclass(frozen=True)
class IndicatorLayout:
    """Where each kind stands in the array of a record's indicators.

    Attributes:
        envelopes: How many bands a fault line is sought in.
        rms: The channel's, about its mean.
        bearings: The prominence of each fault line, in each of them.
        teeth: For each shaft, the RMS at its worst tooth.
        contrasts: For each shaft, that over the median tooth's.
        bands: The RMS in bands that are one order of the fastest shaft wide.
    """

    envelopes: int
    rms: slice
    bearings: slice
    teeth: slice
    contrasts: slice
    bands: slice

    @classmethod
    def of(cls, machine: MachineOrders, settings: Diagnostics) -> "IndicatorLayout":
        """For the parts of a `machine`."""
        shafts = len(machine.shafts)
        envelopes = len(candidate_bands(1.0, settings.envelope_band))
        lines, bands = len(machine.bearing_lines), math.floor(machine.highest / machine.fastest) - 1
        ends = np.cumsum([0, 1, lines * envelopes, shafts, shafts, bands]).tolist()
        return cls(envelopes, *map(slice, ends, ends[1:]))

    def trend_row(self, values: Floats, limits: Floats) -> Floats:
        """The values before the bands and the highest band over its limit; then their limits."""
        first, highest = slice(self.bands.start), np.fmax.reduce((values / limits)[self.bands])
        return np.concatenate([values[first], [highest], limits[first], [1.0]])

    @property
    def size(self) -> int:
        """Of the array."""
        return int(self.bands.stop)

    def limits(self, point: OperatingPoint, deviations: float, exact: bool) -> Floats:
        """The limits at a `point`. Unless the angle is `exact`, a line may move to a near band."""
        margins = np.empty((self.size, 2))
        for kind, margin in MARGINS.items():
            margins[getattr(self, kind)] = margin
        limits = point.limits(deviations, margins[:, 0], margins[:, 1] ** max(deviations / 5, 1))
        limits[self.bearings] = np.maximum(limits[self.bearings], _NOISE_PROMINENCE)
        bands = limits[self.bands]
        if not exact:
            known, reach = np.nan_to_num(bands), np.ceil(2 * SLIP * np.arange(1, len(bands) + 1))
            for each in np.unique(reach):
                widest = maximum_filter1d(known, 2 * int(each) + 1)
                np.maximum(bands, widest, out=bands, where=reach == each)
        return limits
