"""Numbering the lines of a file, and splitting them into cells."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from rigbench.acquisition.formats.text.cells import NO_READING, Cells, excerpt

ONE_COLUMN = "\x1f"
"""The separator of a file with one column."""

NumberedCells = Sequence[tuple[int, Cells]]

_QUOTED_LINES = 20
_COMMENT = re.compile(r"\s*(#|//|%|```)")


class TextLine(NamedTuple):
    """A line of the file.

    Attributes:
        number: Its line number, from 1.
        text: Its text, without the line end.
    """

    number: int
    text: str

    @property
    def quoted(self) -> str:
        """The line as messages show it."""
        return f"line {self.number} ({excerpt(self.text)})"


def split(text: str, separator: str) -> list[str]:
    """Split a line into cells.

    Args:
        text: The line.
        separator: The character between cells; a space stands for any run of blanks.

    Returns:
        The cells, without quotes and padding.
    """
    if separator == " ":
        cells = re.findall(r'"[^"]*"|[^ \t]+' if '"' in text else r"[^ \t]+", text)
        return [cell.strip('"').strip() for cell in cells]
    cells = text.split(separator)
    if '"' in text and text.count('"') % 2 == 0:
        with suppress(csv.Error):
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def records(texts: Sequence[str], first: int, separator: str) -> Iterator[TextLine]:
    """Number lines, and join those of a quoted cell that has line breaks in it.

    Args:
        texts: Consecutive lines.
        first: The line number of the first.
        separator: The character between cells; a space stands for any run of blanks.

    Yields:
        Each record, with the number of its first line.
    """
    sep = re.escape(separator)
    opens, closes = (re.compile(rf'(^|{sep}) ?"[^"]*$'), re.compile(rf'([^"]|"")*"({sep}|$)'))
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
    """Whether a line is a comment, and not a row that starts with something like `#N/A`.

    Args:
        text: The line.
        separator: The character between cells; a space stands for any run of blanks.
    """
    if not _COMMENT.match(text):
        return False
    first = split(text, separator)[0]
    return first == "#" or not NO_READING.fullmatch(first)
