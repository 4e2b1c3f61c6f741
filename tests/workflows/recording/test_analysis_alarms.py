"""How the recorder acts on the alarms of the live analysis, and on its lag and death."""

from dataclasses import dataclass

import pytest

from rigbench.acquisition.runs import checkpoint, open_run
from rigbench.acquisition.runs.stream import Cursor
from rigbench.analysis.analyzers import ANALYZERS
from rigbench.analysis.protocol import Analyzer, AnalyzerResult
from rigbench.core.block import Block
from rigbench.core.clock import VirtualClock
from rigbench.core.rig.loading import parse_rig
from rigbench.core.supervision import AnalysisAlarm
from rigbench.workflows import record
from rigbench.workflows.recording.follower import Restarts
from rigbench.workflows.recording.watchers import FollowerWatcher

RIG = parse_rig("""
[channels.torque]
role = "torque"
unit = "N*m"
device = "daq"
input = "cDAQ1Mod1/ai0"
bridge = { rated_torque = "200 N*m", sensitivity = "2 mV/V" }
[devices.daq]
driver = "nidaqmx"
address = "cDAQ1"
rate = "2 kHz"
[relay]
device = "daq"
line = "cDAQ1Mod3/port0/line0"
[recording]
around_events = "0.5 s"
[simulation]
speedup = 1000
""")


@dataclass(frozen=True)
class Found(AnalyzerResult):
    JSON_KEYS = ()
    alarms: tuple = ()
    warnings: tuple = ()


@pytest.fixture
def watch(monkeypatch):
    """Adds an analyzer whose alarms are a function of the time that it has reached."""

    def add(alarms_at):
        class Watching(Analyzer):
            SUBJECT, STATE, watches, names, time = "the test", ("time",), True, ("torque",), 0.0

            @classmethod
            def build(cls, setup):
                return cls()

            def feed(self, item):
                self.time = item.end

            def result(self):
                return Found(tuple(alarms_at(self.time)))

        monkeypatch.setitem(ANALYZERS, "watching", Watching)

    return add


def events(result, *kinds):
    return [(event.kind, event.message) for event in result.events if event.kind in kinds]


def test_a_warning_comes_once_and_clears(watch, tmp_path):
    watch(lambda time: [AnalysisAlarm("a", "it hums", 1.0)] * (1 < time < 3))
    result = record(RIG, tmp_path / "run", simulate=True, duration=5)
    assert result.outcome == "completed"
    expected = [("warning", "it hums"), ("cleared", "no longer true: it hums")]
    assert events(result, "warning", "cleared") == expected


def test_an_alarm_trips_the_rig_once_and_is_a_warning_after_a_resume(watch, tmp_path):
    watch(lambda time: [AnalysisAlarm("a", "a tooth is cracked", 1.5, stops=True)] * (time > 2))
    first = record(RIG, tmp_path / "run", simulate=True, duration=9)
    assert (first.outcome, first.reason) == ("tripped", "a tooth is cracked")
    assert 2 < next(e.time for e in first.events if "dropped" in e.message) < 3
    second = record(RIG, tmp_path / "run", simulate=True, duration=1, resume=True)
    assert second.outcome == "completed"
    assert "stopped the rig once" in events(second, "warning")[-1][1]


def test_raw_data_is_kept_around_the_change_that_an_alarm_names(watch, tmp_path):
    watch(lambda time: [AnalysisAlarm("a", "it hums", 4.0)] * (time > 8))
    rig = RIG.changed({"recording.raw": "snapshots", "recording.snapshot_length": "0.5 s"})
    record(rig, tmp_path / "run", simulate=True, duration=10)
    blocks = [item for item in open_run(tmp_path / "run").read() if isinstance(item, Block)]
    kept = [any(b.start <= time <= b.end for b in blocks) for time in (2.2, 3.6, 4.4, 6.2)]
    assert kept == [False, True, True, False]


def test_the_limits_hold_when_the_analysis_fails(watch, tmp_path):
    failures = [ZeroDivisionError("a fault")]

    def failing(time):
        if failures and time > 0.2:
            raise failures.pop()
        return []

    watch(failing)
    signal = {"mean": "0 N*m", "amplitude": "100 N*m", "frequency": "0.1 Hz"}
    limit = {"channels.torque.limits.trip_above": "95 N*m", "simulation.signals.torque": signal}
    result = record(RIG.changed(limit), tmp_path / "run", simulate=True, duration=9)
    assert result.outcome == "tripped"
    assert "the live analysis has failed" in events(result, "warning")[0][1]


@pytest.mark.parametrize("watches", [True, False])
def test_lag_and_death_of_a_follower_that_watches_are_alarms(tmp_path, watches):
    clock, restarts = VirtualClock(), Restarts()
    watcher = FollowerWatcher(tmp_path, clock, restarts, watches)

    def problems():
        return " ".join(check.problem or "" for check in watcher.health_checks()).strip()

    clock.sleep(29)
    assert not problems()
    clock.sleep(2)
    assert ("behind" in problems()) == watches
    alarms = (AnalysisAlarm("a", "it hums", 4.0, True),)
    checkpoint.save_alarms(
        tmp_path, checkpoint.Checkpoint(Cursor(1, [[1, 30.0]]), {}, b"", 1, alarms)
    )
    watcher.look()
    assert (problems(), watcher.alarms()) == ("", alarms)
    restarts.note_death()
    assert ("has died" in problems()) == watches
