"""Timestamps that their cells alone do not explain: `05:30`, `20240313100000`, a date in parts."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import polars as pl

from rigbench.acquisition.formats.column_names import is_time_name
from rigbench.acquisition.formats.text import stamps
from rigbench.acquisition.formats.text.cells import Kind
from rigbench.acquisition.formats.text.data_rows import SampledRows
from rigbench.acquisition.formats.text.header import StampForm
from rigbench.acquisition.formats.time_axis import date_digits
from rigbench.acquisition.formats.time_axis.date_digits import DATE_DIGITS, PARTS
from rigbench.acquisition.formats.time_axis.epochs import usual_step
from rigbench.acquisition.formats.timing import seconds_in
from rigbench.core.channel import Channel

_TWO_FIELDS = re.compile(r"(\d{1,5}):([0-5]\d)")
_HOURS = re.compile(r"(?i)\b(hh?|hrs?|hours?|std)\W?:")
_MINUTES = re.compile(r"(?i)\b(mm?|mins?|minutes?) ?: ?(ss?|se[ck]s?|seconds?)\b")
_REWRITES = {
    StampForm.MINUTES: [(r"^(\d+:\d\d)$", "${1}.0")],
    StampForm.DIGITS: [
        (r"[.,]0+( |$)", "${1}"),
        (r"^(\d{8}) (\d{1,6})([.,]\d+)?$", "${1} 00000${2}${3}"),
        (r"^(\d{8}) 0*(\d{6})([.,]\d+)?$", "${1}${2}${3}"),
        (r"^(\d{12})$", "${1}00"),
        (rf"^{DATE_DIGITS}(\d\d)(\d\d)(\d\d)[.,]?(\d*)$", "${1}-${2}-${3} ${4}:${5}:${6}.${7}0"),
    ],
    StampForm.PARTS: [
        (r"[.,]0+( |$)", "${1}"),
        (r"^(\d\d) (\d\d? \d\d? \S+:.*|\d\d? \d\d? \d\d? \d.*)$", "20${1} ${2}"),
        (r"^(\d{4}) (\d\d?) (\d\d?) ", "${1}-${2}-${3} "),
        (r"^(\S*\d[-./]\S+ \d\d? \d\d?)$", "${1} 0"),
        (r"(^| )(\d\d?) (\d\d?) (\d\d?(?:[.,]\d+)?)$", "${1}${2}:0${3}:0${4}"),
        (r":0(\d\d)", ":${1}"),
    ],
}


def standardized(cells: Sequence[str] | pl.Series, form: StampForm) -> pl.Series:
    """Rewrite timestamps in a format that `parse_stamp` reads.

    Args:
        cells: The timestamps, with a space between their columns.
        form: Their format.

    Returns:
        The rewritten texts.
    """
    texts = pl.Series("text", cells, pl.String).fill_null("").str.strip_chars()
    for pattern, replacement in _REWRITES.get(form, ()):
        texts = texts.str.replace_all(pattern, replacement)
    return texts


def dates_in_numbers(
    columns: Sequence[Channel], body: SampledRows
) -> dict[tuple[int, ...], StampForm]:
    """Find the columns whose numbers make up a date or a time of day.

    Args:
        columns: The name and unit of each column.
        body: A sample of the rows of data.

    Returns:
        The positions of each group of columns, with its format.
    """
    names = {index: columns[index].name for index in body.value_columns if index < len(columns)}
    groups = dict.fromkeys(_part_columns(names, body), StampForm.PARTS)
    for index, name in names.items():
        named = index == 0 or date_digits.may_be_named_for_digits(name)
        if not (named and re.match(DATE_DIGITS, body.column(index)[0])):
            continue
        groups[(index,)] = StampForm.DIGITS
        if is_time_name(names.get(index + 1, "")) and not seconds_in(columns[index + 1].unit):
            groups[index, index + 1] = StampForm.DIGITS
    return {group: form for group, form in groups.items() if _are_stamps(body, group, form)}


def _part_columns(names: dict[int, str], body: SampledRows) -> list[tuple[int, ...]]:
    """Year, month and day, or a date, or neither; then hour, minute and second, or a time."""
    numbers = {name.lower(): i for i, name in names.items() if body.kinds[i] is Kind.NUMBER}
    part_columns = [
        [i for name, i in numbers.items() if date_digits.date_part_of(name) == p][:1]
        for p in range(len(PARTS))
    ]
    day = [index for part in part_columns[:3] for index in part] if all(part_columns[:3]) else []
    clock = [index for part in part_columns[3:] for index in part] if all(part_columns[3:5]) else []
    for index in (i for i in names if body.kinds[i] is Kind.STAMP and (day or clock)):
        cell = body.column(index)[0]
        day = day or [index] * (not stamps.has_clock(cell))
        clock = clock or [index] * (not stamps.has_date(cell))
    return [(*day, *clock)] if clock and (day or len(clock) == 3) else []


def _are_stamps(body: SampledRows, group: Sequence[int], form: StampForm) -> bool:
    rows = [row for row in body.rows if len(row) > max(group)]
    cells = standardized([" ".join(row[index] for index in group) for row in rows], form)
    fits = sum(stamps.has_clock(cell) and stamps.is_stamp(cell) for cell in cells)
    return fits > 0.9 * len(cells)


def clock_form(
    column: Channel, cells: Sequence[str], unit: str | None, rate: float | None
) -> StampForm:
    """Decide whether timestamps like `05:30` are hh:mm or mm:ss.

    Args:
        column: Their column's name and unit.
        cells: The timestamps.
        unit: The unit of their last field, if the user stated it.
        rate: A stated rate in Hz.

    Returns:
        Their format; `OPEN` if neither unit, heading nor rate shows it.
    """
    fields = _fields(cells)
    if not fields or len(fields) < 0.9 * len(cells):
        return StampForm.PLAIN
    if seconds := seconds_in(unit):
        return StampForm.MINUTES if seconds < 60 else StampForm.PLAIN
    if _HOURS.search(column.label) or seconds_in(column.unit) == 3600:
        return StampForm.PLAIN
    if _MINUTES.search(column.label) or seconds_in(column.unit) == 1:
        return StampForm.MINUTES
    step = usual_step(np.array([60.0 * first + last for first, last in fields]))
    for form, seconds in (StampForm.MINUTES, 1), (StampForm.PLAIN, 60):
        if rate and step and 0.5 < step * seconds * rate < 2:
            return form
    return StampForm.OPEN


def choose_clock_form(name: str, cells: Sequence[str]) -> tuple[StampForm, str | None]:
    """Decide between hh:mm and mm:ss by where the timestamps start again.

    Args:
        name: The column's name.
        cells: Timestamps from all over the file.

    Returns:
        The format, and a warning if the other fits too.
    """
    firsts = [first for first, _ in _fields(cells)]
    highest = max(firsts, default=0)
    restarts = {before for before, after in pairwise(firsts) if after == 0 < before}
    if highest in restarts and highest in (23, 59):
        return (StampForm.MINUTES if highest == 59 else StampForm.PLAIN), None
    cause = f'the time "{name}" ("{cells[0]}") may be hh:mm or mm:ss, and is read as'
    cure = "say which with --read time_unit=min (hh:mm) or --read time_unit=s (mm:ss)"
    if highest > 24 or (highest == 24 and not restarts):
        return StampForm.MINUTES, f"{cause} mm:ss, since it passes 23:59; {cure}"
    return StampForm.PLAIN, f"{cause} hh:mm; {cure}"


def heading_mismatch(column: Channel, cells: Sequence[str]) -> list[str]:
    """Check for `05:30:00` under mm:ss, which is what a spreadsheet makes of `05:30`.

    Args:
        column: The column's name and unit.
        cells: Its timestamps.

    Returns:
        A warning, if it is so.
    """
    if _HOURS.search(column.label) or not (match := _MINUTES.search(column.label)):
        return []
    three = [cell for cell in cells if re.fullmatch(r"\d+:\d\d:\d\d", cell)]
    third_named = column.label[match.end() :].startswith(":")
    if not three or not (third_named or all(cell.endswith(":00") for cell in three)):
        return []
    cause = f'the time "{column.label}" has three fields ("{three[-1]}"), and is read as hh:mm:ss'
    return [f"{cause}; if its heading is right, give --rate"]


def _fields(cells: Sequence[str]) -> list[tuple[int, int]]:
    return [(int(m[1]), int(m[2])) for m in map(_TWO_FIELDS.fullmatch, cells) if m]
