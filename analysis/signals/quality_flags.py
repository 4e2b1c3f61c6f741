"""Data-quality flags: missing, saturated, frozen, spiky or undersampled signals.

Nothing is repaired here. The tests and their thresholds are our own.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from rigbench.analysis.signals.statistics import ChannelStatistics
from rigbench.core.arrays import Floats, frozen
from rigbench.core.jit import kernel, summing_kernel
from rigbench.core.state import Stateful

MIN_SAMPLES_A_CYCLE = 10
_SPIKES_KEPT = 64
_MIN_FROZEN_RUN = 50
"""No fewer equal samples than these make a frozen stretch."""
_ROUNDING = 1e-6
"""A step smaller than this share of the value is rounding in a calculation, not the resolution."""
_TILE = 512

# Slots of the scan's state: the last four samples, newest first, and then its tallies.
_SEEN, _STEPS, _CHANGES, _SQUARES, _RESOLUTION, _RUN, _APPROACH = range(4, 11)
_LONGEST, _LONGEST_END, _LONGEST_VALUE, _SPIKE_FLOOR = range(11, 15)
_TOP, _BOTTOM = 15, 18  # each: the level, the samples that lay flat on it, the steepest approach


@dataclass(frozen=True)
class QualityFlag:
    """One reason to distrust a channel.

    Attributes:
        kind: "empty", "missing", "saturated", "frozen", "spikes", "undersampled" or "uneven".
        message: The finding in words, to follow the channel's name.
    """

    kind: str
    message: str


class QualityChecker(Stateful):
    """Tallies the steps between samples, and at the end compares them with the whole log."""

    STATE = ("tally", "spikes")

    def __init__(self) -> None:
        self.tally = np.zeros(21)
        self.tally[:4] = np.nan
        self.tally[[_RESOLUTION, _TOP, _BOTTOM]] = np.inf, -np.inf, -np.inf
        self.spikes = np.zeros((2, _SPIKES_KEPT))  # heights and sample numbers

    def feed(self, values: Floats) -> None:
        _scan(frozen(values), self.tally, self.spikes)

    def interrupt(self) -> None:
        """Note a gap: the step across it means nothing."""
        self.feed(np.array([np.nan]))
        self.tally[_SEEN] -= 1

    def merge(self, later: "QualityChecker") -> None:
        """Add the piece that follows. The few steps across the cut are not looked at."""
        self.interrupt()
        ours, theirs, seen = self.tally, later.tally.copy(), self.tally[_SEEN]
        theirs[_LONGEST_END] += seen
        theirs[_SEEN : _SQUARES + 1] += ours[_SEEN : _SQUARES + 1]
        theirs[_RESOLUTION] = min(ours[_RESOLUTION], theirs[_RESOLUTION])
        for slot in (_LONGEST, _TOP, _BOTTOM):
            if ours[slot] == theirs[slot] and slot != _LONGEST:
                theirs[slot + 1] += ours[slot + 1]
                theirs[slot + 2] = max(ours[slot + 2], theirs[slot + 2])
            elif ours[slot] >= theirs[slot]:
                theirs[slot : slot + 3] = ours[slot : slot + 3]
        spikes = np.hstack([self.spikes, later.spikes + np.array([[0], [seen]])])
        self.spikes = spikes[:, np.argsort(-spikes[0], kind="stable")[:_SPIKES_KEPT]].copy("C")
        theirs[_SPIKE_FLOOR] = self.spikes[0, -1]
        self.tally = theirs

    def result(
        self, summary: ChannelStatistics, place: Callable[[int], str]
    ) -> tuple[QualityFlag, ...]:
        """The channel's flags so far.

        Args:
            summary: The statistics of the same samples.
            place: Takes a sample's number, and says in words where it is in the log.
        """
        if not summary.samples:
            return (QualityFlag("empty", "has no samples"),)
        tally, spikes = self.tally.copy(), self.spikes.copy()
        _scan(frozen([np.nan]), tally, spikes)  # ends a flat run that is still open
        flags = []
        if summary.missing:
            words = f"{summary.missing} of {summary.samples + summary.missing} samples are missing"
            flags.append(QualityFlag("missing", words))
        if summary.min == summary.max and summary.samples > 2:
            words = f"never changes from {summary.min:g}; the sensor may be frozen"
            flags.append(QualityFlag("frozen", words))
        if summary.min != summary.max and tally[_CHANGES] >= 10:  # else a switch or a set-point
            flags += [*_saturated(tally, summary), *_frozen_stretch(tally, place)]
            flags += [*_spikes(tally, spikes, summary, place)] or _undersampled(tally, summary)
        return tuple(flags)


def _saturated(tally: Floats, summary: ChannelStatistics) -> Iterator[QualityFlag]:
    """A flag for each extreme at which an otherwise moving signal lies flat."""
    moving = tally[_CHANGES] > (tally[_STEPS] - tally[_TOP + 1] - tally[_BOTTOM + 1]) / 4
    for slot, sign, extreme in ((_TOP, 1, summary.max), (_BOTTOM, -1, summary.min)):
        level, flat, approach = tally[slot : slot + 3]
        # A smooth peak that only rounding has flattened is approached by at most 6 counts.
        abrupt = approach > 6 * tally[_RESOLUTION]
        if sign * level == extreme != 0 and flat >= 5 and abrupt and moving:
            words = f"{flat:.0f} samples lie flat at {extreme:g}, the end of its range"
            words += "; the sensor may be saturated, and peaks cut off"
            yield QualityFlag("saturated", words)


def _frozen_stretch(tally: Floats, place: Callable[[int], str]) -> Iterator[QualityFlag]:
    """A flag for a run of equal samples that is far longer than the channel's usual one."""
    longest, value = tally[_LONGEST], tally[_LONGEST_VALUE]
    usual = max((tally[_STEPS] - longest) / tally[_CHANGES], 1)
    if value != 0 and longest >= _MIN_FROZEN_RUN * usual:
        words = f"stays at {value:g} for {longest:.0f} samples"
        start = place(int(tally[_LONGEST_END] - longest))
        yield QualityFlag("frozen", f"{words} from {start}; the sensor may be frozen")


def _spikes(
    tally: Floats, spikes: Floats, summary: ChannelStatistics, place: Callable[[int], str]
) -> Iterator[QualityFlag]:
    """A flag for single samples that stand far out of the RMS step, resolution and range."""
    heights = spikes[0]
    rms_step = math.sqrt(max(tally[_SQUARES] - 2 * (heights**2).sum(), 0) / tally[_STEPS])
    threshold = max(10 * rms_step, 6 * tally[_RESOLUTION], (summary.max - summary.min) / 20)
    if count := int((heights > threshold).sum()):
        words = f"{count}{' or more' if count == _SPIKES_KEPT else ''} spike{'s' * (count > 1)}"
        largest = f"the largest {heights[0]:.4g} high at {place(int(spikes[1, 0]))}"
        yield QualityFlag("spikes", f"{words} of one sample, {largest}; they count as load")


def _undersampled(tally: Floats, summary: ChannelStatistics) -> Iterator[QualityFlag]:
    """A sine of N samples a cycle has an RMS step of 2 sin(pi / N) standard deviations."""
    if summary.std and tally[_CHANGES] > tally[_STEPS] / 2:
        rms_step = math.sqrt(tally[_SQUARES] / tally[_STEPS])
        half_angle = math.asin(min(rms_step / (2 * summary.std), 1))
        if half_angle * MIN_SAMPLES_A_CYCLE > math.pi * 1.01:
            words = f"about {math.pi / half_angle:.1f} samples a cycle, or mostly noise"
            loss = f"may read {1 - math.cos(half_angle):.0%} low, and short ones more"
            yield QualityFlag("undersampled", f"{words}; a sine's peaks {loss}, so sample faster")


@kernel
def _scan(values: Floats, tally: Floats, spikes: Floats) -> None:
    """Tally the samples tile by tile: quickly, unless a tile may hold a flat run or a spike."""
    _scan_each_sample(values[: 2 * _MIN_FROZEN_RUN], tally, spikes)
    for start in range(2 * _MIN_FROZEN_RUN, len(values), _TILE):
        stop = min(start + _TILE, len(values))
        if not _scan_quiet_tile(values[start - _MIN_FROZEN_RUN : stop], tally):
            _scan_each_sample(values[start:stop], tally, spikes)


@summing_kernel
def _scan_quiet_tile(values: Floats, tally: Floats) -> bool:
    """Tally all but the first `_MIN_FROZEN_RUN` samples. False if they need the full scan."""
    resolution, floor = tally[_RESOLUTION], tally[_SPIKE_FLOOR]
    top, bottom = tally[_TOP], -tally[_BOTTOM]
    count, notable, changes, squares = len(values) - _MIN_FROZEN_RUN, 0, 0, 0.0
    for i in range(count):
        j = i + _MIN_FROZEN_RUN
        a, b, c, d, e = values[j], values[j - 1], values[j - 2], values[j - 3], values[j - 4]
        size, height = abs(a - b), (abs(c - b) + abs(c - d) - abs(b - d)) / 2
        flat = (b == c) & (c == d) & ((b >= top) | (b <= bottom) | (b == values[i]))
        spike = (height > floor) & (height > 3 * (size + abs(d - e)))
        notable += flat | spike | ((size > _ROUNDING * abs(a)) & (size < resolution))
        changes += size > 0
        squares += size * size
    if notable or not squares < math.inf:
        return False
    last = first = len(values) - 1
    while first > 2 and values[first - 1] == values[last]:
        first -= 1
    for back in range(4):
        tally[back] = values[last - back]
    tally[_RUN], tally[_APPROACH] = last - first, abs(values[first] - values[first - 2])
    tally[_SEEN] += count
    tally[_STEPS] += count
    tally[_CHANGES] += changes
    tally[_SQUARES] += squares
    return True


@kernel
def _scan_each_sample(values: Floats, tally: Floats, spikes: Floats) -> None:
    """The full scan: steps, resolution, flat runs and spikes."""
    b, c, d, e = tally[0], tally[1], tally[2], tally[3]
    seen, steps, changes = int(tally[_SEEN]), int(tally[_STEPS]), int(tally[_CHANGES])
    squares, resolution, run = tally[_SQUARES], tally[_RESOLUTION], int(tally[_RUN])
    floor = tally[_SPIKE_FLOOR]
    for i in range(len(values)):
        a = values[i]
        size = abs(a - b)
        if size == 0:
            if run == 0:
                tally[_APPROACH] = abs(b - d)
            run += 1
            steps += 1
        else:
            if run >= 2:  # three or more equal samples end here
                _tally_flat_run(b, run + 1, seen + i, tally)
            run = 0
            if size < math.inf:
                steps += 1
                changes += 1
                squares += size * size
                if _ROUNDING * abs(a) < size < resolution:
                    resolution = size
        # c is a spike if it leaves and rejoins its neighbours by far more than they move.
        height = (abs(c - b) + abs(c - d) - abs(b - d)) / 2
        if height > floor and height > 3 * (size + abs(d - e)):
            slot = _SPIKES_KEPT - 1  # they are kept in falling order
            while slot > 0 and spikes[0, slot - 1] < height:
                spikes[0, slot], spikes[1, slot] = spikes[0, slot - 1], spikes[1, slot - 1]
                slot -= 1
            spikes[0, slot], spikes[1, slot] = height, seen + i - 2
            floor = spikes[0, _SPIKES_KEPT - 1]
        b, c, d, e = a, b, c, d
    tally[0], tally[1], tally[2], tally[3] = b, c, d, e
    tally[_SEEN], tally[_STEPS], tally[_CHANGES] = seen + len(values), steps, changes
    tally[_SQUARES], tally[_RESOLUTION], tally[_RUN] = squares, resolution, run
    tally[_SPIKE_FLOOR] = floor


@kernel
def _tally_flat_run(value: float, length: int, end: int, tally: Floats) -> None:
    """Record a run of equal samples if it is the longest, the highest or the lowest so far."""
    if length >= _MIN_FROZEN_RUN and length > tally[_LONGEST]:
        tally[_LONGEST], tally[_LONGEST_END], tally[_LONGEST_VALUE] = length, end, value
    for slot, level in ((_TOP, value), (_BOTTOM, -value)):
        if level > tally[slot]:
            tally[slot], tally[slot + 1], tally[slot + 2] = level, 0, 0
        if level == tally[slot]:
            tally[slot + 1] += length
            if tally[_APPROACH] > tally[slot + 2]:
                tally[slot + 2] = tally[_APPROACH]
