"""Count, extremes, mean and standard deviation of a stream.

NumPy's `min`, `max`, `mean` and `std` together take about 4 times as long on a block.
"""

import math
from dataclasses import dataclass

import numpy as np

from rigbench.core.arrays import Floats, frozen
from rigbench.core.jit import summing_kernel
from rigbench.core.state import Stateful


@dataclass(frozen=True)
class ChannelStatistics:
    """A channel's statistics, in its own unit. Without a sample, the floats are NaN.

    Attributes:
        samples: How many samples are present.
        missing: How many are NaN or infinite. They count in nothing else.
        min: The lowest value.
        max: The highest value.
        mean: The mean.
        std: The standard deviation, with the divisor n.
    """

    samples: int
    missing: int
    min: float
    max: float
    mean: float
    std: float


class Statistics(Stateful):
    """Running statistics. Sums are about the first sample, so a large offset costs no digits."""

    STATE = ("samples", "missing", "low", "high", "shift", "total", "squares")

    def __init__(self) -> None:
        self.samples = self.missing = 0
        self.low, self.high = math.inf, -math.inf
        self.shift = self.total = self.squares = 0.0

    def feed(self, values: Floats) -> None:
        if not len(values):
            return
        low, high = float(values.min()), float(values.max())
        if not (math.isfinite(low) and math.isfinite(high)):
            present = values[np.isfinite(values)]
            self.missing += len(values) - len(present)
            self.feed(present)
            return
        if not self.samples:
            self.shift = float(values[0])
        total, squares = sums_about(frozen(values), self.shift)
        self.samples += len(values)
        self.low, self.high = min(self.low, low), max(self.high, high)
        self.total += total
        self.squares += squares

    def merge(self, later: "Statistics") -> None:
        """Add the samples that `later` was fed."""
        self.shift = self.shift if self.samples else later.shift
        apart = later.shift - self.shift
        self.squares += later.squares + apart * (2 * later.total + later.samples * apart)
        self.total += later.total + later.samples * apart
        self.samples += later.samples
        self.missing += later.missing
        self.low, self.high = min(self.low, later.low), max(self.high, later.high)

    def result(self) -> ChannelStatistics:
        if not self.samples:
            return ChannelStatistics(0, self.missing, math.nan, math.nan, math.nan, math.nan)
        offset = self.total / self.samples
        mean, variance = self.shift + offset, self.squares / self.samples - offset * offset
        std = math.sqrt(max(variance, 0.0))
        return ChannelStatistics(self.samples, self.missing, self.low, self.high, mean, std)


@summing_kernel
def sums_about(values: Floats, shift: float) -> tuple[float, float]:
    """The first two moments of samples about a reference value, in one pass.

    Args:
        values: The samples.
        shift: The reference, in their unit.

    Returns:
        The sum of value - shift, and the sum of its squares.
    """
    total = squares = 0.0
    for i in range(len(values)):
        offset = values[i] - shift
        total += offset
        squares += offset * offset
    return total, squares
