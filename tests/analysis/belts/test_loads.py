"""A belt's geometry, loads and library, against docs/methods/belts.md."""

import math

import numpy as np
import pytest

from rigbench.analysis.belts import loads
from rigbench.analysis.belts.library import CORDS, TEETH, CordSection
from rigbench.core.errors import InputError
from rigbench.core.rig.belt import Belt


def belt(**keys):
    """Pulleys of radius 0.2 and 0.1 m."""
    table = {"module": "10 mm", "pulley_teeth": (40, 20), "teeth": 100, "pretension": "300 N"}
    return Belt.model_validate(table | {"cord": "5L15", "cords": 10} | keys)


@pytest.mark.parametrize(("pulleys", "teeth"), [((40, 20), 100), ((10, 60), 70), ((30, 30), 50)])
def test_the_wrap_angle_gives_the_belt_its_length(pulleys, teeth):
    wrap = loads.wrap_angle(belt(pulley_teeth=pulleys, teeth=teeth))
    small, large = sorted(pulleys)
    if small == large:
        assert wrap == pytest.approx(math.pi)
    else:  # in half modules, a pulley's radius is its number of teeth
        spans = 2 * (large - small) * math.tan(wrap / 2)
        assert spans + small * wrap + large * (math.tau - wrap) == pytest.approx(math.tau * teeth)


def test_a_belt_must_reach_round_pulleys_that_touch():
    with pytest.raises(InputError, match="too short"):  # it needs 30 (1 + 2/pi) = 49.1 teeth
        loads.wrap_angle(belt(pulley_teeth=(30, 30), teeth=49))


@pytest.mark.parametrize(
    ("keys", "sharing"),
    [
        ({}, 6),
        ({"pulley_teeth": (10, 10)}, 5),
        ({"pulley_teeth": (9, 9)}, 4),
        ({"pulley_teeth": (6, 600), "teeth": 601}, 1),
        ({"teeth_in_mesh": 7.5}, 7.5),
    ],
)
def test_the_whole_teeth_on_the_smaller_pulley_share_the_force_up_to_six(keys, sharing):
    assert loads.teeth_in_mesh(belt(**keys)) == sharing


def test_the_spans_share_the_pull_until_the_slack_one_hangs_loose():
    slack, tight = loads.span_tensions(belt(), np.array([0.0, 40, -40, 120, 200]))
    assert slack == pytest.approx([300, 200, 200, 0, 0])
    assert tight == pytest.approx([300, 400, 400, 600, 1000])


@pytest.mark.parametrize("cords", [1, 10])
def test_a_cord_goes_from_the_slack_span_to_the_tight_one_bent_round_each_pulley(cords):
    cord = CordSection(diameter=1e-3, area=2e-6, modulus=40e9)
    found = np.array(loads.cord_cycles(belt(cords=cords), cord, np.array([40.0]))).ravel() / 1e6
    assert found == pytest.approx([100 / cords, 200 / cords + 100, 100 / cords, 200 / cords + 200])


def test_a_tooth_takes_its_share_of_the_pull_from_zero_on_each_pulley():
    found = np.array(loads.tooth_cycles(belt(), np.array([60.0]), per_newton=3)).ravel()
    assert found == pytest.approx([0, 150, 0, 150])


@pytest.mark.parametrize(
    ("name", "section", "curve"),
    [  # Bakhanovich and Skoibeda's tables 1 and 2, in mm, GPa and MPa
        ("5L15", (0.4, 0.089, 45), (65, 22.1, 8.75, 6.25e8)),
        ("15L15", (0.75, 0.265, 57), (140, 23.5, 19.6, 1.4e9)),
        ("20ST", (0.35, 0.102, 45.8), (55, 13.5, 9.05, 1.5e8)),
        ("35ST", (1.0, 0.152, 52), (64.5, 22.8, 10.93, 1.05e8)),
        ("75SA", (1.25, 0.509, 36.4), (168.1, 28.2, 17.67, 1.45e8)),
    ],
)
def test_the_cords_are_the_papers(name, section, curve):
    size, ours = CORDS[name].section, CORDS[name].curve
    assert (size.diameter * 1e3, size.area * 1e6, size.modulus / 1e9) == pytest.approx(section)
    in_pa = ours.endurance_limit, ours.v0, ours.scatter, ours.q
    assert np.divide(in_pa, 1e6) == pytest.approx(curve)


@pytest.mark.parametrize(
    ("name", "limit", "knee"),
    [("autoclaved", 15, 1.4e6), ("rigid-pressed", 16, 2.2e6), ("micro-reinforced", 19.5, 3.5e6)],
)
def test_the_teeth_are_the_papers(name, limit, knee):
    curve = TEETH[name].curve(v0=4e6, scatter=2e6)
    assert (curve.endurance_limit / 1e6, curve.knee_cycles) == pytest.approx((limit, knee))
    assert (curve.v0, curve.scatter) == (4e6, 2e6)
