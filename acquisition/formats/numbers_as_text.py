"""Numbers that a sheet stores as text, in whichever format, beside true numbers."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from statistics import median
from typing import Any

from rigbench.acquisition.formats.text.cells import Kind, Style, excerpt, parse_both, split_suffix
from rigbench.acquisition.formats.text.data_rows import SampledRows
from rigbench.acquisition.formats.text.number_styles import decimal_votes, find_styles
from rigbench.core.rig.reading import ReadOptions

_NUMBER_LIKE = re.compile(r"\s*[-+−–]?[.,]?\d[\d.,'’\s]*([eEdD][-+]?\d+)?\s*([^\d\s:/-].{0,11}|-)?")
_SHAPE = str.maketrans("123456789", "1" * 9, "+-")
_MOST_SHAPES, _MOST_NUMBERS, _FEWEST_CELLS = 200, 500, 3


def holds_number(cell: object) -> bool:
    """Whether a cell is a number, or text that looks like one.

    Args:
        cell: The cell's value, of any type.
    """
    if isinstance(cell, str):
        return len(cell) < 60 and _NUMBER_LIKE.fullmatch(cell) is not None
    return type(cell) in (float, int)


@dataclass
class _Column:
    """A text of each shape, how many texts there are, and the first true numbers."""

    shapes: dict[str, str] = field(default_factory=dict)
    count: int = 0
    in_rows: bool = False
    numbers: list[float] = field(default_factory=list)

    @property
    def texts(self) -> list[str]:
        """Those that are data. A stray one after a label is a setting, such as a version."""
        return list(self.shapes.values()) if self.in_rows or self.count >= _FEWEST_CELLS else []


class NumbersAsText:
    """Learns each column's number format from all rows of a sheet, by the rules for CSV files.

    Attributes:
        warnings: About columns that the spreadsheet may have converted in part, and wrongly.

    Args:
        rows: The cells of each row.
        decimal: The decimal mark for a sheet that does not show it. With None, that is refused.
    """

    def __init__(
        self, rows: Iterable[Sequence[Any]], reading: ReadOptions, decimal: str | None
    ) -> None:
        columns = {index: column for index, column in _survey(rows).items() if column.texts}
        texts = [column.texts for column in columns.values()]
        if not (reading.decimal or reading.thousands or _shows_mark(texts)):
            reading = reading.model_copy(update={"decimal": _by_size(columns.values())})
        cells = list(zip_longest(*texts, fillvalue=""))
        body = SampledRows(cells, frozenset({len(texts)}), (Kind.NUMBER,) * len(texts))
        styles = find_styles(body, reading, decimal)[0] if texts else []
        self._styles = dict(zip(columns, styles, strict=True))
        notes = (_half_converted(columns[index], style) for index, style in self._styles.items())
        self.warnings = list(filter(None, notes))[:3]

    def converted(self, row: Sequence[Any]) -> Sequence[Any]:
        """Convert the numbers that a row stores as text.

        Args:
            row: Its cells.

        Returns:
            The cells, with floats for such numbers. One with a unit stays text, with a decimal
            point.
        """
        if not self._styles:
            return row
        cells = list(row)
        for index, style in self._styles.items():
            cell = cells[index] if index < len(cells) else None
            if isinstance(cell, str) and holds_number(cell) and not cell.isdecimal():
                text, suffix = split_suffix(cell.strip())
                if (number := style.parse(text)) is not None:
                    cells[index] = f"{number!r} {suffix}" if suffix else number
                elif Style(".").parse(text) is not None:
                    cells[index] = f"'{cell}"  # in the other spelling, so no number of this column
        return cells


def _survey(rows: Iterable[Sequence[Any]]) -> dict[int, _Column]:
    columns: dict[int, _Column] = {}
    for row in rows:
        for index, cell in enumerate(row):
            if not holds_number(cell):
                continue
            column = columns.get(index) or columns.setdefault(index, _Column())
            if not isinstance(cell, str):
                if len(column.numbers) < _MOST_NUMBERS:
                    column.numbers.append(cell)
                continue
            text = cell.strip()
            shape = text.translate(_SHAPE)
            shape = shape[:1] + shape[1:].replace("0", "1")
            if shape not in column.shapes and parse_both(split_suffix(text)[0]) == (None, None):
                continue
            if len(column.shapes) < _MOST_SHAPES:
                column.shapes.setdefault(shape, text)
            column.count += 1
            if not column.in_rows:
                first = next(each for each in row if each != "")
                column.in_rows = holds_number(first) or not isinstance(first, str)
    return dict(sorted(columns.items()))


def _shows_mark(texts: Sequence[Sequence[str]]) -> bool:
    return any(decimal_votes([split_suffix(text)[0] for text in column]) for column in texts)


def _by_size(columns: Iterable[_Column]) -> str | None:
    """The decimal mark by which texts like `1,234` are as large as the true numbers among them."""
    marks = set()
    for column in columns:
        sizes = [abs(number) for number in column.numbers if number]
        usual = median(sizes) if sizes else None
        for text in column.texts:
            point, comma = parse_both(split_suffix(text)[0])
            if usual and point and comma and point != comma:
                fits = {m: 1 / 20 < abs(n) / usual < 20 for m, n in ((".", point), (",", comma))}
                marks |= {mark for mark, fit in fits.items() if fit}
    return marks.pop() if len(marks) == 1 else None


def _half_converted(column: _Column, style: Style) -> str | None:
    """The warning for a column in which the spreadsheet took `1,234` for a whole number."""
    typed = [abs(n) for text in column.texts if (n := style.parse(text)) is not None]
    wrong = [n for n in column.numbers if n == round(n) and abs(n) >= 1000]
    if column.count < _FEWEST_CELLS or not typed or not wrong or all(n == round(n) for n in typed):
        return None
    if median(map(abs, wrong)) < 100 * max(typed):
        return None
    text, number = excerpt(column.texts[0]), wrong[0]
    cause = f"a column holds text such as {text} and numbers such as {number:.0f}"
    guess = "the spreadsheet may have taken their decimal mark for a thousands separator"
    return f"{cause}; {guess}; if so, read the file that the sheet was made from"
