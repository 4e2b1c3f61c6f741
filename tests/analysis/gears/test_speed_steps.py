"""Where the slope of an angle steps, it is neither speed, so no torque is taken from it."""

import numpy as np
import pytest

from rigbench.analysis.drive.sensor_noise import noise_of_angle
from rigbench.analysis.drive.speed_estimate import SpeedEstimator, _sudden_changes


def flagged(speed, one_count=0.0):
    return np.flatnonzero(_sudden_changes(np.array(speed, float), one_count)).tolist()


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("levels", [(50, 100), (100, 50)])
@pytest.mark.parametrize(("one_count", "reach"), [(0, 2), (2.99, 4), (3, 5), (1e6, 2 + 160 // 8)])
def test_a_step_is_marked_for_two_samples_and_a_hundred_errors_of_the_angle(
    sign, levels, one_count, reach
):
    assert flagged(sign * np.repeat(levels, 80), one_count) == list(range(80 - reach, 80 + reach))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("step", "marked"), [(3.2, 4), (3.0, 0), (-3.2, 4)])
def test_a_step_is_over_3_percent_of_the_speed(sign, step, marked):
    assert len(flagged(sign * np.repeat([100, 100 + step], 20))) == marked


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("jump", "marked"), [(0, 0), (14, 0), (15, 4)])
def test_a_step_makes_over_six_tenths_of_the_change_around_it(sign, jump, marked):
    speed = np.arange(-20.0, 20) + jump * (np.arange(40) >= 20)  # near 4 + jump, far 16 + jump
    assert len(flagged(sign * speed)) == marked


@pytest.mark.parametrize("sign", [1, -1])
def test_at_a_step_an_angle_s_slope_may_be_off_by_six_tenths(sign):
    time = np.arange(64) / 64
    angle = sign * np.interp(time, [0, 0.5, 1], [0, 50, 105])
    speed, error, *_ = SpeedEstimator(True, 1.0).feed(time, angle, 0, 1)
    assert sign * speed[31:34] == pytest.approx([100, 105, 110])
    assert error[31:34] == pytest.approx([60, 63, 66])
    assert error[:28] == pytest.approx(0, abs=1e-6)


def test_an_encoder_s_step_is_marked_for_the_time_of_its_counts():
    time = np.arange(2000) / 1000
    counts = np.floor(np.interp(time, [0, 1, 2], [0, 1300, 3900]) + 1e-9)
    speed, error, *_ = SpeedEstimator(True, 1.0).feed(time, counts / 100, 0, 2)
    marked = np.flatnonzero(error >= 0.599 * speed) - 1000
    reach = 2 + 100 * noise_of_angle(time, counts).tolerance / 2.6  # counts a sample, at the top
    assert (marked.min(), marked.max()) == pytest.approx((-reach, reach), rel=0.1)
