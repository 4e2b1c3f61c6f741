"""The NI driver on strict devices: the order of its start, its watchdog, and modules' delays."""

import math
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from nidaqmx.constants import DigitalWidthUnits

from rigbench.acquisition.drivers.bench import Bench
from rigbench.acquisition.drivers.ni import modules
from rigbench.core import HardwareError, parse_rig
from rigbench.core.rig.templates import templates
from rigbench.simulators.hardware.machine import SimulatedMachine
from rigbench.workflows.devices import assemble
from tests.acquisition.drivers import benches
from tests.acquisition.drivers.benches import Taken, fault, read_until, simulated, take

STORED = Path(__file__).parents[2] / "stored" / "format-1" / "templates"
RELEASED = {f"released {file.stem}": file.read_text("utf-8") for file in STORED.glob("*.toml")}
ON_A_CHASSIS = {name: text for name, text in (templates() | RELEASED).items() if "cDAQ" in text}

# The relay and the encoder share an NI 9401.
CHASSIS = parse_rig("""
    devices.dev = { driver = "nidaqmx", address = "cDAQ1", rate = "2 kHz" }
    relay = { device = "dev", line = "cDAQ1Mod2/port0/line4", watchdog = "0.5 s" }
    [channels]
    x = { device = "dev", input = "cDAQ1Mod1/ai0" }
    speed = { device = "dev", input = "cDAQ1Mod2/ctr0", role = "speed", encoder.pulses = 1000 }
    [simulation.signals]
    x = { mean = 4, amplitude = 3, frequency = "0.37 Hz" }
    speed.mean = 100
""")
CARD = CHASSIS.changed(
    {"channels.x.input": "ai0", "channels.speed.input": "ctr0", "relay.line": "port0/line0"}
)
BRIDGE = {"rated_force": "10 N", "sensitivity": "2 mV/V"}


def speed_after(bench, seconds):
    return Taken(read_until(bench, bench.clock.now() + seconds)).series("speed")[1][-1]


@pytest.mark.parametrize("name", ON_A_CHASSIS)
def test_templates_start_on_a_chassis(name):
    with simulated(parse_rig(ON_A_CHASSIS[name])) as bench:
        items = read_until(bench, 0.2)
        bench.relay.energise()
        taken = Taken(items + read_until(bench, 0.4))
    assert "NI 9237" in bench.devices["daq"]
    assert (taken.gaps("daq"), taken.events()) == ([], [])


@pytest.mark.parametrize("trouble", [fault("overflow", 1, 0.01), fault("silent", 1, 2.5)])
def test_the_rig_runs_on_while_counters_on_the_relays_module_start_again(trouble):
    with simulated(CHASSIS, trouble) as bench:
        bench.clock.sleep(60)  # preparations
        read_until(bench, 0.7)
        bench.relay.energise()
        taken = Taken(read_until(bench, 4.5))
    assert len(taken.gaps()) == 1
    assert taken.series("speed")[1][-1] == pytest.approx(100, abs=0.2)


@pytest.mark.parametrize("rig", [CHASSIS, CARD], ids=["chassis", "card"])
def test_after_a_stall_with_the_relay_open_it_never_closes(rig):
    with simulated(rig) as bench:
        bench.read(0.6)
        for call in (bench.relay.energise, bench.relay.feed, bench.relay.energise):
            with pytest.raises(HardwareError) as caught:
                call()
            assert "watchdog" in caught.value.cause
            bench.relay.drop()


def test_the_watchdog_is_stopped_with_the_bench_and_not_left_to_lock_the_chassis():
    with ExitStack() as stack:
        clock, (driver,), relay = assemble(stack, CHASSIS, True, math.inf)
        relay.open()
        driver.open()
        bench = Bench([driver], clock, relay)
        read_until(bench, 0.2)
        bench.stop()
        clock.sleep(5)
        driver.close()
        driver.open()
        driver.read()
        assert len(driver.read()[0]) > 0


def test_a_relay_that_counters_keep_from_its_module_after_a_loss_drops_at_the_end(monkeypatch):
    machines = []
    run = SimulatedMachine.run
    monkeypatch.setattr(
        SimulatedMachine, "run", lambda m, **keys: (machines.append(m), run(m, **keys))
    )
    with simulated(CHASSIS.changed({"relay.watchdog": 0}), fault("unplugged", 0.2, 0.1)) as bench:
        bench.relay.energise()
        read_until(bench, 1)
        with pytest.raises(HardwareError):
            bench.relay.drop()
        assert machines[0].running
    assert not machines[0].running


def test_a_watchdog_that_a_crash_left_expired_is_cleared_or_explained():
    crash = fault("watchdog-expired", 0, None)
    with simulated(CARD, crash) as bench:
        assert speed_after(bench, 0.2) == 0
        bench.relay.energise()
        assert speed_after(bench, 0.2) == pytest.approx(100, abs=0.2)
    with pytest.raises(HardwareError, match=r"expired.*reset in NI MAX"), simulated(CHASSIS, crash):
        pass


def test_a_device_that_wants_an_expiry_state_for_every_line_gets_them():
    with simulated(CARD, fault("watchdog-needs-all-lines", 0, None)) as bench:
        bench.relay.energise()
        assert speed_after(bench, 0.2) == pytest.approx(100, abs=0.2)
        assert Taken(bench.read(3)).series("speed")[1][-1] == 0


def test_a_relay_on_a_device_of_its_own_runs_through_the_loss_of_the_inputs():
    own = {"device": "io", "line": "port0/line0", "watchdog": "0.5 s"}
    rig = CHASSIS.changed({"devices.io": {"driver": "nidaqmx", "address": "Dev2"}, "relay": own})
    with simulated(rig, fault("unplugged", 0.3, 0.3, device="dev")) as bench:
        read_until(bench, 0.1)
        bench.relay.energise()
        assert speed_after(bench, 1.3) == pytest.approx(100, abs=0.2)
        assert Taken(bench.read(3)).series("speed")[1][-1] == 0


@pytest.mark.parametrize(
    ("rig", "keys", "words"),
    [
        (CARD, {"simulation.models.cDAQ1": "USB-6212"}, r"relay\.watchdog: .*has no watchdog"),
        (CHASSIS, {"relay.line": "cDAQ1Mod2/port0/line3"}, "speed: .*put the relay on the others"),
        (
            CHASSIS,
            {"simulation.models.cDAQ1Mod1": "NI 9237"},
            "x: the module on this input cannot measure",
        ),
        (
            CHASSIS,
            {"channels.x.bridge": BRIDGE, "devices.dev.rate": "60 kHz"},
            r"dev\.rate: .*high",
        ),
        (CHASSIS, {"channels.x": None, "simulation.signals.x": None}, "add a channel on an analog"),
        (
            CHASSIS,
            {"channels.y": {"device": "dev", "input": "cDAQ1Mod3/ctr0", "pickup": {"teeth": 1}}},
            "channels.y: .*all modules share four counters",
        ),
    ],
)
def test_wiring_that_a_device_refuses_is_explained(rig, keys, words):
    with pytest.raises(HardwareError, match=words):
        take(rig.changed(keys))


def test_the_counters_of_an_ni_9361_share_a_task_and_a_silent_flange_spares_the_others():
    flange = {"device": "dev", "input": "cDAQ1Mod2/ctr1", "flange": {"rated_torque": "10 N*m"}}
    keys = {"simulation.models.cDAQ1Mod2": "NI 9361", "channels.y": flange, "relay": None}
    taken = take(CHASSIS.changed(keys), fault("broken-wire", 0.2, 0.1, channel="y"), seconds=0.5)
    time, torque = taken.series("y")
    assert time[np.isnan(torque)][[0, -1]] == pytest.approx([0.2, 0.3], abs=1e-3)
    assert taken.series("speed")[1] == pytest.approx(100, abs=0.2)


@pytest.mark.parametrize(
    ("sensor", "delay"),
    [
        ({"bridge": BRIDGE}, 0.0200094),
        ({"iepe": {"sensitivity": "2 V/g"}}, 40.01 / 2048),
        ({"delay": "50 ms"}, 0.0),
    ],
    ids=["NI 9237", "NI 9234", "NI 9215"],
)
def test_samples_are_late_by_the_modules_delay_and_the_sensors(sensor, delay):
    keys = {f"channels.x.{key}": value for key, value in sensor.items()}
    rig = CHASSIS.changed({**keys, "relay": None, "simulation.signals.x.noise": 0})
    with simulated(rig) as bench:
        time, values = Taken(read_until(bench, 0.5)).series()
    assert bench.delays.get("x", 0.0) == pytest.approx(delay, abs=3e-6)
    late = delay + rig.channels["x"].delay
    assert values[200:] == pytest.approx(benches.truth(time[200:] - late), abs=1e-3)


def test_a_voltage_on_an_ni_9234_keeps_its_mean():
    keys = {"simulation.models.cDAQ1Mod1": "NI 9234", "channels.x.input_range": [-5, 5]}
    rig = CHASSIS.changed({**keys, "relay": None, "simulation.signals.x": {"mean": 3}})
    assert take(rig, seconds=0.3).series()[1] == pytest.approx(3, abs=0.01)


def test_a_delay_that_is_not_known_is_said(monkeypatch):
    monkeypatch.delitem(modules.INPUT_DELAYS, 9237)
    (note,) = take(CHASSIS.changed({"channels.x.bridge": BRIDGE}), seconds=0.1).events()
    assert note.kind == "device_note"
    assert "filter delay of cDAQ1Mod1 (NI 9237" in note.message


@pytest.mark.parametrize(
    ("value", "units", "removed", "seconds"),
    [
        (0.03, DigitalWidthUnits.SECONDS, False, 0.03),
        (63, DigitalWidthUnits.SAMPLE_CLOCK_PERIODS, False, 0.063),
        (63, DigitalWidthUnits.SAMPLE_CLOCK_PERIODS, True, 0.0),
    ],
)
def test_a_delay_that_the_device_reports_is_used(value, units, removed, seconds):
    channel = SimpleNamespace(
        ai_filter_delay=value, ai_filter_delay_units=units, ai_remove_filter_delay=removed
    )
    assert math.isclose(modules.NiModule("Dev1", "USB-4431").delay(channel, 1e3), seconds)
