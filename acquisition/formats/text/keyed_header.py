"""Headers whose rows each start with a key, such as `Name`, `Range` and `Unit`."""

import re
from collections.abc import Sequence
from itertools import takewhile

from rigbench.acquisition.formats.text.cells import Cells, Kind, cell_at, kind_of
from rigbench.acquisition.formats.text.data_rows import SampledRows
from rigbench.acquisition.formats.text.lines import NumberedCells, TextLine, split

_NAME_KEYS = (
    r"(channel|signal|trace|variable|column)?(names?|titles?)|(kanal|signal)name|bezeichnung",
    r"channel|ch|kanal|signal|source|variable|symbolname",
)
_UNIT_KEY = re.compile(
    r"(v|y|yaxis|vert|vertical|channel|signal|physical|eng|engineering)?units?"
    r"|einheit(en)?|unités?|jednostk[ai]|едизм|单位|単位"
)
_MOST_KEYS = 60
_NO_UNIT = re.compile(r"\s*\(none\)$|^none$", re.IGNORECASE)


def is_unit_key(cell: str) -> bool:
    """Whether a cell says that units follow.

    Args:
        cell: The cell's text.
    """
    return _UNIT_KEY.fullmatch(_key(cell)) is not None


def name_rank(cell: str) -> int | None:
    """Rank a cell as the key of a row of names.

    Args:
        cell: The cell's text.

    Returns:
        0 for a key like `Name`, 1 for one like `Channel`, and else None.
    """
    return next((n for n, keys in enumerate(_NAME_KEYS) if re.fullmatch(keys, _key(cell))), None)


def key_columns(cells: Cells) -> list[int]:
    """Find the columns that hold a row's key.

    Args:
        cells: The cells of a row.

    Returns:
        0, and the positions at which the key is repeated before further channels.
    """
    return [index for index, cell in enumerate(cells) if cell == cells[0]]


def keyed_names(rows: NumberedCells, body: SampledRows) -> tuple[int, Cells] | None:
    """Find the row whose key announces names, and that has one for each column of values.

    Args:
        rows: The line number and cells of each line above the data.
        body: A sample of the rows of data.

    Returns:
        Its line number and cells, or None.
    """
    if body.kinds[0] is Kind.TEXT:
        return None
    candidates = [
        (rank, -line, cells)
        for line, cells in rows
        if cells and (rank := name_rank(cells[0])) is not None and _covers(cells, body)
    ]
    if not candidates:
        return None
    _, line, cells = min(candidates, key=lambda row: row[:2])
    keys = key_columns(cells)
    alike = [
        other
        for number, other in rows
        if number != -line and other and kind_of(other[0]) is Kind.TEXT and len(other) > keys[-1]
    ]
    return (-line, cells) if len(keys) > 1 or any(_covers(row, body) for row in alike) else None


def keyed_units(rows: NumberedCells, body: SampledRows) -> tuple[int, list[str]] | None:
    """Find the last row whose key announces units, and that is as wide as the data.

    Args:
        rows: The line number and cells of each line above the data.
        body: A sample of the rows of data.

    Returns:
        Its line number and its cells without the keys, or None.
    """
    for line, cells in reversed(rows):
        if cells and is_unit_key(cells[0]) and len(cells) > body.value_columns[-1]:
            units = ["" if cell == cells[0] else _NO_UNIT.sub("", cell) for cell in cells]
            if any(units[len(body.kinds) :]):  # the key stands before the first column
                del units[0]
            if not any(units[len(body.kinds) :]) and Kind.NUMBER not in map(_kind, units):
                return line, units
    return None


def below_keys(lines: Sequence[TextLine], start: int, separator: str) -> int:
    """Skip header rows that hold numbers, such as `Range`.

    Where the data leave the column of keys empty, lines with a key are still the header.

    Args:
        lines: The top lines of the file.
        start: The position of the first line with numbers like a row's.
        separator: The character between cells; a space stands for any run of blanks.

    Returns:
        The position of the first row of data.
    """

    def keyed(position: int) -> Cells:
        cells = split(lines[position].text, separator) if 0 <= position < len(lines) else []
        return cells if cells and kind_of(cells[0]) is Kind.TEXT else []

    above = list(takewhile(bool, map(keyed, range(start - 1, start - _MOST_KEYS, -1))))
    below = list(takewhile(bool, map(keyed, range(start, start + _MOST_KEYS))))
    end = start + len(below)
    words = [row for row in above + below if not any(kind_of(cell).is_value for cell in row)]
    named = any(is_unit_key(row[0]) or name_rank(row[0]) is not None for row in words)
    firsts = [cell_at(split(line.text, separator), 0) for line in lines[end : end + 5]]
    return end if named and len(words) > 1 and firsts and not any(firsts) else start


def _kind(unit: str) -> Kind:
    return Kind.TEXT if unit == "1" else kind_of(unit)


def _covers(cells: Cells, body: SampledRows) -> bool:
    return all(cell_at(cells, i) for i in body.value_columns) and not any(cells[len(body.kinds) :])


def _key(cell: str) -> str:
    return re.sub(r"[\W_]+", "", cell[:60]).lower()
