"""One line in the list of analyzers reaches every command, report and page.

The stored run is simulated: 10 s of 800 N m + 400 N m sin(2 pi t) on a gear of 800 N m, so it is in
overload for half of its time.
"""

import os
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from rigbench import reports, workflows
from rigbench.acquisition.runs import checkpoint
from rigbench.analysis.analyzers import ANALYZERS
from rigbench.analysis.gears.analyzer import GearAnalyzer
from rigbench.core import load_rig
from rigbench.core.files import SERVED_FOLDER
from rigbench.dashboard.live_snapshot import snapshot
from rigbench.workflows import watching
from rigbench.workflows.recording import follower
from tests.analysis.added_analyzer import Overload, OverloadAnalyzer
from tests.dashboard.test_pages import opened, press, shown
from tests.release.shown import ROOT
from tests.workflows.recording.rigs import wait_for

STORED = ROOT / "tests/stored/format-1/gear-run"
RIG = STORED / "rig.toml"


@pytest.fixture
def add(monkeypatch):
    monkeypatch.setattr(follower, "FIRST_START_S", 1e6)
    return lambda kind=OverloadAnalyzer: monkeypatch.setitem(ANALYZERS, "overload", kind)


def log(path, seconds):
    time = (np.arange(500 * seconds) + 0.5) / 500
    torque = 0.8 + 0.4 * np.sin(2 * np.pi * time)
    frame = pd.DataFrame({"time [s]": time, "torque [kN m]": torque, "speed [rpm]": 60.0})
    frame.to_csv(path, index=False)
    return path


def overload(result):
    return result.to_json()["overload"]["duration_s"]


def test_offline_and_in_the_report(add, tmp_path):
    add()
    result = workflows.analyze(log(tmp_path / "a.csv", 6), RIG)
    assert overload(result) == 3
    assert "Time in overload" in reports.write(result, tmp_path / "out").read_text("utf-8")


def test_its_tables_are_shown_and_written(add, tmp_path, monkeypatch):
    add()
    table = pd.DataFrame({"longest spell [s]": [0.5]})
    monkeypatch.setattr(Overload, "tables", lambda _: {"spells": table})
    report = reports.write(workflows.analyze(log(tmp_path / "a.csv", 2), RIG), tmp_path / "out")
    assert "longest spell [s]" in report.read_text("utf-8")
    assert (tmp_path / "out/spells.csv").exists()


def test_in_a_campaign_and_its_cache(add, tmp_path):
    logs = [log(tmp_path / "a.csv", 2), log(tmp_path / "b.csv", 4)]
    rig = load_rig(RIG, {"campaign.service_life": "1 h"})
    workflows.campaign(logs, rig, cache=tmp_path / "cache")
    add()
    for reused in (False, True):
        result = workflows.campaign(logs, rig, cache=tmp_path / "cache")
        assert {each.reused for each in result.logs} == {reused}
        assert overload(result) == approx(1800, rel=1e-3)
    assert "Time in overload" in reports.write(result, tmp_path / "out").read_text("utf-8")


def test_live_in_the_follower_the_status_and_the_live_page(add, tmp_path, monkeypatch):
    add()
    (tmp_path / "sitecustomize.py").write_text(
        "from rigbench.analysis.analyzers import ANALYZERS\n"
        "from tests.analysis.added_analyzer import OverloadAnalyzer\n"
        'ANALYZERS["overload"] = OverloadAnalyzer\n'
    )
    paths = [str(tmp_path), str(ROOT), os.environ.get("PYTHONPATH", "")]
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(filter(None, paths)))
    rig = load_rig(RIG, {"simulation.speedup": 1})
    run = workflows.start_recording(rig, tmp_path / "run", simulate=True, duration=300)
    try:
        wait_for(lambda: watching.status(run).headline.get("Overload [s]", 0) > 0.4)
        now = watching.status(run)
        assert now.recording and now.headline["Overload [s]"] == approx(now.analysed / 2, abs=0.6)
        assert "Time in overload" in [finding.label for finding in snapshot(now).findings]
    finally:
        watching.request(run, "stop")
        wait_for(lambda: (run / "analysis.json").exists())


def test_on_the_logs_page(add, tmp_path, monkeypatch):
    add()
    monkeypatch.setenv(SERVED_FOLDER, str(tmp_path))
    log(tmp_path / "a.csv", 6), shutil.copy(RIG, tmp_path)
    app = press(opened("logs", log="a.csv", log_rig="rig.toml"), "Analyse the whole log")
    assert "Time in overload" in shown(app)


def test_a_format_1_run_keeps_its_analysis_and_the_new_one_starts_late(add, tmp_path):
    add()
    run = shutil.copytree(STORED, tmp_path / "run")
    before = workflows.live_analysis(run)
    assert "overload" not in before.results and before.gear.revolutions == approx(10, rel=1e-3)
    assert "overloads has no result yet" in " ".join(before.warnings)
    for seconds in (2, 4):
        workflows.record(load_rig(run / "rig.toml"), run, simulate=True, resume=True, duration=2)
        after = workflows.live_analysis(run)
        assert after.gear.revolutions == approx(10 + seconds, rel=1e-3)
        assert overload(after) == approx(seconds / 2, abs=0.02)
        assert "overloads starts only at" in " ".join(after.warnings)


@pytest.mark.parametrize("keys", [{}, {"conditioning.low_pass": "50 Hz"}], ids=str)
def test_where_all_samples_are_kept_it_alone_is_fed_from_the_start(
    add, tmp_path, monkeypatch, keys
):
    rig, run = load_rig(RIG, {"recording.raw": "all", **keys}), tmp_path / "run"
    workflows.record(rig, run, simulate=True, duration=4)
    add()
    offline, fed = overload(workflows.analyze(run)), []
    with monkeypatch.context() as patch:
        patch.setattr(GearAnalyzer, "feed", lambda _, item: fed.append(item))
        assert overload(workflows.live_analysis(run)) == offline
    assert len(fed) <= 1  # what the filter holds back
    resumed = workflows.record(rig, run, simulate=True, resume=True, duration=2).analysis
    assert overload(resumed) == overload(workflows.analyze(run)) == approx(3, abs=0.03)
    assert "saved analysis lacked" not in " ".join(resumed.warnings)


class Version2(OverloadAnalyzer):
    """It has come to keep seconds instead of samples."""

    STATE, VERSION = ("seconds",), 2
    seconds = 0.0

    def migrate(self, saved):
        self.seconds = saved.parts["samples"] / self.channel.rate_hz

    def result(self):
        return replace(super().result(), seconds=self.seconds + super().result().seconds)


def test_its_state_is_migrated_by_its_own_version(add, tmp_path):
    add()
    workflows.record(load_rig(RIG), tmp_path, simulate=True, duration=4)
    add(Version2)
    assert overload(workflows.live_analysis(tmp_path)) == approx(2, abs=0.02)


def test_a_state_of_a_later_version_resets_no_other_and_is_kept(add, tmp_path):
    add(Version2)
    rig = load_rig(RIG)
    workflows.record(rig, tmp_path, simulate=True, duration=4)
    saved = (tmp_path / checkpoint.FILE).read_bytes()
    add()
    resumed = workflows.record(rig, tmp_path, simulate=True, resume=True, duration=2).analysis
    assert (resumed.gear.revolutions, overload(resumed)) == approx((6, 1), abs=0.02)
    assert (tmp_path / f"earlier-{checkpoint.FILE}").read_bytes() == saved
