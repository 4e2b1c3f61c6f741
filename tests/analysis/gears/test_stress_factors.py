"""Each factor of root and flank stress, against its formula worked out for round numbers."""

import math
from dataclasses import replace

import pytest
from pytest import approx

from rigbench.analysis.gears import tooth_stress as stress
from rigbench.core.gear_geometry import GearPair

MODULE = 0.005


def helical(degrees, overlap, teeth=(20, 80), shift=(0.0, 0.0)):
    """A pair whose face width gives this overlap ratio."""
    beta = math.radians(degrees)
    width = overlap * math.pi * MODULE / abs(math.sin(beta))
    return GearPair(teeth, MODULE, width, helix_angle=beta, profile_shift=shift)


def unit_force(pair):
    """The force for which F_t / (b m) is 1."""
    return pair.face_width * MODULE


@pytest.mark.parametrize(
    ("degrees", "overlap", "y_beta"),
    [(24, 0.5, 0.9), (-24, 0.5, 0.9), (24, 1.5, 0.8), (40, 1.5, 0.75)],
)
def test_iso_s_helix_factor_stops_at_30_degrees_and_an_overlap_of_one(degrees, overlap, y_beta):
    pair = helical(degrees, overlap)
    assert stress.iso_root_stress(pair, unit_force(pair), 0, form=4.0) == approx(4 * y_beta)


def test_the_handbook_contact_ratio():
    assert stress.gost_contact_ratio(GearPair((20, 80), MODULE, 0.05)) == approx(1.68)
    assert stress.gost_contact_ratio(helical(30, 1)) == approx(1.68 * math.sqrt(3) / 2)


@pytest.mark.parametrize(("grade", "share"), [(5, 1 / 1.68), (7, 5.36 / 6.72), (9, 1), (12, 1)])
def test_one_tooth_takes_at_most_the_whole_load(grade, share):
    assert stress.gost_load_sharing(GearPair((20, 80), MODULE, 0.05), grade) == approx(share)


@pytest.mark.parametrize(
    ("member", "y_f"), [(0, 3.47 + 0.66 - 0.7425 + 0.023), (1, 3.47 + 0.165 + 0.1485 + 0.01472)]
)
def test_the_gost_form_factor(member, y_f):
    """Y_F = 3.47 + 13.2 / z - 29.7 x / z + 0.092 x^2. At grade 9 one tooth takes all."""
    pair = GearPair((20, 80), MODULE, 0.05, profile_shift=(0.5, -0.4))
    assert stress.gost_root_stress(pair, unit_force(pair), member, 9) == approx(y_f)


@pytest.mark.parametrize(
    ("degrees", "overlap", "y_beta"), [(24, 1.25, 0.75), (-24, 1.25, 0.75), (24, 2, 0.7)]
)
def test_the_gost_helix_factor_stops_at_0_7(degrees, overlap, y_beta):
    pair = helical(degrees, overlap)
    assert stress.gost_root_stress(pair, unit_force(pair), 0, 9, form=4.0) == approx(4 * y_beta)


def iso_m(pair, member):
    """M_1 or M_2 of ISO 6336-2."""
    own, other = (
        math.sqrt((pair.tip_diameters[i] / pair.base_diameters[i]) ** 2 - 1)
        for i in (member, 1 - member)
    )
    own -= math.tau / pair.teeth[member]
    other -= (pair.contact_ratio - 1) * math.tau / pair.teeth[1 - member]
    return math.tan(pair.working_pressure_angle) / math.sqrt(own * other)


@pytest.mark.parametrize(("teeth", "member"), [((17, 80), 0), ((80, 17), 1)])
def test_the_single_contact_factor_fades_with_the_overlap(teeth, member):
    pair = helical(10, 0.25, teeth)
    m = iso_m(pair, member)
    assert m > 1.05
    assert stress.single_contact_factor(pair, member) == approx(m - 0.25 * (m - 1))
    wide = replace(pair, face_width=6 * pair.face_width)
    assert [stress.single_contact_factor(wide, each) for each in (0, 1)] == approx([1, 1])
