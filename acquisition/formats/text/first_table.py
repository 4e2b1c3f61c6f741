"""A short table of results, channels or events that stands above the log itself."""

import re
from collections.abc import Sequence
from itertools import takewhile

from rigbench.acquisition.formats.text.cells import (
    Cells,
    Kind,
    TextLine,
    is_comment,
    kind_of,
    split,
)
from rigbench.acquisition.formats.text.head import Top
from rigbench.acquisition.formats.text.labels import has_time, is_plain_unit

_MOST_LINES = 50
_LONGER = 5
"""The log has at least so many times the rows of the table."""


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
