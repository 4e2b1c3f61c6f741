"""Stress intensity against Tada's and Newman and Raju's formulas, written out separately."""

import math
from itertools import product

import pytest

from benchmarks.validation import crack_sum
from benchmarks.validation.crack_sum import THICKNESS, WIDTH
from rigbench.analysis.cracks.stress_intensity import Plate, corner_factor, surface_factor

ASPECTS = (0.2, 0.45, 0.95, 1.0, 1.05, 1.6, 2.0)


@pytest.mark.parametrize("bending", [False, True])
def test_a_through_crack_has_tadas_intensity_and_no_second_tip(bending):
    plate = Plate("through", THICKNESS, WIDTH, bending)
    for depth in (2e-4, 7e-3, 0.023):
        expected = crack_sum.tada(depth, bending), 0
        assert plate.intensities(depth, 1e-3) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("bending", [False, True])
@pytest.mark.parametrize("shape", ["corner", "surface"])
def test_both_tips_of_an_ellipse_have_newman_and_rajus_intensity(shape, bending):
    plate = Plate(shape, THICKNESS, WIDTH, bending)
    for aspect, length in product(ASPECTS, (2e-3, 7e-3)):
        size = aspect * length, length
        expected = [crack_sum.newman_raju(shape, *size, phi, bending) for phi in (math.pi / 2, 0)]
        assert plate.intensities(*size) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("shape", "factor", "room"),
    [("corner", corner_factor, WIDTH), ("surface", surface_factor, WIDTH / 2)],
)
def test_the_factors_hold_between_the_tips_too(shape, factor, room):
    for aspect in (0.4, 1.6):
        a, c = aspect * 7e-3, 7e-3
        root = math.sqrt(math.pi * a / (1 + 1.464 * min(a / c, c / a) ** 1.65))
        expected = crack_sum.newman_raju(shape, a, c, 0.6, bending=False) / root
        assert factor(aspect, a / THICKNESS, c / room, 0.6) == pytest.approx(expected, rel=1e-12)


def test_a_tip_that_bending_closes_has_no_intensity():
    assert crack_sum.newman_raju("corner", 0.0195, 0.013, math.pi / 2, bending=True) < 0
    assert Plate("corner", THICKNESS, WIDTH, bending=True).intensities(0.0195, 0.013)[0] == 0


@pytest.mark.parametrize(
    ("shape", "inside", "outside"),
    [
        ("through", (1.9, 99), (1.901, 99)),  # 0.95 of the thickness
        ("corner", (1.6, 1), (1.601, 1)),  # 0.8 of the thickness
        ("surface", (1.6, 1), (1.601, 1)),
        ("corner", (1, 3.999), (1, 4)),  # half the face
        ("surface", (1, 1.999), (1, 2)),
        ("corner", (0.6, 3), (0.599, 3)),  # a/c = 0.2
    ],
)
def test_the_formulas_hold_up_to_their_published_limits(shape, inside, outside):
    plate = Plate(shape, thickness=2, width=8)
    assert plate.holds(*inside)
    assert not plate.holds(*outside)
