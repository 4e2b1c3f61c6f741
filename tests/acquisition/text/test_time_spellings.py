"""Times that look like something else: mm:ss, dates as numbers, and units stated far away."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from rigbench.acquisition.formats.text import newest_first
from tests.acquisition.text.reading import read

COUNT = 80
TORQUE = [100.5 + 7 * i % 11 for i in range(COUNT)]
START = datetime(2024, 2, 29, 23, 59, 30)
MOMENTS = [START + timedelta(seconds=i) for i in range(COUNT)]


def log(header, times):
    return header + "\n" + "".join(f"{t},{v}\n" for t, v in zip(times, TORQUE, strict=True))


def two_fields(first=0, wrap=10**6):
    return [f"{i // 60 % wrap:02}:{i % 60:02}" for i in range(first, first + COUNT)]


@pytest.mark.parametrize(
    ("header", "times", "reading", "step"),
    [
        ("Time (mm:ss),M", two_fields(), {}, 1),
        ("Time [min:sec],M", two_fields(99 * 60 + 30), {}, 1),
        ("Time,M\nmm:ss,Nm", two_fields(), {}, 1),
        ("Time (hh:mm),M", two_fields(30 * 60), {}, 60),
        ("Sample rate: 1 Hz\nTime,M", two_fields(), {}, 1),
        ("Sample interval: 1 min\nTime,M", two_fields(), {}, 60),
        ("Time,M", two_fields(), {"rate": "1 Hz"}, 1),
        ("Time,M", two_fields(), {"time_unit": "s"}, 1),
        ("Time,M", two_fields(), {"time_unit": "min"}, 60),
        ("Time,M", two_fields(3570, wrap=60), {}, 1),
        ("Time,M", [f"{t}.0" for t in two_fields(3570, wrap=60)], {}, 1),
        ("Time,M", two_fields(1410, wrap=24), {}, 60),
    ],
)
def test_two_fields_are_minutes_or_hours(tmp_path, header, times, reading, step):
    found = read(tmp_path, log(header, times), **reading)
    assert found.time.tolist() == [step * i for i in range(COUNT)]
    assert not found.said


@pytest.mark.parametrize(("first", "step"), [(0, 60), (23 * 60, 1)])
def test_two_fields_in_doubt_name_both_readings(tmp_path, first, step):
    found = read(tmp_path, log("Elapsed,M", two_fields(first)))
    assert found.rate == pytest.approx(1 / step)
    assert all(word in found.said for word in ("mm:ss", "hh:mm", "--read time_unit="))


def test_three_fields_under_a_heading_of_two(tmp_path):
    found = read(tmp_path, log("Time (mm:ss),M", [f"{t}:00" for t in two_fields()]))
    assert "read as hh:mm:ss" in found.said


@pytest.mark.parametrize(
    "line",
    ["Time unit,ms", "X Unit,ms", "HUnit,ms", "Zeiteinheit: ms", "# time in ms, torque in Nm"],
)
def test_a_unit_above_the_table(tmp_path, line):
    found = read(tmp_path, log(f"{line}\nTime,M", [i / 2 for i in range(COUNT)]))
    assert (found.rate, found.said) == (2000, "")


@pytest.mark.parametrize("line", ["Hold time in min: 5", "Time in min,5", "X Unit,mm"])
def test_other_settings_give_no_unit(tmp_path, line):
    assert read(tmp_path, log(f"{line}\n\nTime,M", [i / 2 for i in range(COUNT)])).rate == 2


def test_the_column_and_the_user_outrank_a_stated_unit(tmp_path):
    times = [i / 2 for i in range(COUNT)]
    found = read(tmp_path, log("Time unit,ms\nTime [s],M", times))
    assert found.rate == 2
    assert '"ms"' in found.said
    assert read(tmp_path, log("Time unit,ms\nTime,M", times), time_unit="s").rate == 2


def test_a_stated_rate_that_contradicts_the_time(tmp_path):
    found = read(tmp_path, log("Sample rate: 50 Hz\nTime [s],M", [i / 2 for i in range(COUNT)]))
    assert found.rate == 2
    assert "2 Hz" in found.said
    assert "50 Hz" in found.said


def test_coarse_stamps_do_not_contradict_their_rate(tmp_path):
    found = read(tmp_path, log("Sample rate: 10 Hz\nTime,M", np.repeat(MOMENTS[:8], 10)))
    assert found.rate == 10
    assert "states" not in found.said


@pytest.mark.parametrize(
    ("names", "form"),
    [
        ("Year,Month,Day,Hour,Minute,Second", "{0.year},{0.month},{0.day},{0.hour},{0:%M},{0:%S}"),
        ("Tag,Monat,Jahr,Stunde,Minute,Sekunde", "{0:%d,%m,%y,%H,%M,%S}"),
        ("Year,Month,Day,Hour,Min,Sec", "{0:%Y.0,%m.0,%d.0,%H.0,%M.0},{0.second}.0"),
        ("Year,Month,Day,Time", "{0:%Y,%m,%d,%H:%M:%S}"),
        ("Date,Hour,Minute,Second", "{0:%Y-%m-%d,%H,%M,%S}"),
        ("Timestamp", "{0:%Y%m%d%H%M%S}"),
        ("Timestamp", "{0:%Y%m%d%H%M%S}000"),
        ("Date,Time", "{0:%Y%m%d,%H%M%S}"),
    ],
)
@pytest.mark.parametrize("footer", ["", "end\n"])
def test_dates_in_numbers(tmp_path, names, form, footer):
    found = read(tmp_path, log(f"{names},M", map(form.format, MOMENTS)) + footer)
    assert (found.labels, found.said) == (["M"], "")
    assert found.time.tolist() == list(range(COUNT))
    assert found.log.how["start"] == START.isoformat()


def test_seconds_and_nanoseconds(tmp_path):
    times = [f"{1710324000 + i // 20},{i % 20 * 50_000_000}" for i in range(COUNT)]
    found = read(tmp_path, log("header.stamp.sec,header.stamp.nanosec,M", times))
    assert (found.labels, found.said) == (["M"], "")
    assert found.time == pytest.approx(np.arange(COUNT) / 20)


@pytest.mark.parametrize("times", [MOMENTS, [i + 0.0 for i in range(COUNT)]])
def test_newest_first_is_read_from_the_end(tmp_path, times):
    found = read(tmp_path, log("Time [s],M", times[::-1]))
    assert found.time.tolist() == list(range(COUNT))
    assert found["M"] == TORQUE[::-1]
    assert "backward in time" in found.said
    assert found.log.how.get("start") == (START.isoformat() if times is MOMENTS else None)


def test_newest_first_and_too_long_to_turn(tmp_path, monkeypatch):
    monkeypatch.setattr(newest_first, "MOST_BYTES", 100)
    found = read(tmp_path, log("Time,M", MOMENTS[::-1]))
    assert (found["M"], found.rate) == (TORQUE, None)
    assert "backward in time" in found.said
    assert "sort" in found.said
