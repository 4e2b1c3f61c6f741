"""Groups a file's columns into clocks: columns that were sampled together, and their time."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from rigbench.acquisition.formats.column_names import clean, split_unit
from rigbench.acquisition.formats.contents import Column
from rigbench.acquisition.formats.time_axis.candidates import Candidate
from rigbench.acquisition.formats.time_axis.choice import TIME_TOLERANCE, TimeChoice, choose_time
from rigbench.acquisition.formats.time_axis.date_digits import (
    DATE_DIGITS,
    date_part_of,
    may_be_named_for_digits,
)
from rigbench.acquisition.formats.time_axis.epochs import Moment
from rigbench.core.arrays import Floats
from rigbench.core.channel import Channel, find_channel
from rigbench.core.rig.reading import ReadOptions

_MIN_LENGTH_RATIO = 0.9
_Head = Callable[[Column], Floats]
_Groups = dict[str, dict[int, list[Column]]]
"""Columns by their group, then by their length."""


@dataclass(frozen=True, eq=False)
class TimeColumn:
    """A column that is used as the time.

    Attributes:
        column: The column.
        head: Its first values, in its own unit.
        seconds: The length of that unit in seconds.
        step: Its usual step in seconds, or 0.
        start: The date at which it is zero, if a column of dates beside it gives one.
    """

    column: Column
    head: Floats
    seconds: float
    step: float
    start: Moment | None = None


@dataclass(frozen=True)
class ClockGroup:
    """Columns that were sampled together.

    Attributes:
        columns: The signals.
        time: Their time column. Without one, the first signal's rate times them all.
    """

    columns: list[Column]
    time: TimeColumn | None = None


@dataclass
class ClockGrouping:
    """The result of `group_by_clock`.

    Attributes:
        clocks: The file's clocks.
        dates: The names of the columns of dates that are not used as a time.
        warnings: About the choice of time columns.
    """

    clocks: list[ClockGroup] = field(default_factory=list)
    dates: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def with_unit(column: Column) -> Column:
    """Tidy a column's name, and take the unit from it if the file states none.

    Args:
        column: As the reader lists it, named `torque [N m]` for example.

    Returns:
        A copy with the name and the unit apart.
    """
    name, suffix = split_unit(column.name)
    unit = clean(column.unit or "") or None
    if unit is not None and suffix != unit:
        name = clean(column.name)
    return replace(column, name=name, unit=unit or suffix)


def columns_to_parse(columns: Sequence[Column], first: _Head) -> list[Column]:
    """The columns that must go through the text parser.

    Args:
        columns: All of a file's columns.
        first: Gives a column's first value.

    Returns:
        The columns of text, and those whose digits may be a date or a part of one, as 20240501.
    """
    plain = [c for c in columns if c.is_time is None and c.since is None and not c.spelled]
    named = [c for c in plain if c is columns[0] or may_be_named_for_digits(c.name)]
    parts = {column: part for column in plain if (part := date_part_of(column.name)) is not None}
    candidates = set(parts) if len(set(parts.values())) > 1 else set()
    if any(re.match(DATE_DIGITS, f"{value:.0f}") for column in named for value in first(column)):
        candidates.update(named)
    return [column for column in columns if column.spelled or column in candidates]


def group_by_clock(columns: Sequence[Column], reading: ReadOptions, head: _Head) -> ClockGrouping:
    """Find the time columns, and group the signals by the time that applies to them.

    The columns of one group and one length are a table, which is searched for its own time. A table
    without one takes a time column of its group that is about as long.

    Args:
        columns: All of a file's columns.
        reading: The user's options, which may name the time column.
        head: Gives a column's first values.

    Returns:
        The clocks, the unused columns of dates, and warnings.
    """
    grouping = ClockGrouping()
    groups: _Groups = {}
    for column in columns:
        groups.setdefault(column.group, {}).setdefault(column.length, []).append(column)
    wanted = _requested_time_name(columns, reading)
    axes, timed, own_rate = _detect_times(groups, wanted, reading, head, grouping)
    lone = [a for c, a in axes.items() if sum(map(len, groups[c.group].values())) == 1]
    clocks: dict[object, ClockGroup] = {}
    for column in columns:
        if column in axes or (column.is_index and column.since is None):
            continue
        if column.since is not None:
            grouping.dates.append(column.name)
            continue
        time = timed.get(column) or _nearest(column, list(axes.values()), lone)
        time = None if column in own_rate else time
        key = time or (column.rate_hz, round(column.origin, 9), column.length)
        clocks.setdefault(key, ClockGroup([], time)).columns.append(column)
    grouping.clocks = _merged(list(clocks.values()))
    unused = [axis for axis in axes.values() if axis not in clocks and not axis.column.is_index]
    grouping.clocks += [ClockGroup([axis.column]) for axis in unused]
    return grouping


def _detect_times(
    groups: _Groups, wanted: str | None, reading: ReadOptions, head: _Head, grouping: ClockGrouping
) -> tuple[dict[Column, TimeColumn], dict[Column, TimeColumn], set[Column]]:
    """The time columns, each signal's time column, and the signals whose own rate differs."""
    axes: dict[Column, TimeColumn] = {}
    timed: dict[Column, TimeColumn] = {}
    own_rate: set[Column] = set()
    for tables in groups.values():
        named = [c for table in tables.values() for c in table if c.name == wanted]
        for length, table in tables.items():
            if named and named[0] not in table and about_as_long(named[0], table[0]):
                continue
            series = {_series(column, head): column for column in table}
            # One rate for several lengths can be checked only against the time of the longest.
            rates = {column.rate_hz for column in table if column.rate_hz}
            rate = min(rates) if len(rates) == 1 and length == max(tables) else None
            asked = next((s for s, column in series.items() if column in named), None)
            choice = choose_time(list(series), reading, named=asked, rate=rate)
            axes |= {series[time]: _axis(time, choice, series) for time in choice.seconds}
            timed |= {c: axes[series[t]] for s, c in series.items() if (t := choice.time_of(s))}
            grouping.warnings += choice.warnings
            if len(rates) > 1 and not named:  # one time cannot be theirs all
                own_rate |= {c for c in table if c in timed and not _has_same_rate(c, timed[c])}
    return axes, timed, own_rate


def _requested_time_name(columns: Sequence[Column], reading: ReadOptions) -> str | None:
    if not isinstance(reading.time, str):
        return None
    channels = list(dict.fromkeys(Channel(column.name, column.unit) for column in columns))
    return find_channel(channels, reading.time).name


def _series(column: Column, head: _Head) -> Candidate:
    dated = column.since is not None
    read = partial(head, column)
    return Candidate(column.name, column.unit, read, dated, column.is_time, column.numbered)


def _axis(time: Candidate, choice: TimeChoice, columns: dict[Candidate, Column]) -> TimeColumn:
    start, seconds = None, choice.seconds[time]
    if (dates := choice.calendar) and (since := columns[dates].since) and time is choice.main:
        start = replace(since, seconds=since.seconds + choice.date_at_zero)
    return TimeColumn(columns[time], time.rows, seconds, time.step * seconds, start)


def _has_same_rate(column: Column, axis: TimeColumn) -> bool:
    """Whether a column's own rate, if it has one, is that of a time column."""
    step, rate = axis.step, column.rate_hz
    return not (step and rate) or abs(step * rate - 1) < TIME_TOLERANCE


def _nearest(
    column: Column, axes: Sequence[TimeColumn], lone: Sequence[TimeColumn]
) -> TimeColumn | None:
    """The time column closest in length. `lone` are those that have a group to themselves."""
    near = [a for a in axes if a.column.group == column.group and about_as_long(a.column, column)]
    near += [a for a in lone if a.column.length == column.length and column.rate_hz is None]
    return min(near, key=lambda axis: abs(axis.column.length - column.length), default=None)


def _merged(clocks: Sequence[ClockGroup]) -> list[ClockGroup]:
    """Time columns of one group are one clock if they are seen to be the same throughout."""
    merged: dict[object, ClockGroup] = {}
    for clock in clocks:
        key: object = id(clock)
        if (axis := clock.time) and axis.column.length <= len(axis.head):
            key = (axis.column.group, axis.column.since, axis.seconds, axis.head.tobytes())
        merged.setdefault(key, ClockGroup([], clock.time)).columns.extend(clock.columns)
    return list(merged.values())


def about_as_long(one: Column, other: Column) -> bool:
    """Whether two columns are near enough in length for one to be the other's time.

    Args:
        one: A column.
        other: Another.

    Returns:
        True if the shorter has at least 90 % of the longer one's samples (our own rule).
    """
    return min(one.length, other.length) >= _MIN_LENGTH_RATIO * max(one.length, other.length)
