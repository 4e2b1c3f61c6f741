"""What a dialect may tell the parser. Whatever it leaves open is found from the file."""

import re
from collections.abc import Sequence

from rigbench.acquisition.formats.text.data_rows import SampledRows
from rigbench.acquisition.formats.text.header import Header
from rigbench.acquisition.formats.text.header_search import find_header
from rigbench.acquisition.formats.text.lines import TextLine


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
        over_range_codes: Numbers that stand for over-range; None to find them in the data.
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
        self.over_range_codes: tuple[float, ...] | None = None
        self.rows: int | None = None
        self.warnings: list[str] = []

    def header(self, lines: Sequence[TextLine], separator: str, body: SampledRows) -> Header | None:
        """Find the header above some rows, at the top of the file or further down.

        Args:
            lines: The lines above the rows.
            separator: The character between cells; a space stands for any run of blanks.
            body: A sample of the rows of data.

        Returns:
            The header, or None if there is none.
        """
        return find_header(lines, separator, body)


def line_after(lines: Sequence[str], pattern: str) -> int:
    """Find the first line that starts with a pattern.

    Args:
        lines: The lines to search.
        pattern: A regular expression.

    Returns:
        Its number, from 1; 0 if there is none.
    """
    return next((number for number, text in enumerate(lines, 1) if re.match(pattern, text)), 0)


def setting(lines: Sequence[str], pattern: str) -> str | None:
    """Read a value from the first 100 lines.

    Args:
        lines: The top lines of the file.
        pattern: A regular expression for the start of a line, with one group.

    Returns:
        The group in the first line that matches, or None.
    """
    return next((match[1] for text in lines[:100] if (match := re.match(pattern, text))), None)
