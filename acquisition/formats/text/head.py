"""Reading the top of a text file: its dialect, separator, header and number format."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from rigbench.acquisition.formats.limits import MAX_PREAMBLE_LINES
from rigbench.acquisition.formats.text import data_rows
from rigbench.acquisition.formats.text.cells import Cells, Kind, Style, kind_of
from rigbench.acquisition.formats.text.dialects import Dialect, dialect_of
from rigbench.acquisition.formats.text.header import Header, StatedFacts
from rigbench.acquisition.formats.text.keyed_header import below_keys
from rigbench.acquisition.formats.text.labels import header_cells
from rigbench.acquisition.formats.text.lines import ONE_COLUMN, TextLine, is_comment, records, split
from rigbench.acquisition.formats.text.number_styles import find_styles
from rigbench.acquisition.formats.text.separator import find_separator
from rigbench.acquisition.formats.text.side_settings import SideBlock
from rigbench.acquisition.formats.text.source import TextSource
from rigbench.acquisition.formats.text.start_date import StartDate
from rigbench.core.errors import InputError
from rigbench.core.rig.reading import MARKS, ReadOptions

_TOP_LINES = MAX_PREAMBLE_LINES + 2000
_TOP_BYTES = 3 << 20
_MARK_NAMES = {mark: word for word, mark in MARKS.items()} | {ONE_COLUMN: "none"}


class TopLines(NamedTuple):
    """The top lines of a file, before its header is read.

    Attributes:
        dialect: The program that wrote it.
        separator: The character between cells; a space stands for any run of blanks.
        lines: The lines, with their numbers.
        start: The position in `lines` of the first row.
    """

    dialect: Dialect
    separator: str
    lines: Sequence[TextLine]
    start: int


@dataclass(frozen=True)
class FileHead:
    """What the top of a file says about how to read its rows.

    Attributes:
        dialect: The program that wrote it.
        separator: The character between cells; a space stands for any run of blanks.
        header: The first header.
        data_line: The line number of the first row.
        body: A sample of the rows of data.
        styles: The number format of each column.
        style: That of the file as a whole.
        decimal_shown: Whether the decimal mark was stated, or evident from some number.
        warnings: What had to be assumed.
        spaced_signs: Whether signs stand apart from their digits.
        beside: The blocks of settings beside the first rows.
        stepped: The header with the time step that it states, for use if no column is the time.
        start: The start that the header states, for use if no column holds dates.
        declared: What the lines above the table state.
    """

    dialect: Dialect
    separator: str
    header: Header
    data_line: int
    body: data_rows.SampledRows
    styles: Sequence[Style]
    style: Style
    decimal_shown: bool
    warnings: Sequence[str]
    spaced_signs: bool = False
    beside: Sequence[SideBlock] = ()
    stepped: Header | None = None
    start: StartDate | None = None
    declared: StatedFacts = field(default_factory=StatedFacts)

    @property
    def all_styles(self) -> list[Style]:
        """The style of each column, also of those that have a name but no cells."""
        return [*self.styles, *[self.style] * (len(self.header.labels) - len(self.styles))]

    def how(self) -> dict[str, str]:
        """The guesses, under the keys that overrule them."""
        decimals = {style.decimal or "." for style in self.styles} or {"."}
        beside = [f"columns {b.columns.start + 1} to {b.columns.stop}" for b in self.beside]
        return {
            "separator": _MARK_NAMES.get(self.separator, self.separator),
            "decimal": " and ".join(sorted(_MARK_NAMES[mark] for mark in decimals)),
            "thousands": " and ".join(_MARK_NAMES[mark] for mark in self.style.thousands) or "none",
            "header_line": str(self.header.line or "none"),
            "units_line": str(self.header.units_line or "none"),
            "data_line": str(self.data_line),
        } | ({"settings": ", ".join(beside)} if beside else {})


def top_lines(source: TextSource, reading: ReadOptions) -> list[str]:
    """Read the top of a file.

    Returns:
        Enough lines to hold the preamble and a sample of the rows.
    """
    lines: list[str] = []
    size, wanted = 0, _TOP_LINES + (reading.data_line or reading.header_line or 0)
    for chunk in source.chunks():
        lines += source.lines(chunk.cut(0, wanted - len(lines)))
        size += len(chunk.data)
        if len(lines) >= wanted or size > _TOP_BYTES:
            break
    return lines


def probed_rows(source: TextSource, head: FileHead, *, evenly: int, last: int) -> Iterator[Cells]:
    """Pick rows from all over a file.

    Args:
        evenly: About how many to take from each chunk, evenly apart.
        last: How many to take from the end of each chunk as well.

    Yields:
        The cells of each row, in order.
    """
    for chunk in source.chunks(head.data_line):
        count = len(chunk)
        for position in sorted({*range(0, count, count // evenly + 1), *range(count)[-last:]}):
            yield split(source.lines(chunk.cut(position, position + 1))[0], head.separator)


def describe_encoding(source: TextSource) -> tuple[dict[str, str], list[str]]:
    """Describe a file's encoding and compression.

    Returns:
        The entries for `how`, and a warning if another encoding fits as well.
    """
    used, *others = source.encodings
    how = {"encoding": used} | ({"compression": "gzip"} if source.compressed else {})
    cause = f"the text is read as {used}, but may be {' or '.join(others[:3])}"
    return how, [f"{cause}; if names look wrong, give --read encoding=NAME"] if others else []


def find_rows(texts: Sequence[str], reading: ReadOptions) -> TopLines:
    """Find a file's dialect, its separator and its first row.

    Args:
        texts: The top lines of the file.

    Returns:
        The lines with these findings.
    """
    dialect = dialect_of(texts)
    for key in ("header_line", "units_line", "data_line"):
        if (getattr(reading, key) or 0) > len(texts):
            cause = f"there is no line {getattr(reading, key)} near the top of the file"
            raise InputError(cause, place=f"log.{key}", cure="count the lines from 1")
    stated = max(reading.header_line or 0, reading.units_line or 0)
    skipped = reading.data_line - 1 if reading.data_line else stated or dialect.preamble
    below = texts[max(skipped - 1, 0) :]
    separator = reading.separator or dialect.separator or find_separator(below, reading)
    lines = list(records(texts, 1, separator))
    start = sum(line.number <= skipped for line in lines)
    if not reading.data_line:
        start += data_rows.find_start(lines[start:], separator, headed=skipped > 1)
        start = below_keys(lines, start, separator)
    return TopLines(dialect, separator, lines, start)


def head_of(top: TopLines, reading: ReadOptions) -> FileHead:
    """Read the header above the rows, and the format of their numbers.

    Args:
        top: What `find_rows` gave.

    Returns:
        How to read the rows.
    """
    dialect, separator, lines, start = top
    data_lines = lines[start:] or [TextLine(0, "")]
    body = data_rows.sample_rows(data_lines, separator, tags=dialect.segmented)
    if not body.value_columns:
        raise data_rows.no_rows_error(len(lines))
    header = _header(top, body, reading)
    mostly_text = body.kinds.count(Kind.TEXT) > len(body.value_columns)
    if separator == " " and not header.line and mostly_text:
        raise data_rows.no_rows_error(0)  # prose
    warnings = [] if reading.header_line is not None else list(header.warnings)
    named = header.line or reading.header_line == 0
    if not named and (line := next((x for x in lines[:start][::-1] if x.text.strip()), None)):
        _refuse_too_few_names(line, separator, body)
        cause = f"the columns have no names, since {line.quoted} does not fit them"
        warnings.append(f"{cause}; to use it all the same, give --read header_line={line.number}")
    if not reading.data_line:
        start, skipped_rows = _earlier_rows(top, header)
        warnings += skipped_rows
    decimal = dialect.decimal or (None if separator == ";" else ".")
    styles, style, is_certain = find_styles(body, reading, decimal)
    return FileHead(
        dialect, separator, header, lines[start].number, body, styles, style, is_certain, warnings
    )


def _header(top: TopLines, body: data_rows.SampledRows, reading: ReadOptions) -> Header:
    """The header that the dialect finds, overruled by the lines that the user names."""
    lines, separator = top.lines[: top.start], top.separator

    def cells(number: int) -> list[str]:
        text = next((line.text for line in lines if line.number == number), None)
        if number and text is None:
            cause = f"line {number} is not above the data"
            raise InputError(cause, cure="correct header_line, units_line or data_line")
        return header_cells(text, separator, body) or split(text, separator) if text else []

    header = top.dialect.header(lines, separator, body) or Header()
    if reading.header_line not in (None, header.line):
        number = reading.header_line or 0
        units_line = header.units_line if header.units_line > number > 0 else 0
        header = Header(cells(number), cells(units_line), number, units_line)
    if reading.units_line is not None:
        header = replace(header, units=cells(reading.units_line), units_line=reading.units_line)
        if header.line == reading.units_line and reading.header_line is None:
            above = max(header.line - 1, 0)
            header = replace(header, labels=cells(above), line=above)
    return header


def _refuse_too_few_names(line: TextLine, separator: str, body: data_rows.SampledRows) -> None:
    """Too few names, just above the rows, mean that the rows are not split as they were meant."""
    if separator == " " or is_comment(line.text, separator):
        return
    names = [cell for cell in split(line.text, separator) if cell]
    width = body.value_columns[-1] + 1
    if 1 < len(names) < width and all(kind_of(name) is Kind.TEXT for name in names):
        cause = f"the header names {len(names)} columns, but rows have {width}"
        commas = "if numbers hold commas, save the file with semicolons; else " * (separator == ",")
        cure = f"{commas}add the names, or give --read header_line=0"
        raise InputError(cause, place=f"line {line.number}", cure=cure)


def _earlier_rows(top: TopLines, header: Header) -> tuple[int, list[str]]:
    """Faulty first rows belong to the data too. Other lines with numbers are named in a warning."""
    dialect, separator, lines, start = top
    above = max(header.line, header.units_line, dialect.preamble)
    for position in reversed(range(start)):
        line = lines[position]
        cells = [cell for cell in split(line.text, separator) if cell]
        if line.number <= above or (not cells and (dialect.preamble or not above)):
            break
        if not cells or is_comment(line.text, separator):
            continue
        kinds = [kind_of(cell) for cell in cells]
        is_rule = not any(cell.strip("-") for cell in cells)
        if above and kinds[0] is not Kind.TEXT and not is_rule:
            start = position
        elif header.axes and kinds[0] is Kind.TEXT:
            break  # one more row with a key
        elif Kind.NUMBER in kinds and (above or 2 * kinds.count(Kind.NUMBER) >= len(kinds)):
            cure = f"if it is a row, give --read data_line={line.number}"
            return start, [f"{line.quoted} is not read as data; {cure}"]
    return start, []
