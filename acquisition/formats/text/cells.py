"""What a cell holds, and parsing it as a number."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cache

from rigbench.acquisition.formats.column_names import is_unit_symbol
from rigbench.acquisition.formats.text.stamps import is_stamp

Cells = Sequence[str]

_LONGEST_NUMBER = 400
_TYPESET = str.maketrans("−–－＋．，’\xa0\u202f\u2009", "---+.,'   ")
NO_READING = re.compile(
    r"[-+]?(nan(\(\w*\))?|inf(inity)?|∞|over|ovr|ovf|ol|overflow|overload|overrange|under)"
    r"|n/?a|n\.a\.|null|none|nil|err(or)?|burnout|invalid|missing|[-–—*#?]+"
    r"|#[^\W\d_][\w/]*[!?]|#n/?[av]|#н/д|-?1[.,]#\w+",
    re.IGNORECASE,
)
_SUMMARY = re.compile(
    r"(grand |sub)?(totals?|sum(me|a|ma)?|mean|average|avg|median|min(imum)?|max(imum)?|std\w*|rms"
    r"|count|gesamt|mittel(wert)?|razem|średnia|итого|всего|сумма|среднее|разом|合计|合計|平均)\W*",
    re.IGNORECASE,
)


class Kind(Enum):
    """What a cell holds. `EMPTY` includes words for a missing reading."""

    EMPTY, NUMBER, STAMP, TEXT = range(4)

    @property
    def is_value(self) -> bool:
        """Whether it is a number or a timestamp."""
        return self in (Kind.NUMBER, Kind.STAMP)


@dataclass(frozen=True)
class Style:
    """The number format of a column.

    Attributes:
        decimal: The decimal mark; empty while only whole numbers were seen.
        thousands: The thousands separators that were seen or stated.
        suffix: A unit that is typed in each cell.
    """

    decimal: str = ""
    thousands: str = ""
    suffix: str = ""

    def parse(self, cell: str) -> float | None:
        """Parse a cell in this format.

        Args:
            cell: The cell's text.

        Returns:
            Its number, or None if it holds none.
        """
        if "_" not in cell and not (self.decimal == "," and "." in cell):
            try:
                return float(cell.replace(",", ".") if self.decimal == "," else cell)
            except ValueError:
                pass
        return _parse_number(cell.removesuffix(self.suffix), self.decimal or ".", self.thousands)


@cache
def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    groups = rf"|[1-9]\d{{0,2}}([{thousands}])\d{{3}}(?:\1\d{{3}})*(?!.*[eEdD])"
    grouped = groups if thousands else ""
    digits = rf"(?:\d+{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[-+]?(?:{digits})(?:[eE][-+]?\d+|[dD][-+]\d+)?")


def _parse_number(cell: str, decimal: str, thousands: str) -> float | None:
    text = cell.translate(_TYPESET).strip()
    if text[:2] in ("+ ", "- "):
        text = text[0] + text[1:].lstrip()
    if text.endswith("-"):
        text = "-" + text[:-1]
    if len(text) > _LONGEST_NUMBER or not _pattern(decimal, thousands).fullmatch(text):
        return None
    for character in thousands:
        text = text.replace(character, "")
    return float(text.replace(decimal, ".").lower().replace("d", "e"))


def parse_both(cell: str) -> tuple[float | None, float | None]:
    """Parse a cell with each of the two decimal marks.

    Args:
        cell: The cell's text.

    Returns:
        Its number with a decimal point, and with a decimal comma. Each is None if it does not fit.
    """
    return _parse_number(cell, ".", ", '"), _parse_number(cell, ",", ". '")


def number_in(cell: str, decimal: str) -> float | None:
    """Parse a cell with whichever decimal mark fits.

    Args:
        cell: The cell's text.
        decimal: The decimal mark for a number like `1,000`, which fits both.

    Returns:
        Its number, or None if it holds none.
    """
    point, comma = parse_both(cell)
    return comma if point is None or (decimal == "," and comma is not None) else point


def rough_number(cell: str) -> float:
    """Parse a cell whose format is not known yet, to compare sizes.

    Args:
        cell: The cell's text.

    Returns:
        Its number, with a decimal point if that fits; 0 if it holds none.
    """
    point, comma = parse_both(cell)
    return point or comma or 0.0


def split_suffix(cell: str) -> tuple[str, str]:
    """Split `"12.5 kN"` into `("12.5", "kN")`.

    Args:
        cell: The cell's text.

    Returns:
        The number's text and the unit, or the whole cell and an empty text.
    """
    match = re.fullmatch(r"([^a-zA-Z]*(?:\d[eE][-+]?)?\d)\s*([^\d\s].{0,11})", cell[:60])
    return (match[1], match[2]) if match and is_unit_symbol(match[2]) else (cell, "")


def kind_of(cell: str) -> Kind:
    """Classify a cell, in any number or date format.

    Args:
        cell: The cell's text.

    Returns:
        What it holds.
    """
    if _pattern(".,", "").fullmatch(cell[:_LONGEST_NUMBER]):
        return Kind.NUMBER
    if not cell or NO_READING.fullmatch(cell):
        return Kind.EMPTY
    if parse_both(split_suffix(cell)[0]) != (None, None):
        return Kind.NUMBER
    return Kind.STAMP if is_stamp(cell) else Kind.TEXT


def is_label(cell: str) -> bool:
    """Whether a row that starts with this cell is a summary or a setting, and no sample.

    Args:
        cell: The cell's text.
    """
    return cell.endswith((":", "=")) or is_summary_word(cell)


def is_summary_word(cell: str) -> bool:
    """Whether a cell is a word like `Total` or `Mean`.

    Args:
        cell: The cell's text.
    """
    return _SUMMARY.fullmatch(cell) is not None


def cell_at(cells: Cells, index: int) -> str:
    """Look up a cell in a row that may be short.

    Args:
        cells: The cells of a row.
        index: The column's position, from 0.

    Returns:
        The cell, or an empty text beyond the row's end.
    """
    return cells[index] if index < len(cells) else ""


def trimmed(cells: Cells) -> list[str]:
    """Drop the empty cells at the end of a row.

    Args:
        cells: The cells of a row.

    Returns:
        The other cells.
    """
    return list(cells[: max((i + 1 for i, cell in enumerate(cells) if cell), default=0)])


def stamp_at(cells: Cells, columns: Sequence[int]) -> str:
    """Join the cells that make up a row's timestamp.

    Args:
        cells: The cells of a row.
        columns: Their positions.

    Returns:
        The cells, with spaces between them.
    """
    return " ".join(cell_at(cells, index) for index in columns)


def excerpt(text: str) -> str:
    """Quote text from the file for a message.

    Args:
        text: Any text.

    Returns:
        Its first 40 characters in quotes, with spaces for those that cannot be printed.
    """
    start = "".join(c if c.isprintable() else " " for c in text[:40]).strip()
    return f'"{start}{"…" * (len(text) > 40)}"'
