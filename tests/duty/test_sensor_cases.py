"""Sensors that are slow, held, a little off or drop out, each against a closed form."""

import math

import numpy as np
import pytest
from pytest import approx

from rigbench.workflows import campaign, life
from tests.duty.logs import (
    degrees,
    gear_of,
    kilowatts,
    lives_of,
    rig_for,
    root_damage,
    save,
    table,
    times,
)


def held(values, samples):
    return np.repeat(values[::samples], samples)[: len(values)]


def said(gear):
    return " ".join(gear.warnings)


@pytest.mark.parametrize("error", [0, 0.001, -0.002, 0.003, 0.005, -0.005])
@pytest.mark.parametrize(("part", "turns"), [("pinion root", 1), ("wheel root", 3)])
def test_a_swing_once_a_turn_stays_on_its_teeth_when_the_speed_is_off(error, part, turns):
    time = times(12, 2000)
    torque = 1000 + 200 * np.sin(math.tau * 25 / turns * time)
    hours, warnings = lives_of(table(time, torque=torque, speed=1500 * (1 + error)), 80)
    true = 1 / (25 / turns * 3600 * root_damage(1200, 80, member=turns // 3))
    assert hours[part] == approx(true, rel=0.06)
    assert ("comes back with each turn" in warnings) == bool(error)


@pytest.mark.parametrize(
    ("rate", "rpm"), [(5, 1450), (10, 1450), (10, -1450), (25, 1450), (2000, 20)]
)
def test_a_16_bit_counter_is_unwrapped_at_any_rate(rate, rpm):
    time = times(60, rate)
    gear = gear_of(table(time, torque=800.0, angle=degrees(time, rpm, 4096) % (16 * 360)))
    assert gear.revolutions == approx(abs(rpm), rel=1e-3, abs=1)


@pytest.mark.parametrize(
    ("rate", "nominal", "warned"),
    [
        (10, "1450 rpm", True),
        (50, "1450 rpm", True),
        (60, "1450 rpm", False),
        (99, None, True),
        (101, None, False),
    ],
)
def test_an_angle_within_one_turn_says_how_fast_it_can_count(rate, nominal, warned):
    time = times(5, rate)
    gear = gear_of(
        table(time, torque=800.0, angle=degrees(time, 1450) % 360), gear__nominal_speed=nominal
    )
    assert (f"at most {30 * rate} rpm" in said(gear)) == warned
    assert "at most" not in said(gear_of(table(time, torque=800.0, angle=degrees(time, 1450))))


@pytest.mark.parametrize(("samples", "drift"), [(10, 0), (50, 0), (50, 10), (250, 10)])
def test_a_held_speed_is_joined_by_lines(samples, drift):
    time = times(20, 500)
    rpm = np.interp(time % 10, [1, 2, 7, 8], [0, 1450, 1450 + drift, 0])
    torque = np.where(np.abs(time % 10 - 1.5) < 0.5, 1600, 400.0)
    gear = gear_of(table(time, torque=torque, speed=held(rpm, samples)))
    turns = 725, 5.5 * 1450 + 3 * drift
    assert gear.k_a == approx(
        (np.dot(turns, [2**6.6, 0.5**6.6]) / sum(turns)) ** (1 / 6.6), rel=2e-3
    )


def test_a_machine_that_switches_between_two_speeds_is_not_held():
    time = times(10, 500)
    fast = time % 1 < 0.5
    gear = gear_of(
        table(time, torque=np.where(fast, 400, 1600.0), speed=np.where(fast, 900, 100.0))
    )
    assert gear.k_a == approx((0.9 * 0.5**6.6 + 0.1 * 2**6.6) ** (1 / 6.6), rel=5e-3)


@pytest.mark.parametrize(("zero_for", "lost"), [(0.2, 0), (1, 0), (1.2, 1.2)])
def test_a_speed_that_drops_out_is_bridged(zero_for, lost):
    time = times(15, 500)
    speed = np.where((time % 5 >= 2) & (time % 5 < 2 + zero_for - 1e-9), 0, 600.0)
    gear = gear_of(table(time, torque=800.0, speed=speed))
    assert gear.revolutions == approx(30 * (5 - lost), rel=1e-3)
    assert (f"at once, for {3 * zero_for:.3g} s in all" in said(gear)) == (not lost)


def test_a_meter_that_holds_its_reading_is_named():
    time = times(20, 500)
    power = kilowatts(700 + 450 * np.exp(-(((time % 3.1 - 1) / 0.3) ** 2)), 1450)
    assert "updated only every 0.5 s" in said(
        gear_of(table(time, power=held(power, 250), speed=1450.0))
    )
    log = table(time, power=power, speed=1450.0)
    assert "updated only" not in said(gear_of(log))
    assert "A meter that averages hides short peaks" in lives_of(log, 100)[1]


@pytest.mark.parametrize("start", [3, 4.99, 5.5])
def test_a_rounded_speed_and_an_idle_power_make_no_peak(start):
    time = times(20, 500)
    rpm = np.interp(time, [start, start + 3, 14, 17], [0, 1450, 1450, 0])
    gear = gear_of(table(time, power=kilowatts(800, rpm) + 1, speed=rpm.round()))
    assert gear.duties[0].peak == approx(1, abs=0.05)


def test_swings_at_a_crawl_come_with_the_life_if_the_gear_stood():
    time = times(60)
    torque = 1100 - 900 * np.cos(math.tau * 10 * time)
    hours, warnings = lives_of(table(time, torque=torque, speed=2.0), 130)
    swings = 600 - 50  # each of the 50 engagements takes one from zero
    assert (
        f"offset, the pinion root lasts {1 / 60 / (swings * root_damage(1800, 130)):.0f} h"
        in warnings
    )
    assert hours["pinion root"] > 300


def test_logs_on_different_flanks_are_warned_of_reversed_bending(tmp_path):
    logs = [table(times(1), torque=torque, speed=600.0) for torque in (1200.0, -1000.0)]
    rig, paths = (
        rig_for(logs[0], 100),
        [save(log, tmp_path / f"{i}.csv") for i, log in enumerate(logs)],
    )
    damage = 9 * root_damage(1200, 100) + root_damage(1200 + 1000 * 0.3 / 0.7, 100)
    assert f"pinion root to {float(f'{2 / 3600 / damage:.2g}'):g} h" in " ".join(
        life(rig, tmp_path).warnings
    )
    assert any("load both flanks" in text for text in campaign(paths, rig).warnings)
    assert not any("load both flanks" in text for text in campaign(paths[:1], rig).warnings)


def test_noise_adds_no_cycles_to_fracture():
    crack = {"size": "0.5 mm", "material": "aisi-4340"}
    time = times(30)
    noisy = 1200 + np.random.default_rng(0).normal(0, 6, len(time))
    log = table(time, power=kilowatts(noisy, 10), speed=10.0)
    result = life(rig_for(log, crack=crack), log)
    assert result.to_json()["crack"]["cycles_per_lift"] == 5
    assert any("the load is power over speed" in text for text in result.warnings)


@pytest.mark.parametrize(("rate", "counts"), [(50, None), (200, None), (5000, None), (5000, 1024)])
@pytest.mark.parametrize(("rpm", "torque"), [(70, 2200), (0, 800), (500, 800), (-587, 800)])
def test_power_and_an_angle_make_no_peak_at_a_step_of_the_speed(rate, counts, rpm, torque):
    time = times(8, rate)
    changed = (time > 3) & (time < 4.2)
    speed, load = np.where(changed, rpm, 587.0), np.where(changed, torque, 800.0)
    gear = gear_of(table(time, power=kilowatts(load, speed), angle=degrees(time, speed, counts)))
    assert gear.duties[0].peak == approx(torque / 800, rel=0.04 if counts else 0.001)


@pytest.mark.parametrize("dwell", [0.5, 1])
def test_a_staircase_of_speeds_is_no_held_reading(dwell):
    time = times(30, 500)
    rpm = 100.0 * (1 + time // dwell % 12)
    assert gear_of(table(time, power=kilowatts(800, rpm), speed=rpm)).duties[0].peak == approx(1)


def test_a_jam_that_comes_to_rest_shows_no_idle_power():
    time = times(6, 10_000)
    rpm, torque = (
        np.interp(time, [2, 2.3, 3, 3.3], [a, b, b, a]) for a, b in ((600, 0), (800, 2400))
    )
    gear = gear_of(table(time, power=kilowatts(torque, rpm), speed=rpm))
    assert gear.duties[0].peak == approx(3, rel=2e-3)
    assert "the power reads" not in said(gear)


@pytest.mark.parametrize(("teeth", "every"), [((20, 40), 1), ((25, 75), 1), ((24, 36), 2)])
@pytest.mark.parametrize("error", [0.003, -0.002])
def test_at_a_simple_ratio_a_blow_on_the_wheel_keeps_to_the_same_pinion_teeth(teeth, every, error):
    time = times(30, 4000)
    blow = np.abs(time * 10 * teeth[0] % teeth[1] - 10.5) < 0.45
    log = table(time, torque=np.where(blow, 1600, 100.0), speed=600 * (1 + error))
    per_hour = 36_000 * teeth[0] / teeth[1] / every
    true = 1 / (per_hour * root_damage(1600, 150, teeth=teeth))
    assert lives_of(log, 150, gear__teeth=list(teeth))[0]["pinion root"] == approx(true, rel=0.06)


@pytest.mark.parametrize("seed", range(4))
def test_noise_does_not_shake_a_narrow_blow_off_its_tooth(seed):
    time = times(20, 2000)
    blow = np.abs(time * 587 / 60 * 20 / 21 % 1 - 0.33) < 0.03
    torque = 700 + 900 * blow + np.random.default_rng(seed).normal(0, 1, len(time))
    hours = lives_of(table(time, torque=torque, speed=587 * 1.003), 150, gear__teeth=[20, 21])[0]
    per_hour = 587 * 60 * 20 / 21
    true = 1 / (per_hour * root_damage(1600, 150, member=1, teeth=(20, 21)))
    assert hours["wheel root"] == approx(true, rel=0.03)
