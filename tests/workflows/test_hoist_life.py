import math

import numpy as np
import pytest

from benchmarks.validation import crack_sum, hoist, hoist_paper
from rigbench.core.rig.loading import load_rig
from rigbench.workflows.commands.init import init
from rigbench.workflows.commands.life import life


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
    path, keys = rig("hoist"), ("--set", "crack.threshold=12 MPa*m^0.5")
    crack = cli("life", path, *keys, "--json").json["crack"]
    assert (crack["hours"], crack["unlimited"], crack["end"]) == (None, True, "no growth")
    assert crack["by_threshold"][0]["hours"] > 0
    assert crack["cycles"] is None
    out = " ".join(cli("life", path, *keys).out.split())
    assert "Does not grow" in out and "Without the threshold it lasts" in out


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


def test_the_template_is_within_a_factor_of_2_of_the_paper_in_every_cell():
    hours, cycles, _ = hoist.cracks(hoist.template("hoist"), hoist.grid())
    assert (abs(np.log2(hours / hoist_paper.HOURS)) < 1).all()
    assert (abs(np.log2(cycles / hoist_paper.CYCLES))[:4] < 1).all()  # 3500 kg has 12 more ripples


def test_the_papers_cycles_are_whole_lifts_that_last_5_s_longer_than_their_travel():
    assert not (hoist_paper.CYCLES % hoist_paper.CYCLES_PER_LIFT).any()
    seconds = hoist_paper.HOURS * 3600 / hoist_paper.LIFTS
    assert abs(seconds - np.array(hoist_paper.HEIGHTS) / 0.667 - 5).max() < 1.1


def test_peaks_fitted_to_the_5_m_column_predict_the_other_25_cells():
    peaks, lifts = hoist_paper.fitted_table()
    assert lifts == pytest.approx(hoist_paper.LIFTS, rel=0.1)
    assert peaks == pytest.approx([28.4e3, 39.0e3, 47.0e3, 55.3e3, 61.7e3], rel=0.01)  # a peer's


def test_a_threshold_that_stops_the_papers_lightest_hoist_is_warned_about_in_a_sweep():
    rig = hoist.template("hoist").changed({"crack.threshold": "6.6 MPa*m^0.5"})
    result = life(rig, sweep={"hoist.carriage_mass": ["1500 kg", "3500 kg"]})
    assert [case.lives.crack.span.hours < math.inf for case in result.sweep] == [False, True]
    (warning,) = (text for text in result.warnings if "keeps it from growing" in text)
    assert warning.startswith("With hoist.carriage_mass = 1500 kg: ")
    assert not any("3500 kg" in text and "threshold" in text for text in result.warnings)


STRESS = 4 * 12800 / (50 * 5)
"""At the gearbox's nominal load, in MPa: Y_F F_t/(b m)."""
START = 1.122 * STRESS * math.sqrt(math.pi * 1e-3)
CYCLES = 2e-3 * (1 - START / 60) / (1e-11 * START**3)


@pytest.fixture
def paris(rig):
    """A 1 mm crack in a thick root at the nominal load, which starts at K = START."""
    keys = {
        "crack.size": "1 mm", "crack.thickness": "1000 m", "crack.law": "paris",
        "crack.exponent": 3, "crack.coefficient": "1e-11 m", "crack.toughness": "60 MPa*m^0.5",
        "gear.strength.form_factor": 4, "gear.strength.k_v": 1, "gear.nominal_speed": "100 rpm",
    }  # fmt: skip
    return load_rig(rig("gearbox"), keys)


def test_cycles_to_fracture_meet_the_integral_of_pariss_law(paris):
    result = life(paris)
    assert result.to_json()["crack"]["cycles"] == pytest.approx(CYCLES, rel=2e-3)
    assert not any("threshold" in warning for warning in result.warnings)


def test_a_stopped_crack_gives_its_life_without_the_threshold_and_the_load_to_start_it(paris):
    result = life(paris.changed({"crack.threshold": f"{1.25 * START} MPa*m^0.5"}))
    crack = result.to_json()["crack"]
    assert crack["hours_without_threshold"] == pytest.approx(CYCLES / 6000, rel=2e-3)
    assert crack["load_factor_to_grow"] == pytest.approx(1.25, rel=1e-3)
    said = f"breaks in {CYCLES / 6000:.0f} h, and 25 % more load starts it"
    assert any(said in warning for warning in result.warnings)


def test_a_crack_that_starts_and_then_stops_is_warned_about(paris):
    """A tiny half circle grows only along the face, where its threshold rises faster than K."""
    keys = {"crack.shape": "surface", "crack.size": "20 um", "crack.law": "nasgro"}
    ends = STRESS * crack_sum.newman_raju("surface", 2e-5, 2e-5, 0, bending=False)
    threshold = 0.995 * ends / math.sqrt(20 / (20 + 38.1))
    result = life(paris.changed(keys | {"crack.threshold": f"{threshold} MPa*m^0.5"}))
    assert result.lives.crack.growth.end == "arrest"
    assert any("stops it at 0.02 mm; without it the tooth breaks" in w for w in result.warnings)


@pytest.mark.parametrize(("share", "warned"), [(1.1, True), (0.9, False)])
def test_a_threshold_that_leaves_only_a_rare_load_is_warned_about(paris, share, warned):
    torque = np.full(60_000, 800.0)
    torque[30_000:30_600] = 1000  # one turn in a hundred
    rig = paris.changed({"crack.threshold": f"{share * START} MPa*m^0.5", "log.rate": "1 kHz"})
    result = life(rig, {"torque": torque, "speed": np.full(60_000, 100.0)})
    assert result.lives.crack.span.hours < math.inf
    found = [text for text in result.warnings if "times as long" in text]
    assert ["with 10 % more load" in text for text in found] == [True] * warned


def test_lowering_adds_as_many_engagements_again_on_the_same_flank():
    slow = {
        "hoist.start_from": "equilibrium", "hoist.drive_stiffness": None, "crack.threshold": 0,
        "hoist.lift_height": "30 m", "hoist.counterweight_mass": 0,
    }  # fmt: skip
    rig = hoist.template("hoist").changed(slow)
    up, both = (life(rig.changed({"hoist.lowering": x})).lives for x in (False, True))
    assert both.crack.root.flank == up.crack.root.flank
    assert both.crack.span.lifts == pytest.approx(up.crack.span.lifts / 2, rel=0.06)
    assert both.crack.root.peak_stress == pytest.approx(up.crack.root.peak_stress, rel=0.02)
    assert both.duty.seconds == pytest.approx(2 * up.duty.seconds, rel=0.04)
