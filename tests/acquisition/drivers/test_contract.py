"""What every driver must do, on its simulated device and on real ones.

RIGBENCH_DEVICE_<DRIVER> names a real device's port or NI name, as in RIGBENCH_DEVICE_MAGTROL=COM3.
RIGBENCH_RIG names a rig file, whose devices are all tried with its own settings and drivers.
No relay is energised.
"""

import math
import os
from contextlib import ExitStack

import numpy as np
import pytest

from rigbench.core import Block, load_rig, parse_rig
from rigbench.workflows.devices import assemble, open_bench
from tests.acquisition.drivers import benches

CASES = [
    *((kind, True) for kind in [*benches.DEVICES, "replay"]),
    *((kind, False) for kind in ["nidaqmx", "magtrol", "modbus", "wt310", "sylvac", "mitutoyo"]),
    ("rig", False),
]


@pytest.fixture(params=CASES, ids=lambda case: f"{case[0]}-{'simulated' if case[1] else 'real'}")
def case(request, tmp_path):
    kind, simulate = request.param
    if kind == "replay":
        rows = "".join(f"{n / 100},{n % 7}\n" for n in range(1000))
        (tmp_path / "log.csv").write_text(f"time [s],x [V]\n{rows}", encoding="utf-8")
        text = 'devices.dev = {driver = "replay", file = "log.csv"}\nchannels.x.device = "dev"'
        return parse_rig(text, tmp_path / "rig.toml"), True
    if simulate:
        return benches.rig_of(kind), True
    variable = "RIGBENCH_RIG" if kind == "rig" else f"RIGBENCH_DEVICE_{kind.upper()}"
    if not (address := os.environ.get(variable)):
        pytest.skip(f"{variable} names no real hardware")
    if kind == "rig":
        return load_rig(address), False
    key = "address" if kind == "nidaqmx" else "port"
    return benches.rig_of(kind).changed({f"devices.dev.{key}": address}), False


def test_a_driver_gives_its_channels_on_the_timeline_without_loss(case):
    rig, simulate = case
    with open_bench(rig, simulate=simulate, speedup=math.inf, start=100.0) as bench:
        taken = benches.Taken(benches.read_until(bench, 103) + bench.stop())
        end = bench.clock.now()
    assert not taken.events("device_lost")
    for channel in bench.channels:
        assert rig.channels[channel.name].device == channel.clock
        assert not taken.gaps(channel.clock)
        names = {c.name for c in bench.channels if c.clock == channel.clock}
        for block in taken.of(Block, channel.clock):
            assert set(block.values) == names
            assert {(v.dtype.name, len(v)) for v in block.values.values()} == {
                ("float64", len(block))
            }
        time, values = taken.series(channel.name)
        assert time[0] >= 100
        assert time[-1] <= end
        assert (np.diff(time) > 0).all()
        assert np.median(np.diff(time)) == pytest.approx(1 / channel.rate_hz, rel=0.25)
        assert time[-1] - time[0] > 2
        assert np.isfinite(values).all()


def test_a_driver_can_be_closed_at_any_time_and_opened_again(case):
    rig, simulate = case
    with ExitStack() as stack:
        clock, drivers, _ = assemble(stack, rig, simulate, math.inf)
        clock.release()
        for driver in drivers:
            driver.close()
            times = []
            for _ in range(2):
                driver.open()
                items = [item for _ in range(8) for item in driver.read()]
                times += [item.start for item in items if isinstance(item, Block)][:1]
                driver.close()
                driver.close()
            assert len(times) == 2
            assert times[0] < times[1]


@pytest.mark.parametrize("kind", benches.DEVICES)
def test_a_simulated_device_gives_the_true_value_at_the_right_time(kind):
    taken = benches.take(benches.rig_of(kind), seconds=3)
    benches.assert_nothing_wrong(taken, tolerance=0.12 if kind == "stream" else 0.01)
    benches.assert_every_loss_marked(taken, 3)
    assert not taken.gaps()
