"""Lives at the nominal load or from the rig's model, and the cases of a sweep."""

import math

import pytest
from pytest import approx

from rigbench.analysis.life.modelled_load import modelled_log, nominal_log
from rigbench.analysis.life.result import LifeResult
from rigbench.analysis.life.sweep import cases, parse_sweeps
from rigbench.core import InputError, load_rig, parse_rig
from rigbench.workflows import init, life
from tests.duty.logs import WEAR, rig_for, root_damage, table, times


def steady():
    return table(times(1), torque=800.0, speed=600.0)


def gear(**keys):
    return rig_for(steady(), 100, **keys)


def test_the_nominal_load_is_fifty_revolutions():
    found = life(gear(gear__nominal_speed="600 rpm", gear__wear=WEAR)).to_json()
    hours = 1 / 36_000 / root_damage(800, 100)
    assert (found["duty"]["duration_s"], found["gear"]["k_a"]) == approx((5, 1))
    assert (found["miner"]["hours"], found["miner"]["lifts"]) == approx((hours, hours * 720), 1e-3)


def test_on_a_rack_the_nominal_load_engages_each_tooth_once_a_revolution():
    found = life(gear(gear__nominal_speed="600 rpm", gear__teeth=[25, "rack"]))
    forward, _ = found.lives.duty.flanks
    assert [forward.of_tooth(tooth)[:, 2].sum() for tooth in range(25)] == [50] * 25


def test_there_is_no_nominal_load_without_a_gear_and_its_speed():
    for rig in (gear(), parse_rig("")):
        with pytest.raises(InputError, match="no load to work from"):
            nominal_log(rig)


def test_a_gear_alone_has_no_life():
    with pytest.raises(InputError, match="nothing in it has a life"):
        life(rig_for(steady()), steady())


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


def test_a_hoist_s_duty_is_one_lift_or_the_swept_mix(hoist):
    mix = [{"height": "0.1 m", "count": 3}]
    found = life(hoist, sweep={"crack.lifts": [mix], "crack.threshold": ["0 MPa*m^0.5"]})
    assert (found.lives.duty.origin, found.lives.duty.lifts) == ("one simulated lift", 1)
    (case,) = found.sweep
    assert case.lives.duty.lifts == 3
    last = LifeResult(case.rig, case.lives).tables()["crack_growth"].iloc[-1]
    assert last["lifts"] == approx(3 * last["time [h]"] * 3600 / case.lives.duty.seconds)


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
        life(hoist, steady(), sweep={"hoist.carriage_mass": ["1 t"]})


def test_only_bare_numbers_take_the_last_value_s_unit():
    assert parse_sweeps(["a=1 km,2,3 m", "b=1 m,2"]) == {
        "a": ["1 km", "2 m", "3 m"],
        "b": ["1 m", 2],
    }


def test_a_hoist_without_a_gear_keeps_its_model_s_signals(hoist):
    log, rig = modelled_log(hoist.model_copy(update={"gear": None, "crack": None}))
    assert rig.gear is None
    assert "rope_force" in [channel.name for channel in log.channels]
