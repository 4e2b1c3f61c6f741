"""Steps that need a sample's neighbours: the low-pass, spike removal and resampling."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace

import numpy as np
from scipy import ndimage, signal

from rigbench.analysis.conditioning.stages import concatenated
from rigbench.analysis.signals.even_grid import is_uneven
from rigbench.core.arrays import Floats
from rigbench.core.block import Block
from rigbench.core.log import BLOCK_SAMPLES
from rigbench.core.state import Stateful

Smoother = Callable[[Floats, Floats | None], Floats]
"""Takes values, and their times in seconds if the steps are uneven."""

_PIECE = 1 << 16
_SHORTEST_PIECE = 16
_MOST_HELD_BLOCKS = 16
"""More are joined, since each array of a saved state has its cost."""
_DECAYED = 1e-13  # the margin ends where the impulse response has fallen to this share
_POINTS_A_PERIOD = 128
"""Points in one period of the cut-off, on the grid on which uneven samples are filtered."""
_MOST_POINTS = 1 << 22
_SLACK = 1e-6  # of a step: times this close are the same


class WindowedFilter(Stateful):
    """A stage for filters that look some samples to either side.

    It cuts each stretch into pieces of a fixed length, whatever blocks it is fed. Missing samples
    are interpolated for the filters, and stay missing.

    Args:
        filters: The filter of each channel. Other channels pass unchanged.
        margin: How many samples to either side a filter needs.
        rate_share: The clock's rate over that of the log's fastest. A slow clock has shorter
            pieces, so that it does not fall hours behind the channels that it is analysed with.
        rate: The nominal rate, in Hz. If given, filters get the times of a piece with uneven steps.

    Attributes:
        changed: By channel, how many samples the filter altered.
    """

    STATE = ("changed", "_held", "_length", "_done")

    def __init__(
        self, filters: Mapping[str, Smoother], margin: int, rate_share: float, rate: float | None
    ) -> None:
        self.filters, self.margin, self.rate = filters, margin, rate
        self.changed = dict.fromkeys(filters, 0)
        self._piece = max(round(_PIECE * rate_share), _SHORTEST_PIECE, 2 * margin)
        self._held: list[Block] = []
        self._length = 0
        self._done = 0  # held samples that were passed on, and now serve as the margin

    def feed(self, block: Block) -> Iterator[Block]:
        self._held.append(block)
        self._length += len(block)
        if self._length < self._done + self._piece + self.margin:
            if len(self._held) > _MOST_HELD_BLOCKS:
                self._held = [concatenated(self._held)]
            return
        held = concatenated(self._held)
        while len(held) >= (stop := self._done + self._piece) + self.margin:
            yield self._apply(held.cut(0, stop + self.margin), stop)
            held, self._done = held.cut(stop - self.margin), self.margin
        self._held, self._length = [held], len(held)

    def flush(self) -> Iterator[Block]:
        if self._length > self._done:
            yield self._apply(concatenated(self._held), self._length)
        self._held, self._length, self._done = [], 0, 0

    def _apply(self, block: Block, stop: int) -> Block:
        values, kept = dict(block.values), slice(self._done, stop)
        even = block.stamps is None and block.rate_hz == self.rate
        time = None if even or not self.rate or not is_uneven(block.time, self.rate) else block.time
        for name in self.filters.keys() & values.keys():
            old = values[name]
            known = np.isfinite(old)
            if known.all():
                values[name] = self.filters[name](old, time)
            elif known.any():
                at = np.arange(len(old)) if time is None else time
                bridged = np.interp(at, at[known], old[known])
                values[name] = np.where(known, self.filters[name](bridged, time), old)
            self.changed[name] += int((known & (values[name] != old))[kept].sum())
        return replace(block, values=values).cut(self._done, stop)


def low_pass(
    names: list[str], cut_off: float, order: int, rate: float, rate_share: float
) -> WindowedFilter:
    """A Butterworth low-pass that runs forwards and backwards, and so delays nothing.

    The gain is 1 / (1 + (f / cut_off)^(2 order)).
    Each end of a stretch is continued by its mirror image.

    Args:
        names: The channels to filter.
        cut_off: In Hz, under half the rate.
        order: Of one pass.
        rate: The nominal sample rate, in Hz.
        rate_share: That rate over the log's fastest.
    """
    sections = signal.butter(order, cut_off, fs=rate, output="sos")
    _, poles, _ = signal.butter(order, cut_off, fs=rate, output="zpk")
    margin = math.ceil(math.log(_DECAYED) / math.log(max(np.abs(poles).max(), 0.5)))

    def smooth(values: Floats, time: Floats | None) -> Floats:
        if time is not None:
            return _low_pass_in_time(values, time * cut_off, order)
        pad = min(margin, len(values) - 1)
        filtered = signal.sosfiltfilt(sections, values, padtype="even", padlen=pad)
        return np.ascontiguousarray(filtered)

    return WindowedFilter(dict.fromkeys(names, smooth), margin, rate_share, rate)


def _low_pass_in_time(values: Floats, periods: Floats, order: int) -> Floats:
    """The filter on straight lines between uneven samples, timed in periods of the cut-off."""
    steps = np.diff(periods) * _POINTS_A_PERIOD
    if steps.sum() > _MOST_POINTS:  # the filter settles within a long step, which can be shortened
        steps = np.minimum(steps, max(_MOST_POINTS / len(steps), 2 * _POINTS_A_PERIOD))
    places = np.append(0, np.cumsum(steps))
    if not places[-1] > 0:
        return values
    # Each point of the grid is the mean over its step, so that nothing fast folds down.
    edges = np.linspace(0, places[-1], max(math.ceil(places[-1]), 2) + 1)
    rest = values - values[0]
    areas = np.append(0, np.cumsum(steps * (rest[1:] + rest[:-1]) / 2))
    before = np.searchsorted(places, edges, "right") - 1
    part = (edges - places[before]) * (rest[before] + np.interp(edges, places, rest)) / 2
    grid = np.diff(areas[before] + part) / edges[1]
    sections = signal.butter(order, edges[1], fs=_POINTS_A_PERIOD, output="sos")
    pad = min(2 * order * _POINTS_A_PERIOD, len(grid) - 1)
    smooth = signal.sosfiltfilt(sections, grid, padtype="even", padlen=pad)
    return np.asarray(np.interp(places, edges[1:] - edges[1] / 2, smooth) + values[0])


def spike_removal(heights: Mapping[str, float], width: int, rate_share: float) -> WindowedFilter:
    """A stage that replaces each spike by the running median around it.

    Args:
        heights: By channel, how far from the median a sample may lie, in its own unit.
        width: The median is that of 2 width + 1 samples.
        rate_share: The clock's rate over the log's fastest.
    """

    def remover(height: float) -> Smoother:
        def remove(values: Floats, time: Floats | None) -> Floats:
            median = ndimage.median_filter(values, 2 * width + 1, mode="mirror")
            return np.where(np.abs(values - median) > height, median, values)

        return remove

    removers = {name: remover(height) for name, height in heights.items()}
    return WindowedFilter(removers, width, rate_share, None)


class Resampler(Stateful):
    """Interpolates linearly at whole multiples of 1 / `rate`, so that resampled clocks coincide.

    Args:
        rate: The new rate, in Hz.
        held: Channels that keep their latest value, such as counters.
        turns: For each angle, a full turn in its own unit. One that wraps is interpolated the short
            way round.
    """

    STATE = ("_last", "_next")

    def __init__(self, rate: float, held: Collection[str], turns: Mapping[str, float]) -> None:
        self.rate, self.held, self.turns = rate, held, turns
        self._last: Block | None = None
        self._next = 0

    def feed(self, block: Block) -> Iterator[Block]:
        if self._last is None:
            self._next = math.ceil(block.start * self.rate - _SLACK)
        else:
            block = concatenated([self._last, block])
        self._last = block.cut(len(block) - 1)
        stop = math.floor(block.end * self.rate + _SLACK) + 1
        for first in range(self._next, stop, BLOCK_SAMPLES):
            yield self._interpolated(block, first, min(first + BLOCK_SAMPLES, stop))
        self._next = max(stop, self._next)

    def flush(self) -> tuple[()]:
        self._last = None
        return ()

    def _interpolated(self, block: Block, first: int, stop: int) -> Block:
        old, new = block.time * self.rate, np.arange(first, stop, dtype=float)
        after = np.minimum(np.searchsorted(old, new - _SLACK), len(old) - 1)
        before = np.where(old[after] <= new + _SLACK, after, np.maximum(after - 1, 0))
        share = (new - old[before]) / np.where(after > before, old[after] - old[before], np.inf)
        values = {}
        for name, column in block.values.items():
            a, b = column[before], column[after]
            step = b - a
            if turn := self.turns.get(name):
                wraps = np.maximum(np.abs(a), np.abs(b)) <= turn
                step = np.where(wraps, (step + turn / 2) % turn - turn / 2, step)
            values[name] = a if name in self.held else a + share * step
        return Block(values, self.rate, first=first, clock=block.clock)
