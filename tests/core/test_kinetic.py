import numpy as np
import pytest

from rigbench.analysis.sn.kinetic_curve import KineticCurve

CURVE = KineticCurve(65.0, 22.1, 8.75, 6.25e8)


def test_matches_the_papers_form():
    s = np.array([65.001, 70, 100, 300])
    printed = 6.25e8 / s * np.log(1 + 1 / (np.exp((s - 65) / 22.1) - 1))
    assert CURVE.cycles(s) == pytest.approx(printed, rel=1e-9)


def test_nothing_breaks_at_or_under_the_limit():
    assert np.isinf(CURVE.cycles(np.array([0.0, 30.0, 65.0]))).all()


def test_own_limit_inverts_the_life_far_from_the_limit_too():
    load = np.array([60 + 1e-6, 61, 200, 2000])
    assert CURVE.own_limit(load, CURVE.cycles(load, 60.0)) == pytest.approx(60.0)


def test_slope_inverts_the_papers_definition_of_v0():
    assert 65 * CURVE.slope / (65 - CURVE.slope) == pytest.approx(22.1)
