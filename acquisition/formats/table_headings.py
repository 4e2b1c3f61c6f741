"""Headings of a small table that take several rows."""

import re
from collections.abc import Sequence

from rigbench.acquisition.formats.column_names import bare_unit, is_unit_symbol, split_unit
from rigbench.acquisition.formats.text.cells import Cells, cell_at

_MULTIPLE = re.compile(r"[x×*] ?1[\d^e ,.³⁴⁵⁶]+|10(\^\d|[³⁴⁵⁶])|1[eE][36]|1000|'?000s")
_VALUE = re.compile(r"[^\w]*\d")


def join_heading(upper: str, lower: str) -> str:
    """Join two cells of one heading.

    Args:
        upper: The heading so far.
        lower: The cell below it.

    Returns:
        One text, in which a unit below a name has brackets.
    """
    if not lower.strip("-–—[] ") or lower == upper:
        return upper
    if upper and _is_unit(lower):
        return f"{upper} [{bare_unit(lower)}]"
    return f"{upper} {lower}".strip()


def continues_heading(cells: Cells, values: Sequence[int]) -> bool:
    """Whether a row below the names holds units or more words of the heading.

    Args:
        cells: The cells of a row.
        values: The positions of the columns of numbers.
    """
    filled = [cell for index in values if (cell := cell_at(cells, index)).strip("-–— ")]
    if not filled or any(_VALUE.match(c) and not _MULTIPLE.search(c) for c in filled):
        return False
    if all(_VALUE.match(cell) for cell in filled):  # a lone 1000 may be a load
        return len(filled) == 1 and _is_unit(filled[0]) and not filled[0].isalnum()
    if any(_VALUE.match(cell) and not _is_unit(cell) for cell in filled):
        return False
    if any(_is_unit(cell) or split_unit(cell)[1] for cell in filled):
        return True
    return not cells[0] or len(filled) == len(values) > 1


def _is_unit(cell: str) -> bool:
    first = re.split(r"[\s,]", cell)[0]
    bracketed = re.fullmatch(r"[\[(][^\[\]()]*[\])]", cell)
    return bool(bracketed or is_unit_symbol(first) or _MULTIPLE.fullmatch(cell))
