"""The parts of one test as one log, so that the rainflow residue carries across them."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from rigbench.acquisition.formats.joining.parts import Joined, dates_of, moved
from rigbench.core.block import Block, Gap
from rigbench.core.channel import Channel
from rigbench.core.errors import InputError
from rigbench.core.log import Log
from rigbench.core.units import Conversion, conversion_between

_STEPS_TO_A_GAP = 1.5


class Consecutive(Joined):
    """Logs one after another: by their times if these differ, or else as given.

    No sample is left out. Each channel keeps the unit of the first part that has it.

    Args:
        parts: Two or more logs with mostly the same channels.
    """

    def __init__(self, parts: Sequence[Log]) -> None:
        rate = parts[0].channels[0].rate_hz
        if len({part.channels[0].rate_hz is None for part in parts}) > 1:
            cause = "only some of the files to join have a time"
            raise InputError(cause, file=parts[0].name, cure="give the rate with --rate")
        if len({part.how["date_order"] for part in parts if "date_order" in part.how}) > 1:
            cause = "the dates of the files to join can be read day first or month first"
            cure = "say which with --read date_order=dmy or --read date_order=mdy"
            raise InputError(cause, file=parts[0].name, cure=cure)

        def apart(times: list[float]) -> bool:
            return bool(rate and times and np.diff(sorted(times)).min() * rate > _STEPS_TO_A_GAP)

        firsts, dates = [_first_time(part) for part in parts], dates_of(parts)
        dated = not apart(firsts) and apart(dates)
        shifts = [date - min(dates) for date in dates] if dated else [0.0] * len(parts)
        times = [first + shift for first, shift in zip(firsts, shifts, strict=True)]
        self._by_time = apart(times)
        order = sorted(range(len(parts)), key=times.__getitem__ if self._by_time else None)
        parts, self._shifts = [parts[i] for i in order], [shifts[i] for i in order]
        self._own: dict[str, Channel] = {}
        self._clocks = [self._adopt(part) for part in parts]
        super().__init__(parts, list(self._own.values()))
        self._conversions = [self._convert(part) for part in parts]
        names = [part.name for part in parts]
        basis = "by their times" if self._by_time else "as given"
        self.how["joined"] = f"one after another, {basis}: {', '.join(names)}"
        if "start" in parts[0].how:
            self.how["start"] = parts[0].how["start"]
        if not self._by_time and names != sorted(names, key=_natural):
            self.warn("The files were joined as given, which is not the order of their names.")

    def _adopt(self, part: Log) -> dict[str, str]:
        """Add a part's new channels. Gives our name for each of its clocks."""
        pairs = {(c.clock, self._own[c.name].clock) for c in part.channels if c.name in self._own}
        clocks = dict(pairs)
        if len(pairs) > min(len(clocks), len(set(clocks.values()))):
            cause = "its channels are not sampled together as in the file before it"
            raise InputError(cause, file=part.name, cure="analyse the files one by one")
        for c in part.channels:
            clocks.setdefault(c.clock, f"{part.name}/{c.clock}" if pairs else c.clock)
            self._own.setdefault(c.name, replace(c, clock=clocks[c.clock]))
        return clocks

    def _convert(self, part: Log) -> dict[str, Conversion]:
        conversions = {}
        for channel in part.channels:
            own = self._own[channel.name]
            if own.unit and channel.unit:
                try:
                    conversions[own.name] = conversion_between(channel.unit, own.unit)
                except InputError as error:
                    raise error.at(part.name, f'channel "{own.name}"') from None
            elif own.unit or channel.unit:
                self.warn(f"{own.name}: only some files give its unit; all are taken to share it.")
            if own.rate_hz and channel.rate_hz and abs(channel.rate_hz / own.rate_hz - 1) > 0.01:
                rates = f"{channel.rate_hz:g} Hz, not {own.rate_hz:g} Hz"
                self.warn(f"{part.name} is sampled at {rates}.")
        if absent := [name for name in self._own if name not in {c.name for c in part.channels}]:
            self.warn(f"{part.name} lacks {', '.join(absent)}; those samples are missing.")
        return conversions

    def read(self, names: Collection[str] | None = None) -> Iterator[Block | Gap]:
        wanted = [c for c in self.channels if names is None or c.name in names]
        ends: dict[str, tuple[float, float]] = {}  # by clock: the last time, and the step
        for index, part in enumerate(self._parts):
            clocks, conversions = self._clocks[index], self._conversions[index]
            shift, seen = None, set()
            for raw in part.read(self._needed(index, wanted)):
                clock = clocks[raw.clock]
                shift = self._shift(index, raw, ends.get(clock)) if shift is None else shift
                item = moved(raw, shift, clock)
                if isinstance(item, Block):
                    end, step = ends.get(clock, (item.start, 0.0))
                    if clock not in seen and item.start - end > _STEPS_TO_A_GAP * step:
                        yield Gap(end, item.start, f"between files, before {part.name}", clock)
                    ends[clock] = item.end, 1 / (item.rate_hz or 1.0)
                    item = _converted(item, [c for c in wanted if c.clock == clock], conversions)
                seen.add(clock)
                self.fraction_read = (index + (part.fraction_read or 0.0)) / len(self._parts)
                yield item
        self._pass_on_warnings()
        self.fraction_read = 1.0

    def _needed(self, index: int, wanted: Sequence[Channel]) -> list[str]:
        """A part's wanted channels, and for a clock that lacks them another one, for its times."""
        channels, clocks = self._parts[index].channels, self._clocks[index]
        needed = [c for c in channels if any(c.name == own.name for own in wanted)]
        lacking = {c.clock for c in wanted} - {clocks[c.clock] for c in needed}
        spare = {c.clock: c for c in channels if clocks[c.clock] in lacking}
        return [channel.name for channel in (*needed, *spare.values())]

    def _shift(self, index: int, first: Block | Gap, before: tuple[float, float] | None) -> float:
        """What is added to a part's times. One that would reach back follows on instead."""
        shift = self._shifts[index]
        if before is None or first.start + shift > before[0]:
            return shift
        if self._by_time:
            cause = f"{self._parts[index].name} starts before the file ahead of it ends"
            self.warn(f"{cause}. It was moved to follow on; samples in both count twice.")
        elif self.channels[0].rate_hz:
            self.warn("Time starts again in each file. They are taken to follow without a pause.")
        return before[0] + before[1] - first.start


def _converted(block: Block, channels: list[Channel], conversions: dict[str, Conversion]) -> Block:
    """The block with these channels in the joined log's units. Those that it lacks are NaN."""
    values = {
        c.name: conversions.get(c.name, Conversion()).to_si(block.values[c.name])
        if c.name in block.values
        else np.full(len(block), np.nan)
        for c in channels
    }
    return replace(block, values=values)


def _natural(name: str) -> list[str]:
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def _first_time(log: Log) -> float:
    items = log.read([log.channels[0].name])
    try:
        return next((item.start for item in items if isinstance(item, Block)), 0.0)
    finally:
        getattr(items, "close", lambda: None)()
