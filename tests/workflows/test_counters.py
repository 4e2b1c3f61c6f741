"""A time, index or counter column is never counted as a load, and a true ramp always is."""

import numpy as np
import pytest

from rigbench.analysis.pipeline import Pipeline
from rigbench.analysis.protocol import AnalysisSetup
from rigbench.core.block import Block
from rigbench.core.channel import Channel
from rigbench.core.log import MemoryLog
from rigbench.core.rig.loading import parse_rig
from rigbench.reports.document import build
from rigbench.workflows import analyze, campaign, export

ROW = np.arange(600.0)
SINE = 50 * np.sin(ROW / 7)
COUNTERS = [
    ("No.", None, ROW + 1),
    ("Sample", "#", 10 * ROW),
    ("sampleIndex", "-", ROW),
    ("Unnamed: 0", None, ROW),
    ("column 3", None, ROW + 5000),
    ("column 3", None, ROW // 40),
    ("column 3", None, (ROW + 100) % 256),
    ("column 3", None, 7 + ROW / 100),
    ("column 3", None, 10 * ROW),
    ("Total Cycles", None, 1000 * (ROW // 200)),
    ("Load cycles", None, ROW / 44),
    ("Cycles remaining", None, 1e6 - ROW // 44),
    ("Elapsed Cycles", None, np.r_[ROW[:400] // 44, ROW[:200] // 44]),
    ("Total Cycle Count(Frame (1) Waveform)", None, 10 * (ROW // 200)),
    ("MD_N_cycles--1", None, 1000 * (ROW // 200)),
    ("Count", "segments", ROW // 22),
    ("Lastwechsel", None, np.full(600, 12.0)),
    ("AliveCounter", None, ROW % 4),
    ("packet_id", None, np.where(ROW == 9, np.nan, 300 * ROW % 65536)),
    ("Zeit 2 - Standardmessrate", "s", ROW / 50),
    ("Time under load", "h", ROW // 100 / 3600),
    ("timestamp", None, 1.7e9 + ROW // 100),
    ("ms", None, 10 * ROW % 1000),
    ("x", "ms", 10 * ROW % 1000),
]
LOADS = [
    ("Load", "kN", ROW),
    ("Load", None, ROW),
    ("tensileForce", None, ROW / 100),
    ("ch1", "N", ROW),
    ("ch1", None, ROW**1.1),
    ("ch1", None, 0.37 * ROW),
    ("ch1", None, np.abs(ROW % 100 - 50)),
    ("ch1", None, 0.37 * (ROW % 100)),
    ("ch1", None, ROW // 300),
    ("ch1", "counts", 3 * ROW),
    ("Wear", None, ROW // 40),
    ("Wear index", None, ROW // 40),
    ("Load (min)", "min", ROW / 3),
    ("Sample 1", None, ROW**0.5),
    ("Sample", "MPa", ROW),
    ("counts", None, SINE.round()),
    ("Time_1", None, SINE),
    ("N", None, 0.37 * ROW),
    ("T", None, 20 + ROW / 77),
]


def log_with(name, unit, values, piece=600):
    whole = Block({name: values, "torque": SINE}, 100.0)
    channels = [Channel(name, unit, 100.0), Channel("torque", "N m", 100.0)]
    return MemoryLog("log", channels, [whole.cut(i, i + piece) for i in range(0, 600, piece)])


@pytest.mark.parametrize(("name", "unit", "values"), COUNTERS)
def test_a_counter_is_no_load(name, unit, values):
    result = analyze(log_with(name, unit, values, piece=64))
    found = result.to_json()["channels"][0]
    assert "rainflow" not in found and found["not_a_load"] and found["max"] == np.nanmax(values)
    assert [channel.name for channel in result.channels if channel.is_load] == ["torque"]
    assert any(text.startswith(f"{name}: ") and "--channel" in text for text in result.warnings)
    assert not any("frozen" in text for text in result.warnings)
    assert [f.label for f in build(result).findings if "range" in f.label] == [
        "Largest range, torque"
    ]


@pytest.mark.parametrize(("name", "unit", "values"), LOADS)
def test_a_measured_ramp_is_counted(name, unit, values):
    channel = analyze(log_with(name, unit, values, piece=64)).channels[0]
    assert channel.is_load and channel.rainflow.max_range == pytest.approx(np.ptp(values))


def test_a_channel_that_is_asked_for_is_counted():
    log = log_with("index", None, ROW)
    assert analyze(log, channels=["index"]).channels[0].rainflow.max_range == 599
    assert analyze(log, parse_rig("[channels.index]")).channels[0].rainflow.max_range == 599
    assert analyze(ROW).channels[0].rainflow.max_range == 599


def test_the_role_says_so_too():
    rig = parse_rig('[channels.n]\nrole = "cycles"\n[channels.torque]')
    counter = analyze(log_with("n", None, ROW // 44), rig).channel("n")
    assert (counter.rainflow, counter.not_a_load, counter.warnings) == (None, "counter", ())


def test_pieces_that_are_merged_give_the_same_verdict():
    log = log_with("column 3", None, ROW % 200, piece=200)
    whole, *others = (Pipeline(AnalysisSetup(log.channels, parse_rig(""))) for _ in range(3))
    for pipeline, block in zip((whole, *others), log.read(), strict=True):
        pipeline.feed(block)
    for later in others:
        whole.merge(later)
    assert whole.result().channels[0].not_a_load == "counter"


@pytest.mark.parametrize("channels", [None, ["signal"]])
def test_trends_give_no_damage_to_an_index(channels):
    source = {"time": ROW / 100, "cycles": ROW // 44, "index": ROW, "signal": SINE}
    assert [trend.name for trend in analyze(source, channels=channels).trends.channels] == [
        "signal"
    ]


def test_a_campaign_combines_only_the_loads(tmp_path):
    files = [export(log_with("row", None, ROW), tmp_path / f"{n}.parquet").file for n in "ab"]
    assert [channel["name"] for channel in campaign(files).to_json()["channels"]] == ["torque"]
