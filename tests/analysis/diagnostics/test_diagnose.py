"""The whole analysis on simulated gearboxes: naming, learning, cutting, resuming and messages."""

import math
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from rigbench.analysis.diagnostics.analyzer import DiagnosticAnalyzer
from rigbench.analysis.protocol import AnalysisSetup
from rigbench.core import Block, Channel, Gap, InputError, parse_rig
from rigbench.core.log import MemoryLog
from rigbench.reports.diagnose import ConditionReport
from rigbench.reports.figures.diagnostics import order_map
from rigbench.simulators.hardware.gearbox import gearbox_log
from rigbench.workflows import analyze, diagnose
from tests.analysis.diagnostics.simulated import RPM, gearbox, growing

RATE = 6400
PAIR = {"stages.slow": None, "bearings.idler": None, "diagnostics.learn_records": 8}
SPEED = {"channels.tacho": None, "channels.speed": {"role": "speed", "unit": "rpm"}}


def simulated(changes, seconds, speed=1500 * RPM, torque=None):
    rig = gearbox(changes)
    return rig, gearbox_log(rig, seconds, RATE, speed, torque)


def columns(log):
    blocks = list(log.read())
    return {c.name: np.concatenate([b.values[c.name] for b in blocks]) for c in log.channels}


def in_memory(log, values):
    return MemoryLog("log", log.channels, [Block(values, RATE)])


def named(result):
    return [(fault.part, fault.fault) for fault in result.findings if fault.fault != "change"]


@cache
def damaged():
    rig, log = simulated(PAIR | growing("fast.pinion", at=10, growth=50), 18.9)
    return rig, log, columns(log)


@pytest.mark.parametrize(
    ("part", "fault"),
    [
        (part, "tooth")
        for part in ("fast.pinion", "fast.wheel", "slow.sun", "slow.planet", "slow.ring")
    ]
    + [("input", "outer"), ("input", "element"), ("idler", "inner")],
)
def test_a_growing_fault_is_named(part, fault):
    changes = growing(part, fault, at=27, growth=25) | {"diagnostics.learn_records": 10}
    rig, log = simulated(changes, 50)
    result = diagnose(log, rig)
    assert named(result) == [(part, fault)] and result.alarm.since > 24


@pytest.mark.parametrize("start", [0, 14])
def test_a_fault_that_grows_during_the_learning_is_not_learnt(start):
    changes = {"diagnostics.learn_records": 30} | growing("fast.pinion", at=start, growth=20)
    rig, log = simulated(PAIR | changes, 42)
    assert named(diagnose(log, rig)) == [("fast.pinion", "tooth")]


def test_two_gears_of_one_shaft_are_both_named():
    second = {"stages.slow": {"teeth": [19, 47]}}
    rig, log = simulated(PAIR | second | growing("slow.pinion", at=12, growth=50), 22)
    assert named(diagnose(log, rig)) == [("fast.wheel or slow.pinion", "tooth")]


@pytest.mark.parametrize("source", ["speed", "angle", "stated"])
def test_a_tooth_is_named_without_a_tacho(source):
    channel = {"channels.angle": {"role": "angle", "unit": "deg"}}
    changes = {"speed": SPEED, "angle": channel, "stated": {}}[source] | {"channels.tacho": None}
    rig, log = simulated(PAIR | changes | growing("fast.wheel", at=10, growth=50), 20)
    values = columns(log)
    wrong = {"speed": lambda v: 1.004 * v, "angle": lambda v: -v % 360}
    values |= {source: wrong[source](values[source])} if source in wrong else {}
    result = diagnose(in_memory(log, values), rig, speed="1460 rpm" if source == "stated" else None)
    assert named(result) == [("fast.wheel", "tooth")]
    assert result.condition.speeds == pytest.approx((1500, 1500), abs=0.5)


def test_healthy_steps_of_speed_and_load_raise_nothing():
    def speed(t):
        return np.interp(t % 40, [0, 18, 20, 38, 40], [1500, 1500, 2100, 2100, 1500]) * RPM

    rig, log = simulated(PAIR, 120, speed, lambda t: np.where(t % 120 < 60, 50.0, 200.0))
    result = diagnose(log, rig)
    assert not result.findings and result.condition.judged > 60
    assert "learnt, later in the test" in result.warnings[-1]


def test_a_load_that_was_never_learnt_is_said_and_not_alarmed():
    changes = PAIR | {"diagnostics.learn_for": "8 s", "diagnostics.run_in": "2 s"}
    rig, log = simulated(changes, 18, torque=lambda t: np.where(t < 13, 20.0, 400.0))
    result = diagnose(log, rig)
    assert not result.findings and "never learnt: 1500 rpm and" in " ".join(result.warnings)
    assert result.condition.channels[0].monitor.tally == {"learnt": 8, "judged": 3, "unlearnt": 5}


def test_neither_cuts_nor_results_nor_a_resume_change_anything():
    rig, log, values = damaged()
    setup, whole = AnalysisSetup(log.channels, rig), Block(values, RATE)
    once, cut = DiagnosticAnalyzer.build(setup), DiagnosticAnalyzer.build(setup)
    once.feed(whole)
    ends = np.unique(
        [0, 1, 2, RATE, *np.random.default_rng(0).integers(len(whole), size=25), len(whole)]
    )
    for index, (begin, end) in enumerate(pairwise(ends)):
        cut.feed(whole.cut(int(begin), int(end)))
        cut.result().to_json()
        if index % 5 == 0:
            saved, cut = cut.save(), DiagnosticAnalyzer.build(setup)
            cut.restore(saved)
    assert once.result().alarm and cut.result().to_json() == once.result().to_json()


def test_speed_and_torque_may_have_a_slow_clock_of_their_own():
    rig, log = simulated(PAIR | SPEED | growing("fast.pinion", at=10, growth=50), 18)
    values = columns(log)
    fast = Block({"housing": values.pop("housing")}, RATE)
    slow = Block({name: v[:: RATE // 10] for name, v in values.items()}, 10, clock="slow")
    channels = [
        c if c.name == "housing" else replace(c, rate_hz=10, clock="slow") for c in log.channels
    ]
    one, other = (diagnose(MemoryLog("", channels, x), rig) for x in ([fast, slow], [slow, fast]))
    assert named(one) == [("fast.pinion", "tooth")] and one.to_json() == other.to_json()


def test_a_series_of_files_with_a_baseline_in_other_units(tmp_path, cli):
    rig, _, values = damaged()
    (tmp_path / "rig.toml").write_text(rig.text, encoding="utf-8")
    for second in range(18):
        unit, scale = ("g", 9.80665) if second < 8 else ("m/s^2", 1)
        folder = tmp_path / ("healthy" if second < 8 else "test")
        folder.mkdir(exist_ok=True)
        part = {name: v[second * RATE : (second + 1) * RATE] for name, v in values.items()}
        part[f"housing [{unit}]"] = part.pop("housing") / scale
        pd.DataFrame({"time [s]": np.arange(RATE) / RATE} | part).to_parquet(
            folder / f"{second}.parquet"
        )
    options = "--rig", tmp_path / "rig.toml", "--baseline", tmp_path / "healthy", "--json"
    found = cli("diagnose", tmp_path / "test", *options, "--out", tmp_path / "out").json
    assert (found["findings"][0]["part"], found["findings"][0]["fault"]) == ("fast.pinion", "tooth")
    assert found["logs"][:3] == ["8.parquet", "9.parquet", "10.parquet"]
    assert 2 <= found["alarm"]["since_s"] < found["alarm"]["time_s"] <= 9
    assert "tooth by tooth" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_analyze_runs_it_only_with_the_table():
    rig, log, _ = damaged()
    condition = analyze(log, rig.changed({"diagnostics.on_alarm": "stop"})).results["diagnostics"]
    assert condition.alarms[0].stops and "fast.pinion" in condition.alarms[0].text
    assert len(list(ConditionReport().live_figures(condition))) == 4
    short = gearbox_log(rig, 1, RATE)
    assert "diagnostics" not in analyze(short, rig.changed({"diagnostics": None})).results


def test_the_map_of_a_run_up_has_labels_and_the_natural_frequency():
    rig, log = simulated(PAIR, 8, lambda t: (1200 + 200 * t) * RPM)
    plot = order_map(diagnose(log, rig).condition.channels[0], 50, [600.0], by_speed=True)
    assert np.allclose(np.array(plot.data[1].x) * plot.data[1].y / 60, 600)
    assert {"fast mesh", "input outer race"} <= {note.text for note in plot.layout.annotations}


def test_standstill_and_slow_shafts():
    rig, log = simulated(PAIR, 12, lambda t: np.interp(t, [2, 3, 9, 10], [0, 1500, 1500, 0]) * RPM)
    result = diagnose(log, rig)
    assert result.condition.channels[0].monitor.tally["learnt"] >= 6
    assert "gives no speed" in " ".join(result.warnings) and not result.condition.blind
    rig, log = simulated(PAIR | {"channels.tacho.pulses": 1}, 40, 90 * RPM)
    condition = diagnose(log, rig).condition
    assert (
        condition.speeds == pytest.approx((90, 90), rel=1e-3)
        and len(condition.channels[0].gears) == 2
    )


@pytest.mark.parametrize("lost", ["tacho", "housing"])
def test_a_sensor_that_dies_is_an_alarm_that_does_not_stop(lost):
    rig, log = simulated(PAIR | {"diagnostics.on_alarm": "stop"}, 22)
    values = columns(log)
    values[lost][10 * RATE :] = 0
    [alarm] = diagnose(in_memory(log, values), rig).condition.alarms
    assert "no longer watched" in alarm.text and not alarm.stops and alarm.time == pytest.approx(10)


def test_wrong_pulses_show_against_a_speed_channel():
    rig, log = simulated(PAIR | {"channels.speed": SPEED["channels.speed"]}, 3)
    result = diagnose(log, rig.changed({"channels.tacho.pulses": 8}))
    assert "Check pulses" in " ".join(result.warnings)


def test_torque_is_watched_without_a_vibration_and_a_gap_is_not_crossed():
    rig = parse_rig('[channels.t]\nrole = "torque"\n[stages.s]\nteeth = [20, 40]')
    values = 100 + 3 * np.sin(math.tau * 500 * np.arange(RATE) / RATE)
    items = [Block({"t": values}, RATE), Gap(1, 5.0003, "lost"), Block({"t": values}, RATE, 5.0003)]
    result = diagnose(MemoryLog("", [Channel("t", "N*m", RATE)], items), rig, speed="1480 rpm")
    lines = {line.label: line.amplitude for line in result.condition.channels[0].lines}
    assert lines["s mesh"] == pytest.approx(3, rel=0.005) and result.condition.records == 2


def test_transmission_error_from_wrapping_encoders():
    angles = "".join(f'[channels.{name}]\nrole = "angle"\nunit = "deg"\n' for name in "ab")
    table = '[diagnostics.transmission_error]\ninput = "a"\noutput = "b"\n'
    rig, time = (
        parse_rig(f"{angles}{table}[stages.s]\nteeth = [20, 50]"),
        np.arange(2 * RATE) / RATE,
    )
    first = 9000 * time
    second = first / 2.5 + 0.01 * np.sin(np.radians(20 * first))
    log = {"time [s]": time, "a": first % 360, "b": -second % 360}
    lines = {x.label: x.amplitude for x in diagnose(log, rig).condition.channels[0].lines}
    assert lines["s mesh"] == pytest.approx(0.01, rel=0.005)
    with pytest.raises(InputError, match="do not turn at the ratio 2.6"):  # noqa: RUF043
        diagnose(log, rig.changed({"stages.s.teeth": [20, 52]}))


@pytest.mark.parametrize(
    ("changes", "seconds", "message"),
    [
        ({"channels.tacho": None}, 2, "no source of speed"),
        ({}, 0.2, "too few turns"),
        ({"diagnostics.channels": ["housng"]}, 2, 'did you mean "housing"'),
        ({"diagnostics.speed_channel": "torque"}, 2, "whose role is tacho or angle or speed"),
        ({"channels.tacho": None, "stages.fast.nominal_speed": "1150 rpm"}, 2, "no mesh line"),
    ],
)
def test_messages_in_place_of_numbers(changes, seconds, message):
    rig, log = simulated(PAIR, seconds)
    with pytest.raises(InputError, match=message):
        diagnose(log, rig.changed(changes))


def test_a_rate_too_low_for_the_mesh_gives_no_gear_numbers():
    rig, log = simulated(PAIR, 3)
    result = diagnose(log, rig.changed({"stages.fast.teeth": [120, 240]}))
    channel = result.condition.channels[0]
    assert "too low for the fast mesh" in " ".join(result.warnings)
    assert not channel.gears and not any("mesh" in line.label for line in channel.lines)


def test_a_recording_stops_by_itself_and_names_the_gear(tmp_path, cli):
    wiring = {
        "devices.daq": {"driver": "nidaqmx", "address": "cDAQ1", "rate": "12.8 kHz"},
        "channels.torque": None,
        "channels.housing.iepe.sensitivity": "100 mV/g",
        "diagnostics.on_alarm": "stop",
        "simulation.speedup": 10,
    }
    for index, key in enumerate(("housing", "tacho")):
        wiring |= {f"channels.{key}.device": "daq", f"channels.{key}.input": f"cDAQ1Mod1/ai{index}"}
    rig = gearbox(PAIR | wiring | growing("fast.wheel", at=10, growth=50))
    (tmp_path / "rig.toml").write_text(rig.text, encoding="utf-8")
    options = "--simulate", "--duration", "600s", "--out", tmp_path / "run"
    assert cli("record", tmp_path / "rig.toml", *options).status == 3
    assert named(diagnose(tmp_path / "run")) == [("fast.wheel", "tooth")]


def test_a_bearing_line_on_a_shaft_harmonic_is_a_doubt_without_limits():
    geometry = {"elements": 10, "element_diameter": "8 mm", "pitch_diameter": "40 mm"}  # order 4
    rig, time = gearbox(PAIR | {"bearings.input": geometry}), np.arange(3 * RATE) / RATE
    knocks = 20 * np.exp(-8 * (100 * time % 1)) * np.sin(math.tau * 2000 * time)
    knocks += np.random.default_rng(0).normal(size=len(time))
    log = {"time [s]": time, "housing": knocks}
    assert "5% below the stated" in " ".join(diagnose(log, rig, speed="1500 rpm").warnings)
    result = diagnose(log, rig.changed({"stages": None}), speed="1500 rpm")
    assert not result.findings and "but a harmonic of a shaft too" in " ".join(result.warnings)
