import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigbench.analysis.endurance.hysteresis_loops import LoopFinder

TIME = np.arange(5300) / 1000


def test_an_ellipse_has_its_closed_form_energy():
    """For F = F0 cos(wt) and x = x0 cos(wt - d), a cycle takes pi F0 x0 sin(d)."""
    angle = 2 * np.pi * TIME
    loops = LoopFinder(10).feed(TIME, 500 - 400 * np.cos(angle), 3 - 2 * np.cos(angle - 0.2))
    assert [loop.time for loop in loops] == [1, 2, 3, 4, 5]
    for loop in loops:
        assert (loop.period, loop.peak, loop.valley) == pytest.approx((1, 900, 100))
        assert loop.stiffness == pytest.approx(200, rel=1e-4)
        assert loop.energy == pytest.approx(np.pi * 400 * 2 * np.sin(0.2), rel=1e-4)


def test_noise_is_no_cycle_and_a_missing_sample_breaks_one():
    load = -np.cos(2 * np.pi * TIME) + np.random.default_rng(0).normal(0, 0.02, len(TIME))
    assert len(LoopFinder(0.5).feed(TIME, load)) == 5
    load[2600] = np.nan
    assert [round(loop.time) for loop in LoopFinder(0.5).feed(TIME, load)] == [1, 2, 4, 5]


@given(st.lists(st.sampled_from([0, 1, 2, 5, 9, np.nan]), min_size=2, max_size=60), st.data())
def test_cuts_change_nothing(values, data):
    load = np.array(values, float)
    time, travel = TIME[: len(load)], np.sqrt(np.arange(len(load)) % 7)
    cut = data.draw(st.integers(1, len(load) - 1))
    first, second = LoopFinder(3), LoopFinder(3)
    found = first.feed(time[:cut], load[:cut], travel[:cut])
    second.restore(first.save())
    found += second.feed(time[cut:], load[cut:], travel[cut:])
    np.testing.assert_array_equal(found, LoopFinder(3).feed(time, load, travel))
