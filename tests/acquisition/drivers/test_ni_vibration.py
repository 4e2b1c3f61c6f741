"""An accelerometer and a tacho on a simulated NI 9234, beside the simulated gearbox's encoder."""

import math
import re

import numpy as np
import pytest

from rigbench.core import InputError, parse_rig
from rigbench.core.rig.templates import templates
from rigbench.simulators.hardware.gearbox import gearbox_log
from tests.acquisition.drivers.benches import Taken, read_until, simulated, take

RATE = 10_240
RIG = parse_rig("""
devices.dev = { driver = "nidaqmx", address = "cDAQ1", rate = "10.24 kHz" }
stages.fast.teeth = [20, 60]
simulation.models.Mod1 = "NI 9234"
simulation.signals.speed = { mean = "1200 rpm", amplitude = "300 rpm", frequency = "2 Hz" }
[channels]
housing = { role = "vibration", device = "dev", input = "Mod1/ai0", iepe.sensitivity = "0.1 V/g" }
tacho = { role = "tacho", pulses = 4, device = "dev", input = "Mod1/ai1" }
speed = { role = "speed", device = "dev", input = "Mod2/ctr0", encoder.pulses = 1024 }
""")


def speed(time):
    return math.tau * (20 + 5 * np.sin(2 * math.tau * time))


def rising(tacho, level=2.5):
    return np.flatnonzero((tacho[:-1] < level) & (tacho[1:] >= level))


def test_both_are_recorded_as_the_gearbox_gives_them():
    rig = RIG.changed({"simulation.damage": {"part": "fast.wheel", "size": 8}})
    taken = take(rig, seconds=0.7)
    assert not taken.events("saturated", "frozen", "sensor_fault")
    (true,) = gearbox_log(rig, 0.5, RATE, speed).read()
    late = 40  # samples in the converter's filter, which only the recorder removes
    housing, tacho = (taken.series(key)[1][late : late + len(true)] for key in ("housing", "tacho"))
    assert tacho == pytest.approx(true.values["tacho"], abs=0.1) and len(rising(tacho)) == 40
    assert housing.std() == pytest.approx(true.values["housing"].std(), rel=0.05)
    assert np.corrcoef(housing, true.values["housing"])[0, 1] > 0.8  # the noise differs


def test_a_tacho_that_is_clipped_or_at_rest_is_no_fault():
    wiring = {"channels.tacho.input": "Mod3/ai0", "channels.tacho.input_range": ["-1 V", "1 V"]}
    rig = RIG.changed({**wiring, "relay": {"device": "dev", "line": "Mod4/port0/line0"}})
    with simulated(rig.changed({"simulation.signals.tacho.offset": "-2 V"})) as bench:
        items = read_until(bench, 1.3)
        bench.relay.energise()
        taken = Taken(items + read_until(bench, 1.6))
    time, tacho = taken.series("tacho")
    assert not taken.events("saturated", "frozen") and np.abs(tacho).max() == pytest.approx(1.04)
    assert time[rising(tacho, 0)].min() > 1.3 and len(rising(tacho, 0)) > 15


def test_a_fault_has_its_age_in_a_resumed_session():
    damage = {"part": "fast.pinion", "at": "100 s", "growth": "10 %/s"}
    peaks = []
    for start in (0.0, 200.0):
        with simulated(RIG.changed({"simulation.damage": damage}), start=start) as bench:
            peaks.append(Taken(read_until(bench, start + 0.3)).series("housing")[1].max())
    assert peaks[1] > 2.5 * peaks[0]


def test_the_gearbox_template_has_both_ready():
    block = r"^# \[channels\.(housing|tacho)\].*\n(# .*\n)+"
    text = re.sub(block, lambda m: re.sub("(?m)^# ", "", m[0]), templates()["gearbox"], flags=re.M)
    with simulated(parse_rig(text).changed({"devices.daq.rate": "25.6 kHz"})) as bench:
        items = read_until(bench, 0.1)
        bench.relay.energise()
        taken = Taken(items + read_until(bench, 0.5))
    assert 7 <= len(rising(taken.series("tacho")[1])) <= 10
    assert 1 < taken.series("housing")[1].std() < 10


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"stages.fast.teeth": [200, 600]}, "devices.dev.rate: .*1500 rpm.*12500 Hz or more"),
        ({"channels.tacho.pulses": 1024}, "devices.dev.rate: .*1024 pulses.*102400 Hz or more"),
        ({"simulation.damage": {"part": "slow.sun", "size": 1}}, "simulation.damage.part"),
        (
            {"simulation.damage": {"part": "fast.wheel", "size": 1}, "channels.housing": None},
            "simulation.damage: no channel would show it",
        ),
    ],
)
def test_what_cannot_be_simulated_is_refused_before_the_start(changes, words):
    with pytest.raises(InputError, match=words), simulated(RIG.changed(changes)):
        pass
