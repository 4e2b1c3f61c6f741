"""The life of a channel from the counts of its logs, and the figures in its warnings."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from rigbench.analysis.damage import DamageRule, SNCurve
from rigbench.analysis.rainflow import Rainflow
from rigbench.analysis.rainflow.channel_life import (
    ChannelLife,
    CountedLog,
    life_of_logs,
    service_spectra,
)
from rigbench.analysis.rainflow.service_spectrum import RepeatedLog
from rigbench.core import InputError, parse_rig
from rigbench.workflows import analyze, inspect


def counted(low=-100, high=100, times=1.0, unit="MPa", seconds=36.0, noise=0.0, **settings):
    """Twenty cycles. By default 100 MPa is borne a million times, so they last 500 h."""
    settings = {"damage": rule(), "scale": 1e6} | settings
    counter = Rainflow(**settings)
    counter.feed(np.tile([low, high], 20))
    return CountedLog(RepeatedLog(counter.piece(), times, ""), unit, seconds, noise)


def rule(knee=100e6, **more):
    return DamageRule(SNCurve(knee, 1e6, 5), **more)


def said(logs, running=1.0):
    return " ".join(life_of_logs("rod", logs, running).warnings)


def test_rest_counts_in_the_hours_but_not_in_the_damage_of_a_running_second():
    found = life_of_logs("rod", [counted(times=3)], 0.25)
    assert found.hours == approx(2000)


def test_a_log_that_counts_no_times_is_left_out():
    found = life_of_logs("rod", [counted(-900, 900, times=0, seconds=None), counted()], 1.0)
    assert found.hours == approx(500)


@pytest.mark.parametrize(
    "logs", [[{"seconds": None}], [{}, {"seconds": None}], [{"seconds": 0.0}], [{"damage": None}]]
)
def test_there_is_no_life_without_time_or_without_a_curve(logs):
    assert life_of_logs("rod", [counted(**each) for each in logs], 1.0) is None


def test_a_log_without_a_curve_adds_only_its_time():
    assert life_of_logs("rod", [counted(damage=None), counted()], 1.0).hours == approx(1000)


def test_logs_with_curves_of_their_own_add_their_damage():
    logs = [counted(), counted(damage=rule(50e6))]
    assert life_of_logs("rod", logs, 1.0).hours == approx(1000 / (1 + 2**5))


def test_a_stress_at_the_strength_leaves_no_life():
    found = life_of_logs("rod", [counted(0, 500, damage=rule(ultimate_strength=500e6))], 1.0)
    assert found.hours == 0
    assert found.warnings[0].startswith("rod: The stress reaches 500 MPa")


@pytest.mark.parametrize(("damage", "left"), [(0, 80), (0.25, 60), (1, 0), (1.5, 0)])
def test_the_hours_left_fall_with_the_damage(damage, left):
    assert ChannelLife(80, ()).hours_left(damage) == left


def test_a_spent_part_has_no_time_left_even_under_a_harmless_load():
    assert ChannelLife(math.inf, ()).hours_left(1) == 0


def test_the_noisiest_log_gives_the_life_without_noise_in_the_first_one_s_unit():
    in_gpa = counted(-0.1, 0.1, unit="GPa", scale=1e9, noise=0.005)
    text = said([counted(noise=1), in_gpa], running=0.5)
    assert "noise of about 5 RMS" in text
    # Four deviations off each peak leave 80 MPa.
    assert float(text.split("would be about ")[1].split()[0]) == approx(1000 / 0.8**5, rel=0.03)
    assert "noise" not in said([counted()])


@pytest.mark.parametrize(("running", "rests"), [(1, False), (0.999, False), (0.998, True)])
def test_shares_that_add_up_but_for_rounding_leave_no_rest(running, rests):
    assert ("and rest" in said([counted(400, 420)], running)) == rests


@pytest.mark.parametrize(
    "other",
    [
        {"damage": rule(50e6)},
        {"slope": 3},
        {"residue": "drop"},
        {"repeated": "half"},
        {"gate": 1},
        {"scale": 2e6},
        {"offset": 1e6},
    ],
)
def test_only_logs_that_count_alike_follow_each_other(other):
    logs = [counted(), counted(**other), counted(), counted(**other)]
    assert [places for _, places in service_spectra(logs, True)] == [[0, 2], [1, 3]]


def test_without_a_curve_the_stress_does_not_part_the_logs():
    logs = [counted(damage=None), counted(damage=None, scale=1)]
    assert [places for _, places in service_spectra(logs, True)] == [[0, 1]]


@pytest.mark.parametrize(("repeated", "cycles"), [(True, 20), (False, 19.5)])
def test_only_a_log_that_repeats_closes_its_residue(repeated, cycles):
    ((service, _),) = service_spectra([counted()], repeated)
    assert service.totals.cycles == cycles


@pytest.mark.parametrize("units", [("MPa", None), (None, "MPa")])
def test_a_log_without_a_unit_is_not_added_to_one_with(units):
    with pytest.raises(InputError, match="only some logs give its unit"):
        service_spectra([counted(unit=unit) for unit in units], True)


def channel_of(values, rig=None):
    table = pd.DataFrame({"time [s]": np.arange(len(values)) / 1000, "force [N]": values})
    return analyze(table, rig).channels[0]


def test_noise_is_read_from_the_upper_half_of_the_spectrum():
    random = np.random.default_rng(0)
    spectrum = np.fft.rfft(random.normal(0, 10, 1 << 16))
    spectrum[int(0.48 * len(spectrum)) :] = 0
    swing = 2000 * np.sin(math.tau * np.arange(1 << 16) / 512)
    found = channel_of(swing + np.fft.irfft(spectrum) + random.normal(0, 3, 1 << 16)).noise
    assert found == approx(3, rel=0.03)


def test_a_signal_of_a_few_samples_a_cycle_is_not_taken_for_noise():
    assert channel_of(np.random.default_rng(0).normal(0, 3, 2000)).noise == 0


def test_the_noise_floor_reaches_to_the_highest_frequency():
    spectrum = SimpleNamespace(frequency=np.arange(5.0), density=np.array([99, 99, 9, 50, 8]))
    assert replace(channel_of(np.zeros(99)), spectrum=spectrum, flags=()).noise == math.sqrt(9 * 4)


def test_a_log_in_which_the_channel_is_blank_is_left_out_of_its_life():
    curve = {"load": "1 N", "stress": "1 MPa", "knee_amplitude": "100 MPa", "knee_cycles": 1e6}
    rig = parse_rig("").changed({"channels.force.fatigue": curve | {"slope": 5}})
    logs = [(channel_of(np.tile([x, -x], 50), rig), 1, "") for x in (100, np.nan)]
    assert life_of_logs(
        "rod", [c for each, *use in logs if (c := each.counted(*use))], 1
    ).hours == approx(1e6 / 500 / 3600)


def test_a_channel_that_was_not_counted_has_no_life():
    table = pd.DataFrame({"time [s]": [0, 1, 2], "force [N]": [0, 5, 0]})
    assert not inspect(table).results["channels"].lives
