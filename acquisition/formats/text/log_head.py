"""Reading the top of a log: a table's head, and the settings that instruments write around it."""

import re
from collections.abc import Sequence
from dataclasses import replace

from rigbench.acquisition.formats.text import settings, spaced_signs
from rigbench.acquisition.formats.text.cells import Cells, Kind, cell_at, kind_of
from rigbench.acquisition.formats.text.data_rows import spread_lines
from rigbench.acquisition.formats.text.head import FileHead, TopLines, find_rows, head_of
from rigbench.acquisition.formats.text.header import Header, StatedFacts
from rigbench.acquisition.formats.text.keyed_header import is_unit_key, name_rank
from rigbench.acquisition.formats.text.labels import DATED_LABEL
from rigbench.acquisition.formats.text.leading_rows import below_first_table, check_first_row
from rigbench.acquisition.formats.text.lines import ONE_COLUMN, TextLine, split
from rigbench.acquisition.formats.text.side_settings import SideBlock, blank_out, find_side_blocks
from rigbench.acquisition.formats.text.start_date import stated_date
from rigbench.acquisition.formats.text.stated_step import with_stated_step, with_time_columns
from rigbench.acquisition.formats.text.subseconds import with_subseconds
from rigbench.core.rig.reading import ReadOptions

_SETTINGS_LINES = 200


def read_log_head(texts: Sequence[str], reading: ReadOptions) -> FileHead:
    """Read a log's header, and the rate, start and codes that its settings state.

    Args:
        texts: The top lines of the file.

    Returns:
        How to read the rows.
    """
    top = find_rows(texts, reading)
    rows = spread_lines([line.text for line in top.lines[top.start :]])
    if spaced := spaced_signs.has_spaced_signs(rows, top.separator):
        texts = [spaced_signs.join_signs(text, top.separator) for text in texts]
        top = find_rows(texts, reading)
    if top.dialect.signature or top.start >= len(top.lines):  # its maker's rules are known
        return replace(head_of(top, reading), spaced_signs=spaced)
    if beside := find_side_blocks(top.lines, top.start, top.separator):
        lines = (TextLine(number, text) for number, text in enumerate(texts, 1))
        top = find_rows([blank_out(line, beside, top.separator).text for line in lines], reading)
    stated = reading.data_line or reading.header_line is not None
    top, passed_over = (top, []) if stated else below_first_table(top)
    head = _below_settings(top, reading)
    head = replace(head, warnings=[*passed_over, *head.warnings])
    header = _named_from_beside(head, beside)
    if reading.time is not False:
        header = with_subseconds(header, head.body)
    head = replace(head, header=header, spaced_signs=spaced, beside=beside)
    return _with_stated_facts(head, top, reading)


def _below_settings(top: TopLines, reading: ReadOptions) -> FileHead:
    """The head, without a first row that holds settings."""
    head = head_of(top, reading)
    if reading.data_line or head.data_line != top.lines[top.start].number:
        return head
    above = next((line.text for line in top.lines if line.number >= head.header.line - 1), "")
    words = [kind_of(cell) for cell in split(above, top.separator) if cell]
    keys = len(words) if set(words) == {Kind.TEXT} else 0
    dropped, warnings = check_first_row(head.body, top.lines[top.start :], keys=keys)
    if dropped:
        stated = {"header_line": head.header.line, "units_line": head.header.units_line}
        stated["data_line"] = top.lines[top.start + 1].number
        below = head_of(top._replace(start=top.start + 1), reading.model_copy(update=stated))
        head = replace(below, header=head.header, warnings=head.warnings)
    return replace(head, warnings=[*head.warnings, *warnings])


def _named_from_beside(head: FileHead, blocks: Sequence[SideBlock]) -> Header:
    """Without a line of names, a block names the value, or the time and value, on its right."""
    header, width = head.header, len(head.body.kinds)
    if not header.line:
        labels, units, axes = [""] * width, [""] * width, head.body.value_columns[:1]
        for block, following in zip(blocks, [*blocks[1:], None], strict=False):
            end = following.columns.start if following else width
            own = [index for index in head.body.value_columns if block.columns.stop <= index < end]
            if len(own) not in (1, 2):
                continue
            axes += own[:-1]
            for _, cells in reversed(block.rows):
                if name_rank(cells[0]) is not None:
                    labels[own[-1]] = cell_at(cells, 1)
                elif is_unit_key(cells[0]):
                    units[own[-1]] = cell_at(cells, 1)
        axes = [index for index in axes if not labels[index] and len(head.body.value_columns) > 1]
        header = replace(header, axes=axes)
        header = replace(header, labels=labels, units=units) if blocks else header
    ignored = {index for block in blocks for index in block.columns}
    return replace(header, ignored=header.ignored | ignored)


def _with_stated_facts(head: FileHead, top: TopLines, reading: ReadOptions) -> FileHead:
    """The head with what the settings say about time."""
    above = [line for line in top.lines if line.number < head.data_line][-_SETTINGS_LINES:]
    rows = [(line.number, _setting_cells(line, head)) for line in above]
    stated = settings.settings_in(rows)
    stated += [setting for block in head.beside for setting in settings.settings_in(block.rows)]
    steps = settings.stated_steps(stated, head.style.decimal)
    start = settings.stated_start(stated, head.style.decimal)
    date = stated_date([*stated, *_date_in_name(above, head)], reading.date_order)
    cells = [cells for block in [rows, *(b.rows for b in head.beside)] for _, cells in block]
    missing = settings.declared_missing(cells, head.style.decimal)
    time_unit, rate = settings.declared_time_unit(cells), settings.certain_rate(steps)
    declared = StatedFacts(time_unit, rate, missing)
    head = replace(head, start=date, declared=declared)
    head = replace(head, header=with_time_columns(head, steps))
    if head.header.times or not steps:
        return head
    return replace(head, stepped=with_stated_step(head, steps, start, reading.rate))


def _date_in_name(lines: Sequence[TextLine], head: FileHead) -> list[settings.Setting]:
    """A date in brackets after a column's name is the start."""
    names = next((line.text for line in lines if line.number == head.header.line), "")
    dated = filter(None, map(DATED_LABEL.fullmatch, split(names, head.separator)))
    return [settings.Setting("start", match[2], "", head.header.line, 0) for match in dated]


def _setting_cells(line: TextLine, head: FileHead) -> Cells:
    """A line above the rows as cells, without the names and units of the columns."""
    separator, header = head.separator, head.header
    if line.number in (header.line, header.units_line):
        last = head.body.value_columns[-1]
        return ["" if i <= last else cell for i, cell in enumerate(split(line.text, separator))]
    if separator in (" ", ONE_COLUMN):
        return re.split(r"\s*(?:[;\t]|,(?!\d)|(?<!\d),)\s*", line.text.strip())
    if separator == "," and re.fullmatch(r"[^,]*[:=] *\d+,\d[^,]*,*", line.text):
        return [line.text.rstrip(",")]  # the comma is part of the number
    return split(line.text, separator)
