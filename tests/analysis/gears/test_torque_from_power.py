import math

import numpy as np
import pytest
from pytest import approx

from rigbench.analysis.drive.frames import Frame
from rigbench.analysis.drive.torque_from_power import TorqueFromPower

RPM = math.tau / 60
WHITE = 64 / math.sqrt(924) / 0.6745  # the deviation that a signal of +1, -1, +1, ... stands for
either_way = pytest.mark.parametrize(("flank", "way"), [(1, 1), (-1, 1), (1, -1)])


def frame(power, speed, error=0.0, rate=1.0, core=slice(None)):
    """Each step turns by one revolution, so that `uncertain` counts samples."""
    power, speed, error = np.broadcast_arrays(power, speed, error)
    steps = np.arange(len(power))
    angle = math.tau * np.copysign(steps, speed.sum())
    return Frame(np.array([5 + steps / rate, power, speed, error, angle]), core)


def unsure(torque, share, way=1, **others):
    """Quotients that the speed's error leaves open by this share of themselves."""
    speed = 10 * (1 + np.array(share))
    return frame(np.multiply(torque, way * speed), way * speed, 10 * np.array(share), **others)


def fed(*frames, nominal_speed=None, reach=1.0):
    finder = TorqueFromPower(100.0, nominal_speed, reach)
    torque, error = [finder.feed(each) for each in frames][-1]
    return torque, error, finder


def test_clean_signals_give_the_quotient_however_large():
    torque, error, finder = fed(frame([10, -60, 9e4, 0], [2, 3, 3, 4]))
    assert torque == approx([5, -20, 3e4, 0])
    assert (error, finder.standing, finder.uncertain, finder.rest_power) == (0, 0, 0, 0)


@pytest.mark.parametrize("count", [1, 20])
def test_samples_that_take_no_time_give_their_quotients(count):
    power = 10 + (-1.0) ** np.arange(count)
    assert fed(frame(power, 2, rate=math.inf))[0] == approx(power / 2)


@either_way
@pytest.mark.parametrize(
    ("quotient", "share", "used"),
    [(90, 0.149, True), (90, 0.151, False), (1.5, 1, True), (1, 1.51, False)],
)
def test_a_quotient_within_15_percent_of_itself_or_a_tenth_of_nominal_is_used(
    quotient, share, used, flank, way
):
    quotients = flank * np.array([1.1, 1, 1.1]) * quotient
    torque, _, finder = fed(unsure(quotients, [0, share, 0], way, rate=512))
    assert torque[1] == approx(quotients[1] if used else quotients[0])
    assert finder.uncertain == approx(0 if used else 1)


@either_way
@pytest.mark.parametrize(
    ("share", "samples", "found"), [(0.5, 9, 80), (0.5, 8, 100), (0.51, 9, 100)]
)
def test_a_quotient_within_half_for_20_ms_is_used_but_counts_as_uncertain(
    share, samples, found, flank, way
):
    # 20 ms are eleven samples, and the two exact ones at the ends count among them.
    quotients, shares = [100, *[80] * samples, 100], [0, *[share] * samples, 0]
    torque, _, finder = fed(unsure(flank * np.array(quotients), shares, way, rate=512))
    assert torque[1:-1] == approx(flank * found)
    assert finder.uncertain == approx(samples)


@either_way
@pytest.mark.parametrize(
    ("before", "after", "found"),
    [
        pytest.param(60, 70, 70, id="the larger after"),
        pytest.param(70, 60, 70, id="the larger before"),
        pytest.param(5, 10, 50 - 30, id="raised into the interval"),
        pytest.param(-50, 5, 50 - 30, id="as large on the other flank is not lowered"),
        pytest.param(500, 10, 50 + 3 * 30, id="lowered only into three times the interval"),
    ],
)
def test_a_wide_interval_takes_the_larger_neighbour_as_far_as_it_allows(
    before, after, found, flank, way
):
    torque, _, _ = fed(unsure(flank * np.array([before, 50, after]), [0, 0.6, 0], way))
    assert torque == approx(flank * np.array([before, found, after]))


def test_a_rest_between_equal_torques_on_both_flanks_keeps_the_one_before():
    assert fed(frame([100, 0, -100], [2, 0, 2]))[0] == approx([50, 50, -50])


def test_the_torque_is_carried_from_the_last_frame_and_from_the_margin_ahead():
    resting = frame([0, 0, 0], 0)
    assert fed(resting)[0] == approx([0, 0, 0])
    assert fed(frame([10, 20, 30, 40], 2, core=slice(0, 3)), resting)[0] == approx([15] * 3)
    torque, _, finder = fed(frame([90, 0, 0, 0, 8], [1, 0, 0, 0, 2], rate=4, core=slice(1, 3)))
    assert torque == approx([4, 4])
    assert (finder.standing, finder.uncertain) == approx((0.5, 2))


@pytest.mark.parametrize("flank", [1, -1])
def test_the_error_that_is_told_is_the_median_within_a_tenth_of_the_top_quotient_in_use(flank):
    quotients = flank * np.array([900, 20, 100, 500, 90, 95, 89])
    shares = [0.1, 0.1, 1 / 8, 0.9, 1 / 32, 1 / 16, 0]
    assert fed(unsure(quotients, shares, core=slice(1, 7)))[1] == approx(95 / 16)
    assert fed(unsure([50, 50], 0.9))[1] == 0


@pytest.mark.parametrize(("level", "half"), [(28, 4), (30, 2)])
def test_a_noisy_power_is_smoothed_until_it_is_good_to_a_tenth(level, half):
    torque, error, _ = fed(frame(level + (-1.0) ** np.arange(20) / WHITE, 2.0))
    assert torque == approx(level / 2)
    assert error == approx(5 * math.sqrt(2 / (3 * half)) / 2)


@either_way
@pytest.mark.parametrize(
    ("rpm", "nominal_rpm", "quotient", "rests"),
    [
        (0.74, 15.1, 50, True),
        (0.75, 15.1, 50, False),
        (0.74, 15, 50, False),
        (0.74, 0, 500, False),
        (0.74, 0, 501, True),
    ],
)
def test_under_three_quarters_of_an_rpm_is_rest_unless_the_machine_is_slow_and_the_load_likely(
    rpm, nominal_rpm, quotient, rests, flank, way
):
    speed = np.full(3, way * rpm * math.tau / 60)
    rows = frame(flank * quotient * speed, speed)
    torque, _, finder = fed(rows, nominal_speed=nominal_rpm * RPM)
    assert torque == approx(0 if rests else flank * quotient)
    assert finder.standing == 2 * rests


def test_a_machine_that_has_once_been_fast_is_not_slow():
    creeping = frame([1, 1, 1], 0.5 * RPM)
    assert fed(frame([1, 1], [RPM, -16 * RPM]), creeping, creeping)[2].standing == 4


def test_a_speed_within_its_error_is_rest():
    assert fed(frame(0, 2, [0, 2, 1.9, 3, 0]))[2].standing == 2


@pytest.mark.parametrize("sign", [1, -1])
def test_the_power_at_rest_is_what_five_nominal_torques_could_not_take_unseen(sign):
    loud, quiet = frame(sign * np.array([900, 30, 80]), 0, 0.1, core=slice(1, 3)), frame([0, 0], 0)
    assert fed(loud, quiet)[2].rest_power == approx(80 - 5 * 100 * 0.1)
    assert fed(frame([40 * sign] * 2, 0, 0.1))[2].rest_power == 0


def test_the_power_at_rest_is_told_only_beyond_twice_its_error():
    _, _, finder = fed(frame(100 + (-1.0) ** np.arange(20) / WHITE, 0))
    assert finder.rest_power == approx(100 + 1 / WHITE - 2 * 5)


@pytest.mark.parametrize("way", [1, -1])
def test_the_power_at_a_reversal_is_read_where_the_speed_passes_zero(way):
    speed = way * np.array([0.7, 0.2, -0.6, -0.9])
    assert fed(frame([50, 50, 50, 90] * speed + 12, speed))[2].rest_power == approx(12)


@either_way
def test_a_loss_at_rest_is_not_taken_for_torque_in_a_run_up(flank, way):
    speed = way * np.array([0] * 8 + [1, 2, 4, 5] + [10] * 20)
    torque, _, finder = fed(frame(flank * way * (50 * np.abs(speed) + 20), speed), reach=8.0)
    # Under half the top speed, 50 to 50 + 20 / speed is open, and 54 is read at half of it.
    assert flank * torque == approx([54] * 12 + [52] * 20)
    assert finder.uncertain == approx(7 + 1)  # at rest, and at 60 ± 10


@pytest.mark.parametrize(("reach", "reached"), [(0.01, 1), (1.0, 2), (1.5, 3)])
def test_a_loss_at_rest_reaches_only_so_far_into_the_run_up(reach, reached):
    speed = np.array([0, 1, 3, 9, 27, 81, 243.0])
    _, _, finder = fed(frame(np.full(7, 20.0), speed, rate=2), reach=reach)
    assert finder.uncertain == approx(reached)


@pytest.mark.parametrize(("loss", "uncertain"), [(29, 0), (31, 1)])
def test_a_loss_that_leaves_over_15_percent_open_makes_a_sample_uncertain(loss, uncertain):
    _, _, finder = fed(frame([loss, 100 + loss / 2, 1000], [0, 2, 10]))
    assert finder.uncertain == approx(uncertain)


@pytest.mark.parametrize(("faster", "rest_power"), [(1.49, 30), (1.51, 20)])
def test_power_at_rest_is_read_within_half_above_the_lowest_speed(faster, rest_power):
    speed = 0.1 * RPM * np.array([1, faster, 1000])
    assert fed(frame([20, 30, 500], speed))[2].rest_power == approx(rest_power)
