"""Blocks of rows that are no part of the log: extremes, statistics and results."""

import re
from collections.abc import Sequence

from rigbench.acquisition.formats.names import split_unit
from rigbench.acquisition.formats.text.cells import TextLine, is_label
from rigbench.acquisition.formats.text.layout import Layout

_STATISTICS = (
    r"summary|statistics?|extremes?|totals?|(peak|extreme|mean) values|min\W*max|max\W*min"
    r"|zusammenfassung|statistik|extremwerte|résumé|resumen"
)
_RESULTS = r"results?|ergebnisse?"
_LEFT_OUT = "its rows are left out: {}; to read them instead, give their line as --read data_line=…"
_TITLED = f"a block has the title of a summary, so {_LEFT_OUT}"


class Summaries:
    """Follows one pass over a file, and knows whether its rows are those of a summary.

    Attributes:
        fault: The warning for the present rows, with a `{}` for their place; None for the log's.
        columns: The names in later headers that are no channels.
    """

    def __init__(self, first: Layout) -> None:
        self._first = first
        self.fault: str | None = None
        self.columns: set[str] = set()

    def begins(self, lines: Sequence[TextLine], layout: Layout | None, *, apart: bool) -> bool:
        """Whether a summary follows these lines of text, whose header, if any, gives `layout`.

        One with a header lasts until the next header. One with only a title must be set `apart`
        by an empty line, and ends at the next line that is no row.
        """
        if layout and _is_summary(layout, self._first, lines):
            self.columns.update(layout.columns)
            names = ", ".join(list(layout.columns)[:10])
            self.fault = f"the block of {names} is taken for a summary, so {_LEFT_OUT}"
        elif not layout and apart and _follows_summary_title(lines):
            self.fault = _TITLED
        elif layout or self.fault == _TITLED:
            self.fault = None
        return self.fault is not None


def _is_summary(later: Layout, first: Layout, lines: Sequence[TextLine]) -> bool:
    """Whether the rows under a later header lack the log's time, or are named like statistics.

    `lines` are the header and the text above it.
    """
    if _is_timed(first):
        return not _is_timed(later)
    names = [split_unit(name)[0] for name in later.columns if name not in first.columns]
    titled = any(_is_title(line, _STATISTICS) for line in lines[-4:])
    return titled or 2 * sum(map(is_label, names)) > len(later.columns)


def _is_timed(layout: Layout) -> bool:
    """Whether a column of these rows holds their time."""
    return any(column.time and column.time.columns for column in layout.columns.values())


def _follows_summary_title(lines: Sequence[TextLine]) -> bool:
    """Whether the last of the lines above some rows announces a summary."""
    return bool(lines) and _is_title(lines[-1], f"{_STATISTICS}|{_RESULTS}")


def _is_title(line: TextLine, words: str) -> bool:
    return re.fullmatch(rf"(?i)[\W_]*(test )?({words})[\W_]*", line.text[:200]) is not None
