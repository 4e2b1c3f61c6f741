"""The geometry of a pair, against published gears and closed forms."""

import math

import pytest
from pytest import approx

from rigbench.core.errors import InputError
from rigbench.core.gear_geometry import RACK_TEETH, GearPair
from rigbench.core.rig.gear import Gear

SPUR = GearPair((25, 75), 0.005, 0.05)


def test_a_plain_pair_is_of_steel_with_the_basic_rack_of_iso_53():
    pair = GearPair((25, 75), 0.005, 0.05)
    assert (math.degrees(pair.pressure_angle), pair.dedendum, pair.root_radius) == (20, 1.25, 0.38)
    assert (pair.helix_angle, pair.profile_shift) == (0, (0, 0))
    assert (pair.youngs_modulus, pair.poisson_ratio) == (206e9, 0.3)


@pytest.mark.parametrize(
    ("teeth", "module", "helix", "shift", "distance"),
    [((16, 24), 4.5, 0, (0.1817, 0.1715), 91.5), ((24, 95), 14, 10, (0.48, 0.6691), 861)],
    ids=["FZG type C", "NREL 5 MW"],
)
def test_profile_shifts_give_the_published_centre_distance(teeth, module, helix, shift, distance):
    pair = GearPair(teeth, module / 1e3, 0.1, helix_angle=math.radians(helix), profile_shift=shift)
    found = sum(pair.base_diameters) / (2 * math.cos(pair.working_pressure_angle))
    assert found == approx(distance / 1e3, rel=1e-5)


def test_a_rack_has_the_contact_ratio_of_a_straight_flank():
    pair = Gear.model_validate(
        {"teeth": [74, "rack"], "module": "10 mm", "face_width": "35 mm"}
    ).pair
    sine, cosine = math.sin(math.radians(20)), math.cos(math.radians(20))
    path = math.sqrt(38**2 - (37 * cosine) ** 2) - 37 * sine + 1 / sine  # in modules
    assert pair.contact_ratio == approx(path / (math.pi * cosine), rel=1e-4)
    assert (pair.is_rack, pair.teeth[1], SPUR.is_rack) == (True, RACK_TEETH, False)


@pytest.mark.parametrize("degrees", [30, -30])
def test_the_overlap_is_that_of_either_hand(degrees):
    pair = GearPair((25, 75), 0.005, 0.05, helix_angle=math.radians(degrees))
    assert pair.overlap_ratio == approx(5 / math.pi)


def test_the_torque_of_a_unit_load():
    force = 2e6 * 0.05 * 0.125  # Q b d1
    assert SPUR.torque_at(2e6) == approx(force * 0.0625)


def test_gears_whose_base_circles_touch_cannot_mesh():
    touching = sum(SPUR.base_diameters) / 2
    with pytest.raises(InputError, match="cannot mesh"):
        GearPair((25, 75), 0.005, 0.05, given_centre_distance=touching).check()


def test_a_contact_ratio_of_one_is_the_least():
    class Pair(GearPair):
        contact_ratio = 1.0

    Pair((25, 75), 0.005, 0.05).check()
    Pair.contact_ratio = 0.99
    with pytest.raises(InputError, match=r"0\.99, under 1"):
        Pair((25, 75), 0.005, 0.05).check()
