import sqlite3
import threading
import time

import numpy as np
import pytest

from rigbench.acquisition.recorder import loop, storage, supervisor
from rigbench.acquisition.recorder.os_signals import on_console_event
from rigbench.acquisition.runs import open_run
from rigbench.acquisition.runs.writer import Writer
from rigbench.core import InputError
from rigbench.core.rig.templates import templates
from rigbench.workflows.commands.analyze import analyze
from rigbench.workflows.recording import record
from tests.acquisition.runs.making import column, gaps
from tests.workflows.recording.rigs import kinds, same_numbers, sine, template, wait_for


def force(folder):
    return column(open_run(folder).read(), "force")


@pytest.mark.parametrize("name", sorted(templates()))
def test_live_results_equal_an_offline_analysis(tmp_path, name):
    """The second session restores the first one's saved analysis, as a follower does."""
    record(template(name), tmp_path, simulate=True, duration=1.5)
    result = record(template(name), tmp_path, simulate=True, duration="1 s", resume=True)
    assert result.outcome == "completed"
    assert not {"warning", "trip"} & set(kinds(result))
    assert result.analysis.channels[0].rainflow.cycles > 10
    same_numbers(result.analysis, analyze(tmp_path))


def test_a_run_holds_the_true_signal_once_tared(tmp_path):
    rig = sine(channels__force__tare="start", simulation__signals__force__offset="30 N")
    result = record(rig, tmp_path, simulate=True, duration=2)
    time, values = force(tmp_path)
    assert len(values) == pytest.approx(400, abs=1)
    assert result.tare["force"] == pytest.approx(30, abs=0.1)
    assert np.abs(values[time < 0.45]).max() < 1
    assert (values[time > 1].min(), values.max()) == pytest.approx((100, 900), abs=2)
    assert kinds(result) == ["start", "tare", "relay", "completed", "relay", "end"]


def test_a_trip_drops_the_relay_for_good_and_exits_with_3(tmp_path, cli):
    limits = {"warn_above": "700 N", "trip_above": "850 N"}
    (tmp_path / "rig.toml").write_text(sine(channels__force__limits=limits).text, encoding="utf-8")
    outcome = cli("record", tmp_path / "rig.toml", "--out", tmp_path / "run", "--simulate")
    assert outcome.status == 3
    assert "Tripped" in outcome.out
    assert "above 850 N" in outcome.err
    events = open_run(tmp_path / "run").events()
    trip, dropped = next(events[i : i + 2] for i, e in enumerate(events) if e.kind == "trip")
    assert dropped.message == "The relay is dropped"
    assert 0 <= dropped.time - trip.time < 0.2
    time, values = force(tmp_path / "run")
    assert time[-1] == pytest.approx(trip.time + 1, abs=0.2)
    assert values[-10:].max() < 20


def test_a_rig_that_is_beyond_a_limit_is_never_started(tmp_path):
    rig = sine(channels__force__limits={"trip_below": "50 N"})
    result = record(rig, tmp_path, simulate=True, duration=5)
    assert kinds(result) == ["start", "trip", "end"]
    assert force(tmp_path)[1].max() < 1


@pytest.mark.parametrize("fault", ["unplugged", "saturated", "frozen"])
def test_a_blinded_trip_level_stops_the_rig(tmp_path, fault):
    faults = [{"kind": fault, "at": "1 s"}]
    rig = sine(channels__force__limits={"trip_above": "5 kN"}, simulation__faults=faults)
    result = record(rig, tmp_path, simulate=True, duration=20)
    assert result.outcome == "tripped"
    assert next(event.time for event in result.events if event.kind == "trip") < 3.2


def test_a_relay_that_fails_is_explained_once(tmp_path):
    rig = sine(simulation__faults=[{"kind": "unplugged", "at": "1 s"}])
    result = record(rig, tmp_path, simulate=True, duration=20)
    assert result.reason == (
        "the relay failed: the device does not answer (NI error -50405);"
        " the relay may not have dropped"
    )
    assert not any("relay" in warning for warning in result.warnings)


def test_closing_the_console_waits_for_the_run_to_be_closed():
    ctrl_c, close = 0, 2
    reasons, closed = [], threading.Event()
    assert not on_console_event(ctrl_c, reasons, closed)
    assert not reasons
    recorder = threading.Thread(target=lambda: wait_for(lambda: reasons) and closed.set())
    recorder.start()
    assert on_console_event(close, reasons, closed)
    assert closed.is_set()
    assert reasons == ["the recorder's console window was closed"]
    recorder.join()


def test_a_lost_device_leaves_a_gap_and_stalls_no_other(tmp_path):
    fault = {"kind": "unplugged", "device": "meter", "at": "1 s", "duration": "3 s"}
    rig = sine(
        devices__meter={"driver": "wt310", "port": "COM5"},
        channels__power={"role": "power", "device": "meter"},
        simulation__faults=[fault],
    )
    result = record(rig, tmp_path, simulate=True, duration=9)
    (gap,) = gaps(open_run(tmp_path).read())
    assert gap.clock == "meter"
    assert gap.start <= 1.1 < 4 <= gap.end < 9
    assert len(force(tmp_path)[0]) == pytest.approx(1800, abs=1)
    assert {"device_lost", "warning", "device_back", "cleared", "completed"} <= set(kinds(result))


def test_a_full_disk_stops_the_rig_and_the_loss_is_marked(tmp_path, monkeypatch):
    write = Writer.write

    def write_until_full(self, items, notes):
        if self.written.seq and (tmp_path / storage.RESERVE).exists():
            self._db.execute("PRAGMA max_page_count = 1")  # as many as it has
        else:
            self._db.execute("PRAGMA max_page_count = 1000000")
        write(self, items, notes)

    monkeypatch.setattr(Writer, "write", write_until_full)
    result = record(sine(), tmp_path, simulate=True)
    assert result.outcome == "tripped"
    assert "disk is full" in result.reason
    assert kinds(result)[-3:] == ["trip", "relay", "end"]
    (gap,) = gaps(open_run(tmp_path).read())
    assert "disk is full" in gap.reason
    assert gap.start == pytest.approx(force(tmp_path)[0][-1] + 1 / 200)


def test_a_disk_that_takes_nothing_more_still_stops_the_rig(tmp_path, monkeypatch):
    def refuse(self, items, notes):
        raise sqlite3.OperationalError("disk I/O error")

    monkeypatch.setattr(Writer, "write", refuse)
    result = record(sine(), tmp_path, simulate=True)
    assert (result.outcome, open_run(tmp_path).how["state"]) == ("tripped", "interrupted")


def test_low_disk_space_keeps_the_rig_from_starting(tmp_path):
    result = record(sine(recording__disk_trip="900 PB"), tmp_path, simulate=True)
    assert "disk space" in result.reason
    assert "relay" not in kinds(result)


def test_a_wall_clock_that_jumps_moves_no_sample(tmp_path, monkeypatch):
    class Jumping:
        monotonic, calls = staticmethod(time.monotonic), 0

        def time(self):
            self.calls += 1
            return time.time() - 3600 * (self.calls > 30)

    monkeypatch.setattr(loop, "time", Jumping())
    monkeypatch.setattr(supervisor, "time", loop.time)
    result = record(sine(), tmp_path, simulate=True, duration=2)
    (jump,) = (event for event in result.events if event.kind == "wall_clock")
    assert "-3600 s" in jump.message
    np.testing.assert_allclose(np.diff(force(tmp_path)[0]), np.full(399, 0.005))
    monkeypatch.setattr(time, "time", lambda: 1e9)
    record(sine(), tmp_path, simulate=True, duration=1, resume=True)
    assert (np.diff(force(tmp_path)[0]) > 0).all()


def test_nothing_is_overwritten_and_a_refusal_leaves_nothing(tmp_path):
    with pytest.raises(InputError, match=r"endurance\.load"):
        record(sine(endurance={"load": "x", "gate": 1}), tmp_path / "no", simulate=True)
    assert list(tmp_path.iterdir()) == []
    record(sine(), tmp_path / "run", simulate=True, duration=0.3)
    before = (tmp_path / "run" / "run.sqlite").read_bytes()
    other = sine(channels__force__calibration={"gain": 100})
    for rig, folder, options, message in [
        (sine(), "run", {}, "this run exists.*--resume"),
        (sine(), ".", {}, "this exists already"),
        (sine(), "new", {"resume": True}, "no run to resume"),
        (sine(), "new", {"duration": "10"}, 'write "10 s"'),
        (sine(), "run", {"resume": True, "simulate": False}, "add --simulate"),
        (other, "run", {"resume": True}, "channels.force.calibration.gain: this differs"),
    ]:
        with pytest.raises(InputError, match=message):
            record(rig, tmp_path / folder, **{"simulate": True, **options})
    assert (tmp_path / "run" / "run.sqlite").read_bytes() == before
