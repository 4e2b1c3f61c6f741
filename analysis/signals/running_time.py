"""A channel's running time, and its time-weighted mean and standard deviation.

The step from one present sample to the next is running time, unless a gap or a long blank stretch
lies between them. By our own rule, a stretch is long if more than three of the channel's own
samples are missing. A slow column of a fast table has a sample in every so many rows; those blanks
miss none.
"""

import math
from dataclasses import replace

import numpy as np

from rigbench.analysis.signals.statistics import ChannelStatistics, sums_about
from rigbench.core.arrays import Floats, frozen
from rigbench.core.block import Block
from rigbench.core.jit import kernel, summing_kernel
from rigbench.core.state import Stateful

MOST_MISSING = 3
"""A hole of up to so many samples is running time."""
_HELD_SAMPLES = 5
"""A step is compared with the two before it and the two after it, so five samples are held over."""
_EDGE = 8

# Slots of the tally, all over the steps that are running time but the last.
_TIME, _TOTAL, _SQUARES = range(3)  # the integrals of 1, x and x^2 over time
_STEPS, _ROW_TIME, _ROW_SQUARES = range(3, 6)  # count, sum and squares of the time for one row
_JUMPS = 6  # the squares of that time's changes from one step to the next
_BLANKS, _ENDS = 7, 8  # blank rows passed over; rows that the ends of stretches stand for


class RunningTime(Stateful):
    """Integrates a channel over its time stamps by the trapezoidal rule.

    The two ends of a stretch stand for half a nominal step more each, so that an even log runs for
    its samples over its rate.

    Args:
        name: The channel to take from each block.
        rate_hz: Its nominal sample rate.
    """

    STATE = ("tally", "held", "first", "rows", "shift")

    def __init__(self, name: str, rate_hz: float) -> None:
        self.name, self.rate_hz = name, rate_hz
        self.tally = np.zeros(9)
        self.held = np.empty((3, 0))  # time, value and row of the last samples since a gap
        self.first: Floats | None = None  # those of the first sample; empty after a leading gap
        self.rows = 0
        self.shift = math.nan

    def feed(self, block: Block) -> None:
        values = block.values[self.name]
        if len(values) <= 4 * _EDGE:
            self._extend(self._present(block))
            return
        self._extend(self._present(block.cut(0, _EDGE)))
        # Where no sample is missing there is no hole to measure, and one quick pass will do.
        sums = self._dense_sums(block.cut(_EDGE - 3, len(values) - 1))
        if np.isfinite(sums).all() and np.isfinite(values[:_EDGE].sum() + values[-2:].sum()):
            self.tally[: len(sums)] += sums
            self.rows += len(values) - _EDGE - _HELD_SAMPLES
            self.held = self._present(block.cut(len(values) - _HELD_SAMPLES))
        else:
            self._extend(self._present(block.cut(_EDGE)))

    def interrupt(self) -> None:
        """Note a gap."""
        self.tally = self._final_tally()
        self.held = np.empty((3, 0))
        self.first = np.empty((3, 0)) if self.first is None else self.first

    def merge(self, later: "RunningTime") -> None:
        """Add the piece that directly follows."""
        if later.first is not None:
            if later.first.size:
                # The step across the cut. Its last sample is counted again in the later piece.
                self._extend(later.first + np.array([[0], [0], [self.rows]]))
                self.tally[_ENDS] -= 1
            self.interrupt()
            self.shift = later.shift if math.isnan(self.shift) else self.shift
            theirs, apart = later.tally.copy(), float(np.nan_to_num(later.shift - self.shift))
            theirs[_SQUARES] += apart * (2 * theirs[_TOTAL] + theirs[_TIME] * apart)
            theirs[_TOTAL] += theirs[_TIME] * apart
            self.tally += theirs
            self.held = later.held + np.array([[0], [0], [self.rows]])
        self.rows += later.rows

    def assume_even(self, summary: ChannelStatistics) -> None:
        """Start from samples whose stamps are no longer known, as if they came at the rate.

        Args:
            summary: The statistics of those samples.
        """
        self.rows = summary.samples + summary.missing
        if summary.samples:
            step, count = 1 / self.rate_hz, summary.samples
            self.shift, self.first = summary.mean, np.empty((3, 0))
            self.tally[[_TIME, _SQUARES]] = count * step, count * step * summary.std**2
            self.tally[[_STEPS, _ROW_TIME, _ROW_SQUARES]] = count, count * step, count * step**2

    def result(self) -> float:
        """The running time, in seconds."""
        tally = self._final_tally()
        return float(tally[_TIME] + tally[_ENDS] / self.rate_hz)

    def weighted(self, plain: ChannelStatistics) -> ChannelStatistics | None:
        """The statistics weighted by time, for a log with uneven steps.

        Steps that only jitter, or whose stamps are rounded, are even unless they move the result.

        Args:
            plain: The statistics of the same samples, each counted once.

        Returns:
            `plain` with the mean and standard deviation over time, or None if the steps are even.
        """
        tally = self._final_tally()
        if not tally[_TIME] > 0:
            return None
        offset = float(tally[_TOTAL] / tally[_TIME])
        mean = self.shift + offset
        std = math.sqrt(max(tally[_SQUARES] / tally[_TIME] - offset * offset, 0.0))
        scatter = math.sqrt(max(tally[_ROW_SQUARES] * tally[_STEPS] / tally[_ROW_TIME] ** 2 - 1, 0))
        change = max(abs(mean - plain.mean), abs(std - plain.std))
        # What the two ends, jitter or scattered blanks change by chance is no reason.
        chance = 3 * (1 if tally[_BLANKS] else scatter) / math.sqrt(plain.samples)
        matters = change > max(1e-3, 3 / plain.samples, chance) * plain.std
        # Jitter and rounding change from step to step; a solver's steps and a rate persist.
        persists = tally[_JUMPS] * tally[_STEPS] < (scatter * tally[_ROW_TIME]) ** 2
        uneven = scatter > (0.01 if persists else 0.5)
        biased = matters and (scatter > 0.01 or tally[_BLANKS])
        return replace(plain, mean=mean, std=std) if uneven or biased else None

    def _present(self, block: Block) -> Floats:
        """Time, value and row of the samples that are not missing. Counts the block's rows."""
        values = block.values[self.name]
        at = np.flatnonzero(np.isfinite(values))
        self.rows += len(values)
        return np.array([block.time_at(at), values[at], at + (self.rows - len(values))])

    def _extend(self, new: Floats) -> None:
        if not new.size:
            return
        if math.isnan(self.shift):
            self.shift = float(new[1, 0])
        if self.first is None:
            self.first = new[:, :1].copy()
        samples = np.ascontiguousarray(np.hstack([self.held, new]))
        integrated = max(self.held.shape[1] - 3, 0)
        _integrate_steps(samples, integrated, False, self.shift, self.tally)
        self.held = samples[:, -_HELD_SAMPLES:].copy()

    def _final_tally(self) -> Floats:
        """The tally if the stretch ended here."""
        tally = self.tally.copy()
        if count := self.held.shape[1]:
            held = np.ascontiguousarray(self.held)
            _integrate_steps(held, max(count - 3, 0), True, self.shift, tally)
        return tally

    def _dense_sums(self, block: Block) -> Floats:
        """The first slots of the tally for all but the last step of a block without a hole."""
        values, count = frozen(block.values[self.name][:-1]), len(block) - 2
        if block.stamps is not None:
            total, squares, steps, jumps = _stamped_sums(frozen(block.stamps), values, self.shift)
            span = block.stamps[-2] - block.stamps[0]
            return np.array([span, total, squares, count, span, steps, jumps])
        step = 1 / (block.rate_hz or self.rate_hz)
        total, squares = sums_about(values, self.shift)
        a, b = values.item(0) - self.shift, values.item(-1) - self.shift  # the ends count half
        total, squares, span = total - (a + b) / 2, squares - (a * a + b * b) / 2, count * step
        return np.array([span, total * step, squares * step, count, span, span * step])


@kernel
def _integrate_steps(samples: Floats, begin: int, last: bool, shift: float, tally: Floats) -> None:
    """Tally the steps from `begin` on; the final two only if the stretch ends here (`last`)."""
    time, values, rows = samples[0], samples[1], samples[2]
    steps, usual = len(time) - 1, 1.0
    for k in range(begin, steps if last else steps - 2):
        apart, usual = rows[k + 1] - rows[k], 1.0
        if apart > 1:  # the column's own spacing is one that three steps in a row keep to
            for j in range(max(k - 2, 0), min(k, steps - 3) + 1):
                least = min(rows[j + 1] - rows[j], rows[j + 2] - rows[j + 1])
                usual = max(usual, min(least, rows[j + 3] - rows[j + 2]))
        if apart > (MOST_MISSING + 1) * usual:
            tally[_ENDS] += usual
            continue
        step, a, b = time[k + 1] - time[k], values[k] - shift, values[k + 1] - shift
        tally[_TIME] += step
        tally[_TOTAL] += step * (a + b) / 2
        tally[_SQUARES] += step * (a * a + b * b) / 2
        tally[_STEPS] += 1
        tally[_ROW_TIME] += step / apart
        tally[_ROW_SQUARES] += (step / apart) ** 2
        tally[_BLANKS] += apart - 1
        if k + 1 < steps:
            following = (time[k + 2] - time[k + 1]) / (rows[k + 2] - rows[k + 1])
            tally[_JUMPS] += (following - step / apart) ** 2
    if last:
        tally[_ENDS] += usual


@summing_kernel
def _stamped_sums(time: Floats, values: Floats, shift: float) -> tuple[float, ...]:
    total = squares = steps = jumps = 0.0
    for i in range(len(values) - 1):
        step, a, b = time[i + 1] - time[i], values[i] - shift, values[i + 1] - shift
        total += step * (a + b)
        squares += step * (a * a + b * b)
        steps += step * step
        jumps += (time[i + 2] - time[i + 1] - step) ** 2
    return total / 2, squares / 2, steps, jumps
