"""Collecting blocks into records. A record is cut by time alone, and never spans a gap."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rigbench.core.arrays import Floats
from rigbench.core.block import Block
from rigbench.core.channel import Channel
from rigbench.core.state import Stateful

_MOST_WAITING = 1 << 22
"""So many samples of one clock wait for another clock that has fallen silent."""


@dataclass(frozen=True)
class Samples:
    """One channel's `values` in a record, with the `time` of each in s."""

    time: Floats
    values: Floats

    @cached_property
    def rate(self) -> float:
        """The mean sample rate, in Hz."""
        return float((len(self.time) - 1) / (self.time[-1] - self.time[0]))


@dataclass(frozen=True)
class Record:
    """The time from `start` to `end`, in s, and the `channels` that have samples all through it."""

    start: float
    end: float
    channels: Mapping[str, Samples]

    def tail(self, seconds: float) -> "Record":
        """Its last so many `seconds`."""
        start, channels = self.end - seconds, {}
        for name, samples in self.channels.items():
            first = np.searchsorted(samples.time, start)
            channels[name] = Samples(samples.time[first:], samples.values[first:])
        return Record(start, self.end, channels)


class RecordBuffer(Stateful):
    """The samples that are not yet analysed.

    Args:
        channels: Those to keep. The clock of the first leads: its gaps end a stretch.

    Attributes:
        stretches: The leading clock's blocks, a list for each stretch between gaps. All but the
            last are complete.
        others: The blocks of each other clock.
        reached: The time in s up to which each other clock has given samples or gaps.
        begun: Whether a record has been taken from the first stretch.
    """

    STATE = ("stretches", "others", "reached", "begun")

    def __init__(self, channels: Sequence[Channel]) -> None:
        self.names = [channel.name for channel in channels]
        self.clock, self.step = channels[0].clock, 1 / (channels[0].rate_hz or 1.0)
        self.stretches: list[list[Block]] = [[]]
        self.others: dict[str, list[Block]] = {
            c.clock: [] for c in channels if c.clock != self.clock
        }
        self.reached = dict.fromkeys(self.others, -np.inf)
        self.begun = False

    def add(self, block: Block) -> None:
        """Take a block of any clock."""
        values = {name: block.values[name] for name in self.names if name in block.values}
        if not values or not len(block):
            return
        kept = Block(values, block.rate_hz, block.origin, block.first, block.stamps, block.clock)
        if block.clock == self.clock:
            latest = self.stretches[-1]
            if latest and not 0 < block.start - latest[-1].end < 10 * self.step:
                self.interrupt(self.clock, block.start)
            self.stretches[-1].append(kept)
            return
        blocks = self.others[block.clock]
        if blocks and block.start <= blocks[-1].end:  # the clock was set back
            blocks.clear()
        blocks.append(kept)
        self.reached[block.clock] = block.end
        excess = sum(map(len, blocks)) - _MOST_WAITING
        while excess >= len(blocks[0]):
            excess -= len(blocks.pop(0))

    def interrupt(self, clock: str, until: float) -> None:
        """Take a gap of a `clock`, which lasts `until` a time in s."""
        if clock in self.reached:
            self.reached[clock] = until
        elif clock == self.clock and self.stretches[-1]:
            self.stretches.append([])
        elif clock == self.clock and len(self.stretches) == 1:
            self.begun = False

    def finish(self) -> None:
        """No more will come."""
        for clock in (self.clock, *self.others):
            self.interrupt(clock, np.inf)

    def peek(self, seconds: float) -> Record | None:
        """The next record: so many `seconds`, or the rest of a stretch. None if it must wait."""
        blocks = self.stretches[0]
        if not blocks:
            return None
        start, last = blocks[0].start, blocks[-1].end + self.step
        end = start + max(round(seconds / self.step), 2) * self.step
        if last < end - self.step / 2:
            if len(self.stretches) == 1:
                return None
            end = last
        waiting = sum(len(block) for stretch in self.stretches for block in stretch)
        if waiting < _MOST_WAITING and any(
            t < end - 1.25 * self.step for t in self.reached.values()
        ):
            return None
        channels = _joined(blocks, start - self.step / 2, end - self.step / 2, end - start)
        for others in self.others.values():
            channels |= _joined(others, start - self.step / 2, end - 1.25 * self.step, end - start)
        return Record(start, end, channels)

    def drop(self, record: Record) -> None:
        """Forget the samples up to the end of a `record` that `peek` gave."""
        end = record.end - self.step / 2
        self.stretches[0], self.begun = _after(self.stretches[0], end), True
        if not self.stretches[0] and len(self.stretches) > 1:
            self.stretches, self.begun = self.stretches[1:], False
        following = self.stretches[0]
        if not following or following[0].start >= end:
            self.others = {clock: _after(blocks, end) for clock, blocks in self.others.items()}


def _position(block: Block, time: float) -> int:
    """Of the first sample at or after a `time`."""
    if block.stamps is not None:
        return int(np.searchsorted(block.stamps, time))
    index = np.ceil((time - block.origin) * (block.rate_hz or 1.0)) - block.first
    return int(min(max(index, 0), len(block)))


def _after(blocks: Sequence[Block], time: float) -> list[Block]:
    parts = (b if b.start > time else b.cut(_position(b, time)) for b in blocks)
    return [part for part in parts if len(part)]


def _joined(blocks: Sequence[Block], start: float, end: float, span: float) -> dict[str, Samples]:
    """The channels of one clock, unless it has a hole of over a tenth of the `span`."""
    parts = [b.cut(_position(b, start), _position(b, end)) for b in blocks if b.start < end]
    parts = [part for part in parts if len(part)]
    if not parts:
        return {}
    time = np.concatenate([part.time for part in parts])
    steps = np.diff(time, prepend=start, append=end)
    if steps.max() > max(0.1 * span, 2.5 / (parts[0].rate_hz or np.inf)):
        return {}
    return {
        name: Samples(time, np.concatenate([part.values[name] for part in parts]))
        for name in parts[0].values
    }
