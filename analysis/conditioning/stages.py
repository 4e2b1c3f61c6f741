"""The protocol of a conditioning stage, and the stages that hold no sample back."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from rigbench.analysis.signals.even_grid import is_uneven
from rigbench.core.block import Block
from rigbench.core.state import Stateful

_STAMPS_COMPARED = 65
"""`is_uneven` compares stamps that are up to 64 steps apart."""


class Stage(Protocol):
    """One step for one clock. It may hold samples back until the stretch ends."""

    def feed(self, block: Block) -> Iterable[Block]:
        """The blocks that are ready."""

    def flush(self) -> Iterable[Block]:
        """The rest, at a gap or the end. What follows is a new stretch."""


def run_stages(stages: Sequence[Stage], block: Block | None) -> Iterator[Block]:
    """Pass a block through a chain of stages.

    Args:
        stages: In order.
        block: The next block, or None to flush them at the end of a stretch.

    Yields:
        The blocks that leave the last stage.
    """
    if not stages:
        yield from (block,) if block else ()
        return
    for ready in stages[0].flush() if block is None else stages[0].feed(block):
        yield from run_stages(stages[1:], ready) if len(ready) else ()
    if block is None:
        yield from run_stages(stages[1:], None)


def concatenated(blocks: Sequence[Block]) -> Block:
    """Join blocks into one.

    Args:
        blocks: Consecutive blocks of one clock, at least one.
    """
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
    """A stage that changes nothing, and detects uneven time steps.

    Args:
        rate: The nominal sample rate, in Hz.

    Attributes:
        found: Whether the time stamps have drifted from that rate.
    """

    STATE = ("found", "_recent")

    def __init__(self, rate: float) -> None:
        self.rate, self.found = rate, False
        self._recent = np.empty(0)

    def feed(self, block: Block) -> Iterator[Block]:
        if block.stamps is None and block.rate_hz == self.rate:
            self.flush()
        elif not self.found:
            time = np.concatenate([self._recent, block.time])
            self.found = len(time) >= _STAMPS_COMPARED and is_uneven(time, self.rate)
            self._recent = time[-_STAMPS_COMPARED:].copy()
        yield block

    def flush(self) -> tuple[()]:
        self.found = self.found or is_uneven(self._recent, self.rate)
        self._recent = np.empty(0)
        return ()


@dataclass(frozen=True)
class TimeRange:
    """A stage that keeps a span of time, with both its ends.

    Attributes:
        start: In s.
        end: In s.
    """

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
    """A stage that subtracts constant offsets.

    Attributes:
        offsets: By channel, in its own unit.
    """

    offsets: Mapping[str, float]

    def feed(self, block: Block) -> Iterator[Block]:
        shifted = {n: v - self.offsets[n] for n, v in block.values.items() if n in self.offsets}
        yield replace(block, values={**block.values, **shifted})

    def flush(self) -> tuple[()]:
        return ()
