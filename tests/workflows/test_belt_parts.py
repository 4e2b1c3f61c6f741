"""What a belt's life reports of its cord and tooth at a constant load, worked by hand."""

import json
import math

import pytest

from rigbench.core.errors import InputError
from rigbench.core.rig.loading import parse_rig
from rigbench.workflows.commands.life import life_of_belt

RIG = """
[belt]
module = "10 mm"
pulley_teeth = [40, 20]
teeth = 100
pretension = "1000 N"
torque = "120 N*m"  # a pull of 600 N, so spans of 700 and 1300 N, and 100 N on each of 6 teeth
speed = "500 rpm"
reliability = 0.5
"""
PASSES_AN_HOUR = 500 * 60 * 40 / 100
BASQUIN = {
    "format": 1, "model": "basquin", "unit": "MPa", "measure": "maximum", "ratio": 0,
    "parameters": {"intercept": 18, "slope": 5, "scatter": 0.2},
    "tested_loads": [20, 400], "tested_cycles": [1e3, 1e9],
}  # fmt: skip
KINETIC = {
    "model": "kinetic",
    "parameters": {"endurance_limit": 90, "v0": 20, "scatter": 10, "q": 1e8},
}
OWN_TOOTH = {"tooth_curve": "c.json", "tooth_area": "1 mm^2"}
TOOTH = {"tooth": "autoclaved", "tooth_area": "5 mm^2", "tooth_v0": "4 MPa"}
CORD = {"cord": "15L15", "cords": 100}


@pytest.fixture
def life_of(tmp_path):
    def assess(curve=None, **belt):
        (tmp_path / "c.json").write_text(json.dumps(BASQUIN | (curve or {})), encoding="utf-8")
        rig = parse_rig(RIG + 'cord = "5L15"\ncords = 1', tmp_path / "rig.toml")
        keys = {"cord": None, "cords": None} | belt
        return life_of_belt(rig.changed({f"belt.{key}": value for key, value in keys.items()}))

    return assess


def kinetic(s, limit, v0, q):
    return -q / s * math.log(1 - math.exp(-(s - limit) / v0))


def said(life):
    return " ".join(life.warnings)


def test_the_report_of_a_library_cord(life_of):
    life = life_of(**CORD)
    low, high = 700 / 26.5, 1300 / 26.5 + 57e3 * 0.75 / 200
    peaks = high, 1300 / 26.5 + 57e3 * 0.75 / 400
    passes = 1 / sum(1 / kinetic(peak, 140, 23.5, 1.4e9) for peak in peaks)
    assert life.to_json()["cord"] == pytest.approx(
        {
            "name": "15L15",
            "hours": passes / PASSES_AN_HOUR,
            "passes": passes,
            "unit": "MPa",
            "minimum": low,
            "mean": (low + high) / 2,
            "maximum": high,
            "endurance_limit": 140,
            "extrapolated": False,
            "unverified": False,
        }
    )
    assert (life.first, life.measured, life.teeth_in_mesh) == ("cord", False, 6)
    tables = life.tables()
    (hour,) = tables["belt_duty"].to_numpy()
    assert hour == pytest.approx([120, 500 * 60, PASSES_AN_HOUR / passes])
    row = tables["belt_cords"].set_index("cord").loc["15L15"].tolist()
    assert row == pytest.approx([passes / PASSES_AN_HOUR, high, 140, False])


@pytest.mark.parametrize(
    ("key", "value", "maximum"),
    [
        ("cord_diameter", "0.5 mm", 1300 / 26.5 + 57e3 * 0.5 / 200),
        ("cord_area", "0.5 mm^2", 1300 / 50 + 57e3 * 0.75 / 200),
        ("cord_modulus", "40 GPa", 1300 / 26.5 + 40e3 * 0.75 / 200),
    ],
)
def test_a_cords_own_size_replaces_the_librarys(life_of, key, value, maximum):
    assert life_of(**CORD, **{key: value}).parts["cord"].loads["maximum"] == pytest.approx(maximum)


def test_a_cords_own_curve_replaces_the_librarys_and_its_doubts(life_of):
    life = life_of(KINETIC, cord="20ST", cords=100, cord_curve="c.json")
    cord = life.parts["cord"]
    assert (cord.name, cord.loads["endurance_limit"]) == ("c.json", pytest.approx(90))
    assert "20ST" not in said(life)
    assert "library" not in said(life)


def test_cords_of_unlimited_life_are_ranked_by_their_limit_over_their_stress(life_of):
    life = life_of(cord="5L15", cords=1_000_000, module="100 mm")
    # The stress is mostly bending, and limit / (E d) is 3.7, 3.6, 3.4, 3.3 and 1.2 for these.
    assert [cord.name for cord in life.cords] == ["75SA", "5L15", "20ST", "15L15", "35ST"]


@pytest.mark.parametrize(
    ("scatter", "reliability", "limit"), [(None, 0.5, 15), ("2 MPa", 0.9, 12.436897)]
)
def test_a_library_tooth_has_the_assumed_v0_and_scatter(life_of, scatter, reliability, limit):
    life = life_of(**TOOTH, tooth_scatter=scatter, reliability=reliability)
    tooth = life.to_json()["tooth"]
    assert (tooth["name"], tooth["endurance_limit"]) == ("autoclaved", pytest.approx(limit))
    assert tooth["passes"] == pytest.approx(kinetic(20, limit, 4, 15 * 1.4e6) / 2)
    assert (life.cords, list(life.tables())) == ((), ["belt_duty"])


def test_a_tooth_in_force_is_reported_in_newtons(life_of):
    life = life_of(KINETIC | {"unit": "N"}, tooth_curve="c.json", width_ratio=0.8)
    tooth = life.parts["tooth"]
    assert (tooth.name, tooth.unit, tooth.unverified) == ("c.json", "N", False)
    expected = {"minimum": 0, "mean": 62.5, "maximum": 125, "endurance_limit": 90}
    assert tooth.loads == pytest.approx(expected)


@pytest.mark.parametrize("curve", [{}, KINETIC | {"measure": "range"}])
def test_only_a_limit_in_maxima_is_shown(life_of, curve):
    assert life_of(curve, **OWN_TOOTH).parts["tooth"].loads["endurance_limit"] is None


def test_the_belt_lasts_as_long_as_its_weaker_part(life_of):
    life = life_of(**CORD | OWN_TOOTH | {"tooth_area": "0.05 mm^2"})
    assert life.first == "tooth"
    assert life.hours == pytest.approx(1e18 / 2000**5 / 2 / PASSES_AN_HOUR)
    assert "tooth's life is an extrapolation, since it rests on loads outside" in said(life)
    assert "is assessed" not in said(life)


@pytest.mark.parametrize(
    ("belt", "words", "warned"),
    [
        (TOOTH | {"torque": "179 N*m"}, "an extrapolation", False),  # 29.8 MPa
        (TOOTH | {"torque": "181 N*m"}, "over 2 times its endurance limit", True),
        (TOOTH | {"tooth_scatter": "11 MPa", "reliability": 0.9}, "scatters too much", False),
        (TOOTH | {"tooth_scatter": "12 MPa", "reliability": 0.9}, "scatters too much", True),
        (TOOTH | {"module": "7.069 mm"}, "module of 7 mm only", False),
        (TOOTH | {"module": "7.074 mm"}, "module of 7 mm only", True),
        (TOOTH | {"torque": "0 N*m"}, "an extrapolation", False),
        (TOOTH, "only the tooth is assessed", True),
        (CORD | {"torque": "399.9 N*m"}, "may jump teeth", False),
        (CORD | {"torque": "400.1 N*m"}, "may jump teeth", True),
        (CORD | {"torque": "0 N*m"}, "tested without torque", False),
        (CORD, "tested without torque", True),
        (CORD | {"cord": "75SA"}, "11 times the cycles", True),
    ],
)
def test_each_doubt_begins_at_its_limit(life_of, belt, words, warned):
    assert (words in said(life_of(**belt))) == warned


@pytest.mark.parametrize(
    ("by_swt", "words"),
    [
        (1 / 1.021, "without that it would last 4200 h"),
        (1 / 1.019, None),
        (1.09, None),
        (1.11, "by SWT it would last 4600 h"),
    ],
)
def test_the_life_by_the_other_reading_is_given_if_it_differs(life_of, by_swt, words):
    # A pulse of 100 MPa lasts 4167 h. At the ratio R it is one of 100 / sqrt(1 - R) MPa.
    life = life_of({"ratio": 1 - by_swt**0.4}, **OWN_TOOTH)
    assert life.hours == pytest.approx(1e8 / 2 / PASSES_AN_HOUR * min(by_swt, 1))
    assert (words in said(life)) if words else ("would last" not in said(life))


def test_a_converted_cycle_may_end_a_life_that_would_be_unlimited(life_of):
    life = life_of(KINETIC | {"ratio": 0.5}, **OWN_TOOTH, torque="96 N*m")
    assert "without that it would last without limit" in said(life)


@pytest.mark.parametrize(
    ("measure", "words"),
    [
        ("maximum", "at a ratio of 0.5 it would last 740 h"),  # at 100 sqrt(2) MPa
        ("amplitude", "at a ratio of -1 it would last 24\u202f000 h"),  # at sqrt(100 x 50) MPa
    ],
)
def test_a_curve_without_a_ratio_is_given_the_life_for_unfavourable_tests(life_of, measure, words):
    assert words in said(life_of({"measure": measure, "ratio": None}, **OWN_TOOTH))


def test_no_life_is_given_for_unfavourable_tests_if_it_is_no_shorter(life_of):
    life = life_of(KINETIC | {"ratio": None}, **OWN_TOOTH, torque="12 N*m")
    assert "the mean load is not covered. Fit it again" in said(life)


def test_a_tooth_curve_in_stress_needs_an_area(life_of):
    with pytest.raises(InputError, match="tooth_area"):
        life_of(tooth_curve="c.json")


def test_a_life_that_is_unlimited_by_either_reading_needs_no_other(life_of):
    assert "would last" not in said(life_of(KINETIC, **OWN_TOOTH, torque="12 N*m"))


def test_a_limit_under_one_newton_is_still_a_limit(life_of):
    parameters = {"endurance_limit": 0.9, "v0": 0.2, "scatter": 0.1, "q": 1e6}
    life = life_of(KINETIC | {"unit": "N", "parameters": parameters}, tooth_curve="c.json")
    assert "scatters too much" not in said(life)


def test_a_v0_without_a_library_tooth_leaves_the_curve_file_in_use(life_of):
    life = life_of(**OWN_TOOTH, tooth_v0="4 MPa")
    assert life.parts["tooth"].life.passes == pytest.approx(1e8 / 2)
