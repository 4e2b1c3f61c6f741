"""A solver's variable steps and events on an even grid, which weights statistics by time.

The samples are joined by straight lines, and each turning point is moved to the nearest point of
the grid, so that no peak or rainflow range is lost. The thresholds are our own rule.
"""

import math
from dataclasses import dataclass

import numpy as np

from rigbench.analysis.agreement.waveforms import Waveform
from rigbench.analysis.signals.even_grid import is_uneven
from rigbench.core.arrays import Bools, Floats

_SHORT_STEP = 0.5
"""A step under this share of the usual one leads to an event; jitter does not explain it."""
_RESOLVED = 0.01
"""A grid is fine enough if its lines pass each turning point within this share of the range."""


@dataclass(frozen=True, eq=False)
class SolverSteps:
    """Samples at variable steps.

    Attributes:
        time: In s. It never falls, and repeats at an event.
        values: One for each time, in the signal's unit. A missing one is NaN.
        joined: True for each step that is no gap.
    """

    time: Floats
    values: Floats
    joined: Bools

    def resolving_rate(self, most_samples: int) -> float:
        """A rate in Hz that resolves the short steps and the peaks, within `most_samples`."""
        steps = np.diff(self.time)[self.joined]
        highest = max(len(self.time), most_samples) / float(self.time[-1] - self.time[0])
        rate = float(f"{1 / np.quantile(steps[steps > 0], 0.1):.6g}")
        allowed = _RESOLVED * (np.nanmax(self.values) - np.nanmin(self.values))
        while rate < highest:
            start = float(self.time[0])
            moved = self.on_grid(rate).values - self._lines(rate, start)
            if not (np.abs(moved) > allowed).any():
                return rate
            rate *= 2
        return highest

    def on_grid(self, rate: float, through: float | None = None) -> Waveform:
        """The signal at an even rate, with the value of every turning point.

        Args:
            rate: In Hz.
            through: A time in s that lies on the grid. Default: that of the first sample.
        """
        start = float(self.time[0])
        if through is not None:
            start = through + math.ceil((start - through) * rate - 0.5) / rate
        grid, values = self._lines(rate, start), self.values
        places = (self.time - start) * rate
        cells = np.rint(places)
        # The values before and after an event lie on either side of it.
        event = np.diff(places) < 1e-3
        before, after = np.append(event, False), np.append(False, event)
        cells[after] = np.ceil(places[after])
        cells[before & ~after] = np.ceil(places[before & ~after]) - 1
        index = cells.clip(0, len(grid) - 1).astype(np.int64)
        rise = np.diff(values)
        into, out_of = np.append(0.0, rise), np.append(rise, 0.0)
        low, high = (into <= 0) & (out_of >= 0), (into >= 0) & (out_of <= 0)
        np.fmin.at(grid, index[low & ~high], values[low & ~high])
        np.fmax.at(grid, index[high & ~low], values[high & ~low])
        lowest, highest = int(np.nanargmin(values)), int(np.nanargmax(values))
        trough, crest = index[lowest], index[highest]
        if trough == crest:
            trough += 1 if trough == 0 or (lowest > highest and trough < len(grid) - 1) else -1
        grid[trough], grid[crest] = values[lowest], values[highest]
        return Waveform(start, rate, grid)

    def _lines(self, rate: float, start: float) -> Floats:
        """Straight lines between the samples, from `start` in s at `rate` in Hz. NaN in gaps."""
        places = (self.time - start) * rate
        index = np.arange(max(round(places[-1]), 1) + 1)
        step = (np.searchsorted(places, index, side="right") - 1).clip(0, len(places) - 2)
        return np.where(self.joined[step], np.interp(index, places, self.values), np.nan)


def solver_steps(time: Floats, values: Floats, joined: Bools, rate: float) -> SolverSteps | None:
    """The samples as a solver's steps, or None if they are evenly sampled.

    Args:
        time: In s. It never falls.
        values: One for each time.
        joined: True for each step that is no gap.
        rate: The nominal rate, in Hz.
    """
    steps = np.diff(time)[joined]
    if not (steps > 0).any() or not np.isfinite(values).any():
        return None
    has_events = steps.min() < _SHORT_STEP * np.median(steps[steps > 0])
    if has_events or is_uneven(np.append(0, np.cumsum(steps)), rate):
        return SolverSteps(time, values, joined)
    return None
