"""`simulate`, `compare` and calibration, on simulated logs and on real ones."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from rigbench.acquisition.runs import open_run
from rigbench.analysis.agreement import measurement
from rigbench.analysis.agreement import model_run as matching
from rigbench.core import InputError, load_rig, parse_rig
from rigbench.core.block import Block
from rigbench.core.channel import Channel
from rigbench.core.log import MemoryLog
from rigbench.reports.compare import report
from rigbench.reports.folder import result_files
from rigbench.workflows.commands.compare import calibratable, compare, load_measurement, predict
from rigbench.workflows.commands.init import init
from rigbench.workflows.commands.simulate import simulate
from rigbench.workflows.recording import record
from tests.simulators.dynamics.machines import EXAMPLES, chain, signals, template

UNITS = {"speed": "m/s", "mesh_force": "N", "rope_force": "N"}
MASS, ROPE = "hoist.carriage_mass", "hoist.rope_stiffness"
SHORT = {"hoist.brake_at": "2.5 s"}


def hoist_log(settings=None, delay=0.0, noise=0.0, names=UNITS):
    """A lift, with noise as a share of each channel's RMS."""
    found = signals(
        template("hoist", {**SHORT, **(settings or {}), "hoist.start_at": f"{delay} s"})
    )
    random, columns = np.random.default_rng(5), {"time [s]": found["time"]}
    for name in names:
        size = noise * np.sqrt(np.mean(found[name] ** 2))
        columns[f"{name} [{UNITS[name]}]"] = random.normal(found[name], size)
    return pd.DataFrame(columns)


@pytest.fixture(scope="module")
def hoist():
    return template("hoist", SHORT)


def test_simulate_then_compare_from_the_command_line(cli, tmp_path):
    rig, log = init("hoist", tmp_path / "rig.toml"), tmp_path / "lift.csv"
    plain = ["--set", "hoist.brake_at=2 s"]
    assert cli("simulate", rig, "--out", log, *plain, "--json").json["duration_s"] == 2 + 5
    assert log.read_text().startswith("time [s],speed [m/s],position [m],mesh_force [N],")
    assert "exists" in cli("simulate", rig, "--out", log).err
    found = cli("compare", log, "--rig", rig, *plain, "--json").json
    assert (found["verdict"], found["lag_s"], found["calibrated"]) == ("agrees", 0, {})
    assert found["gear"]["k_int_error"] == approx(0, abs=1e-9)
    wrong = cli("compare", log, "--rig", rig, *plain, "--set", f"{MASS}=2500 kg")
    assert wrong.status == 0
    assert "mesh_force: the model overestimates the mean by 33 %" in wrong.out


def test_the_crane_report_gives_the_rope_force_with_and_without_the_drum():
    result = simulate(template("crane"))
    found = result.to_json()
    assert found["peak_rope_force_without_drum_n"] == approx(found["peak_rope_force_n"], rel=0.01)
    assert b"rigid drum" in result_files(result)["report.html"]
    thin = simulate(
        template("crane", {"crane.drum.wall": "1 mm", "crane.rope.length": "2 m"})
    ).facts
    assert thin["peak_rope_force_without_drum_n"] != approx(thin["peak_rope_force_n"], rel=0.005)


def test_the_right_model_agrees_through_noise_and_delay(hoist):
    result = compare(hoist_log(delay=0.7374, noise=0.02), hoist)
    assert result.reasons == []
    assert result.lag == approx(0.7374, abs=3e-3)
    seconds = {phase.phase: phase.duration_s for phase in result.channels[0].phases}
    assert (seconds["start"], seconds["braking"]) == approx((1, 1), abs=0.2)


@pytest.mark.parametrize(
    ("wrong", "metric"),
    [
        ({MASS: "2200 kg"}, "mean"),
        ({ROPE: "2.8e5 N/m"}, "frequency"),
        ({"hoist.ratio": 75}, "mean"),
    ],
)
def test_a_wrong_model_differs(hoist, wrong, metric):
    result = compare(hoist_log(wrong, 0.3, 0.02), hoist)
    assert result.verdict == "differs"
    assert metric in {check.metric for check in result.checks if not check.passed}


@pytest.mark.parametrize(
    ("mass", "rope", "names"), [(2600, 1.5e5, ["speed", "mesh_force"]), (1600, 3.2e5, UNITS)]
)
def test_calibration_finds_the_hoists_mass_and_rope(hoist, mass, rope, names):
    log = hoist_log({MASS: f"{mass} kg", ROPE: f"{rope} N/m"}, 0.4321, 0.02, names)
    result = compare(log, hoist, calibrate=[MASS, ROPE])
    found = result.to_json()
    assert (found["verdict_before"], found["verdict"], found["warnings"]) == (
        "differs",
        "agrees",
        [],
    )
    for key, true in ((MASS, mass), (ROPE, rope)):
        low, high = found["calibrated"][key]["interval"]
        assert found["calibrated"][key]["value"] == approx(true, rel=0.02)
        assert low - (high - low) / 2 < true < high + (high - low) / 2
    assert all(row["held_out"] < 1.2 * row["fitted"] for row in found["hold_out"])
    text = result_files(result)["calibrated.toml"].decode()
    assert parse_rig(text).value(MASS) == approx(mass, rel=0.02)
    assert "# with its load" in text


def driven_slide(mass=2.0):
    """A log of a mass pushed by a sine, and a model of it with a second, rigidly joined mass."""
    time = np.arange(1500) / 500
    speed = (1 - np.cos(5 * time)) / (5 * mass) + np.random.default_rng(2).normal(0, 1e-3, 1500)
    log = pd.DataFrame({"time [s]": time, "F [kN]": np.sin(5 * time) / 1e3, "a_speed [m/s]": speed})
    joined = {"mass": "0.5 kg", "stiffness": "1e8 N/m"}
    rig = chain("500 Hz", a={"mass": "1 kg", "drive_channel": "F"}, b=joined)
    return log, rig.changed({"drivetrain.step": "2 ms"})


@pytest.mark.parametrize(
    ("keys", "bounds", "message"),
    [
        (["a.mass", "b.mass"], {}, "has the same effect"),
        (["a.mass", "a.impact_time"], {}, "no effect"),
        (["a.mass"], {"drivetrain.bodies.a.mass": ["0.5 kg", "1.2 kg"]}, "at a bound"),
    ],
)
def test_a_parameter_that_the_data_cannot_determine_is_named(keys, bounds, message):
    log, rig = driven_slide()
    keys = [f"drivetrain.bodies.{key}" for key in keys]
    result = compare(log, rig.changed({"compare.bounds": bounds}), calibrate=keys)
    assert not result.calibration.estimates[-1].determined
    assert any(f"determine {keys[-1]}" in w and message in w for w in result.warnings)


def test_a_driven_model_takes_its_first_speed_from_the_log():
    log, rig = driven_slide(1.5)
    assert compare(log, rig.changed({"compare.start": "0.6 s"})).verdict == "agrees"
    assert simulate(rig, log=log).signals[0].max == approx(2 / 7.5, rel=1e-3)
    assert simulate(rig).log is None


def test_gaps_missing_samples_other_units_and_another_rate(hoist):
    log = hoist_log(delay=0.5, noise=0.005).iloc[::4].drop(range(2000, 2400, 4))
    log["time [s]"] += 1.7e9
    log["Load [kN]"] = log.pop("mesh_force [N]") / 1000
    log.iloc[50:900:37, -1] = np.nan
    result = compare(log, hoist.changed({"compare.channels": {"mesh_force": "Load"}}))
    (channel,) = result.channels
    assert result.reasons == []
    assert channel.errors.model_mean == approx(14.71 * 7.1 / 7.6, rel=0.01)  # 0.5 s unloaded
    assert channel.bandwidth <= 100
    assert any("has no data" in warning for warning in result.warnings)


def test_a_long_log_is_refused_with_a_cure_that_works(monkeypatch):
    rig = parse_rig('[conveyor]\nduration = "3 s"\nrate = "500 Hz"')
    log = simulate(rig, duration=60).log
    monkeypatch.setattr(measurement, "MAX_SAMPLES", 50_000)
    with pytest.raises(InputError, match=r"over 50,000 samples.*compare\.start"):
        compare(log, rig)
    part = compare(log, rig.changed({"compare.start": "40 s", "compare.end": "50 s"}))
    assert (part.verdict, part.lag) == ("agrees", 0)


def test_a_measurement_is_read_once_for_many_models(hoist):
    measured = load_measurement(hoist_log(), hoist)
    assert {MASS, ROPE, "motor.starting_torque"} <= set(calibratable(hoist))
    assert compare(measured, hoist).verdict == "agrees"
    assert compare(measured, hoist.changed_si({MASS: 2400})).verdict == "differs"


@pytest.mark.parametrize(
    ("settings", "keys", "message"),
    [
        ({}, ["hoist.carriage_mas"], 'did you mean "carriage_mass"'),
        ({}, ["hoist.rate"], "no number of the model"),
        ({}, ["hoist.start_at"], "no scale"),
        ({"compare.bounds": {MASS: ["3 t", "1 t"]}}, [MASS], "rising order"),
        ({"compare.channels": {"sped": "speed"}}, [], 'did you mean "speed"'),
        ({"compare.channels": {"speed": "mesh_force"}}, [], "not the unit of a speed"),
        ({"compare.start": "100 s"}, [], "under 16 samples"),
        ({"hoist": None}, [], "no machine"),
    ],
)
def test_bad_requests_name_the_cause(hoist, settings, keys, message):
    with pytest.raises(InputError, match=message):
        compare(hoist_log(), hoist.changed(settings), calibrate=keys)


def test_emps_gives_back_its_published_parameters(samples):
    published = {"mass": 95.109, "viscous_friction": 203.50, "dry_friction": 20.394, "load": -3.165}
    keys = [f"drivetrain.bodies.carriage.{name}" for name in published]
    off = np.array(list(published.values())) * [1.3, 0.7, 1.3, 0.7]
    rig = load_rig(EXAMPLES / "emps.toml").changed_si(dict(zip(keys, off, strict=True)))
    result = compare(samples / "drivetrain/emps.csv", rig, calibrate=keys)
    mass, viscous, dry, _ = (estimate.value for estimate in result.calibration.estimates)
    assert mass == approx(95.109, rel=0.02)
    assert (viscous, dry) == approx((203.50, 20.394), rel=0.06)


def test_the_thrusters_model_underestimates_peaks_and_damage(samples):
    result = compare(samples / "drivetrain/thruster_merged.csv", EXAMPLES / "thruster.toml")
    lower = result.channels[1].errors
    assert (lower.model_peak, lower.measured_peak) == approx((19.17, 23.53), rel=2e-3)
    assert lower.rms_error == approx(1.83, rel=0.03)
    assert result.gear.measured.k_a == approx(1.573, abs=2e-3)
    page = result_files(result)["report.html"].decode()
    assert "lower_shaft_torque: the model underestimates the peak by 19 %" in page
    assert "lower_shaft_torque: the model underestimates the damage" in page


def test_a_recorded_run_differs_is_calibrated_and_is_predicted(cli, tmp_path):
    path, folder = init("drivetrain", tmp_path / "rig.toml"), tmp_path / "run"
    fast = ["--duration", "3.5s", "--set", "simulation.speedup=100"]
    quiet = ["--set", "simulation.signals={}"]
    assert cli("record", path, "--out", folder, "--simulate", *fast, *quiet).status == 0
    truth = {"drivetrain.bodies.drum.stiffness": 6000, "drivetrain.bodies.drum.impact": 300}
    result = compare(folder, path, calibrate=list(truth))
    assert (result.calibration.before.verdict, result.verdict) == ("differs", "agrees")
    assert {e.key: e.value for e in result.calibration.estimates} == approx(truth, rel=0.01)
    torque = predict(open_run(folder), result.rig, 2.0, 3.4)["drum_torque"]
    assert torque.time[[0, -1]] == approx([2.0, 3.4], abs=2e-3)
    assert torque.model == approx(torque.measured, abs=1.0)


def test_much_white_noise_is_warned_of_and_can_be_held_against_the_model():
    rig = parse_rig("[belt_stand]")
    time = np.arange(4000) / 1000
    torque = signals(rig, time[-1])["torque"] + np.random.default_rng(3).normal(0, 3, 4000)
    log = pd.DataFrame({"time [s]": time, "torque [N*m]": torque})
    assert "looks like white noise" in compare(log, rig).warnings[0]
    assert compare(log, rig.changed({"compare.bandwidth": "1 kHz"})).verdict == "differs"


def test_a_log_of_several_lifts_meets_a_model_that_repeats(hoist):
    speed = np.tile(signals(hoist)["speed"][:-1], 3)[1200:]
    log = pd.DataFrame({"time [s]": np.arange(len(speed)) / 1000, "speed [m/s]": speed})
    result = compare(log, hoist)
    assert (result.verdict, result.lag) == ("agrees", approx(-1.2, abs=1e-4))


def test_a_slow_logger_without_a_filter_agrees(hoist):
    """The sudden start's swings are too fast for 4 Hz, and cannot be lined up."""
    smooth = {"hoist.start_from": "equilibrium"}
    assert compare(hoist_log(smooth).iloc[::250], hoist.changed(smooth)).reasons == []


def test_a_large_start_does_not_hide_wrong_impacts():
    rig = template("drivetrain", {"drivetrain.duration": "3.5 s"})
    log = simulate(rig.changed({"drivetrain.bodies.drum.impact": "300 N*m"})).log
    result = compare(log, rig.changed({"compare.channels": {"drum_torque": "drum_torque"}}))
    assert {check.during for check in result.checks if not check.passed} == {"steady"}
    assert "underestimates the peak" in result.reasons[0]
    assert "in steady running" in result.reasons[0]


@pytest.mark.parametrize(("delay", "start"), [(6.3, 0), (21.2, 20)])
def test_one_lift_is_found_anywhere_in_a_log(hoist, delay, start):
    log = hoist_log({MASS: "2300 kg"}, delay, 0.02).iloc[::4]
    result = compare(log, hoist.changed({"compare.start": f"{start} s"}), calibrate=[MASS])
    assert (result.reasons, result.warnings) == ([], ())
    assert result.lag == approx(delay, abs=3e-3)
    assert result.calibration.estimates[0].value == approx(2300, rel=0.005)


@pytest.mark.parametrize(
    ("name", "signal", "unit"), [("hoist", "mesh_force", "N"), ("drivetrain", "drum_torque", "N*m")]
)
def test_a_stretch_hours_into_a_run_lines_up_for_little_work(monkeypatch, name, signal, unit):
    """Ten hours are a whole number of lifts of 12 s, and of impacts 1.5 s apart."""
    rig = template(name)
    duty = signals(rig)[signal]
    values = np.tile(duty[:-1], 2)[3000:13000] if name == "hoist" else duty[3000:]
    block = Block({signal: values}, 1000.0, 36_003.4)
    log = MemoryLog("run", [Channel(signal, unit, 1000.0)], [block])
    seconds, solved = [], matching.ModelLog

    def counted(rig, machine, duration, **options):
        seconds.append(duration)
        return solved(rig, machine, duration, **options)

    monkeypatch.setattr(matching, "ModelLog", counted)
    measured = measurement.read_measurement(log, rig, origin=0.0)
    match = matching.align(measured, rig)
    found, model, _ = matching.side_by_side(measured, match, signal, None)
    assert match.lag == approx(0.4, abs=1e-4)
    assert model.values == approx(found.values, rel=1e-3)
    assert sum(seconds) < 60


def test_the_crane_template_records_and_agrees_with_its_model(tmp_path):
    rig = template("crane", {"simulation.speedup": 100})
    record(rig, tmp_path / "run", simulate=True, duration=3.0)
    result = compare(tmp_path / "run", rig)
    assert ({c.name for c in result.channels}, result.reasons) == ({"speed", "rope_force"}, [])


def test_the_report_tells_noise_and_a_tiny_lag_from_faults_of_the_model(hoist):
    result = compare(hoist_log(noise=0.04).iloc[::5], hoist)
    notes = {finding.label: finding.note for finding in report(result).findings}
    force = next(channel for channel in result.channels if channel.name == "mesh_force")
    assert force.damage_ratio == approx(force.damage_ratio_of_noise, rel=0.25)
    assert "noise alone" in notes["Damage ratio"]
    assert result.lag != 0
    assert "Lag" not in notes
