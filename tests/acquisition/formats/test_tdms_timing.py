"""TDMS segments that carry their own start, offset and step."""

import gc
import tracemalloc

import numpy as np
import pytest

from rigbench.acquisition.formats import open_log
from rigbench.core.rig.reading import ReadOptions
from tests.acquisition.formats.binary_files import read_all, tdms_index, tdms_segment
from tests.acquisition.formats.binary_files import tdms_waveform as waveform


@pytest.fixture
def read(tmp_path):
    def read(segments, **options):
        (tmp_path / "log.tdms").write_bytes(b"".join(segments))
        log = open_log(tmp_path / "log.tdms", ReadOptions(**options))
        return log, *read_all(log)[1:]

    return read


def bursts(starts, count=100, step=0.01):
    return np.add.outer(starts, np.arange(count) * step).ravel()


@pytest.mark.parametrize(
    "timing",
    [
        lambda at: {"start": at},
        lambda at: {"offset": at},
        lambda at: {"start": None, "offset": at},
        lambda at: {"start": at, "epoch": 0},
        lambda at: {"offset": 1000 * at, "step": 10.0, "wf_xunit_string": "ms"},
    ],
    ids=["start", "offset", "offset alone", "relative start", "milliseconds"],
)
def test_bursts_have_gaps_between_them(read, timing):
    log, times, gaps = read(waveform("ab", **timing(at)) for at in (0.0, 60.0, 61.0, 120.0))
    assert [(c.name, c.rate_hz, c.clock) for c in log.channels] == [("a", 100, ""), ("b", 100, "")]
    np.testing.assert_allclose(times["b"], bursts([0, 60, 61, 120]), atol=1e-9)
    np.testing.assert_allclose([(g.start, g.end) for g in gaps], [(0.99, 60), (61.99, 120)])
    assert not log.warnings


def test_a_burst_may_span_segments_and_be_described_apart_from_its_data(read):
    more = tdms_segment(None, bytes(800))
    plain = tdms_segment([("/'g'/'a'", tdms_index(100), {})], bytes(800))
    _, times, gaps = read([waveform(), more, waveform(count=0, start=30.0), plain, more])
    np.testing.assert_allclose(times["a"], bursts([0, 30], 200), atol=1e-9)
    assert len(gaps) == 1


@pytest.mark.parametrize("later", [0.0, 0.009])
def test_each_segment_has_its_own_step(read, later):
    log, times, gaps = read([waveform(count=10, step=0.0009), waveform("a", 200, 0.1, later)])
    expected = np.r_[np.arange(10) * 0.0009, 0.009 + np.arange(200) * 0.1]
    np.testing.assert_allclose(times["a"], expected, atol=1e-9)
    assert not gaps and "from 0.0009 s to 0.1 s at sample 11" in log.warnings[0]


@pytest.mark.parametrize("after", [0, 1])
def test_the_first_timing_may_follow_its_samples(read, after):
    plain = tdms_segment([("/'g'/'a'", tdms_index(100), {})], bytes(800))
    log, times, _ = read([plain, waveform(count=0, offset=2.0), *[plain] * after])
    np.testing.assert_allclose(times["a"], bursts([2], 100 + 100 * after))
    assert log.channels[0].rate_hz == 100 and not log.warnings


def test_a_step_that_no_samples_follow_is_named(read):
    log, times, _ = read([waveform(), waveform(count=0, step=0.02)])
    np.testing.assert_allclose(times["a"], bursts([0]))
    assert all(part in log.warnings[0] for part in ("0.01 s", "0.02 s", "--read rate="))


JITTER = np.random.default_rng(1).uniform(0, 1, 200)
EXACT = np.arange(200) / 10
CONTINUOUS = {
    "repeated start": 0 * EXACT,
    "exact": EXACT,
    "jitter": EXACT + 0.03 * JITTER,
    "ticks of the Windows clock": np.floor(EXACT * 64) / 64,
    "quarters of a second": np.floor(4 * EXACT) / 4,
    "drift": EXACT * 1.0002,
    "a late read that is made up for": np.where((EXACT > 5) & (EXACT < 6), 6 + EXACT / 1e4, EXACT),
}


@pytest.mark.parametrize("kind", CONTINUOUS)
def test_continuous_data_gets_no_false_gaps(read, kind):
    log, times, gaps = read(waveform(step=0.001, start=at) for at in CONTINUOUS[kind])
    np.testing.assert_allclose(times["a"], np.arange(20_000) / 1000, atol=1e-9)
    assert not gaps and log.channels[0].rate_hz == 1000
    assert not log.warnings


def test_a_pause_is_found_among_jitter(read):
    starts = CONTINUOUS["jitter"] + 5 * (np.arange(200) >= 120)
    _, times, (gap,) = read(waveform(step=0.001, start=at) for at in starts)
    assert (gap.start, gap.end) == pytest.approx((11.999, starts[120] - starts[0]))
    np.testing.assert_allclose(np.delete(np.diff(times["a"]), 11_999), 0.001, atol=1e-9)


def test_a_short_pause_is_in_doubt_until_the_user_decides(read):
    segments = [waveform(step=0.001, start=at) for at in (0.0, 0.1, 0.21, 0.31)]
    log, _, gaps = read(segments)
    assert not gaps and all(s in log.warnings[0] for s in ("0.01 s", "jitter", "--read gap="))
    log, _, (gap,) = read(segments, gap="5 ms")
    assert (gap.start, gap.end) == pytest.approx((0.199, 0.21)) and not log.warnings


def test_short_pauses_that_add_up_are_gaps(read):
    segments = [waveform(step=0.001, start=0.11 * number) for number in range(50)]
    log, _, gaps = read(segments)
    assert len(gaps) == 49 and "1000 Hz" in log.warnings[0] and "909.091 Hz" in log.warnings[0]
    log, times, gaps = read(segments, time=False)
    assert list(times) == ["a"] and times["a"][-1] == pytest.approx(4.999)
    assert not gaps and not log.warnings


def test_starts_that_contradict_the_step_are_named(read):
    log, times, gaps = read(waveform(start=number / 2) for number in range(20))
    assert not gaps and times["a"][-1] == pytest.approx(19.99)
    assert all(part in log.warnings[0] for part in ("100 Hz", "200 Hz", "--read rate="))


def test_a_start_that_goes_back_is_said(read):
    log, times, gaps = read(waveform(start=at) for at in (0.0, 1.0, -50.0, -40.0))
    np.testing.assert_allclose(times["a"], bursts([0, 1, -50, -40]), atol=1e-9)
    assert len(gaps) == 2 and "backward" in log.warnings[0]


def test_a_start_of_zero_among_dates_is_unknown(read):
    _, times, gaps = read([waveform(), waveform(epoch=0), waveform(start=10.0)])
    np.testing.assert_allclose(times["a"], bursts([0, 1, 10]), atol=1e-9)
    assert len(gaps) == 1


def test_single_samples_are_timed_by_their_starts(read):
    log, times, gaps = read(waveform("a", 1, 1.0, number / 4) for number in range(40))
    np.testing.assert_allclose(times["a"], np.arange(40) / 4)
    assert not gaps and log.channels[0].rate_hz == 4


def test_channels_of_one_group_keep_their_own_timing(read):
    starts = {"a": (0.0, 60.0), "b": (0.0, 1.0), "c": (5.0, 30.0)}
    _, times, _ = read(waveform(n, start=at[turn]) for turn in (0, 1) for n, at in starts.items())
    for name, at in starts.items():
        np.testing.assert_allclose(times[name], bursts(at), atol=1e-9)


def test_a_time_channel_outranks_the_segments(read):
    def time(at):
        objects = [("/'g'/'time'", tdms_index(100), {"unit_string": "s"})]
        return tdms_segment(objects, bursts([at]).tobytes())

    _, times, _ = read([waveform(), time(0), waveform(start=60.0), time(50)])
    assert list(times) == ["a"] and times["a"][100] == 50


def test_naming_the_time_of_one_group_leaves_the_bursts_of_another(read):
    objects = [(f"/'h'/'{name}'", tdms_index(100), {"unit_string": "s"}) for name in "xy"]
    other = tdms_segment(objects, bursts([7, 3]).tobytes())
    _, times, _ = read([waveform(), other, waveform(start=60.0)], time="x")
    assert (times["a"][100], times["y"][0]) == (60, 7)


def test_an_interrupted_burst_stays_on_its_clock(read):
    log, times, gaps = read([waveform("ab"), waveform("ab", start=60.0)[:-1000]])
    np.testing.assert_allclose(times["b"], bursts([0, 60])[:175], atol=1e-9)
    assert len(gaps) == 1 and len({channel.clock for channel in log.channels}) == 1


def test_segments_take_no_memory(tmp_path):
    def held(count):
        path = tmp_path / f"{count}.tdms"
        path.write_bytes(b"".join(waveform(start=9.0 * number) for number in range(count)))
        tracemalloc.start()
        log = open_log(path)
        gc.collect()
        size = tracemalloc.get_traced_memory()[0]
        tracemalloc.stop()
        assert log.channels
        return size

    held(200)
    assert held(1200) - held(200) < 1000 * 8
