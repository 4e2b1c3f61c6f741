"""Text columns of binary formats, and numbers that are dates, read as in a CSV file."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from typing import Any

import numpy as np

from rigbench.acquisition.formats.clocks import with_unit
from rigbench.acquisition.formats.column_names import split_unit
from rigbench.acquisition.formats.contents import Column, Contents, Pieces
from rigbench.acquisition.formats.sample_queue import SampleQueue
from rigbench.acquisition.formats.text import stamps
from rigbench.acquisition.formats.text.cells import Kind, Style, excerpt, kind_of
from rigbench.acquisition.formats.text.data_rows import describe_rows
from rigbench.acquisition.formats.text.header import StampForm
from rigbench.acquisition.formats.text.number_styles import find_styles
from rigbench.acquisition.formats.text.stamp_forms import choose_clock_form, standardized
from rigbench.acquisition.formats.text.stamp_parser import StampParser, period_of
from rigbench.acquisition.formats.text.time_columns import stamp_cells, stamp_groups
from rigbench.acquisition.formats.time_axis.epochs import Moment
from rigbench.acquisition.formats.time_axis.midnight import Midnights
from rigbench.core.channel import Channel
from rigbench.core.errors import InputError
from rigbench.core.rig.reading import ReadOptions

_SAMPLE_ROWS = 1000


def parse_text_columns(
    contents: Contents, suspects: Sequence[Column], reading: ReadOptions
) -> list[Column]:
    """Parse the columns that hold numbers or timestamps as text.

    Args:
        contents: The file's columns. Warnings, and the names of other text columns, are added to
            it.
        suspects: The columns of text, and those whose numbers may be dates.

    Returns:
        The file's columns, with those as numbers or as seconds, and without other text.
    """
    tables: dict[tuple[str, int], list[Column]] = {}
    for column in suspects:
        tables.setdefault((column.group, column.length), []).append(column)
    read: dict[Column, Column | None] = {}
    for table in tables.values():
        read |= _read_table(table, contents, reading)
    contents.left_out += [c.name for c in contents.columns if c.spelled and c not in read]
    columns = (read.get(column, column) for column in contents.columns)
    return [column for column in columns if column and not column.spelled]


def _read_table(
    table: Sequence[Column], contents: Contents, reading: ReadOptions
) -> dict[Column, Column | None]:
    """What each column of numbers or stamps becomes. The parts of a stamp become one column."""
    with contents.open() as file:
        heads = [next(_texts(column, file, _SAMPLE_ROWS), ())[:_SAMPLE_ROWS] for column in table]
    rows = [[cell.strip() for cell in row] for row in zip_longest(*heads, fillvalue="")]
    body = describe_rows(rows or [[""] * len(table)])
    kinds = [kind if c.spelled else Kind.EMPTY for c, kind in zip(table, body.kinds, strict=True)]
    numbers = [index for index, kind in enumerate(kinds) if kind is Kind.NUMBER]
    read: dict[Column, Column | None] = {}
    with _or_left_out([table[index] for index in numbers], contents):
        styles = find_styles(replace(body, kinds=tuple(kinds)), reading, ".")[0]
        for index in numbers:
            column, style = table[index], styles[index]
            parse = partial(_numbers, column, style, contents.warnings)
            unit = column.unit or style.suffix or None
            read[column] = replace(column, read=parse, unit=unit, spelled=False)
    channels = [Channel(column.name, column.unit) for column in map(with_unit, table)]
    for time in stamp_groups(channels, body, reading).values():
        columns = [table[index] for index in time.columns]
        with _or_left_out(columns, contents):
            cells = stamp_cells(body, time.columns)
            dates = _stamp_column(columns, cells, time.form, reading.date_order, contents.warnings)
            read |= {**dict.fromkeys(columns), columns[-1]: dates}
    return read


def _texts(column: Column, file: Any, rows: int) -> Iterator[Sequence[str]]:
    """A column's cells as text, in pieces of `rows`."""
    if column.spelled:
        yield from (piece.tolist() for piece in column.read(file, rows))
        return
    queue = SampleQueue(column.read(file, rows))
    while len(numbers := queue.take(rows)):
        yield [f"{number:.6f}".rstrip("0").rstrip(".") for number in numbers.tolist()]


@contextmanager
def _or_left_out(columns: Sequence[Column], contents: Contents) -> Iterator[None]:
    """Text that can be read in two ways does not keep the other columns from being read."""
    try:
        yield
    except InputError as error:
        names = ", ".join(f'"{column.name}"' for column in columns[:10])
        contents.warnings.append(f"{names}: not read, since {error.cause}; {error.cure}")


def _stamp_column(
    columns: list[Column], cells: list[str], form: StampForm, order: str | None, warnings: list[str]
) -> Column:
    """One column of seconds for the timestamps in `columns`, whose first rows are `cells`.

    Unlike `stamp_parser_for`, it sees only those rows, and its warnings say so.
    """
    name, notes = split_unit(columns[-1].name)[0], list[str | None]()
    if form is StampForm.OPEN:
        form, note = choose_clock_form(name, cells)
        notes.append(note)
    cells = [cell for cell in standardized(cells, form) if stamps.is_stamp(cell)] or [""]
    first = cells[0]
    if order is None:
        order, note = stamps.choose_date_order(stamps.possible_orders(cells), first)
        notes.append(note)
    if (origin := stamps.parse_stamp(first, order)) is None:
        raise InputError(f'"{first}" is no date in the order {order}', cure="correct date_order")
    warnings += [f"{d} (only the first {_SAMPLE_ROWS:,} rows were weighed)" for d in notes if d]
    parser = StampParser(order, origin, stamps.has_date(first), form=form, period=period_of(first))
    is_duration = " day" in first or form is StampForm.MINUTES
    since = None if is_duration else Moment(sum(origin), stamps.has_zone(first), parser.dated)
    read = partial(_seconds, columns, parser)
    return replace(columns[-1], name=name, unit="s", read=read, since=since, spelled=False)


def _numbers(column: Column, style: Style, warnings: list[str], file: Any, rows: int) -> Pieces:
    cause = f'"{column.name}" has cells without a number, which count as missing, such as'
    for cells in column.read(file, rows):
        numbers = np.array([style.parse(cell.strip()) for cell in cells], float)
        odd = (cells[row].strip() for row in np.flatnonzero(np.isnan(numbers)))
        cell = next((cell for cell in odd if kind_of(cell) is not Kind.EMPTY), None)
        if cell is not None and not any(message.startswith(cause) for message in warnings):
            warnings.append(f"{cause} {excerpt(cell)}")
        yield numbers


def _seconds(columns: Sequence[Column], parser: StampParser, file: Any, rows: int) -> Pieces:
    midnights = Midnights(parser.period)
    for parts in zip(*(_texts(column, file, rows) for column in columns), strict=False):
        seconds = parser.seconds([" ".join(cells) for cells in zip(*parts, strict=False)])
        yield seconds if parser.dated else midnights.unwrap(seconds)
