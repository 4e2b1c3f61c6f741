"""Single gearboxes, each of which once gave a wrong number or a wrong warning."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from rigbench.core import InputError, parse_rig
from rigbench.workflows import analyze, life
from tests.duty import train_study as study
from tests.duty.logs import kilowatts, table, times
from tests.duty.train_generator import generate
from tests.duty.train_parts import Bearing, Stage, Train

STRENGTH = {"root_limit": 100, "flank_limit": 700, "k_v": 1.0, "k_beta": 1.0}
PAIR = Stage("a", (25, 75), "pinion", position=60.0, direction=0.0)
PLANETS = Stage("a", (24, 30, -84), "sun", planets=3)


def supports(shaft, name="b", **keys):
    first = Bearing(f"{name}1", shaft, position=0.0, locating=True, **keys)
    return first, Bearing(f"{name}2", shaft, position=200.0, **keys)


def steady(torque=200.0, rpm=600.0, rate=1000):
    return table(times(2, rate), torque=torque, speed=rpm)


def analysis(stages, bearings=(), log=None, **changes):
    rig = parse_rig(Train(tuple(stages), bearings).rig_text()).changed(changes)
    return analyze(steady() if log is None else log, rig).to_json()


def bearing_loads(*args, **changes):
    return {b["name"]: b["peak_load_n"] for b in analysis(*args, **changes)["bearings"]}


def test_a_helical_sun_pushes_on_its_locating_bearing():
    thrust = 200 / (0.036 / math.cos(math.radians(15))) * math.tan(math.radians(15))
    stage = replace(PLANETS, helix_angle=15.0, load_sharing=1.2)
    assert bearing_loads([stage], supports("a.sun")) == approx({"b1": 1.6 * thrust, "b2": 0})


def test_the_force_of_a_single_planet_is_not_taken_to_cancel():
    with pytest.raises(InputError, match="single planet"):
        analysis([replace(PLANETS, planets=1)], supports("a.sun", constant_radial=10.0))


def test_teeth_without_a_size_give_no_force():
    text = Train((PAIR,), supports("a.pinion")).rig_text()
    lines = [line for line in text.splitlines() if not line.startswith(("module", "face_width"))]
    with pytest.raises(InputError, match="module and face_width"):
        analyze(steady(), parse_rig("\n".join(lines).replace('position = "60.0 mm"', "")))


def test_a_belt_between_two_stages_parts_their_shafts():
    second = replace(PAIR, name="z", speed_ratio=0.5, torque_ratio=2.0)
    loads = bearing_loads([PAIR, second], (*supports("a.wheel"), *supports("z.pinion", "c")))
    normal = 200 / 0.0375 / math.cos(math.radians(20))
    shares = {"b1": 0.7, "b2": 0.3, "c1": 6 * 0.7, "c2": 6 * 0.3}
    assert loads == approx({name: share * normal for name, share in shares.items()})


def test_shifted_teeth_push_along_their_own_line_of_action():
    """On one side of a shaft, two forces at the same place meet at twice the working angle."""
    stages = [
        replace(PAIR, teeth=(25, 25)),
        replace(PAIR, name="z", teeth=(25, 25), direction=180.0),
    ]
    shifts = {f"stages.{name}.profile_shift": [0.5, 0.5] for name in "az"}
    normal, working = 200 / 0.0375 / math.cos(math.radians(20)), math.radians(24.8642)
    loads = bearing_loads(stages, supports("a.wheel"), **shifts)
    assert loads["b1"] == approx(0.7 * 2 * normal * math.sin(working), rel=1e-4)


def test_a_load_at_standstill_counts_against_the_static_rating():
    time = times(6)
    rpm, torque = np.interp(time, [1, 2], [600, 0]), np.interp(time, [3, 4], [200, 2000])
    rig = parse_rig(Train((PLANETS,), (Bearing("b", "a.planet"),)).rig_text())
    rig = rig.changed({"bearings.b.static_rating": "20 kN"})
    blocks = {"torque [N*m]": [200, 2000], "speed [rpm]": [600, 0], "hours": [1, 1]}
    for result in (life(rig, table(time, torque=torque, speed=rpm)), life(rig, duty=blocks)):
        assert any("37 kN, above its static rating" in text for text in result.warnings)


@pytest.mark.parametrize("stage", [PAIR, PLANETS])
def test_a_block_at_standstill_can_break_a_tooth(stage):
    train = Train((replace(stage, strength=STRENGTH),))
    blocks = {"torque [N*m]": [100, 9000], "speed [rpm]": [600, 0], "hours": [1, 1]}
    lives = study.lives(train, duty=blocks)
    assert {hours for (_, what), hours in lives.items() if what.endswith("life")} == {0}


@pytest.mark.parametrize("seed", [14, 114])
def test_planets_that_engage_out_of_step_load_the_right_teeth(seed):
    ratios, _ = study.compare(generate(seed))
    lives = [ratios[f"a.{gear}", "flank life"] for gear in ("sun", "planet", "ring")]
    assert lives == approx([1, 1, 1], rel=2e-3)


def test_load_cycles_on_a_sun_at_rest_are_not_taken_for_slow_turning():
    time = times(4)
    torque, rpm = 300 + 200 * np.sin(60 * time) * (time > 1), np.interp(time, [0.1, 0.2], [30, 0])
    stage = replace(PLANETS, strength={"flank_limit": 700, "root_limit": 60})
    warnings = analysis([stage], log=table(time, torque=torque, speed=rpm))["warnings"]
    assert any("stays in mesh" in text for text in warnings)
    assert not any("turns slowly" in text for text in warnings)


def test_a_speed_sensor_s_offset_is_geared_up_with_the_speed():
    stages = (
        Stage("a", (20, 100), "wheel"),
        Stage("b", (20, 100), "wheel", strength=STRENGTH | {"root_limit": 2}),
    )
    torque, running = (
        200 * np.sin(np.pi * 40 * times(10)) ** 2,
        np.interp(times(10), [0, 1], [9, 0]),
    )
    logs = [table(times(10), torque=torque, speed=running + offset) for offset in (0.0, 0.5)]
    lives = [study.lives(Train(stages), log) for log in logs]
    assert lives[1]["b.pinion", "root life"] < 1.1 * lives[0]["b.pinion", "root life"]


def test_a_slow_stage_has_the_starts_of_the_input_shaft():
    wear = {"intensity": 2e-9}
    stages = [Stage(name, (20, 200), "pinion", wear=wear) for name in "abc"]
    rig = parse_rig(Train(tuple(stages)).rig_text().replace("impact_share = 0.0", ""))
    log = table(times(4), torque=200.0, speed=np.interp(times(4), [1, 1.1], [0, 30]))
    first, _, last = (s.meshes[0].wear for s in analyze(log, rig).results["stages"].stages)
    assert last.impacts["starts"] == first.impacts["starts"] == 1
    assert last.impact_share == approx(first.impact_share)


def test_a_torque_ratio_on_a_power_is_warned_of():
    rig = parse_rig(Train((replace(PLANETS, torque_ratio=3.0),)).rig_text("power"))
    log = table(times(2), power=kilowatts(70.0, 600.0), speed=600.0)
    assert any("multiplies the measured power" in text for text in analyze(log, rig).warnings)


def test_each_kind_of_warning_comes_once_and_names_all_that_it_holds_for():
    strength = {"root_limit": 100, "flank_limit": 1500}
    stages = [
        Stage(name, (25, 26), "wheel", helix_angle=10.0, position=60.0, strength=strength)
        for name in "abc"
    ]
    rig = parse_rig(Train(tuple(stages), supports("a.wheel")).rig_text())
    log = steady(250 + np.random.default_rng(0).normal(0, 5, 201), rate=100)
    for result in (analyze(log, rig), life(rig, log)):
        for words, names in {
            "samples to an engagement": ("Stage c", "stage b and stage a"),
            "noise of about": ("a.pinion", "b.pinion", "c.pinion"),
            "under the endurance limit": ("a.wheel flank", "c.wheel flank"),
            "even across the face": ("Stages a, b and c", "stages.NAME.strength.k_beta"),
            "hand of a helix": ("Bearings b1 and b2",),
        }.items():
            (text,) = (each for each in result.warnings if words in each)
            assert all(name in text for name in names), text


def test_noise_is_no_warning_on_a_life_that_is_too_long_to_show():
    stage = replace(PAIR, strength=STRENGTH | {"root_limit": 900, "flank_limit": 3000})
    log = steady(200 + np.random.default_rng(0).normal(0, 5, 2001))
    assert not any("noise of about" in text for text in analysis([stage], log=log)["warnings"])
