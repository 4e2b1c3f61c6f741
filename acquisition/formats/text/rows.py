"""One pass over a file, which sorts its lines into rows, headers, summaries and faults.

Clean chunks are read in bulk, and the others line by line.
"""

import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence

from rigbench.acquisition.formats.limits import MAX_PREAMBLE_LINES
from rigbench.acquisition.formats.text import lines as text
from rigbench.acquisition.formats.text.batches import BatchBuilder, RowBatch
from rigbench.acquisition.formats.text.cells import Cells, Kind, cell_at, is_label, kind_of
from rigbench.acquisition.formats.text.layout import Layout, LayoutTracker
from rigbench.acquisition.formats.text.lines import TextLine
from rigbench.acquisition.formats.text.row_faults import RowFaults, is_truncated
from rigbench.acquisition.formats.text.side_settings import blank_out
from rigbench.acquisition.formats.text.source import Chunk, TextSource
from rigbench.acquisition.formats.text.spaced_signs import join_signs_in_chunk
from rigbench.acquisition.formats.text.stamp_parser import StampParser
from rigbench.acquisition.formats.text.summaries import SummaryBlocks, TotalsRows

_PIECE_LINES = 1500
_SHORT_RUN = 3
_RECENT_LINES = 100
_NO_ROW = "{}: no row of data, so left out"
_NEW_COLUMNS = "the columns change at {}; they follow their names"
_RAGGED = "{}: the cells do not match the columns, so none of them is used"
_SHORT = "{}: the row ends early; its cells are matched to columns from the left"


class RowParser:
    """Reads some channels of one clock, in one pass.

    Attributes:
        summaries: The blocks that were passed over.

    Args:
        clock: The names of all channels on the clock.
        names: Those of them to read.
    """

    def __init__(
        self,
        source: TextSource,
        layouts: LayoutTracker,
        stamp_parser: StampParser,
        clock: Sequence[str],
        names: Sequence[str],
    ) -> None:
        self._source, self._head, self._layouts = source, layouts.head, layouts
        self._clock, self._names, self._faults = clock, names, RowFaults()
        self._builder = BatchBuilder(source, layouts, stamp_parser, self._faults)
        self._text: deque[TextLine] = deque(maxlen=MAX_PREAMBLE_LINES)
        self._short: list[tuple[TextLine, Cells]] = []
        self._rows: list[tuple[int, Cells]] = []
        self._blank: int | None = None
        self._in_aside = False
        self.summaries = SummaryBlocks(layouts.first)
        self._totals = TotalsRows(layouts.first, layouts.head.body, self._faults)
        self._use(layouts.first)

    def read(self) -> Iterator[RowBatch]:
        """All rows, in order."""
        recent: deque[Chunk] = deque(maxlen=_RECENT_LINES)
        for chunk in self._chunks():
            if chunk.open_ended and self._is_truncated(chunk, recent):
                break
            recent.append(chunk.cut(max(len(chunk) - _RECENT_LINES, 0)))
            yield from self._parsed(chunk)
        self._drop_short()
        self._totals.close()
        yield from self._flush()
        for line in self._text:  # a footer
            if re.search(r"[\d\x01]", line.text) and not self._is_comment(line):
                self._faults.add(_NO_ROW, line.quoted)

    def warnings(self) -> list[str]:
        """What was wrong with the rows so far."""
        return [*self._faults.messages(), *self._builder.checks.messages()]

    def _chunks(self) -> Iterator[Chunk]:
        head = self._head
        for chunk in self._source.chunks(head.data_line):
            yield join_signs_in_chunk(chunk, head.separator) if head.spaced_signs else chunk

    def _parsed(self, chunk: Chunk) -> Iterator[RowBatch]:
        """A chunk with a fault is tried again in pieces, so that one bad line costs little."""
        if rows := self._in_bulk(chunk):
            self._totals.passed_samples()
            yield rows
        elif len(chunk) <= _PIECE_LINES:
            yield from self._line_by_line(chunk)
        else:
            size = len(chunk) // 8 + 1
            for begin in range(0, len(chunk), size):
                yield from self._parsed(chunk.cut(begin, begin + size))

    def _use(self, layout: Layout) -> None:
        self._layout, self._widths = layout, set(layout.widths)
        self._totals.use(layout)
        self._builder.use(layout, self._clock, self._names)

    def _is_truncated(self, chunk: Chunk, recent: Iterable[Chunk]) -> bool:
        line = TextLine(chunk.first_line, self._source.lines(chunk)[0])
        cells = self._split(line.text)
        under_header = min(line.number - self._layout.header.line - 1, _RECENT_LINES)
        before = [text for tail in recent for text in self._source.lines(tail)][-under_header:]
        starts = any(kind_of(cell).is_value for cell in cells) or re.match(r"\s*[-+\d]", line.text)
        outside_table = self._in_aside or self._text or self.summaries.fault
        if not starts or outside_table or self._is_comment(line):
            return False
        if cut := is_truncated(cells, list(map(self._split, before)), self._layout.needed):
            self._faults.add("the last row, {}, is cut short, so it is left out", line.quoted)
        return cut

    def _in_bulk(self, chunk: Chunk) -> RowBatch | None:
        """The chunk's rows, if it is clean and no earlier line is still undecided."""
        if self._text or self._short or self._in_aside or self._blank or self.summaries.fault:
            return None
        last = self._split(self._source.lines(chunk.last())[0])
        if self._totals.held or self._totals.may_be(last):
            return None
        return self._builder.from_chunk(chunk, self._widths)

    def _line_by_line(self, chunk: Chunk) -> Iterator[RowBatch]:
        aside = self._head.dialect.aside
        for line in text.records(self._source.lines(chunk), chunk.first_line, self._head.separator):
            if aside and re.match(aside[self._in_aside], line.text):
                self._in_aside = not self._in_aside
                continue
            if self._in_aside:
                continue
            if self._head.beside:
                line = blank_out(line, self._head.beside, self._head.separator)
            cells = self._split(line.text)
            if not any(cells) and line.text != '""':
                self._blank = self._blank or line.number
            elif not self._is_row(line, cells):
                self._text.append(line)
            else:
                yield from self._take_row(line, cells)
        yield from self._flush()

    def _take_row(self, line: TextLine, cells: Cells) -> Iterator[RowBatch]:
        """Add a row, unless it belongs to a summary. A new header above it ends the batch."""
        if self._text or self._blank:
            yield from self._handle_text(cells)
        if self.summaries.fault:
            self._faults.add(self.summaries.fault, line.quoted)
        else:
            for sample in self._totals.samples(line, cells):
                self._add(*sample)

    def _is_row(self, line: TextLine, cells: Cells) -> bool:
        """Whether a line is meant as a row of data, sound or not."""
        layout = self._layout
        anchor = kind_of(cell_at(cells, layout.anchor))
        if anchor.is_value and not layout.anchor:
            return True
        if self._is_comment(line) or is_label(cells[0]):
            return False
        kinds = [kind_of(cell) for cell in cells if cell] or [Kind.EMPTY]
        values = sum(kind.is_value for kind in kinds)
        if not values:
            is_rule = re.match(r"\W*[-*#]{4}", line.text)
            return Kind.TEXT not in kinds and not self._text and not is_rule
        tagged = kind_of(cells[0]) is Kind.TEXT and layout.names[0] not in layout.text
        if anchor is not Kind.TEXT and not tagged:
            return kinds[0] is not Kind.TEXT or len(cells) in self._widths
        # Text in the first column of values: a faulty reading, unless it is the time or a setting.
        fits = len(cells) in self._widths and not self._head.dialect.segmented
        return fits and layout.anchor not in self._builder.time_columns and not self._text

    def _handle_text(self, row: Cells) -> Iterator[RowBatch]:
        """Deal with the lines since the last row, which may hold a new header."""
        lines, blank = list(self._text), self._blank
        self._text.clear()
        self._blank = None
        self._drop_short()
        layout = self._layouts.after(lines, row, self._layout, apart=bool(blank)) if lines else None
        if layout and layout.header.repeats(self._layouts.first.header):
            self.summaries.columns.update(layout.columns)
            layout = self._layouts.first
        if layout:
            self._totals.close()
        if self.summaries.begins(lines, layout, apart=bool(blank)):
            return
        if layout:
            self._note_new_header(layout, lines[0], blank)
            yield from self._flush()
            self._use(layout)
        elif lines:
            self._skip(lines)
        elif not self._builder.time_columns and not self._totals.may_be(row):
            self._faults.add("{}: empty, and not counted as a sample", f"line {blank}")

    def _note_new_header(self, layout: Layout, first: TextLine, blank: int | None) -> None:
        """Warn if the columns change, or if the `first` line of text looks like a damaged row."""
        cells, old = self._split(first.text), self._layout
        follows = blank is None or blank > first.number
        if follows and len(cells) in self._widths and Kind.NUMBER in map(kind_of, cells):
            self._faults.add(_NO_ROW, first.quoted)
        if layout.names != old.names or layout.columns.keys() != old.columns.keys():
            self._faults.add(_NEW_COLUMNS, f"line {layout.header.line}")

    def _skip(self, lines: Sequence[TextLine]) -> None:
        """Leave out lines of text between two rows. One as wide as a row is a lost sample."""
        for line in lines:
            if not self._is_comment(line):
                self._faults.add(_NO_ROW, line.quoted)
                if len(self._split(line.text)) in self._widths:
                    self._add_missing_sample(line)

    def _add(self, line: TextLine, cells: Cells) -> None:
        """Keep a row whose cells match the columns. Any other is a fault."""
        needed = self._layout.needed
        if self._short and len(self._short[0][1]) != len(cells):
            self._drop_short()
        moved = any(kind_of(cell_at(cells, index)).is_value for index in self._layout.spare)
        if moved and not self._layout.header.line:
            self._faults.add("{}: a number in a column that starts empty is not read", line.quoted)
            moved = False
        if not moved and (len(cells) in self._widths or self._is_harmless(cells)):
            self._rows.append((line.number, cells))
        elif not moved and len(cells) < needed and self._head.separator != " ":
            # One short row is damage. Several in a row mean that the last channels have ended.
            self._short.append((line, cells))
            if len(self._short) == _SHORT_RUN:
                self._faults.add(_SHORT, f"from line {self._short[0][0].number} on")
                self._rows += [(short.number, kept) for short, kept in self._short]
                self._widths.add(len(cells))
                self._short = []
        else:
            self._faults.add(_RAGGED, line.quoted)
            self._add_missing_sample(line)

    def _is_harmless(self, cells: Cells) -> bool:
        """Whether an unusual width is only a matter of remarks or separators at the row's end."""
        needed = self._layout.needed
        if len(cells) < needed or any(kind_of(cell).is_value for cell in cells[needed:]):
            return False
        longer = len(cells) > max(self._widths) and not any(cells[needed:])
        return longer or kind_of(cells[needed - 1]).is_value

    def _drop_short(self) -> None:
        for line, _ in self._short:
            self._faults.add(_RAGGED, line.quoted)
            self._add_missing_sample(line)
        self._short = []

    def _add_missing_sample(self, line: TextLine) -> None:
        """Without a time column, a lost row is a missing sample: later ones keep their time."""
        if not self._builder.time_columns:
            self._rows.append((line.number, ()))

    def _flush(self) -> Iterator[RowBatch]:
        """The rows kept so far, as one batch."""
        if self._rows:
            rows, self._rows = self._rows, []
            yield self._builder.from_cells(rows)

    def _split(self, line: str) -> list[str]:
        return text.split(line, self._head.separator)

    def _is_comment(self, line: TextLine) -> bool:
        return text.is_comment(line.text, self._head.separator)
