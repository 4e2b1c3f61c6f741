import math

import numpy as np
import pytest
from pytest import approx

from rigbench.analysis.drive.speed_and_angle import SpeedAndAngle

WHITE = 64 / math.sqrt(924) / 0.6745  # the deviation that a signal of +1, -1, +1, ... stands for


def run(motion, time, values):
    time = np.array(time, float)
    return np.hstack([motion.feed(time, np.zeros(len(time)) + values), motion.interrupt()])


def inner(values, rate, measured="speed", nominal_rate=256):
    """Speed, error and angle at the samples themselves."""
    return run(SpeedAndAngle(measured, 1.0, nominal_rate), np.arange(len(values)) / rate, values)[
        1:, 1:-2
    ]


def zigzag(deviation, count):
    return deviation / WHITE * (-1.0) ** np.arange(count)


@pytest.mark.parametrize(("level", "half"), [(1000, 8), (1021, 4)])
def test_a_noisy_speed_is_smoothed_until_it_is_good_to_two_in_a_thousand(level, half):
    speed, error, _ = inner(level + zigzag(1.0, 30), 8)
    assert speed == approx(level)
    assert error == approx(5 * math.sqrt(2 / (3 * half)))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("deviation", "play"), [(0.01, 0.05 / math.sqrt(8)), (0.1, 0.02)])
def test_a_speed_within_its_error_is_rest_but_its_angle_lags_only_by_the_play(
    deviation, play, sign
):
    time, drift = np.arange(80) / 8, deviation / 2
    speed, _, angle = inner(sign * drift + zigzag(deviation, 80), 8)
    assert not speed.any()
    assert angle == approx(sign * np.maximum(drift * time - play, 0))


def test_the_lag_is_forgotten_at_a_gap():
    motion, time = SpeedAndAngle("speed", 1.0, 8), np.arange(33) / 8
    for start in (0, 100):
        rows = run(motion, start + time, 0.05 + zigzag(0.1, 33))
    assert rows[3, -3] == approx(2 * (0.05 * 4 - 0.02))


@pytest.mark.parametrize("sign", [1, -1])
def test_the_angle_does_not_catch_up_when_the_noise_ends(sign):
    values = np.append(0.05 + zigzag(0.1, 34), np.zeros(100))
    angle = inner(sign * values, 8)[2]
    assert angle[-1] == approx(sign * (np.trapezoid(values, dx=1 / 8) - 0.02))


def test_an_encoder_that_dithers_stands():
    speed, _, angle = inner(1 + 0.01 * (np.arange(100) % 20 == 10), 64, "angle")
    assert not speed.any()
    assert not angle.any()


def test_counts_over_uneven_steps_give_a_steady_speed():
    time = np.cumsum(np.random.default_rng(4).uniform(0.005, 0.015, 300))
    angle = np.floor(time / 0.004) * 0.004
    rows = run(SpeedAndAngle("speed", 1.0, 100), time, np.append(1, np.diff(angle) / np.diff(time)))
    assert rows[1, :-1] == approx(1, rel=0.02)
    assert rows[3, 1:-2] == approx(time - time[0], abs=0.01)


def test_one_count_is_rest_in_a_stretch_too_short_to_smooth():
    motion = SpeedAndAngle("speed", 1.0, 64)
    run(motion, np.arange(40) / 64, np.tile([0.5, 0, 0, 0], 10))
    assert not run(motion, 50 + np.arange(3) / 64, [0, 0.5, 0])[1, :-1].any()


def test_a_lone_count_is_rest_once_earlier_frames_have_shown_the_counts():
    values = np.append(np.tile([0.5, 0, 0, 0], 40), np.zeros(640))
    values[700] = 0.5
    assert not inner(values, 64)[0, 600:].any()


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("swings", "standing"),
    [
        ([4.9, -4, 3, -4, 2], [1, 1, 1, 1, 1]),
        ([4.9, -4, 3, -4], [0, 0, 0, 0]),
        ([5.1, -4, 3, -50, 2], [0, 1, 1, 0, 1]),
    ],
)
def test_turning_to_and_fro_by_under_five_milliradians_is_rest(swings, standing, sign):
    values, standing = sign * np.repeat(swings, 32) / 2000, np.repeat(standing, 32) == 1
    speed, error, angle = inner(values, 16, nominal_rate=16)
    assert speed == approx(np.where(standing, 0, values))
    assert error[16::32] == approx(standing[16::32] * np.abs(values * standing).max())
    assert angle.any() == (not standing.all())


def test_swings_of_just_five_milliradians_are_motion():
    values = 0.005 * (-1.0) ** np.arange(6)
    assert inner(values, 1)[0] == approx(values)


def test_one_whole_turn_does_not_yet_show_an_encoders_error():
    motion = SpeedAndAngle("angle", 1.0, 1)
    run(motion, range(100), np.repeat([math.tau, 2 * math.tau], 50))
    assert motion.speed.least_error == math.inf


@pytest.mark.parametrize(
    ("count", "turns", "known"), [(100, 1.01, True), (99, 1.01, False), (100, 0.99, False)]
)
def test_an_encoders_error_is_the_least_seen_in_100_samples_and_a_turn(count, turns, known):
    motion, time = SpeedAndAngle("angle", 1.0, 1), np.arange(count)
    assert motion.speed.least_error == math.inf
    for start, deviation in ((0, 1e-4), (1000, 1e-3)):
        angle = np.linspace(0, turns * math.tau, count) + zigzag(deviation, count)
        run(motion, start + time, 20 + angle)
    assert motion.speed.least_error == approx(5e-4 if known else math.inf)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("levels", "error"),
    [
        pytest.param([0, 0, *range(1, 9)], 0.25, id="eight steps"),
        pytest.param([*range(8), 8.04], 0.25, id="one a little wider"),
        pytest.param([0, *range(8), 8.053], 0, id="one much wider"),
        pytest.param([*range(8), 6], 0, id="too few levels"),
    ],
)
def test_a_speed_that_runs_through_many_levels_is_off_by_half_their_step(levels, error, sign):
    found = inner(sign * (0.25 + 0.5 * np.array(levels)), 1, nominal_rate=1)[1]
    assert found[[0, -1]] == approx([0, error])


def test_neither_an_angle_nor_counts_are_taken_as_rounded():
    assert inner(4.0 * np.arange(12) + 10, 1, "angle")[1] == approx(0)
    assert inner(100 + np.tile([0.01, 0, 0, 0], 10), 64)[1, [0, -1]] == approx(0.01)
