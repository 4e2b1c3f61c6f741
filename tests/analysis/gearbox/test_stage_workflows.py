"""A stage gives what `[gear]` gives, and a gearbox passes through sweeps and campaigns."""

import numpy as np
import pandas as pd
import pytest

from rigbench.core import InputError, parse_rig
from rigbench.core.rig.templates import templates
from rigbench.workflows import analyze, campaign, life

PAIR = """
[channels.torque]
role = "torque"
[channels.speed]
role = "speed"
[TABLE]
teeth = [25, 74]
module = "4 mm"
face_width = "40 mm"
helix_angle = "8 deg"
nominal_torque = "800 N*m"
nominal_speed = "600 rpm"
torque_ratio = 1.1
speed_ratio = 0.9
[TABLE.wear]
intensity = 2e-10
limit = "0.2 mm"
[TABLE.strength]
root_limit = "250 MPa"
wheel_flank_limit = "1000 MPa"
flank_limit = "1100 MPa"
k_beta = 1.2
miner = "iso"
required_safety = 1.1
"""
GEAR, ALONE = (parse_rig(PAIR.replace("TABLE", table)) for table in ("gear", "stages.x"))
FOLLOWED = ALONE.changed({"stages.y.teeth": [20, 41]})
WIND = parse_rig(templates()["wind-gearbox"])
TABLE = {"torque [N m]": [900, -700, 400], "speed [rpm]": [600, 300, 900], "hours": [5, 1, 20]}


def log(mean=700.0, rpm=600.0, prefix=""):
    time = np.arange(3000) / 1e3
    torque = mean * (1 + 0.4 * np.sin(9 * time) - 1.6 * (time > 2.5))
    speed = rpm * (1 + 0.05 * np.sin(2 * time))
    columns = {"time [s]": time, f"{prefix}torque [N m]": torque, f"{prefix}speed [rpm]": speed}
    return pd.DataFrame(columns)


def figures(parts):
    return {
        (part.name.partition(".")[2], part.mode, key): getattr(part, key) or 0.0
        for part in parts
        for key in ("hours", "safety")
    }


@pytest.mark.parametrize("rig", [ALONE, FOLLOWED], ids=["alone", "followed"])
@pytest.mark.parametrize("mesh", [None, {"pitch_error": "10 um"}], ids=["rigid", "mesh"])
def test_a_stage_is_analysed_as_gear_is(rig, mesh):
    rigs = rig.changed({"stages.x.mesh": mesh}), GEAR.changed({"gear.mesh": mesh})
    ours, theirs = (analyze(log()[: 600 if mesh else None], each) for each in rigs)
    stage, gear = ours.results["stages"].stages[0], theirs.results["stages"].stages[0]
    assert figures(stage.parts) == pytest.approx(figures(gear.parts))
    assert stage.meshes[0].load_factors == pytest.approx(theirs.gear.load_factors)
    assert stage.members["pinion"].revolutions == pytest.approx(theirs.gear.revolutions)
    assert stage.meshes[0].wear.by_flank == pytest.approx(theirs.gear.wear.by_flank)


@pytest.mark.parametrize("rig", [ALONE, FOLLOWED], ids=["alone", "followed"])
@pytest.mark.parametrize(
    "duty", [{"log": log()}, {"duty": TABLE}, {}], ids=["log", "table", "none"]
)
def test_a_stage_has_the_lives_of_gear(rig, duty):
    ours, theirs = (life(each, **duty).lives for each in (rig, GEAR))
    assert len(ours.parts) == 6
    assert figures(ours.parts) == pytest.approx(figures(theirs.parts), rel=1e-6 if duty else 0.03)
    assert ours.first == theirs.first


def test_gears_without_limits_are_named():
    assert any("leaves out y.pinion, y.wheel" in text for text in life(FOLLOWED).warnings)
    assert not any("leaves out" in text for text in life(WIND, duty=TABLE).warnings)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("bearings.fast_a.position", None, "bearings.fast_a: nothing loads this bearing"),
        ("bearings.fast_a.position", "600 mm", "two bearings at different positions"),
        ("stages.stage3.position", None, "stages.stage3.position: is missing"),
        ("stages.stage1.nominal_power", None, "stages.stage1: the nominal load is missing"),
    ],
)
def test_a_load_that_cannot_be_worked_out_is_refused(key, value, message):
    with pytest.raises(InputError, match=message):
        life(WIND.changed({key: value}), duty=TABLE)


@pytest.mark.parametrize("rig", [ALONE, FOLLOWED], ids=["alone", "followed"])
@pytest.mark.parametrize(("key", "value"), [("module", "5 mm"), ("unit_load", "3 MPa")])
def test_set_and_sweep_reach_a_stage(cli, tmp_path, rig, key, value):
    (file := tmp_path / "rig.toml").write_text(rig.text, encoding="utf-8")
    swept = cli("life", file, "--sweep", f"stages.x.{key}={value}", "--json").json
    reference = life(GEAR, sweep={f"gear.{key}": [value]}).sweep[0].lives.parts[0].hours
    assert swept["sweep"][0]["parts"][0]["hours"] == pytest.approx(reference, rel=0.03)
    assert swept["sweep"][0]["parts"] != swept["parts"]
    if key == "module":
        changed = cli("life", file, "--set", f"stages.x.{key}={value}", "--json").json
        assert changed["parts"] == swept["sweep"][0]["parts"]


@pytest.fixture
def logs(tmp_path):
    (folder := tmp_path / "logs").mkdir()
    for name, mean in (("calm", 2e6), ("storm", 4e6)):
        log(mean, 12.1, "carrier_").to_csv(folder / f"{name}.csv", index=False)
    return folder


def test_a_campaign_weights_the_damage_of_every_part(logs):
    shares = {"calm": 0.9, "storm": 0.1}
    duties = {name: {"logs": f"{name}*", "share": share} for name, share in shares.items()}
    rig = WIND.changed({"campaign.duties": duties})
    alone = {name: life(WIND, logs / f"{name}.csv").lives.parts for name in shares}
    rates = {part.label: 0.0 for part in alone["calm"]}
    for name, parts in alone.items():
        for part in parts:
            rates[part.label] += shares[name] / part.hours
    weighted = {part.label: 1 / part.hours for part in life(rig, logs).lives.parts}
    assert weighted == pytest.approx(rates, rel=1e-6, abs=0)
    results = campaign(logs, rig).results
    combined = [part for name in ("stages", "bearings") for part in results[name].parts]
    assert {part.name: 1 / part.life_hours for part in combined} == pytest.approx(
        rates, rel=1e-6, abs=0
    )
