import numpy as np
import pytest

from benchmarks.validation import hoist
from rigbench.core.rig.loading import load_rig
from rigbench.workflows.lifetime import life
from rigbench.workflows.starting import init


@pytest.fixture
def rig(tmp_path):
    return lambda name: init(name, tmp_path / f"{name}.toml")


def test_the_hoist_table_has_the_papers_trends(cli, rig, tmp_path):
    sweeps = "hoist.carriage_mass=1500,2500,3500 kg", "hoist.lift_height=5 m,15 m"
    out = tmp_path / "out"
    arguments = "--sweep", sweeps[0], "--sweep", sweeps[1], "--out", out, "--json"
    found = cli("life", rig("hoist"), *arguments).json
    hours = np.reshape([case["crack"]["hours"] for case in found["sweep"]], (3, 2))
    assert (np.diff(hours, axis=0) < 0).all() and (np.diff(hours, axis=1) > 0).all()
    assert (abs(np.log2(hours[:, 1] / hoist.HOURS[::2, 2])) < 1).all()
    assert found["sweep"][1]["settings"] == {
        "hoist.carriage_mass": "1500 kg",
        "hoist.lift_height": "15 m",
    }
    assert "unverified" in found["warnings"][0]
    assert (out / "sweep.csv").read_text("utf-8").startswith("hoist.carriage_mass [kg],")
    assert "Sensitivity to the threshold" in (out / "report.html").read_text("utf-8")


def test_a_simulated_lift_read_back_gives_the_same_life(cli, rig, tmp_path):
    path, lift = rig("hoist"), tmp_path / "lift.csv"
    assert cli("simulate", path, "--out", lift).status == 0
    logged, modelled = (cli("life", path, *more, "--json").json for more in (["--log", lift], []))
    assert logged["crack"]["lifts"] == pytest.approx(modelled["crack"]["lifts"], rel=1e-3)


def test_a_crack_that_does_not_grow_is_a_result(cli, rig):
    path, keys = rig("hoist"), ("--set", "crack.threshold=6.6 MPa*m^0.5")
    crack = cli("life", path, *keys, "--json").json["crack"]
    assert (crack["hours"], crack["unlimited"], crack["end"]) == (None, True, "no growth")
    assert crack["by_threshold"][0]["hours"] > 0
    assert "Does not grow" in cli("life", path, *keys).out


def test_a_crack_past_the_toughness_breaks_at_once(cli, rig):
    assert "Breaks at once" in cli("life", rig("hoist"), "--set", "crack.size=20 mm").out


def test_a_mix_counts_every_lift():
    rig = hoist.template("hoist")
    one = life(rig.changed({"hoist.lift_height": "3 m"})).lives.crack.span
    mix = life(rig.changed({"crack.lifts": [{"height": "3 m", "count": n} for n in (1, 3)]}))
    assert mix.lives.duty.lifts == 4
    assert mix.lives.crack.span.lifts == pytest.approx(one.lifts)
    assert mix.lives.crack.span.hours == pytest.approx(one.hours)


def test_a_hoists_pinion_keeps_its_diameter_when_the_module_is_swept():
    small, large = life(hoist.template("hoist"), sweep={"gear.module": ["7.4 mm", "14.8 mm"]}).sweep
    assert (small.rig.gear.teeth[0], large.rig.gear.teeth[0]) == (100, 50)
    assert large.lives.crack.span.hours / small.lives.crack.span.hours > 2**2.7


def test_a_sweep_can_add_a_crack(rig):
    described = load_rig(rig("gearbox"), {"gear.nominal_speed": "1450 rpm"})
    sweep = {"crack.size": ["0.5 mm", "1 mm"], "crack.material": ["aisi-4340"]}
    small, large = (case.lives.crack.span.hours for case in life(described, sweep=sweep).sweep)
    assert small > large > 0
