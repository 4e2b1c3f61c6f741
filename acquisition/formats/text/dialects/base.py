"""What a dialect may tell the parser. Whatever it leaves open is found from the file."""

import re
from collections.abc import Sequence

from rigbench.acquisition.formats.text.cells import TextLine
from rigbench.acquisition.formats.text.header import Header
from rigbench.acquisition.formats.text.header_lines import find_header
from rigbench.acquisition.formats.text.sniff import SampledRows


class Dialect:
    """Delimited text from no known system, and the base of the others.

    Attributes:
        name: What `how` calls the format.
        signature: A pattern found in the first lines of such a file.
        segmented: Whether headers recur, with settings among their lines.
        aside: Patterns for the first and the last line of a passage that holds no samples.
        preamble: How many lines at the top are certainly no data.
        separator: The one that the file declares.
        decimal: The mark for numbers that could be read either way.
        marks: Numbers that stand for over-range; None to judge by the data.
        rows: How many rows the file declares.
        warnings: What the header gives reason to say.
    """

    name = "text"
    signature = ""
    segmented = False
    aside: tuple[str, str] | None = None

    def __init__(self, lines: Sequence[str]) -> None:
        self.preamble = 0
        self.separator: str | None = None
        self.decimal: str | None = None
        self.marks: tuple[float, ...] | None = None
        self.rows: int | None = None
        self.warnings: list[str] = []

    def header(self, lines: Sequence[TextLine], separator: str, body: SampledRows) -> Header | None:
        """The header in the lines above some rows, at the top of the file or further down."""
        return find_header(lines, separator, body)


def line_after(lines: Sequence[str], pattern: str) -> int:
    """How many lines there are up to and with the first that starts with `pattern`; else 0."""
    return next((number for number, text in enumerate(lines, 1) if re.match(pattern, text)), 0)


def setting(lines: Sequence[str], pattern: str) -> str | None:
    """The group of `pattern` in the first of the top lines that starts with it."""
    return next((match[1] for text in lines[:100] if (match := re.match(pattern, text))), None)
