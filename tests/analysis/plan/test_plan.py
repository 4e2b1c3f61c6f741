"""Designing a shortened test, against closed forms of sum(n T^m)."""

import json

import numpy as np
import pandas as pd
import pytest

from rigbench.core.errors import InputError
from rigbench.core.rig.keys import parse_settings
from rigbench.core.rig.loading import load_rig, parse_rig
from rigbench.workflows import analyze, campaign, plan, record

GEAR = """
[channels.torque]
role = "torque"
unit = "N*m"
[channels.speed]
role = "speed"
unit = "rpm"
[gear]
teeth = [21, 63]
module = "3 mm"
face_width = "30 mm"
nominal_torque = "100 N*m"
"""
BEARING = """
[bearings.input]
kind = "roller"
rating = "60 kN"
load = { torque = "100 N*m", radial = "3 kN" }
"""
SHAFT = """
[channels.torque.fatigue]
load = "100 N*m"
stress = "100 MPa"
knee_amplitude = "20 MPa"
knee_cycles = 1e6
slope = 5
"""
RECORDED = [
    "devices.daq={driver='nidaqmx', address='cDAQ1', rate='2 kHz'}",
    "channels.torque.device=daq",
    "channels.torque.input=cDAQ1Mod1/ai0",
    "channels.torque.bridge={rated_torque='200 N*m', sensitivity='2 mV/V'}",
    "channels.speed.device=daq",
    "channels.speed.input=cDAQ1Mod2/ctr0",
    "channels.speed.encoder={pulses=1024}",
    "relay={device='daq', line='cDAQ1Mod3/port0/line0'}",
    "simulation.speedup=1000",
]
STEADY = {"torque [N m]": [100.0], "speed [rpm]": [1000.0], "hours": [1.0]}
TWO_LEVELS = {"torque [N m]": [100.0, 40.0], "speed [rpm]": [1000.0, 1000.0], "hours": [1.0, 9.0]}


def planned(text, duty=STEADY, **limits):
    limits = {"life": "1000 h", "max_torque": "130 N*m", "max_speed": "1000 rpm"} | limits
    return plan(duty, parse_rig(text), **limits)


def ratios(result):
    return {(part["name"], part["mode"]): part["ratio"] for part in result["parts"]}


def log_of(*blocks, rate=100.0):
    """Blocks of torque, rpm and seconds."""
    counts = [round(seconds * rate) for *_, seconds in blocks]
    torque, speed, _ = np.repeat(blocks, counts, axis=0).T
    time = np.arange(len(torque)) / rate
    return pd.DataFrame({"time [s]": time, "torque [N m]": torque, "speed [rpm]": speed})


def proving(result, folder, text, more=""):
    (folder / "plan.json").write_text(result.files()["plan.json"], encoding="utf-8")
    (folder / "rig.toml").write_text(f'{text}\n[plan]\nfile = "plan.json"\n{more}', "utf-8")
    return folder / "rig.toml"


def test_thirty_percent_more_torque_shortens_a_flank_s_test_and_over_tests_the_root():
    found = planned(GEAR).to_json()
    (block,) = found["blocks"]
    assert (block["torque_nm"], block["speed_rpm"]) == pytest.approx((130, 1000))
    assert block["hours"] == pytest.approx(1000 / 5.66, rel=2e-3)
    assert ratios(found)["gear.wheel", "flank"] == pytest.approx(1)
    assert ratios(found)["gear.pinion", "root"] == pytest.approx(1.75, rel=2e-3)


def test_a_bearing_has_the_flattest_curve_and_so_sets_the_length():
    found = planned(GEAR + BEARING, max_speed="2000 rpm").to_json()
    assert found["hours"] == pytest.approx(500 / 2.40, rel=2e-3)
    assert ratios(found)["input", "bearing"] == pytest.approx(1)
    assert ratios(found)["gear.pinion", "flank"] == pytest.approx(1 / 0.42, rel=0.01)


def test_a_power_limit_lowers_the_speed():
    (block,) = planned(GEAR, max_power="6.5 kW").blocks
    assert (block.torque_nm, block.speed) == pytest.approx((130, 50))


@pytest.mark.parametrize("most", [1.05, 1.5])
def test_a_cap_on_over_testing_holds_for_every_part_by_sums_worked_out_here(most):
    result = planned(GEAR + BEARING, TWO_LEVELS, max_ratio=most)
    for mode, slope in (("bearing", 10 / 3), ("flank", 6.61), ("root", 8.74)):
        target = 1000 * (100 * 100**slope + 900 * 40**slope)
        given = sum(b.hours * b.speed_rpm * b.torque_nm**slope for b in result.blocks) / target
        assert 0.998 < given < most * 1.002
        own = [part.ratio for part in result.parts if part.mode == mode]
        assert own == pytest.approx([given] * len(own), rel=2e-3)
    assert planned(GEAR + BEARING, TWO_LEVELS).hours < result.hours < 1000


def test_omitted_loads_leave_the_target():
    result = planned(GEAR + BEARING, TWO_LEVELS, max_torque="100 N*m", omit_below="50 N*m")
    assert result.hours == pytest.approx(100)
    assert any("left out" in text and "50 N" in text for text in result.warnings)


def test_a_duty_in_reverse_is_tested_in_reverse():
    (block,) = planned(GEAR, STEADY | {"torque [N m]": [-100.0], "speed [rpm]": [-1000.0]}).blocks
    assert (block.torque_nm, block.speed_rpm) == pytest.approx((-130, -1000))


def test_a_bearing_s_static_rating_holds_the_torque_down():
    result = planned(GEAR + BEARING + 'static_rating = "3.6 kN"')
    assert 0.97 * 120 < result.blocks[0].torque_nm < 120
    assert any("static limit of the bearing input" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("limits", "said"),
    [
        ({"max_torque": "20 N*m"}, "allow no plan.*longer than the life"),
        ({"max_speed": "0 rpm"}, "--max-speed.*no plan"),
        ({"min_torque": "140 N*m"}, "--min-torque.*no plan"),
        ({"min_torque": "125 N*m", "max_ratio": 1.1}, r"no plan keeps.*the least is 3\.3"),
        ({"omit_below": "200 N*m"}, "no revolution under load"),
        ({"max_torque": "130 rpm"}, "--max-torque"),
        ({"life": "0 h"}, "--life"),
        ({"life": "20.000 h"}, "separate thousands"),
        ({"life": "20000"}, 'like "20000 h"'),
    ],
)
def test_limits_that_allow_no_plan_are_named(limits, said):
    with pytest.raises(InputError, match=said):
        planned(GEAR + BEARING, **limits)


def test_a_shaft_is_tested_only_by_blocks_that_swing():
    log = log_of((0.0, 1000.0, 10.0), rate=200.0)
    log["torque [N m]"] = 60 + 40 * np.sin(2 * np.pi * log["time [s]"])
    constant = planned(GEAR + SHAFT, log)
    assert ratios(constant.to_json())["torque", "shaft"] == 0
    assert any("shaft at torque is under-tested" in text for text in constant.warnings)
    blocks = planned(GEAR + SHAFT, log, max_frequency="2 Hz").blocks
    given = sum(b.hours * b.frequency_hz * b.amplitude_nm**5 for b in blocks)
    assert given >= 0.95 * 1000 * 40**5


def test_the_proof_gives_each_part_s_share_and_the_time_left(tmp_path):
    rig = proving(planned(GEAR + BEARING, life="100 s"), tmp_path, GEAR + BEARING)
    proof = analyze(log_of((110.0, 500.0, 40.0)), rig).to_json()["plan"]
    bearing = 0.2 * 1.1 ** (10 / 3)
    assert ratios(proof)["input", "bearing"] == pytest.approx(bearing, rel=1e-3)
    assert ratios(proof)["gear.pinion", "root"] == pytest.approx(0.2 * 1.1**8.74, rel=1e-3)
    assert proof["hours_left"] * 3600 == pytest.approx(40 / bearing - 40, rel=1e-3)
    assert not proof["met"]


def test_load_on_the_other_flank_proves_nothing_of_the_planned_one(tmp_path):
    rig = proving(planned(GEAR, life="100 s"), tmp_path, GEAR)
    proof = analyze(log_of((100.0, 1000.0, 10.0), (-130.0, 1000.0, 90.0)), rig).to_json()["plan"]
    assert ratios(proof)["gear.pinion", "flank"] == pytest.approx(0.1, rel=2e-3)
    assert not proof["met"]
    reversed_sensor = load_rig(rig, {"gear.torque_ratio": -1})
    assert "torque_ratio" in "".join(analyze(log_of((-100.0, 1000.0, 101.0)), rig).warnings)
    assert analyze(log_of((-100.0, 1000.0, 101.0)), reversed_sensor).to_json()["plan"]["met"]


def test_the_sessions_of_a_test_add_up(tmp_path):
    rig = proving(planned(GEAR, life="100 s"), tmp_path, GEAR)
    (tmp_path / "logs").mkdir()
    for name, seconds in (("a", 20.0), ("b", 30.0)):
        log_of((100.0, 1000.0, seconds)).to_csv(tmp_path / "logs" / f"{name}.csv", index=False)
    assert campaign(tmp_path / "logs", rig).to_json()["plan"]["progress"] == pytest.approx(
        0.5, 1e-3
    )


@pytest.mark.parametrize("content", ["", "[1]", '{"format": 9, "blocks": []}', "torque,speed"])
def test_a_file_that_is_no_plan_is_refused(tmp_path, content):
    rig = proving(planned(GEAR), tmp_path, GEAR)
    (tmp_path / "plan.json").write_text(content, encoding="utf-8")
    with pytest.raises(InputError, match=r"plan\.json"):
        analyze(log_of((100.0, 1000.0, 1.0)), rig)


def thruster_plan(cli, samples, folder, life, *limits):
    (folder / "field.toml").write_text(GEAR + BEARING, encoding="utf-8")
    log = samples / "drivetrain/thruster_merged.csv"
    columns = ["torque.column=lower_shaft_torque", "speed.column=propeller_speed"]
    flags = ["--rig", folder / "field.toml", *(f"--set=channels.{each}" for each in columns)]
    flags += ["--life", f"{life} s", "--max-torque", "20 N*m", "--max-speed", "1500 rpm", *limits]
    found = cli("plan", log, *flags, "--out", folder / "plan", "--json").json
    rig = folder / "rig.toml"
    rig.write_text(f'{GEAR}{BEARING}\n[plan]\nfile = "plan/plan.json"\n', encoding="utf-8")
    return found, rig


def test_two_blocks_that_equal_a_hundred_thruster_logs(cli, samples, tmp_path):
    seconds = pd.read_csv(samples / "drivetrain/thruster_merged.csv")["time [s]"].iloc[-1]
    _, rig = thruster_plan(cli, samples, tmp_path, 100 * seconds)
    proof = analyze(log_of((20.0, 60.0, 138.4), (16.0, 60.0, 603.6)), rig).to_json()["plan"]
    by_mode = {part["mode"]: part["ratio"] for part in proof["parts"]}
    assert by_mode == pytest.approx({"flank": 1.0, "bearing": 0.781, "root": 0.858}, rel=4e-3)


def test_a_plan_from_the_thruster_log_is_delivered_by_a_simulated_rig(cli, samples, tmp_path):
    found, rig = thruster_plan(cli, samples, tmp_path, 600, "--max-ratio", "1.1")
    assert len(pd.read_csv(tmp_path / "plan" / "programme.csv")) == len(found["blocks"]) > 1
    flags = [f"--set={each}" for each in RECORDED]
    length = f"{found['hours'] * 3600 + 0.1} s"
    cli("record", rig, "--out", tmp_path / "run", "--simulate", "--duration", length, *flags)
    proof = cli("analyze", tmp_path / "run", "--json").json["plan"]
    assert ratios(proof) == pytest.approx(ratios(found), rel=0.02)


def test_a_recording_ends_at_the_target_and_keeps_its_plan(tmp_path):

    result = planned(GEAR, life="60 s")
    rig = load_rig(proving(result, tmp_path, GEAR, "stop = true"), parse_settings(RECORDED))
    run = tmp_path / "run"
    assert record(rig, run, simulate=True, duration=4).reason == "the duration has passed"
    ended = record(rig, run, simulate=True, duration=60, resume=True)
    assert (ended.outcome, "target damage" in ended.reason) == ("completed", True)
    assert 1 <= ended.analysis.to_json()["plan"]["progress"] < 1.1
    again = record(rig, run, simulate=True, duration=60, resume=True)
    assert sum("is energised" in event.message for event in again.events) == 2
    other = json.loads(result.files()["plan.json"]) | {"life_h": 1.0}
    (tmp_path / "plan.json").write_text(json.dumps(other), encoding="utf-8")
    with pytest.raises(InputError, match="not the run's plan"):
        record(rig, run, simulate=True, duration=1, resume=True)
    assert analyze(run).to_json()["plan"]["met"]


def test_a_life_may_be_written_as_reports_write_it():
    assert planned(GEAR, life="20 000 h").life == 20000 * 3600


def test_a_month_of_hourly_means_is_planned_without_counting_its_teeth():
    result = planned(GEAR, log_of((100.0, 1000.0, 720 * 3600), rate=1 / 3600))
    assert result.hours == pytest.approx(1000 / 5.66, rel=2e-3)


def test_a_power_channel_s_limits_hold_at_the_measured_shaft():
    text = GEAR.replace('role = "torque"\nunit = "N*m"', 'role = "power"') + "speed_ratio = 2\n"
    log = log_of((100.0, 1000.0, 10.0))
    log["torque [W]"] = log.pop("torque [N m]") * 1000 * np.pi / 30
    assert planned(text, log).hours == pytest.approx(1000 / 5.66, rel=2e-3)


def test_the_plan_of_another_gearbox_is_named(tmp_path):
    rig = proving(planned(GEAR), tmp_path, GEAR.replace("63", "64"))
    assert "other teeth" in "".join(analyze(log_of((100.0, 1000.0, 1.0)), rig).warnings)
