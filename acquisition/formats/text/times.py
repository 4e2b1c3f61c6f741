"""The columns of a text file as the time-axis detector sees them, and its choice as `Time`."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from rigbench.acquisition.formats.names import is_time_name
from rigbench.acquisition.formats.text import stamps
from rigbench.acquisition.formats.text.cells import Kind, Style, cell_at, shown, stamp_at
from rigbench.acquisition.formats.text.header import Declared, Subsecond, Time
from rigbench.acquisition.formats.text.sniff import SampledRows
from rigbench.acquisition.formats.text.stamp_forms import (
    clock_form,
    dates_in_numbers,
    misfit_heading,
    respelled,
)
from rigbench.acquisition.formats.time_axis.candidates import Series
from rigbench.acquisition.formats.time_axis.choice import Choice, choose
from rigbench.acquisition.formats.time_axis.epochs import Moment
from rigbench.acquisition.formats.time_axis.units import NO_UNIT
from rigbench.acquisition.formats.timing import DAY, rates_agree, seconds_in
from rigbench.core.arrays import Floats
from rigbench.core.channel import Channel, find_channel
from rigbench.core.errors import InputError
from rigbench.core.rig.reading import ReadOptions

_NOTHING = Declared()


@dataclass(frozen=True)
class Times:
    """The time of a file's columns.

    Attributes:
        own: By position, the time of each column that has another than `main`.
        start: When the main time is zero, if a column of dates beside it tells.
        backward: Whether the newest row comes first.
    """

    main: Time | None = None
    own: dict[int, Time] = field(default_factory=dict)
    start: Moment | None = None
    warnings: list[str] = field(default_factory=list)
    backward: bool = False

    @property
    def columns(self) -> set[int]:
        """The positions of all time columns."""
        return {index for time in (self.main, *self.own.values()) if time for index in time.columns}


def choose_times(
    columns: Sequence[Channel],
    body: SampledRows,
    styles: Sequence[Style],
    reading: ReadOptions,
    parts: Sequence[Subsecond] = (),
    declared: Declared = _NOTHING,
) -> Times:
    """The time among these columns, if any, and warnings about what had to be assumed.

    The columns in `parts` hold fractions of another's seconds, and are no times of their own.
    """
    places = _candidates(columns, body, styles, reading, parts, declared)
    choice = _choice(places, columns, reading, declared)
    backward = choice.main is not None and _runs_backward(choice.main)
    if backward:
        body = replace(body, rows=body.rows[::-1])
        places = _candidates(columns, body, styles, reading, parts, declared)
        choice = _choice(places, columns, reading, declared)
    times = {s: replace(places[s], scale=None if s.dated else u) for s, u in choice.seconds.items()}
    own = {places[column].columns[-1]: times[time] for column, time in choice.own.items()}
    main, start, warnings = times[choice.main] if choice.main else None, None, choice.warnings
    if choice.calendar is not None:
        start = _start(_spelled(body, places[choice.calendar]), choice.date_at_zero, reading)
    if main and main.scale is None:
        warnings += misfit_heading(columns[main.columns[-1]], body.column(main.columns[-1]))
    if main is None and reading.time is None and not (reading.rate or declared.rate):
        warnings += _unread_stamps(columns, body)
    return Times(main, own, start, warnings, backward)


def _unread_stamps(columns: Sequence[Channel], body: SampledRows) -> list[str]:
    """A warning for a column of text that is named for time."""
    for index, column in enumerate(columns):
        if body.kinds[index] is Kind.TEXT and is_time_name(column.name):
            cause = f'"{column.name}" is no time that we read ({shown(body.column(index)[0])})'
            return [f"{cause}; write it like 2024-03-13 10:00:00, or give --rate"]
    return []


def _candidates(
    columns: Sequence[Channel],
    body: SampledRows,
    styles: Sequence[Style],
    reading: ReadOptions,
    parts: Sequence[Subsecond],
    declared: Declared,
) -> dict[Series, Time]:
    """Each column of numbers, and each group that spells stamps, with its place."""
    stamped = stamp_groups(columns, body, reading, declared)
    taken = {index for time in stamped.values() for index in time.columns}
    taken |= {part.column for part in parts}
    places: dict[Series, Time] = {}
    for index, (column, style) in enumerate(zip(columns, styles, strict=False)):
        if time := stamped.get(index):
            head = partial(_seconds, _spelled(body, time), reading.date_order)
            places[Series(column.name, None, head, dated=True)] = time
        elif body.kinds[index] in (Kind.NUMBER, Kind.EMPTY) and index not in taken:
            numbered = column.name == f"column {index + 1}"
            own = [part for part in parts if part.stamp == index]
            if body.kinds[index] is Kind.NUMBER or not numbered:
                head, unit = partial(_numbers, body, index, style, own), "s" if own else column.unit
                places[Series(column.name, unit, head, numbered=numbered)] = Time((index,))
    return places


def stamp_groups(
    columns: Sequence[Channel],
    body: SampledRows,
    reading: ReadOptions,
    declared: Declared = _NOTHING,
) -> dict[int, Time]:
    """The groups of columns that spell stamps, by the position of the last."""
    as_numbers = reading.time_unit or reading.epoch is not None
    forms = {} if as_numbers else dates_in_numbers(columns, body)
    taken = {index for group in forms for index in group}
    unit, rate = reading.time_unit, reading.rate or declared.rate
    for group in stamp_columns(body):
        if taken.isdisjoint(group) and group[-1] < len(columns):
            forms[group] = clock_form(columns[group[-1]], stamp_cells(body, group), unit, rate)
    return {group[-1]: Time(group, None, form=form) for group, form in forms.items()}


def _choice(
    places: dict[Series, Time], columns: Sequence[Channel], reading: ReadOptions, declared: Declared
) -> Choice:
    """The detector's choice. A time that has no unit gets the declared one, also in `places`."""

    def chosen(rate: float | None) -> Choice:
        named = _named(places, columns, reading.time) if reading.time else None
        return choose(list(places), reading, named=named, rate=rate)

    choice, unit = chosen(declared.rate), None if reading.time_unit else declared.time_unit
    numbers = [series for series in choice.seconds if unit and not series.dated]
    if bare := [series for series in numbers if series.time_unit in NO_UNIT]:
        table = {replace(s, unit=unit) if s in bare else s: time for s, time in places.items()}
        places.clear()
        places.update(table)
        choice = chosen(declared.rate)
    if choice.main and declared.rate and _is_too_coarse(choice, choice.main, declared.rate):
        choice = chosen(None)
    for series in numbers[:1]:
        step = series.step * choice.seconds.get(series, 0.0)
        if declared.rate and step and rates_agree(1 / step, declared.rate):
            continue
        if seconds_in(series.time_unit) not in (None, seconds_in(unit)):
            cause = f'the time "{series.name}" is read in "{series.time_unit}", as its heading says'
            cure = f"if that is right, give --read time_unit={unit}"
            choice.warnings.append(f'{cause}, but a line above states "{unit}"; {cure}')
    return choice


def _is_too_coarse(choice: Choice, time: Series, rate: float) -> bool:
    """Whether rows share their stamps, and the rate fits as far as those can tell."""
    if time.rising > 0.9 or not len(time.steps) or not (time.dated or seconds_in(time.time_unit)):
        return False
    steps = time.steps * choice.seconds[time]
    return bool(abs(steps.sum() - len(steps) / rate) <= steps.max())


def _runs_backward(time: Series) -> bool:
    return time.falls >= 3 and time.falls > 9 * int(np.count_nonzero(time.steps > 0))


def _spelled(body: SampledRows, time: Time) -> list[str]:
    return respelled(stamp_cells(body, time.columns), time.form).to_list()


def stamp_columns(body: SampledRows) -> list[tuple[int, ...]]:
    """Each column of dates with times; or time of day, with the date beside it; or dates alone."""
    first = {i: body.column(i)[:50] for i, kind in enumerate(body.kinds) if kind is Kind.STAMP}
    clocks = [index for index, cells in first.items() if any(map(stamps.has_clock, cells))]
    dates = [index for index in first if index not in clocks]
    if not clocks:
        return [(i,) for i in dates if len(set(first[i])) > len(first[i]) / 2]
    return [
        (min(dates, key=lambda index: (abs(index - clock), index)), clock)
        if dates and not all(map(stamps.has_date, first[clock]))
        else (clock,)
        for clock in clocks
    ]


def stamp_cells(body: SampledRows, positions: Sequence[int]) -> list[str]:
    """The stamp of each row."""
    return [stamp_at(row, positions).strip() for row in body.rows]


def _named(places: dict[Series, Time], columns: Sequence[Channel], name: str) -> Series:
    index = columns.index(find_channel(columns, name))
    for series, time in places.items():
        if index in time.columns and len(series.values):
            return series
    cause = f'the column "{columns[index].name}" holds neither numbers nor times that we read'
    raise InputError(cause, place="log.time", cure="name another, or use --rate")


def _numbers(
    body: SampledRows, index: int, style: Style, parts: Sequence[Subsecond] = ()
) -> Floats:
    numbers = np.array([style.parse(cell_at(row, index)) for row in body.rows], float)
    for part in parts:
        numbers += _numbers(body, part.column, style) * part.scale
    return numbers


def _seconds(cells: Sequence[str], order: str | None) -> Floats:
    """Seconds from the first stamp, in the order of day and month that keeps them closest."""
    ways = []
    for each in [order] if order else stamps.open_orders(cells):
        parsed = [stamps.parse_stamp(cell, each) for cell in cells]
        whole, part = next(filter(None, parsed), (0, 0.0))
        seconds = np.array([p[0] - whole + (p[1] - part) if p else np.nan for p in parsed])
        known = np.isfinite(seconds)
        if not any(map(stamps.has_date, cells[:5])):
            seconds[known] = np.unwrap(seconds[known], period=DAY)
        ways.append((np.abs(seconds[known]).max(initial=0), seconds))
    return min(ways, key=lambda way: way[0])[1]


def _start(cells: Sequence[str], at_zero: float, reading: ReadOptions) -> Moment | None:
    """The date that lies `at_zero` seconds after the first stamp, if there is only one reading."""
    orders = [reading.date_order] if reading.date_order else list(stamps.open_orders(cells))
    first = next((cell for cell in cells if stamps.is_stamp(cell)), "")
    if len(orders) != 1 or not stamps.has_date(first) or " day" in first:
        return None
    stamp = stamps.parse_stamp(first, orders[0])
    return Moment(sum(stamp) + at_zero, stamps.has_zone(first)) if stamp else None
