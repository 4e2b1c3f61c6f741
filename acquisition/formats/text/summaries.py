"""Rows that are no part of the log: blocks of statistics or results, and totals below a table."""

import re
from collections.abc import Sequence

from rigbench.acquisition.formats.column_names import split_unit
from rigbench.acquisition.formats.text.cells import Cells, cell_at, is_label, is_summary_word
from rigbench.acquisition.formats.text.data_rows import SampledRows
from rigbench.acquisition.formats.text.layout import Layout
from rigbench.acquisition.formats.text.lines import TextLine
from rigbench.acquisition.formats.text.row_faults import RowFaults

_STATISTICS = (
    r"summary|statistics?|extremes?|totals?|(peak|extreme|mean) values|min\W*max|max\W*min"
    r"|zusammenfassung|statistik|extremwerte|résumé|resumen"
)
_TITLES = rf"{_STATISTICS}|results?|ergebnisse?"
_LEFT_OUT = "its rows are left out: {}; to read them instead, give their line as --read data_line=…"
_TITLED = f"a block has the title of a summary, so {_LEFT_OUT}"
_MOST_TOTALS = 20
_DIGIT = re.compile(r"\d")
_TOTALS = "{}: at the end, without a time or with a word like Sum, so left out as totals"


class SummaryBlocks:
    """Follows one pass over a file, and knows whether its rows are those of a summary.

    Attributes:
        fault: The warning for the present rows, with a `{}` for their place; None for the log's.
        columns: The names in later headers that are no channels.

    Args:
        first: The layout under the file's first header.
    """

    def __init__(self, first: Layout) -> None:
        self._first = first
        self.fault: str | None = None
        self.columns: set[str] = set()

    def begins(self, lines: Sequence[TextLine], layout: Layout | None, *, apart: bool) -> bool:
        """Whether a summary follows some lines of text.

        One with a header lasts until the next header. One with only a title must be set apart, and
        ends at the next line that is no row.

        Args:
            lines: The lines of text.
            layout: The layout that their header gives, if they hold one.
            apart: Whether an empty line sets them off from the rows before.
        """
        if layout and _is_summary(layout, self._first, lines):
            self.columns.update(layout.columns)
            names = ", ".join(list(layout.columns)[:10])
            self.fault = f"the block of {names} is taken for a summary, so {_LEFT_OUT}"
        elif not layout and apart and lines and _is_title(lines[-1], _TITLES):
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
    return any(time and time.columns for time in layout.times)


def _is_title(line: TextLine, words: str) -> bool:
    return re.fullmatch(rf"(?i)[\W_]*(test )?({words})[\W_]*", line.text[:200]) is not None


class TotalsRows:
    """Holds back rows without a time, or with a word like `Sum`, until samples follow them.

    Attributes:
        held: The rows that are waiting.

    Args:
        first: The layout under the file's first header.
        body: A sample of the rows of data.
        faults: Where rows that are left out are counted.
    """

    def __init__(self, first: Layout, body: SampledRows, faults: RowFaults) -> None:
        self._faults = faults
        self.held: list[tuple[TextLine, Cells]] = []
        self._too_many = False
        self.use(first)
        # What the first rows have too marks no totals: a mode "max", a time in every tenth row.
        early = body.rows[: min(len(body.rows) // 2 + 1, 100)]
        words = (i for i in range(len(body.kinds)) if i not in body.value_columns)
        self._modes = {i for i in words if any(is_summary_word(cell_at(r, i)) for r in early)}
        self._seldom_timed = sum(map(self._lacks_time, early)) > max(len(early) / 10, 1)

    def use(self, layout: Layout) -> None:
        """Go on under another header."""
        self._times = {time.columns[-1] for time in layout.times if time and time.columns}

    def may_be(self, cells: Cells) -> bool:
        """Whether a row is one of totals if it comes last.

        Args:
            cells: The cells of a row.
        """
        if self._lacks_time(cells) and not self._seldom_timed:
            return True
        others = (cell for index, cell in enumerate(cells) if index not in self._modes)
        return any(cell[:1].isalpha() and is_summary_word(cell) for cell in others)

    def samples(self, line: TextLine, cells: Cells) -> list[tuple[TextLine, Cells]]:
        """Take the next row.

        Args:
            line: Its line.
            cells: The cells of a row.

        Returns:
            The rows that are now known to be samples.
        """
        self.held.append((line, cells))
        if not self.may_be(cells):
            self._too_many = False
        elif len(self.held) <= _MOST_TOTALS and not self._too_many:
            return []
        else:
            self._too_many = True
        rows, self.held = self.held, []
        return rows

    def passed_samples(self) -> None:
        """Note that rows were read in bulk, of which the last was a plain sample."""
        self._too_many = False

    def close(self) -> None:
        """The table ends here."""
        for line, _ in self.held:
            self._faults.add(_TOTALS, line.quoted)
        self.held = []

    def _lacks_time(self, cells: Cells) -> bool:
        return bool(self._times) and not any(_DIGIT.search(cell_at(cells, i)) for i in self._times)
