"""Choosing among the columns that may be the time, and checking them against a stated rate."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from rigbench.acquisition.formats.column_names import is_time_name
from rigbench.acquisition.formats.time_axis.candidates import Candidate, Evidence, evidence_for
from rigbench.acquisition.formats.time_axis.pairing import pair_by_name, pair_by_position
from rigbench.acquisition.formats.time_axis.units import TimeUnit, find_unit, seconds_per
from rigbench.core.rig.reading import ReadOptions

TIME_TOLERANCE = 0.02
"""Two durations or rates that differ by less than this fraction count as the same."""


@dataclass
class TimeChoice:
    """The time of a table.

    Attributes:
        seconds: The time columns, the main one first, each with the seconds in its unit.
        own: The columns that have a time column of their own. The others have the main one.
        calendar: A column of dates that keeps step with the main time, and so gives its start.
        warnings: What had to be assumed.
    """

    seconds: dict[Candidate, float] = field(default_factory=dict)
    own: dict[Candidate, Candidate] = field(default_factory=dict)
    calendar: Candidate | None = None
    warnings: list[str] = field(default_factory=list)

    @property
    def main(self) -> Candidate | None:
        """The main time column, if there is one."""
        return next(iter(self.seconds), None)

    def time_of(self, column: Candidate) -> Candidate | None:
        """Look up a column's time.

        Args:
            column: A column of the table.

        Returns:
            Its own time column, else the main one, else None.
        """
        return self.own.get(column, self.main)

    @property
    def date_at_zero(self) -> float:
        """What `calendar` reads, in its seconds, when the main time is zero."""
        if self.calendar is None or self.main is None:
            return 0.0
        dates, times = self.calendar.rows, self.main.rows * self.seconds[self.main]
        offsets = dates[: len(times)] - times[: len(dates)]
        return round(float(offsets[np.isfinite(offsets)][0]), 6)


def choose_time(
    table: Sequence[Candidate],
    reading: ReadOptions,
    *,
    named: Candidate | None = None,
    rate: float | None = None,
) -> TimeChoice:
    """Choose the time among columns of one length.

    Args:
        table: The columns, in order.
        named: The column that the user chose.
        rate: A rate that the file states, in Hz.

    Returns:
        The time columns with their units, and warnings about what had to be assumed.
    """
    if reading.time is False:
        return TimeChoice()
    pairs = pair_by_name(table)
    paired = set(pairs.values())
    strengths = {s: evidence_for(s, first=s is table[0], paired=s in paired) for s in table}
    evidence = {series: strength for series, strength in strengths.items() if strength}
    chooser = _Chooser(evidence, reading, rate)
    if named is not None:
        return chooser.shared_time(named, asked=True)
    evidence = {s: strength for s, strength in evidence.items() if chooser.may_be_time(s, table)}
    if not evidence:
        return TimeChoice(warnings=chooser.warnings_without_time(table))
    times = [series for series, strength in evidence.items() if strength >= Evidence.HINTED]
    own = {column: time for column, time in pairs.items() if time in times}
    if len({*own.values()}) < 2:
        own = pair_by_position(table, times) or own
    best = max(evidence, key=lambda series: _rank(series, evidence[series]))
    if own and len(times) > 1:
        return chooser.own_times(own, table, best)
    return chooser.shared_time(best)


def _rank(series: Candidate, strength: Evidence) -> tuple[object, ...]:
    if strength is Evidence.DECLARED:
        return (strength,)
    return strength, not series.falls, not series.numbered, round(series.rising, 1)


class _Chooser:
    """Finds the units of time columns, and warns of other choices that the data allow."""

    def __init__(
        self, evidence: dict[Candidate, Evidence], reading: ReadOptions, rate: float | None
    ) -> None:
        self._evidence, self._reading, self._rate = evidence, reading, rate

    def may_be_time(self, series: Candidate, table: Sequence[Candidate]) -> bool:
        """False for a mere hint, or a count of rows, that contradicts a stated rate."""
        hinted = self._evidence[series] is Evidence.HINTED
        if hinted and len(table) < 2:
            return False
        rate = (self._reading.rate if hinted else None) or self._rate
        counts = series.time_unit is None and not series.dated and self._counts_rows(series)
        return not (rate and (hinted or counts)) or self._has_rate(series, rate)

    def shared_time(self, time: Candidate, *, asked: bool = False) -> TimeChoice:
        """One time for all columns. Unless the user `asked` for it, its rivals are named."""
        rivals = [series for series in self._evidence if self._is_rival(series, time)]
        sure = (other for other in rivals if self._own_unit(other).known)
        unit = self._unit(time, next(sure, None))
        choice = TimeChoice({time: unit.seconds}, warnings=[unit.warning] if unit.warning else [])
        hinted = self._evidence.get(time) is Evidence.HINTED and not asked
        if hinted:
            which = "the first column" if time.name == "column 1" else f'"{time.name}"'
            cause = f"{which} rises evenly, so it is taken as the time"
            choice.warnings.append(f"{cause}; if it is not, give --read time=false")
        others = [other for other in rivals if not self._agree(time, unit, other)]
        dates = (s for s in self._evidence if s.dated and s not in (time, *others) and not s.falls)
        if not time.dated and self._evidence.get(time) is not Evidence.DECLARED:
            choice.calendar = next((s for s in dates if self._agree(time, unit, s)), None)
        if not asked and not self._reading.rate:
            choice.warnings += [self._other_time(time, unit, other) for other in others[:3]]
            choice.warnings += self._other_rate(time, unit)
        return choice

    def own_times(
        self, own: dict[Candidate, Candidate], table: Sequence[Candidate], best: Candidate
    ) -> TimeChoice:
        """A time column for each channel, or for each few."""
        times = list(dict.fromkeys(own.values()))
        units = {time: self._unit(time, None) for time in times}
        choice = TimeChoice(own=own, warnings=[u.warning for u in units.values() if u.warning][:3])
        loose = [s for s in table if s not in own and s not in units and s not in self._evidence]
        if loose and best not in units:
            main = self.shared_time(best, asked=True)
            choice.seconds, choice.warnings = main.seconds, choice.warnings + main.warnings
        elif loose and not all(self._agree(times[0], units[times[0]], time) for time in times):
            cause = f'"{loose[0].name}" has no time column of its own, and gets "{times[0].name}"'
            choice.warnings.append(f"{cause}; --read time=NAME gives all channels another")
        choice.seconds |= {time: unit.seconds for time, unit in units.items()}
        return choice

    def warnings_without_time(self, table: Sequence[Candidate]) -> list[str]:
        """Why the columns that are named for time are not the time."""
        warnings = []
        for series in table:
            if series.declared is not None or series.numbered or self._reading.rate:
                continue
            cure = f'if it is the time, give --read time="{series.name}"'
            if self._evidence.get(series, Evidence.NONE) > Evidence.HINTED and self._rate:
                cause = f'"{series.name}" counts the rows, so the rate is the file\'s'
                warnings.append(f"{cause}, {self._rate:.6g} Hz; {cure}")
            elif len(series.name) > 2 and is_time_name(series.name) and series.wanders:
                warnings.append(f'"{series.name}" goes up and down, so it is a channel; {cure}')
            elif _rises_in_another_unit(series):
                cause = f'"{series.name}" is a channel, since "{series.unit}" is no unit of time'
                warnings.append(f"{cause}; {cure} and --read time_unit=…")
        return warnings[:3]

    def _counts_rows(self, series: Candidate) -> bool:
        claimed = self._evidence[series] is not Evidence.DECLARED
        return claimed and series.is_whole and series.step in (0, 1)

    def _is_rival(self, series: Candidate, time: Candidate) -> bool:
        """Whether `series` could be the time instead. One that restarts more often cannot."""
        weakest = min(self._evidence.get(time, Evidence.NAMED), Evidence.COARSE)
        if series is time or self._evidence[series] < weakest:
            return False
        return series.rising > 0 and series.falls <= time.falls

    def _own_unit(self, series: Candidate, true_step: float | None = None) -> TimeUnit:
        """The unit of a column that is not the time, and so not the one that the user means."""
        if series.dated:
            return TimeUnit(1.0, True)
        return find_unit(series.name, series.time_unit, series.values, ReadOptions(), true_step)

    def _unit(self, time: Candidate, reference: Candidate | None) -> TimeUnit:
        if time.dated:
            return TimeUnit(1.0, True)
        rate = self._reading.rate or self._rate
        step = 1 / rate if rate else None
        if reference is not None:
            step = reference.step * self._own_unit(reference).seconds
        return find_unit(time.name, time.time_unit, time.values, self._reading, step)

    def _has_rate(self, series: Candidate, rate: float) -> bool:
        step = series.step * self._unit(series, None).seconds
        return abs(step * rate - 1) < TIME_TOLERANCE

    def _agree(self, time: Candidate, unit: TimeUnit, other: Candidate) -> bool:
        """Whether as much time passes by both, as far as their resolution tells."""
        count = min(len(time.rows), len(other.rows))
        both = np.isfinite(time.rows[:count] + other.rows[:count])
        if not both.any():
            return False
        step = time.step * unit.seconds
        spans, slack = [], step / 2
        for series, seconds in (time, unit.seconds), (other, self._own_unit(other, step).seconds):
            values = series.rows[:count][both] * seconds
            steps = np.diff(values)
            spans.append(float(steps[steps > 0].sum() if series.falls else steps.sum()))
            if series.rising < 0.9:
                slack += float(np.median(steps[steps > 0])) if spans[-1] else 60.0
        return abs(spans[0] - spans[1]) <= TIME_TOLERANCE * max(spans) + slack

    def _other_time(self, time: Candidate, unit: TimeUnit, other: Candidate) -> str:
        ours, theirs = _describe_rate(time, unit), _describe_rate(other, self._own_unit(other))
        cause = f'the time may be "{time.name}" ({ours}) or "{other.name}" ({theirs})'
        return f'{cause}; the first is used; for the other, give --read time="{other.name}"'

    def _other_rate(self, time: Candidate, unit: TimeUnit) -> list[str]:
        step = time.step * unit.seconds
        if not (self._rate and step) or self._evidence[time] is Evidence.DECLARED:
            return []
        if abs(step * self._rate - 1) < TIME_TOLERANCE:
            return []
        cause = f'the time "{time.name}" gives {1 / step:.6g} Hz, and is used'
        return [f"{cause}, but the file also states {self._rate:.6g} Hz; --rate decides"]


def _rises_in_another_unit(series: Candidate) -> bool:
    other_unit = series.unit is not None and not seconds_per(series.unit)
    return other_unit and len(series.name) > 2 and is_time_name(series.name) and series.rising > 0.9


def _describe_rate(series: Candidate, unit: TimeUnit) -> str:
    step = series.step * unit.seconds
    if not step:
        return "standing still"
    span = np.ptp(series.values) * unit.seconds
    return f"{1 / step:.4g} Hz, {span:.4g} s in {len(series.values):,} rows"
