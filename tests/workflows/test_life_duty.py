"""The duty that a life repeats: a mix of lifts, a campaign, or the nominal load; and its sweeps."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from rigbench.core import InputError, load_rig, parse_rig
from rigbench.workflows import init, life
from rigbench.workflows.lifetime.duty import Duty
from rigbench.workflows.lifetime.spans import miner_life
from rigbench.workflows.lifetime.sweeping import cases, parse_sweeps
from rigbench.workflows.lifetime.unmeasured import modelled_log, nominal_log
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
    each = (replace(life(rig, log).lives.duty.stretches[0], count=n) for log, n in logs)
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
def test_k_v_is_the_largest_of_any_log(campaign):
    logs = [(running(800.0, rpm), 1) for rpm in (600.0, 2400.0, 1200.0)]
    duty = duty_of(gear(gear__strength__k_v=None), *logs, campaign=campaign)
    assert duty.k_v[0] == approx(iso_stress.dynamic_factor(Pair(), 800, 2400), rel=1e-3)


def test_a_shaft_lasts_so_many_lifts_of_a_mix():
    rig = gear(channels__torque__fatigue=SHAFT)
    duty = duty_of(rig, (running(swinging(100)), 1), (running(swinging(0)), 3))
    shaft = miner_life(rig, duty).parts["channel torque"]
    assert (shaft.hours, shaft.lifts) == approx((4000 * 4 / 3600, 4000 * 4), rel=5e-3)


def test_a_duty_keeps_its_share_of_a_shaft_s_life_where_the_speed_is_blank(tmp_path):
    speed = np.where(np.arange(1001) <= 500, 600.0, np.nan)
    save(running(swinging(100, 2), speed, 2), tmp_path / "a.csv")
    save(running(swinging(200)), tmp_path / "b.csv")
    rig = gear(channels__torque__fatigue=SHAFT, campaign__duties=duties(a=64, b=1))
    found = life(rig, tmp_path).to_json()
    assert "a campaign of 2 logs as 64 % a, 1 % b" in found["duty"]["origin"]
    hours = 4000 / 3600 / (0.64 + 0.01 * 2**5)
    assert found["miner"]["parts"]["channel torque"]["hours"] == approx(hours, rel=5e-3)
    assert found["duty"]["duration_s"] == approx(2, rel=5e-3)
    assert "k_a" not in found["gear"]


@pytest.mark.parametrize("shares", [{}, {"a": 50, "b": 50}])
def test_several_files_are_a_campaign_only_if_the_rig_has_duties(tmp_path, shares):
    logs = [save(running(1000.0), tmp_path / f"{name}.csv") for name in "ab"]
    found = life(gear(campaign__duties=duties(**shares)), logs)
    assert found.lives.duty.campaign == bool(shares)
    assert list(found.sources) == logs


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


def test_the_nominal_load_is_fifty_revolutions():
    found = life(gear(gear__nominal_speed="600 rpm", gear__wear=WEAR)).to_json()
    hours = 1 / 36_000 / root_damage(800, 100)
    assert (found["duty"]["duration_s"], found["gear"]["k_a"]) == approx((5, 1))
    assert (found["miner"]["hours"], found["miner"]["lifts"]) == approx((hours, hours * 720), 1e-3)


def test_the_nominal_load_is_the_pinion_s_wherever_the_sensors_are():
    keys = {"gear__speed_ratio": 3, "gear__torque_ratio": 2, "gear__nominal_speed": "600 rpm"}
    _, rig = nominal_log(gear(**keys))
    assert (rig.gear.speed_ratio, rig.gear.torque_ratio) == (1, 1)


@pytest.fixture
def hoist(tmp_path):
    """Its pinion is 740 mm across, with 74 teeth. A lift is short."""
    keys = {"hoist.brake_at": "0.2 s", "hoist.pause": "0.1 s"}
    return load_rig(init("hoist", tmp_path / "hoist.toml"), keys)


@pytest.mark.parametrize("diameter", ["734.7 mm", "745.3 mm"])
def test_a_pinion_over_half_a_tooth_off_the_hoist_s_is_refused(hoist, diameter):
    with pytest.raises(InputError, match="teeth, or change"):
        modelled_log(hoist.changed({"hoist.pinion_diameter": diameter}))


def test_a_model_keeps_the_gates_of_the_channels_that_it_has(hoist):
    gates = {"rope_force": "1 N", "oil": "1 K"}
    keys = {"channels.oil.unit": "K", "rainflow.gate": gates, "hoist.pinion_diameter": "745 mm"}
    _, rig = modelled_log(hoist.changed(keys))
    assert rig.rainflow.gate == {"rope_force": "1 N"}


@pytest.mark.parametrize(
    ("sweep", "teeth"),
    [
        ({"gear.module": ["5 mm"]}, 148),
        ({"gear.module": ["5 mm"], "gear.helix_angle": ["20 deg"]}, 139),  # 148 cos 20°
        ({"gear.module": ["5 mm"], "gear.teeth.0": [30]}, 30),
        ({"gear.helix_angle": ["20 deg"]}, 74),
    ],
)
def test_a_swept_module_sets_a_hoist_s_teeth_unless_they_are_swept_too(hoist, sweep, teeth):
    ((_, rig),) = cases(hoist, sweep, False)
    assert rig.gear.teeth[0] == teeth


def test_a_swept_nominal_load_takes_the_place_of_the_file_s():
    rig = gear(gear__nominal_speed="600 rpm")
    ((_, swept),) = cases(rig, {"gear.nominal_power": ["10 kW"]}, False)
    assert swept.gear.rated_torque == approx(1000 / math.tau)


@pytest.mark.parametrize(
    ("count", "cause"), [(0, "has 0 cases"), (1000, "no such key"), (1001, "has 1001 cases")]
)
def test_a_sweep_has_from_1_to_1000_cases(count, cause):
    with pytest.raises(InputError, match=cause):
        cases(gear(), {"gear.unknown": range(count)}, False)


def test_a_mix_of_lifts_overrules_only_their_height(hoist):
    mix = hoist.changed({"crack.lifts": [{"height": "3 m"}]})
    assert cases(mix, {"hoist.carriage_mass": ["1 t"]}, False)
    with pytest.raises(InputError, match="overrules"):
        cases(mix, {"hoist.lift_height": ["5 m"]}, False)


def test_a_log_s_loads_cannot_be_swept_through_the_model(hoist):
    with pytest.raises(InputError, match="do not depend on the model"):
        cases(hoist, {"hoist.carriage_mass": ["1 t"]}, True)


def test_only_bare_numbers_take_the_last_value_s_unit():
    assert parse_sweeps(["a=1 km,2,3 m", "b=1 m,2"]) == {
        "a": ["1 km", "2 m", "3 m"],
        "b": ["1 m", 2],
    }
