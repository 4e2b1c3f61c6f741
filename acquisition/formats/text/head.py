"""Everything that the top of a file tells: dialect, separator, header and spelling of numbers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from rigbench.acquisition.formats.limits import MAX_PREAMBLE_LINES
from rigbench.acquisition.formats.text.beside import Beside
from rigbench.acquisition.formats.text.cells import (
    SINGLE,
    Cells,
    Kind,
    Style,
    TextLine,
    is_comment,
    kind_of,
    records,
    split,
)
from rigbench.acquisition.formats.text.dialects import Dialect, dialect_of
from rigbench.acquisition.formats.text.header import Declared, Header
from rigbench.acquisition.formats.text.keyed import below_keys
from rigbench.acquisition.formats.text.labels import header_cells
from rigbench.acquisition.formats.text.number_styles import find_styles
from rigbench.acquisition.formats.text.separator import find_separator
from rigbench.acquisition.formats.text.sniff import SampledRows, find_start, no_numbers, sample_body
from rigbench.acquisition.formats.text.source import TextSource
from rigbench.acquisition.formats.text.start_date import StartDate
from rigbench.core.errors import InputError
from rigbench.core.rig.reading import MARKS, ReadOptions

_LINES = MAX_PREAMBLE_LINES + 2000
_BYTES = 3 << 20
_WORDS = {mark: word for word, mark in MARKS.items()} | {SINGLE: "none"}


class Top(NamedTuple):
    """The first lines of a file. The rows begin at the position `start`."""

    dialect: Dialect
    separator: str
    lines: Sequence[TextLine]
    start: int


@dataclass(frozen=True)
class Head:
    """The top of a file. `styles` has each column's spelling, and `style` the file's.

    `decimal_shown` is False if the decimal mark was neither stated nor shown by any number.
    `beside` are the settings beside the rows. `stepped` is the header with the time step that it
    states, for use if no column is the time; likewise `start`, if no column holds dates.
    """

    dialect: Dialect
    separator: str
    header: Header
    data_line: int
    body: SampledRows
    styles: Sequence[Style]
    style: Style
    decimal_shown: bool
    warnings: Sequence[str]
    spaced_signs: bool = False
    beside: Sequence[Beside] = ()
    stepped: Header | None = None
    start: StartDate | None = None
    declared: Declared = field(default_factory=Declared)

    @property
    def all_styles(self) -> list[Style]:
        """The style of each column, also of those that have a name but no cells."""
        return [*self.styles, *[self.style] * (len(self.header.labels) - len(self.styles))]

    def how(self) -> dict[str, str]:
        """The guesses, under the keys that overrule them."""
        decimals = {style.decimal or "." for style in self.styles} or {"."}
        beside = [f"columns {b.columns.start + 1} to {b.columns.stop}" for b in self.beside]
        return {
            "separator": _WORDS.get(self.separator, self.separator),
            "decimal": " and ".join(sorted(_WORDS[mark] for mark in decimals)),
            "thousands": " and ".join(_WORDS[mark] for mark in self.style.thousands) or "none",
            "header_line": str(self.header.line or "none"),
            "units_line": str(self.header.units_line or "none"),
            "data_line": str(self.data_line),
        } | ({"settings": ", ".join(beside)} if beside else {})


def top_lines(source: TextSource, reading: ReadOptions) -> list[str]:
    """Enough lines to hold the preamble and a sample of the rows."""
    lines: list[str] = []
    size, wanted = 0, _LINES + (reading.data_line or reading.header_line or 0)
    for chunk in source.chunks():
        lines += source.lines(chunk.cut(0, wanted - len(lines)))
        size += len(chunk.data)
        if len(lines) >= wanted or size > _BYTES:
            break
    return lines


def probed_rows(source: TextSource, head: Head, *, spread: int, last: int) -> Iterator[Cells]:
    """Rows from all over a file: of each chunk, about `spread` evenly apart, and its `last`."""
    for chunk in source.chunks(head.data_line):
        count = len(chunk)
        for position in sorted({*range(0, count, count // spread + 1), *range(count)[-last:]}):
            yield split(source.lines(chunk.cut(position, position + 1))[0], head.separator)


def encoding_facts(source: TextSource) -> tuple[dict[str, str], list[str]]:
    """What `how` says about the bytes, and a warning if another encoding fits as well."""
    used, *others = source.encodings
    how = {"encoding": used} | ({"compression": "gzip"} if source.compressed else {})
    doubt = f"the text is read as {used}, but may be {' or '.join(others[:3])}"
    return how, [f"{doubt}; if names look wrong, give --read encoding=NAME"] if others else []


def find_rows(texts: Sequence[str], reading: ReadOptions) -> Top:
    """How the first lines are split, and where the rows begin."""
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
        start += find_start(lines[start:], separator, headed=skipped > 1)
        start = below_keys(lines, start, separator)
    return Top(dialect, separator, lines, start)


def head_of(top: Top, reading: ReadOptions) -> Head:
    """The header above the rows, and the spelling of their numbers."""
    dialect, separator, lines, start = top
    body = sample_body(lines[start:] or [TextLine(0, "")], separator, tags=dialect.segmented)
    if not body.values:
        raise no_numbers(len(lines))
    header = _header(lines[:start], separator, body, dialect, reading)
    if separator == " " and not header.line and body.kinds.count(Kind.TEXT) > len(body.values):
        raise no_numbers(0)  # prose
    warnings = [] if reading.header_line is not None else list(header.warnings)
    named = header.line or reading.header_line == 0
    if not named and (line := next((x for x in lines[:start][::-1] if x.text.strip()), None)):
        _refuse_misfit(line, separator, body)
        cause = f"the columns have no names, since {line.quoted} does not fit them"
        warnings.append(f"{cause}; to use it all the same, give --read header_line={line.number}")
    if not reading.data_line:
        start, skipped_rows = _earlier_rows(lines, start, separator, header, dialect)
        warnings += skipped_rows
    decimal = dialect.decimal or (None if separator == ";" else ".")
    styles, style, shown = find_styles(body, reading, decimal)
    return Head(
        dialect, separator, header, lines[start].number, body, styles, style, shown, warnings
    )


def _header(
    lines: Sequence[TextLine],
    separator: str,
    body: SampledRows,
    dialect: Dialect,
    reading: ReadOptions,
) -> Header:
    def cells(number: int) -> list[str]:
        text = next((line.text for line in lines if line.number == number), None)
        if number and text is None:
            cause = f"line {number} is not above the data"
            raise InputError(cause, cure="correct header_line, units_line or data_line")
        return header_cells(text, separator, body) or split(text, separator) if text else []

    header = dialect.header(lines, separator, body) or Header()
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


def _refuse_misfit(line: TextLine, separator: str, body: SampledRows) -> None:
    """Too few names, just above the rows, mean that the rows are not split as they were meant."""
    if separator == " " or is_comment(line.text, separator):
        return
    names = [cell for cell in split(line.text, separator) if cell]
    width = body.values[-1] + 1
    if 1 < len(names) < width and all(kind_of(name) is Kind.TEXT for name in names):
        cause = f"the header names {len(names)} columns, but rows have {width}"
        commas = "if numbers hold commas, save the file with semicolons; else " * (separator == ",")
        cure = f"{commas}add the names, or give --read header_line=0"
        raise InputError(cause, place=f"line {line.number}", cure=cure)


def _earlier_rows(
    lines: Sequence[TextLine], start: int, separator: str, header: Header, dialect: Dialect
) -> tuple[int, list[str]]:
    """Faulty first rows belong to the data too. Other lines with numbers are named in a warning."""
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
