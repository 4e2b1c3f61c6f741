"""Which column is the time, and in what unit."""

import re
from collections.abc import Sequence

import numpy as np

from rigbench.acquisition.formats.names import is_time_name
from rigbench.acquisition.formats.text.cells import Kind, Style
from rigbench.acquisition.formats.text.header import Time
from rigbench.acquisition.formats.text.sniff import Body
from rigbench.acquisition.formats.text.stamps import has_clock, has_date
from rigbench.acquisition.formats.timing import (
    DAY,
    NAME_THE_UNIT,
    assumed_unit,
    is_unix_time,
    overruled_unit,
    seconds_in,
)
from rigbench.core.arrays import Floats
from rigbench.core.channel import Channel, find_channel
from rigbench.core.errors import InputError
from rigbench.core.rig.reading import Reading

_SERIAL = (32_000, 70_000)
"""A spreadsheet's days since 1900, from 1987 to 2091."""
_DATE_NAME = re.compile(r"dat[eaou]m?|дата|fecha|日期|日付|stamp", re.IGNORECASE)


def choose_time(
    columns: Sequence[Channel], body: Body, styles: Sequence[Style], reading: Reading
) -> tuple[Time | None, list[str]]:
    """The time among these columns, if any, and warnings about what had to be assumed."""
    if reading.time is False:
        return None, []
    numbers = {
        index: np.array([x for cell in body.column(index) if (x := style.parse(cell)) is not None])
        for index, (column, style) in enumerate(zip(columns, styles, strict=False))
        if body.kinds[index] is Kind.NUMBER and (index == 0 or reading.time or _named(column))
    }
    numbers = {i: x[np.isfinite(x)] for i, x in numbers.items() if np.isfinite(x).any()}
    if reading.time:
        index = columns.index(find_channel(columns, reading.time))
        if index in numbers:
            return _numeric(index, columns[index], numbers[index], reading)
        if stamped := _stamped(body, index):
            return stamped, []
        cause = f'the column "{columns[index].name}" holds neither numbers nor times that we read'
        raise InputError(cause, place="log.time", cure="name another, or use --rate")
    named = [index for index in numbers if _is_time(columns[index], numbers[index], index)]
    best = max(named, key=lambda index: round(_rising(numbers[index]), 1), default=None)
    stamped = _stamped(body)
    if best is not None and not (stamped and _rising(numbers[best]) < 0.9):
        return _numeric(best, columns[best], numbers[best], reading)
    if (
        not stamped
        and 0 in numbers
        and len(body.values) > 1
        and _is_unnamed_time(columns[0], numbers[0])
    ):
        cure = "if it is not, give --read time=false"
        time, _ = _numeric(0, columns[0], numbers[0], reading)
        return time, [f"the first column rises evenly, so it is taken as the time; {cure}"]
    return stamped, []


def _named(column: Channel) -> bool:
    return is_time_name(column.name) or _DATE_NAME.fullmatch(column.name) is not None


def _rising(values: Floats) -> float:
    return float(np.mean(values[1:] > values[:-1])) if len(values) > 1 else 1.0


def _is_time(column: Channel, values: Floats, index: int) -> bool:
    if seconds_in(column.unit):
        return (is_time_name(column.name) and column.name != "T") or _rising(values) > 0.9
    if column.unit not in (None, "-", "UTC"):
        return False
    if not is_time_name(column.name):
        return _named(column) and _SERIAL[0] < values[0] < _SERIAL[1] and _rising(values) > 0.9
    if len(column.name) == 1:  # T is more often a torque or a temperature
        return _rising(values) > 0.9 and (column.name == "t" or (index == 0 and values[0] == 0))
    return True


def _is_unnamed_time(column: Channel, values: Floats) -> bool:
    steps = np.diff(values.clip(-1e18, 1e18))
    if column.name != "column 1" or len(steps) < 3 or np.all(values == np.round(values)):
        return False
    usual = np.median(steps)
    return bool(usual > 0 and np.mean(np.abs(steps - usual) < 0.35 * usual) >= 0.9)


def _stamped(body: Body, wanted: int | None = None) -> Time | None:
    """A column of dates with times; or a time of day, with the date beside it; or dates alone."""
    first = {
        index: body.column(index)[:50]
        for index, kind in enumerate(body.kinds)
        if kind is Kind.STAMP
    }
    clocks = [index for index, cells in first.items() if any(map(has_clock, cells))]
    dates = [index for index in first if index not in clocks]
    if wanted is not None and wanted not in first:
        return None
    clocks.sort(key=lambda index: (index != wanted, len(set(first[index])) == 1))
    if not clocks:
        advancing = [i for i in dates if i == wanted or len(set(first[i])) > len(first[i]) / 2]
        return Time((advancing[0],), None) if advancing else None
    if dates and not all(map(has_date, first[clocks[0]])):
        return Time((min(dates, key=lambda index: abs(index - clocks[0])), clocks[0]), None)
    return Time((clocks[0],), None)


def _numeric(
    index: int, column: Channel, values: Floats, reading: Reading
) -> tuple[Time, list[str]]:
    unit = reading.time_unit or column.unit
    if scale := seconds_in(unit):
        warning = overruled_unit(column.name, column.unit, reading.time_unit)
        return Time((index,), scale), [warning] if warning else []
    if unit not in (None, "-", "UTC"):
        raise InputError(f'the time is in "{unit}", which is no unit of time', cure=NAME_THE_UNIT)
    if _is_in_days(column, values):
        doubt = f'the time "{column.name}" has no unit, and is read as a spreadsheet\'s days'
        return Time((index,), DAY), [f"{doubt}; if it is not, {NAME_THE_UNIT}"]
    scale, warning = assumed_unit(column.name, values)
    return Time((index,), scale), [warning] if warning else []


def _is_in_days(column: Channel, values: Floats) -> bool:
    if len(values) < 2 or not _SERIAL[0] < values[0] < _SERIAL[1]:
        return False
    step = float(np.median(np.diff(values.clip(-1e18, 1e18))))
    named = _DATE_NAME.search(column.name) is not None and not is_time_name(column.name)
    return step > 0 and (named or (_is_round(step * DAY) and not _is_round(step)))


def _is_round(number: float) -> bool:
    return abs(number / float(f"{number:.1e}") - 1) < 1e-3


def calendar_offset(first: float, scale: float) -> float | None:
    """What to add to a time column, in seconds, for seconds since 1970; None if it is no date."""
    if scale == DAY and _SERIAL[0] < first < _SERIAL[1]:
        return -25_569.0 * DAY
    return 0.0 if is_unix_time(first * scale) else None
