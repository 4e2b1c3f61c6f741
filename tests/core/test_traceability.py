from datetime import UTC, date, datetime

import pytest

from rigbench.core import load_rig, parse_rig
from rigbench.core.errors import InputError
from rigbench.core.rig import reference
from rigbench.core.rig.calibration_dates import calibration_warnings
from rigbench.core.rig.keys import parse_settings

SENSOR = "channels.torque.sensor"
DAY = date(2026, 3, 4)


def in_file(key, typed):
    table, _, name = key.rpartition(".")
    return parse_rig(f"[{table}]\n{name} = {typed}")


def by_set(key, typed):
    return load_rig(parse_rig("# a rig"), parse_settings([f"{key}={typed}"]))


def kept(rig, key):
    """The value, which the rig's text must give again."""
    assert parse_rig(rig.text).model_dump() == rig.model_dump()
    return rig.value(key)


@pytest.mark.parametrize("enter", [in_file, by_set])
@pytest.mark.parametrize(
    "typed",
    ["2026-03-04", '"2026-03-04"', '" 2026-3-4 "', '"2026/03/04"', "2026-03-04T23:30:00-08:00",
     '"2026-03-04 09:15"'],
)  # fmt: skip
def test_a_date_with_the_year_first_is_read(enter, typed):
    key = f"{SENSOR}.calibration_date"
    assert kept(enter(key, typed), key) == DAY


@pytest.mark.parametrize("value", [DAY, datetime(2026, 3, 4, 9, tzinfo=UTC), "2026-03-04"])
def test_a_date_can_be_changed_from_python(value):
    key = f"{SENSOR}.calibration_due"
    rig = in_file(key, "2020-01-01 # see the label").changed({key: value})
    assert kept(rig, key) == DAY and "# see the label" in rig.text
    assert kept(rig.changed({key: None}), key) is None


@pytest.mark.parametrize("enter", [in_file, by_set])
@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ('"03/04/2026"', "write 2026-03-04 or 2026-04-03$"),
        ('"14.03.2026"', "write 2026-03-14$"),
        *(
            (typed, "is not a date")
            for typed in ['"03/04/26"', '"2026-02-30"', '"2026-03"', "2026", "0", "86400", "true",
                          "09:15:00", "0226-03-04", "[2026, 3, 4]"]
        ),
    ],
)  # fmt: skip
def test_any_other_date_is_refused_with_its_key(enter, typed, words):
    with pytest.raises(InputError, match=f"{SENSOR}.calibration_due: .*{words}"):
        enter(f"{SENSOR}.calibration_due", typed)


def test_a_calibration_cannot_be_due_before_it_was_done():
    rig = in_file(f"{SENSOR}.calibration_date", "2026-03-04")
    with pytest.raises(InputError, match="calibration_due: 2026-03-03 is before"):
        rig.changed({f"{SENSOR}.calibration_due": "2026-03-03"})


@pytest.mark.parametrize("key", ["test.serial_number", "test.item", f"{SENSOR}.certificate"])
@pytest.mark.parametrize(
    "typed", ["42", "0042", "12.10", "1E5", "0x1F", "1_000", "true", "2026-03-04", "7 # of 9", "Ü"]
)
def test_text_on_the_command_line_is_kept_as_typed(key, typed):
    assert kept(by_set(key, typed), key) == typed


def test_a_serial_number_in_a_file_needs_quotes_only_if_it_would_change():
    key = f"{SENSOR}.serial_number"
    assert kept(in_file(key, "183430021"), key) == "183430021"
    assert kept(in_file(key, '""'), key) is None
    with pytest.raises(InputError, match=r"serial_number: .* put it in quotes"):
        in_file(key, "12.10")


def test_the_reference_shows_dates_as_dates():
    assert "| `calibration_due` | a date, such as `2026-03-14` |" in reference.markdown()


@pytest.mark.parametrize(
    ("today", "fault"),
    [
        (date(2025, 3, 3), "is dated 2025-03-04, which is in the future"),
        (date(2025, 3, 4), None),
        (date(2026, 3, 4), None),
        (date(2026, 3, 5), "is overdue by 1 day: it was due on 2026-03-04."),
        (date(2026, 4, 4), "is overdue by 31 days"),
    ],
)
def test_a_calibration_is_valid_from_its_date_to_its_due_day(today, fault):
    sensor = {"model": "T1", "serial_number": 7}
    sensor |= {"calibration_date": "2025-03-04", "calibration_due": DAY}
    others = {"channels.speed.unit": "rpm", "channels.oil.sensor.model": "Pt100"}
    warnings = calibration_warnings(parse_rig("").changed({SENSOR: sensor, **others}), today)
    assert len(warnings) == bool(fault)
    for warning in warnings:
        assert warning.startswith(f"The calibration of torque (T1, serial number 7) {fault}")
