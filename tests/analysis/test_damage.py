"""S-N curves, mean-stress corrections and Miner's sum."""

import numpy as np
import pandas as pd
import pytest
from pylife.materiallaws import WoehlerCurve
from pylife.strength.meanstress import fkm_goodman

from rigbench.analysis.damage import DamageRule, SNCurve
from rigbench.analysis.rainflow import Rainflow
from rigbench.core.errors import InputError
from rigbench.core.fast_power import power

W = SNCurve(100, 1e6, 5)


@pytest.mark.parametrize(
    ("signal", "damage"), [([0, 200, 80, 120, 0], 1.00032e-6), ([0, 200, 0], 1e-6), ([], 0)]
)
def test_the_residue_counts_and_range_is_not_amplitude(signal, damage):
    counter = Rainflow(damage=DamageRule(W))
    counter.feed(signal)
    assert counter.result().damage == pytest.approx(damage, rel=1e-12, abs=0)


def test_damage_never_falls_as_data_arrives():
    counter, damages = Rainflow(damage=DamageRule(W)), []
    for value in [0, 10, 3, 7, 0, 1000, 0]:
        counter.feed([value])
        damages.append(counter.result().damage)
    assert damages == sorted(damages)
    assert damages[-1] == pytest.approx((0.02**5 + 0.05**5 + 5**5) / 1e6, rel=1e-13, abs=0)


@pytest.mark.parametrize(
    ("miner", "damage"), [("original", 0.032), ("elementary", 0.06325), ("haibach", 0.033953)]
)
def test_the_three_miner_rules(miner, damage):
    curve = SNCurve(100, 1e6, 5, miner)
    assert DamageRule(curve).damage([200, 50, 0], 0, [1e3, 1e6, 5]) == pytest.approx(damage, 1e-5)
    assert (curve.cycles(100), curve.cycles(0)) == (1e6, np.inf)


def test_survival_needs_a_scatter_and_then_agrees_with_pylife():
    with pytest.raises(InputError, match="without scatter"):
        SNCurve(100, 1e6, 5, survival=0.9)
    spread = 10 ** (2 * 1.2815516 * 0.2)  # T_N: the ratio of the lives at 90 % and 10 % failure
    peer = WoehlerCurve(pd.Series({"SD": 100, "ND": 1e6, "k_1": 6.6, "k_2": 12.2, "TN": spread}))
    amplitudes = np.array([40.0, 95, 100, 250])
    ours = SNCurve(100, 1e6, 6.6, "haibach", scatter=0.2, survival=0.9).cycles(amplitudes)
    assert ours == pytest.approx(peer.cycles(amplitudes, failure_probability=0.1), rel=1e-5)


@pytest.mark.parametrize(
    ("correction", "mean", "equivalent"),
    [
        ("none", 300, 100),
        ("goodman", 300, 200),
        ("goodman", -300, 100),
        ("gerber", 300, 400 / 3),
        ("gerber", -300, 100),
        ("swt", 300, 200),
        ("swt", -300, 0),
        ("fkm", -300, 70),
        ("fkm", 900, 100 * 3 * 1.3**2 / 3.3),
    ],
)
def test_mean_stress_corrections(correction, mean, equivalent):
    rule = DamageRule(W, correction, ultimate_strength=600, sensitivity=0.3)
    assert rule.damage(100, mean, 1e6) == pytest.approx((equivalent / 100) ** 5)


def test_fkm_agrees_with_pylife_up_to_a_stress_ratio_of_a_half():
    means = np.linspace(-250, 300, 23)
    amplitudes = np.full_like(means, 100)
    ours = DamageRule(W, "fkm", sensitivity=0.3).equivalent_amplitude(amplitudes, means)
    assert ours == pytest.approx(fkm_goodman(amplitudes, means, 0.3, 0.1, -1))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: SNCurve(-1, 1e6, 5), "knee_amplitude"),
        (lambda: SNCurve(100, 1e6, np.nan), "slope"),
        (lambda: SNCurve(100, 1e6, 5, "haibah"), 'did you mean "haibach"'),
        (lambda: SNCurve(100, 1e6, 5, scatter=0.2, survival=90), "survival"),
        (lambda: DamageRule(W, "goodman"), "needs ultimate_strength"),
        (lambda: DamageRule(W, "fkm"), "needs sensitivity"),
        (lambda: DamageRule(W).damage([np.nan], 0, 1), "missing or negative"),
    ],
)
def test_refusals(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


@pytest.mark.parametrize("exponent", [0.3, 1, 5, 6.6, 15, 16, 31.5])
def test_power_agrees_with_numpy(exponent):
    values = np.append(10 ** np.random.default_rng(0).uniform(-9, 9, 999), [0, np.inf, np.nan])
    np.testing.assert_allclose(power(values, exponent), values**exponent, rtol=1e-12)
    assert power(np.array([1e-200, 1e200]), exponent + 2).tolist() == [0, np.inf]
