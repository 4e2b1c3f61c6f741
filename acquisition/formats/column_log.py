"""Turns the columns that a binary reader lists into a log: named, timed, and read in blocks."""

import heapq
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from rigbench.acquisition.formats import timing
from rigbench.acquisition.formats.clocks import (
    ClockGroup,
    ClockGrouping,
    TimeColumn,
    columns_to_parse,
    group_by_clock,
    with_unit,
)
from rigbench.acquisition.formats.column_names import first_few, unique_names
from rigbench.acquisition.formats.contents import Column, Contents
from rigbench.acquisition.formats.limits import check_channels
from rigbench.acquisition.formats.missing_codes import MissingCodes
from rigbench.acquisition.formats.sample_queue import SampleQueue
from rigbench.acquisition.formats.time_axis.epochs import Moment, TimeOrigin
from rigbench.acquisition.formats.time_axis.units import NAME_THE_UNIT
from rigbench.core.arrays import Floats
from rigbench.core.block import Block, Gap
from rigbench.core.channel import Channel
from rigbench.core.errors import InputError
from rigbench.core.log import BLOCK_SAMPLES, Log
from rigbench.core.rig.reading import ReadOptions

_BLOCK_VALUES = 1 << 21
_HEAD_SAMPLES = 1 << 14
_SLOWEST_HZ = 1e-6


@contextmanager
def as_input_error(file: Path | str, title: str) -> Iterator[None]:
    """Turn any exception that a damaged file causes into an `InputError` that names the file.

    Args:
        file: The file being read.
        title: The format's name, for the message.
    """
    try:
        yield
    except InputError as error:
        raise error.at(file) from None
    except Exception as error:  # each library has errors of its own
        detail = f"{error} is missing or unknown" if isinstance(error, KeyError) else str(error)
        cause = f"cannot be read as {title} ({detail.strip()[:200] or type(error).__name__})"
        raise InputError(cause, file=file, cure="copy or export it again") from error


@dataclass(frozen=True)
class _TimedClock:
    """A clock that is ready to be read.

    Attributes:
        name: The clock's name; empty if it is the only one.
        columns: Its signals, by channel name.
        sampling: Its sample rate and gap limit.
        origin: The first sample's time in seconds, where there is no time column.
        time: Its time column, if any.
        to_seconds: Converts that column's numbers to seconds.
    """

    name: str
    columns: dict[str, Column]
    sampling: timing.Sampling
    origin: float = 0.0
    time: TimeColumn | None = None
    to_seconds: Callable[[Floats], Floats] = np.asarray


class ColumnLog(Log):
    """A log made of a reader's columns. A name that several groups use becomes `group/name`.

    Args:
        name: The log's name.
        files: The files behind it; none for arrays in memory.
        title: The format's name, for results and messages.
        contents: What the reader listed.
        reading: The user's options, which overrule what is detected.
    """

    def __init__(
        self, name: str, files: Sequence[Path], title: str, contents: Contents, reading: ReadOptions
    ) -> None:
        super().__init__(name, (), files)
        self._title, self._contents, self._reading = title, contents, reading
        self.how, self.warnings = {"format": title, **contents.how}, contents.warnings
        check_channels(len(contents.columns))
        self._missing = MissingCodes(contents.missing_codes, reading.missing, self.warn)
        self._origin = TimeOrigin(reading.epoch, self.warn)
        grouping = _group_columns(contents, reading)
        clocks, left_out = grouping.clocks, [*contents.left_out, *grouping.dates]
        for warning in grouping.warnings:
            self.warn(warning)
        if not clocks:
            others = f", only {_listed(left_out)}" if left_out else ""
            cure = "save the signals as plain real numbers against time"
            raise InputError(f"it holds no series of numbers{others}", cure=cure)
        columns = [column for clock in clocks for column in clock.columns]
        uses = Counter(name for name, _ in {(column.name, column.group) for column in columns})
        names = (f"{c.group}/{c.name}" if uses[c.name] > 1 and c.group else c.name for c in columns)
        named = dict(zip(columns, unique_names(names), strict=True))
        labels = unique_names(clock.columns[0].group or "data" for clock in clocks)
        self._clocks = [
            self._timed(clock, label if len(clocks) > 1 else "", named)
            for clock, label in zip(clocks, labels, strict=True)
        ]
        self.channels = tuple(
            Channel(name, column.unit, clock.sampling.rate_hz, clock.name)
            for clock in self._clocks
            for name, column in clock.columns.items()
        )
        self._describe_timing()
        if left_out:
            self.how["left_out"] = f"{_listed(left_out)} (not real numbers against time)"

    def _describe_timing(self) -> None:
        axes = [clock.time for clock in self._clocks if clock.time]
        if axes:
            self.how["time"] = _listed([axis.column.name for axis in axes])
            self.how["time_unit"] = _listed([timing.unit_name(axis.seconds) for axis in axes])
        elif self._reading.time_unit:
            self.warn("time_unit is not used, since no column is the time; give --rate instead")
        stated = self._contents.start
        starts = [self._origin.moment, *(axis.start for axis in axes)]
        starts += [Moment(stated, zoned=True)] if stated and 1e8 < stated < 1e10 else []
        if start := next(filter(None, starts), None):
            self.how["start"] = start.iso
        if len(axes) < len(self._clocks) and not self._reading.rate:
            for warning in self._contents.rate_warnings:
                self.warn(warning)
        elif axes and len(axes) == len(self._clocks):
            self.how.pop("rate", None)

    def read(self, names: Collection[str] | None = None) -> Iterator[Block | Gap]:
        chosen = [
            (clock, columns)
            for clock in self._clocks
            if (columns := {n: c for n, c in clock.columns.items() if names is None or n in names})
        ]
        width = sum(len(columns) for _, columns in chosen)
        rows = min(BLOCK_SAMPLES, max(_BLOCK_VALUES // max(width, 1), 256))
        total, done = sum(max(c.length for c in columns.values()) for _, columns in chosen), 0
        self.fraction_read = 0.0
        source = self.files[0] if self.files else self.name
        with as_input_error(source, self._title), self._contents.open() as file:
            streams = [self._items(clock, columns, file, rows) for clock, columns in chosen]
            for item in heapq.merge(*streams, key=lambda item: item.start):
                done += len(item) if isinstance(item, Block) else 0
                self.fraction_read = min(done / max(total, 1), 1.0)
                yield item
        self.fraction_read = 1.0

    def _timed(self, clock: ClockGroup, label: str, named: dict[Column, str]) -> _TimedClock:
        columns, first = {named[column]: column for column in clock.columns}, clock.columns[0]
        timed = _TimedClock(label, columns, timing.Sampling(first.rate_hz), first.origin)
        if clock.time is not None:
            timed = self._with_time_column(timed, clock.time)
        file_rate, stated = timed.sampling.rate_hz, self._reading.rate
        if stated is None:
            return timed
        if file_rate is None or timing.rates_agree(file_rate, stated):
            return replace(timed, sampling=replace(timed.sampling, rate_hz=stated))
        self.warn(timing.overruled_rate_warning(file_rate, stated))
        return _TimedClock(label, columns, timing.Sampling(stated), first.origin)

    def _with_time_column(self, clock: _TimedClock, axis: TimeColumn) -> _TimedClock:
        """The clock with its time column in use, unless that stands still."""
        time, known = axis.column, axis.head[np.isfinite(axis.head)]
        if time.since is not None:
            to_seconds = self._origin.for_dates(time.since)
        else:
            first = float(known[0]) if len(known) else 0.0
            to_seconds = self._origin.for_numbers(time.name, first, axis.seconds)
        stamps = to_seconds(axis.head)
        sampling, rate = timing.estimate_sampling(stamps), clock.sampling.rate_hz
        if sampling.rate_hz is None:
            if np.any(np.diff(stamps) < 0):
                cause = f'The time column "{time.name}" runs backward, and was not used'
                cure = "Sort the rows oldest first, or give --rate to keep their order."
                self.warn(f"{cause}. {cure}")
            elif len(stamps) > 1:
                self.warn(f'The time column "{time.name}" does not advance, and was not used.')
            return clock
        if sampling.rate_hz < _SLOWEST_HZ:
            cause = f'"{time.name}" steps by {1 / sampling.rate_hz:.3g} s'
            self.warn(f"{cause}. If its unit is another, {NAME_THE_UNIT}.")
        if rate and abs(sampling.rate_hz / rate - 1) < 1e-4:
            sampling = replace(sampling, rate_hz=rate)  # the rate in the header is not rounded
        if uneven := [name for name, c in clock.columns.items() if c.length != time.length]:
            cause = f'{_listed(uneven)}: not as long as "{time.name}"'
            self.warn(f"{cause}. They are taken to start together.")
        return replace(clock, sampling=sampling, origin=0.0, time=axis, to_seconds=to_seconds)

    def _items(
        self, clock: _TimedClock, columns: dict[str, Column], file: Any, rows: int
    ) -> Iterator[Block | Gap]:
        batches, first = self._batches(columns, file, rows), 0
        if clock.time is not None:
            times = SampleQueue(clock.time.column.read(file, rows))
            yield from timing.Timeline(self, clock.sampling, clock.name, self._reading.gap).items(
                (clock.to_seconds(_padded(times.take(count), count)), values, None)
                for count, values in batches
            )
            return
        for count, values in batches:
            yield Block(values, clock.sampling.rate_hz, clock.origin, first, clock=clock.name)
            first += count

    def _batches(
        self, columns: dict[str, Column], file: Any, rows: int
    ) -> Iterator[tuple[int, dict[str, Floats]]]:
        """The number of rows and the values of each piece of some columns."""
        queues = {name: SampleQueue(column.read(file, rows)) for name, column in columns.items()}
        while True:
            unjoined = min(filter(None, map(SampleQueue.available, queues.values())), default=0)
            step = unjoined if rows // 4 <= unjoined < rows else rows
            pieces = {name: queue.take(step) for name, queue in queues.items()}
            if not (count := max(map(len, pieces.values()))):
                return
            values = {
                name: _padded(self._missing.without(name, piece), count)
                for name, piece in pieces.items()
            }
            yield count, values


def _group_columns(contents: Contents, reading: ReadOptions) -> ClockGrouping:
    with contents.open() as file:

        def head(column: Column, count: int = _HEAD_SAMPLES) -> Floats:
            return SampleQueue(column.read(file, count)).take(count)

        columns = contents.columns
        if candidates := columns_to_parse(columns, lambda column: head(column, 1)):
            from rigbench.acquisition.formats.text_columns import parse_text_columns

            columns = parse_text_columns(contents, candidates, reading)
        return group_by_clock([with_unit(column) for column in columns], reading, head)


def _padded(values: Floats, count: int) -> Floats:
    """A column that ends before the others of its clock is missing from there on."""
    short = count - len(values)
    return np.append(values, np.full(short, np.nan)) if short else values


def _listed(names: Sequence[str]) -> str:
    return first_few(list(dict.fromkeys(names)), 10)
