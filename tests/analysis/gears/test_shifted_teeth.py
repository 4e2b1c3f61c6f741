"""When a wandering load is kept on its teeth, and on which gears."""

import numpy as np
import pytest

from rigbench.analysis.gears.tooth_cycles import ToothCycles
from tests.analysis.gears.pinions import fed, spur, through


def knocked(places, teeth=(25, 75), motion="speed", height=3.0):
    """A run at the nominal load, with a knock in the middle of each of these pitches."""
    pitches = np.append(0.5, (np.array(places)[:, None] + [0.4, 0.5, 0.6]).ravel())
    loads = np.append(1, np.tile([1, height, 1], len(places)))
    pitches = np.append(pitches, places[-1] + 2.5 * max(teeth))
    drive = through(pitches * 25 / teeth[0], np.append(loads, 1))  # it takes pitches of 25 teeth
    gear = spur(teeth=list(teeth), strength={"k_v": 1})
    return fed(ToothCycles(gear, motion), drive).result()


def wandering(period, before, after):
    """Once in each `period` of pitches, and one pitch later after so many turns."""
    return [5 + period * turn + (turn >= before) for turn in range(before + after)]


def most_knocks(loads, member):
    tooth, high, _, count = loads.members[member][0].rows.T
    return np.bincount(tooth.astype(int), count * (high > 2)).max()


@pytest.mark.parametrize(
    ("before", "after", "most"), [(5, 4, 9), (5, 3, 5), (48, 1, 49), (51, 1, 51)]
)
def test_shifts_need_eight_returns_and_must_add_2_percent_of_damage(before, after, most):
    loads = knocked(wandering(25, before, after), teeth=(25, 76))
    assert most_knocks(loads, 0) == most
    assert loads.gathering == pytest.approx((most / before, 1), rel=1e-4)


def test_a_measured_angle_is_never_shifted():
    loads = knocked(wandering(25, 12, 12), teeth=(25, 76), motion="angle")
    assert (most_knocks(loads, 0), loads.gathering) == (12, (1, 1))


@pytest.mark.parametrize(
    ("teeth", "follows"),
    [((20, 60), True), ((60, 20), True), ((20, 45), True), ((25, 55), False), ((55, 25), False)],
)
def test_at_a_simple_ratio_the_smaller_gear_follows_the_larger(teeth, follows):
    larger, smaller = np.argsort(teeth)[::-1]
    meets_again = min(teeth) // np.gcd(*teeth)  # turns of the larger gear
    loads = knocked(wandering(max(teeth), 20, 20), teeth)
    assert most_knocks(loads, larger) == 40
    assert most_knocks(loads, smaller) == (40 if follows else 20) / meets_again


def test_the_smaller_gear_follows_only_shifts_that_are_proven():
    loads = knocked(wandering(60, 4, 3), (20, 60))
    assert (most_knocks(loads, 0), loads.gathering) == (4, (1, 1))
