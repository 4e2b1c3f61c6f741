"""A first row of numbers that holds settings, such as ranges or a rate, and no sample."""

import re
from collections.abc import Sequence
from itertools import takewhile

from rigbench.acquisition.formats.text.cells import (
    Cells,
    Kind,
    TextLine,
    cell_at,
    is_comment,
    kind_of,
    readings,
    split,
)
from rigbench.acquisition.formats.text.head import Top
from rigbench.acquisition.formats.text.labels import has_time, is_plain_unit
from rigbench.acquisition.formats.text.sniff import SampledRows

_FEWEST_ROWS = 10
_FAR = 10
"""A number is far out if it lies so many times the column's span beyond the others."""
_MOST_LINES = 50
_LONGER = 5
"""The log has at least so many times the rows of the table."""


def judge_first_row(
    body: SampledRows, lines: Sequence[TextLine], *, keys: int
) -> tuple[bool, list[str]]:
    """Whether to leave out the first of these rows, and a warning if it is unlike the others.

    It must break their fixed format. If it also lacks cells it is left out, and if it only lies
    far from their values it is kept. `keys` counts the words above the line of names, whose values
    a row that lacks cells may hold.
    """
    first, *others = body.rows
    if len(others) < _FEWEST_ROWS:
        return False, []
    respelled = lacking = far = False
    for index in body.values[:50]:
        cell, cells = cell_at(first, index), [cell_at(row, index) for row in others]
        if body.kinds[index] is not Kind.NUMBER or not all(cells):
            continue
        lacking |= not cell
        if re.fullmatch(r"[-+]?\d+", cell) and _is_fixed(cells):
            respelled = True
            far |= _is_far(float(cell), cells)
    line, following = lines[0], lines[1].number
    if respelled and lacking:
        cause = f"{line.quoted} is unlike the rows below, so it is taken for settings"
        return True, [f"{cause}; if it is a row, give --read data_line={line.number}"]
    if (respelled and far) or (lacking and 1 < keys < len(body.values) and all(first[:keys])):
        cause = f"{line.quoted} is read as data, but is unlike the rows below"
        return False, [f"{cause}; if it holds settings, give --read data_line={following}"]
    return False, []


def _is_fixed(cells: Sequence[str]) -> bool:
    decimals = {len(match[1]) if (match := re.search(r"[.,](\d+)", c)) else 0 for c in cells}
    return len(decimals) == 1 and 0 not in decimals


def _is_far(number: float, cells: Sequence[str]) -> bool:
    values = [point or comma or 0.0 for point, comma in map(readings, cells)]
    low, high = min(values), max(values)
    return number != 0 and not low - _FAR * (high - low) <= number <= high + _FAR * (high - low)


def below_first_table(top: Top) -> tuple[Top, list[str]]:
    """The rows under the next header, if they are many more and their columns are others.

    A table with decimals, or of nothing but numbers, may be measured, so it is named in a warning.
    """

    def cells(lines: Sequence[TextLine]) -> list[Cells]:
        return [
            [] if is_comment(line.text, top.separator) else split(line.text, top.separator)[:50]
            for line in lines
        ]

    near = cells(top.lines[top.start : top.start + _MOST_LINES])
    table = list(takewhile(_is_row, near))
    header = list(takewhile(lambda row: not _is_row(row), near[len(table) :]))
    names, earlier = _names(header), _names(cells(top.lines[max(top.start - 3, 0) : top.start]))
    if not table or len(names) < 2 or not earlier or names & earlier:
        return top, []
    start, needed = top.start + len(table) + len(header), _LONGER * max(len(table), 2)
    rows = list(takewhile(_is_row, cells(top.lines[start : start + needed])))
    if len(rows) < needed or not any(len(_filled(row)) >= len(_filled(rows[0])) for row in header):
        return top, []
    first = top.lines[top.start]
    cause = f"the short table at {first.quoted} is not read, but the rows below it"
    warning = f"{cause}; to read both, give --read data_line={first.number}"
    words = any(kind_of(cell) is Kind.TEXT for row in table for cell in row)
    measured = not words or any(re.search(r"\d[.,](?!0$)\d", cell) for row in table for cell in row)
    return top._replace(start=start), [warning] if measured else []


def _filled(row: Cells) -> list[str]:
    return [cell for cell in row if cell]


def _is_row(row: Cells) -> bool:
    return any(kind_of(cell).is_value for cell in row)


def _names(rows: Sequence[Cells]) -> set[str]:
    """The words in these lines, other than units and the name of the time."""
    words = {cell for row in rows for cell in row if kind_of(cell) is Kind.TEXT}
    return {word for word in words if not is_plain_unit(word) and not has_time([word])}
