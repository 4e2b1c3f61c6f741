import math

import numpy as np
import pytest

from rigbench.analysis.life.sweep import parse_sweeps
from rigbench.core.errors import InputError
from rigbench.core.rig.loading import load_rig
from rigbench.workflows.commands.init import init
from rigbench.workflows.commands.life import life

PARIS = {
    "crack.size": "1 mm", "crack.thickness": "1000 m", "crack.law": "paris", "crack.exponent": 3,
    "crack.coefficient": "1e-11 m", "crack.toughness": "60 MPa*m^0.5",
    "gear.strength.form_factor": 4, "gear.strength.k_v": 1,
}  # fmt: skip


@pytest.fixture
def rig(tmp_path):
    return lambda name: init(name, tmp_path / f"{name}.toml")


@pytest.fixture
def log(tmp_path):
    """Two seconds at 800 N m and 1440 rpm."""
    path = tmp_path / "log.csv"
    rows = (f"{i / 2000},800,1440\n" for i in range(4001))
    path.write_text("time [s],Shaft torque [N m],Speed [rpm]\n" + "".join(rows), encoding="utf-8")
    return path


def settings(values):
    return [word for key, value in values.items() for word in ("--set", f"{key}={value}")]


def test_a_log_gives_the_closed_form_lives(cli, rig, log):
    keys = settings({**PARIS, "gear.strength.root_limit": "80 MPa"})
    found = cli("life", rig("gearbox"), "--log", log, *keys, "--json").json
    stress, per_hour = 4 * 12800 / (50 * 5), 1440 * 60
    k = 1.122 * stress * math.sqrt(math.pi)
    cycles = 2 * (1e-3**-0.5 - k / 60) / (1e-11 * k**3)
    assert found["crack"]["hours"] == pytest.approx(cycles / per_hour, rel=0.025)  # ± 1 engagement
    assert found["crack"]["lifts"] == pytest.approx(found["crack"]["hours"] * 1800)
    assert found["crack"]["unverified"] == []
    root = found["miner"]["parts"]["pinion root"]["hours"]
    assert root == pytest.approx(3e6 * (160 / stress) ** 8.7378 / per_hour, rel=0.025)
    worn = 2 * 0.004 * 0.57 * 2.6e-7 * (1 + 0.02 * 1.34) * per_hour
    assert found["wear"]["hours"] == pytest.approx(0.5 / worn)
    assert found["first"] == "crack"


def test_without_a_log_or_a_model_the_load_is_nominal(cli, rig, log):
    path = rig("gearbox")
    with pytest.raises(InputError, match="--log"):
        life(load_rig(path).changed({"gear.nominal_speed": None}))
    nominal = cli("life", path, "--set", "gear.nominal_speed=1440 rpm", "--json").json
    logged = cli("life", path, "--log", log, "--json").json
    assert nominal["wear"]["hours"] == pytest.approx(logged["wear"]["hours"])
    assert "nominal" in nominal["warnings"][0]


def test_sweeps_of_the_mesh(cli, rig, log, tmp_path):
    sweeps = (
        "gear.mesh.unit_load=1,3 MPa",
        "gear.teeth=[25,50],[25,75]",
        "gear.mesh.pitch_error=8um",
    )
    arguments = [word for sweep in sweeps for word in ("--sweep", sweep)]
    found = cli("life", rig("gearbox"), "--log", log, *arguments, "--out", tmp_path / "o", "--json")
    factors = [case["gear"] for case in found.json["sweep"]]
    assert len({round(each["k_v"], 3) for each in factors}) == 4
    assert [each["k_int_ratio"] for each in factors] == pytest.approx([1] * 4, abs=0.005)


def test_a_belt_and_a_shaft(cli, rig):
    belt = cli("life", rig("belt-rig"), "--json").json
    assert "hours" in belt["belt"] and "crack" not in belt
    conveyor = cli("life", rig("conveyor"), "--json").json
    assert conveyor["miner"]["first"] == "channel torque"


@pytest.mark.parametrize(
    ("template", "arguments", "cause"),
    [
        ("crane", [], "nothing in it has a life"),
        ("hoist", ["--set", "crack.size=30 mm"], "does not fit a root"),
        ("hoist", ["--set", "gear.module=5 mm"], "give it 148 teeth"),
        ("hoist", ["--set", "crack.law=paris"], "do not fit Paris's law"),
        ("hoist", ["--set", "crack.retardation=wheeler"], "needs wheeler_exponent"),
        ("hoist", ["--sweep", "hoist.carriage_mass"], "is not KEY=A,B,C"),
        ("hoist", ["--sweep", "hoist.mass=1,2 kg"], "no such key"),
        ("hoist", ["--sweep", "hoist.carriage_mass=1,20 t"], "with hoist.carriage_mass = 20 t"),
    ],
)
def test_bad_input_is_explained(cli, rig, template, arguments, cause):
    outcome = cli("life", rig(template), *arguments)
    assert outcome.status == 2 and cause in outcome.err


def test_the_last_unit_holds_for_all_values():
    assert parse_sweeps(["a=5, 1e1,20m", "b=1e3,2e3", "c=through,corner"]) == {
        "a": ["5 m", "10.0 m", "20m"],
        "b": [1e3, 2e3],
        "c": ["through", "corner"],
    }


def test_standing_still_does_not_lower_the_dynamic_factor(rig):
    described = load_rig(
        rig("gearbox"), {"gear.strength.root_limit": "80 MPa", "log.rate": "1 kHz"}
    )
    running = {"torque": np.full(1000, 800.0), "speed": np.full(1000, 1440.0)}
    pausing = {name: np.append(values, np.zeros(3000)) for name, values in running.items()}
    always, sometimes = (life(described, log).lives for log in (running, pausing))
    assert sometimes.stress.k_v == pytest.approx(always.stress.k_v, rel=1e-3)
    assert sometimes.miner.span.hours == pytest.approx(4 * always.miner.span.hours, rel=0.01)


@pytest.mark.parametrize(("torque", "speed", "cause"), [(0, 1440, "no load"), (800, 0, "never")])
def test_a_log_without_work_gets_a_message(rig, torque, speed, cause):
    described = load_rig(rig("gearbox"), {**PARIS, "log.rate": "1 kHz"})
    with pytest.raises(InputError, match=cause):
        life(described, {"torque": np.full(100, torque), "speed": np.full(100, speed)})


@pytest.fixture
def running(rig):
    """The gearbox at its nominal load, with a Miner life of its roots."""
    keys = {"gear.nominal_speed": "1450 rpm", "gear.strength.root_limit": "80 MPa"}
    return load_rig(rig("gearbox"), keys)


@pytest.mark.parametrize("rpm", [100, 960, 1450, 2900])
def test_the_nominal_load_engages_a_tooth_once_a_revolution(running, rpm):
    keys = {"gear.nominal_speed": f"{rpm} rpm", **PARIS}
    root = life(running.changed(keys)).lives.miner.parts["pinion root"]
    assert root.hours == pytest.approx(3e6 * (160 / 204.8) ** 8.7378 / (60 * rpm), rel=1e-4)


@pytest.mark.parametrize(
    ("doubt", "raising", "settling"),
    [
        ("teeth without errors", {}, {"gear.strength.k_v": 1.1}),
        ("even across the face", {}, {"gear.strength.k_beta": 1}),
        ("not 3 times", {"gear.wear.meshes": 3}, {}),
        ("GOST's Y_F", {"gear.strength.method": "gost"}, {}),
    ],
)
def test_assumptions_behind_the_tooth_stress_are_named(running, doubt, raising, settling):
    assert any(doubt in warning for warning in life(running.changed(raising)).warnings)
    assert not any(doubt in warning for warning in life(running.changed(settling)).warnings)


def test_a_proud_tooth_sets_the_dynamic_factor(running):
    errors = ["0 um"] * 24 + ["20 um"]
    keys = {"gear.mesh.pinion_errors": errors, "gear.helix_angle": "15 deg"}
    lives = life(running.changed(keys)).lives
    flank = lives.gear.mesh.teeth.governing
    assert lives.stress.k_v == pytest.approx(flank.worst_load)
    assert flank.worst_load > 1.2 * flank.k_int


def test_a_shaft_without_a_log_is_not_passed_over_in_silence(running):
    curve = {"load": "1 N*m", "stress": "1 MPa", "knee_amplitude": "1 MPa", "knee_cycles": 1e6}
    shaft = {"unit": "N*m", "fatigue": {**curve, "slope": 5}}
    result = life(running.changed({"channels.shaft": shaft, "rainflow.gate.shaft": "5 N*m"}))
    assert any("shaft needs a log" in warning for warning in result.warnings)


def test_a_unit_that_starts_with_a_digit_holds_for_all_values():
    assert parse_sweeps(["a=500,1000 1/min"]) == {"a": ["500 1/min", "1000 1/min"]}


def test_a_helical_hoist_is_told_the_teeth_that_fit(rig):
    with pytest.raises(InputError, match="give it 67 teeth"):  # 740 mm x cos(25 deg) / 10 mm
        life(load_rig(rig("hoist"), {"gear.helix_angle": "25 deg"}))
