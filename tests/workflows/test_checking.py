import json

import nidaqmx._lib
import pytest
import serial
import serial.tools.list_ports
from nidaqmx.errors import DaqNotFoundError
from serial.tools.list_ports_common import ListPortInfo

from rigbench.core.rig.templates import templates
from rigbench.simulators.hardware.daq import Daq
from rigbench.workflows.commands import check as checking
from rigbench.workflows.devices import assemble
from tests.acquisition.drivers import benches

FAST = ("--simulate", "--set", "simulation.speedup=1000")
RIG = """
    devices.daq.driver = "nidaqmx"
    devices.dyno = { driver = "magtrol", port = "COM3" }
    relay = { device = "daq", line = "port0/line0" }
    [channels]
    torque = { device = "daq", input = "ai0", role = "torque", unit = "N*m", calibration.gain = 50 }
    speed = { device = "dyno", role = "speed", unit = "rpm" }
    power = { unit = "kW", derived = { formula = "power", of = ["torque", "speed"] } }
    [simulation.signals]
    torque.mean = "200 N*m"
    speed.mean = "100 rad/s"
"""


@pytest.fixture
def write(tmp_path):
    def write(text):
        (tmp_path / "rig.toml").write_text(text, encoding="utf-8")
        return tmp_path / "rig.toml"

    return write


@pytest.fixture(autouse=True)
def bare_computer(monkeypatch):
    """One serial port and no NI-DAQmx, whatever the computer that runs the tests has."""

    def missing(self):
        raise DaqNotFoundError

    port = ListPortInfo("COM9", skip_link_detection=True)
    port.description = "USB Serial Port"
    monkeypatch.setattr(serial.tools.list_ports, "comports", lambda: [port])
    for library in ("windll", "cdll"):
        monkeypatch.setattr(type(nidaqmx._lib.lib_importer), library, property(missing))


def test_check_shows_calibrated_raw_and_derived_readings(cli, write, monkeypatch):
    monkeypatch.setattr(serial.Serial, "open", pytest.fail)
    monkeypatch.setattr(serial.tools.list_ports, "comports", pytest.fail)
    found = cli("check", write(RIG), *FAST, "--json").json
    torque, speed, power = found["channels"]
    assert (found["ok"], found["ports"], found["warnings"]) == (True, None, [])
    assert (torque["mean"], torque["raw_mean"]) == pytest.approx((200, 4), rel=1e-3)
    assert (torque["raw_unit"], speed["rate_hz"]) == ("V", 10)
    assert power["mean"] == pytest.approx(20, rel=1e-3)
    assert "simulated" in cli("check", write(RIG), *FAST).out


def test_one_failing_device_does_not_hide_the_others(cli, write):
    faults = 'simulation.faults=[{kind="wrong-baud"}]'
    outcome = cli("check", write(RIG), *FAST, "--set", faults, "--json")
    found = json.loads(outcome.out)
    assert (outcome.status, found["ok"]) == (3, False)
    assert [bool(device["error"]) for device in found["devices"]] == [False, True]
    assert found["channels"][0]["mean"] == pytest.approx(200, rel=1e-3)
    assert "9600 baud, 8N1" in outcome.err


def test_a_saturated_sensor_fails_the_check(cli, write):
    outcome = cli("check", write(RIG), *FAST, "--set", "simulation.signals.torque.mean=600")
    assert outcome.status == 3
    assert "channels.torque: it gave no valid value" in outcome.err
    assert "beyond its input range" in outcome.err


def test_no_ni_driver_and_a_wrong_port_say_what_to_do(cli, write, tmp_path):
    outcome = cli("check", write(RIG.replace('"COM3"', f"'{tmp_path / 'port'}'")))
    assert outcome.status == 3
    assert outcome.err.count("devices.daq: NI-DAQmx, NI's own driver, is not installed") == 1
    assert "nidaqmx installdriver" in outcome.err
    assert "devices.dyno.port: there is no port" in outcome.err
    assert 'this computer has "COM9" (USB Serial Port)' in outcome.err
    assert "--simulate" in outcome.err


def test_without_devices_it_validates_and_lists_what_is_here(cli, write):
    outcome = cli("check", write('[channels.torque]\nrole = "torque"'))
    assert outcome.status == 0
    assert all(words in outcome.out for words in ("valid", "COM9", "NI-DAQmx is not installed"))
    assert cli("check", "--json").json["ports"] == {"COM9": "USB Serial Port"}
    assert cli("check", write('[channels.torque]\ndevice = "daq"')).status == 2


def test_what_would_fail_a_recording_fails_the_check(cli, write):
    outcome = cli("check", write(benches.device_text("sylvac") + "[channels.y]"), *FAST)
    assert outcome.status == 2
    assert "channels.y" in outcome.err


@pytest.mark.parametrize("name", templates())
def test_every_template_passes(cli, write, name):
    assert cli("check", write(templates()[name]), *FAST, "--json").json["ok"]


def test_the_start_is_rehearsed_before_a_simulated_relay_is_energised(cli, write):
    rehearsal = cli("check", write(RIG), *FAST, "--json").json["rehearsal"]
    assert rehearsal.pop("duration_s") >= 0.5
    assert rehearsal == {"ok": True, "watchdog_s": 2, "energised_after": True}
    assert "held open" in cli("check", write(RIG), *FAST).out


def test_a_watchdog_that_fails_in_the_rehearsal_fails_the_check(cli, write):
    faults = 'simulation.faults=[{kind="watchdog-expired", at="0.2 s"}]'
    outcome = cli("check", write(RIG), *FAST, "--set", faults, "--json")
    found = json.loads(outcome.out)
    assert (outcome.status, found["rehearsal"]["ok"]) == (3, False)
    assert "watchdog has expired" in found["relay"]["error"]
    assert found["channels"][0]["max"] == pytest.approx(0, abs=1)


def test_a_real_relay_is_held_open_while_its_watchdog_runs(write, monkeypatch):
    """The check takes the simulated chassis for a real one."""
    fed = []
    feed = Daq.ControlWatchdogTask
    monkeypatch.setattr(Daq, "ControlWatchdogTask", lambda *call: fed.append(feed(*call)))
    monkeypatch.setattr(checking, "assemble", lambda stack, rig, _: assemble(stack, rig, True, 1e3))
    result = checking.check(write(templates()["gearbox"]))
    assert (result.errors, result.rehearsal.energised_after) == ([], False)
    assert len(fed) >= 5
    assert result.channels[1].max == 0
