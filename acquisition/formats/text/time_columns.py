"""Finding the time columns of a text file, by way of the detector in `time_axis`."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from rigbench.acquisition.formats.column_names import is_time_name
from rigbench.acquisition.formats.text import stamp_forms, stamps
from rigbench.acquisition.formats.text.cells import Kind, Style, cell_at, excerpt, stamp_at
from rigbench.acquisition.formats.text.data_rows import SampledRows
from rigbench.acquisition.formats.text.header import StatedFacts, Subsecond, TimeSource
from rigbench.acquisition.formats.time_axis.candidates import Candidate
from rigbench.acquisition.formats.time_axis.choice import TimeChoice, choose_time
from rigbench.acquisition.formats.time_axis.epochs import Moment
from rigbench.acquisition.formats.time_axis.units import NO_UNIT
from rigbench.acquisition.formats.timing import DAY, rates_agree, seconds_in
from rigbench.core.arrays import Floats
from rigbench.core.channel import Channel, find_channel
from rigbench.core.errors import InputError
from rigbench.core.rig.reading import ReadOptions

_NOTHING = StatedFacts()
_Places = dict[Candidate, TimeSource]
"""Each candidate for the time, with the columns that it is read from."""


@dataclass(frozen=True)
class TableTimes:
    """The time of a file's columns.

    Attributes:
        main: The time of most columns, if there is one.
        own: By position, the time of each column that has another.
        start: When the main time is zero, if a column of dates beside it tells.
        warnings: What had to be assumed.
        backward: Whether the newest row comes first.
    """

    main: TimeSource | None = None
    own: dict[int, TimeSource] = field(default_factory=dict)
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
    declared: StatedFacts = _NOTHING,
) -> TableTimes:
    """Choose the time among a file's columns.

    Args:
        columns: The name and unit of each column.
        body: A sample of the rows of data.
        styles: The number format of each column.
        parts: The columns of fractions of a second, which are no times of their own.
        declared: What the lines above the table state.

    Returns:
        The time of each column, with warnings about what had to be assumed.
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
        start = _start(_stamp_texts(body, places[choice.calendar]), choice.date_at_zero, reading)
    if main and main.scale is None:
        last = main.columns[-1]
        warnings += stamp_forms.heading_mismatch(columns[last], body.column(last))
    if main is None and reading.time is None and not (reading.rate or declared.rate):
        warnings += _unread_stamps(columns, body)
    return TableTimes(main, own, start, warnings, backward)


def _unread_stamps(columns: Sequence[Channel], body: SampledRows) -> list[str]:
    """A warning for a column of text that is named for time."""
    for index, column in enumerate(columns):
        if body.kinds[index] is Kind.TEXT and is_time_name(column.name):
            cause = f'"{column.name}" is no time that we read ({excerpt(body.column(index)[0])})'
            return [f"{cause}; write it like 2024-03-13 10:00:00, or give --rate"]
    return []


def _candidates(
    columns: Sequence[Channel],
    body: SampledRows,
    styles: Sequence[Style],
    reading: ReadOptions,
    parts: Sequence[Subsecond],
    declared: StatedFacts,
) -> _Places:
    """Each column of numbers, and each group that makes up timestamps, with its place."""
    stamped = stamp_groups(columns, body, reading, declared)
    taken = {index for time in stamped.values() for index in time.columns}
    taken |= {part.column for part in parts}
    places: _Places = {}
    for index, (column, style) in enumerate(zip(columns, styles, strict=False)):
        if time := stamped.get(index):
            head = partial(_seconds, _stamp_texts(body, time), reading.date_order)
            places[Candidate(column.name, None, head, dated=True)] = time
        elif body.kinds[index] in (Kind.NUMBER, Kind.EMPTY) and index not in taken:
            numbered = column.name == f"column {index + 1}"
            own = [part for part in parts if part.stamp == index]
            if body.kinds[index] is Kind.NUMBER or not numbered:
                head, unit = partial(_numbers, body, index, style, own), "s" if own else column.unit
                places[Candidate(column.name, unit, head, numbered=numbered)] = TimeSource((index,))
    return places


def stamp_groups(
    columns: Sequence[Channel],
    body: SampledRows,
    reading: ReadOptions,
    declared: StatedFacts = _NOTHING,
) -> dict[int, TimeSource]:
    """Find the groups of columns that make up timestamps.

    Args:
        columns: The name and unit of each column.
        body: A sample of the rows of data.
        declared: What the lines above the table state.

    Returns:
        Each group, by the position of its last column.
    """
    as_numbers = reading.time_unit or reading.epoch is not None
    forms = {} if as_numbers else stamp_forms.dates_in_numbers(columns, body)
    taken = {index for group in forms for index in group}
    unit, rate = reading.time_unit, reading.rate or declared.rate
    for group in _stamp_columns(body):
        if taken.isdisjoint(group) and group[-1] < len(columns):
            cells = stamp_cells(body, group)
            forms[group] = stamp_forms.clock_form(columns[group[-1]], cells, unit, rate)
    return {group[-1]: TimeSource(group, None, form=form) for group, form in forms.items()}


def _choice(
    places: _Places, columns: Sequence[Channel], reading: ReadOptions, declared: StatedFacts
) -> TimeChoice:
    """The detector's choice. A time that has no unit gets the declared one, also in `places`."""

    def chosen(rate: float | None) -> TimeChoice:
        named = _named(places, columns, reading.time) if reading.time else None
        return choose_time(list(places), reading, named=named, rate=rate)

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


def _is_too_coarse(choice: TimeChoice, time: Candidate, rate: float) -> bool:
    """Whether rows share their stamps, and the rate fits as far as those can tell."""
    if time.rising > 0.9 or not len(time.steps) or not (time.dated or seconds_in(time.time_unit)):
        return False
    steps = time.steps * choice.seconds[time]
    return bool(abs(steps.sum() - len(steps) / rate) <= steps.max())


def _runs_backward(time: Candidate) -> bool:
    return time.falls >= 3 and time.falls > 9 * int(np.count_nonzero(time.steps > 0))


def _stamp_texts(body: SampledRows, time: TimeSource) -> list[str]:
    return stamp_forms.standardized(stamp_cells(body, time.columns), time.form).to_list()


def _stamp_columns(body: SampledRows) -> list[tuple[int, ...]]:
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
    """Collect the timestamps of the sampled rows.

    Args:
        body: A sample of the rows of data.
        positions: The columns that make them up.

    Returns:
        One text for each row.
    """
    return [stamp_at(row, positions).strip() for row in body.rows]


def _named(places: _Places, columns: Sequence[Channel], name: str) -> Candidate:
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
    for each in [order] if order else stamps.possible_orders(cells):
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
    orders = [reading.date_order] if reading.date_order else list(stamps.possible_orders(cells))
    first = next((cell for cell in cells if stamps.is_stamp(cell)), "")
    if len(orders) != 1 or not stamps.has_date(first) or " day" in first:
        return None
    stamp = stamps.parse_stamp(first, orders[0])
    return Moment(sum(stamp) + at_zero, stamps.has_zone(first)) if stamp else None
