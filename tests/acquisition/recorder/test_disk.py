"""The estimate of a run's growth, against the size of simulated runs."""

import itertools
import math
import sqlite3
from contextlib import closing

import numpy as np
import pytest

from rigbench.acquisition.recorder.disk_forecast import bytes_per_second, hours_left
from rigbench.acquisition.runs.layout import StoredClock
from rigbench.acquisition.runs.writer import Writer, create
from rigbench.core import parse_rig
from rigbench.core.block import Block
from rigbench.core.channel import Channel

CYCLE_HZ = 30.0
SNAPSHOTS = {"recording.raw": "snapshots", "recording.snapshot_every": "20 s"}


def clock(rate, width, name="daq"):
    channels = tuple(Channel(f"{name}{i}", "N", rate, name) for i in range(width))
    return StoredClock(name, channels, per_cycle=rate is None)


def used_bytes(folder):
    with closing(sqlite3.connect(folder / "run.sqlite")) as db:
        pages, free = (db.execute(f"PRAGMA {n}_count").fetchone()[0] for n in ("page", "freelist"))
    return 4096 * (pages - free)


def blocks(clocks, start, stop):
    for each in clocks:
        rate = each.rate_hz or CYCLE_HZ
        if len(numbers := np.arange(int(start * rate), int(stop * rate))):
            values = {channel.name: np.sin(numbers) for channel in each.channels}
            if rate > 50:
                yield Block(values, rate, 0.0, int(numbers[0]), clock=each.name)
            else:
                yield Block(values, stamps=numbers / rate, clock=each.name)


@pytest.mark.parametrize(
    ("clocks", "settings", "seconds"),
    [
        ([clock(10_000, 8)], {}, 5),
        ([clock(1000, 2), clock(5, 3, "meter")], {}, 20),
        ([clock(4, 2)], {}, 120),
        ([clock(2000, 2), clock(None, 8, "cycles")], SNAPSHOTS, 40),
    ],
)
def test_the_growth_is_right_within_a_fifth(tmp_path, clocks, settings, seconds):
    rig = parse_rig("").changed(settings)
    create(tmp_path, clocks, {})
    empty = used_bytes(tmp_path)
    times = np.cumsum([0, *np.random.default_rng(1).uniform(0.13, 0.18, round(seconds / 0.155))])
    with closing(Writer(tmp_path)) as writer:
        writer._db.execute("PRAGMA synchronous = OFF")
        for start, stop in itertools.pairwise(times):
            writer.write(list(blocks(clocks, start, stop)), {})
        while settings and writer.prune(rig.recording, writer.written.seq, math.inf):
            pass
    growth = (used_bytes(tmp_path) - empty) / times[-1]
    assert bytes_per_second(clocks, rig, CYCLE_HZ) == pytest.approx(growth, rel=0.2)


def test_the_disk_lasts_until_the_level_that_trips():
    clocks, rig = [clock(10_000, 8)], parse_rig("").changed({"recording.disk_trip": "5 GB"})
    an_hour = 8 * 8 * 10_000 * 3600
    assert hours_left(clocks, rig, 5e9 + 10 * an_hour) == pytest.approx(10, rel=0.05)
    assert hours_left(clocks, rig, 4e9) == 0


def test_a_run_of_snapshots_first_needs_room_for_its_latest_raw_data():
    clocks, rig = [clock(10_000, 8)], parse_rig("").changed({"recording.raw": "snapshots"})
    ten_seconds = 8 * 8 * 10_000 * 10
    assert 3600 * hours_left(clocks, rig, 200e6 + ten_seconds) == pytest.approx(10, rel=0.05)
