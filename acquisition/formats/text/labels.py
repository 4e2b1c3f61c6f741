"""Splitting a line of names or units, so that each cell stands over its column."""

import re
from itertools import pairwise

from rigbench.acquisition.formats import column_names
from rigbench.acquisition.formats.text.cells import Cells, Kind, rough_number
from rigbench.acquisition.formats.text.data_rows import SampledRows
from rigbench.acquisition.formats.text.keyed_header import name_rank
from rigbench.acquisition.formats.text.lines import ONE_COLUMN, is_comment, split
from rigbench.acquisition.formats.timing import seconds_in

_BRACKETS = r"[\[(][^\])]{0,60}[\])]"
_UNIT_CELL = re.compile(
    r"[\[(][^\[\]]*[\])]|[-AKCgV]|in|min|h|dB|‰|degF|[a-zA-Zµ°]{1,4}[²³23]?/(s|h|min|mm?|rev)"
    r"|[hmsdyYMDHS:./ -]{0,20}(:mm|yy)[\w:./ -]{0,20}"
)
_REMARKED = re.compile(r"(.{1,100}), ?(\S{1,12}) (\([^()]*: [^()]*\))")
DATED_LABEL = re.compile(r"(.{1,100}?) ?\[(\d[^\[\]]{5,12} \d\d?:\d\d:\d\d[^\[\]]{0,20})\]")
"""A name, and a date and time in brackets."""


def header_cells(text: str, separator: str, body: SampledRows) -> list[str]:
    """Split a line of names or units. It may be a comment, or use another separator.

    Args:
        text: The line.
        separator: The character between cells; a space stands for any run of blanks.
        body: A sample of the rows of data.

    Returns:
        Its cells. Between spaces there are none, unless there is one for each column.
    """
    cells = _split(text, separator, body)
    return _plain(cells[1:] if _starts_with_keyword(cells, body) else cells)


def _split(text: str, separator: str, body: SampledRows) -> list[str]:
    width = max(body.value_columns, default=0) + 1
    if is_comment(text, separator):
        bare = text.lstrip().lstrip("#/%")
        text = text if separator != " " and bare.lstrip(" ").startswith(separator) else bare
    if match := re.fullmatch(r'\s*\((".*")\)\s*', text):  # a list, as Fluent writes it
        text = match[1]
    cells = split(text, separator)
    if separator == " ":
        words = re.findall(rf'"[^"]*"|{_BRACKETS}|[^\s\[(]+(?: ?{_BRACKETS})*', text)
        padded = re.split(r"\s{2,}|\t", text.strip())
        ways = [padded, split(text, ","), split(text, ";"), [w.strip('"') for w in words], cells]
        ways.append(re.split(r"(?<=[\])])\s+", text.strip()))
        if body.kinds[:2] == (Kind.STAMP, Kind.STAMP):  # one name over a date and a time
            ways += [[way[0], "", *way[1:]] for way in ways if way]
        return next((way for way in ways if len(way) in body.widths), [])
    if len(cells) < width and separator != ONE_COLUMN:
        ways = [split(text, other) for other in ",;\t"]
        return next((way for way in ways if len(way) in body.widths), cells)
    return cells


def _starts_with_keyword(cells: Cells, body: SampledRows) -> bool:
    """Whether there is one name too many, and the first stands over no column."""
    width = max((i + 1 for i, kind in enumerate(body.kinds) if kind is not Kind.EMPTY), default=0)
    if len(cells) <= width or not cells[width] or any(cells[width + 1 :]) or width < 2:
        return False
    if not names_time(cells[1:2]) or names_time(cells[:1]):
        return False
    if name_rank(cells[0]) is not None and width == len(body.kinds):
        return True
    return len(set(body.column(0))) > 1 and _rises(body, 0) and not _rises(body, 1)


def _rises(body: SampledRows, index: int) -> bool:
    numbers = [rough_number(cell) for cell in body.column(index)[:50]]
    return body.kinds[index] is Kind.STAMP or all(a <= b for a, b in pairwise(numbers))


def _plain(cells: Cells) -> list[str]:
    """Names without a date or a remark after their unit. A remark that tells names apart stays."""
    names = [match[1] if (match := DATED_LABEL.fullmatch(cell)) else cell for cell in cells]
    remarked = {i: m for i, c in enumerate(names) if (m := _REMARKED.fullmatch(c))}
    apart = len({match[1] for match in remarked.values()}) == len(remarked)
    for index, match in remarked.items():
        name, unit, remark = match.groups()
        if is_plain_unit(unit):
            names[index] = f"{name} [{unit}]" if apart else f"{name} {remark} [{unit}]"
    return names


def is_plain_unit(cell: str) -> bool:
    """Whether a cell can hardly be anything but a unit.

    Args:
        cell: The cell's text.
    """
    return column_names.is_unit_symbol(cell) or _UNIT_CELL.fullmatch(cell) is not None


def names_time(cells: Cells) -> bool:
    """Whether one of these cells is a name for the time, and no mere unit.

    Args:
        cells: The cells of a row.
    """
    times = (cell for cell in cells if column_names.is_time_name(column_names.split_unit(cell)[0]))
    return any(not seconds_in(column_names.bare_unit(cell)) for cell in times)
