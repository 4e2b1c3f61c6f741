"""Finding the names and units of the columns among the lines above the data."""

import re
from collections.abc import Sequence
from dataclasses import replace

from rigbench.acquisition.formats.column_names import (
    bare_unit,
    is_unit_like,
    is_unit_symbol,
    split_unit,
)
from rigbench.acquisition.formats.text import keyed_header
from rigbench.acquisition.formats.text.cells import Cells, Kind, cell_at, kind_of
from rigbench.acquisition.formats.text.data_rows import SampledRows
from rigbench.acquisition.formats.text.header import Header
from rigbench.acquisition.formats.text.labels import header_cells, is_plain_unit, names_time
from rigbench.acquisition.formats.text.lines import NumberedCells, TextLine, is_comment
from rigbench.acquisition.formats.timing import seconds_in

COUNTER_NAME = re.compile(
    r"(?i)#|[ix]|n[or°]\.?|num(ber)?|index|idx|seq(uence)?|(samples?|scan|point|row|record)"
    r"( ?(#|no\.?|number|index))?"
)
"""What a column that numbers the rows is called."""

_MOST_HEADER_LINES = 60


def find_header(lines: Sequence[TextLine], separator: str, body: SampledRows) -> Header | None:
    """Find the names and units of the columns.

    Args:
        lines: The lines above the rows.
        separator: The character between cells; a space stands for any run of blanks.
        body: A sample of the rows of data.

    Returns:
        The header, or None if there is none.
    """
    filled = [line for line in lines[-_MOST_HEADER_LINES:] if re.search(r"[^\W_]|[%°]", line.text)]
    plain = [line for line in filled if not is_comment(line.text, separator)]
    if not body.value_columns:
        return None
    for some in (plain, filled):
        rows = [(line.number, header_cells(line.text, separator, body)) for line in some]
        if header := _keyed_header(rows, body, _unkeyed_header(rows, body)):
            return header
    return None


def _unkeyed_header(rows: NumberedCells, body: SampledRows) -> Header | None:
    """The nearest names over units; else the line that is most like names."""
    candidates: list[Header] = []
    for position in reversed(range(len(rows))):
        line, cells = rows[position]
        above_line, above = rows[position - 1] if position else (0, ())
        if (units := _units_under(above, cells, body)) is not None:
            if keyed_header.is_unit_key(cells[0]):  # other rows with keys may stand between
                timed = (row for row in reversed(rows[:position]) if _is_timed_names(row[1], body))
                above_line, above = next(timed, (above_line, above))
            return Header(_without_settings(above, cells, body), units, above_line, line)
        if candidates and len(cells) == 1 < len(candidates[-1].labels) and 1 not in body.widths:
            break  # a title above the names
        if _is_names(cells, body, last=position == len(rows) - 1):
            candidates.append(Header(cells, (), line))
            if (_has_time_or_unit(cells) and _name_score(cells, body)[0]) or len(cells) == 1:
                break
        elif candidates and len(cells) not in body.widths:
            break
    if not candidates or len(candidates[-1].labels) == 1:
        return candidates[-1] if candidates else None
    return _best_names(candidates, rows, body)


def _best_names(candidates: Sequence[Header], rows: NumberedCells, body: SampledRows) -> Header:
    """The likeliest line of names, with units from the line above it, or a warning of a tie."""
    best, *others = sorted(candidates, key=lambda h: _name_score(h.labels, body), reverse=True)
    line, above = next(((n, c) for n, c in reversed(rows) if n < best.line), (0, ()))
    units = [unit for index in body.value_columns if (unit := cell_at(above, index))]
    plain = sum(map(is_plain_unit, units))
    if plain > max(1, 0.7 * len(units)) and len(above) == len(best.labels):
        return replace(best, units=above, units_line=line)
    rival = next((header for header in others if header.line == line), None)
    setting = len(body.value_columns) < 3  # two words are more often a key and its value
    if rival and not setting and _name_score(rival.labels, body) == _name_score(best.labels, body):
        return _with_warning(best, rival)
    return best


def _with_warning(used: Header, rival: Header) -> Header:
    cause = f"the names are taken from line {used.line}, but line {rival.line} fits as well"
    return replace(used, warnings=[f"{cause}; to use that, give --read header_line={rival.line}"])


def _name_score(cells: Cells, body: SampledRows) -> tuple[bool, bool, bool]:
    """Whether all columns but the first are named; a time or a unit is; and names differ."""
    whole = all(cells[index] for index in body.value_columns[1:])
    return whole or names_time(cells), _has_time_or_unit(cells), len(set(cells)) > 1


def _has_time_or_unit(names: Cells) -> bool:
    return names_time(names) or any(split_unit(cell)[1] for cell in names)


def _keyed_header(rows: NumberedCells, body: SampledRows, plain: Header | None) -> Header | None:
    """Rows that say that they hold names or units win over those that only look like it."""
    units = keyed_header.keyed_units(rows, body)
    header = _keyed_names(rows, body, plain, with_units=bool(units)) or plain
    if header and header.axes and header.line < rows[-1][0] and _all_units(rows[-1][1], body):
        return replace(header, units=rows[-1][1], units_line=rows[-1][0])
    if not header or not units or units[0] == header.line:
        return header
    line, cells = units
    named = max((index for index, label in enumerate(header.labels) if label), default=0)
    if not header.axes and named == body.value_columns[-1] and cell_at(cells, named + 1):
        cells = cells[1:]  # the key stands before the first column
    stated = [cell for cell in cells if cell]
    likely = any(map(is_plain_unit, stated)) or (len(stated) > 1 and all(map(is_unit_like, stated)))
    own = header.units or any(is_plain_unit(split_unit(c)[1] or "") for c in header.labels[1:])
    if header.axes or (likely and not own):
        return replace(header, units=cells, units_line=line)
    return header


def _all_units(cells: Cells, body: SampledRows) -> bool:
    return all(is_unit_symbol(cell_at(cells, index)) for index in body.value_columns)


def _keyed_names(
    rows: NumberedCells, body: SampledRows, plain: Header | None, *, with_units: bool
) -> Header | None:
    """The row with a key for names, unless it is a setting above the `plain` header."""
    if not (named := keyed_header.keyed_names(rows, body)):
        return None
    line, cells = named
    keys = keyed_header.key_columns(cells)
    stamps = {key for key in keys if body.kinds[key : key + 1] == (Kind.STAMP,)}
    labels = ["Time" * (i in stamps) if i in keys else cell for i, cell in enumerate(cells)]
    header = Header(labels, line=line, axes=keys)
    if plain and plain.line == line:
        return replace(header, units=plain.units, units_line=plain.units_line)
    if not plain or plain.line < line or len(keys) > 1 or not body.kinds[0].is_value:
        return header
    if not with_units or _is_timed_names(plain.labels, body) or _is_plain_names(plain, rows, body):
        return None
    rival = plain.line == rows[-1][0] and not keyed_header.is_unit_key(plain.labels[0])
    return _with_warning(header, plain) if rival else header


def _is_timed_names(cells: Cells, body: SampledRows) -> bool:
    """Whether a row names the time and the other columns, and is no setting called "Time"."""
    values = any(kind_of(cell_at(cells, index)).is_value for index in body.value_columns)
    return not values and _is_names(cells, body, last=False) and names_time(cells)


def _is_plain_names(header: Header, rows: NumberedCells, body: SampledRows) -> bool:
    """Whether a line names the columns, and is not one more row with a key."""
    labels = header.labels
    if any(kind_of(cell_at(labels, index)).is_value for index in body.value_columns):
        return False
    own_units = header.units and not keyed_header.is_unit_key(dict(rows)[header.units_line][0])
    return bool(own_units or _has_time_or_unit(labels) or COUNTER_NAME.fullmatch(labels[0]))


def _units_under(names: Cells, cells: Cells, body: SampledRows) -> list[str] | None:
    """The units in `cells`, if they are such and the row above has names.

    Over columns of numbers, plain units outweigh second names in the row, and numbers as names.
    """
    named = _is_names(names, body, last=False)
    values = set(body.value_columns)
    second = [
        bool(COUNTER_NAME.fullmatch(cell) and not is_unit_symbol(cell))
        or names_time([cell])
        or (index not in values and kind_of(cell) is Kind.NUMBER)
        for index, cell in enumerate(cells)
    ]
    units = [
        "" if skip or keyed_header.is_unit_key(c) else c
        for c, skip in zip(cells, second, strict=True)
    ]
    if len(names) > 2 and len(set(names)) == 1 and not any(map(is_unit_symbol, cells)):
        return None  # a group over names like A, B and C
    if named and _is_units(cells, names):
        return units
    numbers = [index for index in body.value_columns if body.kinds[index] is Kind.NUMBER]
    stated = [unit for index in numbers if (unit := cell_at(units, index))]
    if 2 * sum(map(is_plain_unit, stated)) <= len(stated) or not all(map(is_unit_like, stated)):
        return None
    if named:
        return units if not names_time(cells) or names_time(names) or any(second[:1]) else None
    numbered = all(re.fullmatch(r"\d{1,4}(\.0)?", cell_at(names, i)) for i in sorted(values)[1:])
    timed = seconds_in(bare_unit(cell_at(cells, 0)))
    several = timed or sum(kind_of(name) is Kind.NUMBER for name in names) > 1
    fits = len(body.value_columns) > 1 and several and not any(names[len(body.kinds) :])
    return units if numbered and fits and len(set(names)) == len(names) else None


def _without_settings(names: Cells, below: Cells, body: SampledRows) -> list[str]:
    """A name over a number, in a column without data, is the key of a setting.

    A sheet spells the name 1 as `1.0`.
    """
    return [
        ""
        if index > body.value_columns[-1] and kind_of(cell_at(below, index)) is Kind.NUMBER
        else re.sub(r"^(\d+)\.0$", r"\1", name)
        for index, name in enumerate(names)
    ]


def _is_names(cells: Cells, body: SampledRows, *, last: bool) -> bool:
    """Whether most columns of values have a name here. In the `last` line, numbers count."""
    values = body.value_columns
    if not cells or not values or len(cells) <= values[-1] or cells[0].endswith((":", "=")):
        return False
    kinds = [kind_of(cells[index].lstrip("<>≤≥")) for index in values if cells[index]]
    if 2 * len(kinds) < len(values) or Kind.STAMP in kinds:
        return False
    if len(values) > 1 and len(kinds) == 1 and cells[0] and not last:
        return False  # a title, padded by a spreadsheet
    words = kinds.count(Kind.TEXT)
    return 2 * words > len(kinds) - kinds.count(Kind.EMPTY) or (last and names_time(cells[:1]))


def _is_units(cells: Cells, names: Cells) -> bool:
    """Whether `cells` are units for the `names` above them."""
    filled = [cell for cell in cells if cell]
    if not filled or names_time(cells):
        return False
    plain_units = sum(map(is_plain_unit, filled))
    if 2 * plain_units > len(filled) or keyed_header.is_unit_key(cells[0]):
        return True
    below_time = (cell_at(cells, index) for index, name in enumerate(names) if names_time([name]))
    if any(seconds_in(bare_unit(cell)) for cell in below_time):
        return True
    return names_time(names) and all(map(is_unit_like, filled)) and len(cells) == len(names)


def names_over_units(lines: Sequence[TextLine], separator: str, body: SampledRows) -> Header | None:
    """Read the header of a format that always writes a line of names and a line of units.

    Args:
        lines: The lines above the rows.
        separator: The character between cells; a space stands for any run of blanks.
        body: A sample of the rows of data.

    Returns:
        The last two lines if they fit, else what `find_header` gives.
    """
    filled = [line for line in lines[-_MOST_HEADER_LINES:] if line.text.strip(" ")][-2:]
    rows = [header_cells(line.text, separator, body) for line in filled]
    if len(rows) == 2 and _is_names(rows[0], body, last=False) and not names_time(rows[1]):
        return Header(rows[0], rows[1], filled[0].number, filled[1].number)
    return find_header(lines, separator, body)
