"""The unit of a time column of numbers: as stated, or else as its values and other clocks show."""

import re
from dataclasses import dataclass

import numpy as np

from rigbench.acquisition.formats.column_names import is_date_name
from rigbench.acquisition.formats.time_axis.epochs import EPOCHS, Epoch, epoch_of, usual_step
from rigbench.acquisition.formats.timing import DAY, seconds_in, unit_name
from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError
from rigbench.core.rig.reading import ReadOptions

NO_UNIT = (None, "-", "UTC")
NAME_THE_UNIT = "say which with --read time_unit=s, ms, us, min, h or d"

_UNITS = (1.0, 1e-3, 1e-6, 1e-9, 60.0, 3600.0, float(DAY))
_QUICK_STEPS = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 1, 2, 5, 10)
"""Written in days and read as seconds, these would be rates that nobody uses, such as 86,400 Hz."""
_LOGGING_STEPS = (1, 2, 5, 10, 15, 20, 30, 60, 120, 300, 600, 900, 1800, 3600)


@dataclass(frozen=True)
class TimeUnit:
    """The unit of a time column.

    Attributes:
        seconds: Its length in seconds.
        known: Whether that is stated or confirmed, and not assumed.
        warning: What had to be assumed, if anything.
    """

    seconds: float
    known: bool
    warning: str | None = None


def seconds_per(unit: str | None) -> float | None:
    """Read a unit of time, which may have a factor, as `10ms` and `x0.1 s` have.

    Args:
        unit: The unit as it is written.

    Returns:
        Its length in seconds, or None if it is no unit of time.
    """
    if seconds := seconds_in(unit):
        return seconds
    match = re.fullmatch(r"[x×*]? ?(\d{1,6}(?:[.,]\d{1,9})?) ?[x×*]? ?(\w+)", unit or "")
    if match and (seconds := seconds_in(match[2])):
        return float(f"{float(match[1].replace(',', '.')) * seconds:.12g}") or None
    return None


def find_unit(
    name: str, own: str | None, values: Floats, reading: ReadOptions, true_step: float | None = None
) -> TimeUnit:
    """Find the unit of a time column: the user's, else its own, else a guess from its values.

    Args:
        name: The column's name.
        own: The unit that the file gives it.
        values: Its first values, without NaN.
        true_step: The step in seconds that a rate or another time column gives, if any.

    Returns:
        The unit, with any warning about it.
    """
    stated = reading.time_unit
    if seconds := seconds_per(stated or own):
        overruled = f'the time "{name}" is in "{own}", but "{stated}" is used, as stated'
        return TimeUnit(seconds, True, None if seconds_per(own) in (None, seconds) else overruled)
    if own == "m" and not stated:
        warning = f'the time "{name}" is read in minutes; if not, {NAME_THE_UNIT}'
        return TimeUnit(60.0, False, warning)
    if stated or own not in NO_UNIT:
        raise InputError(f'"{stated or own}" is no unit of time', place=name, cure=NAME_THE_UNIT)
    return _guess_unit(name, values, true_step, dates=reading.epoch is None)


def _guess_unit(name: str, values: Floats, true_step: float | None, dates: bool) -> TimeUnit:
    """The unit of a bare time: from `true_step`, else as a date if `dates`, else by its step."""
    step = usual_step(values)
    if step and true_step:
        for seconds in _UNITS:
            if abs(step * seconds / true_step - 1) < 0.05:
                return TimeUnit(seconds, True)
    if len(values) and dates and (dated := _as_date(name, values[0], step)):
        return dated
    if step and _is_one_of(step * DAY, _QUICK_STEPS, 1e-3):
        return _with_warning(name, DAY, "a spreadsheet's days")
    if step and _is_one_of(step * DAY, _LOGGING_STEPS[4:11], 1e-3):
        return _with_warning(name, 1.0, "seconds, not as a spreadsheet's days")
    if step is None or np.median(np.diff(values)) < 1:
        return TimeUnit(1.0, False)
    return _with_warning(name, 1.0, "seconds")


def _with_warning(name: str, seconds: float, title: str) -> TimeUnit:
    cause = f'the time "{name}" has no unit, and is read as {title}'
    return TimeUnit(seconds, False, f"{cause}; if it is not, {NAME_THE_UNIT}")


def _as_date(name: str, first: float, step: float | None) -> TimeUnit | None:
    """The unit of numbers that are as large as dates are."""
    if days := epoch_of(first, DAY):
        return _days_or_seconds(name, days, step) if step else None
    for epoch in EPOCHS:
        for seconds in epoch.units:
            if epoch.holds(first * seconds):
                between = (step or 0) * seconds
                if between < 50 or abs(between / 60 - round(between / 60)) < 0.02:
                    return TimeUnit(seconds, True)
                # A controller's count of microseconds is this large after ten minutes.
                return _with_warning(name, seconds, f"{epoch.title} in {unit_name(seconds)}")
    return None


def _days_or_seconds(name: str, days: Epoch, step: float) -> TimeUnit | None:
    """Numbers such as 45364.5 are a date, or the 13th hour of a test. A round step tells which."""
    if not is_date_name(name):
        if _is_round(step) or step >= 1:
            return None
        usual = _is_one_of(step * DAY, _LOGGING_STEPS, 0.01)
        if not (usual or _is_round(step * DAY) or step < 1e-5):
            return _with_warning(name, 1.0, f"seconds, not as {days.title}")
    return _with_warning(name, DAY, days.title)


def _is_one_of(seconds: float, steps: tuple[float, ...], tolerance: float) -> bool:
    return any(abs(seconds / step - 1) < tolerance for step in steps)


def _is_round(number: float) -> bool:
    return abs(number / float(f"{number:.1e}") - 1) < 1e-3
