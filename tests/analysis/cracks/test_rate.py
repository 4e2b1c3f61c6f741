"""Growth rates, thresholds and retardation, against the formulas in docs/methods/strength.md."""

import math
from itertools import product

import numpy as np
import pytest

from benchmarks.validation import crack_sum
from rigbench.analysis.cracks.growth_rate import (
    GrowthLaw,
    growth_law,
    growth_per_pass,
    opening,
    rate,
    threshold_range,
    unverified_constants,
)
from rigbench.analysis.cracks.stress_intensity import Plate
from rigbench.analysis.cracks.threshold import half_growth_load_factor, threshold_load_factor
from rigbench.core.arrays import frozen
from rigbench.core.rig.strength import Crack

MPA = 1e6
OWN = {"coefficient": "1e-11 m", "exponent": 3, "toughness": "60 MPa*m^0.5"}
WHEELER = {"retardation": "wheeler", "wheeler_exponent": 1.5}
WILLENBORG = {"retardation": "willenborg", "shut_off_ratio": 2.5}
ZONE = 1 / (2 * math.pi * 1000**2)  # metres for each (MPa m^0.5)^2, at a yield of 1000 MPa


def exactly(value):
    return pytest.approx(value, rel=1e-10, abs=0)


def crack(**keys):
    return Crack.model_validate({"size": "1 mm", **keys})


def paris(**keys):
    return GrowthLaw(1e-11, 3.0, 200 * MPA, nasgro=False, **keys)


def steel(**keys):
    return GrowthLaw(2.56e-11, 2.7, 121 * MPA, threshold=4.4 * MPA, p=0.25, q=0.25, **keys)


def in_pa(*rows):
    return frozen(np.array(rows, float) * (MPA, MPA, 1))


def one_pass(law, *rows):
    """The growth under rows of (K_max, K_min, count)."""
    return growth_per_pass(law, frozen(in_pa(*rows) * (4, 4, 1)), 0.25, 1e-3)


def newman(r, alpha=2.5, s=0.3):
    a0 = (0.825 - 0.34 * alpha + 0.05 * alpha**2) * math.cos(math.pi * s / 2) ** (1 / alpha)
    a1 = (0.415 - 0.071 * alpha) * s
    a3 = 2 * a0 + a1 - 1
    if r < 0:
        return a0 + a1 * max(r, -2)
    return max(r, a0 + a1 * r + (1 - a0 - a1 - a3) * r**2 + a3 * r**3)


def test_a_crack_opens_where_newman_says():
    for case in product((-5.0, -1.5, -0.3, 0.0, 0.3, 0.6, 0.9), (1.0, 3.0), (0.2, 0.7)):
        assert opening(*case) == exactly(newman(*case))


def test_nasgros_rate_from_under_the_threshold_to_near_fracture():
    for k_max, r, size in product((2, 5, 30, 120), (-3, -0.5, 0, 0.4, 0.9), (2e-5, 1e-3)):
        expected = crack_sum.nasgro(k_max, r * k_max, size)
        assert rate(steel(), k_max * MPA, r * k_max * MPA, size) == exactly(expected)


def test_without_p_q_and_a_threshold_only_closure_is_left_of_nasgro():
    for law, k_max in product(
        (GrowthLaw(1e-11, 3.0, 60 * MPA), growth_law(crack(**OWN))), (1e-7, 40)
    ):
        expected = 1e-11 * ((1 - newman(0.2)) * k_max) ** 3
        assert rate(law, k_max * MPA, 0.2 * k_max * MPA, 1e-3) == exactly(expected)


def test_without_p_nasgros_threshold_is_a_step():
    law = GrowthLaw(1e-11, 3.0, 60 * MPA, threshold=5 * MPA)
    at = threshold_range(law, 0.0, 1.0)
    assert rate(law, at, 0.0, 1.0) == 0
    assert rate(law, 5 * MPA, 0.0, 1.0) == exactly(1e-11 * ((1 - newman(0)) * 5) ** 3)


@pytest.mark.parametrize(
    ("k_max", "k_min", "tensile"), [(20, 8, 12), (20, -30, 20), (5.1, 0, 5.1), (5, 0, 0), (9, 5, 0)]
)
def test_paris_takes_the_tensile_range_above_the_threshold(k_max, k_min, tensile):
    found = rate(paris(threshold=5 * MPA), k_max * MPA, k_min * MPA, 1e-3)
    assert found == exactly(1e-11 * tensile**3)


def test_a_crack_that_stays_shut_does_not_grow():
    for law, k_max in product((paris(), steel()), (0.0, -9 * MPA)):
        assert rate(law, k_max, -40 * MPA, 1e-3) == 0


def test_the_threshold_falls_with_the_ratio_and_for_short_cracks():
    law = steel(threshold_spread=1.5, constraint=2.0, flow_ratio=0.4)
    for r in (-1.0, 0.0, 0.5):
        u, u0 = ((1 - newman(each, 2, 0.4)) / (1 - each) for each in (r, 0))
        expected = 4.4 * MPA * math.sqrt(100 / 138.1) * (u / u0) ** -(1 + 1.5 * max(r, 0))
        assert threshold_range(law, r, 1e-4) == exactly(expected)


def test_the_built_in_steel_has_the_documented_constants():
    law = growth_law(crack(material="aisi-4340", **WHEELER))
    assert (law.coefficient, law.exponent, law.toughness) == (2.56e-11, 2.7, 121 * MPA)
    assert (law.p, law.q, law.nasgro) == (0.25, 0.25, True)
    assert law.zone_per_k2 == exactly(1 / (6 * math.pi * (1207 * MPA) ** 2))


@pytest.mark.parametrize(
    ("retardation", "expected"),
    [("none", (0, 0, 0)), ("wheeler", (ZONE, 1.5, 0)), ("willenborg", (ZONE, 0, 2.5))],
)
def test_only_the_chosen_retardation_is_on(retardation, expected):
    keys = OWN | WHEELER | WILLENBORG | {"retardation": retardation}
    law = growth_law(crack(**keys, yield_strength="1000 MPa", plastic_zone="plane-stress"))
    found = law.zone_per_k2 * MPA**2, law.wheeler_exponent, law.shut_off_ratio
    assert found == exactly(expected)


@pytest.mark.parametrize(
    ("keys", "unverified"),
    [
        ({}, ["p", "q"]),
        (WHEELER, ["p", "q", "yield_strength"]),
        ({"law": "paris"}, []),
        ({"material": None}, []),
    ],
)
def test_only_built_in_constants_that_are_used_are_unverified(keys, unverified):
    assert unverified_constants(crack(**OWN | {"material": "aisi-4340"} | keys)) == unverified


def test_without_retardation_a_pass_is_the_sum_of_its_cycles():
    retarding = paris(zone_per_k2=ZONE / MPA**2, wheeler_exponent=1.5)
    rows = (40, 0, 2), (20, 5, 7), (10, -10, 3)
    for law in (paris(), paris(wheeler_exponent=1.5), retarding.without_retardation()):
        assert one_pass(law, *rows) == exactly(1e-11 * (2 * 40**3 + 7 * 15**3 + 3 * 10**3))


def test_a_plastic_zone_alone_slows_nothing():
    found = one_pass(paris(zone_per_k2=ZONE / MPA**2), (40, 0, 1), (20, 0, 1))
    assert found == exactly(1e-11 * (40**3 + 20**3))


def test_wheeler_slows_a_cycle_by_its_zone_over_what_is_left_of_the_overloads():
    first = 30 * 1e-11 * 40**3
    second = 500 * 1e-11 * 15**3 * (ZONE * 20**2 / (ZONE * 40**2 - first)) ** 1.5
    third = 1e-11 * 30**3 * (ZONE * 30**2 / (ZONE * 40**2 - first - second)) ** 1.5
    law = paris(zone_per_k2=ZONE / MPA**2, wheeler_exponent=1.5)
    assert one_pass(law, (40, 0, 30), (20, 5, 500), (30, 0, 1)) == exactly(first + second + third)


@pytest.mark.parametrize("k_min", [25, 3, 0, -10])
def test_willenborg_lowers_both_ends_of_a_cycle_but_adds_no_compression(k_min):
    first = 30 * crack_sum.nasgro(40, 0, 1e-3)
    lowered = (1 - 4.4 / 30) / (2.5 - 1) * (40 * math.sqrt(1 - first / (ZONE * 40**2)) - 30)
    low = k_min if k_min < 0 else max(k_min - lowered, 0)
    expected = first + 100 * crack_sum.nasgro(30 - lowered, low, 1e-3)
    law = steel(zone_per_k2=ZONE / MPA**2, shut_off_ratio=2.5)
    assert one_pass(law, (40, 0, 30), (30, k_min, 100)) == exactly(expected)


def test_willenborg_never_raises_a_cycle_whose_peak_is_under_the_threshold():
    law = steel(zone_per_k2=ZONE / MPA**2, shut_off_ratio=2.5)
    assert one_pass(law, (40, 0, 1), (2, 0, 1000)) == exactly(crack_sum.nasgro(40, 0, 1e-3))


@pytest.mark.parametrize(("low", "tensile"), [(-50, 100), (0, 100), (40, 60)])
def test_by_paris_growth_starts_when_the_tensile_range_reaches_the_threshold(low, tensile):
    plate = Plate("through", crack_sum.THICKNESS, crack_sum.WIDTH)
    found = threshold_load_factor(plate, paris(threshold=5 * MPA), in_pa((100, low, 3)), 1e-3, 1e-3)
    assert found == exactly(5 / (tensile * crack_sum.tada(1e-3, bending=False)))


def test_each_tip_has_the_threshold_of_its_own_size():
    plate = Plate("surface", crack_sum.THICKNESS, crack_sum.WIDTH)
    unit = crack_sum.newman_raju("surface", 1e-4, 5e-5, 0, bending=False)  # the c tip leads
    found = threshold_load_factor(plate, steel(), in_pa((50, 0, 9), (100, 0, 1)), 1e-4, 5e-5)
    assert found == exactly(4.4 * math.sqrt(50 / 88.1) / (100 * unit))


@pytest.mark.parametrize(
    ("counts", "deciding"),
    [((7, 1, 0.1), 100), ((9, 1, 0.1), 50), ((0.1, 1, 60), 100), ((1, 1, 80), 25)],
)
def test_growth_is_free_once_the_cycles_that_do_half_of_it_pass_the_threshold(counts, deciding):
    # A range of 100 does as much as 8 of 50, or 64 of 25.
    cycles = in_pa((60, 10, counts[0]), (100, 0, counts[1]), (25, 0, counts[2]))
    plate = Plate("through", crack_sum.THICKNESS, crack_sum.WIDTH)
    found = half_growth_load_factor(plate, paris(threshold=9 * MPA), cycles, 1e-3, 1e-3)
    assert found == exactly(9 / (deciding * crack_sum.tada(1e-3, bending=False)))
