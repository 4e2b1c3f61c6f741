"""The order spectrum of one record, and its levels in bands."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft

from rigbench.analysis.diagnostics.resampling import AngleSampler, Singles
from rigbench.core.arrays import Floats

_HANN_BANDWIDTH = 1.5


@dataclass(frozen=True)
class OrderSpectrum:
    """Squared peak amplitudes at the orders 0, `step`, 2 `step`, ...

    Attributes:
        power: It ends at the highest order that was asked for, or that the sample rate holds.
        step: In orders.
        resolution: One over the turns in the window, in orders.
    """

    power: Floats
    step: float
    resolution: float

    def band_levels(self, width: float, count: int) -> Floats:
        """The RMS in `count` bands of a `width` in orders, centred on its multiples from 1 on.

        NaN for a band that the spectrum does not reach.
        """
        edges = np.ceil((np.arange(count + 1) + 0.5) * width / self.step).astype(np.int64)
        edges = edges[edges < len(self.power)]
        levels = np.full(count, np.nan)
        if len(edges) > 1:
            sums = np.add.reduceat(self.power, edges)[:-1]
            levels[: len(sums)] = np.sqrt(sums * self.step / self.resolution / _HANN_BANDWIDTH / 2)
        return levels


def order_spectrum(sampler: AngleSampler, highest: float, lines_per_order: float) -> OrderSpectrum:
    """Welch's estimate with a Hann window, up to the `highest` order.

    A window is at most half as long as the transform, so a line between two of the
    `lines_per_order` loses under 4 %.
    """
    highest = min(highest, sampler.highest_order)
    size = fft.next_fast_len(math.ceil(sampler.per_turn(highest) * lines_per_order), real=True)
    per_turn = size / lines_per_order
    values = sampler.read(per_turn)
    length = min(len(values), size // 2)
    segments = math.ceil(2 * (len(values) - length) / length - 0.2) + 1
    window = _hann(length)
    power = np.zeros(math.floor(highest * lines_per_order) + 1)
    for begin in np.linspace(0, len(values) - length, segments).astype(np.int64):
        lines = fft.rfft(values[begin : begin + length] * window, size)[: len(power)]
        power += lines.real**2 + lines.imag**2
    return OrderSpectrum(power / segments, 1 / lines_per_order, per_turn / length)


@lru_cache(4)
def _hann(length: int) -> Singles:
    """Scaled so that a sine gives its peak amplitude."""
    phase = np.arange(length, dtype=np.float32) * np.float32(math.tau / length)
    return np.asarray((1 - np.cos(phase)) * np.float32(2 / length), np.float32)
