"""The teeth's S-N curves and nominal stresses, and Miner sums that can be worked by hand."""

import math

import numpy as np
import pytest

from rigbench.analysis.damage import SNCurve
from rigbench.analysis.gears.life_curves import tooth_curve
from rigbench.analysis.gears.root_and_pitting_damage import (
    ToothDamage,
    largest_factor,
    nominal_stress,
    stress_warnings,
)
from rigbench.analysis.gears.root_cycles import RootCycles
from rigbench.analysis.gears.tooth_cycles import ToothLoads
from rigbench.analysis.gears.tooth_life import tooth_life
from rigbench.core.errors import InputError
from rigbench.core.rig.strength import Strength
from tests.analysis.gears.pinions import NOMINAL, spur
from tests.duty import iso_stress

LIMITS = {"root_limit": "400 MPa", "flank_limit": "1400 MPa"}


def damage_of(*rows, place="root", miner="elementary"):
    """Rows of log, flank, tooth, high, low and count. A cycle does (range / 100)^4 millionths."""
    rows, shape = np.array(rows, float).reshape(-1, 6), (2, 2, 3)
    owners = np.ravel_multi_index(rows[:, :3].T.astype(int), shape)
    curve = SNCurve(100, 1e6, 4, miner)
    return ToothDamage("pinion root", place, 100, curve, 300, rows[:, 3:], owners, shape)


def test_root_stress_follows_the_load_and_flank_stress_its_root():
    rows = [0, 0, 0, 4, 0.25, 1], [0, 0, 0, 0.25, -9, 1]
    assert damage_of(*rows).ranges.tolist() == [375, 25]
    assert damage_of(*rows, place="flank").ranges.tolist() == [150, 50]


def test_the_worst_teeth_of_all_logs_add_up_on_each_flank():
    found = damage_of(
        [0, 0, 0, 2.5, 0, 1], [0, 1, 0, 2, 0, 1], [0, 1, 2, 1, 0, 4], [0, 1, 2, 2, 0, 1],
        [1, 0, 2, 1, 0, 2], [1, 0, 1, 1, 0, 1], [1, 1, 1, 1.5, 0.5, 30], [1, 1, 2, 1, 0, 7],
    )  # fmt: skip
    assert found.by_flank(found.ranges) == pytest.approx([(2.5**4 + 2) / 1e6, 50e-6])
    assert found.damage == pytest.approx(50e-6)
    assert (found.stresses.tolist(), found.counts.tolist()) == ([100, 200, 100], [4, 1, 30])
    assert (found.logs.tolist(), found.peak_stress) == ([0, 0, 0, 0, 1, 1, 1, 1], 250)


def test_without_damage_or_once_broken_the_worst_tooth_has_the_highest_load():
    harmless = damage_of([0, 0, 0, 0.5, 0, 9], [0, 1, 2, 0.75, 0.5, 1], miner="original")
    broken = damage_of([0, 0, 0, 2, 0, 9000], [0, 1, 2, 3.5, 0, 1])
    assert (harmless.damage, harmless.stresses.tolist()) == (0, [25])
    assert (broken.damage, broken.stresses.tolist()) == (math.inf, [350])


def test_a_load_at_the_static_limit_is_still_borne():
    assert damage_of([0, 0, 0, 3, 0, 1]).damage == pytest.approx(81e-6)


def test_safety_is_the_factor_on_stress_that_ends_the_life_or_breaks_the_tooth():
    found = damage_of([0, 1, 0, 0.5, 0, 16])
    assert found.safety(1e6 / 81) == pytest.approx(3)
    assert found.safety(1) == pytest.approx(6)


def test_a_tooth_without_load_has_no_stress_and_the_largest_safety():
    assert damage_of().peak_stress == 0
    assert damage_of().safety(1) == pytest.approx(1e6)
    assert largest_factor(lambda factor: False) == 0.001


@pytest.mark.parametrize(
    ("place", "treatment", "limits", "knee", "slope", "rise"),
    [
        ("root", "case-hardened", (720, 540), 3e6, 8.7378, 2.5),
        ("root", "through-hardened", (720, 540), 3e6, 6.2249, 2.5),
        ("flank", "case-hardened", (1120, 800), 5e7, 2 * 6.6112, 1.6),
    ],
)
def test_the_curves_are_those_of_iso_6336(place, treatment, limits, knee, slope, rise):
    keys = LIMITS | {"root_factor": 0.9, "flank_factor": 0.8, "treatment": treatment}
    wheel = {"wheel_root_limit": "300 MPa", "wheel_flank_limit": "1000 MPa"}
    alike, unlike = Strength.model_validate(keys), Strength.model_validate(keys | wheel)
    for strength, member, limit in ((unlike, 0, 0), (unlike, 1, 1), (alike, 1, 0)):
        curve, static = tooth_curve(strength, place, member)
        found = curve.knee_amplitude / 1e6, curve.knee_cycles, curve.slope, static / 1e6
        assert found == pytest.approx((limits[limit], knee, slope, rise * limits[limit]), rel=2e-5)
    assert tooth_curve(Strength(), place, 0) is None


@pytest.mark.parametrize("member", [0, 1])
def test_the_load_factors_multiply_the_force(member):
    strength, torque = Strength(k_beta=1.2, k_alpha=1.3), NOMINAL * 1.1 * 1.2 * 1.3
    for place, reference in (("root", iso_stress.root_stress), ("flank", iso_stress.flank_stress)):
        expected = 1e6 * reference(iso_stress.Pair(), member, torque)
        assert nominal_stress(spur(), strength, place, member, 1.1) == pytest.approx(expected)


def test_gost_s_root_stress_takes_a_given_form_factor_for_the_pinion_alone():
    strength = Strength(method="gost", form_factor=4.5, k_alpha=2, grade=9)  # K_Falpha is 1
    found = [nominal_stress(spur(), strength, "root", member, 1) for member in (0, 1)]
    assert found == pytest.approx(12_800 / 250e-6 * np.array([4.5, 3.47 + 13.2 / 75]))


def test_teeth_without_a_valid_stress_are_refused():
    with pytest.raises(InputError, match="pinion's teeth have no valid flank stress"):
        nominal_stress(spur(teeth=[5, 75]), Strength(), "flank", 0, 1)


def log_of(seconds, forward=(), reverse=()):
    """The same rows of tooth, high, low and count on both gears."""
    flanks = tuple(RootCycles(np.array(rows, float).reshape(-1, 4)) for rows in (forward, reverse))
    return ToothLoads((flanks, flanks), seconds, 1.0, "", 0.0, seconds, (1.0, 1.0), False)


def test_a_life_is_the_time_of_a_pass_over_its_damage():
    gear = spur(strength=LIMITS | {"root_limit": "200 MPa", "miner": "elementary"})
    logs = [
        (log_of(10, [[24, 2, 0, 5]], [[3, 2.5, 0.5, 1]]), 3),
        (log_of(60, [[0, 99, 0, 1]]), 0),
        (log_of(40, [[7, 2, 0, 4], [8, 1, 0, 1]], [[0, 2, 0, 2]]), 0.25),
    ]
    life = tooth_life(gear, logs, running=0.5)
    assert list(life.by_place) == ["pinion root", "pinion flank", "wheel root", "wheel flank"]
    for member, name in enumerate(("pinion root", "wheel root")):
        stress = iso_stress.root_stress(iso_stress.Pair(), member, 2 * NOMINAL)
        each = (stress / 400) ** (math.log(3000) / math.log(2.5)) / 3e6
        assert life.by_place[name] == {
            "damage": pytest.approx(16 * each, abs=0, rel=1e-6),
            "flanks": pytest.approx({"forward": 16 * each, "reverse": 3.5 * each}, abs=0, rel=1e-6),
            "broken": False,
            "hours": pytest.approx(80 / 3600 / (16 * each)),
        }
    assert life.places[0].counts.tolist() == [15, 1]
    assert life.first.damage == max(place.damage for place in life.places)
    assert life.hours(0) == math.inf
    assert tooth_life(gear, logs).seconds == 40


def test_a_rack_and_a_place_without_a_limit_have_no_life():
    gear = spur(teeth=[25, "rack"], strength={"root_limit": "400 MPa"})
    assert list(tooth_life(gear, [(log_of(1), 1)]).by_place) == ["pinion root"]
    assert tooth_life(spur(strength={}), [(log_of(1), 1)]) is None
    assert tooth_life(spur(), [(log_of(1), 1)]) is None
    assert tooth_life(gear, [(log_of(1), 0), (log_of(0), 1)]) is None


GIVEN = {"k_v": 1, "k_beta": 1}
GOST = GIVEN | {"method": "gost", "form_factor": 4}


@pytest.mark.parametrize(
    ("keys", "doubts"),
    [
        ({}, ["teeth without errors", "even across the face"]),
        ({"strength": GIVEN, "wear": {"intensity": 1e-9}}, []),
        ({"strength": {"k_beta": 1}, "mesh": {}}, []),
        ({"strength": GIVEN, "mesh": {"unit_load": "4 MPa"}}, ["unit_load scales only"]),
        ({"strength": GIVEN, "wear": {"intensity": 1e-9, "meshes": 2}}, ["not 2 times"]),
        ({"strength": GOST}, ["unverified"]),
        ({"strength": GOST, "teeth": [25, "rack"]}, []),
        ({"strength": GOST, "teeth": [25, "rack"], "helix_angle": "9 deg"}, ["unverified"]),
    ],
)
def test_what_the_stresses_assume_is_said(keys, doubts):
    for warning, doubt in zip(stress_warnings(spur(**keys)), doubts, strict=True):
        assert doubt in warning
