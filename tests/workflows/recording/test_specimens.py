"""Every cycle of a specimen is counted or declared, and the specimen reaches its table."""

import re

import numpy as np
import pandas as pd
import pytest

from rigbench.acquisition.runs import open_run
from rigbench.core import InputError
from rigbench.workflows.commands import record as session
from rigbench.workflows.recording import record
from rigbench.workflows.recording import specimen_listing as specimen
from tests.workflows.recording.rigs import at_times, first, sine, stall, template, wait_for

HZ = 12


def pulsator(folder, duration=None, resume=False, **settings):
    usual = {"recording__around_events": "0.3 s", "pulsator__cycles_to_failure": 1e9}
    rig = template("pulsator", **usual | settings)
    return record(rig, folder / "run", simulate=True, duration=duration, resume=resume)


def cycles_run(result):
    times = [event.time for event in result.events if event.kind == "relay"]
    return HZ * (sum(times[1::2]) - sum(times[::2]))


@pytest.mark.parametrize("duration", [None, 3])
def test_the_cycles_of_a_stall_count(tmp_path, monkeypatch, duration):
    at_times(monkeypatch, (2, stall(6)))
    assert pulsator(tmp_path, duration, relay__watchdog=0).outcome == "tripped"
    result = pulsator(tmp_path, resume=True, relay__watchdog=0, endurance__target_cycles=110)
    assert result.specimen["cycles"] == pytest.approx(cycles_run(result), abs=4)
    assert result.specimen["note"] == ""


def test_a_specimen_that_broke_during_a_stall_is_listed_with_its_life(tmp_path, monkeypatch):
    at_times(monkeypatch, (1, stall(6)))
    settings = {"pulsator__cycles_to_failure": 30, "endurance__stiffness_drop": None}
    result = pulsator(tmp_path, relay__watchdog=0, **settings)
    assert (result.outcome, result.specimen["cycles"]) == ("tripped", pytest.approx(30, abs=1))
    assert "held up" in pd.read_csv(tmp_path / "specimens.csv")["note"][0]


@pytest.mark.parametrize("kind", ["overflow", "frozen", "saturated"])
def test_the_cycles_of_a_gap_or_a_faulty_sensor_are_declared(tmp_path, kind):
    faults = [{"kind": kind, "channel": "force", "at": "1.5 s", "duration": "1.5 s"}]
    patient = {"channels__force__limits": {"stale_after": "5 s"}, "simulation__faults": faults}
    result = pulsator(tmp_path, endurance__target_cycles=30, **patient)
    declared = int(re.search(r"about (\d+) cycles", result.specimen["note"])[1])
    assert 30 + declared == pytest.approx(cycles_run(result), abs=3)


def test_without_a_relay_the_start_and_a_pause_are_declared(tmp_path):
    free = {"relay": None, "channels__displacement__tare": "never"}
    assert any("cycling load" in warning for warning in pulsator(tmp_path, 1, **free).warnings)
    result = pulsator(tmp_path, resume=True, endurance__target_cycles=25, **free)
    assert "paused for" in result.specimen["note"]


def test_cycles_beyond_a_run_out_are_declared_when_it_is_carried_on(tmp_path, monkeypatch):
    at_times(monkeypatch, (1, stall(1.5)))
    assert pulsator(tmp_path, endurance__target_cycles=10).outcome == "runout"
    result = pulsator(tmp_path, resume=True, endurance__target_cycles=20)
    beyond = int(re.match(r"(\d+) cycles were not counted after", result.specimen["note"])[1])
    assert 20 + beyond == pytest.approx(cycles_run(result), abs=4)


def test_a_specimen_is_listed_while_the_recording_runs_on(tmp_path, monkeypatch):
    table = tmp_path / "specimens.csv"
    at_times(monkeypatch, (2.5, lambda _: wait_for(table.exists)))
    result = pulsator(tmp_path, pulsator__cycles_to_failure=8, recording__around_events="3 s")
    assert first(result, "failure").time < 2 < 4 < first(result, "end").time
    assert pd.read_csv(table)[["cycles", "simulated"]].values.tolist() == [[result.cycles, 1]]


def test_a_specimen_that_a_kill_kept_from_the_table_is_listed_by_the_next_recording(tmp_path):
    with pytest.MonkeyPatch.context() as killed:
        killed.setattr(specimen, "list_specimen", lambda _: None)
        killed.setattr(session, "finish", lambda *_: None)
        pulsator(tmp_path, pulsator__cycles_to_failure=8)
    assert not (tmp_path / "specimens.csv").exists()
    record(sine(), tmp_path / "next", simulate=True, duration=0.2)
    assert pd.read_csv(tmp_path / "specimens.csv")["run"].tolist() == ["run"]
    (tmp_path / "specimens.csv").unlink()
    with pytest.raises(InputError, match="has failed"):
        pulsator(tmp_path, resume=True)
    assert not (tmp_path / "specimens.csv").exists()


def test_a_slow_sensor_beside_them_does_not_delay_the_end(tmp_path):
    oil = {"device": "daq", "input": "cDAQ1Mod2/ai1", "unit": "V", "delay": "8 s"}
    result = pulsator(tmp_path, channels__oil=oil, endurance__target_cycles=20)
    assert cycles_run(result) == pytest.approx(20, abs=3)


def replayed(folder, peaks, slack=0.0, compliance=1.0):
    """A second at rest, then a cycle at 10 Hz from 100 N up to each peak, on a spring."""
    swing = np.repeat(np.array(peaks) - 100.0, 50)
    force = 100 + np.append(np.zeros(500), swing * np.sin(np.pi * np.arange(len(swing)) / 50) ** 2)
    force += np.random.default_rng(0).normal(0, 0.3, len(force))
    compliance = np.repeat(np.broadcast_to(compliance, len(peaks)), 50)
    travel = force / 1000 * np.append(np.ones(500), compliance) + slack * np.clip(
        (force - 100) / 50, 0, 1
    )
    log = pd.DataFrame({"time [s]": np.arange(len(force)) / 500, "F [N]": force, "x [mm]": travel})
    log.to_csv(folder / "log.csv", index=False)
    test = {"load": "F", "displacement": "x", "gate": "30 N", "stiffness_drop": "25 %"}
    rig = sine(
        relay=None,
        devices={"tape": {"driver": "replay", "file": str(folder / "log.csv")}},
        channels={"F": {"device": "tape", "unit": "N"}, "x": {"device": "tape", "unit": "mm"}},
        endurance={**test, "settle_cycles": 2, "target_cycles": len(peaks) - 2},
        simulation__signals={},
    )
    return record(rig, folder / "run", simulate=True)


def test_a_few_overloads_are_in_the_note_and_nothing_else_is(tmp_path):
    result = replayed(tmp_path, [1000] * 25 + [2500] * 3 + [1000] * 5)
    assert re.fullmatch(r"3 overloads of up to (2499|250\d) N", result.specimen["note"])


def test_so_are_overloads_while_running_in_and_a_load_that_falls(tmp_path):
    note = replayed(tmp_path, [1000, 1800] + [1000] * 25 + [700] * 25).specimen["note"]
    assert re.match(
        r"the load was beyond its tolerance for 2\d cycles; 1 overload of up to 1", note
    )


@pytest.mark.parametrize("compliance", [0.001, np.nan])
def test_a_displacement_that_is_of_no_use_is_an_alarm_and_a_note(tmp_path, compliance):
    lost = [1] * 25 + [compliance, 0.001] * 13
    result = replayed(tmp_path, [1000] * 51, compliance=lost)
    assert "x lacks samples or hardly moves" in first(result, "warning").message
    assert re.match(r"the stiffness could not be judged in 2\d cycles", result.specimen["note"])


def test_a_crack_within_the_reference_cycles_is_a_failure(tmp_path):
    result = replayed(tmp_path, [1000] * 40, compliance=[1] * 8 + [2] * 32)
    assert (result.outcome, result.cycles) == ("failure", 11)


def test_a_load_that_collapses_into_the_slack_is_no_broken_specimen(tmp_path):
    assert replayed(tmp_path, [1000] * 25 + [170] * 6 + [1000] * 4, slack=0.04).outcome == "runout"


@pytest.mark.parametrize(("action", "outcome"), [("warn", "completed"), ("trip", "tripped")])
def test_a_load_that_misses_the_stated_one_warns_or_trips(tmp_path, action, outcome):
    weak = {"simulation__truth": {"pulsator.force": "900 N"}, "endurance__settle_cycles": 0}
    result = pulsator(tmp_path, 2.6, endurance__drift=action, **weak)
    alarm = first(result, "warning" if action == "warn" else "trip")
    assert re.match(r"force has drifted: its maximum is (899|90\d)\S* N, .* 1000 N", alarm.message)
    assert result.outcome == outcome


@pytest.mark.parametrize(
    ("hertz", "reason"),
    [
        (0.001, "force has not begun to cycle within 4 s, by more than the gate of 100 N"),
        (5, "force has stopped cycling"),
    ],
)
def test_a_machine_that_stalls_can_trip(tmp_path, monkeypatch, hertz, reason):
    test = {"load": "force", "gate": "100 N", "stall": "trip", "start_up": "4 s"}
    at_times(monkeypatch, (1, lambda bench: bench.relay.drop()))  # as its own controller would
    rig = sine(endurance=test, simulation__signals__force__frequency=f"{hertz} Hz")
    assert record(rig, tmp_path, simulate=True, duration=9).reason == reason
    assert open_run(tmp_path).state().time < 8
