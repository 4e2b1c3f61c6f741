"""The evidence in a column's name, unit and first values that it is a time."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from rigbench.acquisition.formats.column_names import (
    is_date_name,
    is_time_name,
    words_except_time,
    words_of,
)
from rigbench.acquisition.formats.time_axis.epochs import is_day_number, usual_step
from rigbench.acquisition.formats.time_axis.units import NO_UNIT, seconds_per
from rigbench.acquisition.formats.timing import seconds_in
from rigbench.core.arrays import Floats

_MOSTLY = 0.9
_FEWEST_STEPS = 8
_UNIT_INSIDE = re.compile(r"([^\[(]+)[\[(]([^\])]+)[\])]")
_TEMPERATURE = re.compile(r"T(?![^\W\d_])")
"""`T`, `T1` and `T_min` are more often a temperature or a torque than a time."""


class Evidence(IntEnum):
    """The evidence that a column is the time, weakest first."""

    NONE = 0
    STILL = 1
    """It is named so, but does not advance."""
    HINTED = 2
    """It rises evenly, and its unit, its place or a word of its name fits."""
    COARSE = 3
    """It is named so, but many rows share a value."""
    DATED = 4
    NAMED = 5
    DECLARED = 6


@dataclass(frozen=True, eq=False)
class Candidate:
    """A column as a candidate for the time.

    Attributes:
        name: The column's name.
        unit: Its unit, as the file writes it.
        head: Gives the first values, NaN where a row has none. It is called only if needed.
        dated: Whether it holds dates or times of day, which `head` gives in seconds.
        declared: Whether the format says that it is a time; None where it does not say.
        numbered: Whether we made up its name, such as `column 1` or `data_1`.
    """

    name: str
    unit: str | None
    head: Callable[[], Floats]
    dated: bool = False
    declared: bool | None = None
    numbered: bool = False

    @cached_property
    def rows(self) -> Floats:
        """The first values in the column's unit; NaN where there is none, or a huge one."""
        values = self.head()
        return np.where(np.abs(values) < 1e19, values, np.nan)

    @cached_property
    def values(self) -> Floats:
        """`rows` without the NaNs."""
        return self.rows[np.isfinite(self.rows)]

    @cached_property
    def steps(self) -> Floats:
        """The differences between consecutive `values`."""
        return np.diff(self.values)

    @cached_property
    def step(self) -> float:
        """The usual step in the column's own unit; 0 if it does not rise."""
        return usual_step(self.values) or 0.0

    @property
    def rising(self) -> float:
        """The share of the steps that go forward."""
        return float(np.mean(self.steps > 0)) if len(self.steps) else float(len(self.values))

    @property
    def falls(self) -> int:
        """How many steps go backward."""
        return int(np.count_nonzero(self.steps < 0))

    @property
    def wanders(self) -> bool:
        """Whether it goes up and down as a signal does, and gets nowhere."""
        moves = self.steps[self.steps != 0]
        if len(moves) < _FEWEST_STEPS or not 0.1 < np.mean(moves < 0) < 0.9:
            return False
        forward = moves[moves > 0]
        if len(forward) > 2 * self.falls and np.ptp(forward) < 0.1 * forward.max():
            return False  # a time that starts again and again
        return bool(abs(moves.sum()) < 0.3 * np.abs(moves).sum())

    @property
    def rises_evenly(self) -> bool:
        """Whether nine in ten steps are within 35 % of the usual step."""
        if len(self.steps) < 3 or not self.step:
            return False
        return bool(np.mean(np.abs(self.steps - self.step) < 0.35 * self.step) >= _MOSTLY)

    @property
    def is_whole(self) -> bool:
        """Whether all values are whole numbers."""
        return bool(np.all(self.values == np.round(self.values)))

    @cached_property
    def time_unit(self) -> str | None:
        """Its unit, or the unit of time that its name gives, as `time_min` and `Hours` do."""
        words = words_of(self.plain_name)
        if self.unit in NO_UNIT and (inside := _UNIT_INSIDE.match(self.name)):
            return inside[2] if is_time_name(inside[1]) and seconds_per(inside[2]) else self.unit
        if self.unit not in NO_UNIT or not words or not seconds_in(words[-1]):
            return self.unit
        if re.search(r"\d[^\W\d_]+\W*$", self.plain_name):
            return self.unit  # a period, as in time_70d
        alone = len(words) == 1 and (len(words[0]) > 3 or words[0] in ("ms", "sec"))
        of_time = is_time_name(" ".join(word for word in words[:-1] if word != "in"))
        is_temperature = _TEMPERATURE.match(self.name)
        return words[-1] if alone or (of_time and not is_temperature) else self.unit

    @property
    def plain_name(self) -> str:
        """The name without what tells repeats apart: `#2`, or a unit in brackets."""
        return re.sub(rf" #\d+$| \({re.escape(self.unit or '')}\)$", "", self.name)


def evidence_for(series: Candidate, *, first: bool, paired: bool) -> Evidence:
    """Rate a column as the time.

    Args:
        series: The column.
        first: Whether it is the table's first.
        paired: Whether it is named for another column, as `Oil_time` is for `Oil`.

    Returns:
        The strength of the evidence.
    """
    if series.declared is not None:
        return Evidence.DECLARED if series.declared else Evidence.NONE
    if series.dated:
        return Evidence.DATED if series.rising else Evidence.STILL
    name = series.plain_name
    in_minutes = series.unit == "m" and len(name) > 3 and is_time_name(name)
    timed = in_minutes or seconds_per(series.time_unit) is not None
    if not timed and series.unit not in NO_UNIT:
        return Evidence.NONE
    by_words = is_time_name(" ".join(words_of(name.partition(" - ")[0]))) or (
        series.time_unit != series.unit and words_except_time(name)
    )
    if is_time_name(name) or by_words or paired:
        return _evidence_by_name(series, timed=timed, first=first, paired=paired)
    if is_date_name(name) and series.rising > _MOSTLY and is_day_number(series.values[0]):
        return Evidence.NAMED
    if timed and first and series.rising > _MOSTLY:
        return Evidence.NAMED
    if timed and first and series.rising and not series.falls and series.unit != "min":
        return Evidence.COARSE
    unnamed = first and series.numbered
    if (timed or words_except_time(name) is not None or unnamed) and series.rises_evenly:
        is_row_number = series.is_whole and not timed and not is_day_number(series.values[0])
        return Evidence.NONE if is_row_number and series.values[0] < 6e8 else Evidence.HINTED
    return Evidence.NONE


def _evidence_by_name(series: Candidate, *, timed: bool, first: bool, paired: bool) -> Evidence:
    if not len(series.values) or series.wanders:
        return Evidence.NONE
    name, rises = series.plain_name, series.rising > _MOSTLY
    if _TEMPERATURE.match(name) and not timed:
        if name != "T" or series.values[0] != 0 or not rises:
            return Evidence.NONE
        if not first:
            return Evidence.HINTED if series.rises_evenly else Evidence.NONE
    if rises:
        return Evidence.NAMED
    if paired or re.fullmatch(r"[tT][\W_]*\d*", name):
        coarse = len(name) > 1 and series.rising and not series.falls and timed
        return Evidence.COARSE if coarse else Evidence.NONE
    return Evidence.COARSE if series.rising else Evidence.STILL
