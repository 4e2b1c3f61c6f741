"""Resampling at equal angles without aliasing (Fyfe and Munck 1997).

A windowed sinc interpolates at angles that are nowhere further apart than the samples. The same
filter, stretched, then removes the orders that the wanted rate cannot hold.
"""

import math
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import i0

from rigbench.analysis.diagnostics.angle import ShaftAngle
from rigbench.analysis.diagnostics.records import Samples
from rigbench.core.arrays import Floats
from rigbench.core.jit import summing_kernel

Singles = NDArray[np.float32]

USABLE = 0.4
"""Up to this share of a sample rate, lines keep their height to 0.2 %, and aliases lose 60 dB."""
_HALF = 12
_PHASES = 2048
_KAISER_BETA = 7.4


class AngleSampler:
    """One channel of a record, ready to be read at any angles. Its mean is removed.

    Args:
        values: Its samples.
        start: The time of the first, in s.
        rate: In Hz.
        angle: Of the measured shaft.

    Attributes:
        highest_order: That the sample rate holds all through the record.
    """

    def __init__(self, values: Floats | Singles, start: float, rate: float, angle: ShaftAngle):
        self.angle = angle
        self._padded = np.zeros(len(values) + 4 * _HALF, np.float32)
        self._padded[2 * _HALF : -2 * _HALF] = values - values.mean()
        self._positions = (angle.times - start) * rate + 2 * _HALF
        self._densest = rate / angle.speed_range[0]
        self.highest_order = USABLE * rate / angle.speed_range[1]

    @classmethod
    def of(cls, samples: Samples, angle: ShaftAngle) -> "AngleSampler":
        """For evenly spaced `samples`."""
        return cls(samples.values, float(samples.time[0]), samples.rate, angle)

    def per_turn(self, order: float) -> float:
        """The samples a turn that hold an `order` with the least work."""
        return self._densest / max(1, math.floor(self._densest * USABLE / order))

    def read(self, per_turn: float, count: int | None = None) -> Singles:
        """So many samples `per_turn`, from the angle's start: a `count` of them, or all."""
        count = math.floor(self.angle.span * per_turn) if count is None else count
        factor = math.ceil(self._densest / per_turn - 1e-9)
        margin = _HALF * factor if factor > 1 else 0
        step = (len(self._positions) - 1) / (self.angle.span * per_turn * factor)
        fine = np.empty(count * factor + 2 * margin, np.float32)
        _interpolate(self._padded, self._positions, -margin * step, step, _sinc_table(), fine)
        if factor == 1:
            return fine
        coarse = np.empty(count, np.float32)
        _decimate(fine, _low_pass(factor), factor, coarse)
        return coarse


def _windowed_sinc(distance: Floats) -> Singles:
    window = i0(_KAISER_BETA * np.sqrt(np.maximum(1 - (distance / _HALF) ** 2, 0)))
    taps = np.sinc(distance) * window
    return np.asarray(taps / taps.sum(axis=-1, keepdims=True), np.float32)


@cache
def _sinc_table() -> Singles:
    fractions = np.arange(_PHASES + 1)[:, None] / _PHASES
    return _windowed_sinc(np.arange(1 - _HALF, _HALF + 1) - fractions).ravel()


@lru_cache(64)
def _low_pass(factor: int) -> Singles:
    return _windowed_sinc(np.arange(-_HALF * factor, _HALF * factor) / factor)


@summing_kernel
def _interpolate(
    values: Singles, positions: Floats, first: float, step: float, table: Singles, out: Singles
) -> None:
    """`out[i]` is `values` at the position that `positions` has at the index `first + i step`."""
    taps = np.uint64(len(table) // (_PHASES + 1))
    for i in range(len(out)):
        index = first + i * step
        knot = min(max(int(index), 0), len(positions) - 2)
        position = positions[knot] + (index - knot) * (positions[knot + 1] - positions[knot])
        total = np.float32(0)
        if _HALF <= position < len(values) - _HALF - 1:
            whole = int(position)
            row = np.uint64((position - whole) * _PHASES + 0.5) * taps
            begin = np.uint64(whole + 1 - _HALF)  # unsigned indices let the loop be vectorised
            for k in range(2 * _HALF):
                total += values[begin + np.uint64(k)] * table[row + np.uint64(k)]
        out[i] = total


@summing_kernel
def _decimate(values: Singles, taps: Singles, factor: int, out: Singles) -> None:
    for i in range(len(out)):
        total, begin = np.float32(0), np.uint64(i * factor)
        for k in range(len(taps)):
            total += values[begin + np.uint64(k)] * taps[k]
        out[i] = total
