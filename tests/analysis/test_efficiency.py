"""Efficiency against 40 CFR 1037.565's example, closed forms, and a real dynamometer's own log."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from rigbench.analysis.efficiency.analyzer import EfficiencyAnalyzer
from rigbench.analysis.protocol import AnalysisSetup
from rigbench.core import Block, Channel, InputError, parse_rig
from rigbench.reports.document import build
from rigbench.workflows import analyze, campaign

UNITS = {"t1": "N*m", "n1": "rad/s", "t2": "N*m", "n2": "rad/s"}
SIDES = '[efficiency]\ninput = {torque = "t1", speed = "n1"}\n'
MEASURED = SIDES + 'output = {torque = "t2", speed = "n2"}\n'
GEARED = SIDES + 'output = {torque = "t2"}\nratio = 2\n'


def analyzer(rig, rates=(None,) * 4):
    channels = [Channel(*c, r, str(r)) for c, r in zip(UNITS.items(), rates, strict=True)]
    return EfficiencyAnalyzer.build(AnalysisSetup(channels, parse_rig(rig)))


def of_rows(rig, rows):
    built = analyzer(rig)
    built.feed(Block(dict(zip(UNITS, np.array(rows, float).T, strict=False))))
    return built.result()


def warned(result, words):
    return any(words in text for text in result.warnings)


def test_the_example_of_40_cfr_1037_565_in_both_directions():
    rows = [(1000, 104.72, 2654.5, 37.832), (-2654.5, 37.832, -1000, 104.72)]
    points = of_rows(MEASURED, rows).points
    assert points.loss == approx([4295, 4295], abs=0.5)
    assert points.efficiency == approx([1 - 4295 / 104720] * 2, abs=1e-5)
    assert list(points.direction) == ["forward", "reverse"]
    assert np.isnan(points.efficiency_uncertainty).all()


def test_the_output_speed_follows_from_the_stages():
    stages = "[stages.a]\nteeth = [21, 63]\n[stages.b]\nteeth = [24, 30, 84]\nplanets = 4\n"
    result = of_rows(SIDES + 'output = {torque = "t2"}\n' + stages, [(100, 50, 0.96 * 1350)])
    assert result.points.efficiency == approx([0.96])  # 3 * (1 + 84 / 24) = 13.5


def test_uncertainty_is_the_closed_form_and_a_shared_speed_cancels():
    accuracy = """[efficiency.accuracy]
    t1 = {of_full_scale = "0.1 %", full_scale = "0.5 kN*m"}
    t2 = {of_reading = "0.2 %"}
    n1 = {of_reading = "1 %"}"""
    points = of_rows(GEARED + accuracy, [(100, 50, 190), (-95, 50, -200)]).points
    k = 2 / math.sqrt(3)
    relative = np.hypot([0.5 / 100, 0.5 / 95], 0.002)
    assert points.efficiency_uncertainty == approx(k * 0.95 * relative)
    assert points.loss_uncertainty[0] == approx(k * math.hypot(0.5 * 50, 0.002 * 4750, 0.01 * 250))


@pytest.mark.parametrize(
    ("row", "status", "words"),
    [
        ((100, 50, 202), "above 100 %", "up to 101.00 %"),
        ((2, 50, -1), "both ends feed power in", "both ends feed"),
        ((-2, 50, 1), "both ends give power out", "impossible"),
        ((9.9e37, 50, 190), None, "t1 is over range in 1"),
        ((100, 50, 501), None, "t2 is over range in 1"),
        ((100, np.nan, 190), None, "missing in 1"),
    ],
)
def test_a_bad_point_is_warned_of_and_is_no_headline(row, status, words):
    rig = GEARED + 'accuracy.t2.full_scale = "500 N*m"'
    result = of_rows(rig, [(100, 50, 190), (100, 60, 180), row])
    assert list(result.points.status[2:]) == ([status] if status else [])
    assert warned(result, words)
    assert [finding.value for finding in result.findings([])] == ["95.00 %"]


def test_a_wrong_sign_gives_no_number_until_it_is_flipped():
    rows = [(100, 50, -190), (200, 50, -390), (2, 50, 1)]
    result = of_rows(GEARED, rows)
    assert warned(result, "flip_sign")
    assert np.isnan([result.points.efficiency, result.points.loss]).all()
    flipped = of_rows(GEARED.replace('"t2"', '"t2", flip_sign = true'), rows)
    assert flipped.points.loss == approx([250, 250, 125])


def staircase(rate):
    """Holds of 20 to 30 s with a loss of 5 N m, a hold that is too short, and a long ramp."""
    time = np.arange(140 * rate) / rate
    knots = [0, 30, 32.4, 52.6, 55, 65, 67, 95, 140]
    torque = np.interp(time, knots, [100, 100, 200, 200, 300, 300, -150, -150, 400])
    ripple = 20 * np.sin(2 * np.pi * 7 * time)
    return {"t1": torque + ripple, "n1": np.full(len(time), 50.0), "t2": 2 * (torque - 5)}


@pytest.mark.parametrize("size", [137, 14000])
def test_steady_points_depend_on_neither_cuts_nor_a_restart(size):
    whole, rates = Block(staircase(100), 100), (100,) * 4
    built = analyzer(GEARED, rates)
    for begin in range(0, len(whole), size):
        built.feed(whole.cut(begin, begin + size))
        if begin % 10 == 0:
            built.result()
            saved, built = built.save(), analyzer(GEARED, rates)
            built.restore(saved)
    points = built.result().points
    assert points.efficiency == approx([95 / 100, 195 / 200, 150 / 155], rel=1e-6)
    assert list(points.start) == [9, 42, 76]
    assert len(built.save()) < 10_000


def test_channels_on_two_clocks_and_an_over_range_sample():
    fast, slow = staircase(100), staircase(5)
    fast["t1"][1500] = 9.9e37
    built = analyzer(GEARED, (100, 100, 5, 5))
    built.feed(Block({"t2": slow["t2"]}, 5))
    built.feed(Block({"t1": fast["t1"], "n1": fast["n1"]}, 100))
    result = built.result()
    assert result.points.torque[-1] == approx(-150) and result.points.start.min() > 30
    assert warned(result, "over range")


def test_no_point_spans_a_gap_or_a_clock_that_jumps_back():
    hold = Block(staircase(100), 100).cut(0, 1500)
    for origin in (0, 100):
        built = analyzer(GEARED, (100,) * 4)
        built.feed(hold)
        built.feed(Block(hold.values, 100, origin))
        assert warned(built.result(), "nothing is steady for 20 s")


def test_a_map_is_exact_for_a_plane_and_blank_where_nothing_was_measured():
    places = [(t, n) for t in range(100, 1001, 100) for n in range(10, 101, 10)]
    rows = [(t, n, 2 * (t - (t + 3 * n) / n)) for t, n in places if t <= 400 or n <= 40]
    grid = of_rows(GEARED, rows * 3).maps["forward"]
    speed, torque = np.meshgrid(grid.speed, grid.torque)
    known = np.isfinite(grid.loss)
    assert grid.loss[known] == approx((torque + 3 * speed)[known])
    assert known[(torque < 400) | (speed < 40)].all()
    assert not known[(torque > 510) & (speed > 51)].any()
    assert of_rows(GEARED, [row for row in rows if row[1] == 10]).maps == {}


@pytest.mark.parametrize(
    ("rig", "words"),
    [
        (SIDES + 'output = {torque = "t2"}', "efficiency.output: this side has no speed"),
        (SIDES + 'output = {power = "t2"}', "not the unit of a power"),
        (SIDES + 'output = {power = "p"}', 'there is no channel "p"'),
        (GEARED.replace("t2", "t1"), "named twice"),
        (GEARED + 'accuracy.t1.full_scale = "5 kW"', "accuracy.t1.full_scale"),
        (GEARED + 'points = "steady"', "has no time"),
    ],
)
def test_bad_settings_get_a_message(rig, words):
    with pytest.raises(InputError, match=words):
        analyzer(rig)


def test_a_campaign_maps_the_points_of_all_its_logs(tmp_path):
    for speed in (1000, 2000, 3000):
        rows = "".join(f"{speed},{t},{2 * t - 10}\n" for t in (100, 200, 300))
        (tmp_path / f"{speed}.csv").write_text("n1 [rpm],t1 [Nm],t2 [Nm]\n" + rows, "utf-8")
    for _ in ("fresh", "cached"):
        whole = campaign(tmp_path / "*.csv", parse_rig(GEARED), cache=tmp_path / "cache")
        points = json.loads(json.dumps(whole.to_json(), allow_nan=False))["efficiency"]["points"]
        assert [p["loss_w"] / p["speed_rpm"] for p in points] == approx([5 * math.pi / 30] * 9)
    [section] = [s for s in build(whole).sections() if s.title == "Efficiency, forward"]
    assert [figure.data[0].type for figure in section.figures] == ["heatmap"] * 2


def test_the_motor_dynamometer_matches_its_logged_efficiency(samples):
    file = samples / "gearbox" / "motor_dyno_335V_excerpt.csv"
    rig = """[efficiency]
    input = {power = ["PA1_P_1", "PA1_P_2"]}
    output = {power = "PA1_PM", torque = "PA1_Trq", speed = "PA1_Spd"}"""
    result = analyze(file, parse_rig(rig), channels="PA1_PM").results["efficiency"]
    points, logged = result.points, pd.read_csv(file)["Eff_Motor_PA [%]"].to_numpy()
    assert len(points) == 2153 and set(points.status) == {"ok"}
    assert np.median(abs(100 * points.efficiency - logged)) < 0.035
    for direction in ("forward", "reverse"):
        grid, own = result.maps[direction], (points.direction == direction) & (logged > 0)
        row = abs(grid.torque[:, None] - abs(points.torque[own])).argmin(axis=0)
        column = abs(grid.speed[:, None] - points.speed[own]).argmin(axis=0)
        errors = abs(100 * grid.efficiency[row, column] - logged[own])
        assert np.nanmedian(errors) < 0.1 and np.isfinite(errors).mean() > 0.75
        assert np.isnan(grid.efficiency[50:, 50:]).all()  # beyond the motor's power
