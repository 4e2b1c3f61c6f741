"""A stored gear test of snapshots, whose saved analysis has no tooth cycles. Never change it.

It is simulated: 10 s at 60 rpm and 800 N m, logged as power. The root's stress is 204.8 MPa.
"""

import shutil
from pathlib import Path

import pytest

from rigbench.core import load_rig
from rigbench.workflows import life
from rigbench.workflows.recording import follower, live_analysis, record

HOURS = 3e6 * (100 / 204.8) ** 8.7378 / 3600


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(follower, "FIRST_START_S", 1e6)
    return shutil.copytree(Path(__file__).parent / "format-1" / "power-run", tmp_path / "run")


def test_the_teeth_are_counted_from_the_resume_on_and_say_so(folder):
    record(load_rig(folder / "rig.toml"), folder, simulate=True, resume=True, duration=4)
    found = live_analysis(folder)
    assert (found.gear.revolutions, found.gear.k_a) == pytest.approx((14, 1), rel=1e-3)
    assert found.to_json()["gear"]["miner"]["pinion root"]["hours"] == pytest.approx(
        HOURS, rel=0.01
    )
    said = " ".join(found.warnings)
    assert "covers only the last 3.998 of 14 s" in said and "by an earlier release" in said


def test_a_life_takes_the_live_analysis_where_that_has_every_cycle(folder, tmp_path):
    rig = load_rig(folder / "rig.toml")
    assert life(rig, folder).lives.duty.seconds < 2
    record(rig, tmp_path / "new", simulate=True, duration=10)
    lives = life(rig, tmp_path / "new").lives
    assert (lives.duty.seconds, lives.miner.span.hours) == pytest.approx((10, HOURS), rel=0.01)
