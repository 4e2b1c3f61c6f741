"""Rows as arrays of numbers, from a clean chunk in bulk or from cells one by one."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce

import numpy as np

from rigbench.acquisition.formats.text.bulk import parse_clean
from rigbench.acquisition.formats.text.cells import cell_at, excerpt, parse_both, stamp_at
from rigbench.acquisition.formats.text.header import TimeSource
from rigbench.acquisition.formats.text.layout import Layout, LayoutTracker
from rigbench.acquisition.formats.text.lines import NumberedCells
from rigbench.acquisition.formats.text.number_styles import ambiguous_number
from rigbench.acquisition.formats.text.row_checks import RowChecks
from rigbench.acquisition.formats.text.row_faults import RowFaults
from rigbench.acquisition.formats.text.source import Chunk, TextSource
from rigbench.acquisition.formats.text.stamp_parser import StampParser
from rigbench.core.arrays import Bools, Floats, Ints

_ColumnReader = Callable[[int], Floats]
"""Gives the numbers of the column at a position."""


@dataclass(frozen=True)
class RowBatch:
    """Consecutive rows under one header, as arrays.

    Attributes:
        layout: The meaning of their columns.
        source: Where their time comes from, if they have any.
        lines: Each row's line number, from 1.
        time: The time column: numbers in its own unit, or timestamps in seconds from the first.
        values: Each channel's values by name, in the file's unit.
    """

    layout: Layout
    source: TimeSource | None
    lines: Ints
    time: Floats | None
    values: dict[str, Floats]

    def only(self, kept: Bools | Ints) -> "RowBatch":
        """Select or reorder rows.

        Args:
            kept: A mask, or positions.

        Returns:
            A copy with those rows.
        """
        values = {name: column[kept] for name, column in self.values.items()}
        time = None if self.time is None else self.time[kept]
        return replace(self, lines=self.lines[kept], time=time, values=values)

    def place(self, position: int) -> str:
        """Name a row for a message.

        Args:
            position: The row's position in the batch.

        Returns:
            A text like `line 12`.
        """
        return f"line {self.lines[position]}"


class BatchBuilder:
    """Converts the rows of one pass to numbers. Call `use` first.

    Attributes:
        checks: The checks that it runs on the rows.
        time_columns: The positions of the time columns under the present header.
    """

    def __init__(
        self, source: TextSource, layouts: LayoutTracker, stamps: StampParser, faults: RowFaults
    ) -> None:
        self._separator, self._stamps, self._faults = layouts.head.separator, stamps, faults
        self._thousands_stated = layouts.thousands_stated
        self.checks = RowChecks(source, layouts.head, thousands_stated=self._thousands_stated)

    def use(self, layout: Layout, clock: Sequence[str], names: Sequence[str]) -> None:
        """Continue under another header.

        Args:
            clock: The names of all channels on the clock that is read.
            names: Those of them to convert.
        """
        self._layout, columns = layout, layout.columns
        self._wanted = {name: columns[name].index for name in names if name in columns}
        present = [name for name in clock if name in columns] or columns
        self._time = next((columns[name].time for name in present), None)
        self.time_columns = self._time.columns if self._time else ()
        self._subseconds = [p for p in layout.header.subseconds if p.stamp in self.time_columns]

    def from_cells(self, rows: NumberedCells) -> RowBatch:
        """Convert rows cell by cell, and record those cells that hold no number.

        Args:
            rows: Each row's line number and cells.

        Returns:
            The rows as arrays.
        """
        self.checks.check(rows, self._layout, [*self._wanted.values(), *self.time_columns])
        column, time = partial(self._numbers, rows), None
        if self._time and self._time.scale is None:
            time = self._stamps.seconds([stamp_at(cells, self.time_columns) for _, cells in rows])
        elif self.time_columns:
            time = column(self.time_columns[0])
        values = {name: column(index) for name, index in self._wanted.items()}
        return self._completed(np.array([line for line, _ in rows]), time, values, column)

    def from_chunk(self, chunk: Chunk, widths: Collection[int]) -> RowBatch | None:
        """Convert a chunk in bulk.

        Args:
            widths: The numbers of cells that a row may have.

        Returns:
            Its rows, or None if it has to be read line by line.
        """
        layout, wanted = self._layout, self._wanted
        texts = set(self.time_columns) if self._time and self._time.scale is None else set()
        numbers = {*wanted.values(), *self.time_columns, *layout.spare, layout.anchor} - texts
        numbers |= {part.column for part in self._subseconds}
        numbers |= set() if layout.header.counter is None else {layout.header.counter}
        time: Floats | None
        columns = parse_clean(chunk, self._separator, layout, widths, numbers, texts)
        leading = {*self.time_columns, layout.anchor}
        if columns is None or all(columns[index].has_nulls() for index in leading):
            return None
        if any(columns[index].count() for index in layout.spare):
            return None
        if texts:
            parts = (columns[index].str.strip_chars() for index in self.time_columns)
            time = self._stamps.seconds(reduce(lambda left, right: left + " " + right, parts))
            if np.isnan(time).any():
                return None
        else:
            time = columns[self.time_columns[0]].to_numpy() if self.time_columns else None
        values = {name: columns[index].to_numpy() for name, index in wanted.items()}
        read = [*values.values()] if time is None or texts else [*values.values(), time]
        if not self.checks.passes(chunk, layout, read):
            return None
        lines = np.arange(chunk.first_line, chunk.first_line + len(chunk))
        return self._completed(lines, time, values, lambda index: columns[index].to_numpy())

    def _completed(
        self, lines: Ints, time: Floats | None, values: dict[str, Floats], column: _ColumnReader
    ) -> RowBatch:
        """A batch with the fractions of a second added to its time, and its row numbers checked."""
        for part in self._subseconds:
            fraction = column(part.column) * part.scale
            time = (time + np.where(abs(fraction) < 1, fraction, np.nan)).round(9)
        if (counter := self._layout.header.counter) is not None:
            self.checks.check_numbering(column(counter), lines)
        return RowBatch(self._layout, self._time, lines, time, values)

    def _numbers(self, rows: NumberedCells, index: int) -> Floats:
        """The numbers in one column of the rows; NaN where there is none."""
        parse, numbers = self._layout.styles[index].parse, []
        for line, cells in rows:
            cell = cell_at(cells, index)
            number = parse(cell) if cell else math.nan
            numbers.append(self._odd_number(cell, index, line) if number is None else number)
        return np.array(numbers)

    def _odd_number(self, cell: str, index: int, line: int) -> float:
        """A cell in a format that the top of the file did not show, or one that is no number."""
        style, name = self._layout.styles[index], self._layout.names[index]
        place = f"line {line} ({excerpt(cell)})"
        point, comma = parse_both(cell)
        if not style.decimal and not style.thousands and point != comma:
            if point is not None and comma is not None:
                raise ambiguous_number(cell).at(place=f"line {line}")
            if comma is not None:
                return comma
        number = comma if style.decimal == "," else point
        if number is None or self._thousands_stated:
            self._faults.add(f'"{name}" has no number in {{}}; that counts as missing', place)
            return math.nan
        cure = "if that is wrong, give --read thousands=none"
        self._faults.add(f'"{name}" is read with a thousands separator in {{}}; {cure}', place)
        return number
