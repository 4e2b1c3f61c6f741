import math

import numpy as np
import pytest
from pytest import approx

from rigbench.analysis.drive.angle_unwrapping import AngleUnwrapper, without_resets

TAU = math.tau
FASTEST = 500_000 * TAU / 60


def fed(time, readings, ratio=1.0, size=100):
    unwrapper, rows = AngleUnwrapper(ratio), np.array([time, readings], float)
    parts = np.split(rows, range(size, len(time), size), axis=1)
    return np.hstack([unwrapper.feed(*part) for part in parts]), unwrapper


@pytest.mark.parametrize("size", [1, 3, 100])
@pytest.mark.parametrize("lowest", [0, -math.pi, -TAU])
@pytest.mark.parametrize("step", [0.7, -0.7, 3.1])
def test_an_angle_that_starts_again_each_turn_is_summed_from_zero(step, lowest, size):
    angle = step * np.arange(20)
    found, unwrapper = fed(np.arange(20) / 8, (angle + 2) % TAU + lowest, 3.0, size)
    assert found == approx(3 * angle)
    assert (unwrapper.absolute, unwrapper.too_fast) == (False, 0)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("top", "wraps"), [(1.001 * TAU, True), (1.002 * TAU, False)])
def test_a_reading_may_pass_a_whole_turn_by_a_thousandth(top, wraps, sign):
    assert fed([0, 1], [0, sign * top])[0][1] == approx(sign * (top - wraps * TAU))
    assert fed([0, 1], [sign * top, sign])[0][1] == approx(sign * (1 - top + wraps * TAU))


def test_a_sensor_that_counts_turns_may_make_many_in_a_step():
    angle = np.array([0.0, 20, 21, 50, 30])
    assert fed(np.arange(5) / 8, angle + 10)[0] == approx(angle)


@pytest.mark.parametrize("size", [1, 2, 100])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_reading_beyond_a_turn_shows_for_good_that_turns_are_counted(sign, size):
    readings = sign * np.array([6, 7, 5, 0.5])
    found, unwrapper = fed(range(4), readings, size=size)
    assert found == approx(readings - readings[0])
    assert unwrapper.absolute


@pytest.mark.parametrize("size", [1, 3, 100])
@pytest.mark.parametrize("speed", [20, -20])
@pytest.mark.parametrize(("blank", "turns_lost"), [(0.9375, 0), (1.0, 3)])
def test_the_last_speed_counts_the_turns_in_a_blank_of_under_a_second(
    blank, turns_lost, speed, size
):
    time = np.cumsum([0, 1 / 16, 1 / 16, blank, 1 / 16])
    found, _ = fed(time, speed * time % TAU, size=size)
    assert found[-1] == approx(speed * time[-1] - np.sign(speed) * turns_lost * TAU)


@pytest.mark.parametrize("size", [3, 4])
@pytest.mark.parametrize("start", [0, 6])
def test_the_speed_before_a_blank_is_that_of_the_last_step(start, size):
    time, angle = [0, 1 / 16, 2 / 16, 1], np.array([0, 0.1, 1.1, 15.1])
    assert fed(time, (start + angle) % TAU, size=size)[0] == approx(angle)


@pytest.mark.parametrize("time", [[0, 0.01, 0.01, 0.02], [0, 0.01, -0.5, -0.49], [0, 1, 1, 1.9]])
def test_a_clock_that_repeats_or_jumps_back_adds_no_turns(time):
    assert fed(time, [0, 1, 1.5, -1])[0] == approx([0, 1, 1.5, -1])


@pytest.mark.parametrize("size", [1, 100])
@pytest.mark.parametrize("wild", [1e6, -1e6])
def test_a_jump_that_no_gear_makes_is_replaced_by_the_last_speed(wild, size):
    found, unwrapper = fed(np.arange(5) / 8, [10, 11, 12, wild, wild + 1], 2.0, size)
    assert found == approx([0, 2, 4, 6, 8])
    assert unwrapper.too_fast == 1


@pytest.mark.parametrize("step", [math.pi, 3.2, -3.2, 20])
def test_a_step_of_a_sensor_that_counts_turns_is_trusted_as_the_last_speed_however_long(step):
    found, _ = fed([0, 0.5, 1], [step * 2, step * 3, 1e9])
    assert found == approx([0, step, 2 * step])


@pytest.mark.parametrize(("speed", "too_fast"), [(FASTEST, 0), (FASTEST * 1.000001, 1)])
def test_no_pinion_is_faster_than_500_000_rpm(speed, too_fast):
    assert fed([0, 1], [0, speed / 4], 4.0)[1].too_fast == too_fast


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("steps", "mended"),
    [
        ([1, 2, -100, 4, 5], [1, 2, 3, 4, 5]),
        ([-100, 2, 3], [2, 2, 3]),
        ([1, 2, -100], [1, 2, 2]),
        ([1, 0, -100, 0, 3], [1, 0, 2, 0, 3]),
        ([1, -4.2, 0.2], [1, 0.6, 0.2]),
        ([1, -4.1, 0.2], None),
        ([0.2, -4.1, 1], None),
        ([1, 2, 100, 4, 5], None),
        ([1, 0.001, 100, -0.001, -1], None),
        ([-1, -0.001, 100, 0.001, 1], None),
        ([1, 0, -100, 0], None),
    ],
)
def test_a_reset_is_a_far_jump_against_its_neighbours_and_takes_their_mean(steps, mended, sign):
    angle = sign * np.cumsum([7.0, *steps])
    assert without_resets(angle) == approx(sign * np.cumsum([7.0, *(mended or steps)]))


def test_a_jump_back_by_just_half_a_turn_more_than_a_step_is_no_reset():
    angle = np.array([-0.5, -0.25, 0, -(math.pi + 0.25)])
    assert without_resets(angle) == approx(angle)


@pytest.mark.parametrize("step", [0.5, 2])
@pytest.mark.parametrize(("reading", "turned"), [(0.099, 0), (-0.099, 0), (0.1, -99.9)])
def test_a_counter_that_jumps_to_under_a_tenth_of_a_radian_was_zeroed(reading, turned, step):
    assert fed(step * np.arange(3), [100, 100, reading])[0] == approx([0, 0, turned])


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("last", "turned"), [(TAU + 4, TAU + 4), (TAU + 4.01, 1)])
def test_a_jump_to_zero_by_over_a_turn_and_four_steps_counts_as_one_step(last, turned, sign):
    found, _ = fed([0, 0.5, 1], sign * np.array([last + 1, last, 0]))
    assert found == approx(-sign * np.array([0, 1, 1 + turned]))


@pytest.mark.parametrize(
    ("steps", "turned"),
    [
        pytest.param([1, 1.5], [3, -1], id="no blank, so the shorter way round"),
        pytest.param([1, 1.55], [3, 3 * 1.55], id="a blank, so as fast as before"),
        pytest.param([1, 4, 2.3], [3, 3 * 4, 3 * 2.3], id="the usual step grows by half at most"),
    ],
)
def test_a_blank_lasts_over_one_and_a_half_usual_steps(steps, turned):
    angle = np.cumsum([0, *turned])
    assert fed(np.cumsum([0, *steps]) / 16, angle % TAU)[0] == approx(angle)


@pytest.mark.parametrize("step", [1e-5, 0.5])
@pytest.mark.parametrize(("share", "too_fast"), [(0.99, 0), (1.01, 1)])
def test_the_highest_speed_holds_at_any_rate(share, too_fast, step):
    assert fed([0, step], [10, 10 + share * FASTEST * step])[1].too_fast == too_fast


def test_a_change_at_a_repeated_time_is_not_too_fast():
    found, unwrapper = fed([0, 0.5, 0.5], [10, 11, 13])
    assert (found.tolist(), unwrapper.too_fast) == ([0, 1, 3], 0)
