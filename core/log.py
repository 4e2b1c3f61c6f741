"""A log is any source of blocks: a file, a recorded run, a simulation, or arrays in memory."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Sequence
from pathlib import Path

from rigbench.core.block import Block, Gap
from rigbench.core.channel import Channel

BLOCK_SAMPLES = 1 << 17
"""A block length that keeps Python's overhead negligible, and a channel within the CPU cache."""

Progress = Callable[[str, float | None], None]
"""Told what is being done, and the share done so far if that is known."""


def no_progress(task: str, done: float | None) -> None:
    """A `Progress` that shows neither the `task` nor the share that is `done`."""


class Log(ABC):
    """Channels that can be read in blocks, any number of times. It holds no file open.

    Attributes:
        name: What messages and reports call it.
        channels: Every channel but time.
        files: The files behind it, for checksums.
        how: How it was read, as short facts: format, encoding, separator, time column, ...
        warnings: What the user should know. Reading may add to them.
        fraction_read: The share of the current or latest pass that is done, where known.
    """

    def __init__(self, name: str, channels: Sequence[Channel], files: Sequence[Path] = ()) -> None:
        self.name = name
        self.channels = tuple(channels)
        self.files = tuple(files)
        self.how: dict[str, str] = {}
        self.warnings: list[str] = []
        self.fraction_read: float | None = None

    @abstractmethod
    def read(self, names: Collection[str] | None = None) -> Iterator[Block | Gap]:
        """Blocks of samples, and the gaps between them.

        Blocks are never empty. Each clock's blocks come in order, and clocks take turns so that
        none runs far ahead of the others.

        Args:
            names: The exact names of the channels that are wanted. Default: all.
        """

    def warn(self, message: str) -> None:
        """Add a warning, unless it is there already.

        Args:
            message: The text for the user.
        """
        if message not in self.warnings:
            self.warnings.append(message)


class MemoryLog(Log):
    """Blocks and gaps that are already in memory."""

    def __init__(self, name: str, channels: Sequence[Channel], items: Sequence[Block | Gap]):
        super().__init__(name, channels)
        self._items = items

    def read(self, names: Collection[str] | None = None) -> Iterator[Block | Gap]:
        clocks = {c.clock for c in self.channels if names is None or c.name in names}
        for done, item in enumerate(self._items):
            if item.clock not in clocks:
                continue
            if isinstance(item, Gap):
                yield item
                continue
            values = {n: v for n, v in item.values.items() if names is None or n in names}
            block = Block(values, item.rate_hz, item.origin, item.first, item.stamps, item.clock)
            for begin in range(0, len(block), BLOCK_SAMPLES):
                self.fraction_read = (done + begin / len(block)) / len(self._items)
                yield block.cut(begin, begin + BLOCK_SAMPLES)
        self.fraction_read = 1.0
