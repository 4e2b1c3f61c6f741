"""Belt lives against the paper's formulas."""

import json
import math

import numpy as np
import pytest

from benchmarks.validation.belts import LIVES
from rigbench.analysis.belts.library import CORDS
from rigbench.analysis.belts.loads import teeth_in_mesh, wrap_angle
from rigbench.core.block import Block, Gap
from rigbench.core.channel import Channel
from rigbench.core.errors import InputError
from rigbench.core.log import MemoryLog
from rigbench.core.rig.loading import load_rig, parse_rig
from rigbench.reports import belt as report
from rigbench.workflows.commands.init import init
from rigbench.workflows.commands.life import life_of_belt

RIG = """
[channels.torque]
role = "torque"
[channels.speed]
role = "speed"

[belt]
module = "8 mm"
pulley_teeth = [40, 40]
teeth = 120
pretension = "178 N"
torque = "0 N*m"
speed = "1800 rpm"
cord = "5L15"
cords = 50
"""
PASSES_AN_HOUR = 1800 * 60 * 40 / 120
TOOTH = {"tooth": "autoclaved", "tooth_area": "2 mm^2", "tooth_v0": "4 MPa"}


def rig(path=None, **belt):
    return parse_rig(RIG, path).changed({f"belt.{key}": value for key, value in belt.items()})


def kinetic(s, limit, v0, q):
    return q / s * math.log(1 + 1 / (math.exp((s - limit) / v0) - 1))


def log_of(*items):
    return MemoryLog("log", [Channel("torque", "N*m", 10.0), Channel("speed", "rpm", 10.0)], items)


def steady(torque, rpm, start=0.0):
    return Block({"torque": np.full(101, torque), "speed": np.full(101, rpm)}, 10.0, start)


@pytest.mark.parametrize("name", LIVES)
def test_library_lives_at_one_and_a_half_limits(name):
    curve = CORDS[name].curve
    lives = [curve.cycles(1.5 * curve.endurance_limit, curve.limit(p)) for p in (0.5, 0.9)]
    assert lives == pytest.approx(LIVES[name], rel=1e-4)


def test_an_idling_belt_has_the_papers_stresses_and_two_bends_a_pass():
    cord = life_of_belt(rig()).to_json()["cord"]
    bending = 45e3 * 0.4 / (2 * 160)
    stresses = (cord["minimum"], cord["mean"], cord["maximum"])
    assert stresses == pytest.approx((40, 40 + bending / 2, 40 + bending))
    cycles = kinetic(40 + bending, 65 - 1.2815516 * 8.75, 22.1, 6.25e8)
    assert cord["hours"] == pytest.approx(cycles / 2 / PASSES_AN_HOUR)
    assert not cord["extrapolated"]


def test_torque_tightens_one_span_and_each_pulley_bends_by_its_radius():
    life = life_of_belt(rig(torque="14.24 N*m", pulley_teeth=[40, 80], reliability=0.5))
    damage = sum(1 / kinetic(50 + 9000 / radius, 65, 22.1, 6.25e8) for radius in (160, 320))
    assert life.hours == pytest.approx(1 / damage / PASSES_AN_HOUR)


def test_the_template_is_a_drive_within_the_cords_range(tmp_path):
    life = life_of_belt(load_rig(init("belt-rig", tmp_path / "rig.toml")))
    assert 24 < life.hours < 1000
    assert not life.parts["cord"].life.extrapolated


def test_overload_is_marked():
    life = life_of_belt(rig(torque="80 N*m"))
    assert life.parts["cord"].loads["maximum"] == pytest.approx(500 / 4.45 + 56.25)
    assert "extrapolated" in report.findings(life)[0].note
    assert any("slack span" in warning for warning in life.warnings)


def test_a_light_load_is_unlimited_and_cords_are_ranked():
    result = life_of_belt(rig(pretension="10 N", pulley_teeth=[60, 60])).to_json()
    assert (result["hours"], result["first"]) == (None, None)
    ranked = life_of_belt(rig(torque="10 N*m")).cords
    hours = [life_of_belt(rig(torque="10 N*m", cord=cord.name)).hours for cord in ranked]
    assert [cord.life.hours for cord in ranked] == hours == sorted(hours, reverse=True)
    assert {cord.name for cord in ranked} == set(CORDS)


def test_wrap_and_teeth_in_mesh():
    assert wrap_angle(rig().belt) == pytest.approx(math.pi)
    assert teeth_in_mesh(rig().belt) == 6
    assert teeth_in_mesh(rig(pulley_teeth=[10, 60]).belt) == 4


def test_a_library_tooth_is_unverified_and_can_end_the_life():
    life = life_of_belt(rig(**TOOTH, torque="48 N*m", reliability=0.5, cords=500))
    cycles = kinetic(300 / 6 / 2, 15, 4, 15 * 1.4e6)
    assert (life.first, life.parts["tooth"].unverified) == ("tooth", True)
    assert life.hours == pytest.approx(cycles / 2 / PASSES_AN_HOUR)


@pytest.mark.parametrize(("measure", "load"), [("maximum", 25), ("range", 25), ("amplitude", 12.5)])
def test_a_tooth_curve_in_force(tmp_path, measure, load):
    curve = {"format": 1, "model": "basquin", "unit": "kN", "measure": measure}
    curve |= {"parameters": {"intercept": -2, "slope": 5, "scatter": 0.2}}
    curve |= {"tested_loads": [0.02, 0.1], "tested_cycles": [1e3, 1e7]}
    (tmp_path / "c.json").write_text(json.dumps(curve), encoding="utf-8")
    belt = {"tooth_curve": "c.json", "torque": "48 N*m", "width_ratio": 2, "cord": None}
    life = life_of_belt(rig(tmp_path / "rig.toml", **belt))
    cycles = 10 ** (-2 - 1.2815516 * 0.2) * (load / 1000) ** -5
    assert life.hours == pytest.approx(cycles / 2 / PASSES_AN_HOUR)
    assert life.parts["tooth"].life.extrapolated == (load < 20)
    with pytest.raises(InputError, match="needs stresses"):
        life_of_belt(rig(tmp_path / "rig.toml", cord_curve="c.json"))


def test_a_measured_load_is_weighted_by_revolutions_and_skips_gaps():
    log = log_of(steady(5.0, 1800.0), Gap(10, 99, "unplugged"), steady(-20.0, -600.0, 99.0))
    life = life_of_belt(rig(), log)
    light = life_of_belt(rig(torque="5 N*m")).hours
    heavy = life_of_belt(rig(torque="20 N*m", speed="600 rpm")).hours
    assert life.hours == pytest.approx(2 / (1 / light + 1 / heavy))
    assert any("gap" in warning for warning in life.warnings)
    assert life.tables()["belt_duty"]["revolutions"].tolist() == pytest.approx([300, 100])
    assert [len(section.figures) for section in report.sections(life)] == [1, 1]


@pytest.mark.parametrize(
    ("belt", "log", "message"),
    [
        (TOOTH, None, "only the median"),
        ({"cords": None}, None, "belt.cords"),
        ({"torque": None}, None, "belt.torque"),
        ({"teeth": 50}, None, "too short"),
        ({}, log_of(steady(5.0, 0.0)), "never turns"),
        ({"torque_channel": "shaft"}, log_of(steady(5.0, 9.0)), "belt.torque_channel"),
    ],
)
def test_refusals(belt, log, message):
    with pytest.raises(InputError, match=message):
        life_of_belt(rig(**belt), log)
