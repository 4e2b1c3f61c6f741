"""A curve file's loads in each measure, and what it says about its tested range."""

import json
import math

import numpy as np
import pytest

from rigbench.analysis.sn.curve_file import load_curve, read_curve
from rigbench.core.errors import InputError

BASQUIN = {
    "format": 1,
    "model": "basquin",
    "parameters": {"intercept": 16, "slope": 5, "scatter": 0.2},  # 1e6 cycles at 100 MPa
    "unit": "MPa",
    "measure": "amplitude",
    "tested_loads": [80, 200],
    "tested_cycles": [1e4, 1e7],
}
KINETIC = {
    "model": "kinetic",
    "parameters": {"endurance_limit": 90, "v0": 20, "scatter": 10, "q": 1e8},
}
MEASURES = [("amplitude", 1), ("range", 2), ("maximum", 2.5)]  # for each amplitude, at R = 0.2


@pytest.fixture
def saved(tmp_path):
    def save(**keys):
        path = tmp_path / "c.json"
        path.write_text(json.dumps(BASQUIN | keys), encoding="utf-8")
        return path

    return save


@pytest.mark.parametrize(("measure", "factor"), MEASURES)
def test_an_amplitude_is_read_in_the_curves_own_measure(saved, measure, factor):
    curve = load_curve(saved(measure=measure, ratio=0.2))
    assert curve.cycles(np.array([100e6, 200e6]) / factor) == pytest.approx([1e6, 1e6 / 32])
    assert curve.tested_amplitudes == pytest.approx((80e6 / factor, 200e6 / factor))


@pytest.mark.parametrize(("measure", "factor"), MEASURES)
def test_a_converted_cycle_keeps_its_maximum_times_its_amplitude(saved, measure, factor):
    curve = read_curve(saved(measure=measure, ratio=0.2))
    low, high = np.array([20.0, -30, -9]), np.array([100.0, 50, -1])
    amplitude = curve.converted_load(low, high) / factor
    assert 2.5 * amplitude * amplitude == pytest.approx([100 * 40, 50 * 40, 0])
    assert curve.load_of(low, high)[0] == pytest.approx(40 * factor)


def test_without_a_ratio_a_cycle_stays_as_it_is(saved):
    assert read_curve(saved()).converted_load(np.array([20.0]), np.array([100.0])) == [40]


def test_a_curve_is_the_median_unless_a_survival_is_asked_for(saved):
    load = np.array([100e6])
    assert read_curve(saved()).life(load) == pytest.approx([1e6])
    assert load_curve(saved(), 0.9).life(load) == pytest.approx([10 ** (6 - 1.2815516 * 0.2)])


def test_the_tested_loads_include_their_ends_however_units_round(saved):
    loads = np.array([79.999, 80 - 1e-12, 200 + 1e-12, 200.001]) * 1e3
    assert read_curve(saved(unit="kN")).untested(loads).tolist() == [True, False, False, True]


@pytest.mark.parametrize(
    ("amplitude", "words"),
    [
        (39.99, "even the largest cycle, of amplitude 39.99 MPa, lies under"),
        (40 - 1e-12, "any damage from cycles under"),
        (100 + 1e-12, "any damage from cycles under"),
        (100.1, "the largest cycle, of amplitude 100.1 MPa, lies above"),
    ],
)
def test_a_warning_sets_the_largest_cycle_beside_the_tests(saved, amplitude, words):
    (warning,) = load_curve(saved(measure="range")).warnings_up_to(amplitude * 1e6)
    assert f"{words} the tested amplitudes, 40 to 100 MPa" in warning
    assert "none is counted" not in warning


def test_a_warning_gives_the_endurance_limit_as_an_amplitude_at_the_survival(saved):
    curve = load_curve(saved(**KINETIC, measure="range"), 0.9)
    assert "under 38.59 MPa none is counted" in curve.warnings_up_to(50e6)[0]  # (90 - 12.82) / 2


def test_a_survival_beyond_the_specimens_is_warned_about(saved):
    assert "99 % survival is an extrapolation from 20" in str(
        read_curve(saved(specimens=20), 0.99).warnings
    )


def test_a_curve_in_a_large_unit_may_have_a_limit_under_one(saved):
    parameters = {"endurance_limit": 0.09, "v0": 0.02, "scatter": 0.01, "q": 1e5}
    curve = load_curve(saved(model="kinetic", parameters=parameters, unit="GPa"))
    expected = -1e8 / 110 * math.log(1 - math.exp(-1))
    assert curve.cycles(np.array([110e6])) == pytest.approx([expected])


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"format": 2}, "reads format 1"),
        ({"model": "line"}, "no such model"),
        ({"parameters": {"slope": 5}}, "must be intercept"),
        ({"parameters": {"intercept": -1, "slope": 0, "scatter": 1}}, "slope: must be above zero"),
        ({"ratio": 1}, "ratio"),
        ({"unit": None}, "no unit"),
        ({"unit": "mm"}, "neither a stress nor a force"),
        ({"unit": "kN"}, "are forces"),
        ({"measure": None}, "does not say whether"),
        ({"measure": "maximum"}, "without the load ratio"),
        (KINETIC | {"parameters": KINETIC["parameters"] | {"scatter": 71}}, "scatters too much"),
    ],
)
def test_a_curve_that_cannot_give_a_life_is_refused(saved, keys, cause):
    with pytest.raises(InputError, match=cause):
        load_curve(saved(**keys), 0.9)


@pytest.mark.parametrize("text", ["load,cycles", "{}", '["format"]'])
def test_another_file_is_no_curve(tmp_path, text):
    (tmp_path / "c.json").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match="not a curve file"):
        read_curve(tmp_path / "c.json")
