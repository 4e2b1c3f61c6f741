"""What was tested, by whom, and with which sensors. These keys change no result."""

import re
from contextlib import suppress
from datetime import date, datetime
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from rigbench.core.rig.schema import Section, problem

_YEAR_FIRST = re.compile(r"([12]\d{3})([-/.])(\d\d?)\2(\d\d?)([T ]\d\d:\d\d[\d:.+Z-]*)?")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?([12]\d{3})")


def _text(value: Any) -> str | None:
    """TOML reads a serial number without quotes as a number, or even as a date."""
    if value is None or isinstance(value, str):
        return value if value and value.strip() else None
    if type(value) in (int, date):
        return str(value)
    raise problem("this is not text", "put it in quotes, so that it is kept as it is written")


def _day(value: Any) -> date | None:
    if isinstance(value, datetime):
        return value.date()
    text = "" if value is None else str(value).strip()
    if not text:
        return None
    if (match := _YEAR_FIRST.fullmatch(text)) and (day := _existing(*match.group(1, 3, 4))):
        return day
    if match := _YEAR_LAST.fullmatch(text):
        first, second, year = match.groups()
        readings = {_existing(year, first, second), _existing(year, second, first)}
        if meant := " or ".join(sorted(str(day) for day in readings if day)):
            cause = f'"{text}" has the year last, where day and month can be mixed up'
            raise problem(cause, f"write {meant}")
    raise problem(f'"{text}" is not a date', "write year, month and day, like 2026-03-14")


def _existing(year: str, month: str, day: str) -> date | None:
    with suppress(ValueError):
        return date(int(year), int(month), int(day))
    return None


Text = Annotated[str | None, BeforeValidator(_text)]
Day = Annotated[date | None, BeforeValidator(_day)]


class TestRecord(Section):
    """What is tested, and for whom. It is kept in the run."""

    item: Text = None
    """The test item."""
    serial_number: Text = None
    """The item's serial number."""
    customer: Text = None
    """Whom the test is for."""
    operator: Text = None
    """Who runs it."""
    notes: Text = None
    """Anything else."""


class SensorRecord(Section):
    """Which sensor a channel has, and when it was calibrated. It is kept in the run."""

    model: Text = None
    """Its maker and model."""
    serial_number: Text = None
    """Its serial number."""
    certificate: Text = None
    """The number of its calibration certificate."""
    calibration_date: Day = None
    """When it was last calibrated."""
    calibration_due: Day = None
    """The last day on which that calibration is valid. After it, `check` and `record` warn."""

    @model_validator(mode="after")
    def _due_after_calibration(self) -> Self:
        done, due = self.calibration_date, self.calibration_due
        if done and due and due < done:
            cause = f"{due} is before the calibration_date, {done}"
            raise problem(cause, "correct one of the two dates", "calibration_due")
        return self


def is_text_key(key: str) -> bool:
    """Whether a key is free text of these tables, however much its value looks like a number.

    Args:
        key: Dotted, such as `channels.torque.sensor.serial_number`.
    """
    sensor = r"channels\..+\.sensor\.(model|serial_number|certificate)"
    return bool(re.fullmatch(rf"test\.\w+|{sensor}", key))
