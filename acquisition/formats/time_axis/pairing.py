"""Tables with a time column for each channel: which belongs to which."""

import re
from collections.abc import Sequence

from rigbench.acquisition.formats.column_names import is_time_name, words_except_time, words_of
from rigbench.acquisition.formats.time_axis.candidates import Candidate

_VALUE_WORDS = frozenset({"value", "values", "valuey", "y", "data", "wert", "signal"})


def pair_by_name(table: Sequence[Candidate]) -> dict[Candidate, Candidate]:
    """Pair columns with times that are named for them, as `Oil_time` or `t_oil` is for `Oil`.

    Args:
        table: The columns, in order.

    Returns:
        The time of each column that has one.
    """
    times: dict[tuple[str, ...], Candidate] = {}
    for series in table:
        if series.declared is not False and (words := words_except_time(series.plain_name)):
            times.setdefault(_key(words), series)
    taken = set(times.values())
    channels = [series for series in table if series not in taken] if times else []
    keys = {series: _key(words_of(series.plain_name)) for series in channels}
    return {series: times[key] for series, key in keys.items() if key in times}


def _key(words: Sequence[str]) -> tuple[str, ...]:
    return tuple(word for word in words if word not in _VALUE_WORDS) or tuple(words)


def pair_by_position(
    table: Sequence[Candidate], times: Sequence[Candidate]
) -> dict[Candidate, Candidate]:
    """Pair columns with times that are named alike and take turns with them.

    Those that are not named for time are alike if they have one unit, as `Oil X [s]` and `Torque X
    [s]` have. A time stands before its channels, or after them in a table that ends with one.

    Args:
        table: The columns, in order.
        times: Those columns that may be times.

    Returns:
        The time of each column; empty if the table is not laid out so.
    """
    kinds: dict[tuple[str, bool], list[Candidate]] = {}
    for time in times:
        stem = re.sub(r"[\W\d_]+", " ", time.plain_name).strip().casefold()
        if not (time.dated or is_time_name(stem) or words_except_time(stem) is not None):
            stem = time.time_unit or stem
        kinds.setdefault((stem, time.dated), []).append(time)
    most: list[Candidate] = max(kinds.values(), key=len, default=[])
    alike = set(most)
    if len(alike) < 2:
        return {}
    others = set(times) - alike
    order = [series for series in table if series not in others]
    if order[-1] in alike:
        order.reverse()
    own: dict[Candidate, Candidate] = {}
    current = None
    for series in order:
        if series in alike:
            current = series
        elif current is not None:
            own[series] = current
    if set(own.values()) != alike:
        return {}
    return {series: own[series] for series in table if series in own}
