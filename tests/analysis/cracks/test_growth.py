import math

import numpy as np
import pytest

from benchmarks.validation import crack_sum, cracks
from benchmarks.validation.cracks import SPECTRUM, STEEL
from rigbench.analysis.cracks.growth import grow_crack
from rigbench.analysis.cracks.growth_rate import growth_law, growth_per_pass, unverified_constants
from rigbench.analysis.cracks.stress_intensity import Plate
from rigbench.analysis.cracks.threshold import threshold_load_factor
from rigbench.core.arrays import frozen
from rigbench.core.rig.strength import Crack

THROUGH = Plate("through", 0.025, 0.035)


def pulsating(stress):
    return np.array([[stress, 0.0, 1.0]])


@pytest.mark.parametrize(
    ("case", "tolerance"),
    [
        (cracks.formulas, 5e-5),
        (cracks.newman_raju, 2e-4),
        (cracks.closed_form, 5e-3),
        (cracks.cycle_by_cycle, 3e-3),
    ],
)
def test_references(case, tolerance):
    for name, reference, ours in case():
        assert ours == pytest.approx(reference, rel=tolerance), name


@pytest.mark.filterwarnings("ignore:::damocles", "ignore:::matplotlib")
def test_damocles_agrees():
    pytest.importorskip("damocles")
    for name, reference, ours in cracks.peer():
        assert ours == pytest.approx(reference, rel=2e-3), name


def test_under_the_threshold_a_crack_does_not_grow():
    growth = grow_crack(THROUGH, STEEL, pulsating(100e6), 2e-4, 2e-4)
    assert (growth.end, growth.life) == ("no growth", math.inf)


def test_over_the_toughness_it_breaks_at_once():
    growth = grow_crack(THROUGH, STEEL, pulsating(900e6), 0.01, 0.01)
    assert (growth.end, growth.life) == ("fracture", 0)


def test_it_breaks_where_k_reaches_the_toughness():
    depth = grow_crack(THROUGH, STEEL, pulsating(300e6), 1e-3, 1e-3).depth[-1]
    assert crack_sum.tada(depth, bending=False) * 300e6 == pytest.approx(121e6, rel=1e-4)


def test_a_shallow_surface_crack_grows_rounder_and_then_goes_through():
    growth = grow_crack(Plate("surface", 0.025, 0.035), STEEL, pulsating(300e6), 5e-4, 2e-3)
    last = np.flatnonzero(np.isfinite(growth.length))[-1]
    assert growth.length[last] == pytest.approx(0.035 / 4, rel=1e-3)
    assert 0.7 < growth.depth[last] / growth.length[last] < 1
    assert growth.depth[-1] > growth.depth[last]


@pytest.mark.parametrize(
    "keys",
    [
        {"retardation": "wheeler", "wheeler_exponent": 1.5},
        {"retardation": "willenborg", "shut_off_ratio": 2.5},
    ],
)
def test_only_an_overload_retards(keys):
    law = growth_law(Crack.model_validate({"size": "1 mm", "material": "aisi-4340", **keys}))

    def gain(cycles):
        lives = (
            grow_crack(THROUGH, each, cycles, 1e-3, 1e-3).life
            for each in (law, law.without_retardation())
        )
        return next(lives) / next(lives)

    assert gain(pulsating(300e6)) == pytest.approx(1)
    assert gain(SPECTRUM) > 1.1


def test_willenborg_stops_the_crack_at_the_shut_off_ratio():
    law = STEEL._replace(zone_per_k2=1 / (2 * math.pi * 1207e6**2), shut_off_ratio=2.0)
    overload = growth_per_pass(law, frozen(pulsating(410e6)), 0.05, 1e-3)
    both = frozen(np.vstack([pulsating(410e6), pulsating(200e6)]))
    assert growth_per_pass(law, both, 0.05, 1e-3) == overload


def test_own_constants_override_the_built_in_ones():
    crack = Crack.model_validate({"size": "1 mm", "material": "aisi-4340", "p": 0, "exponent": 3})
    assert (growth_law(crack).p, growth_law(crack).exponent) == (0, 3)
    assert unverified_constants(crack) == ["coefficient", "q", "toughness"]


@pytest.mark.parametrize("shape", ["through", "corner", "surface"])
@pytest.mark.parametrize("ratio", [-1, 0, 0.5])
@pytest.mark.parametrize("keys", [{}, {"threshold_spread": 1.5}, {"nasgro": False}])
def test_growth_starts_at_the_load_that_is_named(shape, ratio, keys):
    plate, law = Plate(shape, 0.025, 0.035), STEEL._replace(**keys)
    cycles = np.array([[50e6, ratio * 50e6, 1], [40e6, ratio * 40e6, 9]])
    factor = threshold_load_factor(plate, law, cycles, 2e-4, 3e-4)
    under, over = (
        grow_crack(plate, law, cycles * (share * factor, share * factor, 1), 2e-4, 3e-4).end
        for share in (0.999, 1.001)
    )
    assert under == "no growth" != over


@pytest.mark.parametrize(("ratio", "f"), [(-1, 0.20328), (0, 0.27453), (0.5, 0.52117)])
def test_the_load_to_grow_meets_nasgros_threshold(ratio, f):
    closure = (1 - f) / (1 - ratio) / (1 - 0.27453)
    threshold = 4.4 * math.sqrt(200 / 238.1) * closure ** -(1 + 1.5 * max(ratio, 0))
    k_range = 1.122 * 50 * (1 - ratio) * math.sqrt(math.pi * 2e-4)
    law, cycles = STEEL._replace(threshold_spread=1.5), np.array([[50e6, ratio * 50e6, 1]])
    found = threshold_load_factor(Plate("through", 1e3, 1), law, cycles, 2e-4, 2e-4)
    assert found == pytest.approx(threshold / k_range, rel=1e-4)
