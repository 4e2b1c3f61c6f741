"""Which column holds which channel, under the first header and under later ones."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from rigbench.acquisition.formats import column_names
from rigbench.acquisition.formats.limits import check_channels
from rigbench.acquisition.formats.text.cells import Cells, Kind, Style, cell_at, trimmed
from rigbench.acquisition.formats.text.data_rows import SampledRows, describe_rows
from rigbench.acquisition.formats.text.head import FileHead
from rigbench.acquisition.formats.text.header import Header, TimeSource
from rigbench.acquisition.formats.text.lines import TextLine
from rigbench.acquisition.formats.text.time_columns import TableTimes, choose_times
from rigbench.acquisition.formats.timing import seconds_in
from rigbench.core.channel import Channel
from rigbench.core.errors import InputError
from rigbench.core.rig.reading import ReadOptions
from rigbench.core.spellings import standard_spelling


@dataclass(frozen=True)
class TextColumn:
    """A channel's place in the rows.

    Attributes:
        index: The column's position, from 0.
        unit: Its unit, as the file writes it.
        time: Where its time comes from, if it has any.
    """

    index: int
    unit: str | None
    time: TimeSource | None


@dataclass(frozen=True)
class Layout:
    """The rows under one header.

    Attributes:
        header: That header.
        names: The names of all columns, by position.
        styles: Their number formats.
        columns: The channels, by name.
        text: The names of the columns that hold no numbers.
        spare: The empty columns without a name. A number there means that cells have moved.
        widths: The numbers of cells that rows usually have.
        needed: The number of cells up to the last channel or time.
        anchor: The first column of values that is used. A line with text there may be no row.
    """

    header: Header
    names: Sequence[str]
    styles: Sequence[Style]
    columns: Mapping[str, TextColumn]
    text: Sequence[str]
    spare: Sequence[int]
    widths: frozenset[int]
    needed: int
    anchor: int

    @property
    def times(self) -> list[TimeSource | None]:
        """The distinct sources of the channels' time, in the order of the columns."""
        return list(dict.fromkeys(column.time for column in self.columns.values()))


def column_labels(header: Header, width: int, styles: Sequence[Style] = ()) -> list[Channel]:
    """Name the columns.

    Args:
        width: The number of columns.
        styles: Their number formats, whose suffixes are units too.

    Returns:
        A unique name and the unit for each column.
    """
    pairs = []
    for index in range(width):
        label = column_names.clean(cell_at(header.labels, index))
        stated = column_names.bare_unit(cell_at(header.units, index))
        if label[:2] in ("'=", "'+", "'-", "'@"):  # how we keep a spreadsheet from running it
            label = label[1:]
        name, unit = column_names.split_unit(label)
        if stated and stated != unit and not (unit and stated == "-"):
            name, unit = label, stated
        typed = styles[index].suffix if index < len(styles) else ""
        if typed and unit and typed != unit:
            name = label
        pairs.append((name, typed or unit or ("rpm" if name.lower() == "rpm" else None)))
    units = Counter(name for name, _ in set(pairs))
    labels = (f"{n} ({u})" if n and u and units[n] > 1 else n for n, u in pairs)
    names = column_names.unique_names(labels)
    return [Channel(name, unit) for name, (_, unit) in zip(names, pairs, strict=True)]


class LayoutTracker:
    """Builds the layout under a file's first header, and under each later one.

    Attributes:
        head: The top of the file.
        first: The layout under the first header.
        units: Every channel seen so far, with its unit.
        times: The time under the first header.
        thousands_stated: Whether the user stated the thousands separator.
        warnings: What had to be assumed.
    """

    def __init__(self, head: FileHead, reading: ReadOptions) -> None:
        self.head, self._reading = head, reading
        self.thousands_stated = reading.thousands is not None
        self.units: dict[str, str | None] = {}
        header, body = head.header, head.body
        styles = head.all_styles
        columns = column_labels(header, len(styles), styles)
        self.times = TableTimes()
        if header.times is None or reading.time is not None or reading.time_unit:
            self.times = choose_times(
                columns[: len(body.kinds)], body, styles, reading, header.subseconds, head.declared
            )
        self.warnings = list(self.times.warnings)
        self._time = self.times.main
        self.first = self._layout(header, body, columns, styles, self.times)
        if min(body.widths) < self.first.needed and len({*self.first.times} - {None}) < 2:
            last = self.first.names[self.first.needed - 1]
            cause = f'rows have fewer cells than there are columns, and end before "{last}"'
            self.warnings.append(f"{cause}; cells are matched to columns from the left")
        self.warnings += _contradictions(header)

    def after(
        self, lines: Sequence[TextLine], row: Cells, current: Layout, *, apart: bool
    ) -> Layout | None:
        """Look for a new header in lines of text between two rows.

        Args:
            lines: The lines of text.
            row: The cells of the row below them.
            current: The layout of the rows above them.
            apart: Whether an empty line sets them off from the rows before.

        Returns:
            The layout from `row` on, or None if the lines hold no header.
        """
        body = describe_rows([row])
        header = self.head.dialect.header(lines, self.head.separator, body)
        if header is None:
            return None
        same = trimmed(header.labels) == trimmed(current.header.labels) and not header.times
        if same and trimmed(header.units) in (trimmed(current.header.units), []):
            return current
        width = max(len(row), len(header.labels))
        columns = column_labels(header, width)
        names = [column.name for column in columns]
        styles = dict(zip(self.first.names, self.first.styles, strict=True))
        later_styles = [styles.get(name, self.head.style) for name in names]
        times = self._later_times(columns, body, later_styles)
        known = any(name in styles or name in self.units for name in names if "column" not in name)
        labels = trimmed(header.labels)
        distinct = len(set(labels)) == len(labels) > 1
        fresh = distinct and (apart or bool(times.main) == bool(self._time))
        if not (known or fresh or header.times):
            return None
        # One row says little about a column: a channel stays one, whatever that row holds.
        named = zip(names, body.kinds, strict=False)
        kinds = [Kind.NUMBER if name in self.units else kind for name, kind in named]
        return self._layout(header, replace(body, kinds=tuple(kinds)), columns, later_styles, times)

    def _later_times(
        self, columns: Sequence[Channel], body: SampledRows, styles: Sequence[Style]
    ) -> TableTimes:
        if self._time is None:
            return TableTimes()
        names = [column.name for column in columns]
        if self.times.own and names == self.first.names:
            return self.times
        wanted = [self.first.names[index] for index in self._time.columns]
        if all(name in names for name in wanted) and not self.times.own:
            positions = tuple(map(names.index, wanted))
            stated = self._reading.time_unit or columns[positions[0]].unit
            scale = self._time.scale and (seconds_in(stated) or self._time.scale)
            return TableTimes(replace(self._time, columns=positions, scale=scale))
        times = choose_times(columns[: len(body.kinds)], body, styles, ReadOptions())
        alike = times.main and (times.main.scale is None) == (self._time.scale is None)
        return times if alike else TableTimes()

    def _layout(
        self,
        header: Header,
        body: SampledRows,
        channels: Sequence[Channel],
        styles: Sequence[Style],
        times: TableTimes,
    ) -> Layout:
        declared = header.times if times.main is None and self._reading.time is None else None
        clocks = {index for own in header.times or () if own for index in own.columns}
        ignored = header.ignored - (set() if declared else clocks) | times.columns
        columns, text, spare = {}, [], []
        for index, channel in enumerate(channels):
            kind = body.kinds[index] if index < len(body.kinds) else Kind.EMPTY
            if index in ignored:
                continue
            if kind is Kind.EMPTY and not cell_at(header.labels, index):
                spare.append(index)
                continue
            if kind in (Kind.TEXT, Kind.STAMP):
                text.append(channel.name)
                continue
            name = channel.name
            if channel.unit and self.units.setdefault(name, channel.unit) != channel.unit:
                name = f"{name} ({channel.unit})"
            own = times.own.get(index, times.main)
            own = declared[index] if declared and index < len(declared) else own
            columns[name] = TextColumn(index, self.units.setdefault(name, channel.unit), own)
        check_channels(len(self.units))
        if not self.units:
            cure = "if the time column is a channel, give --read time=false"
            raise InputError("no column but the time holds numbers", cure=cure)
        used = [i for c in columns.values() for i in (c.index, *(c.time.columns if c.time else ()))]
        names, needed = [channel.name for channel in channels], max(used, default=0) + 1
        anchor = min(set(body.value_columns) & set(used), default=0)
        return Layout(header, names, styles, columns, text, spare, body.widths, needed, anchor)


def _contradictions(header: Header) -> Iterator[str]:
    """Warnings for the columns whose name gives one unit, and the line of units another."""
    for label, cell in zip(header.labels, header.units, strict=False):
        named, stated = column_names.split_unit(label)[1], column_names.bare_unit(cell)
        if not (named and stated and column_names.is_unit_symbol(named)) or stated == "-":
            continue
        if len({standard_spelling(unit) for unit in (named, stated)}) > 1:
            cause = f'"{label}" is read in "{stated}", as line {header.units_line} says'
            yield f"{cause}; if its name is right, give --read units_line=0"
