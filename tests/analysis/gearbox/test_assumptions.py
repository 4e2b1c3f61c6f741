"""What a gearbox's result says of its own guesses, and the order of its headlines."""

import pytest

from rigbench.core import InputError, parse_rig
from rigbench.workflows import analyze, life
from tests.analysis.plan.test_plan import log_of

WINCH = """
channels = { torque = { role = "torque" }, speed = { role = "speed" } }
[stages.drum]
teeth = [24, 30, 84]
planets = 4
input = "carrier"
module = "3 mm"
face_width = "30 mm"
nominal_torque = "2000 N*m"
nominal_speed = "20 rpm"
efficiency = 0.9
[bearings.motor]
shaft = "drum.sun"
kind = "ball"
rating = "30 kN"
load = { torque = "400 N*m", radial = "3 kN" }
"""


def test_a_gearbox_measured_at_its_slow_end_says_which_way_power_is_taken_to_flow():
    guessed = life(parse_rig(WINCH))
    assert any("torque_ratio = -1" in text for text in guessed.warnings)
    duty = {"torque [N m]": [2000], "speed [rpm]": [20], "hours": [1]}
    stated = life(parse_rig(WINCH).changed({"stages.drum.torque_ratio": -1}), duty=duty)
    assert not any("torque_ratio = -1" in text for text in stated.warnings)
    assert stated.lives.parts[0].hours == pytest.approx(guessed.lives.parts[0].hours * 0.9**6)


def test_a_ring_does_not_take_the_planet_s_limit():
    with pytest.raises(InputError, match=r"ring\.flank_limit"):
        parse_rig(WINCH).changed({"stages.drum.strength.planet.flank_limit": "1500 MPa"})


@pytest.mark.parametrize(("rating", "first"), [("3 kN", "motor"), ("300 kN", "drum.")])
def test_the_headlines_rank_gears_and_bearings_together(rating, first):
    changes = {"stages.drum.strength.flank_limit": "900 MPa", "bearings.motor.rating": rating}
    analysis = analyze(log_of((2000.0, 20.0, 12.0)), parse_rig(WINCH).changed(changes))
    assert next(analysis.findings()).label.startswith(f"Damage, {first}")
