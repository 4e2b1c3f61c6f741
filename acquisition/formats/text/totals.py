"""Rows of totals that close a table: they have no time, or a word such as `Sum` in some cell."""

import re

from rigbench.acquisition.formats.text.cells import Cells, TextLine, cell_at, is_summary_word
from rigbench.acquisition.formats.text.faults import RowFaults
from rigbench.acquisition.formats.text.layout import Layout
from rigbench.acquisition.formats.text.sniff import SampledRows

_MOST_ROWS = 20
_DIGIT = re.compile(r"\d")
_LEFT_OUT = "{}: at the end, without a time or with a word like Sum, so left out as totals"


class SummaryRows:
    """Holds such rows back until it is known whether samples follow them.

    Attributes:
        held: The rows that are waiting.
    """

    def __init__(self, first: Layout, body: SampledRows, faults: RowFaults) -> None:
        self._faults = faults
        self.held: list[tuple[TextLine, Cells]] = []
        self._too_many = False
        self.use(first)
        # What the first rows have too marks no totals: a mode "max", a time in every tenth row.
        early = body.rows[: min(len(body.rows) // 2 + 1, 100)]
        words = (i for i in range(len(body.kinds)) if i not in body.values)
        self._modes = {i for i in words if any(is_summary_word(cell_at(r, i)) for r in early)}
        self._seldom_timed = sum(map(self._lacks_time, early)) > max(len(early) / 10, 1)

    def use(self, layout: Layout) -> None:
        """Go on under another header."""
        times = {column.time for column in layout.columns.values()}
        self._times = {time.columns[-1] for time in times if time and time.columns}

    def may_be(self, cells: Cells) -> bool:
        """Whether a row is one of totals if it comes last."""
        if self._lacks_time(cells) and not self._seldom_timed:
            return True
        return any(
            cell[:1].isalpha() and index not in self._modes and is_summary_word(cell)
            for index, cell in enumerate(cells)
        )

    def samples(self, line: TextLine, cells: Cells) -> list[tuple[TextLine, Cells]]:
        """Take the next row, and give those that are now known to be samples."""
        self.held.append((line, cells))
        if not self.may_be(cells):
            self._too_many = False
        elif len(self.held) <= _MOST_ROWS and not self._too_many:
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
            self._faults.add(_LEFT_OUT, line.quoted)
        self.held = []

    def _lacks_time(self, cells: Cells) -> bool:
        return bool(self._times) and not any(_DIGIT.search(cell_at(cells, i)) for i in self._times)
