import math

import numpy as np
import pytest
from pytest import approx

from rigbench.analysis.drive.sensor_noise import SensorNoise, integral, smoothed

TIME = 3 + np.arange(200) / 16


def steady(rate, noise, precision=0.0, reach=1.0, time=TIME):
    found, error = smoothed(
        time, np.full(len(time), rate), 7 + rate * time, noise, precision, reach
    )
    assert found == approx(rate)
    return error


def white_error(half):
    """Five deviations of a mean that is weighted by a triangle, for a deviation of one."""
    return 5 * math.sqrt(2 / (3 * half))


def test_the_integral_of_a_straight_line_is_exact():
    time = np.array([1, 2, 2.5, 5])
    assert integral(time, 4 * time) == approx(2 * time**2 - 2)


def test_a_clean_signal_stays_as_it_is():
    rate = np.sin(TIME)
    found, error = smoothed(TIME, rate, -np.cos(TIME), SensorNoise(), 0.002, 1.0)
    assert np.array_equal(found, rate)
    assert not error.any()


@pytest.mark.parametrize("rate", [100.0, -100.0])
@pytest.mark.parametrize(
    ("precision", "error"),
    [(0.05, 5), (0.049, white_error(2)), (0.02, white_error(8)), (0, white_error(16))],
)
def test_the_window_doubles_only_until_the_rate_is_precise_enough(precision, error, rate):
    assert steady(rate, SensorNoise(1.0), precision) == approx(error)


@pytest.mark.parametrize(("reach", "half"), [(0.01, 4), (0.499, 4), (0.5, 8), (2, 32)])
def test_a_window_keeps_within_its_reach_but_may_take_four_samples(reach, half):
    assert steady(1.0, SensorNoise(2.0), reach=reach) == approx(2 * white_error(half))


@pytest.mark.parametrize(
    ("count", "error"),
    [(2, 0), (3, 5), (4, 5), (5, white_error(2)), (8, white_error(2)), (9, white_error(4))],
)
def test_a_window_keeps_within_the_samples(count, error):
    assert steady(1.0, SensorNoise(1.0), time=TIME[:count]) == approx(error)


def test_an_angles_tolerance_is_spread_over_the_nearer_step_up_to_the_resolution():
    time = np.array([0, 0.5, 0.75, 1.75, 1.875])
    error = steady(100.0, SensorNoise(0.2, 1.0, 6.0), precision=1.0, time=time)
    assert error == approx(1 + np.array([2, 4, 4, 6, 6]))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("counts", "left"),
    [
        pytest.param(0, 1, id="at rest"),
        pytest.param(2, 1 / 2, id="few counts"),
        pytest.param(8, 2 / math.sqrt(64), id="as if random"),
        pytest.param(48, 48 / 64, id="counts that may beat with the samples"),
        pytest.param(500, 1, id="never more than a count"),
    ],
)
def test_an_encoders_error_averages_out_over_the_counts_in_a_window(counts, left, sign):
    count, apart = 0.01, 65 / 16  # between the middles of two halves of 64 samples
    error = steady(sign * counts * count / apart, SensorNoise(tolerance=count / 2), reach=4.0)
    assert error == approx(count * left / apart)


def test_the_error_from_counts_is_at_most_their_step_and_adds_to_the_noise():
    assert steady(0.0, SensorNoise(0.01, 5.0, 0.25)) == approx(0.25 + 0.01 * white_error(16))


def by_the_rule(rate, angle, i):
    """The longest window that agrees with all shorter ones, for a deviation of one."""
    found = [(rate[i], 5.0)]
    for half in (2, 4, 8, 16):
        middle = np.clip(i, half, len(TIME) - 1 - half)
        before, after = slice(middle - half, middle), slice(middle + 1, middle + 1 + half)
        slope = (angle[after] - angle[before]).mean() / (TIME[after] - TIME[before]).mean()
        found.append((slope, white_error(half)))
        if max(r - e for r, e in found) > min(r + e for r, e in found):
            last, error = found[-2]
            return (last, 2 * error) if abs(last) > 4 * error else (0, 4 * error)
    return found[-1]


@pytest.mark.parametrize("sign", [1, -1])
def test_the_window_stops_short_of_a_change_where_a_low_rate_counts_as_rest(sign):
    levels = np.repeat([0, 60, 20, 200, 7, 30, 13, 90, 4, -40], 20)
    rate = sign * (levels + np.random.default_rng(3).normal(size=200))
    angle = integral(TIME, rate)
    expected = [by_the_rule(rate, angle, i) for i in range(200)]
    assert smoothed(TIME, rate, angle, SensorNoise(1.0), 0.0, 1.0) == approx(np.transpose(expected))


def test_a_ramp_is_not_bent_and_its_ends_take_the_nearest_whole_window():
    found, _ = smoothed(TIME, TIME, TIME**2 / 2, SensorNoise(10.0), 0.0, 1.0)
    assert found == approx(TIME.clip(TIME[16], TIME[-17]))


@pytest.mark.parametrize(("reading", "found"), [(2, (0, 1)), (4, (0, 4)), (5, (5, 2))])
def test_a_reading_of_whole_steps_agrees_with_rest_up_to_two_and_stands_from_five(reading, found):
    rate = np.zeros(200)
    rate[100] = reading
    assert smoothed(TIME, rate, 0 * TIME, SensorNoise(0.0, 5.0, 1.0), 0.0, 1.0)[:, 100] == approx(
        found
    )


def test_no_digits_are_lost_late_in_a_long_log():
    found, _ = smoothed(TIME + 2**30, 0 * TIME, 2**40 + TIME / 256, SensorNoise(1.0), 0.0, 1.0)
    assert found == approx(1 / 256)


def test_a_window_of_one_repeated_time_leaves_the_reading_as_it_is():
    assert steady(3.0, SensorNoise(1.0), time=np.array([1, 1, 1, 1, 1, 2.0]))[:3] == approx(5)
