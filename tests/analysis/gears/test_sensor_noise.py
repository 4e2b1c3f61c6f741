import math

import numpy as np
import pytest
from pytest import approx

from rigbench.analysis.drive.sensor_noise import (
    SensorNoise,
    counted_angle,
    noise_of_angle,
    noise_of_speed,
    white_noise,
)

WHITE = 64 / math.sqrt(924) / 0.6745  # the deviation that a signal of +1, -1, +1, ... stands for
NONE = SensorNoise(0.0, 0.0, math.inf)


def zigzag(count):
    return (-1.0) ** np.arange(count)


def flickering(times, jump=2.0, samples=2, level=10.0):
    """A level that is left so many times, for so many of each 32 samples."""
    return level + jump * np.tile((np.arange(32) - 8) % 32 < samples, times)


def of_speed(speed, rate=100, before=NONE):
    return noise_of_speed(np.arange(len(speed)) / rate, speed, before)


def test_white_noise_is_found_under_a_slow_signal_and_a_blow():
    values = 50 * np.sin(np.arange(4000) / 40) + np.random.default_rng(1).normal(0, 0.3, 4000)
    values[2000:] += 1000
    assert white_noise(values) == approx(0.3, rel=0.1)


def test_sixteen_samples_are_the_fewest_that_show_noise():
    assert white_noise(zigzag(15)) == 0
    assert white_noise(3 * zigzag(16)) == approx(3 * WHITE)


@pytest.mark.parametrize(("count", "every"), [(511, 1), (512, 2), (1100, 3)])
def test_noise_is_the_median_of_fewer_than_512_evenly_spread_sixth_differences(count, every):
    values = np.random.default_rng(2).normal(size=count)
    sixth = np.convolve(values, [1, -6, 15, -20, 15, -6, 1], "valid")[::every]
    assert white_noise(values) == approx(np.median(np.abs(sixth)) * WHITE / 64)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("time", "angle", "tolerance"),
    [
        pytest.param([0, 1], [0, 1], 0, id="too short"),
        pytest.param([0, 1, 2], [4, 4, 4], 0, id="at rest"),
        pytest.param([0, 1, 4, 6], [1, 3, 9, 13], 0, id="steady on uneven steps"),
        pytest.param([0, 1, 4], [0, 3, 4], 2, id="off the line on uneven steps"),
        pytest.param([0, 1, 4, 6], [0, 3, 6, 8], 0, id="one change of speed on uneven steps"),
        pytest.param([0, 1, 2, 3], [0, 0, 0, 3], 1.5, id="half a count"),
        pytest.param([0, 1, 2, 3], [0, 0, 3, 0], 3, id="a count where it dithers"),
        pytest.param([0, 1, 2, 3], [0, 0, 1, 101], 0.5, id="a jolt is passed over"),
        pytest.param([0, 1, 2, 3], [0, 1, 101, 1], 4, id="there and back is four counts at most"),
        pytest.param(range(4), [0, 1, 3, 1.01], 1.995, id="back to within a hundredth"),
        pytest.param(range(4), [0, 1, 3, 1.021], 0.5, id="not quite back"),
        pytest.param(range(260), np.cumsum(1.0 + np.arange(260) // 11), 0, id="23 kinks"),
        pytest.param(range(270), np.cumsum(1.0 + np.arange(270) // 11), 0.5, id="24 kinks"),
    ],
)
def test_an_angle_is_as_wrong_as_it_lies_off_the_line_of_its_neighbours(
    time, angle, tolerance, sign
):
    found = noise_of_angle(np.array(time, float), sign * np.array(angle, float))
    assert found == approx((0, tolerance, math.inf))


def test_a_noisy_angle_is_off_by_five_deviations():
    time = np.arange(20.0)
    assert noise_of_angle(time, time + 0.01 * zigzag(20)).tolerance == approx(5 * 0.01 * WHITE)


@pytest.mark.parametrize("level", [10, 0, -10])
@pytest.mark.parametrize("jump", [0.5, -0.5])
@pytest.mark.parametrize(("samples", "seconds"), [(2, 0.02), (27, 0.05)])
def test_a_count_is_the_flicker_of_a_speed_times_its_shorter_stay(samples, seconds, jump, level):
    found = of_speed(flickering(6, jump, samples, level)[9:])
    assert found == approx((0, 0.5 * seconds, 0.5))


def test_a_stay_lasts_from_the_sample_that_leaves_to_the_one_that_is_back():
    time = np.cumsum(np.tile([0.01, 0.02, 0.04, 0.08], 5))
    speed = np.cumsum(np.tile([0.0, 2, -2, 9], 5))
    assert noise_of_speed(time, speed, NONE) == approx((0, 2 * 0.04, 2))


def test_a_few_changes_far_under_the_usual_step_are_no_counts():
    assert of_speed(np.cumsum([10, *(0.1 * zigzag(5)), *[2] * 60])).step == math.inf


def test_a_stay_of_over_105_ms_is_a_change_of_speed():
    assert noise_of_speed(np.arange(-3, 3) * 0.1049, zigzag(6), NONE).step == 2
    assert of_speed(flickering(4), rate=2 / 0.1051) == NONE


def test_counts_need_four_returns():
    speed = flickering(3)
    assert of_speed(speed[:74]).step == 2
    assert of_speed(speed[:72]) == NONE


@pytest.mark.parametrize(("stairs", "step"), [(194, 2), (195, 2), (196, math.inf)])
def test_counts_need_a_return_in_every_fifty_changes(stairs, step):
    speed = np.append(flickering(3)[:74], 12 + 2.0 * np.arange(1, stairs + 1))
    assert of_speed(speed).step == step


@pytest.mark.parametrize(("back", "step"), [(2.09, 2), (2.105, math.inf), (4, math.inf)])
def test_a_return_is_by_the_same_step_within_a_twentieth(back, step):
    assert of_speed(np.cumsum([10, *[2, 0, -back, 0] * 5])).step == approx(step)


def test_the_step_is_the_lowest_tenth_of_the_changes():
    changes = [0.5, 1, 2, -2.01, 2.02, -2.03, 2.04, -2.05, *[9] * 13]
    assert of_speed(np.cumsum([10, *changes])).step == approx(2)


@pytest.mark.parametrize("level", [1e6, -1e6])
@pytest.mark.parametrize(("jump", "step"), [(1.05, 1.05), (0.95, math.inf)])
def test_a_change_by_a_millionth_of_the_top_speed_is_rounding(jump, step, level):
    assert of_speed(np.append(flickering(4, jump, level=level), 0)).step == approx(step)


@pytest.mark.parametrize(("deviation", "found"), [(1.05, 1.05), (0.95, 0)])
def test_noise_beside_counts_is_what_means_of_16_keep_if_over_half_a_step(deviation, found):
    means = np.repeat(zigzag(20), 16) * deviation / (WHITE * math.sqrt(16))
    speed = np.append(10 + zigzag(320) + means, [11, 9, 11])
    assert of_speed(speed) == approx((found, 0.02, 2))


@pytest.mark.parametrize(("change", "kept"), [(4, True), (-2.09, True), (0.1, False), (1.8, False)])
def test_counts_are_remembered_while_the_speed_changes_by_whole_steps(change, kept):
    before = SensorNoise(0.1, 0.02, 2.0)
    found = of_speed(np.array([0, 0, change]), before=before)
    assert found == (before if kept else NONE)


def test_white_noise_is_found_afresh_in_each_stretch():
    assert of_speed(10 + zigzag(20), 1, SensorNoise(9.0)) == approx((WHITE, 0, math.inf))


def counted(counts, steps=(1 / 64, 1 / 128, 1 / 32)):
    steps = np.resize(steps, len(counts))
    speed = np.append(7.0, np.array(counts) / 256 / steps)
    return counted_angle(np.append(0, np.cumsum(steps)), speed)


def test_whole_counts_over_uneven_steps_give_the_angle():
    counts = [5, 6, 5, 5, 6, 5, 6, 6, 5, 5]
    assert counted(counts) == approx(np.cumsum([0, *counts]) / 256)


def test_steps_are_uneven_if_they_differ_by_a_hundredth_of_the_shortest():
    assert counted([5, 6] * 5, (100 / 4096, 101 / 4096)) is not None
    assert counted([5, 6] * 5, (0.01, 0.010099)) is None


def test_no_counts_are_seen_at_rest_or_in_a_slow_change():
    assert counted_angle(np.array([0, 1, 3.0]), np.zeros(3)) is None
    assert counted([5, 6] * 5, (0.106, 0.108)) is None
    assert counted([5, 6] * 5, (0.102, 0.104)) is not None
    time = np.array([-1, -0.3, -0.2, -0.1, 0, 0.1, 0.2])
    assert counted_angle(time, np.append(0, [1, 2, 1, 2, 1, 2] / np.diff(time))) is not None


@pytest.mark.parametrize(
    ("last", "whole"),
    [
        ([8.5, 20.5], True),
        ([8.5, 20.5, 30.009], True),
        ([8.5, 20.5, 0.01], False),
        ([8.5, 20.5, 29.98], False),
    ],
)
def test_nine_in_ten_steps_must_be_whole_counts_within_a_hundredth(last, whole):
    assert (counted([*np.resize([5, 6], 20 - len(last)), *last]) is not None) == whole
