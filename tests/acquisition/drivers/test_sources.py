"""The replay driver, and drivers from other packages."""

import math

import numpy as np
import pytest

from rigbench.core import InputError, parse_rig
from rigbench.workflows.devices import open_bench
from tests.acquisition.drivers import benches

PLUGIN = """
import numpy as np
from rigbench.acquisition.drivers import Driver
from rigbench.core import Block
from rigbench.core.rig.schema import Length, Section

class Keys(Section):
    standoff: Length

class Head(Section):
    factor: int = 1

class Laser(Driver):
    opened = 0

    def __init__(self, setup):
        super().__init__(setup, dict.fromkeys(setup.channels, "m"), 50.0)
        self.value = setup.options(Keys).standoff * setup.options(Head, "x").factor

    def open(self):
        Laser.opened += 1

    def read(self):
        self.setup.clock.sleep(0.02)
        if self.value > 1:
            raise ZeroDivisionError
        stamps = np.array([self.setup.clock.now()])
        return [Block({"x": np.array([self.value])}, stamps=stamps, clock=self.setup.name)]

    def close(self):
        pass
"""


@pytest.fixture
def laser(tmp_path, monkeypatch):
    (tmp_path / "laser_driver.py").write_text(PLUGIN, encoding="utf-8")
    (info := tmp_path / "laser_driver-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: laser-driver\nVersion: 1.0\n", encoding="utf-8")
    entry = "[rigbench.drivers]\nlaser = laser_driver:Laser\n"
    (info / "entry_points.txt").write_text(entry, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    return parse_rig("""
        devices.dev = { driver = "laser", standoff = "30 mm" }
        channels.x = { device = "dev", unit = "mm", options = { factor = 2 } }
        simulation.signals.x.mean = "5 mm"
    """)


def first_items(rig):
    with open_bench(rig) as bench:
        while not (items := bench.read()):
            pass
    return items


def test_another_package_adds_a_driver_with_keys_of_its_own(laser):
    assert first_items(laser)[0].values["x"] == pytest.approx([0.06])
    with pytest.raises(InputError, match=r'devices\.dev\.standof: .*did you mean "standoff"'):
        first_items(laser.changed({"devices.dev.standof": 1}))
    with pytest.raises(InputError, match=r"channels\.x\.options\.factor"):
        first_items(laser.changed({"channels.x.options.factor": "two"}))


def test_a_bug_in_a_driver_reaches_the_reader(laser):
    with pytest.raises(ZeroDivisionError):
        first_items(laser.changed({"devices.dev.standoff": "1 m"}))


def test_a_simulation_never_opens_such_a_driver(laser):
    from laser_driver import Laser

    before = Laser.opened
    taken = benches.take(laser, benches.fault("unplugged", 1), seconds=3)
    assert Laser.opened == before
    assert taken.series()[1] == pytest.approx(0.005, rel=1e-3)
    assert len(taken.gaps()) == 1
    benches.assert_every_loss_marked(taken, 3)


def replay(tmp_path, times, **keys):
    rows = "".join(f"{time:.2f},{n}\n" for n, time in enumerate(times))
    (tmp_path / "log.csv").write_text(f"time [s],Load [kN]\n{rows}", encoding="utf-8")
    text = 'devices.dev = {driver = "replay", file = "log.csv"}\n'
    text += 'channels.x = {device = "dev", column = "Load"}'
    return parse_rig(text, tmp_path / "rig.toml").changed(keys)


def test_a_replay_keeps_every_sample_its_pace_and_its_gaps(tmp_path):
    times = np.r_[np.arange(100), np.arange(300, 400)] / 100
    with benches.simulated(replay(tmp_path, 50 + times)) as bench:
        early = benches.read_until(bench, 0.5)
        taken = benches.Taken(early + benches.read_until(bench, math.inf))
    assert bench.channels[0].unit == "kN"
    assert 0.4 < benches.Taken(early).series()[0][-1] <= 0.6
    assert taken.series()[0] == pytest.approx(times)
    assert list(taken.series()[1]) == list(range(200))
    assert [(gap.start, gap.end) for gap in taken.gaps()] == [pytest.approx((0.99, 3.0))]
    assert taken.events("device_ended")


def test_a_replay_runs_forward_where_the_log_does_not(tmp_path):
    taken = benches.take(replay(tmp_path, np.r_[np.arange(100), np.arange(100)] / 100))
    assert taken.series()[0] == pytest.approx(np.arange(200) / 100)
    assert len(taken.gaps()) == 1


def test_a_replay_names_a_missing_column(tmp_path):
    with pytest.raises(InputError, match=r'channels\.x\.input: .*did you mean "Load"'):
        benches.take(replay(tmp_path, [0, 1, 2], **{"channels.x.column": "Lod"}))
