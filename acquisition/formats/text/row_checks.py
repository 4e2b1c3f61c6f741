"""Checks on all rows, for what the sample at the top of the file did not show."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from rigbench.acquisition.formats.text.cells import Kind, cell_at, excerpt, kind_of, parse_both
from rigbench.acquisition.formats.text.data_rows import SampledRows
from rigbench.acquisition.formats.text.head import FileHead
from rigbench.acquisition.formats.text.layout import Layout
from rigbench.acquisition.formats.text.lines import NumberedCells, split
from rigbench.acquisition.formats.text.number_styles import ambiguous_number, decimal_votes
from rigbench.acquisition.formats.text.source import Chunk, TextSource
from rigbench.acquisition.formats.text.stamps import is_stamp
from rigbench.core.arrays import Floats, Ints

_PROBED_ROWS = 100
_DECORATED = re.compile(r"[^\w]{0,3}\d+\D{1,12}|\D{0,6}\d+[.,]\d+(?:[eE][-+]?\d+)?\D{0,12}")


class RowChecks:
    """Notices numbers in a column that starts as text, and a first `1.234` after whole numbers."""

    def __init__(self, source: TextSource, head: FileHead, *, thousands_stated: bool) -> None:
        self._source, self._separator = source, head.separator
        known = head.style.decimal or head.dialect.decimal or thousands_stated
        self._point_ambiguous = not known and head.separator != ","
        self._warnings: dict[str, str] = {}
        self._beside, self._first_header = head.beside, head.header
        self._row_number = np.nan

    def passes(self, chunk: Chunk, layout: Layout, columns: Iterable[Floats]) -> bool:
        """Whether the numbers from a clean chunk can be trusted without a look at their cells.

        Args:
            columns: The numbers that were parsed from it.
        """
        ambiguous = self._point_ambiguous and b"." in chunk.data
        if ambiguous and any(np.any(column > np.floor(column)) for column in columns):
            return False
        if layout.text or self._beside:
            lines = [chunk.cut(position, position + 1) for position in _probed(len(chunk))]
            texts = [(line.first_line, self._source.lines(line)[0]) for line in lines]
            self._probe([(number, split(text, self._separator)) for number, text in texts], layout)
        return True

    def check(self, rows: NumberedCells, layout: Layout, indexes: Sequence[int]) -> None:
        """Check rows that were read line by line, and refuse an ambiguous number.

        Args:
            rows: Each row's line number and cells.
            indexes: The positions of the columns of numbers in use.
        """
        self._probe([rows[position] for position in _probed(len(rows))], layout)
        if not self._point_ambiguous:
            return
        if decimal_votes([cell for _, cells in rows for cell in cells if "." in cell])["."]:
            self._point_ambiguous = False
            return
        for line, cells in rows:
            for cell in (cell_at(cells, index) for index in indexes):
                if "." in cell and None not in parse_both(cell):
                    raise ambiguous_number(cell).at(place=f"line {line}")

    def check_numbering(self, numbers: Floats, lines: Ints) -> None:
        """Warn of a jump in the column that numbers the rows, where position gives the time.

        Args:
            numbers: That column in the next batch.
            lines: The line number of each row.
        """
        numbers = numbers.clip(-1e18, 1e18)
        steps = np.diff(numbers, prepend=self._row_number)
        for position in np.flatnonzero(abs(steps - 1) > 0)[:1]:
            cause = f"the numbers of the rows jump, first at line {lines[position]}"
            self._warnings.setdefault("jump", f"{cause}; time is counted as if no row were lost")
        self._row_number = float(numbers[-1])

    def messages(self) -> list[str]:
        """A warning for each thing that was noticed."""
        return list(self._warnings.values())

    def _probe(self, rows: NumberedCells, layout: Layout) -> None:
        if layout.header is self._first_header:
            for block in self._beside:
                below = [row for row in rows if row[0] > block.last_line]
                for index in block.columns:
                    cause = f"column {index + 1} starts with settings"
                    self._find_number(below, index, cause, "remove the settings")
        cure = "empty its cells of text, or start below them with --read data_line=…"
        for name in layout.text:
            self._find_number(rows, layout.names.index(name), f'"{name}" starts as text', cure)

    def _find_number(self, rows: NumberedCells, index: int, cause: str, cure: str) -> None:
        for line, cells in rows:
            if kind_of(cell_at(cells, index)) is Kind.NUMBER:
                noticed = f"{cause}, so it is not read, but has a number in line {line}"
                self._warnings.setdefault(cause, f"{noticed}; to read it, {cure}")
                break


def unread_measurements(layout: Layout, body: SampledRows) -> list[str]:
    """Find columns of text whose cells are numbers with something around them.

    Args:
        body: A sample of the rows of data.

    Returns:
        One warning that names them, if there are any.
    """
    noticed = []
    for name in layout.text:
        cells = body.column(layout.names.index(name))[:_PROBED_ROWS]
        numbers = [cell for cell in cells if len(cell) < 40 and _DECORATED.fullmatch(cell)]
        if 2 * len(numbers) > len(cells) and len(set(numbers)) > 2 and not is_stamp(numbers[0]):
            noticed.append(f'"{name}" ({excerpt(numbers[0])})')
    names = ", ".join(noticed[:5]) + f" and {len(noticed) - 5:,} more" * (len(noticed) > 5)
    cause = f"numbers with text around them are not read, which leaves out {names}"
    return [f"{cause}; to read them, keep only the number in each cell"] if noticed else []


def _probed(count: int) -> list[int]:
    """The positions of some rows from all over, and of the last."""
    return [*range(0, count, count // _PROBED_ROWS + 1), count - 1]
