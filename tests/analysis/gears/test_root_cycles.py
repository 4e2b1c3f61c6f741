import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigbench.analysis.drive.torque_and_angle import DriveSamples
from rigbench.analysis.gears import root_cycles
from rigbench.analysis.gears.root_cycles import RootCycles, join_cycles
from rigbench.analysis.gears.tooth_cycles import ToothCycles
from rigbench.core.rig.gear import Gear

TEETH = 25
RACK = {
    "teeth": [TEETH, "rack"],
    "module": "5 mm",
    "face_width": "50 mm",
    "nominal_torque": "1 N*m",
}
GEAR = Gear.model_validate(RACK | {"strength": {"k_v": 1}})


def counted(pitches, loads, cuts=(), flank=0):
    angle, loads = np.array(pitches, float) * math.tau / TEETH, np.array(loads, float)
    counter, edges = ToothCycles(GEAR, "angle", True), sorted({0, *cuts, len(loads) - 1})
    for begin, end in pairwise(edges):
        part = slice(begin, end + 1)
        time = np.arange(begin, end + 1.0)
        counter.feed(DriveSamples(time, loads[part], np.ones(len(time)), angle[part], begin > 0))
        saved, counter = counter.save(), ToothCycles(GEAR, "angle", True)
        counter.restore(saved)
    return counter.result().members[0][flank]


def test_a_constant_load_is_one_cycle_an_engagement_even_between_samples():
    cycles = counted([0, 29.5], [2, 2])
    assert sorted(cycles.rows.tolist()) == sorted([tooth % TEETH, 2, 0, 1] for tooth in range(30))


def test_ripples_within_an_engagement_are_counted_by_rainflow():
    cycles = counted(np.linspace(0.1, 0.9, 6), [1, 5, 2, 4, 3, 3.5])
    assert cycles.of_tooth(0).tolist() == [[3.5, 3, 1], [4, 2, 1], [5, 0, 1]]
    assert len(cycles.engagements) == 1


def test_jitter_on_a_border_is_not_running():
    assert len(counted([0.5, *[1.01, 0.99] * 50], [1] * 101).rows) == 2


def test_a_load_on_the_other_flank_is_compression():
    pitches, loads = [0.1, 0.2, 0.3, 0.4], [3, 0, -2, 0]
    assert counted(pitches, loads).rows.tolist() == [[0, 3, -2, 1]]
    assert counted(pitches, loads, flank=1).rows.tolist() == [[0, 2, -3, 1]]


@given(st.integers(0, 1000), st.lists(st.integers(1, 298), max_size=5))
def test_cuts_change_nothing(seed, cuts):
    rng = np.random.default_rng(seed)
    pitches, loads = rng.normal(0.1, 0.7, 300).cumsum(), rng.normal(1, 1, 300)
    assert np.array_equal(counted(pitches, loads, cuts).rows, counted(pitches, loads).rows)


def test_a_long_log_is_pooled_and_keeps_its_damage(monkeypatch):
    pitches, loads = np.arange(50_000.0) / 2, np.random.default_rng(1).uniform(1, 1.2, 50_000)
    exact = counted(pitches, loads).engagements
    monkeypatch.setattr(root_cycles, "MAX_ORDERED", 1000)
    pooled = counted(pitches, loads)
    assert not pooled.ordered and len(pooled.rows) < 15_000
    _, high, _, count = pooled.engagements.T
    assert count @ high**9 == pytest.approx((exact[:, 1] ** 9).sum(), rel=2e-4)


def test_parts_follow_in_turn():
    light, heavy = (RootCycles(np.array([[0, high, 0, 1.0]])) for high in (1, 2))
    assert join_cycles([(light, 2), (heavy, 1)]).of_tooth(0)[:, 0].tolist() == [1, 1, 2]
    assert join_cycles([(light, 10**6), (heavy, 1)]).of_tooth(0).tolist() == [
        [1, 0, 1e6],
        [2, 0, 1],
    ]
