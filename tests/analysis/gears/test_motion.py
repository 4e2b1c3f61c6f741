import math

import numpy as np
import pytest
from pytest import approx

from rigbench.analysis.drive.speed_and_angle import SpeedAndAngle
from rigbench.core.state import SavedState

NAN = math.nan
FASTEST = 500_000 * math.tau / 60


def run(motion, time, values):
    time = np.array(time, float)
    return np.hstack([motion.feed(time, np.zeros(len(time)) + values), motion.interrupt()])


def inner(values, rate, measured="speed", nominal_rate=256):
    """Speed, error and angle at the samples themselves."""
    return run(SpeedAndAngle(measured, 1.0, nominal_rate), np.arange(len(values)) / rate, values)[
        1:, 1:-2
    ]


def breaks(rows):
    return rows[0, np.isnan(rows[1])]


def test_a_speed_is_summed_and_holds_for_one_step_beyond_each_end():
    rows = run(SpeedAndAngle("speed", 2.0, 4), [1, 1.25, 1.75, 2.5], [1, 2, 3, 4])
    assert rows[0] == approx([0.75, 1, 1.25, 1.75, 2.5, 3.25, 3.25])
    assert rows[0, -1] > rows[0, -2]
    assert rows[1] == approx([2, 2, 4, 6, 8, 8, NAN], nan_ok=True)
    assert rows[2] == approx([0, 0, 0, 0, 0, 0, NAN], nan_ok=True)
    assert rows[3] == approx([-0.5, 0, 0.75, 3.25, 8.5, 14.5, NAN], nan_ok=True)


@pytest.mark.parametrize("measured", ["speed", "angle"])
def test_frames_join_without_a_seam(measured):
    time = np.arange(200) / 16
    speed, angle = 3 + time, 3 * time + time**2 / 2
    found = inner(speed if measured == "speed" else angle % math.tau, 16, measured)
    tolerance = 1e-9 if measured == "speed" else 0.07
    assert found[0] == approx(speed, abs=tolerance)
    assert found[2] == approx(angle, abs=tolerance / 10)


def test_a_sudden_change_leaves_half_of_it_open_between_the_samples():
    _, speed, error, _ = run(SpeedAndAngle("speed", 1.0, 1), range(5), [9, 9, 3, 3, 3])[:, :-1]
    assert speed == approx([9, 9, 9, 3, 3, 3, 3])
    assert error == approx([0, 0, 3, 3, 0, 0, 0])


def test_a_time_that_repeats_takes_its_last_value():
    rows = run(SpeedAndAngle("speed", 1.0, 1), [0, 1, 1, 2, 3], [2, 9, 4, 6, 8])
    assert rows[1, 1:-2] == approx([2, 4, 4, 6, 8])
    assert rows[3, 1:-2] == approx([0, 3, 3, 8, 15])


@pytest.mark.parametrize(("time", "count"), [([5], 0), ([5, 5], 0), ([5, 6], 5)])
def test_it_takes_two_times_to_move(time, count):
    assert run(SpeedAndAngle("speed", 1.0, 1), time, 2).shape == (4, count)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_pinion_over_500_000_rpm_is_a_missing_sample(sign):
    motion = SpeedAndAngle("speed", 2.0, 1)
    rows = run(motion, range(4), sign * FASTEST / 2 * np.array([1, 1.001, 1.001, 1]))
    assert rows[0, 1:-2].tolist() == [0, 3]
    assert motion.too_fast == 2


@pytest.mark.parametrize(
    ("measured", "seconds", "count"), [("speed", 1, 1), ("speed", 1.0625, 2), ("angle", 1, 2)]
)
def test_only_a_speed_is_bridged_over_a_blank_of_up_to_a_second(measured, seconds, count):
    values = [2, 2, 2, *[NAN] * int(16 * seconds - 1), 2, 2]
    rows = run(SpeedAndAngle(measured, 1.0, 16), 5 + np.arange(len(values)) / 16, values)
    assert len(breaks(rows)) == count


@pytest.mark.parametrize(("seconds", "turned"), [(0.5, 2), (10, 40), (10.5, 0), (0, 0), (-3, 0)])
def test_the_mean_speed_estimates_the_angle_over_a_gap_of_up_to_ten_seconds(seconds, turned):
    motion = SpeedAndAngle("speed", 1.0, 4)
    run(motion, [5, 5.25], 3)
    rows = run(motion, 5.25 + seconds + np.arange(3) / 4, [5, 6, 7])
    assert rows[3, -5] == approx(0.75 + turned)


@pytest.mark.parametrize(("resumes", "first"), [(10, 9), (3.5, 3.01), (3.01, 3.01), (0, 0)])
def test_the_step_before_a_start_keeps_clear_of_the_step_after_the_last_end(resumes, first):
    motion = SpeedAndAngle("speed", 1.0, 1)
    run(motion, [0, 1, 2], 3)
    rows = run(motion, [resumes, resumes + 1], 3)
    assert rows[0, 0] == approx(first)
    assert rows[0, 1] > rows[0, 0]


def test_a_measured_angle_is_known_again_after_a_gap():
    motion = SpeedAndAngle("angle", 2.0, 1)
    run(motion, [0, 1, 2], [20, 21, 22])
    assert run(motion, [50, 51, 52], [70, 72, 74])[3, 1:-2] == approx([100, 104, 108])


def test_an_angle_that_an_earlier_release_saved_goes_on():
    motion = SpeedAndAngle("angle", 1.0, 1)
    motion.angle = 40.0
    motion.migrate(SavedState(1, {"last": [9.0, 2.0]}))
    assert run(motion, [10, 10.5], [3, 4])[3, 1:-2] == approx([41, 42])


def test_a_counter_that_overflows_turns_on():
    speed, _, angle = inner((20 + np.arange(12.0)) % 26 + 10, 4, "angle")
    assert speed == approx(4)
    assert angle == approx(np.arange(12))


@pytest.mark.parametrize("rate", [16, 0.5])
@pytest.mark.parametrize(("missing", "until"), [(11, 22.0), (10, 40.0)])
def test_a_blank_is_given_up_after_over_twenty_seconds_and_over_ten_samples(missing, until, rate):
    motion = SpeedAndAngle("speed", 1.0, rate)
    assert motion.feed(np.array([0.0, 1, 2]), np.ones(3)).size == 0
    assert motion.feed(np.linspace(3, until, missing), np.full(missing, NAN)).size == 0
    rows = motion.feed(np.array([until + 0.25]), np.full(1, NAN))
    assert rows[0, np.isfinite(rows[1])] == approx([-1, 0, 1, 2, 3])
    assert breaks(rows) == approx([3, until + 0.25 - 10])


def test_a_sensor_that_is_blank_from_the_start_keeps_no_load_waiting():
    rows = SpeedAndAngle("speed", 1.0, 16).feed(np.arange(11) / 2, np.full(11, NAN))
    assert breaks(rows) == approx([5 - 10])


@pytest.mark.parametrize(("resumes", "expected"), [(1.5, [2.5]), (1.25, [1.5, 2.25])])
def test_a_speed_that_resumes_within_the_step_after_its_last_sample_breaks_off(resumes, expected):
    time = [0, 0.5, *np.linspace(1, resumes, 13), resumes + 0.5]
    rows = run(SpeedAndAngle("speed", 1.0, 2), time, [2, 2, 2, *[NAN] * 11, 2, 2])
    assert breaks(rows) == approx(expected)


def test_two_samples_hold_for_their_step_beyond_each_end():
    assert run(SpeedAndAngle("speed", 1.0, 1), [5, 6], 2)[3, :-1] == approx([-2, 0, 2, 4])
