"""A text file as a log."""

import heapq
from collections.abc import Collection, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from rigbench.acquisition.formats import timing
from rigbench.acquisition.formats.missing_codes import MissingCodes
from rigbench.acquisition.formats.text import newest_first, transposed
from rigbench.acquisition.formats.text.batches import RowBatch
from rigbench.acquisition.formats.text.clocks import RowTimer, column_hashes, group_by_clock
from rigbench.acquisition.formats.text.head import describe_encoding, top_lines
from rigbench.acquisition.formats.text.header import TimeSource
from rigbench.acquisition.formats.text.layout import Layout, LayoutTracker
from rigbench.acquisition.formats.text.log_head import read_log_head
from rigbench.acquisition.formats.text.long_format import check_long_format
from rigbench.acquisition.formats.text.row_checks import unread_measurements
from rigbench.acquisition.formats.text.rows import RowParser
from rigbench.acquisition.formats.text.source import TextSource
from rigbench.acquisition.formats.text.stamp_parser import StampParser, stamp_parser_for
from rigbench.acquisition.formats.time_axis.epochs import TimeOrigin
from rigbench.core.arrays import Floats
from rigbench.core.block import Block, Gap
from rigbench.core.channel import Channel
from rigbench.core.errors import InputError
from rigbench.core.files import PathLike, existing_file
from rigbench.core.log import BLOCK_SAMPLES, Log
from rigbench.core.rig.reading import ReadOptions

SURVEY_BYTES = 64 << 20
"""A file up to this size is searched for later headers before it is read."""

_PACE_ROWS, _MOST_PACE_ROWS = 1 << 13, 1 << 21


def open_text(path: PathLike, reading: ReadOptions | None = None) -> Log:
    """Open delimited text of any dialect.

    Args:
        path: The file, which may be compressed with gzip.
        reading: Options that overrule what would be guessed.

    Returns:
        The log. Its rows are read when they are asked for.
    """
    file = existing_file(path)
    reading = reading or ReadOptions()
    try:
        source = TextSource(file, reading.encoding)
        texts = top_lines(source, reading)
        if table := transposed.find_transposed(texts, reading):
            open_copy = partial(_open_copy, reading=reading)
            return transposed.open_transposed(table, source, len(texts), open_copy)
        return TextLog(source, texts, reading)
    except InputError as error:
        raise error.at(file) from None


def _open_copy(copy: Path, reading: ReadOptions) -> Log:
    source = TextSource(copy, "utf-8")
    if reading.separator == " ":
        reading = reading.model_copy(update={"separator": None})
    return TextLog(source, top_lines(source, reading), reading)


@dataclass(frozen=True)
class _Clock:
    """Channels that are sampled together.

    Attributes:
        name: The clock's name; empty if the file has only one.
        channels: The names of its channels.
        pace: Its rate and regularity.
        stamped: Whether the file gives each row's time. Else it follows from position and rate.
    """

    name: str
    channels: Sequence[str]
    pace: timing.Sampling
    stamped: bool


class TextLog(Log):
    """A text file as a log. Each clock is read in its own pass, of only the wanted columns.

    Args:
        texts: The top lines of the file.
    """

    def __init__(self, source: TextSource, texts: Sequence[str], reading: ReadOptions) -> None:
        super().__init__(source.path.name, (), [source.path])
        self._reading, self._source = reading, source
        self._layouts = _first_layouts(texts, reading)
        self._head = self._layouts.head
        head, first, times = self._head, self._layouts.first, self._layouts.times
        encoding, warnings = describe_encoding(source)
        self.how = {"format": head.dialect.name, **encoding, **head.how()}
        warnings += check_long_format(head, first, as_stated=reading.data_line is not None)
        warnings += transposed.transposed_warnings(head)
        self._reverse = times.backward and newest_first.can_reverse(source)
        if times.backward:
            self.warn(newest_first.REVERSED if self._reverse else newest_first.NOT_REVERSED)
        self._stamps = StampParser()
        if (time := first.times[0]) and time.scale is None:
            name, order = first.names[time.columns[-1]], reading.date_order
            self._stamps = stamp_parser_for(source, head, time, name, order, self._reverse)
        codes = head.dialect.over_range_codes
        self._over_range = MissingCodes(codes, reading.missing, self.warn, head.declared.missing)
        self._origin = TimeOrigin(reading.epoch, self.warn)
        self._find_clocks()
        warnings += [*head.warnings, *self._layouts.warnings]
        warnings += unread_measurements(first, head.body) + self._describe()
        warnings += [] if reading.rate else head.dialect.warnings
        for warning in filter(None, [*warnings, self._stamps.warning]):
            self.warn(warning)

    def _find_clocks(self) -> None:
        """Group the channels by clock, and give each its rate."""
        times = self._layouts.times
        hashes = column_hashes(self._source, self._head, times.columns if times.own else ())
        groups = group_by_clock(self._scan_layouts(), self._head.body, hashes)
        self._multi_clock = len(groups) > 1
        self._clocks = [self._clock(names) for names in groups]
        self.channels = tuple(
            Channel(name, self._layouts.units[name], clock.pace.rate_hz, clock.name)
            for clock in self._clocks
            for name in clock.channels
        )

    def _describe(self) -> list[str]:
        """Add the time, its start and the unread columns to `how`. Returns any warning on these."""
        first, stamped = self._layouts.first, self._clocks[0].stamped
        if start := self._origin.moment or self._layouts.times.start:
            self.how["start"] = start.iso
        self.how |= self._stamps.how if stamped else {}
        self.how |= _describe_time(first, first.times[0] if stamped else None, self._reading)
        if first.text:
            self.how["left_out"] = f"{', '.join(first.text[:20])} (text)"
        if not (stated := self._head.start) or "start" in self.how:
            return []
        self.how |= {"start": stated.iso, "start_from": f"line {stated.line}"}
        return [stated.warning] if stated.warning else []

    def read(self, names: Collection[str] | None = None) -> Iterator[Block | Gap]:
        passes = [
            self._items(clock, wanted)
            for clock in self._clocks
            if (wanted := [name for name in clock.channels if names is None or name in names])
        ]
        self.fraction_read = 0.0
        try:
            for item in heapq.merge(*passes, key=lambda item: item.start):
                self.fraction_read = max(self.fraction_read, self._source.fraction_read)
                yield item
        except InputError as error:
            raise error.at(self.files[0]) from None
        finally:
            for items in passes:
                items.close()
        self.fraction_read = 1.0

    def _parser(self, clock: Sequence[str], names: Sequence[str]) -> RowParser:
        return RowParser(self._source, self._layouts, self._stamps, clock, names)

    def _scan_layouts(self) -> Iterator[Layout]:
        """The first layout, and the later ones that can be found at small cost."""
        yield self._layouts.first
        if self._head.dialect.segmented or (
            self.files[0].stat().st_size * (1 + 4 * self._source.compressed) <= SURVEY_BYTES
            and any(chunk.has_words() for chunk in self._source.chunks(self._head.data_line))
        ):
            yield from (rows.layout for rows in self._parser((), ()).read())

    def _first_times(self, names: Sequence[str]) -> tuple[TimeSource | None, Floats]:
        """A clock's source of time and first times in seconds. Also learns its over-range codes."""
        stamper = self._stamper()
        times: list[Floats] = []
        source, count, ticks = None, 0, 0
        with closing(self._rows(self._parser(names, names), names)) as batches:
            for rows in batches:
                for name, values in rows.values.items():
                    self._over_range.learn(name, values)
                times.append(stamper.stamps(rows))
                source, count = source or rows.source, count + len(rows.lines)
                ticks += int(np.count_nonzero(times[-1][1:] > times[-1][:-1]))
                if count >= (_PACE_ROWS if ticks > 10 or not source else _MOST_PACE_ROWS):
                    break
        if not count:
            raise InputError("there is no whole row of data", cure="copy or export the file again")
        return source, np.concatenate(times)

    def _clock(self, names: Sequence[str]) -> _Clock:
        """The clock of these channels, with the rate that its first rows or the user give."""
        source, stamps = self._first_times(names)
        rate, count = self._reading.rate, len(stamps)
        tenth_tick = np.flatnonzero(stamps[1:] > stamps[:-1])[:11].max(initial=0)
        pace = timing.estimate_sampling(stamps[: max(_PACE_ROWS, tenth_tick + 2)])
        label = names[0] if self._multi_clock else ""
        stated = rate or (_tidy_rate(source.step) if source and source.step else None)
        if source is None or (self._layouts.times.backward and not self._reverse):
            return _Clock(label, names, timing.Sampling(rate), stamped=False)
        if pace.rate_hz is None and source.columns:
            if count > 1:
                self.warn("the time column does not advance, so it is not used")
            return _Clock(label, names, timing.Sampling(rate), stamped=count == 1)
        if stated and timing.rates_agree(pace.rate_hz or stated, stated):
            pace = replace(pace, rate_hz=stated)
        elif rate:
            self.warn(timing.overruled_rate_warning(pace.rate_hz or rate, rate))
            return _Clock(label, names, timing.Sampling(rate), stamped=False)
        return _Clock(label, names, pace, stamped=True)

    def _stamper(self) -> RowTimer:
        period = None if self._stamps.dated else self._stamps.period
        return RowTimer(self._reading.rate, self._origin, period)

    def _rows(self, parser: RowParser, clock: Sequence[str]) -> Generator[RowBatch, None, None]:
        """The clock's rows, without the padding below a clock that has fewer than the others."""
        batches = parser.read()
        for rows in newest_first.reversed_batches(batches) if self._reverse else batches:
            if not any(name in rows.layout.columns for name in clock):
                continue
            if self._multi_clock:
                columns = [*rows.values.values(), *([] if rows.time is None else [rows.time])]
                rows = rows.only(np.isfinite(columns).sum(axis=0) > 0)
            if len(rows.lines):
                yield rows

    def _items(self, clock: _Clock, names: Sequence[str]) -> Generator[Block | Gap, None, None]:
        """One clock's blocks and gaps, with the channels `names`."""
        parser = self._parser(clock.channels, clock.channels if self._multi_clock else names)
        timeline = timing.Timeline(self, clock.pace, clock.name, self._reading.gap)
        stamper, count = self._stamper(), 0

        def batches() -> Iterator[tuple[RowBatch, dict[str, Floats]]]:
            nonlocal count
            for rows in self._rows(parser, clock.channels):
                yield rows, {name: self._values(rows, name) for name in names}
                count += len(rows.lines)

        try:
            if clock.stamped:
                yield from timeline.items((stamper.stamps(r), v, r.place) for r, v in batches())
            else:
                for _, values in batches():
                    block = Block(values, clock.pace.rate_hz, 0.0, count, clock=clock.name)
                    for begin in range(0, len(block), BLOCK_SAMPLES):
                        yield block.cut(begin, begin + BLOCK_SAMPLES)
            self._warn_at_end(count, parser.summaries.columns)
        finally:
            for message in parser.warnings():
                self.warn(message)

    def _values(self, rows: RowBatch, name: str) -> Floats:
        if name not in rows.values:
            return np.full(len(rows.lines), np.nan)
        return self._over_range.without(name, rows.values[name])

    def _warn_at_end(self, count: int, left_out: Collection[str]) -> None:
        declared = self._head.dialect.rows
        if declared and count < declared and not self._multi_clock:
            self.warn(f"the header declares {declared:,} rows, but the file holds {count:,}")
        if self._source.broken_off:
            self.warn("the compressed file breaks off; the rows up to there are read")
        known = {channel.name for channel in self.channels}.union(left_out)
        if late := [name for name in self._layouts.units if name not in known]:
            cause = f"a header deep in this large file adds {', '.join(late[:10])}"
            self.warn(f"{cause}, which is not read; split the file at that header")


def _first_layouts(texts: Sequence[str], reading: ReadOptions) -> LayoutTracker:
    """The layouts of a file. A stated time step is used only if no column is the time."""
    head = read_log_head(texts, reading)
    layouts = LayoutTracker(head, reading)
    if any(layouts.first.times) or head.stepped is None or reading.time is not None:
        return layouts
    head = replace(head, header=head.stepped, warnings=[*head.warnings, *head.stepped.warnings])
    return LayoutTracker(head, reading)


def _tidy_rate(step: float) -> float:
    """The rate in Hz for a step in seconds, without the division's rounding error.

    `contents.rate_of` tidies only whole rates: for 0.00064 s it gives 1562.4999999999998.
    """
    tidy = float(f"{1 / step:.12g}")
    return tidy if abs(tidy * step - 1) < 1e-15 else 1 / step


def _describe_time(layout: Layout, time: TimeSource | None, reading: ReadOptions) -> dict[str, str]:
    if time is None:
        return {"time": "from the stated rate" if reading.rate else "none"}
    if not time.columns:
        return {"time": "from the step in the header"}
    times = dict.fromkeys([time, *layout.times])
    places = [list(each.columns) for each in times if each and each.columns]
    places[0] += [part.column for part in layout.header.subseconds if part.stamp in time.columns]
    facts = {"time": ", ".join(" and ".join(layout.names[i] for i in p) for p in places[:10])}
    if time.scale is not None:
        facts["time_unit"] = timing.unit_name(time.scale)
    return facts
