"""What holds for every S-N model, and the published fits."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from rigbench.analysis.sn.maximum_likelihood import estimate
from rigbench.analysis.sn.models import MODELS
from rigbench.analysis.sn.specimens import Specimens

EXAMPLES = {
    "basquin": (20.0, 6.0, 0.25),
    "knee": (300.0, 1e6, 6.0, 0.25, 0.03),
    "random-limit": (25.0, -2.5, 0.3, math.log(280), 0.05),
    "kinetic": (300.0, 40.0, 20.0, 5e8),
}
LOADS = np.array([320.0, 360.0, 450.0])


@pytest.fixture(params=MODELS)
def model(request):
    return MODELS[request.param](*EXAMPLES[request.param])


@pytest.mark.parametrize("survival", [0.3, 0.5, 0.99])
def test_life_strength_and_probability_agree(model, survival):
    life = model.cycles(LOADS, survival)
    assert stats.norm.sf(model.score(LOADS, life)) == pytest.approx(survival, abs=1e-3)
    assert model.strength(life, survival) == pytest.approx(LOADS, rel=1e-4)


def test_density_is_the_rate_of_the_probability(model):
    life, h = model.cycles(LOADS, 0.7), 1e-5
    later, sooner = (stats.norm.cdf(model.score(LOADS, life * math.exp(d))) for d in (h, -h))
    assert np.exp(model.log_density(LOADS, life)) == pytest.approx((later - sooner) / (2 * h), 1e-5)


def test_no_load_or_one_under_the_limit_does_no_damage(model):
    load = np.array([0.0, 0.999 * (model.limit(0.9) or 0.0)])
    assert np.isinf(model.cycles(load, 0.9)).all()


@pytest.mark.parametrize(("sigma", "limit_sigma"), [(0.3, 0.05), (0.01, 0.1), (0.6, 0.002)])
def test_random_limit_matches_adaptive_quadrature(sigma, limit_sigma):
    model = MODELS["random-limit"](25.0, -2.5, sigma, math.log(280), limit_sigma)
    for load, life in ((300.0, 1e7), (360.0, 1e6), (600.0, 4e4)):

        def broken(u, load=load, life=life):
            mean = 25 - 2.5 * math.log(load - 280 * math.exp(limit_sigma * u))
            return math.erfc((mean - math.log(life)) / sigma / 2**0.5) / 2 * math.exp(-u * u / 2)

        top = min(math.log(load / 280) / limit_sigma, 8)
        expected = integrate.quad(broken, -8, top, limit=500)[0] / math.sqrt(math.tau)
        found = stats.norm.cdf(model.score(np.array([load]), np.array([life])))
        assert found == pytest.approx(expected, abs=1e-5)


def public(samples, name):
    load, cycles, runout = pd.read_csv(samples / "sn" / name).to_numpy(float).T
    return Specimens(load, cycles, runout == 1)


def test_pascual_and_meeker(samples):
    fit = estimate(MODELS["random-limit"], public(samples, "laminate_panel.csv"))
    published = [30.272 + math.log(1000), -5.100, 0.2895, 5.366, 0.0314]
    assert list(fit.model.values.values()) == pytest.approx(published, rel=5e-4)
    assert fit.log_likelihood == pytest.approx(-86.221, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "method", "expected"),
    [
        ("basquin", "ml", {"intercept": 46.1508, "slope": 16.0508, "scatter": 0.2269}),
        ("basquin", "least-squares", {"slope": 15.3954}),
        ("kinetic", "ml", {"endurance_limit": 263.248, "v0": 24.467, "scatter": 9.986}),
        ("kinetic", "ml", {"q": 2.579e9}),
        ("kinetic", "least-squares", {"endurance_limit": 272.906, "v0": 26.824}),
        ("kinetic", "least-squares", {"scatter": 9.0916, "q": 1.1684e9}),
    ],
)
def test_reference_fits_of_the_laminate(samples, name, method, expected):
    values = estimate(MODELS[name], public(samples, "laminate_panel.csv"), method).model.values
    assert {key: values[key] for key in expected} == pytest.approx(expected, rel=2e-4)


def test_knee_matches_pylife(samples):
    knee = estimate(MODELS["knee"], public(samples, "pylife_test.csv")).model
    found = (knee.slope, knee.endurance_limit, knee.knee_cycles)
    assert found == pytest.approx((6.66, 333.6, 455_450), rel=5e-4)
