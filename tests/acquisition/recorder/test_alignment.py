import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigbench.acquisition.recorder.alignment import DelayCorrector, advanced
from rigbench.core import Block, Channel, Gap
from tests.acquisition.runs.making import column, gaps

RATE = 1000.0


def wave(times):
    return np.sin(2 * np.pi * 23 * times)


def aligned(delays, items, in_step=False):
    aligner = DelayCorrector(
        [Channel(key, None, RATE, "daq") for key in delays], delays, 0.0, in_step
    )
    return [each for item in items for each in aligner.push([item], item.end)] + aligner.flush()


def sensed(delays, times, **timing):
    values = {key: wave(times - delay) for key, delay in delays.items()}
    return Block(values, clock="daq", **timing)


@given(st.floats(0, 0.05), st.floats(0, 0.05), st.integers(1, 120))
def test_late_channels_get_their_true_times_wherever_blocks_are_cut(one, other, size):
    delays = {"a": one, "b": other}
    whole = sensed(delays, np.arange(300) / RATE, rate_hz=RATE)
    found = aligned(delays, [whole.cut(at, at + size) for at in range(0, 300, size)])
    for key, delay in delays.items():
        times, values = column(found, key)
        inner = (times > 0.005) & (times < 0.294 - delay)
        np.testing.assert_allclose(np.diff(times), 1 / RATE)
        assert 0 <= times[0] < 1.001 / RATE
        np.testing.assert_allclose(values[inner], wave(times[inner]), atol=2e-4)
        assert np.isnan(values[times > 0.2991 - delay]).all()


def test_stamped_readings_are_joined_by_straight_lines():
    stamps = np.cumsum(np.random.default_rng(0).uniform(0.1, 0.3, 30))
    block = Block({"a": stamps - 0.1, "b": stamps - 0.6}, stamps=stamps, clock="daq")
    found = aligned({"a": 0.1, "b": 0.6}, [block.cut(at, at + 1) for at in range(30)])
    for key in "ab":
        times, values = column(found, key)
        np.testing.assert_allclose(values[:20], times[:20])
    assert len(times) == 30


def test_evenly_stamped_samples_are_interpolated_as_well_as_clocked_ones():
    delays, times = {"a": 0.0, "b": 0.0125}, np.arange(200) / RATE
    whole = sensed(delays, times, rate_hz=RATE, stamps=times)
    times, values = column(aligned(delays, [whole.cut(at, at + 9) for at in range(0, 200, 9)]), "b")
    np.testing.assert_allclose(values[:170], wave(times[:170]), atol=1e-6)


def test_no_value_is_carried_across_a_gap():
    delays = {"a": 0.01, "b": 0.03}
    before, after = (
        sensed(delays, start + np.arange(100) / RATE, rate_hz=RATE, origin=start)
        for start in (0, 1)
    )
    found = aligned(delays, [before, Gap(0.099, 1.0, "lost", "daq"), after])
    times, values = column(found, "b")
    (gap,) = gaps(found)
    assert (gap.start, gap.end) == pytest.approx((0.089, 0.99))
    assert np.isnan(values[times < 0.5]).sum() == 20
    np.testing.assert_allclose(values[times > 0.5][:80], wave(times[times > 0.5][:80]), atol=1e-9)


def test_half_a_sample_costs_a_fast_sine_little_of_its_amplitude():
    phases = 2 * np.pi * 0.2 * np.arange(100)
    error = advanced(np.sin(phases), 0.5) - np.sin(phases + np.pi * 0.2)
    assert np.abs(error[5:-5]).max() < 0.005


def test_a_missing_sample_costs_two_and_not_eight():
    values = np.arange(30.0)
    values[15] = np.nan
    assert np.flatnonzero(np.isnan(advanced(values, 2.25)[:25])).tolist() == [12, 13]


def test_a_prompt_device_waits_for_a_late_one_that_it_is_paired_with():
    channels = [Channel("a", None, RATE, "prompt"), Channel("b", None, RATE, "late")]
    aligner = DelayCorrector(channels, {"a": 0.0, "b": 3.0}, 0.0, in_step=True)
    assert aligner.push([Block({"a": np.ones(5)}, RATE, clock="prompt")], 0.005) == []
    assert [len(block) for block in aligner.push([], 3.01)] == [5]
