"""A first row of numbers that holds settings, such as ranges or a rate, and no sample."""

import re
from collections.abc import Sequence

from rigbench.acquisition.formats.text.cells import Kind, TextLine, cell_at, readings
from rigbench.acquisition.formats.text.sniff import SampledRows

_FEWEST_ROWS = 10
_FAR = 10
"""A number is far out if it lies so many times the column's span beyond the others."""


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
