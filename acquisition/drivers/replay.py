"""A driver that plays a log in real time, as if its sensors were connected."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rigbench.acquisition.drivers.base import Driver, Setup
from rigbench.core.block import Block, Event, Gap, Item
from rigbench.core.channel import find_channel
from rigbench.core.errors import InputError
from rigbench.core.log import Log

_POLL_S = 0.04


class Replay(Driver):
    """Plays channels that share one clock of a log. A second replay device can play another."""

    def __init__(self, setup: Setup) -> None:
        self._log = _open(setup)
        self._columns = {}
        for key, channel in setup.channels.items():
            try:
                name = channel.input or channel.column or key
                self._columns[key] = find_channel(self._log.channels, name)
            except InputError as error:
                raise setup.bad_key("input", error.cause, error.cure, key) from None
        first, *others = self._columns.values()
        if any(other.clock != first.clock for other in others):
            cure = "add a replay device for each of the log's rates"
            raise setup.bad_key("file", "these channels were not sampled together", cure)
        self._rate = first.rate_hz or setup.device.rate or 0.0
        if not self._rate:
            raise setup.bad_key("rate", "the log has no time", 'give its rate, such as "1 kHz"')
        units = {
            key: c.raw_unit or self._columns[key].unit or (None if c.calibration else c.unit)
            for key, c in setup.channels.items()
        }
        super().__init__(setup, units, self._rate)
        self._timed = first.rate_hz is not None
        self._playing: Iterator[Sequence[Item]] = iter(())
        self._broken = False
        self.identity = f"replay of {self._log.name}"

    def open(self) -> None:
        if not self._broken:  # a damaged log ends where it is damaged
            self._playing = self._play()

    def read(self) -> Sequence[Item]:
        try:
            return next(self._playing)
        except StopIteration:
            raise EOFError from None
        except (InputError, OSError):
            self._broken = True
            raise

    def _play(self) -> Iterator[Sequence[Item]]:
        clock, name = self.setup.clock, self.setup.name
        shift: float | None = None
        last, gap = -math.inf, None
        for item in self._log.read({column.name for column in self._columns.values()}):
            if isinstance(item, Gap):
                gap = item
                continue
            for block in _rising_pieces(item if self._timed else replace(item, rate_hz=self._rate)):
                if shift is None:
                    shift, gap = clock.now() - block.start, None
                elif block.start + shift <= last:
                    shift = last + 1 / self._rate - block.start
                    gap = gap or Gap(0, 0, "the log's time does not advance")
                block = self._on_timeline(block, shift)
                if gap:
                    yield [Gap(last, block.start, gap.reason, name, gap.lost)]
                last, gap = block.end, None
                yield from self._in_real_time(block)
        yield [Event(clock.now(), "device_note", f"{name}: {text}") for text in self._log.warnings]

    def _on_timeline(self, block: Block, shift: float) -> Block:
        values = {key: block.values[column.name] for key, column in self._columns.items()}
        stamps = None if block.stamps is None else block.stamps + shift
        origin = block.origin + shift
        return Block(values, block.rate_hz, origin, block.first, stamps, self.setup.name)

    def _in_real_time(self, block: Block) -> Iterator[Sequence[Item]]:
        clock, times, given = self.setup.clock, block.time, 0
        while given < len(block):
            if times[-1] > clock.now():
                clock.sleep(_POLL_S)
            due = int(np.searchsorted(times, clock.now(), side="right"))
            yield [block.cut(given, due)] if due > given else []
            given = due

    def close(self) -> None:
        """A log holds its file only while it is being read, so let go of an unfinished pass."""
        self._playing = iter(())


def _rising_pieces(block: Block) -> Iterator[Block]:
    """The block, cut wherever its time does not advance."""
    cuts = [int(stall) + 1 for stall in np.flatnonzero(np.diff(block.time) <= 0)]
    for begin, stop in zip([0, *cuts], [*cuts, len(block)], strict=True):
        yield block.cut(begin, stop)


def _open(setup: Setup) -> Log:
    from rigbench.acquisition.formats import open_log
    from rigbench.acquisition.runs import is_run, open_run

    if not setup.device.file:
        raise setup.bad_key("file", "this key is missing", "name the log to play")
    path = setup.rig.resolve(setup.device.file)
    return open_run(path) if is_run(path) else open_log(path, setup.rig.log)
