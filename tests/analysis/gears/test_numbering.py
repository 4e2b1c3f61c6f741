import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from rigbench.analysis.gears.root_cycles import HIGH, LOADED, PITCH
from rigbench.analysis.gears.tooth_numbering import MAX_DRIFT, ToothNumbers

TEETH = 16
FREE = 1.0  # a drift that allows any shift
FLAT = np.ones(TEETH)
# Two shapes with neither a mean nor a trend, nor a tooth in common.
RIDGE = np.array([0, 0, 0, 0, 0, 0, -1, 1, 1, -1, 0, 0, 0, 0, 0, 0])
OTHER = np.array([0, 1, -1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, -1, 1, 0])


def blow(tooth, height=1.0):
    return FLAT + height * (np.arange(TEETH) == tooth % TEETH)


def cycles(turns, first=0, way=1):
    """An engagement for each peak of these revolutions."""
    peaks = np.hstack(turns)
    pitch = first + way * np.arange(len(peaks))
    return np.column_stack([pitch, pitch, 0 * peaks, peaks, 0 * peaks])


def shifts_in(rows):
    return ((rows[::TEETH, LOADED] - rows[::TEETH, PITCH] + 7) % TEETH - 7).tolist()


def shifts(turns, drift=FREE, **others):
    """By how many teeth each revolution is renumbered."""
    return shifts_in(ToothNumbers(TEETH, drift).feed(cycles([*turns, FLAT], **others)))


def test_cycles_wait_for_their_revolution_to_end_and_are_charged_to_their_own_tooth():
    numbers, rows = ToothNumbers(TEETH, 0.0), cycles([FLAT, FLAT], first=-3)
    rows[:, LOADED] -= 2
    parts = [numbers.feed(rows[:16]), numbers.feed(rows[16:17]), numbers.feed(rows[17:])]
    parts += [numbers.interrupt(), numbers.interrupt()]
    assert [len(part) for part in parts] == [0, 16, 0, 16, 0]
    rows[:, LOADED] %= TEETH
    assert np.array_equal(np.vstack(parts), rows)


def test_the_swings_of_a_gear_that_stands_do_not_wait_for_ever():
    numbers, swings = ToothNumbers(TEETH, FREE), np.tile([3.0, 3, 0, 2, 1], (2**14, 1))
    assert len(numbers.feed(np.vstack([cycles([FLAT], first=3 - TEETH), swings]))) == TEETH
    assert len(numbers.feed(swings[:1])) == 2**14


@pytest.mark.parametrize("first", [0, 37])
@pytest.mark.parametrize("way", [1, -1])
def test_a_blow_that_wanders_is_kept_on_one_tooth(way, first):
    turns = [blow(tooth) for tooth in (5, 5, 6, 8, 3, 3)]
    assert shifts(turns, first=first, way=way) == [0, 0, -way, -3 * way, 2 * way, 2 * way]


def test_a_pattern_must_come_back_once_to_be_followed():
    assert shifts([blow(tooth) for tooth in (5, 6, 7, 7, 8)]) == [0, 0, 0, 0, -1]


def test_a_measured_angle_is_not_shifted():
    assert shifts([blow(tooth) for tooth in (5, 5, 6, 6, 7)], drift=0.0) == [0] * 5


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(("drift", "last"), [(0.24, 1), (0.25, 2)])
def test_a_second_shift_waits_until_the_drift_has_made_up_a_tooth(drift, last, way):
    turns = [blow(8 - way * by) for by in (0, 0, 1, 1, 2)]
    assert shifts(turns, drift=drift / TEETH)[-1] == way * last


@pytest.mark.parametrize(("drift", "last"), [(0.95, 0), (1, -3)])
def test_steady_running_saves_up_no_more_than_two_teeth(drift, last):
    assert shifts([blow(5)] * 6 + [blow(8)], drift=drift / TEETH)[-1] == last


@pytest.mark.parametrize(("error", "followed"), [(0.005, True), (0.0065, False)])
def test_a_speed_may_be_off_by_half_a_percent(error, followed):
    teeth, turns = 100, np.arange(60)
    places = 30 + np.floor(error * teeth * turns)
    rows = cycles([1.0 + (np.arange(teeth) == place) for place in places])
    found = ToothNumbers(teeth, MAX_DRIFT).feed(rows)
    assert (set(found[found[:, HIGH] == 2, LOADED]) == {30}) == followed


@pytest.mark.parametrize(("lost", "tooth", "shift"), [(True, 12, 8), (True, 9, -5), (False, 9, 0)])
def test_a_pattern_is_found_again_after_a_gap_that_loses_the_angle(lost, tooth, shift):
    numbers = ToothNumbers(TEETH, 0.0)
    numbers.feed(cycles([blow(4), blow(4), [1]]))
    numbers.interrupt(angle_lost=lost)
    rows = numbers.feed(cycles([blow(tooth), blow(tooth + 1), FLAT]))
    assert shifts_in(np.vstack([rows, numbers.interrupt()])) == [shift] * 3


@pytest.mark.parametrize(("height", "last"), [(0.034, -1), (0.0325, 0), (-0.033, -1), (-0.031, 0)])
def test_a_pattern_must_stand_out_by_three_percent_of_the_peak(height, last):
    # A lone peak stands 15/16 of its height over the mean.
    assert shifts([0.5 * blow(tooth, height) for tooth in (7, 7, 8)])[-1] == last


@pytest.mark.parametrize("first", [0, 43])
@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(
    ("at_seam", "in_mean", "rise"), [(2, 3, 2), (3, 2, 2), (-2, -3, -2), (2, -3, 0)]
)
def test_a_rise_that_both_the_seam_and_the_mean_show_is_no_part_of_a_pattern(
    at_seam, in_mean, rise, way, first
):
    rising = 9 + blow(11) + in_mean + rise * (np.arange(TEETH) - 7.5) / TEETH
    turns = [9 + blow(5), 9 + blow(5), 9 + blow(6), rising, [rising[0] + at_seam]]
    numbers = ToothNumbers(TEETH, 0.1 / TEETH)
    numbers.feed(cycles(turns, first, way))
    assert numbers.pattern == approx(blow(first + way * (11 - 1)) - blow(0).mean())


def test_only_the_highest_engagement_of_a_tooth_makes_the_pattern():
    rows = cycles([blow(5), blow(5), blow(6), FLAT])
    swing, lighter = [42, 42, 0, 9, 0.5], [38, 38, 1, 1, 0]
    rows = np.insert(rows, [39, 43], [lighter, swing], axis=0)
    assert ToothNumbers(TEETH, FREE).feed(rows)[-1, LOADED] == 14


@pytest.mark.parametrize(("alike", "last"), [(0.61, -1), (0.59, 0)])
def test_patterns_are_the_same_if_they_correlate_by_six_tenths(alike, last):
    mixed = alike * RIDGE + math.sqrt(1 - alike**2) * OTHER
    turns = [9 + 3 * RIDGE, 9 + 3 * RIDGE, 9 + 2 * np.roll(mixed, 1)]
    assert shifts(turns, drift=0.1 / TEETH)[-1] == last


@pytest.mark.parametrize(
    ("repeats", "height", "last"), [(3, 0.31, -1), (3, 0.32, 0), (2, 0.31, 0), (3, 0, -1)]
)
def test_a_pattern_that_came_back_twice_outlasts_running_with_a_tenth_of_its_square(
    repeats, height, last
):
    turns = [*[blow(4, 2)] * repeats, blow(11, 2 * height), blow(5, 2)]
    assert shifts(turns, drift=0.1 / TEETH)[-1] == last


def test_running_with_just_a_tenth_of_the_square_replaces_a_pattern():
    heavy = 9 + 3 * RIDGE + OTHER
    assert shifts([*[heavy] * 3, 9 + OTHER, np.roll(heavy, 1)], drift=0.1 / TEETH)[-1] == 0


def test_a_pattern_of_just_three_percent_is_too_slight():
    assert shifts([97 + 3 * np.roll(RIDGE, by) for by in (0, 0, 1)])[-1] == 0


def test_a_pattern_that_is_found_again_the_short_way_round_may_drift_on():
    numbers = ToothNumbers(TEETH, 0.25 / TEETH)
    numbers.feed(cycles([blow(4), blow(4), [1]]))
    numbers.interrupt(angle_lost=True)
    assert shifts_in(numbers.feed(cycles([blow(5), blow(6), FLAT]))) == [-1, -2]


def test_a_broad_pattern_is_followed_although_a_shift_gains_little():
    hump = 2 + np.cos(math.tau * np.arange(TEETH) / TEETH)
    assert shifts([hump, hump, np.roll(hump, 1)], drift=0.1 / TEETH) == [0, 0, -1]


def test_a_load_on_every_other_tooth_is_kept_there():
    ripple = 0.1 * (-1) ** np.arange(TEETH)
    assert np.abs(shifts([1 + ripple, 1 + ripple, 1 - ripple], drift=0.1 / TEETH))[-1] == 1


def test_of_two_equal_fits_the_numbers_stay():
    twice = 1.0 + np.isin(np.arange(TEETH), (3, 4, 11, 12))
    assert shifts([twice] * 4) == [0] * 4


def test_a_blow_that_lands_in_a_dip_of_the_pattern_is_shifted_back():
    wave = 2 + np.cos(math.tau * (np.arange(TEETH) - 7.5) / TEETH)
    assert shifts([wave, wave, 4 - wave]) == [0, 0, 8]


def test_each_tooth_s_damage_is_summed_as_it_is_numbered():
    numbers = ToothNumbers(TEETH, FREE)
    rows = cycles([blow(5), blow(5), blow(6), blow(7), [1]])
    rows[5, -1] = -1  # compression adds nothing to the range
    numbers.feed(np.insert(rows, 39, [38, 38, 0, 2, 0.5], axis=0))
    assert numbers.sums[5] == approx(4 * 2**12 + 1.5**12)


@pytest.mark.parametrize(
    ("teeth", "proven"),
    [
        ([5, 5, *[6] * 7], True),
        ([5, 5, *[6] * 6], False),
        ([5] * 12, False),
        ([5, 5, 6, None, *[9] * 12], False),
    ],
)
def test_a_shift_is_proven_once_its_pattern_has_come_back_eight_times(teeth, proven):
    numbers = ToothNumbers(TEETH, FREE)
    other = [1, 3] * (TEETH // 2) + [1] * (TEETH % 2)
    numbers.feed(cycles([*(other if tooth is None else blow(tooth) for tooth in teeth), [1]]))
    assert numbers.proven == proven


@pytest.mark.parametrize(
    ("turns", "angle_lost", "proven"), [(2, True, True), (1, True, False), (2, False, False)]
)
def test_a_pattern_that_has_come_back_is_trusted_across_a_gap(turns, angle_lost, proven):
    numbers = ToothNumbers(TEETH, FREE)
    numbers.feed(cycles([*[blow(5)] * turns, [1]]))
    numbers.interrupt(angle_lost)
    assert numbers.proven == proven


def test_the_shifted_pitches_are_handed_on():
    numbers = ToothNumbers(TEETH, FREE)
    rows = cycles([blow(5), blow(5), blow(6), [1]])
    numbers.feed(rows)
    assert (numbers.shifted - rows[:-1])[-1].tolist() == [-1, -1, 0, 0, 0]


@pytest.mark.parametrize(("cut", "shift"), [(0.19, 0), (0.21, -1)])
def test_a_shift_must_cut_the_misfit_by_a_fifth(cut, shift):
    def two_teeth(share):
        return 1 + 2 * np.eye(TEETH)[5] * (1 - share) + 2 * np.eye(TEETH)[6] * share

    def gain(share):
        stay, move = (np.corrcoef(two_teeth(share), two_teeth(end))[0, 1] for end in (0, 1))
        return 1 - (1 - move) / (1 - stay)

    share = brentq(lambda each: gain(each) - cut, 0.5, 0.9)
    numbers = ToothNumbers(TEETH, FREE)
    rows = cycles([two_teeth(0), two_teeth(0), two_teeth(share), [1]])
    numbers.feed(rows)
    assert (numbers.shifted - rows[:-1])[-1, 0] == shift
