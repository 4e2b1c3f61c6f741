import numpy as np
import pandas as pd
import pytest

from rigbench.acquisition.runs import checkpoint, open_run, specimen_of
from rigbench.core import InputError
from rigbench.core.files import SERVED_FOLDER
from rigbench.reports.folder import write
from rigbench.workflows import watching
from rigbench.workflows.commands.analyze import analyze
from rigbench.workflows.recording import live_analysis, record
from tests.workflows.recording.rigs import kinds, same_numbers, sine, template


def pulsator(folder, resume=False, **settings):
    rig = template("pulsator", recording__around_events="0.3 s", **settings)
    return record(rig, folder, simulate=True, resume=resume)


def test_specimens_at_several_loads_make_a_table_and_a_folder_that_fit_reads(tmp_path, cli):
    lives = {1200: 8, 1100: 13, 1000: 15, 800: 30}
    for force, life in lives.items():
        settings = {"pulsator__force": f"{force} N", "pulsator__cycles_to_failure": life}
        result = pulsator(tmp_path / str(force), endurance__stiffness_drop=None, **settings)
        assert result.outcome == "failure"
        assert "displacement passed 3 mm" in result.reason
    table = pd.read_csv(tmp_path / "specimens.csv")
    assert table["load"].tolist() == list(lives)
    assert table["cycles"].tolist() == pytest.approx(list(lives.values()), abs=1)
    slope = -np.polyfit(np.log10(table["load"]), np.log10(table["cycles"]), 1)[0]
    record(sine(), tmp_path / "unfinished", simulate=True, duration=0.5)
    for source in (tmp_path / "specimens.csv", tmp_path):
        fitted = cli("fit", source, "--model", "basquin", "--json").json
        assert fitted["parameters"]["slope"] == pytest.approx(slope, rel=1e-3)
        assert (fitted["unit"], fitted["measure"], fitted["ratio"]) == ("N", "maximum", 0.1)
    assert "left out: unfinished" in fitted["warnings"][0]
    assert "simulated: 1000, 1100, 1200, 800" in fitted["warnings"][1]
    with pytest.raises(InputError, match="the specimen has failed"):
        pulsator(tmp_path / "800", resume=True)


def test_a_stiffness_drop_ends_the_test(tmp_path):
    settings = {"pulsator__cycles_to_failure": 100, "pulsator__softening": 0.6}
    result = pulsator(tmp_path / "run", endurance__settle_cycles=0, **settings)
    used = np.arange(1, 101) / 100
    model = 1 - 0.6 * (used + used**10) / 2
    assert result.reason.startswith("the stiffness fell")
    assert result.cycles == pytest.approx(np.argmax(model < 0.75 * model[9]) + 3, abs=3)
    assert "Cycle by cycle" in write(result, tmp_path / "out").read_text(encoding="utf-8")


def test_a_run_out_can_be_carried_on(tmp_path):
    run, lasting = tmp_path / "run", {"pulsator__cycles_to_failure": 1e9}
    assert pulsator(run, endurance__target_cycles=10, **lasting).outcome == "runout"
    with pytest.raises(InputError, match="already has 10 cycles"):
        pulsator(run, resume=True, endurance__target_cycles=10, **lasting)
    pulsator(run, resume=True, endurance__target_cycles=25, **lasting)
    assert pd.read_csv(tmp_path / "specimens.csv")[["cycles", "runout"]].values.tolist() == [
        [25, 1]
    ]
    assert specimen_of(run)["note"] == ""

    cycles = open_run(run).cycles()
    assert cycles["cycle"].tolist() == list(range(1, 26))
    last = cycles.iloc[-1]
    # Kelvin-Voigt: |k*| = k sqrt(1 + eta^2), and a cycle takes pi F0^2 eta / (k (1 + eta^2)).
    assert (last["peak [N]"], last["valley [N]"]) == pytest.approx((1000, 100), abs=4)
    assert last["stiffness [N/mm]"] == pytest.approx(1000 * np.hypot(1, 0.15), rel=0.02)
    assert last["energy [J]"] == pytest.approx(np.pi * 450**2 * 0.15 / 1.0225e6, rel=0.02)
    displacement, load = watching.latest_loop(run)
    assert np.ptp(load) / np.ptp(displacement) == pytest.approx(last["stiffness [N/mm]"])
    assert open_run(run).trend()["peak"].high.max() == cycles["peak [N]"].max()


def test_snapshots_are_analysed_whole_even_if_no_follower_ever_runs(tmp_path):
    policy = {"recording__snapshot_every": "5 s", "recording__snapshot_length": "0.5 s"}
    for raw in ("all", "snapshots"):
        record(sine(recording__raw=raw, **policy), tmp_path / raw, simulate=True, duration=12)
    run = tmp_path / "snapshots"
    same_numbers(live_analysis(run), analyze(tmp_path / "all"))
    assert not any("whole test" in warning for warning in live_analysis(run).warnings)

    (run / checkpoint.FILE).unlink()
    for partial in (live_analysis(run), analyze(run, slope=3)):
        assert partial.channels[0].statistics.samples < 1400
        assert any("not the whole test" in warning for warning in partial.warnings)


def test_a_tooth_that_drives_its_transducer_out_of_range_has_failed(tmp_path):
    short = {"input_range": ["-1 V", "1 V"], "calibration": {"gain": 3.1}}
    settings = {f"channels__displacement__{key}": value for key, value in short.items()}
    result = pulsator(tmp_path / "run", pulsator__cycles_to_failure=8, **settings)
    assert "saturated" in kinds(result)
    assert (result.outcome, result.specimen["cycles"]) == ("failure", pytest.approx(8, abs=1))


def test_the_table_stays_inside_the_folder_that_the_dashboard_serves(tmp_path, monkeypatch):
    served = tmp_path / "served"
    monkeypatch.setenv(SERVED_FOLDER, str(served))
    for run, table in [
        (served, "t.csv"),
        (served / "1", "../t.csv"),
        (served / "1", tmp_path / "t"),
    ]:
        with pytest.raises(InputError, match=r"endurance\.table: this is outside"):
            pulsator(run, endurance__table=str(table))
    assert list(tmp_path.iterdir()) == []
