"""The roles "vibration" and "tacho": their units, and what is not held against them."""

import numpy as np
import pytest

from rigbench.core.block import Block
from rigbench.core.channel import Channel
from rigbench.core.errors import InputError
from rigbench.core.log import MemoryLog
from rigbench.core.rig.binding import bind
from rigbench.core.rig.loading import parse_rig
from rigbench.workflows import analyze

RIG = """
channels.housing = { role = "vibration" }
channels.tacho = { role = "tacho", pulses = 10 }
"""
SAMPLES = np.arange(5000)
NOISE = np.random.default_rng(0).normal(size=5000) + 60 * (SAMPLES % 1000 == 500)


def analysed(tacho, **options):
    channels = [Channel("housing", None, 1e3), Channel("tacho", "V", 1e3)]
    log = MemoryLog("log", channels, [Block({"housing": NOISE, "tacho": tacho}, 1e3)])
    return analyze(log, rig=parse_rig(RIG), **options).channels


@pytest.mark.parametrize(("period", "high"), [(4, 2), (200, 1), (400, 200)])
def test_pulses_and_noise_are_neither_flagged_nor_counted(period, high):
    pulses = 5.0 * ((SAMPLES % period < high) | (SAMPLES > 4000)) + 0.2
    for channel in analysed(pulses):
        assert not channel.flags and channel.rainflow is None and channel.spectrum is not None


def test_a_dead_tacho_is_flagged():
    assert analysed(np.full(5000, 5.0))[1].flag_kinds == ["frozen"]


def test_a_vibration_that_is_asked_for_is_counted():
    assert analysed(NOISE, channels=["housing"])[0].rainflow.cycles > 1000


@pytest.mark.parametrize(
    ("unit", "si", "scale"),
    [
        ("g", "m/s^2", 9.80665),
        ("mm/s", "m/s", 1e-3),
        ("um", "m", 1e-6),
        ("mV", "V", 1e-3),
        ("ADC steps", None, 1),
        (None, None, 1),
    ],
)
def test_the_units_of_a_vibration(unit, si, scale):
    bound = bind([Channel("housing", unit, 1e3)], parse_rig(RIG), "log")["housing"]
    assert (bound.si_unit, bound.conversion.scale) == (si, pytest.approx(scale))


@pytest.mark.parametrize(
    ("keys", "place"),
    [
        ('role = "tacho"', "pulses"),
        ('role = "tacho", pulses = 0', "pulses"),
        ('role = "speed", pulses = 1', "pulses"),
        ('role = "vibration", unit = "N*m"', "unit"),
    ],
)
def test_keys_that_do_not_fit_the_role_are_refused(keys, place):
    with pytest.raises(InputError, match=f"channels.a.{place}"):
        parse_rig(f"channels.a = {{ {keys} }}")
