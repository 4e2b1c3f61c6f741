"""Putting samples with uneven steps or holes on the even time grid that a spectrum needs.

A point is a column of three: its place, in nominal steps from the first sample; its value; and how
many steps before it were lost, in a gap or a long blank stretch.
"""

import math

import numpy as np

from rigbench.analysis.signals.running_time import MOST_MISSING
from rigbench.core.arrays import Floats, frozen
from rigbench.core.block import Block
from rigbench.core.jit import kernel, summing_kernel
from rigbench.core.state import Stateful

LONGEST_STEP = 64
"""A step over more points of a grid than this is not filled in; a coarser grid takes it."""
_ON_TIME = 0.01
"""A step this close to the nominal one, as a share of it, is even."""
_MAX_JITTER = 2.0
"""Steps. Stamps that drift further from the nominal rate are uneven, not jittered or rounded."""
_DRIFT_WINDOW = 64

# Slots of the state. Rows count from the last present sample, and holes are the last two.
_TIME, _PLACE, _DRIFT, _UNEVEN, _ROWS, _HOLE, _HOLE_BEFORE, _GAP, _LOST = range(9)


def is_uneven(time: Floats, rate_hz: float) -> bool:
    """Whether time stamps drift from the sample rate by more than jitter or rounding explains.

    Args:
        time: The stamps, in s.
        rate_hz: The nominal rate.
    """
    drift = (time - time[:1]) * rate_hz - np.arange(len(time))
    spans = (span for span in (1, 8, min(_DRIFT_WINDOW, len(time) - 1)) if 0 < span < len(time))
    return any(np.abs(drift[span:] - drift[:-span]).max() > _MAX_JITTER for span in spans)


class SampleTimes(Stateful):
    """Places samples one step apart, and by their stamps once these have proved uneven.

    Args:
        name: The channel to take from each block.
        rate_hz: Its nominal sample rate.
    """

    STATE = ("state", "start")

    def __init__(self, name: str, rate_hz: float) -> None:
        self.name, self.rate_hz = name, rate_hz
        self.state = np.array([np.nan, -1, 0, 0, 0, 1, 1, 0, 0])
        self.start = [math.nan, 0.0]  # the first time, and whether a gap came before it

    @property
    def uneven(self) -> bool:
        """Whether samples are placed by their stamps."""
        return bool(self.state[_UNEVEN])

    @property
    def place(self) -> float:
        """The place of the last row, in nominal steps from the first."""
        return float(self.state[_PLACE])

    @property
    def running(self) -> float:
        """The steps so far that were not lost."""
        return float(self.state[_PLACE] + 1 - self.state[_LOST])

    def points(self, block: Block) -> Floats:
        """The block's present samples as points."""
        if math.isnan(self.start[0]):
            self.start = [block.start, float(self.state[_GAP])]
        values = frozen(block.values[self.name])
        return _place_samples(frozen(block.time), values, self.rate_hz, self.state)

    def follows(self, block: Block) -> bool:
        """Whether the block starts one even step after a present sample."""
        state = self.state
        step = (block.start - state[_TIME]) * self.rate_hz
        irregular = state[_UNEVEN] or state[_ROWS] or state[_GAP]
        return bool(abs(step - 1) <= _ON_TIME and not irregular)

    def skip_if_even(self, block: Block) -> bool:
        """Advance past a block whose steps are all even, and return whether it was such a block.

        The caller must have checked that none of its samples is missing.
        """
        state, rate = self.state, self.rate_hz
        if len(block) < 2 or not self.follows(block):
            return False
        if block.stamps is None:
            if abs(rate / (block.rate_hz or rate) - 1) > _ON_TIME:
                return False
        elif _count_uneven_steps(frozen(block.stamps), rate):
            return False
        state[[_TIME, _DRIFT, _HOLE, _HOLE_BEFORE]] = block.end, 0, 1, 1
        state[_PLACE] += len(block)
        return True

    def interrupt(self) -> None:
        """Note a gap."""
        self.state[_GAP] = 1

    def merge(self, later: "SampleTimes") -> tuple[float, float]:
        """Add the piece that follows.

        Args:
            later: The sample times of that piece.

        Returns:
            The place of its first row, and the steps lost before it.
        """
        ours, theirs = self.state, later.state.copy()
        if math.isnan(later.start[0]):
            ours[_GAP] = max(ours[_GAP], theirs[_GAP])
            return self.place + 1, 0.0
        if math.isnan(self.start[0]):
            self.start = [later.start[0], max(later.start[1], float(ours[_GAP]))]
        apart = float(np.fmax(np.rint((later.start[0] - ours[_TIME]) * self.rate_hz), 1))
        lost = apart - 1 if ours[_GAP] or later.start[1] else 0.0
        shift = self.place + apart
        theirs[[_PLACE, _LOST]] += shift, ours[_LOST] + lost
        theirs[_UNEVEN] = max(ours[_UNEVEN], theirs[_UNEVEN])
        self.state = theirs
        return shift, lost


@summing_kernel
def _count_uneven_steps(time: Floats, rate: float) -> int:
    count = 0
    for i in range(len(time) - 1):
        count += abs((time[i + 1] - time[i]) * rate - 1) > _ON_TIME
    return count


@kernel
def _place_samples(time: Floats, values: Floats, rate: float, state: Floats) -> Floats:
    points, count = np.empty((3, len(values))), 0
    last, place, drift, uneven = state[_TIME], state[_PLACE], state[_DRIFT], state[_UNEVEN] > 0
    rows, hole, before, gap = state[_ROWS], state[_HOLE], state[_HOLE_BEFORE], state[_GAP]
    for i in range(len(values)):
        step, last = (time[i] - last) * rate, time[i]
        if not abs(step) < math.inf:
            step = 1.0
        elif gap == 1:  # time that runs backward leaves a hole of unknown length
            step = max(np.rint(step), 1.0) if step > 0 else LONGEST_STEP * (place + 1)
            step = min(step, 1e12)
            rows += step - 1
            drift, gap = 0.0, 2.0
        else:
            on_time = abs(step - 1) <= _ON_TIME
            drift = 0.0 if on_time else drift * (1 - 1 / _DRIFT_WINDOW) + step - 1
            uneven = uneven or abs(drift) > _MAX_JITTER
            step = max(step, 0.0) if uneven else 1.0
        place += step
        rows += 1
        if abs(values[i]) < math.inf:
            # A slow column's blanks come between all its samples, and lose nothing.
            bridged = gap == 0 and rows <= (MOST_MISSING + 1) * min(hole, before)
            lost = 0.0 if bridged else rows - 1
            points[0, count], points[1, count], points[2, count] = place, values[i], lost
            state[_LOST] += lost
            count, rows, hole, before, gap = count + 1, 0.0, rows, hole, 0.0
    state[_TIME], state[_PLACE], state[_DRIFT], state[_UNEVEN] = last, place, drift, uneven
    state[_ROWS], state[_HOLE], state[_HOLE_BEFORE], state[_GAP] = rows, hole, before, gap
    return points[:, :count].copy()


@kernel
def interpolate_on_grid(points: Floats, size: float, last: Floats) -> Floats:
    """Interpolate points linearly onto an even grid.

    Args:
        points: Rows of place, value and steps lost.
        size: The grid's spacing, in nominal steps.
        last: The place and the value of the point before, or NaN. It is updated.

    Returns:
        The value at the middle of each `size` steps, with a NaN at each break.
    """
    grid, count = np.empty(points.shape[1] + 2 * LONGEST_STEP), 0
    a, x = (last[0] + 0.5) / size - 0.5, last[1]
    for i in range(points.shape[1]):
        if count + LONGEST_STEP + 2 > len(grid):
            grid = np.concatenate((grid, grid))
        b, y = (points[0, i] + 0.5) / size - 0.5, points[1, i]
        if b - a <= LONGEST_STEP and points[2, i] <= MOST_MISSING * size:
            for at in range(math.floor(a) + 1, math.floor(b) + 1):
                grid[count] = y if at == b else y + (x - y) * (b - at) / (b - a)
                count += 1
        else:
            if a == a and not (count and grid[count - 1] != grid[count - 1]):
                grid[count] = np.nan
                count += 1
            if b == math.floor(b):
                grid[count] = y
                count += 1
        a, x, last[0], last[1] = b, y, points[0, i], y
    return grid[:count]


@kernel
def bin_means(points: Floats, size: float, bin_: Floats) -> Floats:
    """Decimate points by averaging them in bins.

    Args:
        points: Rows of place, value and steps lost.
        size: The bins' width, in nominal steps.
        bin_: The open bin's number, count, sum of places, sum of values, and most steps lost. It is
            updated.

    Returns:
        One point for each finished bin that holds any.
    """
    averaged, count = np.empty_like(points), 0
    number, inside, places, total, lost = bin_[0], bin_[1], bin_[2], bin_[3], bin_[4]
    for i in range(points.shape[1]):
        here = np.floor((points[0, i] + 0.5) / size)
        if here != number and inside:
            averaged[0, count], averaged[1, count] = places / inside, total / inside
            averaged[2, count] = lost
            count, inside, places, total, lost = count + 1, 0.0, 0.0, 0.0, 0.0
        number, inside, lost = here, inside + 1, max(lost, points[2, i])
        places, total = places + points[0, i], total + points[1, i]
    bin_[0], bin_[1], bin_[2], bin_[3], bin_[4] = number, inside, places, total, lost
    return averaged[:, :count].copy()
