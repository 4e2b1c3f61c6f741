"""Lines as cells, and cells as numbers."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum
from functools import cache
from typing import NamedTuple

from rigbench.acquisition.formats.names import is_unit_symbol
from rigbench.acquisition.formats.text.stamps import is_stamp

SINGLE = "\x1f"
"""The separator of a file with one column."""

Cells = Sequence[str]
NumberedCells = Sequence[tuple[int, Cells]]

_LONGEST_NUMBER = 400
_QUOTED_LINES = 20
_TYPESET = str.maketrans("−–－＋．，’\xa0\u202f\u2009", "---+.,'   ")
_NO_READING = re.compile(
    r"[-+]?(nan(\(\w*\))?|inf(inity)?|∞|over|ovr|ovf|ol|overflow|overload|overrange|under)"
    r"|n/?a|n\.a\.|null|none|nil|err(or)?|burnout|invalid|missing|[-–—*#?]+"
    r"|#[^\W\d_][\w/]*[!?]|#n/?[av]|#н/д|-?1[.,]#\w+",
    re.IGNORECASE,
)
_COMMENT = re.compile(r"\s*(#|//|%|```)")
_SUMMARY = re.compile(
    r"(grand |sub)?(totals?|sum(me|a|ma)?|mean|average|avg|median|min(imum)?|max(imum)?|std\w*|rms"
    r"|count|gesamt|mittel(wert)?|razem|średnia|итого|всего|сумма|среднее|разом|合计|合計|平均)\W*",
    re.IGNORECASE,
)


class TextLine(NamedTuple):
    """A line of the file, numbered from 1."""

    number: int
    text: str

    @property
    def quoted(self) -> str:
        """The line as messages show it."""
        return f"line {self.number} ({shown(self.text)})"


class Kind(Enum):
    """What a cell holds. `EMPTY` includes words for a missing reading."""

    EMPTY, NUMBER, STAMP, TEXT = range(4)

    @property
    def is_value(self) -> bool:
        return self in (Kind.NUMBER, Kind.STAMP)


@dataclass(frozen=True)
class Style:
    """How a column spells its numbers. `decimal` is empty while only whole ones were seen.

    `thousands` holds the marks that were seen or stated. `suffix` is a unit typed in each cell.
    """

    decimal: str = ""
    thousands: str = ""
    suffix: str = ""

    def parse(self, cell: str) -> float | None:
        """The cell's number, or None if it holds none."""
        if "_" not in cell and not (self.decimal == "," and "." in cell):
            try:
                return float(cell.replace(",", ".") if self.decimal == "," else cell)
            except ValueError:
                pass
        return _spelled(cell.removesuffix(self.suffix), self.decimal or ".", self.thousands)


@cache
def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = (
        rf"|[1-9]\d{{0,2}}([{thousands}])\d{{3}}(?:\1\d{{3}})*(?!.*[eEdD])" if thousands else ""
    )
    digits = rf"(?:\d+{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[-+]?(?:{digits})(?:[eE][-+]?\d+|[dD][-+]\d+)?")


def _spelled(cell: str, decimal: str, thousands: str) -> float | None:
    text = cell.translate(_TYPESET).strip()
    if text[:2] in ("+ ", "- "):
        text = text[0] + text[1:].lstrip()
    if text.endswith("-"):
        text = "-" + text[:-1]
    if len(text) > _LONGEST_NUMBER or not _pattern(decimal, thousands).fullmatch(text):
        return None
    for mark in thousands:
        text = text.replace(mark, "")
    return float(text.replace(decimal, ".").lower().replace("d", "e"))


def readings(cell: str) -> tuple[float | None, float | None]:
    """The cell's number if the decimal mark is a point, and if it is a comma."""
    return _spelled(cell, ".", ", '"), _spelled(cell, ",", ". '")


def number_in(cell: str, decimal: str) -> float | None:
    """The cell's number in either spelling. `decimal` decides one like `1,000`."""
    point, comma = readings(cell)
    return comma if point is None or (decimal == "," and comma is not None) else point


def split_suffix(cell: str) -> tuple[str, str]:
    """`"12.5 kN"` as `("12.5", "kN")`. Without a unit, the second part is empty."""
    match = re.fullmatch(r"([^a-zA-Z]*(?:\d[eE][-+]?)?\d)\s*([^\d\s].{0,11})", cell[:60])
    return (match[1], match[2]) if match and is_unit_symbol(match[2]) else (cell, "")


def kind_of(cell: str) -> Kind:
    """What a cell holds, in any spelling."""
    if _pattern(".,", "").fullmatch(cell[:_LONGEST_NUMBER]):
        return Kind.NUMBER
    if not cell or _NO_READING.fullmatch(cell):
        return Kind.EMPTY
    if readings(split_suffix(cell)[0]) != (None, None):
        return Kind.NUMBER
    return Kind.STAMP if is_stamp(cell) else Kind.TEXT


def split(text: str, separator: str) -> list[str]:
    """A line's cells, without quotes and padding. A space stands for any run of blanks."""
    if separator == " ":
        cells = re.findall(r'"[^"]*"|[^ \t]+' if '"' in text else r"[^ \t]+", text)
        return [cell.strip('"').strip() for cell in cells]
    cells = text.split(separator)
    if '"' in text and text.count('"') % 2 == 0:
        with suppress(csv.Error):
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def records(texts: Sequence[str], first: int, separator: str) -> Iterator[TextLine]:
    """Numbered lines; those of a quoted cell with line breaks in it are joined."""
    mark = re.escape(separator)
    opens, closes = re.compile(rf'(^|{mark}) ?"[^"]*$'), re.compile(rf'([^"]|"")*"({mark}|$)')
    index = 0
    while index < len(texts):
        text, count = texts[index], 1
        if '"' in text and text.count('"') % 2 and opens.search(text):
            following = texts[index + 1 : index + _QUOTED_LINES]
            last = next((i for i, line in enumerate(following) if line.count('"') % 2), None)
            if last is not None and closes.match(following[last]):
                text, count = " ".join([text, *following[: last + 1]]), last + 2
        yield TextLine(first + index, text)
        index += count


def is_comment(text: str, separator: str) -> bool:
    """Whether a line is a comment, and not a row that starts with something like `#N/A`."""
    if not _COMMENT.match(text):
        return False
    first = split(text, separator)[0]
    return first == "#" or not _NO_READING.fullmatch(first)


def is_label(cell: str) -> bool:
    """Whether a row that starts with this cell is a summary or a setting, and no sample."""
    return cell.endswith((":", "=")) or is_summary_word(cell)


def is_summary_word(cell: str) -> bool:
    """Whether a cell is a word like `Total` or `Mean`."""
    return _SUMMARY.fullmatch(cell) is not None


def cell_at(cells: Cells, index: int) -> str:
    """A cell, which is empty beyond the row's end."""
    return cells[index] if index < len(cells) else ""


def stamp_at(cells: Cells, columns: Sequence[int]) -> str:
    return " ".join(cell_at(cells, index) for index in columns)


def shown(text: str) -> str:
    """The start of some text from the file, in quotes, fit for a message."""
    start = "".join(c if c.isprintable() else " " for c in text[:40]).strip()
    return f'"{start}{"…" * (len(text) > 40)}"'
