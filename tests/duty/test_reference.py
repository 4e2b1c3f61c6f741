"""The reference against published values and closed forms, and the generator against its claims."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from tests.duty import iso_stress
from tests.duty.generator import TEETH, generate
from tests.duty.iso_stress import PINION, WHEEL, Pair
from tests.duty.parts import Gearbox, Shaft, Strength, Wear
from tests.duty.phases import PHASES
from tests.duty.reference import evaluate, mesh_history, repeated_cycles
from tests.duty.sensors import Sensors, measure


def grid(seconds, rate=2000):
    return np.arange(round(seconds * rate) + 1) / rate


def truth(time, torque, rpm, seen=None, **parts):
    """The gears start in the middle of a pitch of 25 teeth."""
    step_rpm = np.broadcast_to(rpm, time.shape)[1:]
    turns = 0.02 + np.append(0, np.cumsum(step_rpm * np.diff(time)) / 60)
    return evaluate(Gearbox(**parts), time, torque + 0.0 * time, math.tau * turns, seen)


def test_factors_of_the_fzg_type_c_gears():
    pair = Pair((16, 24), 4.5, 14, (0.1817, 0.1715), root_radius=0.375)
    assert iso_stress.form_factors(pair, PINION) == approx((1.689, 1.851), abs=1e-3)
    assert iso_stress.form_factors(pair, WHEEL) == approx((1.583, 1.917), abs=1e-3)
    assert iso_stress.zone_factor(pair) == approx(2.342, abs=1e-3)
    assert iso_stress.contact_ratio_factor(pair) == approx(0.920, abs=1e-3)


def test_stiffness_of_iso_6336_30_example_1():
    helix = math.radians(15.8)
    base_helix = math.asin(math.sin(helix) * math.cos(iso_stress.ALPHA))
    virtual = np.array([17, 103]) / (math.cos(base_helix) ** 2 * math.cos(helix))
    assert iso_stress.theoretical_stiffness(virtual, (0.145, 0)) == approx(17.85584, rel=1e-4)


def test_flank_stress_is_the_hertzian_pressure():
    pair = Pair()
    line_load = 12_800 / math.cos(iso_stress.ALPHA) / 50
    pressure = 2 * line_load / (math.pi * iso_stress.half_width(pair, 800))
    shared = pressure * iso_stress.contact_ratio_factor(pair)
    assert iso_stress.flank_stress(pair, WHEEL, 800) == approx(shared)
    assert iso_stress.half_width(Pair((40, 40), 3, 30), 39) == approx(0.051, rel=0.02)


def test_k_v_rises_to_the_resonance_and_is_one_far_above_it():
    k_v = iso_stress.dynamic_factor(Pair(), 1200, np.array([0, 1000, 2000, 7700, 20_000]))
    assert k_v[[0, 4]] == approx(1)
    assert k_v[2] - 1 == approx(2 * (k_v[1] - 1))
    assert k_v[3] == approx(1 + 0.9 * (1 - 13.6 * 2 / 384), rel=0.01)


def test_a_repeating_history_closes_all_its_cycles():
    low, high, counts = repeated_cycles(np.array([-2.0, 1, -3, 5, -1, 3, -4, 4, -2]))
    ranges = np.bincount((high - low).astype(int), counts)
    assert {size: n for size, n in enumerate(ranges) if n} == {3: 1, 4: 1, 7: 1, 9: 1}


def test_a_border_load_goes_to_both_pitches_in_either_direction():
    load, number = mesh_history(np.array([0.5, 2.5, 1.5]), np.array([0.0, 8, 4]), np.ones(3, bool))
    assert load.tolist() == [0, 2, 2, 6, 6, 8, 6, 6, 4]
    assert number.tolist() == [0, 0, 1, 1, 2, 2, 2, 1, 1]


@pytest.mark.parametrize("teeth", TEETH)
@pytest.mark.parametrize(("torque", "rpm"), [(900, 600), (-900, 600), (900, -600)])
def test_steady_running(teeth, torque, rpm):
    pair, wear = Pair(teeth), Wear(pressure_exponent=2, impact_share=0.5, friction_ratio=3)
    strength = Strength(100, 1200, k_v=1.1, k_beta=1.2, miner="elementary")
    result = truth(grid(teeth[1] / 10), torque, rpm, pair=pair, strength=strength, wear=wear)
    assert (result.revolutions, result.k_a) == approx((teeth[1], 900 / 800))
    assert result.hours["shaft"] == math.inf
    for name, member in (("pinion", PINION), ("wheel", WHEEL)):
        hourly = 36_000 * teeth[0] / teeth[member]
        root = 3e6 * (200 / iso_stress.root_stress(pair, member, 900 * 1.32)) ** 8.7378
        flank = 5e7 * (1200 / iso_stress.flank_stress(pair, member, 900 * 1.32)) ** 13.2224
        slid = 2 * iso_stress.half_width(pair, 900) * iso_stress.mean_sliding(pair, member)
        worn = 0.2 / (slid * 2e-10 * 900 / 800 * 2)
        hours = [result.hours[f"{name} {place}"] for place in ("root", "flank", "wear")]
        assert hours == approx(np.array([root, flank, worn]) / hourly)


def test_mean_sliding_against_its_integral():
    pair = Pair()
    line, pitch_point = pair.line_of_action, pair.line_of_action / 4
    first, last = line - pair.tip_curvature(WHEEL), pair.tip_curvature(PINION)
    integral = 4 * (first + last - 2 * pitch_point) - line * math.log(first * last / pitch_point**2)
    assert iso_stress.mean_sliding(pair, PINION) == approx(integral / 3 / (last - first))
    assert iso_stress.mean_sliding(Pair((75, 25)), WHEEL) == approx(integral / 3 / (last - first))


@pytest.mark.parametrize(
    ("miner", "gain"), [("elementary", 2**8.7378), ("haibach", 2**16.4756), ("original", math.inf)]
)
def test_half_the_endurance_limit(miner, gain):
    strength = Strength(iso_stress.root_stress(Pair(), PINION, 800), miner=miner)
    hours = truth(grid(3), 800, 600, strength=strength).hours
    assert hours["pinion root"] == approx(gain * 3e6 / 36_000)


def test_a_load_over_the_static_limit_leaves_no_life():
    parts = {"strength": Strength(50, 500), "shaft": Shaft(ultimate_strength=300)}
    hours = truth(grid(1), -1600, 600, **parts).hours
    assert hours["pinion root"] == hours["wheel flank"] == hours["shaft"] == 0


def test_flanks_are_summed_apart_and_unseen_time_is_left_out():
    time, strength = grid(60), Strength(100, 900)
    steady = truth(time, 900, 600, strength=strength)
    reversing = truth(time, np.where(time < 30, 900, -900), 600, strength=strength)
    half_seen = truth(time, 900, 600, np.abs(time - 30) >= 15, strength=strength)
    assert half_seen.seconds == approx(30)
    for place in ("pinion root", "wheel flank", "pinion wear"):
        assert reversing.hours[place] == approx(2 * steady.hours[place], rel=0.011)
        assert half_seen.hours[place] == approx(steady.hours[place], rel=0.011)


def test_one_blow():
    time = grid(60)
    torque = np.where((time >= 30.1) & (time < 30.15), 4400, 800)
    result = truth(time, torque, 120, strength=Strength(250))
    assert result.k_a == approx(1.889, rel=0.005)
    assert result.hours["pinion root"] == approx(1434, rel=0.015)


def test_a_load_locked_to_one_wheel_tooth():
    time = grid(76 / 23 * 3, 23_000)
    pitches = 0.46 + time * 230
    torque = np.where(np.abs(pitches % 76 - 10.5) < 0.3, 1600, 300)
    hours = truth(time, torque, 600, pair=Pair((23, 76)), strength=Strength(150)).hours
    assert hours["wheel root"] == approx(400, rel=0.02)
    assert hours["pinion root"] > 5 * hours["wheel root"]


def test_k_v_follows_the_speed_under_load():
    time = grid(21)
    torque, rpm = np.where(time < 0.9992, 1200, 20), np.where(time <= 1, 3000, 600)
    hours = truth(time, torque, rpm, strength=Strength(120, k_v=None)).hours
    assert hours["pinion root"] == approx(1385, rel=0.01)


def test_a_shaft_closes_its_residue():
    time = grid(10)
    torque = np.interp(time, [0, 2.5, 7.5, 10], [0, 1000, -1000, 0])
    assert truth(time, torque, 600).hours["shaft"] == approx(558, rel=0.002)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("rule", "amplitude"), [("goodman", 133 / (1 - 285 / 700)), ("swt", math.sqrt(418 * 133))]
)
def test_torsion_has_no_sign(sign, rule, amplitude):
    time, shaft = grid(2), Shaft(mean_stress=rule, ultimate_strength=700)
    hours = truth(time, sign * (1500 + 700 * np.sin(math.tau * 5 * time)), 0, shaft=shaft).hours
    assert hours["shaft"] == approx(2e6 * (120 / amplitude) ** 5 / 18_000)


def test_a_standing_tooth_under_a_held_and_a_cycled_load():
    time, strength = grid(60), Strength(130, 900, miner="haibach")
    held = truth(time, 2000, 0, strength=strength).hours
    torque = 1100 - 900 * np.cos(math.tau * 580 / 60 * time)
    cycled = truth(time, torque, 0, strength=strength).hours
    assert held["pinion root"] == approx(4696, rel=0.002)
    assert cycled["pinion root"] == approx(4696 / (1 + 579 * 0.9**8.7378), rel=0.002)
    peak = iso_stress.flank_stress(Pair(), PINION, 2000) / 900
    damage = peak**13.2224 + 579 * (peak * (1 - math.sqrt(0.1))) ** 25.4448
    assert cycled["pinion flank"] == approx(5e7 / damage / 60, rel=0.002)


@pytest.mark.parametrize("phase", PHASES)
def test_each_phase_is_continuous_and_resolved_at_1_khz(phase):
    duty = generate(3, [phase, "run"])
    assert np.abs(np.diff(duty.torque)).max() < 0.02 * np.abs(duty.torque).max()
    assert (duty.torque[-1], duty.rpm[-1]) == approx((0, 0), abs=1e-9)
    time, torque, degrees = measure(duty, Sensors(motion="angle")).tables[0].to_numpy().T
    logged = evaluate(duty.gearbox, time, torque, np.radians(degrees))
    assert logged.hours == approx(duty.truth().hours, rel=0.03)


def test_an_aligned_duty_has_the_same_lives_when_repeated():
    duty = generate(1, ["blow", "locked_to_wheel"], teeth=(23, 76)).aligned()
    assert duty.repeated(2).truth().hours == approx(duty.truth().hours, rel=1e-6)


def test_idling_adds_only_time():
    duty = generate(2, ["jam"])
    gain = 1 + 5 / duty.seconds
    longer = {place: gain * hours for place, hours in duty.truth().hours.items()}
    assert duty.with_idling(5).truth().hours == approx(longer)


@pytest.mark.parametrize("steps", ["even", "jitter", "change", "solver"])
def test_counted_speed_adds_up_to_the_angle(steps):
    duty = generate(4, ["start_and_stop", "direction_reversal"])
    sensors = Sensors(steps=steps, motion="counted", counts=60, dither=True)
    time, _, rpm = measure(duty, replace(sensors, motion_sign=-1)).tables[0].to_numpy().T
    assert 0 < np.diff(time).min() <= np.diff(time).max() < 0.0015
    assert np.sum(rpm[1:] * np.diff(time)) / 60 == approx(-duty.angle[-1] / math.tau, abs=0.04)
