"""The NI driver's sensors, relay and messages."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigbench.acquisition.drivers.ni.encoders import CounterUnwrapper, Differentiator
from rigbench.acquisition.drivers.ni.session import take as take_samples
from rigbench.core import HardwareError, InputError, parse_rig
from tests.acquisition.drivers import benches
from tests.acquisition.drivers.benches import Taken, fault, read_until, rig_of, simulated, take

RELAY = '[relay]\ndevice = "dev"\nline = "port0/line0"\nwatchdog = "0.5 s"\n'
# A channel's keys, and the raw value that stands for 1 in its unit.
SENSORS = {
    "volts": ('input = "ai0", unit = "N*m", calibration = { gain = -2 }', -0.5),
    "torque": (
        'input = "ai1", unit = "kNm", bridge = {rated_torque = "9 kNm", sensitivity = "2 mV/V"}',
        1e3,
    ),
    "force": (
        'input = "Mod2/ai0", unit = "lbf", bridge = {rated_force = "5 kg", sensitivity = "3 mV/V"}',
        4.4482216,
    ),
    "stroke": ('input = "ai3", unit = "mm", lvdt = { sensitivity = "40 mV/V/mm" }', 1e-3),
    "shake": (
        'input = "ai4", unit = "g", role = "acceleration", iepe = { sensitivity = "500 mV/g" }',
        9.80665,
    ),
    "flange": ('input = "ctr0", unit = "N*m", flange = { rated_torque = "10 N*m" }', 1.0),
    "speed": (
        'input = "ctr1", unit = "krpm", role = "speed", encoder = { pulses = 3600 }',
        1e3 * math.pi / 30,
    ),
}


def ni_rig(*channels, device=""):
    tables = "\n".join(f'{key} = {{ device = "dev", {keys} }}' for key, keys in channels)
    sine = '{ mean = 4, amplitude = 3, frequency = "0.37 Hz" }'
    sines = "\n".join(f"{key} = {sine}" for key, _ in channels)
    return parse_rig(
        f'[devices.dev]\ndriver = "nidaqmx"\n{device}\n[channels]\n{tables}\n'
        f"[simulation.signals]\n{sines}"
    )


def test_every_sensor_reads_in_si_on_the_same_samples():
    taken = take(ni_rig(*((key, keys) for key, (keys, _) in SENSORS.items())), seconds=2)
    assert not taken.events()
    for key, (_, scale) in SENSORS.items():
        time, values = taken.series(key)
        assert time == pytest.approx(np.arange(len(time)) / 1e3)
        assert values[10:] / scale == pytest.approx(benches.truth(time[10:]), abs=0.012), key


def test_counters_alone_borrow_a_sample_clock():
    time, values = take(ni_rig(("flange", SENSORS["flange"][0])), seconds=1).series("flange")
    assert values == pytest.approx(benches.truth(time), abs=0.012)


@given(st.lists(st.integers(-(2**30), 2**30), min_size=1, max_size=30), st.integers(1, 30))
def test_the_angle_does_not_wrap_with_the_counter(steps, cut):
    counts, step = np.cumsum(steps), 2 * math.pi / 4096
    readings = ((counts + 2**31) % 2**32 - 2**31) * step
    encoder = CounterUnwrapper(1024)
    angles = [encoder.angles(part) for part in (readings[:cut], readings[cut:]) if len(part)]
    assert np.concatenate(angles) == pytest.approx(counts * step, rel=1e-12)


@given(st.lists(st.integers(0, 100), max_size=6))
def test_speed_has_no_lag_wherever_blocks_are_cut(cuts):
    time = np.arange(100) / 50
    differentiator = Differentiator({"speed": 5}, 50.0)
    parts = [differentiator.push({"t": t, "speed": t**2}) for t in np.split(time, sorted(cuts))]
    given_time, speed = (np.concatenate([part[key] for part in parts]) for key in ("t", "speed"))
    assert list(given_time) == list(time[:95])
    assert speed[5:] == pytest.approx(2 * time[5:95])


def test_samples_before_a_timeout_are_kept():
    """NI-DAQmx itself, unlike its gRPC server, leaves them packed at the front of the array."""
    from nidaqmx.errors import DaqReadError

    def read(flat, count, timeout):
        if count == 3:
            flat[:4] = [1, 2, 11, 12]
            raise DaqReadError("", -200284, 2)
        flat[:] = [3, 13]
        return 1

    assert take_samples(read, 2, 3).tolist() == [[1, 2, 3], [11, 12, 13]]


def relay_rig():
    force = {"channels.x.role": "force", "channels.x.unit": "N"}
    return rig_of("nidaqmx", "calibration.gain = 1", RELAY).changed(force)


def test_the_rig_runs_only_while_the_relay_is_energised():
    with simulated(relay_rig()) as bench:
        items = read_until(bench, 1)
        began = bench.clock.now()
        bench.relay.energise()
        items += read_until(bench, 3)
        ended = bench.clock.now()
        bench.relay.drop()
        bench.relay.drop()
        items += read_until(bench, 6)
        bench.relay.energise()
        time, values = Taken(items + read_until(bench, 7)).series()
    running = (time > began) & (time < ended)
    assert values[running] == pytest.approx(benches.truth(time[running] - began), abs=0.01)
    assert values[(time < began) | ((time > ended + 2) & (time < 6))] == pytest.approx(0, abs=0.01)
    assert values[-1] > 0.9


def test_the_watchdog_stops_the_rig_when_it_is_not_fed():
    with simulated(relay_rig()) as bench:
        bench.relay.energise()
        time, values = Taken(read_until(bench, 1) + bench.read(3)).series()
        with pytest.raises(HardwareError, match="watchdog has expired"):
            bench.relay.feed()
        bench.relay.drop()
    assert values[time < 1.4] == pytest.approx(benches.truth(time[time < 1.4]), abs=0.01)
    assert values[time > 3.5] == pytest.approx(0, abs=0.01)


def test_a_relay_that_cannot_be_reached_says_so_and_drops_once_it_can():
    with simulated(relay_rig().changed({"relay.watchdog": 0}), fault("unplugged", 1, 1)) as bench:
        bench.relay.energise()
        read_until(bench, 1.5)
        with pytest.raises(HardwareError, match="relay: the device does not answer"):
            bench.relay.drop()
        read_until(bench, 3)
        bench.relay.drop()
        assert Taken(read_until(bench, 6)).series()[1][-1] == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize(
    ("keys", "device", "words"),
    [
        ('unit = "V"', "", r"channels\.x\.input: this key is missing"),
        ('input = "ai0:3"', "", "not one ai input"),
        ('input = "ctr0"', "", "needs an encoder or a flange"),
        ('input = "ai0", unit = "N*m"', "", "add a calibration"),
        ('input = "ai0", raw_unit = "mV"', "", "always reads V"),
        ('input = "ai0", input_range = ["0 N", "1 N"]', "", "input_range.*which is in V"),
        ('input = "ai0", modbus.address = 1', "", "no such key"),
        (SENSORS["flange"][0], 'rate = "5 kHz"', "devices.dev.rate.*at most 2500 Hz"),
        ('input = "ai0"', "baud = 9600", "devices.dev.baud: the nidaqmx driver has no such key"),
    ],
)
def test_a_mistake_in_the_rig_file_names_its_key(keys, device, words):
    with pytest.raises(InputError, match=words):
        take(ni_rig(("x", keys), device=device))


def test_a_value_that_the_device_refuses_names_its_channel():
    with pytest.raises(HardwareError, match=r"channels\.x: The range is not supported"):
        take(ni_rig(("x", 'input = "ai0", input_range = ["0 V", "1 kV"]')))
