"""Ordinary duty and ordinary sensors, each against a closed form."""

import math

import numpy as np
import pytest
from pytest import approx

from rigbench.core import InputError, load_rig
from rigbench.workflows import analyze, init, life
from tests.duty import iso_stress
from tests.duty.iso_stress import PINION, WHEEL, Pair
from tests.duty.logs import (
    WEAR,
    degrees,
    gear_of,
    kilowatts,
    lives_of,
    rig_for,
    root_damage,
    table,
    times,
)

PAIR = Pair((25, 75), 5.0, 50.0)


def noise(time, deviation, seed=0):
    return np.random.default_rng(seed).normal(0, deviation, len(time))


@pytest.mark.parametrize("nominal_speed", [None, "120 rpm"])
@pytest.mark.parametrize("blow", [4400, 6000])
def test_a_blow_counts_when_power_is_logged(nominal_speed, blow):
    time = times(60)
    torque = np.where((time >= 30.1) & (time < 30.15), blow, 800.0)
    log = table(time, power=kilowatts(torque, 120), speed=120.0)
    keys = {"gear__nominal_speed": nominal_speed}
    k_a = (1 + 0.05 / 60 * ((blow / 800) ** 6.6 - 1)) ** (1 / 6.6)
    assert gear_of(log, **keys).k_a == approx(k_a, rel=1e-4)
    damage = root_damage(blow, 250) + 119 * root_damage(800, 250)
    assert lives_of(log, 250, **keys)[0]["pinion root"] == approx(1 / 60 / damage, rel=1e-3)


@pytest.mark.parametrize("motion", ["speed", "angle", "encoder"])
@pytest.mark.parametrize("nominal_speed", [None, "120 rpm"])
def test_a_jam_counts_when_power_is_logged(motion, nominal_speed):
    time = times(20)
    jammed = (time > 8) & (time < 11)
    torque, rpm = np.where(jammed, 2800, 800.0), np.where(jammed, 4, 120.0)
    angle = degrees(time, rpm, 4096 if motion == "encoder" else None)
    turning = {"speed": rpm} if motion == "speed" else {"angle": angle}
    log, keys = (
        table(time, power=kilowatts(torque, rpm), **turning),
        {"gear__nominal_speed": nominal_speed},
    )
    k_a = ((0.2 * 3.5**6.6 + 34) / 34.2) ** (1 / 6.6)
    assert gear_of(log, **keys).k_a == approx(k_a, rel=0.01)
    damage = root_damage(2800, 150) + 34 * root_damage(800, 150)
    assert lives_of(log, 150, **keys)[0]["pinion root"] == approx(1 / 180 / damage, rel=0.1)


@pytest.mark.parametrize(("idle_kw", "offset_rpm"), [(0, 0), (0.3, 0), (0.3, 0.2), (-0.1, -0.3)])
def test_power_at_rest_makes_no_peak_and_is_named(idle_kw, offset_rpm):
    time = times(20)
    rpm = np.interp(time, [3, 4, 15, 16], [0, 1450, 1450, 0])
    log = table(time, power=kilowatts(800, rpm) + idle_kw, speed=rpm + offset_rpm)
    gear = gear_of(log)
    assert (gear.k_a, gear.duties[0].peak) == approx((1, 1), abs=0.01)
    said = lives_of(log, 100)[1]
    assert "no torque at standstill (7 s)" in said and "could halve the life" in said
    assert ("at standstill. Such a loss" in said) == bool(idle_kw)


@pytest.mark.parametrize(("counts", "rpm"), [(1024, 100), (60, 100), (4096, 7), (360, 1450)])
@pytest.mark.parametrize("motion", ["angle", "wrapped", "counted"])
def test_an_encoder_s_counts_are_no_starts(counts, rpm, motion):
    time = times(10, 5000)
    torque, angle = 800 + 150 * np.sin(math.tau * 1.3 * time), degrees(time, rpm, counts)
    turning = {
        "angle": {"angle": angle},
        "wrapped": {"angle": angle % 360},
        "counted": {"speed": np.diff(angle, prepend=-angle[1]) * 5000 / 6},
    }[motion]
    k_a = np.mean((torque / 800) ** 6.6) ** (1 / 6.6)
    for load in ({"torque": torque}, {"power": kilowatts(torque, rpm)}):
        gear = gear_of(table(time, **load, **turning), gear__wear=WEAR)
        assert (gear.wear.impacts["starts"], gear.wear.impacts["stops"]) == (0, 0)
        assert (gear.k_a, gear.revolutions) == approx((k_a, rpm / 6), rel=3e-3)


def at_rest_jitter(kind, time, rpm):
    rng, resting = np.random.default_rng(1), rpm == 0
    angle, count = degrees(time, rpm, 1024), 360 / 1024
    slow = np.convolve(noise(time, 1), np.hanning(101), "same") / 6
    return {
        "one count": lambda: {"angle": angle + count * resting * rng.integers(0, 2, len(time))},
        "either way": lambda: {"angle": angle + count * resting * rng.integers(-1, 2, len(time))},
        "now and then": lambda: {"angle": angle + count * resting * (np.sin(9 * time) > 0)},
        "noisy angle": lambda: {"angle": degrees(time, rpm) + noise(time, 0.1)},
        "noisy speed": lambda: {"speed": rpm + noise(time, 3)},
        "filtered noise": lambda: {"speed": rpm + 0.5 * slow},
    }[kind]()


@pytest.mark.parametrize(
    "kind",
    ["one count", "either way", "now and then", "noisy angle", "noisy speed", "filtered noise"],
)
@pytest.mark.parametrize("held", [0, 800])
def test_jitter_at_rest_is_no_turning(kind, held):
    time = times(20, 5000)
    rpm, torque = np.where(time < 2, 100.0, 0), np.where(time < 2, 1200.0, held)
    gear = gear_of(table(time, torque=torque, **at_rest_jitter(kind, time, rpm)), gear__wear=WEAR)
    assert (gear.revolutions, gear.k_a) == approx((10 / 3, 1.5), rel=0.01)
    assert (gear.wear.impacts["starts"], gear.wear.impacts["stops"]) == (0, 1)


@pytest.mark.parametrize("wrap", [360, 3600, 360 * 2**16 / 1024])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_counter_that_starts_again_keeps_turning(wrap, sign):
    time = times(20, 200)
    gear = gear_of(table(time, torque=800.0, angle=degrees(time, sign * 600) % wrap))
    assert gear.revolutions == approx(200, abs=0.051)  # a step


def locked_to_the_wheel(**sensors):
    time = times(30, 5000)
    on_one_tooth = np.abs(time * 230 % 76 - 10.5) < 0.3
    return table(time, torque=np.where(on_one_tooth, 1600, 300.0), **sensors)


@pytest.mark.parametrize("rpm", [600, 600.5, 598.2, 602.4])
def test_a_load_locked_to_the_wheel_stays_on_one_tooth(rpm):
    hours, said = lives_of(locked_to_the_wheel(speed=rpm), 150, gear__teeth=[23, 76])
    damage = 91 * root_damage(1600, 150, WHEEL, (23, 76))
    assert hours["wheel root"] == approx(1 / 120 / damage, rel=1e-3 if rpm == 600 else 0.08)
    assert hours["wheel root"] == approx(400, rel=0.08)
    assert hours["pinion root"] > 5 * hours["wheel root"]
    assert ("each turn of the wheel" in said, "each turn of the pinion" in said) == (
        rpm != 600,
        False,
    )


def test_a_locked_load_stays_on_its_tooth_across_gaps():
    log = locked_to_the_wheel(speed=600.0)
    lost = (log["time [s]"] % 10 > 7) & (log["time [s]"] < 29)
    log.loc[(log["time [s]"] % 10 > 6.9) & (log["time [s]"] % 10 < 7.1), "speed [rpm]"] = 600.0
    log["time [s]"] += 0.37 * (log["time [s]"] // 10)  # the clock says nothing of the angle
    hours, said = lives_of(log[~lost], 150, gear__teeth=[23, 76])
    assert hours["wheel root"] == approx(400, rel=0.08)
    assert "each turn of the wheel" in said


@pytest.mark.parametrize("rpm", [3000, 6000, 9000])
def test_k_v_is_that_of_the_speed_at_which_the_load_acts(rpm):
    time = times(21, 5000)
    loaded = time < 1
    log = table(time, torque=np.where(loaded, 1200, 20.0), speed=np.where(loaded, rpm, 600.0))
    result = life(rig_for(log, 120, gear__strength__k_v=None), log)
    k_v = float(iso_stress.dynamic_factor(PAIR, np.array(1200.0), np.array(float(rpm)), None))
    hours = 21 / 3600 / (rpm / 60 * root_damage(1200 * k_v, 120))
    assert result.lives.stress.k_v == approx(k_v, rel=1e-3)
    assert result.lives.miner.span.hours == approx(hours, rel=0.025)
    assert rpm != 3000 or hours == approx(1385, rel=0.01)
    assert "rests on the highest loads, of 1 s in all" in " ".join(result.warnings)


def test_the_mesh_model_s_k_v_is_taken_where_the_damage_is_done():
    time = times(3, 5000)
    log = table(time, torque=np.where(time < 1, 1200, 20.0), speed=np.where(time < 1, 3000, 600.0))
    assert gear_of(log, gear__mesh={}).mesh.speed == approx(100 * math.pi, rel=1e-3)


@pytest.mark.parametrize(
    "turning",
    [
        lambda time: {"speed": 0.0},
        lambda time: {"angle": 5.0},
        lambda time: {"speed": 0.4 + noise(time, 1)},
        lambda time: {"angle": 14.2 + 0.35 * (noise(time, 1) > 0)},
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_standing_tooth_takes_every_cycle(turning, sign):
    time = times(60)
    log = table(
        time, torque=sign * (1100 - 900 * np.cos(math.tau * 580 / 60 * time)), **turning(time)
    )
    hours, said = lives_of(log, 130)
    damage = 579 * root_damage(1800, 130) + root_damage(2000, 130)
    assert hours["pinion root"] == approx(1 / 60 / damage, rel=0.05) == approx(20, rel=0.05)
    by_swt = 1 / 60 / (580 * root_damage(math.sqrt(2000 * 1800), 130))
    assert f"their mean stress, the pinion root lasts {by_swt:.0f} h" in said


def test_a_held_load_and_no_turning_is_refused():
    log = table(times(2), torque=800 + noise(times(2), 5), speed=0.0)
    with pytest.raises(InputError, match="never turns, and its load is steady"):
        lives_of(log, 130)


@pytest.mark.parametrize("idle", [0, 0.5, -0.5, 12, -12, -39, "noise"])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_sign_of_an_idling_torque_makes_no_jump(idle, sign):
    time = times(10, 2000)
    torque = np.where(time < 1, 1600, noise(time, 3) if idle == "noise" else idle)
    wear = {**WEAR, "half_width": "0.1 mm", "sliding": 0.5, "impact_share": 0}
    gear = gear_of(table(time, torque=sign * torque, speed=600.0), gear__wear=wear)
    assert (gear.k_a, gear.k_int_quasi_static) == approx([2 * 0.1 ** (1 / 6.6)] * 2, rel=1e-3)
    assert gear.wear.depth == approx(2 * 1e-4 * 0.5 * 100 * 2e-9)


def test_k_a_changes_gradually_from_idling_to_a_load_on_the_other_flank():
    time = times(2)
    for torque, shared in [(-40, 1), (-50, 0.75), (-70, 0.25), (-80, 0), (-400, 0)]:
        gear = gear_of(table(time, torque=np.where(time < 1, 1600, torque), speed=600.0))
        assert gear.k_a == approx(2 * (1 + shared) ** (-1 / 6.6), rel=1e-3)


def test_the_template_s_wear_grows_with_the_load(tmp_path):
    rig = load_rig(init("gearbox", tmp_path / "rig.toml"))
    for torque in (20, 800, 2400):
        log = table(times(1), torque=float(torque), speed=1450.0)
        result = analyze(log, rig)
        nominal = 0.5 / (2 * 0.004 * 0.57 * 2.6e-7 * (1 + 0.02 * 1.34) * 1450 * 60)
        assert result.gear.wear.hours_to_limit == approx(nominal * (800 / torque) ** (1.807 / 2))
        assert not any("not depend on the load" in text for text in result.warnings)
    fixed = analyze(log, rig.changed({"gear.wear.pressure_exponent": None}))
    assert any("not depend on the load" in text for text in fixed.warnings)


@pytest.mark.parametrize("teeth", [(25, 75), (40, 40), (54, 21)])
def test_the_wheel_wears_too_and_may_end_first(teeth):
    pair, log = Pair(teeth, 5.0, 50.0), table(times(2), torque=800.0, speed=600.0)
    rig = rig_for(log, gear__teeth=list(teeth), gear__wear={**WEAR, "wheel_intensity": 3e-9})
    rates = [
        2 * iso_stress.half_width(pair, 800.0) * iso_stress.mean_sliding(pair, member) * intensity
        for member, intensity in ((PINION, 2e-9), (WHEEL, 3e-9 * teeth[0] / teeth[1]))
    ]
    hours = [0.2 / (rate * 600 * 60) for rate in rates]
    wear = life(rig, log).to_json()["wear"]
    assert [wear["parts"][name]["hours"] for name in ("pinion", "wheel")] == approx(hours, rel=1e-3)
    assert wear["hours"] == approx(min(hours), rel=1e-3)
    found = analyze(log, rig).to_json()["gear"]["wear"]
    assert (found["wheel_um"], found["hours_to_limit"]) == approx(
        (rates[1] * 2e4, min(hours)), rel=1e-3
    )


def test_each_tooth_has_its_equivalent_cycles():
    time = times(2, 5000)
    knocked = np.abs(time * 250 % 25 - 6.5) < 0.3
    result = analyze(
        log := table(time, torque=np.where(knocked, 1600, 400.0), speed=600.0), rig_for(log)
    )
    teeth = result.tables()["tooth_loads"].set_index("tooth").loc[[6, 7]]
    assert teeth["cycles"].tolist() == [20, 20]
    assert teeth["equivalent cycles"].tolist() == approx([20 * 0.5**6.6, 20 * 2**6.6])
    assert teeth["equivalent over real cycles"].tolist() == approx([0.5**6.6, 2**6.6])
    listed = result.to_json()["gear"]["flanks"]["forward"]["quasi_static"]
    assert (listed["equivalent_cycles"][6], listed["cycle_ratios"][6]) == approx(
        (20 * 2**6.6, 2**6.6)
    )


@pytest.mark.parametrize("blank", ["speed [rpm]", "torque [N*m]"])
@pytest.mark.parametrize("every", [2, 25])
def test_a_slow_column_is_blank_between_its_samples(blank, every):
    log = table(times(5), torque=1200.0, speed=600.0)
    log.loc[log.index % every > 0, blank] = np.nan
    hours, said = lives_of(log, 100)
    assert hours["pinion root"] == approx(1 / 36_000 / root_damage(1200, 100), rel=1e-3)
    assert "left out" not in said


@pytest.mark.parametrize(
    ("blank", "words"),
    [("speed [rpm]", "among them is 1200 N m"), ("torque [N*m]", "blank for 15 s")],
)
def test_a_long_blank_is_no_running_time(blank, words):
    log = table(times(20), torque=1200.0, speed=600.0)
    log.loc[2000:17_000, blank] = np.nan
    hours, said = lives_of(log, 100)
    assert hours["pinion root"] == approx(1 / 36_000 / root_damage(1200, 100), rel=0.025)
    assert words in said


@pytest.mark.parametrize("revolutions", [2.999, 3, 3.001, -2.999, -3, -3.001])
def test_the_log_s_last_engagement_joins_its_first(revolutions):
    log = table(times(3), torque=1200.0, speed=20.0 * revolutions)
    assert lives_of(log, 100)[0]["pinion root"] == approx(
        1 / 3600 / root_damage(1200, 100), rel=1e-3
    )
