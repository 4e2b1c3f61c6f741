"""What the gear's analysis adds to its parts: tables, the loads for lives, and warnings."""

import math

import numpy as np
import pytest

from rigbench.analysis.gears.analyzer import GearAnalyzer
from rigbench.core import Block, Channel, Gap, parse_rig
from rigbench.core.rig.binding import bind
from tests.analysis.gears.pinions import fed, saved_without
from tests.duty import iso_stress

UNITS = {"torque": "Nm", "power": "W", "speed": "rpm", "angle": "deg"}
GEAR = """[gear]
teeth = [25, 75]
module = "5 mm"
face_width = "50 mm"
nominal_torque = "800 N*m"
slope = 4
"""
LIMIT = {"root_limit": "400 MPa"}


def analyzer(roles, rate=1000, tables=None, **gear):
    keys = {f"channels.{role}.role": role for role in roles}
    keys |= {f"gear.{key}": value for key, value in gear.items()}
    rig = parse_rig(GEAR).changed(keys | (tables or {}))
    channels = [Channel(role, UNITS[role], rate) for role in roles]
    return GearAnalyzer(bind(channels, rig, "log"), rig, rig.gear)


def block(signals, samples=201, rate=1000, origin=0):
    return Block({k: np.ones(samples) * v for k, v in signals.items()}, rate, origin=origin)


def gear_of(signals, samples=201, rate=1000, **gear):
    """By default a fifth of a second."""
    return fed(analyzer(signals, rate, **gear), block(signals, samples, rate)).result()


def said(*arguments, **keys):
    return "\n".join(gear_of(*arguments, **keys).warnings)


def test_the_tables_and_the_json_give_torques_in_n_m_and_wear_in_micrometres():
    wear = {"intensity": 1e-2, "half_width": "0.1 mm", "sliding": 0.5, "impact_share": 0.5}
    gear = gear_of({"torque": 1003, "speed": 594}, wear=wear)  # 1.98 revolutions, at 1 um each
    tables, span = gear.tables(), [1000, 1006.25]  # a bin is 1/128 of the nominal load
    assert tables["revolutions_at_load"].to_numpy().tolist() == [
        ["forward", *span, pytest.approx(1.98)]
    ]
    spectra = [["forward", tooth, *span, 2] for tooth in range(1, 26)]
    assert tables["tooth_spectra"].to_numpy().tolist() == spectra
    assert tables["wear"].to_numpy()[-1] == pytest.approx([0.2, 1.98, 1.98 * 0.67])
    found = gear.to_json()
    figures = [found[key] for key in ("revolutions", "k_a", "wear_um")]
    assert figures == pytest.approx([1.98, 1003 / 800, 1.98 * 1.67])
    assert found["flanks"]["forward"]["equivalent_revolutions"] == pytest.approx(
        1.98 * (1003 / 800) ** 4
    )


@pytest.mark.parametrize(
    ("keys", "counted"),
    [
        ({}, False),
        ({"strength": {"k_v": 1}}, False),
        ({"strength": LIMIT}, True),
        ({"strength": {"flank_limit": "1400 MPa"}}, True),
        ({"tables": {"crack.size": "1 mm", "crack.material": "aisi-4340"}}, True),
    ],
)
def test_the_teeth_s_cycles_are_counted_for_a_limit_or_a_crack(keys, counted):
    assert (gear_of({"torque": 800, "speed": 600}, **keys).cycles is not None) == counted


def test_a_log_s_own_life_repeats_it_once_in_a_pass():
    gear = gear_of({"torque": 800, "speed": 594}, strength=LIMIT | {"k_v": 5})
    stress = iso_stress.root_stress(iso_stress.Pair(), 0, 5 * 800)
    damage = 2 * (stress / 800) ** (2 * math.log(3000) / math.log(2.5) - 1) / 3e6
    found = gear.to_json()["miner"]["pinion root"]
    assert (found["damage"], found["hours"]) == pytest.approx(
        (damage, 0.2 / 3600 / damage), abs=0, rel=1e-6
    )
    assert (gear.cycles.unseen_seconds, gear.warnings) == (0, ())


def test_the_loads_tell_which_sensors_they_come_from():
    power = gear_of({"power": 800 * 20 * math.pi, "speed": 600}, strength=LIMIT).cycles
    torque = gear_of({"torque": 800}, speed="600 rpm", strength=LIMIT).cycles
    assert power.from_power and power.from_speed
    assert not (torque.from_power or torque.from_speed)


def test_the_noise_is_given_in_nominal_loads():
    torque = np.random.default_rng(0).normal(800, 40, 2000)
    gear = gear_of({"torque": torque}, 2000, speed="60 rpm", strength=LIMIT)
    assert gear.cycles.noise == pytest.approx(0.05, rel=0.1)


def test_the_loads_are_raised_to_the_mesh_model_s_worst_tooth():
    def found(strength=LIMIT, **mesh):
        mesh["pinion_errors"] = ["0 um"] * 24 + ["20 um"]
        return gear_of({"torque": 1200}, 61, speed="1500 rpm", strength=strength, mesh=mesh)

    gear = found()
    assert gear.mesh.k_a == pytest.approx(1.5)
    assert gear.cycles.k_v == pytest.approx(gear.mesh.teeth.governing.worst_load / 1.5)
    assert found(LIMIT | {"k_v": 1}).cycles.k_v == 1
    assert "ISO" in found(unit_load="2 MPa").cycles.k_v_source


@pytest.mark.parametrize(("torque", "speed"), [(800, 0), (0, 600), (800, 1)])
def test_without_a_loaded_engagement_the_mesh_model_raises_no_load(torque, speed):
    gear = gear_of({"torque": torque, "speed": speed}, 11, strength=LIMIT, mesh={"seed": 1})
    assert gear.cycles.k_v == pytest.approx(1, abs=1e-3)


def test_a_gear_at_rest_makes_no_revolutions():
    gear = gear_of({"torque": 800, "speed": 0})
    assert (gear.revolutions, gear.k_a) == (0, None)
    assert ["never turns" in text for text in gear.warnings] == [True]


def test_less_than_a_revolution_is_named():
    assert "less than one revolution" in said({"torque": 800, "speed": 297})
    assert said({"torque": 800, "speed": 303}) == ""


def test_fewer_samples_than_engagements_are_named():
    assert "only 0.5 samples to an engagement" in said({"torque": 800, "speed": 4800})
    assert "only 0.99 samples" in said({"torque": 800, "speed": 2424})
    assert said({"torque": 800, "speed": 2376}) == ""


@pytest.mark.parametrize(("motion", "lost"), [("speed", True), ("angle", False)])
def test_a_gap_loses_an_angle_that_is_summed_from_a_speed(motion, lost):
    signals = {"torque": 800, motion: 600 if motion == "speed" else 3.6 * np.arange(201)}
    items = block(signals), Gap(0.2, 5, "unplugged"), block(signals, origin=5)
    warnings = fed(analyzer(signals), *items).result().warnings
    assert any("angle was lost" in text for text in warnings) == lost


@pytest.mark.parametrize(("pitches", "text"), [(0.24, None), (0.26, "±0.3"), (2, "±2.0")])
def test_an_angle_that_is_not_known_to_a_quarter_of_a_pitch_is_named(pitches, text):
    gear = fed(analyzer(["torque", "speed"]), block({"torque": 800, "speed": 600}))
    gear.reader.motion.speed.least_error = pitches * math.tau / 25
    warnings = [warning.partition(" teeth")[0] for warning in gear.result().warnings]
    assert warnings == [f"Gear: the angle is known only to {text}"] * bool(text)


def test_damage_that_an_earlier_release_did_not_count_is_named():
    signals = {"torque": 800, "speed": 60}
    old = fed(analyzer(signals, strength=LIMIT), block(signals), Gap(0.2, 5, "stopped"))
    new = analyzer(signals, strength=LIMIT)
    old.STATE = ("reader", *old.pair.STATE)  # format 1 kept the pair's parts as the analyzer's own
    vars(old).update({name: getattr(old.pair, name) for name in old.pair.STATE})
    new.restore(saved_without(old, "cycles"))
    warnings = fed(new, block(signals, 2001, origin=5)).result().warnings
    assert any("covers only the last 2 of 2.2 s" in text for text in warnings)


@pytest.mark.parametrize(
    ("load", "damage", "named"), [(1.11, 0.52, True), (1.09, 0.9, False), (1.5, 0.48, False)]
)
def test_a_flank_with_over_half_the_damage_at_a_tenth_more_load_is_named(load, damage, named):
    torque = np.repeat([1600, -1600 * load], [1000, round(1000 * damage / load**4)])
    gear = gear_of({"torque": torque}, len(torque), speed="600 rpm")
    warning = f"Gear: the reverse flank takes nearly as much damage, at a K_A of {2 * load:.3g}."
    assert (gear.k_a, gear.warnings) == (pytest.approx(2), (warning,) * named)


def test_the_mesh_is_judged_at_the_k_a_of_the_flank_with_more_damage():
    torque = np.repeat([400, -1200], 10)
    gear = gear_of({"torque": torque}, 20, speed="1500 rpm", mesh={"seed": 1})
    assert gear.mesh.k_a == pytest.approx(1.5)
    assert any("no pitch error" in text for text in gear.warnings)


@pytest.mark.parametrize(("ratio", "named"), [(1, False), (-1, False), (0.9, True)])
def test_a_torque_ratio_on_a_power_is_named(ratio, named):
    signals = {"power": 800 * 20 * math.pi, "speed": 600}
    assert ("as an efficiency would" in said(signals, torque_ratio=ratio)) == named
    assert said({"torque": 800, "speed": 600}, torque_ratio=ratio) == ""


@pytest.mark.parametrize(("k_a", "named"), [(0.019, 1), (0.021, 0), (9.9, 0), (10.1, 1)])
def test_a_k_a_far_from_one_is_named(k_a, named):
    warning = f"Gear: K_A is {k_a}; check the nominal load, the ratios and the units."
    assert said({"torque": 800 * k_a, "speed": 600}) == warning * named
