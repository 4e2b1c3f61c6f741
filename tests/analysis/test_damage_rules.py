"""The formulas of docs/methods/rainflow.md for one cycle, worked by hand."""

import math
from dataclasses import dataclass

import numpy as np
import pytest

from rigbench.analysis.damage import DamageRule, SNCurve
from rigbench.core.errors import InputError

CORRECTIONS = ("goodman", "gerber", "swt", "fkm")


@dataclass(frozen=True)
class CurveAtRatio:
    ratio: float

    def cycles(self, amplitude):
        return 1e6 * (100 / amplitude) ** 5


def rule(correction="none", ratio=None, **keys):
    curve = SNCurve(100, 1e6, 5) if ratio is None else CurveAtRatio(ratio)
    return DamageRule(curve, correction, **{"ultimate_strength": 600, "sensitivity": 0.3} | keys)


def read_at(rule, amplitude, mean):
    return rule.curve_amplitude(np.array([amplitude], float), np.array([mean], float)).item()


@pytest.mark.parametrize(
    ("miner", "under"), [("original", math.inf), ("elementary", 0.999**-5), ("haibach", 0.999**-9)]
)
def test_the_rules_part_just_under_the_knee(miner, under):
    lives = SNCurve(100, 1e6, 5, miner).cycles([99.9, 100 - 1e-12, 200, -200])
    assert lives / 1e6 == pytest.approx([under, 1, 1 / 32, 1 / 32], rel=1e-10)


def test_survival_shortens_the_life_by_its_quantile_of_the_scatter():
    curve = SNCurve(100, 1e6, 5, scatter=0.2, survival=0.9)
    assert curve.cycles(100) == pytest.approx(10 ** (6 - 1.2815516 * 0.2))


def test_a_curve_may_have_any_positive_constants():
    assert SNCurve(0.5, 0.5, 0.5).cycles(2) == pytest.approx(0.25)
    assert SNCurve(1, 1, 1.5, "haibach").cycles(0.5) == pytest.approx(4)
    assert read_at(rule("goodman", ultimate_strength=0.5), 0.1, 0.25) == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("correction", "mean", "equivalent"),
    [
        ("goodman", 150, 40 / 0.75),
        ("gerber", 150, 40 / (1 - 1 / 16)),
        ("swt", -30, 20),
        ("swt", -40, 0),
        ("fkm", -41, 0.7 * 40),
        ("fkm", -20, 40 - 0.3 * 20),
        ("fkm", 39, 40 + 0.3 * 39),
        ("fkm", 100, 1.3 * (40 + 0.1 * 100) / 1.1),
        ("fkm", 121, 3 * 1.3**2 * 40 / 3.3),
    ],
)
def test_the_fully_reversed_amplitude(correction, mean, equivalent):
    assert read_at(rule(correction), 40, mean) == pytest.approx(equivalent)


def test_fkm_without_sensitivity_ignores_the_mean():
    assert read_at(rule("fkm", sensitivity=0), 40, 30) == 40


@pytest.mark.parametrize("ratio", [None, -3, 0.1])
@pytest.mark.parametrize("correction", ["none", *CORRECTIONS])
def test_a_shear_mean_counts_as_tension_in_the_cycle_and_in_the_tests(correction, ratio):
    mirrored = 1 / ratio if ratio == -3 else ratio
    expected = read_at(rule(correction, mirrored), 40, 150)
    assert read_at(rule(correction, ratio, shear=True), 40, -150) == pytest.approx(expected)


@pytest.mark.parametrize("ratio", [-3, -1, 0.2, 0.6])
@pytest.mark.parametrize("correction", CORRECTIONS)
def test_a_curve_is_read_at_the_cycle_of_its_own_ratio_that_does_the_same(correction, ratio):
    q = (1 + ratio) / (1 - ratio)
    amplitude = read_at(rule(correction, ratio), 40, 90)
    same = read_at(rule(correction), amplitude, q * amplitude)
    assert same == pytest.approx(read_at(rule(correction), 40, 90))


@pytest.mark.parametrize(("mean", "amplitude"), [(360, 80), (60, 40), (0, 40), (-300, 40)])
def test_without_a_correction_swt_converts_to_the_curves_ratio_but_gives_no_credit(mean, amplitude):
    assert read_at(rule(ratio=0.2), 40, mean) == pytest.approx(amplitude)  # 1 + q = 2.5


@pytest.mark.parametrize("ratio", [None, -1, 0.2])
@pytest.mark.parametrize("correction", ["goodman", "gerber"])
def test_a_cycle_whose_mean_reaches_the_strength_does_a_damage_of_one(correction, ratio):
    found = rule(correction, ratio).per_cycle(np.full(3, 50.0), np.array([600.0, 900, 0]))
    sound = (read_at(rule(correction, ratio), 50, 0) / 100) ** 5 / 1e6
    assert found == pytest.approx([1, 1, sound])


@pytest.mark.parametrize(
    ("amplitude", "mean", "count", "damage"),
    [
        (100, 499, 1, 1e-6),
        (100, 500, 1, 1),
        (100, -500, 0.5, 1),
        (0, 600, 1, 1),
        (100, 500, 3e6, 3),
        (100, 500, 0, 0),
    ],
)
def test_a_stress_that_reaches_the_strength_ends_the_life(amplitude, mean, count, damage):
    assert rule().damage(amplitude, mean, count) == pytest.approx(damage)


def test_the_strength_is_reached_in_compression_too():
    assert [rule().breaks(peak) for peak in (-600, -599, 599, 600)] == [True, False, False, True]
    assert not rule(ultimate_strength=None).breaks(1e30)


def test_a_held_stress_is_no_cycle():
    assert rule("goodman").damage(0, 700, 5) == 1
    assert rule(ultimate_strength=0.9).damage(0, 0, 5) == 0


def test_a_spectrum_may_be_a_matrix_of_amplitudes_by_means():
    found = rule().damage([[0.5], [1]], [0, 10], [[1, 3], [0.5, 0]])
    assert found == pytest.approx((4 * 0.005**5 + 0.5 * 0.01**5) / 1e6, rel=1e-10, abs=0)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: SNCurve(0, 1e6, 5), "above 0$"),
        (lambda: SNCurve(100, math.inf, 5), "knee_cycles"),
        (lambda: SNCurve(100, 1e6, 1, "haibach"), "above 1$"),
        (lambda: SNCurve(100, 1e6, 5, scatter=-0.2), "scatter"),
        (lambda: SNCurve(100, 1e6, 5, scatter=0.2, survival=1), "above 0 and below 1$"),
        (lambda: rule(sensitivity=1), "sensitivity"),
        (lambda: rule(ultimate_strength=0), "ultimate_strength"),
        (lambda: rule().damage(-1, 0, 1), "negative"),
        (lambda: rule().damage(1, 0, -1), "negative"),
    ],
)
def test_values_out_of_range_are_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
