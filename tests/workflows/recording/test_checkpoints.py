"""A saved live analysis that cannot be trusted."""

import shutil
import zlib
from dataclasses import replace
from pathlib import Path

import pytest

from rigbench.acquisition.runs import checkpoint, open_run
from rigbench.acquisition.runs.layout import DATABASE
from rigbench.acquisition.runs.stream import Cursor
from rigbench.analysis.pipeline import Pipeline
from rigbench.analysis.protocol import AnalysisSetup
from rigbench.core import InputError
from rigbench.workflows import watching
from rigbench.workflows.commands.analyze import analyze
from rigbench.workflows.recording import live_analysis, record
from rigbench.workflows.recording.follower import followed
from tests.workflows.recording.growing import GrowingRun
from tests.workflows.recording.rigs import same_numbers, sine


def test_it_is_never_restored_and_the_analysis_begins_again(tmp_path):
    record(sine(), tmp_path, simulate=True, duration=1)
    good, offline = checkpoint.load(tmp_path), analyze(tmp_path)
    archive = zlib.decompress(good.state)
    empty = Pipeline(AnalysisSetup(open_run(tmp_path).channels, sine())).save()
    for changes in [
        {"state": good.state[:-9]},
        {"state": zlib.compress(b"")},
        {"state": zlib.compress(archive[:-40])},
        {"version": 99, "cursor": Cursor()},  # restored, this would count all twice
        {"cursor": Cursor(10**6), "state": zlib.compress(empty)},
    ]:
        checkpoint.save(tmp_path, replace(good, **changes))
        same_numbers(live_analysis(tmp_path), offline)


def test_resuming_a_later_releases_run_keeps_the_analysis_of_what_is_gone(tmp_path):
    rig = sine(
        recording__raw="snapshots",
        recording__snapshot_length="0.1 s",
        recording__around_events="0 s",
    )
    record(rig, tmp_path, simulate=True, duration=3)
    checkpoint.save(tmp_path, replace(checkpoint.load(tmp_path), version=99))
    whole = {name: (tmp_path / name).read_bytes() for name in ("analysis.json", "analysis.state")}
    result = record(rig, tmp_path, simulate=True, duration=0.3, resume=True)
    assert any("earlier-analysis.json" in warning for warning in result.warnings)
    assert {name: (tmp_path / f"earlier-{name}").read_bytes() for name in whole} == whole


def test_one_that_another_program_holds_is_not_taken_for_lost(tmp_path, monkeypatch):
    def refuse(path):
        raise PermissionError(13, "Permission denied")

    record(sine(), tmp_path, simulate=True, duration=0.3)
    monkeypatch.setattr(Path, "read_bytes", refuse)
    assert watching.status(tmp_path).state == "finished"
    with pytest.raises(InputError, match="close the program that holds it"):
        live_analysis(tmp_path)


SNAPSHOTS = {
    "recording__raw": "snapshots",
    "recording__snapshot_length": "0.1 s",
    "recording__around_events": "0 s",
}


def is_said(analysis):
    return any("was ahead of the run's data" in warning for warning in analysis.warnings)


@pytest.mark.parametrize("settings", [{}, SNAPSHOTS])
def test_one_ahead_of_the_data_is_kept_but_not_used_even_once_the_run_has_passed_it(
    tmp_path, settings
):
    rig, run = sine(**settings), tmp_path / "run"
    first = record(rig, run, simulate=True, duration=0.5).analysis.channels[0].statistics.samples
    shutil.copy(run / DATABASE, tmp_path)
    record(rig, run, simulate=True, duration=1, resume=True)
    shutil.copy(tmp_path / DATABASE, run)
    ahead = {name: (run / name).read_bytes() for name in ("analysis.json", "analysis.state")}
    position = checkpoint.load(run).cursor.seq
    found = live_analysis(run)
    assert is_said(found)
    assert found.how["analysis"] != "live, on every sample"
    assert found.channels[0].statistics.samples <= first

    resumed = record(rig, run, simulate=True, duration=3, resume=True).analysis
    assert open_run(run).written().seq > position
    added = resumed.channels[0].statistics.samples - found.channels[0].statistics.samples
    assert added == pytest.approx(3 * 200, abs=40)
    assert is_said(resumed)
    assert is_said(live_analysis(run))
    assert {name: (run / f"earlier-{name}").read_bytes() for name in ahead} == ahead


@pytest.fixture
def empty_copy(tmp_path):
    """A growing run that was copied without its write-ahead log."""
    with GrowingRun(tmp_path / "run", "", raw="snapshots") as run:
        run.grow(5)
        run.follow()
        shutil.copytree(
            run.folder, tmp_path / "copy", ignore=shutil.ignore_patterns("*-wal", "*-shm")
        )
    assert open_run(tmp_path / "copy").written().seq == 0
    return tmp_path / "copy"


def test_an_empty_copy_shows_no_cycles_and_says_why(empty_copy):
    found = live_analysis(empty_copy)
    assert found.channel("torque").statistics.samples == 0
    assert is_said(found)


def test_the_recorder_never_prunes_by_a_checkpoint_that_is_ahead(empty_copy):
    ahead = (empty_copy / checkpoint.FILE).read_bytes()
    with followed(empty_copy, 2):
        assert checkpoint.load(empty_copy).cursor.seq == 0
    assert (empty_copy / "earlier-analysis.state").read_bytes() == ahead


def test_one_of_other_rows_with_the_same_numbers_is_not_used(tmp_path, empty_copy):
    with GrowingRun(tmp_path / "other", "") as run:
        for _ in range(10):
            run.grow(0.7)
    shutil.copy(empty_copy / checkpoint.FILE, run.folder)
    assert checkpoint.load(run.folder).cursor.seq < open_run(run.folder).written().seq
    assert is_said(live_analysis(run.folder))
    same_numbers(live_analysis(run.folder), analyze(run.folder))
