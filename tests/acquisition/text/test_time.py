"""Time columns: their spellings, their rate, and their faults."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigbench.acquisition.formats.timing import Timeline, estimate_sampling
from rigbench.core.block import Gap
from rigbench.core.errors import InputError
from rigbench.core.log import MemoryLog
from tests.acquisition.text.reading import read

MOMENTS = [datetime(2024, 3, 13, 23, 59, 58) + timedelta(seconds=i / 2) for i in range(8)]


def timed(stamps, name="time"):
    return f"{name};F\n" + "".join(f"{stamp};{i}\n" for i, stamp in enumerate(stamps))


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%dT%H:%M:%S.%f", "%Y/%m/%d %H:%M:%S.%f", "%d.%m.%Y %H:%M:%S,%f",
        "%d/%m/%y %H:%M:%S.%f",
        "%m/%d/%Y %I:%M:%S.%f %p", "%d %b %Y %H:%M:%S.%f", "%b %d, %Y %H:%M:%S.%f",
        "%d-%b-%y %H:%M:%S:%f", "%d. März %Y %H:%M:%S.%f", "%d марта %Y %H:%M:%S.%f",
        "%Y年%m月%d日 %H:%M:%S.%f", "%a, %d %b %Y %H:%M:%S.%f",
    ],
)  # fmt: skip
def test_local_spellings(tmp_path, form):
    stamps = [
        "%".join(m.strftime(f"%{p[0]}") + p[1:] for p in form.split("%")[1:]) for m in MOMENTS
    ]
    log = read(tmp_path, timed([stamp.replace("%", "") for stamp in stamps], "when"))
    assert (log.time.tolist(), log.rate) == ([i / 2 for i in range(8)], 2)
    assert log.log.how["start"] == "2024-03-13T23:59:58"


def test_date_and_time_in_two_columns(tmp_path):
    log = read(tmp_path, timed([f"{m:%d.%m.%Y;%H:%M:%S,%f}" for m in MOMENTS], "Datum;Zeit"))
    assert (log.labels, log.time[-1], log.log.how["time"]) == (["F"], 3.5, "Datum and Zeit")
    text = "stamp F\n" + "".join(f"{m:%Y-%m-%d %H:%M:%S.%f} 1\n" for m in MOMENTS)
    assert (read(tmp_path, text).labels, read(tmp_path, text).rate) == (["F"], 2)


def test_a_time_of_day_runs_past_midnight(tmp_path):
    log = read(tmp_path, timed([f"{moment:%H:%M:%S.%f}" for moment in MOMENTS]))
    assert (log.time[-1], log.gaps, log.said) == (3.5, [], "")


def test_zones_carry_time_across_daylight_saving(tmp_path):
    stamps = ["2024-03-31T01:59:58+01:00", "2024-03-31T01:59:59+01:00", "2024-03-31T03:00:00+02:00"]
    log = read(tmp_path, timed(stamps))
    assert (log.time.tolist(), log.log.how["start"]) == ([0, 1, 2], "2024-03-31T00:59:58+00:00")


@pytest.mark.parametrize("scale", [1, 1e3, 1e6, 1e9])
def test_epoch_time(tmp_path, scale):
    log = read(tmp_path, timed(f"{(1_700_000_000 + i / 1000) * scale:.3f}" for i in range(50)))
    assert (log.rate, log.time[-1], log.gaps) == (1000, 0.049, [])
    assert log.log.how["start"] == "2023-11-14T22:13:20+00:00"


def test_a_spreadsheets_days(tmp_path):
    log = read(tmp_path, timed(45364.5 + i / 86400 for i in range(9)))
    assert (log.rate, log.log.how["start"]) == (1, "2024-03-13T12:00:00")
    assert "time_unit" in log.said


def test_day_or_month_first(tmp_path):
    apart = timed(["01/02/2024 10:00", "03/02/2024 10:00"])
    with pytest.raises(InputError, match="--read date_order=dmy or --read date_order=mdy"):
        read(tmp_path, apart)
    assert read(tmp_path, apart, date_order="dmy").time[1] == 2 * 86400
    assert read(tmp_path, apart, date_order="mdy").time[1] == 60 * 86400
    night = read(tmp_path, timed(["01/02/2024 23:59:59", "01/03/2024 00:00:00"]))
    assert night.time.tolist() == [0, 1]
    assert "--read date_order=mdy" in night.said


def test_a_thirteenth_deep_in_the_file_settles_the_order(tmp_path):
    moments = [datetime(2024, 3, 11) + timedelta(minutes=i) for i in range(3000)]
    log = read(tmp_path, timed(f"{moment:%m/%d/%Y %H:%M}" for moment in moments))
    assert (log.log.how["date_order"], log.rate, log.said) == ("mdy", 1 / 60, "")


def test_units_of_time(tmp_path):
    assert read(tmp_path, timed([0, 2, 4], "Zeit [ms]")).rate == 500
    assert read(tmp_path, timed([0, 2, 4], "time_ms")).rate == 500
    assert read(tmp_path, timed([0, 2, 4], "time ms")).rate == 500
    assert read(tmp_path, timed(f"0 days 00:00:0{i}" for i in (0, 2, 4))).rate == 0.5
    assert read(tmp_path, timed([0, 2, 4], "Chrono (min)")).rate == 1 / 120
    assert "time_unit" in read(tmp_path, timed([0, 2, 4])).said
    assert read(tmp_path, timed([0, 2, 4], "tick"), time="tick", time_unit="us").rate == 5e5


def test_a_stated_rate_overrules_the_column_and_says_so(tmp_path):
    log = read(tmp_path, timed([0, 0.5, 1]), rate="10 Hz")
    assert (log.rate, log.time.tolist()) == (10, [0, 0.1, 0.2])
    assert "2 Hz" in log.said


@pytest.mark.parametrize(
    ("stamps", "warning"),
    [
        ([0, 0.1, 0.2, 0.2, 0.3, 0.4], "repeats, first at line 5"),
        ([0, 0.1, 0.2, 0, 0.1, 0.2], "backward, first at line 5"),
        ([0, 0.1, 0.2, "", 0.4, 0.5, 0.6], "no time, first at line 5"),
    ],
)
def test_faulty_time_keeps_the_rate_and_the_rows(tmp_path, stamps, warning):
    log = read(tmp_path, timed(stamps))
    assert (log.rate, log["F"]) == (10, list(range(len(stamps))))
    assert warning in log.said


def test_stamps_coarser_than_the_samples(tmp_path):
    log = read(tmp_path, timed(f"12:00:{i // 10:02d}" for i in range(60)))
    assert (log.rate, log.gaps) == (10, [])
    assert log.time == pytest.approx(np.arange(60) / 10)
    assert "spread evenly" in log.said


def test_bursts_and_a_single_lost_row_are_gaps(tmp_path):
    kept = [*range(20), *range(21, 40), *range(1000, 1020)]
    log = read(tmp_path, timed(i / 100 for i in kept))
    assert (log.rate, [(g.start, g.end) for g in log.gaps]) == (100, [(0.19, 0.21), (0.39, 10)])
    assert len(read(tmp_path, timed(i / 100 for i in kept), gap="1 s").gaps) == 1


@pytest.mark.parametrize("step", [0.1, 10])
def test_a_rate_that_changes_is_named(tmp_path, step):
    stamps = [*range(12_000), *(12_000 + step * np.arange(50)).round(1)]
    log = read(tmp_path, timed(stamps, "time [s]"))
    assert "rate changes from 1 Hz at line 1200" in log.said
    assert len(log.gaps) <= 2


@pytest.mark.parametrize("rate", [300, 800, 1024, 2400, 51200])
def test_rounded_stamps_give_the_true_rate_and_no_gaps(rate):
    stamps = (np.arange(8192) / rate).round(3 if rate < 5000 else 6)
    assert estimate_sampling(stamps).rate_hz == pytest.approx(rate, rel=1e-4)
    assert np.diff(stamps).max() < estimate_sampling(stamps).gap


@given(
    st.sampled_from([0, 400]),
    st.lists(st.sampled_from([0, 0, 1, 1, 1, 9, 9, 9, 4.5, 200, -3]), min_size=2, max_size=40),
    st.data(),
)
def test_the_timeline_does_not_depend_on_cuts(usual, steps, data):
    stamps = np.cumsum([1] * usual + steps, dtype=float)
    cut = data.draw(st.integers(usual, len(stamps)))

    def run(*parts):
        timeline = Timeline(MemoryLog("", [], []), estimate_sampling(stamps))
        items = list(timeline.items((part, {"x": part}, None) for part in parts))
        times = [t for item in items if not isinstance(item, Gap) for t in item.time]
        return times, [item for item in items if isinstance(item, Gap)]

    assert run(stamps) == run(stamps[:cut], stamps[cut:]) == run(*stamps[:, None])
    assert len(run(stamps)[0]) == len(stamps)
