"""Counting a belt's duty, running and at rest, and Miner's sum over it."""

import math

import numpy as np
import pytest

from rigbench.analysis.belts.miner_sum import RevolutionsAtTorque, part_life
from rigbench.analysis.belts.standstill_cycles import CyclesAtRest
from rigbench.analysis.drive.torque_and_angle import DriveSamples
from rigbench.core.rig.belt import Belt


class Curve:
    """N = 1e6 / load above a limit of 10, tested from 5 to 100. Converting doubles the range."""

    def load_of(self, low, high):
        return high

    def converted_load(self, low, high):
        return 2 * (high - low)

    def life(self, load):
        return np.where(load > 10, 1e6 / load, np.inf)

    def untested(self, load):
        return (load < 5) | (load > 100)


def steady_life(highs, passes):
    """Of one cycle a pass, which converting leaves as it is."""
    high = np.array(highs, float)
    return part_life(Curve(), [(high / 2, high)], np.array(passes, float), 3600)


def spectrum(torque, turns):
    counter = RevolutionsAtTorque()
    counter.feed(np.arange(len(torque)) + 5.0, np.array(torque, float), math.tau * np.array(turns))
    return counter.result()


def at_rest(*pieces, speed=0.0, pretension="500 N"):
    """Rows of peak and count, on a belt that by default goes slack at 200 N m."""
    table = {"module": "10 mm", "pulley_teeth": (40, 20), "teeth": 100, "pretension": pretension}
    counter = CyclesAtRest(Belt.model_validate(table | {"cord": "5L15", "cords": 10}))
    for index, piece in enumerate(pieces):
        torque = np.array(piece, float)
        zeros = np.zeros_like(torque)
        counter.feed(
            DriveSamples(np.arange(len(torque)), torque, zeros + speed, zeros, joined=index > 0)
        )
        counter.result()
    return np.column_stack(counter.result())


def test_each_steps_turning_is_shared_between_the_torques_at_its_ends():
    found = spectrum([30, -10, 20, 10, 99], turns=[0, 1, 4, 3.5, 3.5])
    assert found.torque == pytest.approx([10, 20, 30])
    assert found.revolutions == pytest.approx([2 + 0.25, 1.75, 0.5])
    assert found.seconds == 4


@pytest.mark.parametrize("torque", [1e-4, 1, 7e8])
def test_torques_that_differ_by_more_than_a_bin_stay_apart(torque):
    torques = torque * 1.0014 ** np.arange(200)
    assert spectrum(torques, np.arange(200)).torque == pytest.approx(torques)


def test_torques_within_a_bin_become_their_mean_by_revolutions():
    found = spectrum([64.001, 64.001, 64.085], turns=[0, 1, 2])
    assert [*found.torque, *found.revolutions] == pytest.approx([64.022, 2])


def test_no_torque_is_too_small_or_too_large_to_count():
    assert spectrum([0, 1, 1e12], turns=[0, 1, 2]).torque.tolist() == [0, 1, 1e12]


def test_each_cycle_counts_as_it_is_or_converted_whichever_is_worse():
    first = np.array([40.0, 0, 1]), np.array([50.0, 30, 2])  # converted: 20, 60 and 2
    second = np.array([70.0, 5, 1]), np.array([80.0, 25, 2])  # converted: 20, 40 and 2
    life = part_life(Curve(), [first, second], np.array([100.0, 20, 5]), seconds=1800)
    assert life.damage == pytest.approx([100 * 130e-6, 20 * 100e-6, 0])
    assert (life.hours, life.passes) == pytest.approx((0.5 / 0.015, 125 / 0.015))
    assert life.unconverted_hours == pytest.approx(0.5 / (100 * 130e-6 + 20 * 55e-6))
    assert life.converted_hours == pytest.approx(0.5 / (100 * 40e-6 + 20 * 100e-6))
    assert (life.minimum, life.maximum) == (70, 80)


def test_no_part_fails_before_the_peak_of_its_first_cycle():
    assert steady_life([1e9], [1]).passes == 0.5


@pytest.mark.parametrize(("share", "extrapolated"), [(0.0099, False), (0.0101, True)])
def test_a_life_is_extrapolated_if_untested_loads_do_a_hundredth_of_the_damage(share, extrapolated):
    life = steady_life([50, 200], [(1 - share) / 50, share / 200])
    assert life.extrapolated == extrapolated


@pytest.mark.parametrize(("heaviest", "extrapolated"), [(4, True), (8, False)])
def test_an_unlimited_life_is_extrapolated_if_its_heaviest_load_is(heaviest, extrapolated):
    life = steady_life([1, heaviest], [1, 1])
    assert {life.hours, life.passes, life.unconverted_hours, life.converted_hours} == {math.inf}
    assert life.extrapolated == extrapolated


def test_cycles_at_rest_are_counted_by_rainflow_at_their_peaks_whatever_their_sign():
    found = at_rest([0, 150, 50, 100], [100, 0, -150, 0, 300])
    assert found == pytest.approx(np.array([[100, 1], [150, 2], [300, 1]]))


def test_a_load_that_is_there_from_the_start_is_one_cycle():
    assert at_rest([150, 150, 150]) == pytest.approx(np.array([[150, 1]]))
    assert at_rest([0, 150, 0]) == pytest.approx(np.array([[150, 1]]))


def test_peaks_at_rest_that_are_nearly_the_same_are_pooled():
    assert at_rest([0, 200.2, 0, 200.4, 0]) == pytest.approx(np.array([[200.3, 2]]))


@pytest.mark.parametrize(
    ("peak", "swing", "cycles"),
    [(20, 1, 0), (100, 19, 1), (100, 21, 2), (600, 59, 1), (600, 61, 2)],
)
def test_a_swing_counts_above_a_tenth_of_its_peak_and_of_the_slack_torque(peak, swing, cycles):
    assert at_rest([0, peak, peak - swing, peak, 0])[:, 1].sum() == cycles


@pytest.mark.parametrize(("speed", "cycles"), [(0.19, 1), (-0.19, 1), (0.2, 0), (-0.2, 0)])
def test_only_a_belt_that_stands_has_cycles_at_rest(speed, cycles):
    assert len(at_rest([0, 150, 0], speed=speed)) == cycles


def test_a_running_belt_has_no_cycles_at_rest_however_light_it_is():
    assert len(at_rest([0, 1, 0], speed=9, pretension="1 N")) == 0


def test_a_torque_that_reverses_at_rest_loads_each_flank():
    assert at_rest([0, *[150, 150, -150, -150] * 50, 0]).tolist() == [[150, 100]]
