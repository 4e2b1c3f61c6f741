import numpy as np
import pytest
from pytest import approx

from rigbench.analysis.drive.held_readings import between_updates, dropouts, update_interval
from rigbench.analysis.drive.speed_and_angle import SpeedAndAngle

RATE = 64


def interval(stays, levels=None, before=0.0):
    """In samples, for levels that each stay for so many."""
    levels = 200.0 - np.arange(len(stays)) % 2 if levels is None else np.array(levels, float)
    values = np.repeat(levels, stays)
    return RATE * update_interval(5 + np.arange(len(values)) / RATE, values, before / RATE)


@pytest.mark.parametrize(
    ("stays", "before", "found"),
    [
        pytest.param([3, 8, 8, 24, 5], 0, 8, id="whole multiples"),
        pytest.param([3, 39, 40, 42, 43, 43, 5], 0, 40, id="the lower quartile"),
        pytest.param([3, 8, 8, 5], 0, 0, id="too few changes"),
        pytest.param([3, 8, 16, 5], 8, 8, id="as before, if that fits"),
        pytest.param([3, 8, 16, 5], 12, 0, id="not as before"),
        pytest.param([3, 40, 88, 5], 40, 40, id="off by a tenth"),
        pytest.param([3, 40, 177, 5], 40, 0, id="off by more"),
        pytest.param([3, 40, 30, 5], 40, 0, id="too soon"),
        pytest.param([3, 3, 5, 5], 4, 4, id="off by a sample"),
        pytest.param([3, 4, 5, 5], 3.95, 0, id="off by more than a sample"),
        pytest.param([2, 3, 3, 3, 1], 0, 3, id="a change in three samples"),
        pytest.param([1, 3, 3, 3, 1], 0, 0, id="more changes"),
        pytest.param([9], 2.5, 0, id="two samples and a half"),
        pytest.param([9], 2.6, 2.6, id="a little longer"),
        pytest.param([9], 1.05 * RATE, 1.05 * RATE, id="about a second"),
        pytest.param([9], 1.06 * RATE, 0, id="longer"),
    ],
)
def test_a_held_reading_changes_only_at_multiples_of_its_interval(stays, before, found):
    assert interval(stays, before=before) == approx(found)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("levels", "found"),
    [
        ([100, 50, 100, 99.01, 10], 8),
        ([100, 50, 100, 99, 10], 0),
        ([1, 2, 3, 4, 5, 6, 7], 8),
        ([2, 1, 2, 3, 4, 5, 6, 7, 1], 8),
        ([1, 2, 3, 4, 5, 6, 1], 0),
    ],
)
def test_a_meter_moves_by_little_or_six_times_one_way_unlike_a_machine_that_switches(
    levels, found, sign
):
    assert interval([8] * len(levels), sign * np.array(levels)) == found


@pytest.mark.parametrize(("stay", "found"), [(16, 16), (17, 0)])
def test_stairs_that_last_over_a_quarter_of_a_second_are_a_test_programme(stay, found):
    assert interval([stay] * 4 + [2 * stay] + [stay] * 2, range(1, 8)) == found


def test_a_line_leads_to_each_update_from_the_one_before():
    values = np.repeat([0.0, 8, 4, 10, 7], [6, 8, 3, 1, 1])
    expected = np.interp(range(19), [2, 6, 10, 14, 17, 18], [0, 8, 8, 4, 10, 7])
    assert between_updates(np.arange(19.0), values, 4.0) == approx(expected)
    assert between_updates(np.arange(3.0), np.ones(3), 4.0) == approx([1, 1, 1])


def test_a_held_run_up_is_a_straight_line():
    time = np.arange(80) / RATE
    motion = SpeedAndAngle("speed", 1.0, RATE)
    motion.feed(time, 100 + np.floor(time * 4) / 4)
    assert motion.interrupt()[1, 1:66] == approx(100 + time[:65])


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("speed", "count", "lost"),
    [
        pytest.param([10, 0, 0, 10.9, 0, 10], 0, [1, 2, 4], id="back as it was"),
        pytest.param([10, 0, 11], 0, [], id="back faster"),
        pytest.param([10, 0, 8], 0, [], id="back slower"),
        pytest.param([0, 10, 10, 0], 0, [], id="at the ends"),
        pytest.param([0, 10, 10], 0, [], id="at the start"),
        pytest.param([100, 10.5, 0, 10.5], 0, [2], id="over a tenth of the top speed"),
        pytest.param([100, 10, 0, 10], 0, [], id="slower"),
        pytest.param([10, 0, 10], 3.3, [1], id="over three counts"),
        pytest.param([9, 0, 9], 3, [], id="three counts"),
    ],
)
def test_a_speed_that_falls_to_zero_at_once_and_comes_back_has_dropped_out(
    speed, count, lost, sign
):
    found = dropouts(np.arange(len(speed)) / 4, sign * np.array(speed, float), count)
    assert np.flatnonzero(found).tolist() == lost


@pytest.mark.parametrize(("seconds", "lost"), [(1.05, True), (1.06, False)])
def test_a_dropout_lasts_about_a_second_at_most(seconds, lost):
    for start in (0, 0.5):
        time = start + np.array([-1, 0, seconds - 1e-9 * start])
        assert dropouts(time, np.array([5.0, 0, 5]), 0.0)[1] == lost


def test_a_dropout_is_bridged_and_counted_once_where_two_frames_meet():
    motion, speed = SpeedAndAngle("speed", 1.0, 256), np.full(100, 2.0)
    speed[63:67] = 0
    rows = np.hstack([motion.feed(np.arange(100) / 16, speed), motion.interrupt()])
    assert rows[1, :-1] == approx(2)
    assert motion.speed.dropped == approx(4 / 16)


def test_the_steps_of_a_held_speed_are_no_noise_but_leave_half_a_step_open():
    time = np.arange(160) / RATE
    motion = SpeedAndAngle("speed", 1.0, RATE)
    motion.feed(time, 10 + np.floor(time * 16) / 16)
    assert motion.interrupt()[2, 20:140] == approx(1 / 32)
