"""The duty that a life repeats: one log, a mix of lifts, or a campaign."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from rigbench.analysis.life.duty import Duty
from rigbench.analysis.life.miner import miner_life
from rigbench.analysis.life.wear import wear_life
from rigbench.core import InputError, load_rig, parse_rig
from rigbench.workflows import life
from rigbench.workflows.recording import follower, record
from tests.duty import iso_stress
from tests.duty.iso_stress import Pair
from tests.duty.logs import WEAR, rig_for, root_damage, save, table, times

SHAFT = {
    "load": "1 N*m", "stress": "1 MPa", "knee_amplitude": "100 MPa", "knee_cycles": 1e6, "slope": 5,
}  # fmt: skip


def running(torque, rpm=600.0, seconds=1):
    return table(times(seconds, 500), torque=torque, speed=rpm)


def swinging(amplitude, seconds=1):
    """At 250 Hz."""
    return 900.0 + amplitude * (-1) ** np.arange(500 * seconds + 1)


def gear(**keys):
    return rig_for(running(0), 100, **keys)


def duties(**shares):
    return {name: {"logs": f"{name}*", "share": f"{share} %"} for name, share in shares.items()}


def duty_of(rig, *logs, **settings):
    """Of logs that each come with their count."""
    each = (replace(life(rig, log).lives.duty.logs[0], count=n) for log, n in logs)
    return Duty("some logs", tuple(each), **settings)


def with_a_blow(tooth, torque):
    """One revolution at 800 N m, with four samples to a tooth, and more load on one of them."""
    torques = np.full(101, 800.0)
    torques[4 * tooth + 2] = torque
    return table(times(0.1), torque=torques, speed=600.0)


@pytest.mark.parametrize("campaign", [False, True])
def test_lifts_start_at_the_same_tooth_and_a_campaign_s_worst_teeth_are_one(campaign):
    rig = gear()
    duty = duty_of(rig, (with_a_blow(3, 1200), 2), (with_a_blow(7, 1100), 3), campaign=campaign)
    other = root_damage(1100 if campaign else 800, 100)
    damage = 2 * root_damage(1200, 100) + 3 * other
    lifts = 1 if campaign else 5
    assert (duty.seconds, duty.lifts) == (approx(0.5), lifts)
    root = miner_life(rig, duty).parts["pinion root"]
    assert (root.hours, root.lifts) == approx((0.5 / 3600 / damage, lifts / damage), rel=1e-3)
    forward, reverse = duty.flanks
    tooth, high, _, count = forward.engagements.T
    worst = (tooth == tooth[high.argmax()]) * count
    assert worst @ high == approx((2 * 1200 + 3 * (1100 if campaign else 800)) / 800)
    assert (count.sum(), len(reverse.rows)) == (5 * 25, 0)


def test_one_log_keeps_the_numbers_of_its_teeth():
    forward, _ = duty_of(gear(), (with_a_blow(3, 1200), 1)).flanks
    assert forward.rows[forward.rows[:, 1].argmax(), :2] == approx([3, 1.5])


@pytest.mark.parametrize("campaign", [False, True])
def test_k_v_is_the_constant_one_that_does_the_damage_of_all_logs(campaign):
    rpm, counts = np.array([600.0, 2400.0, 1200.0, 6000.0]), [1, 2, 1, 0]
    logs = [(running(800.0, each), count) for each, count in zip(rpm, counts, strict=True)]
    duty = duty_of(gear(gear__strength__k_v=None), *logs, campaign=campaign)
    each = iso_stress.dynamic_factor(Pair(), np.full(4, 800.0), rpm)
    assert duty.k_v[0] == approx(np.average(each**6.6, weights=rpm * counts) ** (1 / 6.6), rel=1e-4)


def test_a_shaft_lasts_so_many_lifts_of_a_mix():
    rig = gear(channels__torque__fatigue=SHAFT)
    duty = duty_of(rig, (running(swinging(100)), 1), (running(swinging(0)), 3))
    shaft = miner_life(rig, duty).parts["channel torque"]
    assert shaft.hours == approx(4000 * 4 / 3600, rel=5e-3)
    assert shaft.lifts == approx(shaft.hours * 3600)  # a lift takes a second


def test_a_shaft_goes_by_its_key_whatever_its_column_is_called():
    rig = parse_rig("").changed({"channels.shaft": {"column": "torque", "fatigue": SHAFT}})
    assert list(life(rig, running(swinging(100))).lives.miner.parts) == ["channel shaft"]


def test_a_blank_shaft_is_refused_even_if_the_gear_has_run():
    log = running(800.0).assign(**{"shaft [N*m]": np.nan})
    with pytest.raises(InputError, match="no samples to use"):
        life(gear(channels__shaft__fatigue=SHAFT), log)


def test_only_a_measured_load_is_warned_about_for_never_changing():
    rig = gear(gear__nominal_speed="600 rpm")
    measured, nominal = (" ".join(life(rig, log).warnings) for log in (running(800.0), None))
    assert "torque: " in measured and "torque: " not in nominal
    assert "constant and nominal" in nominal


def test_logs_on_opposite_flanks_do_not_add_their_wear():
    rig = gear(gear__wear=WEAR | {"impact_share": 0})
    logs = (running(800.0), 2), (running(-800.0), 1), (running(800.0), 1)
    rate = wear_life(None, duty_of(rig, *logs, campaign=True)).rate
    sliding = 2e-3 * iso_stress.half_width(Pair(), 800) * iso_stress.mean_sliding(Pair(), 0)
    assert rate == approx(0.75 * sliding * WEAR["intensity"] * 36_000, rel=1e-4)


def test_a_duty_keeps_its_share_of_a_shaft_s_life_where_the_speed_is_blank(tmp_path):
    speed = np.where(np.arange(1001) <= 500, 600.0, np.nan)
    save(running(swinging(100, 2), speed, 2), tmp_path / "a.csv")
    save(running(swinging(200, 3), seconds=3), tmp_path / "b.csv")
    rig = gear(channels__torque__fatigue=SHAFT, campaign__duties=duties(a=64, b=1))
    found = life(rig, tmp_path).to_json()
    assert "a campaign of 2 logs as 64 % a, 1 % b" in found["duty"]["origin"]
    hours = 4000 / 3600 / (0.64 + 0.01 * 2**5)
    assert found["miner"]["parts"]["channel torque"]["hours"] == approx(hours, rel=5e-3)
    assert found["duty"]["duration_s"] == approx(1 + 3, rel=5e-3)
    assert "k_a" not in found["gear"]


@pytest.mark.parametrize("shares", [{}, {"a": 50, "b": 50}])
def test_several_files_are_a_campaign_only_if_the_rig_has_duties(tmp_path, shares):
    logs = [save(running(1000.0), tmp_path / f"{name}.csv") for name in "ab"]
    found = life(gear(campaign__duties=duties(**shares)), logs)
    assert found.lives.duty.campaign == bool(shares)
    assert list(found.sources) == logs


def test_one_file_is_repeated_whatever_the_duties(tmp_path):
    found = life(gear(campaign__duties=duties(a=50)), save(running(1000.0), tmp_path / "a.csv"))
    assert found.lives.duty.seconds == approx(1)
    assert "leaves out the shares" in found.warnings[0]


def test_without_a_gear_a_pass_lasts_as_long_as_the_longest_channel():
    log = running(swinging(100, 2), np.where(np.arange(1001) <= 500, 600.0, np.nan), 2)
    channels = {"torque": {"fatigue": SHAFT}, "speed": {"fatigue": SHAFT | {"load": "1 rpm"}}}
    found = life(parse_rig("").changed({"channels": channels}), log).to_json()
    assert found["duty"]["duration_s"] == approx(2, rel=2e-3)
    assert (found["miner"]["hours"], found["miner"]["lifts"]) == approx((4000 / 3600, 2000), 3e-3)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("low", "refused"), [(895, False), (900, True)])
def test_a_standing_gear_works_if_its_load_swings_by_over_a_tenth(sign, low, refused):
    log = running(sign * np.resize([1000.0, low], 501), 0.0)
    if refused:
        with pytest.raises(InputError, match="never turns"):
            life(gear(), log)
    else:
        assert life(gear(), log).lives.miner.span.hours > 0


def test_a_run_whose_teeth_were_counted_only_in_part_repeats_its_snapshots(tmp_path, monkeypatch):
    """The stored run has 10 s without tooth cycles, and under 2 s of snapshots."""
    monkeypatch.setattr(follower, "FIRST_START_S", 1e6)
    run = shutil.copytree(Path(__file__).parents[1] / "stored/format-1/power-run", tmp_path / "run")
    rig = load_rig(run / "rig.toml")
    record(rig, run, simulate=True, resume=True, duration=1)
    assert life(rig, run).lives.duty.seconds < 3
