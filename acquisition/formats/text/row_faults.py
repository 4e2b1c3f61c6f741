"""Faulty rows: counting them for one warning of each kind, and recognising a truncated one."""

import re
from collections import Counter
from collections.abc import Sequence

from rigbench.acquisition.formats.text.cells import Cells, Kind, cell_at, kind_of

_SHAPE = re.compile(r"[-+]?\d*(?:[.,](\d*))?(?:[eE]([-+]?\d*))?")


class RowFaults:
    """Each kind of fault, with how often and where it first was."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._first: dict[str, str] = {}

    def add(self, fault: str, place: str) -> None:
        """Count a fault.

        Args:
            fault: The warning, with `{}` for the place.
            place: Where it is, such as `line 12`.
        """
        self._counts[fault] += 1
        self._first.setdefault(fault, place)

    def messages(self) -> list[str]:
        """A warning for each kind."""
        messages = []
        for fault, place in self._first.items():
            more = self._counts[fault] - 1
            where = f"{place} and {more:,} more" if more else place
            messages.append(where.join(fault.rsplit("{}", 1)))
        return messages


def is_truncated(row: Cells, earlier: Sequence[Cells], needed: int) -> bool:
    """Whether a last row that lacks its line end was cut short.

    It was if cells are missing, or if its last cell breaks the fixed format of its column.

    Args:
        row: Its cells.
        earlier: The cells of the rows before it.
        needed: The number of cells up to the last one that matters.
    """
    index = len(row) - 1
    earlier = [cells for cells in earlier if any(kind_of(cell).is_value for cell in cells[:3])]
    if len(row) < needed:
        return not earlier or len(row) < min(map(len, earlier[-3:]))
    column = [cell for cells in earlier if (cell := cell_at(cells, index))]
    if len(row) > needed or not column:
        return False
    cell, kind = row[index], kind_of(column[-1])
    if not cell:
        return len(column) == len(earlier)
    if kind is Kind.STAMP:
        return len(cell) < min(map(len, column))
    if kind is not Kind.NUMBER:
        return False
    if kind_of(cell) is not Kind.NUMBER:
        return cell == "-" or kind_of(cell) is not Kind.EMPTY
    shapes = {_shape(text) for text in column if kind_of(text) is Kind.NUMBER}
    if len(shapes) > 1 or len(column) < 2:
        return False
    if shapes == {(-1, -1)}:  # whole numbers: 14 below 1450, 1452, 1449
        digits = {len(text) for text in column}
        shorter = len(column) >= 5 and len(digits) == 1 and len(cell) < min(digits)
        return shorter and cell.isdecimal() and all(text[0] == cell[0] for text in column[-3:])
    (decimals, exponent), own = shapes.pop(), _shape(cell)
    fixed = decimals > 1 or len(column) >= 5 or any(re.search(r"0$|[eE]", text) for text in column)
    return fixed and own[0] <= decimals and own[1] <= exponent and own != (decimals, exponent)


def _shape(cell: str) -> tuple[int, int]:
    """The number of decimals, and of digits in the exponent; -1 where there is no such part."""
    match = _SHAPE.fullmatch(cell)
    decimals, exponent = match.groups() if match else (None, None)
    exponent_digits = -1 if exponent is None else len(exponent.lstrip("+-"))
    return -1 if decimals is None else len(decimals), exponent_digits
