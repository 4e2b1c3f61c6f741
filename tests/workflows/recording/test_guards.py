"""Limits, the start and the end of a session, on the templates and their simulated devices."""

import os
import re
import shutil
import signal
import subprocess
import sys

import pytest

from rigbench.acquisition.alerts import Alerter
from rigbench.acquisition.runs import open_run
from rigbench.workflows import check, record
from rigbench.workflows.recording import folders
from tests.acquisition.alerts.servers import SECRET, web_server
from tests.workflows.recording.rigs import asking, at_times, first, kinds, sine, stall, template

CLIPPING = {"mean": "0 N*m", "amplitude": "9000 N*m", "frequency": "0.25 Hz"}
"""The conveyor's input ends at 5000 N*m, which this passes 0.37 s after the relay closes."""


def relay_closed_for(result):
    closed, dropped = (event.time for event in result.events if event.kind == "relay")
    return dropped - closed


def test_a_dial_that_is_saturated_now_and_then_trips_its_derived_torque(tmp_path):
    fault = {"kind": "saturated", "channel": "dial", "duration": "1.5 s"}
    faults = [{**fault, "at": f"{at} s"} for at in (2, 4, 6)]
    result = record(
        template("belt-rig", simulation__faults=faults), tmp_path, simulate=True, duration=8
    )
    assert result.reason == "torque is beyond the input range, which counts as above 40 N*m"
    assert first(result, "trip").time == pytest.approx(2.6, abs=0.25)


@pytest.mark.parametrize(
    ("channel", "limits", "gain", "reason"),
    [
        ("torque", {"trip_above": "6000 N*m"}, 500, "torque is beyond .* above 6000 N"),
        ("torque", {"trip_above": "6000 N*m"}, -500, "torque is beyond .* above 6000 N"),
        ("torque", {"trip_below": "-6000 N*m"}, 500, "torque is saturated, so it cannot be"),
        ("power", {"trip_above": "2000 kW"}, 500, "power is beyond .* above 2000 kW"),
        ("power", {"trip_below": "-9 MW"}, 500, "torque is saturated, so power cannot be"),
    ],
)
def test_an_overload_that_clips_the_input_trips(tmp_path, channel, limits, gain, reason):
    settings = {"channels__torque__limits": None, "channels__torque__calibration__gain": gain}
    settings[f"channels__{channel}__limits"] = {**limits, "delay": "0.3 s"}
    rig = template("conveyor", simulation__signals__torque=CLIPPING, **settings)
    result = record(rig, tmp_path, simulate=True, duration=3)
    assert re.match(reason, result.reason)
    assert relay_closed_for(result) == pytest.approx(0.37 + 0.3, abs=0.12)


def test_the_relay_never_closes_on_hot_oil(tmp_path):
    rig = template("conveyor", simulation__signals__oil={"mean": "130 °C"})
    result = record(rig, tmp_path, simulate=True, duration=3)
    assert "relay" not in kinds(result)
    assert re.fullmatch(r"oil reached 1(29|30)\S* °C, above 95 °C", result.reason)


def test_a_rig_that_a_limit_holds_back_says_so_and_is_not_completed(tmp_path):
    rig = sine(channels__force__limits={"trip_above": "-5 N", "delay": "30 s"})
    result = record(rig, tmp_path, simulate=True, duration=2)
    assert first(result, "warning").message.startswith("the rig has not started yet: force reached")
    assert (result.outcome, result.reason[:21]) == ("tripped", "the rig never started")


def test_the_relay_never_closes_on_a_slow_sensor_whose_wire_is_broken(tmp_path):
    oil = {"device": "daq", "input": "cDAQ1Mod4/ai0", "unit": "°C", "thermocouple": {"type": "K"}}
    rig = template(
        "gearbox",
        channels__torque__tare="never",
        channels__oil={**oil, "limits": {"trip_above": "95 °C"}},
        simulation__faults=[{"kind": "broken-wire", "channel": "oil"}],
        recording__around_events=0,
    )
    result = record(rig, tmp_path, simulate=True, duration=2)
    assert ("open thermocouple" in result.reason, "relay" in kinds(result)) == (True, False)


def test_an_efficiency_that_has_no_value_at_rest_lets_the_rig_start(tmp_path):
    limits = {"trip_below": "50 %", "trip_above": "300 %", "start_up": "1.5 s"}
    rig = template("conveyor", channels__efficiency__limits=limits)
    assert record(rig, tmp_path, simulate=True, duration=3).outcome == "completed"


def test_overspeed_trips_in_reverse_too(tmp_path):
    rig = template("gearbox", simulation__signals__speed={"mean": "-2000 rpm"})
    result = record(rig, tmp_path, simulate=True, duration=3)
    assert re.fullmatch(r"speed reached -20\d\d\S* rpm, above 1800 rpm in reverse", result.reason)


@pytest.mark.parametrize(
    ("key", "limits", "trips"),
    [
        ("speed", {"trip_above": "1500 rpm"}, True),
        ("torque", {"trip_above": "20 N*m"}, True),
        ("torque", {"trip_below": "20 N*m"}, False),
    ],
)
def test_a_magtrol_s_limits_hold_counterclockwise(tmp_path, key, limits, trips):
    table = {"device": "dyno", "role": "speed", "unit": "rpm"}
    channels = {"speed": table, "torque": {**table, "role": "torque", "unit": "N*m"}}
    channels[key] = {**channels[key], "limits": limits}
    rig = sine(
        relay=None,
        devices={"dyno": {"driver": "magtrol", "port": "COM3"}},
        channels=channels,
        simulation__signals={"speed": {"mean": -1725}, "torque": {"mean": -22.6}},
    )
    result = record(rig, tmp_path, simulate=True, duration=1)
    assert result.reason.endswith("in reverse") == trips == (result.outcome == "tripped")


def test_check_names_the_limits_that_cannot_be_measured_and_what_is_overdue():
    rig = template(
        "pulsator",
        channels__displacement__limits={"trip_above": "25 mm", "warn_above": "5 mm"},
        channels__force__sensor={"calibration_due": "2020-01-31"},
        endurance__displacement_limit="30 mm",
    )
    trip, failure, overdue = check(rig, simulate=True).warnings
    assert trip.startswith("channels.displacement.limits.trip_above lies outside the range")
    assert re.match(r"endurance.displacement_limit .* -(19.9\d|20\S*) to", failure)
    assert "force is overdue" in overdue


def test_a_trip_and_a_trial_reach_the_address_and_its_secret_stays_out(tmp_path, monkeypatch):
    limits, alerts = {"trip_above": "850 N"}, {"to": ["RIGBENCH_ALERT"]}
    rig = sine(channels__force__limits=limits, alerts=alerts)
    assert "would not start here" in check(rig, simulate=True).warnings[0]
    with web_server() as web:
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.setenv("RIGBENCH_ALERT", web.url())
        assert [each.error for each in check(rig, simulate=True, alert=True).alerts] == [None]
        result = record(rig, tmp_path, simulate=True)
    assert [result.reason in message["message"] for message in web.taken] == [False, True]
    assert kinds(result).count("alert") == 1
    assert not any(SECRET.encode() in f.read_bytes() for f in tmp_path.glob("*") if f.is_file())


@pytest.mark.parametrize(("level", "outcome"), [("31 kW", "tripped"), ("34 kW", "completed")])
def test_a_derived_limit_sees_its_inputs_in_step(tmp_path, level, outcome):
    """The bridge's module is half a period late. In step, the peak is 190 N m x 1650 rpm."""
    speed = {"device": "daq", "input": "cDAQ1Mod2/ai0", "calibration": {"gain": 300}}
    power = {"unit": "kW", "derived": {"formula": "power", "of": ["torque", "speed"]}}
    rig = template(
        "gearbox",
        devices__daq__rate="2 kHz",
        channels__speed={**speed, "role": "speed", "unit": "rpm"},
        channels__power={**power, "limits": {"trip_above": level}},
        simulation__signals={
            "torque": {"mean": 100, "amplitude": 90, "frequency": "25 Hz"},
            "speed": {"mean": 1500, "amplitude": 150, "frequency": "25 Hz"},
        },
        recording__around_events=0,
    )
    result = record(rig, tmp_path, simulate=True, duration=1)
    assert result.outcome == outcome
    assert outcome == "completed" or re.match(r"power reached 3[12]\.", result.reason)


def test_a_slow_sensor_holds_back_the_run_but_no_other_limit(tmp_path):
    oil = {"device": "daq", "input": "ai1", "unit": "V", "delay": "5 s"}
    rig = sine(channels__oil=oil, channels__force__limits={"trip_above": "850 N"})
    assert relay_closed_for(record(rig, tmp_path, simulate=True, duration=9)) < 0.15


@pytest.mark.parametrize("watchdog", ["0 s", "2 s"])
def test_a_stall_is_the_reason_of_its_trip(tmp_path, monkeypatch, watchdog):
    at_times(monkeypatch, (1, stall(30)))
    rig = sine(channels__force__limits={"trip_above": "1.5 kN"}, relay__watchdog=watchdog)
    result = record(rig, tmp_path, simulate=True, duration=60)
    assert result.reason == "the recorder was held up for 30.0 s, in which no limit was checked"


def test_a_stall_that_only_the_watchdog_minds_is_named_too(tmp_path, monkeypatch):
    at_times(monkeypatch, (1, stall(3)))
    result = record(sine(), tmp_path, simulate=True, duration=60)
    assert result.reason.startswith("the recorder was held up for 3.0 s, so the watchdog")


def test_so_is_a_stall_that_falls_into_the_feeding_of_the_watchdog(tmp_path, monkeypatch):
    def hang_in_feed(bench):
        feed, lengths = bench.relay.feed, [3]
        bench.relay.feed = lambda: (lengths and bench.clock.sleep(lengths.pop())) or feed()

    at_times(monkeypatch, (1, hang_in_feed))
    result = record(sine(), tmp_path, simulate=True, duration=60)
    assert result.reason.startswith("the recorder was held up for 3.0 s, so the watchdog")


def test_a_relay_that_could_not_be_dropped_is_once_its_device_is_back(tmp_path):
    faults = [{"kind": "unplugged", "at": "1 s", "duration": "2.5 s"}]
    settings = {"channels__force__limits": {"trip_above": "1.5 kN"}, "relay__watchdog": 0}
    rig = sine(simulation__faults=faults, recording__around_events="3 s", **settings)
    result = record(rig, tmp_path, simulate=True, duration=9)
    assert "(the device does not answer" in result.reason
    assert "the relay may not have dropped" in result.reason
    assert 3.4 < relay_closed_for(result) < 4.1


@pytest.mark.parametrize(
    ("name", "reason"),
    [("SIGINT", "the operator"), ("SIGTERM", "another program"), ("SIGHUP", "terminal was closed")],
)
def test_a_signal_stops_the_rig_under_its_own_name(tmp_path, monkeypatch, name, reason):
    if not hasattr(signal, name):
        pytest.skip(f"this system has no {name}")
    number, told = getattr(signal, name), []
    at_times(monkeypatch, (0.5, lambda _: signal.raise_signal(number)))
    monkeypatch.setattr(Alerter, "notify", lambda _, event: told.append(event.kind))
    before = signal.signal(number, lambda *_: None)  # the tests may have been started ignoring it
    try:
        result = record(sine(), tmp_path, simulate=True, duration=60)
    finally:
        signal.signal(number, before)
    assert (result.outcome, reason in result.reason) == ("stopped", True)
    assert ("warning" in told) == (name != "SIGINT")


def test_a_trip_exits_with_3_though_nobody_reads_the_output(tmp_path):
    rig = sine(channels__force__limits={"trip_above": "850 N"})
    (tmp_path / "rig.toml").write_text(rig.text, encoding="utf-8")
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "rigbench.cli", "record", "rig.toml", "--out", "run"]
    done = subprocess.run([*command, "--simulate"], cwd=tmp_path, stdout=writer, stderr=writer)
    os.close(writer)
    assert (done.returncode, open_run(tmp_path / "run").state().outcome) == (3, "tripped")


def test_a_resume_notes_the_trip_that_it_answers_and_every_change(tmp_path):
    record(sine(channels__force__limits={"trip_above": "850 N"}), tmp_path, simulate=True)
    changed = sine(
        channels__force__limits={"trip_above": "1 kN", "delay": "0.1 s"},
        channels__force__input="ai3",
        test__operator="night shift",
    )
    result = record(changed, tmp_path, simulate=True, duration=0.3, resume=True)
    assert "above 850 N" in first(result, "acknowledge").message
    assert {event.message for event in result.events if event.kind == "change"} == {
        'channels.force.limits.trip_above was "850 N", and is "1 kN"',
        'channels.force.limits.delay was not set, and is "0.1 s"',
        'channels.force.input was "ai0", and is "ai3"',
        'test.operator was not set, and is "night shift"',
    }


def test_a_run_of_the_first_release_resumes_at_a_rate_that_no_bridge_module_has(
    tmp_path, monkeypatch
):
    slow = {"devices__daq__rate": "700 Hz"}
    generic = dict.fromkeys(("cDAQ1", "cDAQ1Mod1", "cDAQ1Mod2", "cDAQ1Mod3"), "generic")
    note = folders.session_note
    with monkeypatch.context() as released:
        released.setattr(
            folders, "session_note", lambda r, s, _: note(r, s, {"daq": "cDAQ1 (simulated)"})
        )
        record(
            template("gearbox", simulation__models=generic, **slow),
            tmp_path,
            simulate=True,
            duration=0.7,
        )
    result = record(template("gearbox", **slow), tmp_path, simulate=True, duration=0.3, resume=True)
    assert (result.outcome, result.analysis.channel("torque").rate_hz) == ("completed", 700)


def test_the_start_says_how_long_the_disk_lasts_and_what_is_overdue(tmp_path, monkeypatch, cli):
    free = shutil.disk_usage(tmp_path)._replace(free=200 * 8 * 3600 * 10)  # ten hours of samples
    monkeypatch.setattr(shutil, "disk_usage", lambda _: free)
    at_times(monkeypatch, (0.3, asking(monkeypatch, "stop")))
    rig = sine(channels__force__sensor={"calibration_due": "2020-01-31"})
    (tmp_path / "rig.toml").write_text(rig.text, encoding="utf-8")
    words = ["record", tmp_path / "rig.toml", "--out", tmp_path / "run", "--simulate"]
    said = cli(*words, "--duration", "2 d").err
    assert 4 < float(re.search(r"Recording; the disk will last about (\S+) hours", said)[1]) < 10
    assert "which is less than the duration" in said
    assert "The calibration of force is overdue" in said
