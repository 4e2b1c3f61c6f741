"""The simulated NI device follows NI's documents, as seen through plain nidaqmx."""

import math
from contextlib import ExitStack, contextmanager

import nidaqmx
import numpy as np
import pytest
from nidaqmx import constants as ni
from nidaqmx.errors import DaqError
from nidaqmx.stream_readers import AnalogMultiChannelReader, CounterReader
from nidaqmx.stream_writers import DigitalSingleChannelWriter
from nidaqmx.system import Device
from nidaqmx.system.watchdog import WatchdogTask
from nidaqmx.types import DOExpirationState

from rigbench.core import InputError, parse_rig
from rigbench.core.channel import Channel
from rigbench.core.clock import VirtualClock
from rigbench.core.rig.templates import templates
from rigbench.simulators.hardware.daq.product_choice import models_of
from rigbench.simulators.hardware.rig import SimulatedRig
from tests.acquisition.drivers.benches import fault

CHASSIS = """
    devices.dev = { driver = "nidaqmx", address = "c" }
    relay = { device = "dev", line = "cMod4/port0/line4" }
    [channels]
    load = { device = "dev", input = "cMod1/ai0", bridge = {rated_force="1 N", sensitivity=2e-3} }
    volts = { device = "dev", input = "cMod2/ai0" }
    shake = { device = "dev", input = "cMod3/ai0", iepe.sensitivity = "100 mV/g" }
    flange = { device = "dev", input = "cMod4/ctr0", flange.rated_torque = "10 N*m" }
    oil = { device = "dev", input = "cMod5/ai0", thermocouple.type = "K" }
    bearing = { device = "dev", input = "cMod6/ai0", rtd.wires = 4 }
    flow = { device = "dev", input = "cMod7/ai0", current_loop = {} }
    gauge = { device = "dev", input = "cMod1/ai1", strain = {bridge = "quarter", gauge_factor = 2} }
    [simulation.signals]
    load = { amplitude = 1, frequency = "12 Hz", noise = 0 }
    volts = { amplitude = 1, frequency = "12 Hz", noise = 0 }
    shake = { amplitude = 1, frequency = "12 Hz", noise = 0 }
    oil = { mean = 100, noise = 0.02 }
    bearing = { mean = 100, noise = 0 }
    gauge = { mean = 1000, noise = 0 }
"""
BOARD = """
    devices.dev = { driver = "nidaqmx", address = "c" }
    relay = { device = "dev", line = "port0/line4" }
    channels.volts = { device = "dev", input = "ai0" }
"""
RIGS = {"cDAQ-9189": CHASSIS, "cDAQ-9178": CHASSIS, "PCIe-6363": BOARD, "USB-6212": BOARD}


class Desk:
    """A simulated device `c`, and short ways to make nidaqmx's tasks on it."""

    def __init__(self, stack, model, faults):
        rig = parse_rig(RIGS[model]).changed({"simulation.models.c": model})
        self.clock, self._stack, self.line = VirtualClock(), stack, rig.relay.line
        self.line = self.line if self.line.startswith("c") else f"c/{self.line}"
        channels = [Channel(key, None, None, "dev") for key in rig.channels]
        world = SimulatedRig(rig, channels, self.clock, None, faults)
        self.machine = world.machine
        self.options = nidaqmx.GrpcSessionOptions(world.connect(stack)["dev"], "")

    def task(self):
        return self._stack.enter_context(nidaqmx.Task(grpc_options=self.options))

    def volts(self, name="cMod2/ai0", rate=1e3, **keys):
        task = self.task()
        task.ai_channels.add_ai_voltage_chan(name, **keys)
        return timed(task, rate)

    def flange(self, source="/c/te0/SampleClock", name="cMod4/ctr0"):
        task = self.task()
        task.ci_channels.add_ci_freq_chan(name, min_val=4e3, max_val=16e3)
        return timed(task, 1e3, source)

    def output(self, line=None):
        task = self.task()
        task.do_channels.add_do_chan(line or self.line)
        return task

    def watchdog(self, timeout=1.0, line=None):
        task = self._stack.enter_context(WatchdogTask("c", "", timeout, self.options))
        task.cfg_watchdog_do_expir_states([DOExpirationState(line or self.line, ni.Level.LOW)])
        return task

    def acquire(self, task, count):
        task.start()
        self.clock.sleep(count / task.timing.samp_clk_rate)
        return read(task, count)


@pytest.fixture
def desk():
    with ExitStack() as stack:
        yield lambda model="cDAQ-9189", *faults: Desk(stack, model, faults)


def timed(task, rate, source=""):
    task.timing.cfg_samp_clk_timing(rate, source, sample_mode=ni.AcquisitionType.CONTINUOUS)
    return task


def read(task, count, channels=4):
    reader, flat = AnalogMultiChannelReader(task.in_stream), np.zeros(channels * count)
    reader.verify_array_shape = False
    reader.read_many_sample(flat, count)
    return flat.reshape(channels, count)


def write(task, level):
    DigitalSingleChannelWriter(task.out_stream, auto_start=True).write_one_sample_one_line(level)


def add_load(task):
    units = {"units": ni.ForceUnits.NEWTONS, "physical_units": ni.BridgePhysicalUnits.NEWTONS}
    task.ai_channels.add_ai_force_bridge_two_point_lin_chan(
        "cMod1/ai0", min_val=-1, max_val=1, second_physical_val=1, **units
    )
    return task


@contextmanager
def refused(code):
    with pytest.raises(DaqError) as caught:
        yield
    assert caught.value.error_code == code


def test_a_chassis_names_a_sample_clock_only_once_its_task_is_reserved(desk):
    chassis = desk()
    first, second = chassis.volts(), timed(add_load(chassis.task()), 2e3)
    with refused(-200983):
        _ = first.timing.samp_clk_term
    for task in (second, first):
        task.control(ni.TaskMode.TASK_RESERVE)
    assert first.timing.samp_clk_term == "/c/te1/SampleClock"
    with refused(-50103):
        chassis.volts("cMod2/ai1").start()
    assert desk("PCIe-6363").volts("c/ai0").timing.samp_clk_term == "/c/ai/SampleClock"


def test_a_chassis_reserves_and_starts_its_watchdog_only_before_other_tasks(desk):
    chassis = desk()
    watchdog, analog = chassis.watchdog(), chassis.volts()
    analog.control(ni.TaskMode.TASK_RESERVE)
    with refused(-201477):
        watchdog.control(ni.TaskMode.TASK_RESERVE)
    analog.control(ni.TaskMode.TASK_UNRESERVE)
    watchdog.control(ni.TaskMode.TASK_RESERVE)
    analog.start()
    with refused(-201477):
        watchdog.start()
    analog.stop()
    watchdog.start()
    analog.start()


def test_an_expired_watchdog_outlives_its_task_and_refuses_writes_until_it_is_cleared(desk):
    card = desk("PCIe-6363")
    watchdog, output = card.watchdog(), card.output()
    watchdog.start()
    write(output, True)
    card.clock.sleep(0.99)
    assert card.machine.running
    card.clock.sleep(0.02)
    assert not card.machine.running
    with refused(-200644):
        watchdog.reset_timer()
    watchdog.stop()
    with refused(-200678):
        write(output, True)
    card.watchdog().clear_expiration()
    assert not card.machine.running
    write(output, True)
    assert card.machine.running


def test_a_chassis_whose_watchdog_expired_does_nothing_until_it_is_reset(desk):
    chassis = desk("cDAQ-9189", fault("watchdog-expired", 0, None))
    with refused(-201478):
        chassis.volts().start()
    Device("c", grpc_options=chassis.options).reset_device()
    chassis.volts().start()


def test_a_line_stays_high_unless_a_watchdog_was_told_to_lower_that_line(desk):
    card = desk("PCIe-6363")
    card.watchdog(line="c/port0/line5").start()
    with nidaqmx.Task(grpc_options=card.options) as output:
        output.do_channels.add_do_chan(card.line)
        write(output, True)
    card.clock.sleep(60)
    assert card.machine.running


@pytest.mark.parametrize(
    ("model", "timeout", "code"),
    [("USB-6212", 1, -200662), ("cDAQ-9178", 1, -200662), ("cDAQ-9189", 108, -200668)],
)
def test_a_watchdog_that_the_device_cannot_give_is_refused(desk, model, timeout, code):
    with refused(code):
        desk(model).watchdog(timeout)


def test_tasks_that_share_an_ni_9401_are_all_reserved_before_any_starts(desk):
    chassis = desk()
    output, counter = chassis.output(), chassis.flange()
    output.start()
    with refused(-201133):
        counter.control(ni.TaskMode.TASK_RESERVE)
    output.stop()
    for task in (output, counter):
        task.control(ni.TaskMode.TASK_RESERVE)
    with refused(-201133):  # an output in the nibble of the counter's inputs
        chassis.output("cMod4/port0/line3").control(ni.TaskMode.TASK_RESERVE)
    output.start()
    counter.start()


def test_a_sampled_counter_needs_another_clock_and_a_pulse_for_each_sample(desk):
    chassis = desk("cDAQ-9189", fault("broken-wire", 0.5, 0.01, channel="flange"))
    with refused(-200303):
        chassis.flange(source="").start()
    counter, hertz = chassis.flange(), np.zeros(400)
    reader = CounterReader(counter.in_stream)
    reader.verify_array_shape = False
    counter.start()
    chassis.volts().start()
    chassis.clock.sleep(0.9)
    reader.read_many_sample_double(hertz, 400)
    assert hertz.min() > 5e3
    with refused(-201314):
        reader.read_many_sample_double(hertz, 400)


@pytest.mark.parametrize(("asked", "rate"), [(2000, 2000), (100, 50e3 / 31), (3000, 3125)])
def test_an_ni_9237_coerces_its_rate_up(desk, asked, rate):
    assert timed(add_load(desk().task()), asked).timing.samp_clk_rate == pytest.approx(rate)


def test_a_delta_sigma_module_lags_behind_an_ni_9215(desk):
    """NI's own example: 20.0094 ms at 2 kS/s."""
    chassis = desk()
    write(chassis.output(), True)
    task = add_load(chassis.volts(rate=2e3))
    volts, load = chassis.acquire(task, 1500)[:2, 500:]
    wave = np.exp(-1j * math.tau * 12 * np.arange(1000) / 2e3)
    lag = np.angle((volts @ wave) / (load @ wave)) / (math.tau * 12)
    assert lag == pytest.approx(0.0200094, abs=2e-7)
    task.stop()
    task.ai_channels.add_ai_accel_chan("cMod3/ai0", current_excit_val=0.002)
    assert task.timing.samp_clk_rate == 13.1072e6 / 256 / 25


def test_a_slow_module_repeats_its_value_and_trusts_the_type_that_it_is_told(desk):
    chassis = desk()
    write(chassis.output(), True)
    task = chassis.volts()
    task.ai_channels.add_ai_thrmcpl_chan(
        "cMod5/ai0", thermocouple_type=ni.ThermocoupleType.J, cjc_val=0.0
    )
    volts, celsius = chassis.acquire(task, 990)[:2]
    assert (len(set(volts)) > 100, len(set(celsius))) == (True, 6)  # 3 x 55 ms a scan
    # NIST: type K gives 4.096 - 1.244 mV between 100 and 31 °C, as type J does at 55.0 °C.
    assert celsius == pytest.approx(55.05, abs=0.1)


def test_sensors_give_their_published_signals(desk):
    chassis = desk()
    task = chassis.task()
    task.ai_channels.add_ai_resistance_chan(
        "cMod6/ai0", "", 0, 400, ni.ResistanceUnits.OHMS, ni.ResistanceConfiguration.FOUR_WIRE,
        ni.ExcitationSource.INTERNAL, 0.001,
    )  # fmt: skip
    task.ai_channels.add_ai_strain_gage_chan("cMod1/ai1")  # a full bridge, wrongly
    ohms, strain = chassis.acquire(timed(task, 2e3), 10)[:2]
    assert ohms == pytest.approx(138.51, abs=0.005)  # IEC 60751
    assert strain == pytest.approx(1000e-6 / 4, rel=2e-3)


@pytest.mark.parametrize(
    ("add", "name", "keys", "code"),
    [
        ("voltage", "cMod1/ai0", {}, -200431),
        ("thrmcpl", "cMod2/ai0", {}, -200431),
        ("voltage", "cMod2/ai4", {}, -200170),
        ("voltage", "c/ai0", {}, -200170),
        ("voltage", "cMod9/ai0", {}, -200220),
        ("voltage", "cMod3/ai1", {"max_val": 10}, -200077),
        ("voltage", "cMod2/ai0", {"terminal_config": ni.TerminalConfiguration.RSE}, -200077),
        ("accel", "cMod3/ai0", {"current_excit_val": 0.004}, -200077),
        ("strain_gage", "cMod1/ai1", {"voltage_excit_val": 4}, -200077),
        ("current", "cMod7/ai0", {"max_val": 0.022}, -200077),
        ("resistance", "cMod6/ai0", {"max_val": 400}, -200077),
    ],
)
def test_a_module_refuses_what_it_cannot_measure(desk, add, name, keys, code):
    with refused(code):
        getattr(desk().task().ai_channels, f"add_ai_{add}_chan")(name, **keys)


def test_a_rate_beyond_a_module_or_a_shared_converter_is_refused(desk):
    with refused(-200332):
        timed(add_load(desk().task()), 51.2e3).start()
    task = desk("USB-6212").volts("c/ai0", rate=400e3)
    assert task.timing.samp_clk_rate == 400e3
    task.ai_channels.add_ai_voltage_chan("c/ai1")
    with refused(-200332):
        task.start()


def test_models_are_inferred_from_the_wiring():
    def names(text):
        rig = parse_rig(text)
        return [model.name for model in models_of(rig, next(iter(rig.devices))).values()]

    modules = [f"NI {number}" for number in (9237, 9215, 9234, 9401, 9213, 9217, 9203)]
    assert names(CHASSIS) == ["cDAQ-9189", *modules]
    assert names(templates()["gearbox"]) == ["cDAQ-9189", "NI 9237", "NI 9401", "NI 9401"]
    assert names(BOARD) == ["PCIe-6363"]
    assert names(BOARD.replace('"c"', '"c", rate = "51.2 kHz"')) == ["generic"]
    assert names(BOARD.replace('"ai0"', '"ai0", input_range = ["0 V", "24 V"]')) == ["generic"]


@pytest.mark.parametrize(
    ("name", "model", "words"),
    [("c", "NI 1", "choose from cDAQ-9189"), ("Dev7", "NI 9215", "nothing is wired")],
)
def test_a_mistaken_model_names_its_key(name, model, words):
    with pytest.raises(InputError, match=rf"simulation\.models\.{name}: .*{words}"):
        models_of(parse_rig(BOARD).changed({f"simulation.models.{name}": model}), "dev")
