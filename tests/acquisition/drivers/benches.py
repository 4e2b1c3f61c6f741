"""Small rigs whose true signals are known in closed form, and a way to run them."""

import math
from dataclasses import dataclass

import numpy as np

from rigbench.core import Block, Event, Gap, parse_rig
from rigbench.core.rig.simulation import Fault
from rigbench.workflows.devices import open_bench

MEAN, AMPLITUDE, FREQUENCY = 4.0, 3.0, 0.37

# Each driver's device keys, and the keys and unit of a channel `x` on it.
DEVICES = {
    "nidaqmx": ('rate = "500 Hz"', 'input = "ai0"', "V"),
    "magtrol": ('port = "COM3"', 'input = "torque"', "N*m"),
    "modbus": ('port = "COM3"\nmodel = "SDM630"', 'input = "current"', "A"),
    "wt310": ('port = "COM3"', 'input = "current"', "A"),
    "sylvac": ('port = "COM3"', "", "mm"),
    "mitutoyo": ('port = "COM3"', "", "mm"),
    "line": ('port = "COM3"\nquery = "R?"\npattern = "{x}"', "", "bar"),
    "stream": ('port = "COM3"\npattern = "{x}"', "", "bar"),
}


def truth(time):
    return MEAN + AMPLITUDE * np.sin(2 * math.pi * FREQUENCY * time)


def device_text(kind, name="dev", key="x", channel=""):
    device, wiring, unit = DEVICES[kind]
    driver = "line" if kind == "stream" else kind
    return f"""
        [devices.{name}]
        driver = "{driver}"
        {device}
        [channels.{key}]
        device = "{name}"
        unit = "{unit}"
        {wiring}
        {channel}
        [simulation.signals.{key}]
        mean = {MEAN}
        amplitude = {AMPLITUDE}
        frequency = "{FREQUENCY} Hz"
    """


def rig_of(kind, channel="", more=""):
    return parse_rig(device_text(kind, channel=channel) + more)


def fault(kind, at=2, duration=1, **keys):
    return Fault(kind=kind, at=f"{at} s", duration=duration and f"{duration} s", **keys)


def simulated(rig, *faults, **options):
    return open_bench(rig, simulate=True, speedup=math.inf, faults=faults, **options)


@dataclass
class Taken:
    items: list

    def of(self, kind, device="dev"):
        return [i for i in self.items if isinstance(i, kind) and i.clock == device]

    def gaps(self, device="dev"):
        return self.of(Gap, device)

    def events(self, *kinds):
        return [i for i in self.items if isinstance(i, Event) and (not kinds or i.kind in kinds)]

    def series(self, key="x"):
        blocks = [i for i in self.items if isinstance(i, Block) and key in i.values]
        return np.concatenate([b.time for b in blocks]), np.concatenate(
            [b.values[key] for b in blocks]
        )


def read_until(bench, time):
    items = []
    while bench.clock.now() < time and not bench.ended:
        items += bench.read(0.1)
        if bench.relay:
            bench.relay.feed()
    return items


def take(rig, *faults, seconds=8):
    with simulated(rig, *faults) as bench:
        return Taken(read_until(bench, seconds) + bench.stop())


def assert_nothing_wrong(taken, key="x", tolerance=0.01):
    time, values = taken.series(key)
    good = np.isfinite(values)
    assert good.any()
    np.testing.assert_allclose(values[good], truth(time[good]), atol=tolerance)


def assert_every_loss_marked(taken, seconds=8, device="dev"):
    """Samples and gaps together cover the time, with no hole longer than a sample or so."""
    reached = 0.0
    period = 1 / taken.of(Block, device)[0].rate_hz
    for item in taken.of(Block | Gap, device):
        if isinstance(item, Block):
            assert np.diff(item.time, prepend=reached).max() <= 1.6 * period + 0.05 * (not reached)
            assert item.start >= reached
        else:
            assert (item.start, bool(item.reason)) == (reached, True)
        reached = item.end
    assert reached >= seconds - period - 0.1
