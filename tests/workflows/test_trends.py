"""Logs that hold only some cycles. The expected sums are closed forms."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigbench.analysis.protocol import AnalysisSetup
from rigbench.analysis.trends.analyzer import TrendAnalyzer
from rigbench.analysis.trends.channels import counts_cycles
from rigbench.core.block import Block
from rigbench.core.channel import Channel
from rigbench.core.rig.loading import parse_rig
from rigbench.workflows.sources import open_source

LOOP = np.array([0.0, 1, 0, -1])


def trends_for(channels, rig, slope):
    return TrendAnalyzer.build(AnalysisSetup(channels, rig, slope=slope))


def trends(source, rig="", slope=1.0):
    log = open_source(source)
    analyzer = trends_for(log.channels, parse_rig(rig), slope)
    for item in log.read():
        if isinstance(item, Block):
            analyzer.feed(item)
    return analyzer.result()


def loops(cycles, amplitudes):
    load = np.outer(amplitudes, LOOP).ravel()
    return {"Cycle": np.repeat(cycles, 4), "Load [kN]": load, "Stroke [mm]": load / 20}


def test_damage_is_scaled_by_the_counter_and_the_assumption_is_stated():
    cycles = np.array([1, 2, 10, 100, 1000])
    result = trends(loops(cycles, cycles / 2))  # the range equals the cycle's number
    assert (result.stored, result.cycles) == (5, 1000)
    np.testing.assert_allclose(result.channels[0].pseudo_damage, cycles * (cycles + 1) / 2)
    assert result.to_json()["stiffness"] == {"first": 20, "last": 20, "unit": "kN/mm"}
    assert "5 of 1000" in result.warnings[0] and "not the whole test" in result.warnings[0]
    assert list(result.tables()["trends"])[:2] == ["cycle", "stiffness [kN/mm]"]


def test_damage_on_a_curve():
    rig = """[channels.Load.fatigue]
        load = "1 kN"
        stress = "10 MPa"
        knee_amplitude = "100 MPa"
        knee_cycles = 1e6
        slope = 5"""
    assert trends(loops([1, 1000], [20, 20]), rig).channels[0].damage[-1] == pytest.approx(0.032)


@pytest.mark.parametrize(
    "log",
    [
        {"Cycles": [0.5, 1, 49.5, 50, 99.5, 100], "Force [N]": [5, 1] * 3},
        {"Count [segments]": [1, 2, 99, 100, 199, 200], "Force [N]": [5, 1] * 3},
        {"Cycle No": [1, 50, 100], "Force max [N]": [5] * 3, "Force min [N]": [1] * 3},
    ],
)
def test_peaks_and_valleys(log):
    result = trends(log)
    assert (result.stored, result.cycles, result.channels[0].pseudo_damage[-1]) == (3, 100, 400)
    assert "peaks and valleys" in result.warnings[1]


def test_the_scrap_that_ends_a_burst_is_no_cycle():
    log = {"Cycle": [1] * 4 + [2] * 2 + [9] * 4, "Load": [*LOOP, 0, 0.1, *LOOP]}
    assert trends(log).channels[0].pseudo_damage[-1] == 9 * 2


def test_a_full_log_needs_no_warning_and_its_trend_is_thinned():
    result = trends(loops(np.arange(1, 100_001), np.ones(100_000)))
    assert result.channels[0].pseudo_damage[-1] == 200_000
    assert not result.warnings and len(result.cycle) < 2500


def test_a_reset_counter_and_a_log_without_whole_cycles_are_named():
    result = trends(loops([1, 2, 3, 1, 2], np.ones(5)))
    assert result.cycles == 5 and "falls back once" in result.warnings[0]
    assert "no whole cycle" in trends({"Cycle": [1, 30, 60], "Load": [1, 2, 3]}).warnings[0]
    assert trends({"Cycle": [7, 7, 7], "Load": [1, 2, 3]}) is None


def test_which_channels_count_cycles():
    for name in ("Machine_N_cycles", "Total Cycles", "CycleCount", "Lastspielzahl", "Циклы"):
        assert counts_cycles(Channel(name))
    for name, unit in (
        ("Duty cycle", None),
        ("Cycle time", None),
        ("Cycle", "J"),
        ("Bicycle", None),
    ):
        assert not counts_cycles(Channel(name, unit))


@given(st.lists(st.sampled_from([0, 0, 0, 0.5, 1, 7, -3]), min_size=9, max_size=80), st.data())
def test_no_result_depends_on_cuts_or_on_saving(steps, data):
    counter = 20 + np.cumsum([*steps, 30], dtype=float)
    block = Block({"Cycle": counter, "Load": np.sin(np.arange(len(counter)) ** 2.0)})
    whole, pieces = (
        trends_for([Channel("Cycle"), Channel("Load")], parse_rig(""), 3) for _ in "ab"
    )
    whole.feed(block)
    edges = sorted({0, len(block), *data.draw(st.lists(st.integers(0, len(block))))})
    for begin, stop in itertools.pairwise(edges):
        pieces.feed(block.cut(begin, stop))
        pieces.result()
        pieces.restore(pieces.save())
    assert pieces.result().to_json() == whole.result().to_json()
    assert pieces.result().warnings == whole.result().warnings


@pytest.mark.parametrize(
    ("file", "stored", "cycles"),
    [
        ("fatigue_csv/ccfatigue_013.csv", 74, 1_809_641),
        ("instron_csv/electropuls_100cycles.steps.tracking.csv", 12, 100),
        ("mts793/cyclic_spanish.dat", 10, 901),
    ],
)
def test_public_logs(samples, file, stored, cycles):
    result = trends(samples / file)
    assert (result.stored, result.cycles) == (stored, cycles)
    assert "only some cycles" in result.warnings[0] and result.stiffness is not None
