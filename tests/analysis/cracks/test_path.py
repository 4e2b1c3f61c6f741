"""A crack's path and its end, against Paris's law integrated by SciPy."""

import math

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

from benchmarks.validation import crack_sum
from benchmarks.validation.crack_sum import THICKNESS, WIDTH
from rigbench.analysis.cracks.growth import grow_crack
from rigbench.analysis.cracks.growth_rate import GrowthLaw
from rigbench.analysis.cracks.stress_intensity import Plate

STRESS = 200.0


def paris(toughness=math.inf, **keys):
    return GrowthLaw(1e-11, 3.0, toughness * 1e6, nasgro=False, **keys)


def grown(shape, law, depth, length, bending=False):
    plate = Plate(shape, THICKNESS, WIDTH, bending)
    return grow_crack(plate, law, np.array([[STRESS * 1e6, 0, 1]]), depth, length)


def edge(depth):
    return STRESS * crack_sum.tada(depth, bending=False)


def tips(shape, a, c, bending=False):
    return [STRESS * crack_sum.newman_raju(shape, a, c, phi, bending) for phi in (math.pi / 2, 0)]


def cycles_between(start, end):
    return quad(lambda a: 1 / (1e-11 * edge(a) ** 3), start, end)[0]


def test_a_through_crack_breaks_at_the_toughness_after_the_integral_of_its_rate():
    growth = grown("through", paris(toughness=60), 1e-3, 1e-3)
    critical = brentq(lambda a: edge(a) - 60, 1e-3, 0.02)
    assert (growth.end, growth.passes[0], growth.depth[0]) == ("fracture", 0, 1e-3)
    assert growth.depth[-1] == pytest.approx(critical, rel=2e-5)
    assert growth.life == pytest.approx(cycles_between(1e-3, critical), rel=2e-4)
    assert np.isnan(growth.length).all()


def test_a_tough_plate_is_severed_at_the_end_of_tadas_range():
    growth = grown("through", paris(), 0.01, 1e-6)
    assert growth.end == "severed"
    assert growth.depth[-1] == pytest.approx(0.95 * THICKNESS, rel=2e-5)
    assert growth.life == pytest.approx(cycles_between(0.01, 0.95 * THICKNESS), rel=1e-3)


@pytest.mark.parametrize(
    ("shape", "start", "longest"),
    [("corner", (6e-3, 3e-3), WIDTH / 2), ("surface", (1e-3, 4e-3), WIDTH / 4)],
)
def test_an_ellipse_grows_at_both_tips_and_goes_on_as_a_through_crack(shape, start, longest):
    def per_length(c, state):
        deep, side = (1e-11 * k**3 for k in tips(shape, state[0], c))
        return deep / side, 1 / side

    depth, cycles = solve_ivp(per_length, (start[1], longest), (start[0], 0), rtol=1e-8).y[:, -1]
    growth = grown(shape, paris(), *start)
    last = np.isfinite(growth.length).sum() - 1
    assert (growth.depth[0], growth.length[0]) == start
    found = growth.passes[last], growth.depth[last], growth.length[last]
    assert found == pytest.approx((cycles, depth, longest), rel=3e-4)
    assert growth.life == pytest.approx(cycles + cycles_between(depth, 0.95 * THICKNESS), rel=3e-4)


@pytest.mark.parametrize("start", [(4e-3, 2e-3), (1e-3, 4e-3)])
def test_an_ellipse_breaks_when_either_tip_reaches_the_toughness(start):
    toughness = 1.05 * max(tips("surface", *start))
    growth = grown("surface", paris(toughness), *start)
    assert growth.end == "fracture"
    reached = max(tips("surface", growth.depth[-1], growth.length[-1]))
    assert reached == pytest.approx(toughness, rel=2e-5)


def test_a_crack_that_starts_at_the_toughness_breaks_at_once():
    plate, stress = Plate("through", THICKNESS, WIDTH), 2.0**27
    law = paris()._replace(toughness=plate.intensities(1e-3, 1e-3)[0] * stress, threshold=1e9)
    growth = grow_crack(plate, law, np.array([[stress, 0, 1]]), 1e-3, 1e-3)
    assert (growth.end, growth.life) == ("fracture", 0)


def test_a_bent_crack_stops_where_its_one_growing_tip_falls_to_the_threshold():
    depth, length = 2.5e-3, 3.2e-3

    def side(c):
        return tips("surface", depth, c, bending=True)[1]

    threshold = side(3.35e-3)
    assert side(length) > threshold > tips("surface", depth, 3.35e-3, bending=True)[0]
    growth = grown("surface", paris(threshold=threshold * 1e6), depth, length, bending=True)
    assert (growth.end, growth.life) == ("arrest", math.inf)
    assert (growth.depth[-1], growth.length[-1]) == pytest.approx((depth, 3.35e-3), rel=2e-5)


def test_a_crack_just_over_the_threshold_starts_slowly():
    law = GrowthLaw(2.56e-11, 2.7, 121e6, threshold=4.4e6, p=0.25, q=0.25)
    stress = 1.0001 * 4.4 * math.sqrt(1000 / 1038.1) / crack_sum.tada(1e-3, bending=False)
    plate = Plate("through", THICKNESS, WIDTH)
    growth = grow_crack(plate, law, np.array([[stress * 1e6, 0, 1]]), 1e-3, 1e-3)

    def per_depth(a):
        return 1 / crack_sum.nasgro(stress * crack_sum.tada(a, bending=False), 0, a)

    assert growth.life == pytest.approx(quad(per_depth, 1e-3, growth.depth[-1])[0], rel=3e-4)


def test_without_cycles_the_crack_stays_as_it_is():
    growth = grow_crack(Plate("corner", THICKNESS, WIDTH), paris(), np.empty((0, 3)), 1e-3, 2e-3)
    path = growth.passes.tolist(), growth.depth.tolist(), growth.length.tolist()
    assert (growth.end, *path) == ("no growth", [0], [1e-3], [2e-3])


def test_it_does_not_matter_where_a_repeating_history_begins():
    law = paris(60, zone_per_k2=1 / (2 * math.pi * 1e9**2), wheeler_exponent=1.5)
    cycles = np.array([[300e6, 0, 1], [200e6, 50e6, 5], [100e6, 0, 9]])
    plate = Plate("through", THICKNESS, WIDTH)
    lives = {grow_crack(plate, law, np.roll(cycles, n, axis=0), 4e-3, 4e-3).life for n in range(3)}
    assert len(lives) == 1


def test_the_highest_cycle_breaks_the_crack_wherever_it_comes():
    cycles = np.array([[100e6, 50e6, 9], [STRESS * 1e6, 0, 1], [150e6, 0, 5]])
    growth = grow_crack(Plate("through", THICKNESS, WIDTH), paris(toughness=60), cycles, 4e-3, 4e-3)
    assert edge(growth.depth[-1]) == pytest.approx(60, rel=2e-5)


def test_a_crack_under_the_threshold_never_starts():
    growth = grown("through", paris(threshold=1.001e6 * edge(1e-3)), 1e-3, 1e-3)
    assert (growth.end, growth.life, growth.depth.tolist()) == ("no growth", math.inf, [1e-3])
