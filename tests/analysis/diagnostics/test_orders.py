"""Kinematics, resampling, the tacho and the gear indicators against closed forms."""

import math

import numpy as np
import pytest

from rigbench.analysis.diagnostics.angle import spline_angle
from rigbench.analysis.diagnostics.gear_indicators import gear_indicators, residual, variance
from rigbench.analysis.diagnostics.history import Timeline
from rigbench.analysis.diagnostics.orders import machine_orders
from rigbench.analysis.diagnostics.records import Record, Samples
from rigbench.analysis.diagnostics.resampling import AngleSampler
from rigbench.analysis.diagnostics.spectra import order_spectrum
from rigbench.analysis.diagnostics.tacho import from_tacho
from rigbench.core import parse_rig
from tests.analysis.diagnostics import real_rigs

RATE = 20_000
TIME = np.arange(2 * RATE) / RATE
RUN_UP = 15 * TIME + 4 * TIME**2  # turns, from 900 to 1860 rpm
ANGLE = spline_angle(RUN_UP[::50], TIME[::50], (0, 0), "", 1)


def orders(text):
    return {line.label: line.order for line in machine_orders(parse_rig(text)).lines}


def test_orders_of_two_pairs():
    found = orders(real_rigs.PHM_SPUR)
    names = "first mesh", "second mesh", "first.wheel shaft", "second.wheel shaft"
    assert [found[name] for name in names] == pytest.approx([32, 16, 1 / 3, 1 / 5])


def test_orders_of_a_planetary_stage():
    text = "[stages.p]\nteeth = [28, 36, 100]\nplanets = 4"
    names = "p.carrier shaft", "p mesh", "p.sun tooth pass", "p.planet shaft", "p.ring tooth pass"
    expected = [0.21875, 21.875, 3.125, 0.6076, 0.875]
    assert [orders(text)[name] for name in names] == pytest.approx(expected, rel=1e-4)


def test_orders_of_a_bearing_are_those_that_cwru_publishes():
    names = "cage", "outer race", "inner race", "rolling element"
    found = [orders(real_rigs.CWRU)[f"drive_end {name}"] for name in names]
    assert found == pytest.approx([0.39828, 3.5848, 5.4152, 4.7135], rel=1e-4)


def test_orders_refer_to_the_measured_shaft():
    found = orders('[stages.up]\nteeth = [20, 60]\ninput = "wheel"\nspeed_ratio = 2')
    assert (found["up mesh"], found["up.pinion shaft"]) == pytest.approx((120, 6))


@pytest.mark.parametrize("order", [1, 32, 150, 250])
def test_a_line_keeps_its_height_through_a_run_up(order):
    sampler = AngleSampler(0.7 * np.cos(math.tau * order * RUN_UP), 0, RATE, ANGLE)
    spectrum = order_spectrum(sampler, 400, 120)
    assert np.argmax(spectrum.power) == 120 * order
    assert math.sqrt(spectrum.power.max()) == pytest.approx(0.7, rel=2e-3)
    assert spectrum.band_levels(1, 300)[order - 1] == pytest.approx(0.7 / math.sqrt(2), rel=2e-3)


def test_a_high_order_does_not_alias():
    sampler = AngleSampler(np.cos(math.tau * 100 * RUN_UP), 0, RATE, ANGLE)
    assert np.abs(sampler.read(128)[20:-20]).max() < 1e-3  # it would be order 28, at full height


def pulses(turns, marks, width=0.03):
    return sum(5.0 * ((turns - mark) % 1 < width) for mark in marks)


def tacho_error(values, count):
    angle = from_tacho(Samples(TIME, values), count, Record(0, 2, {}), "")
    return angle, np.ptp(np.interp(angle.times, TIME, RUN_UP) - angle.turns)


def test_missing_and_extra_pulses_are_repaired_and_counted():
    values = pulses(RUN_UP, np.arange(10) / 10)
    for lost in (7.2, 20.5, 20.6):
        values[np.abs(RUN_UP - lost - 0.015) < 0.03] = 0
    for extra in (11.05, 30.38):
        values[np.abs(RUN_UP - extra) < 0.003] = 5
    angle, error = tacho_error(values, 10)
    assert (angle.missing, angle.extra) == (3, 2) and error < 0.003


def test_uneven_marks_do_not_show_in_the_angle():
    marks = np.arange(8) / 8 + np.random.default_rng(0).uniform(-0.008, 0.008, 8)
    assert tacho_error(pulses(RUN_UP, marks), 8)[1] < 0.003


@pytest.mark.parametrize("kind", ["narrow", "sine", "spike"])
def test_a_tacho_of_any_shape(kind):
    values = {
        "narrow": pulses(RUN_UP, [0.5], 0.005) + 0.2 * np.sin(math.tau * 50 * TIME),
        "sine": np.sin(math.tau * RUN_UP),
        "spike": pulses(RUN_UP, [0.5], 0.3) + 100 * (np.arange(len(TIME)) == 777),
    }[kind]
    assert tacho_error(values, 1)[1] < 0.005


@pytest.mark.parametrize("smoothing", [1, 5, 50, 500])
def test_noise_is_no_tacho(smoothing):
    noise = np.convolve(np.random.default_rng(1).normal(size=len(TIME)), np.ones(smoothing), "same")
    assert from_tacho(Samples(TIME, noise), 10, Record(0, 2, {}), "") is None


def test_indicators_of_the_check_signal():
    theta = np.arange(1024) * math.tau / 1024
    average = (1 + 0.4 * np.cos(theta)) * np.cos(32 * theta) + 0.1 * np.cos(37 * theta)
    harmonics = np.fft.rfft(average)[:400] / 512
    own = variance(residual(harmonics, [32]))
    found = gear_indicators(harmonics, 32, [32], own, own / 2)
    expected = {
        "fm0": 2.986, "fm4": 1.5, "m6a": 2.5, "m8a": 4.375, "na4": 2.389, "na4_star": 4 * 2.389,
        "energy_ratio": 0.0962, "sideband_index": 0.2, "sideband_ratio": 0.5,
    }  # fmt: skip
    assert vars(found) == pytest.approx(expected, rel=2e-3)


def test_a_timeline_stays_small_and_keeps_its_peak():
    timeline = Timeline(8)
    for index in range(1000):
        timeline.add(index, np.array([float(index == 333)]))
    times, rows = timeline.table()
    assert len(times) == 8 and list(times[rows[:, 0] == 1]) == [256]
