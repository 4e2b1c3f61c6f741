"""Weighing the columns that may be the time against one another, and against a stated rate."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from rigbench.acquisition.formats.names import is_time_name
from rigbench.acquisition.formats.time_axis.candidates import Claim, Series, claim_of
from rigbench.acquisition.formats.time_axis.pairs import by_name, by_place
from rigbench.acquisition.formats.time_axis.units import TimeUnit, length_of, unit_of
from rigbench.core.rig.reading import ReadOptions

ALIKE = 0.02
"""Two times that differ by less are one time, told by two clocks."""


@dataclass
class Choice:
    """The time of a table.

    Attributes:
        seconds: The time columns, the main one first, each with the length of its unit.
        own: The columns that have a time column of their own. The others have the main one.
        calendar: A column of dates that keeps step with the main time, and so gives its start.
    """

    seconds: dict[Series, float] = field(default_factory=dict)
    own: dict[Series, Series] = field(default_factory=dict)
    calendar: Series | None = None
    warnings: list[str] = field(default_factory=list)

    @property
    def main(self) -> Series | None:
        return next(iter(self.seconds), None)

    def time_of(self, column: Series) -> Series | None:
        return self.own.get(column, self.main)

    @property
    def date_at_zero(self) -> float:
        """What `calendar` reads, in its seconds, when the main time is zero."""
        if self.calendar is None or self.main is None:
            return 0.0
        dates, times = self.calendar.rows, self.main.rows * self.seconds[self.main]
        offsets = dates[: len(times)] - times[: len(dates)]
        return round(float(offsets[np.isfinite(offsets)][0]), 6)


def choose(
    table: Sequence[Series],
    reading: ReadOptions,
    *,
    named: Series | None = None,
    rate: float | None = None,
) -> Choice:
    """The time among columns of one length.

    `named` is the column that the user chose, and `rate` one that the file states, in Hz.
    """
    if reading.time is False:
        return Choice()
    pairs = by_name(table)
    paired = set(pairs.values())
    claims = {
        series: claim
        for series in table
        if (claim := claim_of(series, first=series is table[0], paired=series in paired))
    }
    judge = _Judge(claims, reading, rate)
    if named is not None:
        return judge.one(named, asked=True)
    claims = {series: claim for series, claim in claims.items() if judge.may_be(series, table)}
    if not claims:
        return Choice(warnings=judge.doubts_without_time(table))
    times = [series for series, claim in claims.items() if claim >= Claim.HINTED]
    own = {column: time for column, time in pairs.items() if time in times}
    if len({*own.values()}) < 2:
        own = by_place(table, times) or own
    best = max(claims, key=lambda series: _rank(series, claims[series]))
    return judge.each(own, table, best) if own and len(times) > 1 else judge.one(best)


def _rank(series: Series, claim: Claim) -> tuple[object, ...]:
    if claim is Claim.DECLARED:
        return (claim,)
    return claim, not series.falls, not series.numbered, round(series.rising, 1)


class _Judge:
    """Settles units, and says which other readings the data allow."""

    def __init__(
        self, claims: dict[Series, Claim], reading: ReadOptions, rate: float | None
    ) -> None:
        self._claims, self._reading, self._rate = claims, reading, rate

    def may_be(self, series: Series, table: Sequence[Series]) -> bool:
        """A weak claim, or a count of rows, gives way to a rate that says otherwise."""
        hinted = self._claims[series] is Claim.HINTED
        if hinted and len(table) < 2:
            return False
        rate = (self._reading.rate if hinted else None) or self._rate
        counts = series.time_unit is None and not series.dated and self._counts_rows(series)
        return not (rate and (hinted or counts)) or self._has_rate(series, rate)

    def one(self, time: Series, *, asked: bool = False) -> Choice:
        """One time for all columns. Unless the user `asked` for it, its rivals are named."""
        rivals = [series for series in self._claims if self._is_rival(series, time)]
        sure = (other for other in rivals if self._own_unit(other).known)
        unit = self._unit(time, next(sure, None))
        choice = Choice({time: unit.seconds}, warnings=[unit.warning] if unit.warning else [])
        hinted = self._claims.get(time) is Claim.HINTED and not asked
        if hinted:
            which = "the first column" if time.name == "column 1" else f'"{time.name}"'
            cause = f"{which} rises evenly, so it is taken as the time"
            choice.warnings.append(f"{cause}; if it is not, give --read time=false")
        others = [other for other in rivals if not self._agree(time, unit, other)]
        dates = (s for s in self._claims if s.dated and s not in (time, *others) and not s.falls)
        if not time.dated and self._claims.get(time) is not Claim.DECLARED:
            choice.calendar = next((s for s in dates if self._agree(time, unit, s)), None)
        if not asked and not self._reading.rate:
            choice.warnings += [self._other_time(time, unit, other) for other in others[:3]]
            choice.warnings += self._other_rate(time, unit)
        return choice

    def each(self, own: dict[Series, Series], table: Sequence[Series], best: Series) -> Choice:
        """A time column for each channel, or for each few."""
        times = list(dict.fromkeys(own.values()))
        units = {time: self._unit(time, None) for time in times}
        choice = Choice(own=own, warnings=[u.warning for u in units.values() if u.warning][:3])
        loose = [s for s in table if s not in own and s not in units and s not in self._claims]
        if loose and best not in units:
            main = self.one(best, asked=True)
            choice.seconds, choice.warnings = main.seconds, choice.warnings + main.warnings
        elif loose and not all(self._agree(times[0], units[times[0]], time) for time in times):
            cause = f'"{loose[0].name}" has no time column of its own, and gets "{times[0].name}"'
            choice.warnings.append(f"{cause}; --read time=NAME gives all channels another")
        choice.seconds |= {time: unit.seconds for time, unit in units.items()}
        return choice

    def doubts_without_time(self, table: Sequence[Series]) -> list[str]:
        """Why the columns that are named for time are not the time."""
        doubts = []
        for series in table:
            if series.declared is not None or series.numbered or self._reading.rate:
                continue
            cure = f'if it is the time, give --read time="{series.name}"'
            if self._claims.get(series, Claim.NONE) > Claim.HINTED and self._rate:
                cause = f'"{series.name}" counts the rows, so the rate is the file\'s'
                doubts.append(f"{cause}, {self._rate:.6g} Hz; {cure}")
            elif len(series.name) > 2 and is_time_name(series.name) and series.wanders:
                doubts.append(f'"{series.name}" goes up and down, so it is a channel; {cure}')
            elif _rises_in_another_unit(series):
                cause = f'"{series.name}" is a channel, since "{series.unit}" is no unit of time'
                doubts.append(f"{cause}; {cure} and --read time_unit=…")
        return doubts[:3]

    def _counts_rows(self, series: Series) -> bool:
        claimed = self._claims[series] is not Claim.DECLARED
        return claimed and series.is_whole and series.step in (0, 1)

    def _is_rival(self, series: Series, time: Series) -> bool:
        """One that starts again more often than the time does is the time within a step."""
        weakest = min(self._claims.get(time, Claim.NAMED), Claim.COARSE)
        if series is time or self._claims[series] < weakest:
            return False
        return series.rising > 0 and series.falls <= time.falls

    def _own_unit(self, series: Series, true_step: float | None = None) -> TimeUnit:
        """The unit of a column that is not the time, and so not the one that the user means."""
        if series.dated:
            return TimeUnit(1.0, True)
        return unit_of(series.name, series.time_unit, series.values, ReadOptions(), true_step)

    def _unit(self, time: Series, witness: Series | None) -> TimeUnit:
        if time.dated:
            return TimeUnit(1.0, True)
        rate = self._reading.rate or self._rate
        step = 1 / rate if rate else None
        if witness is not None:
            step = witness.step * self._own_unit(witness).seconds
        return unit_of(time.name, time.time_unit, time.values, self._reading, step)

    def _has_rate(self, series: Series, rate: float) -> bool:
        step = series.step * self._unit(series, None).seconds
        return abs(step * rate - 1) < ALIKE

    def _agree(self, time: Series, unit: TimeUnit, other: Series) -> bool:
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
        return abs(spans[0] - spans[1]) <= ALIKE * max(spans) + slack

    def _other_time(self, time: Series, unit: TimeUnit, other: Series) -> str:
        ours, theirs = _pace(time, unit), _pace(other, self._own_unit(other))
        cause = f'the time may be "{time.name}" ({ours}) or "{other.name}" ({theirs})'
        return f'{cause}; the first is used; for the other, give --read time="{other.name}"'

    def _other_rate(self, time: Series, unit: TimeUnit) -> list[str]:
        step = time.step * unit.seconds
        if not (self._rate and step) or self._claims[time] is Claim.DECLARED:
            return []
        if abs(step * self._rate - 1) < ALIKE:
            return []
        cause = f'the time "{time.name}" gives {1 / step:.6g} Hz, and is used'
        return [f"{cause}, but the file also states {self._rate:.6g} Hz; --rate decides"]


def _rises_in_another_unit(series: Series) -> bool:
    named = len(series.name) > 2 and is_time_name(series.name)
    return named and series.unit is not None and not length_of(series.unit) and series.rising > 0.9


def _pace(series: Series, unit: TimeUnit) -> str:
    step = series.step * unit.seconds
    if not step:
        return "standing still"
    span = np.ptp(series.values) * unit.seconds
    return f"{1 / step:.4g} Hz, {span:.4g} s in {len(series.values):,} rows"
