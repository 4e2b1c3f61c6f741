"""Recorders in processes of their own: killed, resumed, watched and steered."""

import random
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest
from rich.console import Console

from rigbench.acquisition.recorder.storage import Storage
from rigbench.acquisition.runs import checkpoint, is_run, open_run
from rigbench.cli.status import panel
from rigbench.core import InputError
from rigbench.workflows import watching
from rigbench.workflows.commands.analyze import analyze
from rigbench.workflows.recording import live_analysis, record, start_recording
from tests.acquisition.runs.making import column, gaps
from tests.workflows.recording.rigs import same_numbers, sine, wait_for

COUNTED = {"endurance": {"load": "force", "gate": "100 N"}}
TRIPPING = {"channels.force.limits.trip_above": "850 N"}


@pytest.fixture
def launch(tmp_path):
    started = []

    def start(rig, *flags):
        (tmp_path / "rig.toml").write_text(rig.text, encoding="utf-8")
        command = ["record", tmp_path / "rig.toml", "--out", tmp_path / "run", "--simulate", *flags]
        started.append(subprocess.Popen([sys.executable, "-m", "rigbench.cli", *map(str, command)]))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


def test_killed_at_random_moments_it_opens_and_resumes(tmp_path, launch):
    rig, run, moments = sine(simulation__speedup=2, **COUNTED), tmp_path / "run", random.Random(3)
    for session in (1, 2):
        process = launch(rig, *["--resume"] * (session > 1))
        wait_for(lambda n=session: is_run(run) and open_run(run).state().session == n)
        time.sleep(moments.uniform(0.0, 1.0))
        seen = open_run(run).state().time
        process.kill()
        process.wait()
        wait_for(lambda: watching.status(run).state == "stale")
        assert open_run(run).state().time >= seen
        assert not any("damaged" in gap.reason for gap in gaps(open_run(run).read()))
    result = record(sine(**COUNTED), run, simulate=True, duration=1, resume=True)
    items = list(open_run(run).read())
    times, _ = column(items, "force")
    assert [gap.reason for gap in gaps(items)] == ["the recorder was interrupted"] * 2
    for jump in times[:-1][np.diff(times) > 0.0051]:
        assert jump in [gap.start for gap in gaps(items)]
    assert open_run(run).cycles()["cycle"].tolist() == list(range(1, result.cycles + 1))
    same_numbers(result.analysis, analyze(run))


def test_a_kill_loses_little_and_five_polls_a_second_each_find_news(tmp_path, monkeypatch):
    handed, submit = [], Storage.submit

    def note(self, items, notes):
        handed.append((notes["state"]["time"], column(items, "force")[0]))
        submit(self, items, notes)

    monkeypatch.setattr(Storage, "submit", note)
    record(sine(), tmp_path, simulate=True, duration=3)
    assert max(now - times[0] for now, times in handed if len(times)) < 0.5
    assert np.diff([now for now, _ in handed[:-1]]).max() < 0.2


def test_a_killed_follower_is_replaced_and_misses_no_sample(tmp_path, launch):
    run = tmp_path / "run"
    process = launch(sine(simulation__speedup=10, recording__raw="snapshots"))
    wait_for(lambda: checkpoint.load(run).cursor.seq)
    for child in psutil.Process(process.pid).children(recursive=True):
        if "rigbench.workflows.recording.follower" in child.cmdline():
            child.kill()
    killed_at = open_run(run).state().time
    wait_for(lambda: checkpoint.load(run).cursor.time > killed_at + 5)
    wait_for(lambda: gaps(open_run(run).read()))
    process.kill()
    process.wait()
    wait_for(lambda: not watching.status(run).recording)
    stored, _ = column(open_run(run).read(), "force")
    whole = live_analysis(run)
    assert whole.gaps == ()
    assert whole.channels[0].statistics.samples == round((stored[-1] - stored[0]) * 200) + 1
    assert len(stored) < whole.channels[0].statistics.samples


def test_a_detached_recording_is_watched_and_steered(tmp_path):
    limits = {"warn_above": "800 N", "trip_below": "-200 N", "start_up": "1 s"}
    rig = sine(
        simulation__speedup=2, channels__force__tare="request", channels__force__limits=limits
    )
    with pytest.raises(InputError, match="--duration"):
        start_recording(rig, tmp_path / "refused", simulate=True, duration="soon")
    run = start_recording(rig, tmp_path / "rigs" / "one", simulate=True, duration=600)
    try:
        assert run == tmp_path / "rigs" / "one"
        wait_for(lambda: watching.status(run).state == "warning")
        (reading,) = watching.status(run).readings
        assert (reading.unit, reading.limits) == ("N", {"trip_below": -200, "warn_above": 800})
        wait_for(lambda: np.nanmax(open_run(run).window()["force"].high, initial=0) > 890)
        with pytest.raises(InputError, match="another recorder"):
            record(rig, run, simulate=True, resume=True)
        watching.request(run, "marker", "oil changed")
        wait_for(lambda: watching.status(run).time > 2)
        watching.request(run, "tare")
        wait_for(lambda: any("not tared" in alarm for alarm in watching.status(run).alarms))
        watching.request(run, "stop")
        wait_for(lambda: not watching.is_being_written(run))
        start_recording(rig.changed(TRIPPING), run, simulate=True, duration=600, resume=True)
        wait_for(lambda: watching.status(run).state == "tripped")
    finally:
        if watching.status(run).outcome is None:
            watching.request(run, "stop")
    wait_for(lambda: not watching.is_being_written(run))
    assert watching.status(run).state == "tripped"
    watching.request(run, "acknowledge")
    assert (watching.status(run).state, watching.status(run).alarms) == ("finished", ())
    messages = "\n".join(event.message for event in open_run(run).events())
    assert all(words in messages for words in ("oil changed", "was not tared", "Acknowledged"))
    with pytest.raises(InputError, match="not being recorded"):
        watching.request(run, "stop")


def test_a_request_stops_the_rig_and_the_terminal_shows_names_as_typed(tmp_path):
    console = Console(width=100)
    with ThreadPoolExecutor() as pool:
        rig = sine(name="[bold]Rig", simulation__speedup=5)
        recording = pool.submit(record, rig, tmp_path, simulate=True, duration=900)
        wait_for(lambda: is_run(tmp_path) and watching.status(tmp_path).time > 0.5)
        with console.capture() as shown:
            console.print(panel(watching.status(tmp_path)))
        watching.request(tmp_path, "stop")
    assert "[bold]Rig (simulated)" in shown.get()
    assert (recording.result().outcome, watching.status(tmp_path).state) == ("stopped", "finished")
