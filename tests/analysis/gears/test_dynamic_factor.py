"""Stiffness, mass and K_V after ISO 6336-1, against its formulas in its own units."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from rigbench.analysis.gears import dynamic_factor_k_v as iso
from rigbench.core.errors import InputError
from rigbench.core.gear_geometry import GearPair
from rigbench.core.rig.gear import Gear

SPUR = GearPair((20, 50), 0.005, 0.05, dedendum=1.2)
SPUR_C_TH = 1 / (0.04723 + 0.15551 / 20 + 0.25791 / 50)  # N/(mm um)


def test_the_theoretical_stiffness_of_shifted_teeth():
    terms = [-0.00635 * 0.6, -0.11654 * 0.6 / 20, -0.00193 * 0.4, -0.24188 * 0.4 / 50]
    terms += [0.00529 * 0.36, 0.00182 * 0.16]
    found = iso.theoretical_stiffness(replace(SPUR, profile_shift=(0.6, 0.4)))
    assert found == approx(1e9 / (1 / SPUR_C_TH + sum(terms)))


@pytest.mark.parametrize(
    ("keys", "n_per_mm", "factor"),
    [
        ({}, 100, 1),
        ({}, 400, 1),
        ({}, 6.25, 0.5),
        ({"pressure_angle": math.radians(25)}, 400, 1.1),
        ({"pressure_angle": math.radians(15), "dedendum": 1.4}, 400, 0.9 * 0.9),
        ({"youngs_modulus": 103e9}, 400, 0.5),
    ],
)
def test_single_stiffness_follows_load_rack_and_material(keys, n_per_mm, factor):
    found = iso.single_stiffness(replace(SPUR, **keys), n_per_mm * 1e3)
    assert found == approx(0.8 * SPUR_C_TH * factor * 1e9)


def test_the_reduced_mass_is_that_of_two_rings():
    masses = []
    for radius, bore in ((0.05, 0.03), (0.125, 0.1)):  # midway from root to tip is 0.1 module less
        inertia = math.pi / 2 * 7830 * ((radius - 0.1 * 0.005) ** 4 - bore**4)
        masses.append(inertia / (radius * math.cos(math.radians(20))) ** 2)
    assert iso.reduced_mass(SPUR, (0.06, 0.2), 7830) == approx(math.prod(masses) / sum(masses))


def test_a_bore_up_to_the_root_is_refused():
    with pytest.raises(InputError, match="leaves no rim"):
        iso.reduced_mass(SPUR, (SPUR.root_diameters[0], 0), 7830)


def round_mesh(e, n_per_mm=200.0, relief=1.4):
    """A total contact ratio `e`, resonance at 1 rad/s, B_p = 0.5 and B_f = 0.3.

    `relief` is the tip relief over the deflection.
    """
    pair = SimpleNamespace(teeth=(1, 1), contact_ratio=1.0, overlap_ratio=e - 1)
    deflection = n_per_mm * 1e3 / 14e9
    errors = (0.5 * deflection, 0.3 * deflection, relief * deflection)
    return iso.IsoMesh(pair, n_per_mm * 1e3, 14e9, 14e9, *errors)


@pytest.mark.parametrize(("n_per_mm", "n_s"), [(25, 0.675), (100, 0.85), (400, 0.85)])
def test_a_light_load_widens_the_resonance_range(n_per_mm, n_s):
    assert round_mesh(1.6, n_per_mm).resonance_range == approx((n_s, 1.15))


@pytest.mark.parametrize("relief", [0.6, 1.4], ids=["too little relief", "too much"])
@pytest.mark.parametrize(
    ("e", "c2", "c3", "c4", "c6", "c7"),
    [
        (1.25, 0.34, 0.23, 0.90, 0.47, 0.75),
        (1.75, 0.34, 0.23, 0.90, 0.47, 0.875 - 0.125 / math.sqrt(2)),
        (2.0, 0.34, 0.23, 0.90, 0.47, 0.875),
        (2.25, 0.57 / 1.95, 0.096 / 0.69, 0.4575 / 0.81, 0.12 / 0.51, 0.875 + 0.125 / math.sqrt(2)),
        (3.0, 0.57 / 2.7, 0.096 / 1.44, 0.42 / 1.56, 0.12 / 1.26, 1.0),
    ],
)
def test_k_v_at_each_speed_and_contact_ratio(relief, e, c2, c3, c4, c6, c7):
    mesh = round_mesh(e, relief=relief)
    b_p, b_f, b_k = 0.5, 0.3, 0.4
    slope = 0.32 * b_p + c2 * b_f + c3 * b_k
    resonant, fast = 1 + 0.32 * b_p + c2 * b_f + c4 * b_k, 0.47 * b_p + c6 * b_f + c7
    expected = {
        0.4: 1 + 0.4 * slope, 0.85: 1 + 0.85 * slope, 0.86: resonant, 1.15: resonant,
        1.22: 0.8 * resonant + 0.2 * fast, 1.5: fast, 3.0: fast,
    }  # fmt: skip
    assert {n: mesh.k_v(n) for n in expected} == approx(expected)


def from_rig(strength=None, **mesh):
    keys = {"teeth": [5, 5], "module": "5 mm", "face_width": "50 mm"}
    gear = Gear.model_validate({**keys, "mesh": mesh, "strength": strength})
    return iso.iso_mesh(gear, 100.0)


@pytest.mark.parametrize(("mpa", "strength"), [(1500, None), (700, {"flank_limit": "700 MPa"})])
def test_unmodified_teeth_wear_in_a_tip_relief(mpa, strength):
    microns = (mpa / 97 - 18.45) ** 2 / 18 + 1.5
    assert from_rig(strength).tip_relief * 1e6 == approx(microns)


def microns(*values):
    return [f"{value} um" for value in values]


@pytest.mark.parametrize(
    ("keys", "largest"),
    [
        ({}, 0),
        ({"pitch_error": "10 um"}, 10),
        ({"pitch_error": "10 um", "pitch_mismatch": "-12 um"}, 12),
        ({"pinion_errors": microns(1, 4, 9, 2, 0)}, 7),
        ({"pitch_error": "5 um", "wheel_errors": microns(0, 2, 4, 6, 8)}, 8),
    ],
)
def test_running_in_takes_its_share_of_the_largest_errors(keys, largest):
    """A pitch error is the step between neighbours, of which the last and the first are two."""
    mesh = from_rig(profile_error="20 um", **keys)
    assert (mesh.pitch_error * 1e6, mesh.profile_error * 1e6) == approx((0.925 * largest, 18.5))


def test_a_given_mass_is_shared_over_the_face_width():
    assert from_rig(reduced_mass="2 kg").mass == approx(40)


@pytest.mark.parametrize(("module", "width"), [(5, 50), (150, 1000)], ids=["small", "a mill's"])
@pytest.mark.parametrize("stated", [None, 14.0], ids=["stiffness after ISO", "stated"])
def test_k_v_of_many_loads_and_speeds_at_once(stated, module, width):
    """Under 100 N/mm the teeth are softer, unless their stiffness is stated."""
    mesh = {"pitch_error": "10 um", "running_in": 0, "tip_relief": 0, "reduced_mass": "1 kg"}
    mesh |= {"stiffness": f"{stated} N/(mm*um)"} if stated else {}
    keys = {"teeth": [20, 50], "module": f"{module} mm", "face_width": f"{width} mm"}
    gear = Gear.model_validate({**keys, "dedendum": 1.2, "mesh": mesh})
    eps, rows = gear.pair.contact_ratio, []
    c7 = 0.875 + 0.125 * math.sin(math.pi * (eps - 2))
    for n_per_mm, light in ((6.25, 0.5), (400, 1)):
        c = stated or 0.8 * SPUR_C_TH * light
        rpm = 30000 / (math.pi * 20) * math.sqrt(c * (0.75 * eps + 0.25) / (1 / width))
        b_p, resonance = c * 10 / n_per_mm, rpm * math.tau / 60
        torque = n_per_mm * width * 20 * module / 2000
        rows += [
            (torque, 0.5 * resonance, 1 + 0.5 * (0.32 * b_p + 0.23), False),
            (torque, resonance, 1 + 0.32 * b_p + 0.90, True),
            (torque, 2 * resonance, 0.47 * b_p + c7, False),
        ]
    torque, speed, k_v, resonant = zip(*rows, strict=True)
    found = iso.dynamic_factors(gear, np.array(torque), np.array(speed))
    assert (tuple(found[0]), tuple(found[1])) == (approx(k_v), resonant)
