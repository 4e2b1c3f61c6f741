import math

import numpy as np
import pytest
from pytest import approx

from rigbench.analysis.drive.torque_and_angle import DriveCutter, DriveSamples, MotionInterpolator
from rigbench.core.state import SavedState

NAN = math.nan
NO_LOAD, NO_MOTION = np.empty((2, 0)), np.empty((4, 0))
WHITE = 64 / math.sqrt(924) / 0.6745  # the deviation that a signal of +1, -1, +1, ... stands for


def load(*time):
    return np.array([time, np.add(time, 100)], float)


def motion(*time):
    return np.outer([1.0, 2, 3, 4], time)


def aligned(*time):
    return approx(np.vstack([load(*time), motion(*time)[1:]]))


def test_a_sample_stands_for_half_of_each_step_beside_it_in_either_direction():
    drive = DriveSamples(*np.zeros((3, 4)), math.tau * np.array([1, 3, 7, 6]))
    assert drive.revolutions == approx([1, 3, 2.5, 0.5])


def test_the_load_waits_until_the_motion_has_passed_it():
    aligner = MotionInterpolator()
    assert aligner.feed(load(1, 2, 3, 4, 5), NO_MOTION).shape == (5, 0)
    assert aligner.feed(NO_LOAD, motion(0, 2.5, 4)) == aligned(1, 2, 3)
    assert aligner.feed(NO_LOAD, motion(4.5, 5)) == aligned(4)
    assert aligner.finish() == aligned(5)
    assert aligner.finish().shape == (5, 0)


def test_the_motion_waits_for_the_load():
    aligner = MotionInterpolator()
    assert aligner.feed(NO_LOAD, motion(0, 2, 4, 6, 8)).shape == (5, 0)
    for times in ((0,), (0.5, 1), (1.5, 4.5), (5,), (6, 7)):
        assert aligner.feed(load(*times), NO_MOTION) == aligned(*times)


def test_a_time_that_repeats_keeps_each_of_its_speeds():
    turning = motion(0, 1, 2, 2, 3, 4)
    turning[1] = 5, 6, 7, 8, 9, 10
    assert MotionInterpolator().feed(load(1, 2, 2, 3), turning)[2].tolist() == [6, 7, 8, 9]


def test_no_speed_is_made_up_across_a_break_or_beyond_the_ends():
    aligner, turning = MotionInterpolator(), motion(1, 2, 3, 4, 5)
    turning[1:, 2] = NAN
    rows = np.hstack([aligner.feed(load(*np.arange(6) + 0.5), turning), aligner.finish()])
    assert rows[2] == approx([NAN, 3, NAN, NAN, 9, NAN], nan_ok=True)


def test_a_load_without_any_motion_has_no_speed():
    aligner = MotionInterpolator()
    aligner.feed(load(1), NO_MOTION)
    assert aligner.finish()[:, 0] == approx([1, 101, NAN, NAN, NAN], nan_ok=True)


def test_motion_that_the_clock_has_jumped_back_over_is_dropped():
    aligner = MotionInterpolator()
    aligner.feed(NO_LOAD, motion(0, 1, 2, 3, 4, 5))
    rows = aligner.feed(load(0.5, 1.5, 2.5, 3.5), motion(2, 3, 4) * [[1], [10], [1], [1]])
    assert rows[2] == approx([1, 3, 50, 70])


def test_only_two_million_samples_of_the_load_wait():
    assert MotionInterpolator().feed(np.zeros((2, 2**21 + 3)), NO_MOTION).shape == (5, 3)


def test_motion_that_was_saved_without_its_error_has_none():
    aligner = MotionInterpolator()
    aligner.migrate(SavedState(1, {"motion": np.array([[0.0, 2], [4, 6], [0, 10]])}))
    assert aligner.feed(load(1), NO_MOTION)[:, 0] == approx([1, 101, 5, 0, 5])


def rows_of(loads, speed=2.0, error=0.0):
    time = np.arange(len(loads)) / 16
    return np.array(np.broadcast_arrays(time, loads, speed, error, speed * time))


def cut(rows, cuts=(), from_power=False):
    cutter = DriveCutter(512, from_power, 100.0, None)
    pieces = [piece for part in np.split(rows, cuts, axis=1) for piece in cutter.feed(part)]
    return pieces + cutter.finish(), cutter


def test_a_piece_that_continues_another_repeats_its_last_sample():
    rows = rows_of(np.arange(100.0))
    (first, second), _ = cut(rows)
    assert (first.joined, second.joined) == (False, True)
    for piece, part in ((first, rows[:, :65]), (second, rows[:, 64:])):
        found = np.array([piece.time, piece.torque, piece.speed, piece.angle])
        assert np.array_equal(found, part[[0, 1, 2, 4]])


@pytest.mark.parametrize("cuts", [(), (2,), (3,), (1, 1, 4, 9), range(12)])
def test_pieces_end_at_each_missing_load_or_angle_and_a_lone_sample_is_none(cuts):
    rows = rows_of([1, 2, NAN, 4, 5, 6, -70, 8, 9, 10, 11, 12])
    rows[2:, [6, 8, 9]] = NAN
    pieces, cutter = cut(rows, cuts)
    assert [piece.torque.tolist() for piece in pieces] == [[1, 2], [4, 5, 6], [11, 12]]
    assert not any(piece.joined for piece in pieces)
    assert (cutter.unusable, cutter.unusable_peak) == (3, 70)


def test_a_clean_log_has_no_noise_and_nothing_unusable():
    for loads in (np.zeros(20), np.ones(20)):
        _, cutter = cut(rows_of(loads))
        assert (cutter.noise, cutter.unusable, cutter.unusable_peak) == (0, 0, 0)


def test_the_noise_of_each_stretch_is_weighted_by_the_fourth_power_of_its_peak():
    zigzag = (-1.0) ** np.arange(20)
    _, cutter = cut(rows_of([*(0.9 + 0.1 * zigzag), NAN, *(-1.7 + 0.3 * zigzag)]))
    assert cutter.noise == approx(WHITE * (0.1 + 2**4 * 0.3) / (1 + 2**4))


def test_a_fifth_of_the_error_of_a_torque_from_power_counts_as_its_noise():
    [piece], cutter = cut(rows_of(np.full(20, 550.0), 11.0, 1.0), from_power=True)
    assert piece.torque == approx(50)
    assert cutter.noise == approx(50 * 1 / (11 - 1) / 5)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("lowest", "held"), [(89.5, 0.25), (90, 0)])
def test_the_longest_hold_is_kept_of_a_load_that_moves_by_over_a_tenth(lowest, held, sign):
    levels = sign * np.linspace(lowest, 100, 7)
    _, cutter = cut(rows_of([*np.repeat(levels, 4), NAN, *np.repeat(levels, 3)]))
    assert cutter.held == held


def test_a_load_that_switches_once_is_not_held():
    assert cut(rows_of(np.repeat([1.0, 5], 10)))[1].held == 0
