"""The Live page's figures are renewed in turn, and none stays behind when the run ends."""

import time
from pathlib import Path
from types import SimpleNamespace

import pytest

from rigbench.dashboard import live_snapshot as following
from tests.workflows.recording.rigs import wait_for


@pytest.fixture
def figures_at(monkeypatch):
    """What three figures show, each being the time of its data, once the run is at this time."""

    def snapshot(now):
        return following.Snapshot([now.time], figures=[now.time] * 3, made=time.monotonic())

    monkeypatch.setattr(following, "snapshot", snapshot)
    monkeypatch.setattr(following, "_PAUSE_S", 0.0)
    monkeypatch.setattr(following, "_WATCHED_S", 3600.0)
    follower = following.Follower(Path("run"))

    def ask(seconds, state="running"):
        now = SimpleNamespace(time=seconds, analysed=seconds, state=state)
        wait_for(lambda: follower.latest(now).findings == [seconds], seconds=30)
        return sorted(follower.latest(now).figures)

    return ask


def test_figures_of_a_running_rig_are_renewed_in_turn(figures_at):
    shown = [figures_at(seconds) for seconds in (1, 2, 3, 4)]
    assert shown == [[1, 1, 1], [1, 1, 2], [1, 2, 3], [2, 3, 4]]


@pytest.mark.parametrize("state", ["finished", "tripped", "stale"])
def test_all_figures_are_renewed_when_the_rig_stops(figures_at, state):
    figures_at(1)
    assert figures_at(2, state) == [2, 2, 2]


def test_all_figures_are_renewed_when_nobody_has_been_watching(figures_at, monkeypatch):
    figures_at(1)
    monkeypatch.setattr(following, "_WATCHED_S", 0.0)
    assert figures_at(2) == [2, 2, 2]
