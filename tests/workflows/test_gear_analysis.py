"""K_A, K_int and wear against closed forms and the papers' values."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rigbench.analysis.gears.wear import hertz_half_width, mean_sliding
from rigbench.analysis.pipeline import Pipeline
from rigbench.analysis.protocol import AnalysisSetup
from rigbench.core import Block, Channel, Gap, InputError, parse_rig
from rigbench.core.gear_geometry import GearPair
from rigbench.core.log import MemoryLog
from rigbench.workflows import analyze

UNITS = {"torque": "Nm", "power": "kW", "speed": "rpm", "angle": "deg"}
GEAR = """[gear]
teeth = [25, 75]
module = "5 mm"
face_width = "50 mm"
nominal_torque = "800 N*m"
slope = 6
"""
PAPER = {"intensity": 2.6e-7, "friction_ratio": 2.34, "half_width": "0.004 mm", "sliding": 0.57}
N = 20_000
ONES = np.ones(N)


def rig_for(roles, **gear):
    tables = {f"channels.{role}.role": role for role in roles}
    return parse_rig(GEAR).changed(tables | {f"gear.{key}": value for key, value in gear.items()})


def gear_of(signals, rate=1000.0, **gear):
    channels = [Channel(name, UNITS[name], rate) for name in signals]
    log = MemoryLog("log", channels, [Block(signals, rate)])
    return analyze(log, rig_for(signals, **gear)).gear


def halves(first, second):
    return np.repeat([float(first), float(second)], N // 2)


def test_the_nominal_load_gives_one():
    gear = gear_of({"torque": 800 * ONES, "speed": 600 * ONES})
    assert (gear.k_a, gear.k_int_quasi_static) == pytest.approx((1, 1))
    assert gear.teeth.governing.std == pytest.approx(0, abs=1e-12)
    assert gear.revolutions == pytest.approx(10 * (N - 1) / 1000)


def test_half_the_revolutions_at_double_load():
    gear = gear_of({"torque": halves(800, 1600)}, speed="600 rpm")
    assert gear.k_a == pytest.approx(1.78640, abs=1e-5)
    assert gear.k_int_quasi_static == pytest.approx(1.78640, abs=2e-4)


def test_load_is_weighted_by_revolutions_and_not_by_time():
    gear = gear_of({"torque": halves(800, 1600), "speed": halves(900, 100)})
    assert gear.k_a == pytest.approx((0.9 + 0.1 * 64) ** (1 / 6), rel=1e-3)


def test_the_flanks_are_kept_apart():
    gear = gear_of({"torque": halves(800, -1600), "speed": 600 * ONES})
    assert {d.name: d.k_a for d in gear.duties} == pytest.approx({"forward": 1, "reverse": 2})
    assert (gear.k_a, gear.k_int_quasi_static) == pytest.approx((2, 2), rel=1e-3)


@pytest.mark.parametrize("direction", [1, -1])
def test_a_knock_once_a_revolution_finds_its_tooth(direction):
    angle = direction * np.arange(N) * 0.36 % 360  # an encoder that wraps
    torque = np.where(np.abs(angle - 6.5 * 14.4) < 2, 2400.0, 800.0)
    flank = gear_of({"torque": torque, "angle": angle}).teeth.governing
    assert (flank.worst_tooth, flank.worst_load) == (7, pytest.approx(3))
    assert flank.k_int == pytest.approx((24 + 3) / 25)
    assert flank.std == pytest.approx(np.std([1] * 24 + [3], ddof=1))


def test_jitter_at_standstill_engages_no_teeth():
    angle = 14.4 + 0.05 * (-1.0) ** np.arange(N)
    angle[0] = 0
    assert gear_of({"torque": 800 * ONES, "angle": angle}).teeth.governing.engagements == 2


@pytest.mark.parametrize("nominal_speed", ["955 rpm", None])
def test_torque_from_power_survives_a_standstill(nominal_speed):
    speed = np.clip(np.arange(N) - 1000.0, 0, 955)
    power = np.where(speed < 5, 40, 0.8 * speed * math.pi / 30)  # inrush, then 800 N m
    gear = gear_of({"power": power, "speed": speed}, nominal_speed=nominal_speed)
    assert gear.k_a == pytest.approx(1, rel=1e-3)


def test_a_gear_ratio_given_twice_for_a_power_is_warned_about():
    signals = {"power": 0.8 * 20 * math.pi * ONES, "speed": 1800 * ONES}  # at the motor
    once = gear_of(signals, speed_ratio=1 / 3)
    twice = gear_of(signals, speed_ratio=1 / 3, torque_ratio=3)
    assert (once.k_a, once.warnings) == (pytest.approx(1), ())
    assert "speed_ratio alone" in twice.warnings[0]


def test_ratios_bring_a_wheel_s_measurements_to_the_pinion():
    signals = {"torque": 2400 * ONES, "speed": 200 * ONES}
    gear = gear_of(signals, torque_ratio=1 / 3, speed_ratio=3)
    assert (gear.k_a, gear.revolutions) == pytest.approx((1, 200), rel=1e-4)


@pytest.mark.parametrize(
    ("minutes", "depths"),
    [
        (10_000, (17.19, 17.31, 17.42, 17.65)),
        (30_000, (51.57, 51.92, 52.26, 52.96)),
        (60_000, (103.15, 103.84, 104.53, 105.91)),
    ],
)
def test_the_wear_paper_s_example(minutes, depths):
    for share, depth in zip((0, 0.005, 0.01, 0.02), depths, strict=True):
        wear = {**PAPER, "impact_share": share, "limit": "0.2 mm"}
        # A thousandth of the time, since wear is proportional to it.
        gear = gear_of(
            {"torque": np.full(101, 800.0)}, 1e5 / 60 / minutes, speed="1450 rpm", wear=wear
        )
        assert gear.wear.depth * 1e9 == pytest.approx(depth, abs=0.006)
        assert gear.wear.hours_to_limit == pytest.approx(200 / depth * minutes / 60, rel=1e-3)


def test_hertz_s_half_width_for_the_wear_paper_s_gears():
    pair = GearPair((40, 40), 0.003, 0.03, helix_angle=math.radians(5))
    assert hertz_half_width(pair, 39) == pytest.approx(0.051e-3, rel=0.02)


def test_mean_sliding_of_equal_gears_has_a_closed_form():
    pair = GearPair((40, 40), 0.003, 0.03)
    (start, end), line = pair.contact_path, pair.line_of_action
    expected = line * math.log(line**2 / (4 * start * end)) / (end - start)  # of |2 - line / rho|
    assert mean_sliding(pair) == pytest.approx(expected, rel=1e-5)


def test_wear_follows_the_load_when_asked():
    def depth(torque, **wear):
        signals = {"torque": torque * ONES, "speed": 600 * ONES}
        return gear_of(signals, wear={"intensity": 1e-7, **wear}).wear.steady

    assert depth(3200) / depth(800) == pytest.approx(2)  # Hertz
    assert depth(3200, pressure_exponent=1.807) / depth(800) == pytest.approx(2 * 3.5, rel=1e-3)


def test_the_impact_share_is_measured():
    torque = 800 * ONES
    torque[2000:2400] = 1600  # an overload for 0.4 s
    torque[19_000:] = -800  # a reversal, which counts for 0.1 s
    wear = gear_of({"torque": torque, "speed": 600 * ONES}, wear=PAPER).wear
    assert wear.impacts == {"starts": 0, "stops": 0, "reversals": 1, "overloads": 1}
    assert wear.impact_share == pytest.approx(0.5 / 20, rel=1e-3)
    assert wear.impact / wear.steady == pytest.approx(0.4 / 19 * 1.34, rel=1e-2)
    speed = np.where(np.abs(np.arange(N) - 10_000) < 5000, 600.0, 0.0)
    impacts = gear_of({"torque": 800 * ONES, "speed": speed}, wear=PAPER).wear.impacts
    assert (impacts["starts"], impacts["stops"]) == (1, 1)


def test_nothing_is_counted_across_a_gap():
    channels = [Channel("torque", "Nm", 1000)]
    block = {"torque": np.full(1001, 800.0)}
    items = [Block(block, 1000), Gap(1, 100, "unplugged"), Block(block, 1000, origin=100)]
    result = analyze(MemoryLog("log", channels, items), rig_for(block, speed="600 rpm"))
    assert result.gear.revolutions == pytest.approx(20)
    assert any("unplugged" in warning for warning in result.warnings)


@settings(max_examples=20)
@given(st.lists(st.integers(1, 1999), max_size=5, unique=True), st.sampled_from(["speed", "angle"]))
def test_two_clocks_cut_anywhere_and_resumed_give_one_result(cuts, motion):
    fast, slow = np.arange(2000) / 1000, np.arange(202) / 100
    torque = 1500 * np.sin(9 * fast) + 300
    torque[700] = np.nan
    turning = 300 * slow if motion == "speed" else 900 * slow**2
    blocks = Block({"torque": torque}, 1000, clock="a"), Block({motion: turning}, 100, clock="b")
    channels = [Channel("torque", "Nm", 1000, "a"), Channel(motion, UNITS[motion], 100, "b")]
    rig = rig_for(["torque", motion], wear={"intensity": 1e-7})

    def run(cuts):
        pipeline = Pipeline(AnalysisSetup(channels, rig))
        for begin, stop in zip([0, *cuts], [*cuts, 2020], strict=True):
            saved, pipeline = pipeline.save(), Pipeline(AnalysisSetup(channels, rig))
            pipeline.restore(saved)
            for piece in (blocks[0].cut(begin, stop), blocks[1].cut(begin // 10, stop // 10)):
                if len(piece):
                    pipeline.feed(piece)
        gear = pipeline.result().gear
        return gear.revolutions, gear.k_a, gear.k_int_quasi_static, gear.wear.depth

    whole = run([])
    assert run(sorted(cuts)) == pytest.approx(whole, rel=1e-9)
    assert whole[0] == pytest.approx(2.5 * 1.999**2, rel=2e-3)


def test_a_gear_that_never_turns_has_no_factors():
    gear = gear_of({"torque": 800 * ONES, "speed": 0 * ONES}, wear=PAPER)
    assert (gear.k_a, gear.k_int_quasi_static, gear.wear.depth) == (None, None, 0)
    assert "never turns" in gear.warnings[0]


def test_a_gear_without_speed_is_refused():
    with pytest.raises(InputError, match="speed is unknown"):
        gear_of({"torque": 800 * ONES})
