"""Small tables with text cells, such as specimen tables, read whole.

It uses the text reader's header search, and not `pandas.read_csv`: see `formats.text` for why.
"""

import math
import re
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from rigbench.acquisition.formats.column_log import as_input_error
from rigbench.acquisition.formats.column_names import clean, split_unit
from rigbench.acquisition.formats.excel import AS_WRITTEN, Sheet, sheet_to_text
from rigbench.acquisition.formats.limits import MAX_TABLE_BYTES
from rigbench.acquisition.formats.registry import FORMATS
from rigbench.acquisition.formats.table_headings import continues_heading, join_heading
from rigbench.acquisition.formats.text import lines as text
from rigbench.acquisition.formats.text.cells import (
    Cells,
    Kind,
    Style,
    cell_at,
    is_label,
    kind_of,
    parse_both,
)
from rigbench.acquisition.formats.text.head import FileHead, describe_encoding, find_rows, head_of
from rigbench.acquisition.formats.text.layout import column_labels
from rigbench.acquisition.formats.text.lines import TextLine
from rigbench.acquisition.formats.text.source import TextSource
from rigbench.core.errors import InputError
from rigbench.core.files import PathLike, existing_file
from rigbench.core.rig.reading import ReadOptions

_MOST_HEADING_ROWS = 3


def read_table(path: PathLike, reading: ReadOptions | None = None) -> pd.DataFrame:
    """A text file or a workbook as a table.

    Columns are called `name [unit]` where the file gives a unit, in whichever way. A column of
    numbers is float64, with NaN for empty cells. Any other column holds objects: a float for a
    number, NaN for an empty cell, and else the text. `1.234` stays text if nothing in the table
    shows the point to be a decimal mark. The index is each row's line in the file.
    `attrs["how"]` (a dict) and `attrs["warnings"]` (a list) are as for a log.

    Rows of units or further words below the names are part of the names. What else the file says
    is kept by line: `attrs["above"]` has the cells over each column of the lines above the names,
    and `attrs["notes"]` the text of every line that is neither a heading nor a row.

    Args:
        path: The file.
        reading: Options that overrule what would be guessed.

    Returns:
        The table, with its numbers in the units of the file.
    """
    file, reading = existing_file(path), reading or ReadOptions()
    try:
        with file.open("rb") as stream:
            is_workbook = re.match(FORMATS["excel"].signature, stream.read(8)) is not None
        if is_workbook:
            sheet, lines = _sheet(file, reading)
            options = reading.model_copy(update=AS_WRITTEN)
            head = replace(head_of(find_rows(lines, options), options), decimal_shown=True)
            how, warnings = {"format": "Excel", "sheet": sheet.name}, sheet.warnings
        else:
            source = TextSource(file, reading.encoding)
            lines = _lines(source)
            head = head_of(find_rows(lines, reading), reading)
            how, warnings = describe_encoding(source)
            how = {"format": "text", **how, **head.how()}
        table = _table(lines, head, reading, warnings)
    except InputError as error:
        raise error.at(file) from None
    table.attrs.update(how=how | table.attrs["how"], warnings=warnings)
    return table


def _too_large() -> InputError:
    cause = f"a table is at most {MAX_TABLE_BYTES >> 20} MiB"
    return InputError(cause, cure="check that you named the table, and not a log")


def _lines(source: TextSource) -> list[str]:
    lines, size = [], 0
    for chunk in source.chunks():
        if (size := size + len(chunk.data)) > MAX_TABLE_BYTES:
            raise _too_large()
        lines += source.lines(chunk)
    if source.broken_off:
        raise InputError("the compressed file breaks off", cure="copy or compress it again")
    return lines


def _sheet(file: Path, reading: ReadOptions) -> tuple[Sheet, list[str]]:
    """The sheet, and its rows as lines with tabs."""
    if file.stat().st_size > MAX_TABLE_BYTES:
        raise _too_large()
    with as_input_error(file, "Excel"), tempfile.TemporaryDirectory() as folder:
        sheet = sheet_to_text(file, reading, copy := Path(folder, "sheet.txt"), None)
        return sheet, _lines(TextSource(copy, "utf-8"))


def _table(
    lines: Sequence[str], head: FileHead, reading: ReadOptions, warnings: list[str]
) -> pd.DataFrame:
    header = head.header
    if not header.line:
        raise InputError("no line names the columns", cure="add one, or give --read header_line=…")
    first = max(header.line, header.units_line) + 1 if reading.data_line is None else head.data_line
    records = list(text.records(lines[first - 1 :], first, head.separator))
    lower = _lower_headings(records, head) if reading.data_line is None else {}
    records = records[len(lower) :]
    rows = {
        line.number: cells
        for line in records
        if (cells := text.split(line.text, head.separator)) not in lower.values()
        and _is_row(line, cells, head, warnings)
    }
    styles = head.all_styles
    columns, kept = {}, []
    for index, channel in enumerate(column_labels(header, len(styles), styles)):
        cells = [cell_at(row, index) for row in rows.values()]
        values = [_value(cell, styles[index], head.decimal_shown) for cell in cells]
        if cell_at(header.labels, index) or any(cells):
            kind = object if any(isinstance(value, str) for value in values) else float
            label = channel.label
            for more in lower.values():
                label = join_heading(label, clean(cell_at(more, index)))
            label = channel.label if label in columns else label
            columns[label] = pd.Series(values, list(rows), kind)
            kept.append(index)
    table = pd.DataFrame(columns, index=list(rows))
    headed = {header.line, header.units_line, *lower}
    others = _other_lines(lines, head, headed | set(rows))
    table.attrs["notes"] = {n: " ".join(filter(None, cells)) for n, cells in others.items()}
    table.attrs["above"] = {
        number: [cell_at(cells, index) for index in kept]
        for number, cells in others.items()
        if number < header.line and reading.header_line is None
    }
    table.attrs["how"] = {"data_line": str(min(rows, default=first))}
    if lower:
        table.attrs["how"]["units_line"] = ", ".join(map(str, sorted(headed - {0, header.line})))
    return table


def _lower_headings(records: Sequence[TextLine], head: FileHead) -> dict[int, Cells]:
    """The rows just below the names that belong to them, by line."""
    by_line: dict[int, Cells] = {}
    for line in records[:_MOST_HEADING_ROWS]:
        cells = text.split(line.text, head.separator)
        is_comment = text.is_comment(line.text, head.separator)
        if is_comment or not continues_heading(cells, head.body.value_columns):
            break
        by_line[line.number] = cells
    return by_line


def _other_lines(lines: Sequence[str], head: FileHead, used: set[int]) -> dict[int, Cells]:
    """The cells of each line that has words, is not `used` and repeats no heading."""
    by_line: dict[int, Cells] = {}
    for line in text.records(lines, 1, head.separator):
        if line.number not in used and re.search(r"\w", line.text):
            cells = [clean(cell) for cell in text.split(line.text, head.separator)]
            if not _repeats_heading(cells, head):
                by_line[line.number] = cells
    return by_line


def _repeats_heading(cells: Cells, head: FileHead) -> bool:
    rows = (head.header.labels, head.header.units)
    return list(filter(None, cells)) in (list(filter(None, row)) for row in rows)


def _is_row(line: TextLine, cells: Cells, head: FileHead, warnings: list[str]) -> bool:
    """Whether a line is a row of the table. Notes and totals are not, and get a warning."""
    filled = [cell for cell in cells if cell.strip("-=_*")]
    if not filled or _repeats_heading(filled, head):
        return False
    width = max(len(head.header.labels), *head.body.widths)
    numbers = any(kind_of(cell) is Kind.NUMBER for cell in cells)
    usual_width = len(cells) in head.body.widths
    if text.is_comment(line.text, head.separator):
        if not (numbers and usual_width):
            return False
        if not (head.body.kinds[0] is Kind.TEXT and re.match(r"#\w", line.text)):  # a name like #3
            warnings.append(f"{line.quoted} is a comment, so it is left out")
            return False
    if is_label(filled[0]) or (not numbers and (len(filled) < 2 or not usual_width)):
        warnings.append(f"{line.quoted} is no row of the table, so it is left out")
        return False
    names = [cell_at(cells, index) for index in head.body.value_columns]
    if all(name[:1].isalpha() for name in names) and any(split_unit(name)[1] for name in names):
        cause = "a second table with other headings starts here"
        raise InputError(cause, place=f"line {line.number}", cure="save each in a file of its own")
    if any(cells[width:]):
        cause = f"there are {len(cells)} cells, but {width} columns"
        cure = "put quotes around a cell that holds the separator"
        raise InputError(cause, place=f"line {line.number}", cure=cure)
    if len(cells) < min(head.body.widths):
        warnings.append(f"{line.quoted} has fewer cells than other rows; the last count as empty")
    return True


def _value(cell: str, style: Style, certain: bool) -> float | str:
    """A cell as a number, NaN or text. `1.234` stays text unless the decimal mark is `certain`."""
    cell = clean(cell)
    if not cell:
        return math.nan
    point, comma = parse_both(cell)
    if not certain and None not in (point, comma) and point != comma:
        return cell
    number = style.parse(cell)
    return number if number is not None and math.isfinite(number) else cell
