"""Rows of numbers above a log that hold no samples: a row of settings, or a short table."""

import re
from collections.abc import Sequence
from itertools import takewhile

from rigbench.acquisition.formats.text.cells import Cells, Kind, cell_at, kind_of, rough_number
from rigbench.acquisition.formats.text.data_rows import SampledRows
from rigbench.acquisition.formats.text.head import TopLines
from rigbench.acquisition.formats.text.labels import is_plain_unit, names_time
from rigbench.acquisition.formats.text.lines import TextLine, is_comment, split

_FEWEST_ROWS = 10
_FAR = 10
"""A number is far out if it lies so many times the column's span beyond the others."""
_MOST_LINES = 50
_LONGER = 5
"""The log has at least so many times the rows of the table."""


def check_first_row(
    body: SampledRows, lines: Sequence[TextLine], *, keys: int
) -> tuple[bool, list[str]]:
    """Check whether the first row holds settings, such as ranges or a rate.

    It must break the fixed format of the others. If it also lacks cells it is left out, and if it
    only lies far from their values it is kept.

    Args:
        body: A sample of the rows of data.
        lines: The lines from that row on.
        keys: The number of words above the line of names, whose values the row may hold.

    Returns:
        Whether to leave it out, and a warning if it is unlike the others.
    """
    first, *others = body.rows
    if len(others) < _FEWEST_ROWS:
        return False, []
    other_format = lacking = far = False
    for index in body.value_columns[:50]:
        cell, cells = cell_at(first, index), [cell_at(row, index) for row in others]
        if body.kinds[index] is not Kind.NUMBER or not all(cells):
            continue
        lacking |= not cell
        if re.fullmatch(r"[-+]?\d+", cell) and _is_fixed(cells):
            other_format = True
            far |= _is_far(float(cell), cells)
    line, following = lines[0], lines[1].number
    if other_format and lacking:
        cause = f"{line.quoted} is unlike the rows below, so it is taken for settings"
        return True, [f"{cause}; if it is a row, give --read data_line={line.number}"]
    fills_keys = 1 < keys < len(body.value_columns) and all(first[:keys])
    if (other_format and far) or (lacking and fills_keys):
        cause = f"{line.quoted} is read as data, but is unlike the rows below"
        return False, [f"{cause}; if it holds settings, give --read data_line={following}"]
    return False, []


def _is_fixed(cells: Sequence[str]) -> bool:
    decimals = {len(match[1]) if (match := re.search(r"[.,](\d+)", c)) else 0 for c in cells}
    return len(decimals) == 1 and 0 not in decimals


def _is_far(number: float, cells: Sequence[str]) -> bool:
    values = [rough_number(cell) for cell in cells]
    low, high = min(values), max(values)
    return number != 0 and not low - _FAR * (high - low) <= number <= high + _FAR * (high - low)


def below_first_table(top: TopLines) -> tuple[TopLines, list[str]]:
    """Skip a short table of results, channels or events above the log.

    The rows under the next header must be many more, and have other columns.

    Args:
        top: What `find_rows` gave.

    Returns:
        `top` with the start of the log, and a warning if the table may hold measurements: if it has
        decimals, or nothing but numbers.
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
    return {word for word in words if not is_plain_unit(word) and not names_time([word])}
