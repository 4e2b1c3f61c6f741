"""Time columns of numbers that are dates, and the moment from which a log's time counts."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Literal

import numpy as np

from rigbench.acquisition.formats.timing import DAY, TICK
from rigbench.core.arrays import Floats
from rigbench.core.units import Conversion


@dataclass(frozen=True)
class Moment:
    """A date and time, or a time of day.

    Attributes:
        seconds: The seconds since 1970, or since midnight if it has no date.
        zoned: Whether it is in UTC, and not in an unknown local time.
        dated: Whether it has a date.
    """

    seconds: float
    zoned: bool
    dated: bool = True

    @property
    def iso(self) -> str:
        """The moment in ISO 8601, or `unknown` if it is out of range."""
        zero = datetime(1970, 1, 1, tzinfo=UTC if self.zoned else None)
        try:
            moment = zero + timedelta(seconds=self.seconds)
        except (OverflowError, ValueError):
            return "unknown"
        return (moment if self.dated else moment.time()).isoformat()


@dataclass(frozen=True)
class Epoch:
    """A way to write dates as numbers, known by the size that dates from 1989 to 2055 have in it.

    Attributes:
        title: What messages call it.
        units: The lengths of the units that it is written in, in seconds.
        zero: The date that it counts from.
        decimals: How many decimals of a second survive in such large numbers.
    """

    title: str
    units: tuple[float, ...]
    zero: Moment
    decimals: int

    def holds(self, seconds: float) -> bool:
        """Whether a time is a date from 1989 to 2055.

        Args:
            seconds: The time in seconds from this epoch's zero.
        """
        return 6e8 < seconds + self.zero.seconds < 2.68e9


_FINE = (1.0, 1e-3, 1e-6, 1e-9)
UNIX = Epoch("Unix time", _FINE, Moment(0.0, zoned=True), 6)
LABVIEW = Epoch("LabVIEW's time", _FINE[:2], Moment(-2_082_844_800.0, zoned=True), 6)
SPREADSHEET = Epoch("a spreadsheet's days", (DAY,), Moment(-25_569.0 * DAY, zoned=False), 4)
EPOCHS = (
    Epoch(".NET's ticks", (TICK,), Moment(-62_135_596_800.0, zoned=False), 4),
    Epoch("Windows file time", (TICK,), Moment(-11_644_473_600.0, zoned=True), 5),
    UNIX,
    LABVIEW,
    SPREADSHEET,
    Epoch("MATLAB's date numbers", (DAY,), Moment(-719_529.0 * DAY, zoned=False), 4),
    Epoch("Julian days", (DAY,), Moment(-2_440_587.5 * DAY, zoned=True), 4),
)
_NTP = Epoch("network time", _FINE, Moment(-2_208_988_800.0, zoned=True), 6)


def epoch_of(first: float, seconds: float) -> Epoch | None:
    """Find the epoch in which a time column holds dates.

    Args:
        first: Its first value, in its own unit.
        seconds: The seconds in that unit.

    Returns:
        The first of `EPOCHS` that fits, or None.
    """
    return next((e for e in EPOCHS if seconds in e.units and e.holds(first * seconds)), None)


def is_day_number(first: float) -> bool:
    """Whether a number may be a date that is counted in days.

    Args:
        first: A column's first value.
    """
    return epoch_of(first, DAY) is not None


def usual_step(values: Floats) -> float | None:
    """Find the mean step of a rising series, without gaps of over three median steps.

    Args:
        values: The series, without NaN.

    Returns:
        The step in the unit of the values; None if they do not rise.
    """
    steps = np.diff(values)
    if not len(forward := steps[steps > 0]):
        return None
    return float(steps[(steps >= 0) & (steps <= 3 * np.median(forward))].mean())


class TimeOrigin:
    """The moment from which all clocks of a log count: the first date that any of them gives.

    Attributes:
        moment: That moment, once it is known.

    Args:
        stated: The user's epoch; False if numbers are never dates; None to guess.
        warn: Takes a warning about the guess.
    """

    def __init__(self, stated: date | Literal[False] | None, warn: Callable[[str], None]) -> None:
        self._stated, self._warn = stated, warn
        self.moment: Moment | None = None

    def for_numbers(self, name: str, first: float, seconds: float) -> Callable[[Floats], Floats]:
        """Make the converter for a time column of numbers.

        Args:
            name: The column's name.
            first: Its first value, in its own unit.
            seconds: The seconds in that unit.

        Returns:
            A function from its values to the log's seconds.
        """
        epoch = self._epoch(name, first, seconds)
        if epoch is None:
            return Conversion(seconds).to_si
        since = round(first * seconds + epoch.zero.seconds, epoch.decimals)
        shift = self._after(Moment(since, epoch.zero.zoned))

        def convert(values: Floats) -> Floats:
            with np.errstate(over="ignore", invalid="ignore"):
                return ((values - first) * seconds + shift).round(epoch.decimals)

        return convert

    def for_dates(self, since: Moment) -> Callable[[Floats], Floats]:
        """Make the converter for a column of seconds after a moment.

        Args:
            since: That moment.

        Returns:
            A function from its values to the log's seconds.
        """
        shift = self._after(since)
        return lambda values: values + shift if shift else values

    def _after(self, moment: Moment) -> float:
        self.moment = self.moment or moment
        return round(moment.seconds - self.moment.seconds, 6)

    def _epoch(self, name: str, first: float, seconds: float) -> Epoch | None:
        if self._stated is False:
            return None
        if self._stated is not None:
            zero = (self._stated - date(1970, 1, 1)).days * float(DAY)
            coarse = seconds in (DAY, TICK)
            return Epoch("", (seconds,), Moment(zero, zoned=not coarse), 4 if coarse else 6)
        epoch = epoch_of(first, seconds)
        if epoch is LABVIEW and re.search(r"(?i)(?<![a-z])ntp", name):
            return _NTP
        if epoch is LABVIEW:
            cause = f'the time "{name}" is read as counting from 1904, as in LabVIEW, not from 1970'
            self._warn(f"{cause}; that affects only the start; --read epoch=1970-01-01 decides")
        return epoch
