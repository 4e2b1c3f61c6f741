"""A belt's cord or tooth on a curve that was tested at another load ratio."""

import json
import math

import pytest

from rigbench.core import parse_rig
from rigbench.workflows.commands.life import life_of_belt

BELT = """
[belt]
module = "8 mm"
pulley_teeth = [40, 40]
teeth = 120
pretension = "1000 N"
torque = "96 N*m"
speed = "1800 rpm"
reliability = 0.5
"""
CYCLES_AN_HOUR = 2 * 1800 * 60 * 40 / 120
TOOTH = 'tooth_curve = "c.json"\ntooth_area = "1 mm^2"'  # from 0 to 600 N / 6 / 1 mm^2 = 100 MPa
CORD = """cord_curve = "c.json"
cords = 10
cord_area = "1 mm^2"
cord_diameter = "0.32 mm"
cord_modulus = "20 GPa"
"""  # from 70 MPa to 130 MPa and 20 MPa of bending


@pytest.mark.parametrize(
    ("part", "measure", "ratio", "load", "words"),
    [
        (TOOTH, "maximum", 0.5, 100 * math.sqrt(2), "converted"),
        (TOOTH, "amplitude", -1, math.sqrt(100 * 50), "converted"),
        (TOOTH, "maximum", 0, 100, None),
        (TOOTH, "range", 0.5, 100, "no credit"),
        (TOOTH, "maximum", None, 100, "not covered"),
        (CORD, "range", 0.1, 2 * math.sqrt(150 * 40 * 0.45), "converted"),
        (CORD, "maximum", 0.1, 150, "no credit"),
        (CORD, "amplitude", None, 40, "not covered"),
    ],
)
def test_a_cycle_is_converted_to_the_tested_ratio(tmp_path, part, measure, ratio, load, words):
    curve = {"format": 1, "model": "basquin", "unit": "MPa", "measure": measure, "ratio": ratio}
    curve |= {"parameters": {"intercept": 18, "slope": 5, "scatter": 0.2}}
    curve |= {"tested_loads": [20, 200], "tested_cycles": [1e3, 1e9]}
    (tmp_path / "c.json").write_text(json.dumps(curve), encoding="utf-8")
    life = life_of_belt(parse_rig(BELT + part, tmp_path / "rig.toml"))
    assert life.hours == pytest.approx(1e18 / load**5 / CYCLES_AN_HOUR)
    said = " ".join(life.warnings)
    found = [each for each in ("converted", "no credit", "not covered") if each in said]
    assert found == [words] * bool(words)
    if (measure, ratio) == ("maximum", 0.5):
        assert "would last 1400 h" in said  # 1e18 / 100^5 cycles
    if (measure, ratio) == ("amplitude", None):
        assert "would last 5000 h" in said  # 1e18 / (150 x 40)^2.5 cycles
