"""The log that every binary reader's columns become: named, timed, and read in blocks."""

import heapq
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from rigbench.acquisition.formats.clocks import Clock, clocks_of, with_unit
from rigbench.acquisition.formats.contents import Column, Contents, Pieces
from rigbench.acquisition.formats.limits import check_channels
from rigbench.acquisition.formats.marks import without_marks
from rigbench.acquisition.formats.names import unique_names
from rigbench.acquisition.formats.timing import (
    NAME_THE_UNIT,
    Pace,
    Timeline,
    assumed_unit,
    overruled_rate,
    overruled_unit,
    pace_of,
    rates_agree,
    seconds_in,
    unit_name,
)
from rigbench.core.arrays import Floats
from rigbench.core.block import Block, Gap
from rigbench.core.channel import Channel
from rigbench.core.errors import InputError
from rigbench.core.log import BLOCK_SAMPLES, Log
from rigbench.core.rig.reading import Reading
from rigbench.core.units import Conversion

_BLOCK_VALUES = 1 << 21
_PACE_SAMPLES = 1 << 14
_SLOWEST_HZ = 1e-6


@contextmanager
def explained(file: Path | str, title: str) -> Iterator[None]:
    """Turn whatever a damaged file makes a parser raise into an error that names the file."""
    try:
        yield
    except InputError as error:
        raise error.at(file) from None
    except Exception as error:  # each library has errors of its own
        detail = f"{error} is missing or unknown" if isinstance(error, KeyError) else str(error)
        cause = f"cannot be read as {title} ({detail.strip()[:200] or type(error).__name__})"
        raise InputError(cause, file=file, cure="copy or export it again") from error


@dataclass(frozen=True)
class _Timed:
    """A clock that is ready to be read. `seconds` is the length of its time column's unit."""

    name: str
    columns: dict[str, Column]
    pace: Pace
    origin: float = 0.0
    time: Column | None = None
    seconds: float = 1.0


class ColumnLog(Log):
    """`contents` as a log. A name that several groups use becomes `group/name`."""

    def __init__(
        self, name: str, files: Sequence[Path], title: str, contents: Contents, reading: Reading
    ) -> None:
        super().__init__(name, (), files)
        self._title, self._contents, self._reading = title, contents, reading
        self.how, self.warnings = {"format": title, **contents.how}, contents.warnings
        check_channels(len(contents.columns))
        clocks = clocks_of([with_unit(column) for column in contents.columns], reading)
        if not clocks:
            others = f", only {_listed(contents.left_out)}" if contents.left_out else ""
            cure = "save the signals as plain real numbers against time"
            raise InputError(f"it holds no series of numbers{others}", cure=cure)
        columns = [column for clock in clocks for column in clock.columns]
        uses = Counter(name for name, _ in {(column.name, column.group) for column in columns})
        names = (f"{c.group}/{c.name}" if uses[c.name] > 1 and c.group else c.name for c in columns)
        named = dict(zip(columns, unique_names(names), strict=True))
        labels = unique_names(clock.columns[0].group or "data" for clock in clocks)
        with contents.open() as file:
            self._clocks = [
                self._timed(clock, label if len(clocks) > 1 else "", named, file)
                for clock, label in zip(clocks, labels, strict=True)
            ]
        self.channels = tuple(
            Channel(name, column.unit, clock.pace.rate_hz, clock.name)
            for clock in self._clocks
            for name, column in clock.columns.items()
        )
        if times := [clock.time.name for clock in self._clocks if clock.time]:
            self.how["time"] = _listed(times)
            self.how["time_unit"] = _listed([unit_name(c.seconds) for c in self._clocks if c.time])
        if contents.start is not None and 1e8 < contents.start < 1e10:
            self.how["start"] = datetime.fromtimestamp(contents.start, UTC).isoformat()
        if contents.left_out:
            self.how["left_out"] = f"{_listed(contents.left_out)} (not real numbers against time)"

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
        with explained(source, self._title), self._contents.open() as file:
            streams = [self._items(clock, columns, file, rows) for clock, columns in chosen]
            for item in heapq.merge(*streams, key=lambda item: item.start):
                done += len(item) if isinstance(item, Block) else 0
                self.fraction_read = min(done / max(total, 1), 1.0)
                yield item
        self.fraction_read = 1.0

    def _timed(self, clock: Clock, label: str, named: dict[Column, str], file: Any) -> _Timed:
        columns, first = {named[column]: column for column in clock.columns}, clock.columns[0]
        timed = _Timed(label, columns, Pace(first.rate_hz), first.origin)
        if clock.time is not None:
            timed = self._stamped(timed, clock.time, file)
        found, stated = timed.pace.rate_hz, self._reading.rate
        if stated is None:
            return timed
        if found is None or rates_agree(found, stated):
            return replace(timed, pace=replace(timed.pace, rate_hz=stated))
        self.warn(overruled_rate(found, stated))
        return _Timed(label, columns, Pace(stated), first.origin)

    def _stamped(self, clock: _Timed, time: Column, file: Any) -> _Timed:
        """The clock with its time column in use, unless that stands still."""
        stamps = _Queue(time.read(file, _PACE_SAMPLES)).take(_PACE_SAMPLES)
        seconds = self._unit_of(time, stamps)
        pace, rate = pace_of(stamps * seconds), clock.pace.rate_hz
        if pace.rate_hz is None:
            if len(stamps) > 1:
                self.warn(f'The time column "{time.name}" does not advance, and was not used.')
            return clock
        if pace.rate_hz < _SLOWEST_HZ:
            cause = f'"{time.name}" steps by {1 / pace.rate_hz:.3g} s'
            self.warn(f"{cause}. If its unit is another, {NAME_THE_UNIT}.")
        if rate and abs(pace.rate_hz / rate - 1) < 1e-4:
            pace = replace(pace, rate_hz=rate)  # the rate in the header is not rounded
        if uneven := [name for name, c in clock.columns.items() if c.length != time.length]:
            cause = f'{_listed(uneven)}: not as long as "{time.name}"'
            self.warn(f"{cause}. They are taken to start together.")
        return replace(clock, pace=pace, origin=0.0, time=time, seconds=seconds)

    def _unit_of(self, time: Column, stamps: Floats) -> float:
        """The length of a time column's unit, in seconds."""
        unit = self._reading.time_unit or time.unit
        if warning := overruled_unit(time.name, time.unit, self._reading.time_unit):
            self.warn(warning)
        if unit is None:
            assumed, warning = assumed_unit(time.name, stamps)
            if warning:
                self.warn(warning)
            return assumed
        if (seconds := seconds_in(unit)) is None:
            raise InputError(f'"{unit}" is no unit of time', place=time.name, cure=NAME_THE_UNIT)
        return seconds

    def _items(
        self, clock: _Timed, columns: dict[str, Column], file: Any, rows: int
    ) -> Iterator[Block | Gap]:
        batches, first = self._batches(columns, file, rows), 0
        if clock.time is not None:
            times, unit = _Queue(clock.time.read(file, rows)), Conversion(clock.seconds)
            yield from Timeline(self, clock.pace, clock.name, self._reading.gap).items(
                (unit.to_si(_padded(times.take(count), count)), values, None)
                for count, values in batches
            )
            return
        for count, values in batches:
            yield Block(values, clock.pace.rate_hz, clock.origin, first, clock=clock.name)
            first += count

    def _batches(
        self, columns: dict[str, Column], file: Any, rows: int
    ) -> Iterator[tuple[int, dict[str, Floats]]]:
        """The number of rows and the values of each piece of some columns."""
        queues = {name: _Queue(column.read(file, rows)) for name, column in columns.items()}
        marks, missing = self._contents.marks, self._reading.missing
        while True:
            unjoined = min(filter(None, map(_Queue.at_hand, queues.values())), default=0)
            step = unjoined if rows // 4 <= unjoined < rows else rows
            pieces = {name: queue.take(step) for name, queue in queues.items()}
            if not (count := max(map(len, pieces.values()))):
                return
            values = {
                name: _padded(without_marks(piece, name, self, marks, missing), count)
                for name, piece in pieces.items()
            }
            yield count, values


class _Queue:
    """A column's samples as floats, taken in any lengths, whatever pieces the file has."""

    def __init__(self, pieces: Pieces) -> None:
        self._pieces = filter(len, pieces)
        self._head: Any = np.empty(0)

    def at_hand(self) -> int:
        """How many samples can be taken without joining pieces. Zero at the column's end."""
        if not len(self._head):
            with np.errstate(all="ignore"):  # damaged bytes may spell any float
                self._head = next(self._pieces, self._head)
        return len(self._head)

    def take(self, count: int) -> Floats:
        """So many samples, or fewer at the column's end."""
        parts = []
        while count and self.at_hand():
            parts.append(self._head[:count])
            self._head, count = self._head[count:], count - len(parts[-1])
        with np.errstate(all="ignore"):
            whole = parts[0] if len(parts) == 1 else np.concatenate([np.empty(0), *parts])
            return np.require(whole, np.float64, ["C", "A"])


def _padded(values: Floats, count: int) -> Floats:
    """A column that ends before the others of its clock is missing from there on."""
    short = count - len(values)
    return np.append(values, np.full(short, np.nan)) if short else values


def _listed(names: Sequence[str]) -> str:
    unique = list(dict.fromkeys(names))
    return ", ".join(unique[:10]) + (f" and {len(unique) - 10} more" if len(unique) > 10 else "")
