"""A new, even sample rate, by linear interpolation."""

import math
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from rigbench.analysis.conditioning.stages import concatenated
from rigbench.core.block import Block
from rigbench.core.log import BLOCK_SAMPLES
from rigbench.core.state import Stateful

_SLACK = 1e-6  # of a step: times this close are the same


class Resampler(Stateful):
    """Samples at whole multiples of 1 / `rate`, so that resampled clocks coincide.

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
