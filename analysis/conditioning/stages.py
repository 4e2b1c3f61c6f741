"""What the steps have in common, and those that hold no sample back."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from rigbench.analysis.signals.even_grid import is_uneven
from rigbench.core.block import Block
from rigbench.core.state import Stateful

_STAMPS_JUDGED = 65
"""`is_uneven` compares stamps that are up to 64 steps apart."""


class Stage(Protocol):
    """One step for one clock. It may hold samples back until the stretch ends."""

    def feed(self, block: Block) -> Iterable[Block]:
        """The blocks that are ready."""

    def flush(self) -> Iterable[Block]:
        """The rest, at a gap or the end. What follows is a new stretch."""


def through(stages: Sequence[Stage], block: Block | None) -> Iterator[Block]:
    """Pass a block through all the steps. None ends the stretch."""
    if not stages:
        yield from (block,) if block else ()
        return
    for ready in stages[0].flush() if block is None else stages[0].feed(block):
        yield from through(stages[1:], ready) if len(ready) else ()
    if block is None:
        yield from through(stages[1:], None)


def concatenated(blocks: Sequence[Block]) -> Block:
    """Consecutive blocks as one."""
    head = blocks[0]
    values = {name: np.concatenate([b.values[name] for b in blocks]) for name in head.values}
    first, regular = head.first, True
    for block in blocks:
        timing = (block.origin, block.first, block.rate_hz)
        regular &= block.stamps is None and timing == (head.origin, first, head.rate_hz)
        first += len(block)
    stamps = None if regular else np.concatenate([block.time for block in blocks])
    return replace(head, values=values, stamps=stamps)


class UnevenSteps(Stateful):
    """Changes nothing. `found` tells whether time steps have strayed from `rate`, in Hz."""

    STATE = ("found", "_recent")

    def __init__(self, rate: float) -> None:
        self.rate, self.found = rate, False
        self._recent = np.empty(0)

    def feed(self, block: Block) -> Iterator[Block]:
        if block.stamps is None and block.rate_hz == self.rate:
            self.flush()
        elif not self.found:
            time = np.concatenate([self._recent, block.time])
            self.found = len(time) >= _STAMPS_JUDGED and is_uneven(time, self.rate)
            self._recent = time[-_STAMPS_JUDGED:].copy()
        yield block

    def flush(self) -> tuple[()]:
        self.found = self.found or is_uneven(self._recent, self.rate)
        self._recent = np.empty(0)
        return ()


@dataclass(frozen=True)
class TimeRange:
    """Keeps the samples from `start` to `end`, both included, in seconds."""

    start: float
    end: float

    def feed(self, block: Block) -> Iterator[Block]:
        slack = 1e-6 / (block.rate_hz or 1.0)  # 0.1 + 0.2 is still within 0.3
        if block.end < self.start - slack or block.start > self.end + slack:
            return
        begin, stop = np.searchsorted(block.time, [self.start - slack, self.end + slack])
        yield block.cut(int(begin), int(stop))

    def flush(self) -> tuple[()]:
        return ()


@dataclass(frozen=True)
class Offsets:
    """Subtracts a number from each of some channels."""

    offsets: Mapping[str, float]

    def feed(self, block: Block) -> Iterator[Block]:
        shifted = {n: v - self.offsets[n] for n, v in block.values.items() if n in self.offsets}
        yield replace(block, values={**block.values, **shifted})

    def flush(self) -> tuple[()]:
        return ()
