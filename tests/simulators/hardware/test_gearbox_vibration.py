"""The simulated gearbox's vibration and tacho, against orders worked out by hand."""

import math

import numpy as np
import pytest
from scipy import signal

from rigbench.core import InputError, parse_rig
from rigbench.simulators.hardware.gearbox import gearbox_log
from rigbench.simulators.hardware.gearbox import log as log_module

RATE, TURNS_A_SECOND = 12_800, 32
SPEED = math.tau * TURNS_A_SECOND
CHANNELS = """
channels.housing.role = "vibration"
channels.tacho = { role = "tacho", pulses = 10 }
channels.angle = { role = "angle", unit = "deg" }
"""
BALLS = 'elements = 9, element_diameter = "0.3126 in", pitch_diameter = "1.537 in"'
PAIRS = parse_rig(f"""{CHANNELS}
stages.fast.teeth = [32, 96]
stages.slow.teeth = [48, 80]
bearings.input = {{ {BALLS} }}
bearings.idler = {{ {BALLS}, shaft = "fast.wheel" }}
bearings.plain = {{}}
""")
PLANETS = parse_rig(f"""{CHANNELS}
stages.p = {{ teeth = [28, 36, 100], planets = 4 }}
bearings.pin = {{ {BALLS}, shaft = "p.planet" }}
""")


def values(rig, key="housing", seconds=2.0, rate=RATE, speed=SPEED, torque=None):
    blocks = gearbox_log(rig, seconds, rate, speed, torque).read([key])
    return np.concatenate([block.values[key] for block in blocks])


def spectrum(samples):
    """Orders, and peak amplitudes under a Hann window."""
    window = signal.get_window("hann", len(samples))
    amplitudes = 2 * np.abs(np.fft.rfft((samples - samples.mean()) * window)) / window.sum()
    return np.fft.rfftfreq(len(samples), TURNS_A_SECOND / RATE), amplitudes


def amplitude(samples, order):
    turns = np.arange(len(samples)) * TURNS_A_SECOND / RATE
    window = signal.get_window("hann", len(samples))
    return 2 * abs((samples * window) @ np.exp(-1j * math.tau * order * turns)) / window.sum()


def damaged(rig, part, fault="tooth", **keys):
    return rig.changed({"simulation.damage": {"part": part, "fault": fault, "size": 3, **keys}})


def envelope(rig, damaged_rig, **options):
    """Of the fault's impacts alone."""
    return np.abs(signal.hilbert(values(damaged_rig, **options) - values(rig, **options)))


def impact_turns(rig, damaged_rig, **options):
    level = envelope(rig, damaged_rig, **options)
    level[:10] = level[-30:] = 0  # the Hilbert transform wraps around
    peaks = signal.find_peaks(level, prominence=0.02 * level.max(), distance=12)[0]
    return peaks * TURNS_A_SECOND / RATE


def test_two_pairs_show_their_shafts_meshes_and_sidebands():
    housing = values(PAIRS)
    for order in (1, 2, 1 / 3, 1 / 5, 16, 32, 48, 64, 96):
        assert amplitude(housing, order) > 0.15, order
    for order in (1.5, 20, 24, 40.5):
        assert amplitude(housing, order) < 0.06, order
    assert amplitude(housing, 31) / amplitude(housing, 32) == pytest.approx(0.02, abs=0.015)


def test_a_fixed_sensor_sees_only_multiples_of_the_planets_passing():
    """With 3 planets and 100 teeth, the lines are at 99 and 102 times the carrier's order."""
    housing = values(PLANETS.changed({"stages.p": {"teeth": [26, 37, 100], "planets": 3}}))
    strong = [k for k in range(90, 110) if amplitude(housing, k * 26 / 126) > 0.3]
    assert strong == [99, 102]


def test_ratios_and_a_driven_wheel_move_the_mesh():
    stage = {"teeth": [20, 50], "input": "wheel", "speed_ratio": 0.5}
    gear = {"teeth": [25, 75], "module": "5 mm", "face_width": "5 cm", "nominal_torque": "1 kN*m"}
    for table in ({"stages.up": stage}, {"gear": gear}):
        orders, amplitudes = spectrum(values(parse_rig(CHANNELS).changed(table)))
        assert orders[amplitudes.argmax()] == 25


@pytest.mark.parametrize(
    ("rig", "part", "fault", "order", "modulation"),
    [
        (PAIRS, "fast.pinion", "tooth", 1, None),
        (PAIRS, "fast.wheel", "tooth", 1 / 3, None),
        (PAIRS, "slow.wheel", "tooth", 1 / 5, None),
        (PLANETS, "p.sun", "tooth", 3.125, 1),
        (PLANETS, "p.planet", "tooth", 2 * 0.60764, 0.21875),
        (PLANETS, "p.ring", "tooth", 0.875, None),
        (PAIRS, "input", "inner", 5.415, 1),
        (PAIRS, "input", "outer", 3.585, None),
        (PAIRS, "input", "element", 2 * 2.357, 0.3983),
        (PAIRS, "input", "cage", 0.3983, None),
        (PAIRS, "idler", "inner", 5.415 / 3, 1 / 3),
        (PLANETS, "pin", "inner", 5.415 * 0.60764, 0.21875),
    ],
)
def test_a_fault_strikes_at_its_order(rig, part, fault, order, modulation):
    faulty = damaged(rig, part, fault)
    spacing = np.diff(impact_turns(rig, faulty)) * order
    assert spacing.mean() == pytest.approx(1, abs=0.008)
    assert spacing.std() < 0.006 if fault == "tooth" else 0.01 < spacing.std() < 0.02
    level = envelope(rig, faulty)
    if modulation:
        assert amplitude(level, modulation) / level.mean() == pytest.approx(2 / 3, abs=0.07)


def test_a_fault_begins_grows_and_stops_growing():
    faulty = damaged(PAIRS, "fast.pinion", size=0, at="0.5 s", growth="400 %/s", final_size=4)
    peaks = envelope(PAIRS, faulty, speed=50 * math.pi).reshape(50, -1).max(axis=1)
    sizes = np.clip(4 * ((np.arange(50) + 0.3) / 25 - 0.5), 0, 4)
    assert peaks == pytest.approx(3 * sizes, rel=0.1, abs=0.02)


def test_the_tacho_and_a_tooth_keep_their_angles_through_a_run_up_and_a_reversal():
    def speed(time):
        return math.tau * (40 - 30 * time)

    def turns(time):
        return 40 * time - 15 * time**2

    time = np.arange(2 * RATE) / RATE
    assert values(PAIRS, "angle", speed=speed) == pytest.approx(360 * turns(time), abs=1e-3)
    tacho = values(PAIRS, "tacho", speed=speed)[:RATE] - 2.5
    before = np.flatnonzero((tacho[:-1] < 0) & (tacho[1:] >= 0))
    edges = (before + tacho[before] / (tacho[before] - tacho[before + 1])) / RATE
    assert 10 * turns(edges) == pytest.approx(np.arange(250) + 0.25, abs=1e-3)
    struck = impact_turns(PAIRS, damaged(PAIRS, "fast.pinion"), speed=speed) / TURNS_A_SECOND
    assert len(struck) == 27 + 7 and turns(struck) % 1 == pytest.approx(0.3, abs=0.03)


def test_vibration_rises_with_speed_and_torque_and_ends_at_rest():
    def rms(speed, torque):
        return values(PAIRS, seconds=0.3, speed=speed, torque=torque).std()

    assert rms(SPEED, 600) / rms(SPEED, 100) == pytest.approx(math.sqrt(5), rel=0.01)
    assert rms(SPEED, 100) > 3 * rms(SPEED / 8, 100) > 30 * rms(0, 100)


def test_a_harmonic_above_half_the_rate_does_not_alias():
    """The harmonics are at 144 and 216 cycles in 400 samples."""
    faster = values(PAIRS, speed=SPEED * 2.25)
    assert amplitude(faster, 144) > 1 and amplitude(faster, 400 - 216) < 0.1


@pytest.mark.parametrize(
    ("unit", "scale"),
    [("g", 1 / 9.80665), ("mV", 100 / 9.80665), ("mm/s", 1e3 / (32 * SPEED))],
)
def test_the_unit_decides_what_is_measured(unit, scale):
    other = values(PAIRS.changed({"channels.housing.unit": unit}), seconds=0.5)
    expected = scale * amplitude(values(PAIRS, seconds=0.5), 32)
    assert amplitude(other, 32) == pytest.approx(expected, rel=0.01)


def test_it_is_seeded_and_does_not_depend_on_the_cuts(monkeypatch):
    rig, options = damaged(PAIRS, "input", "inner"), {"speed": lambda t: SPEED * (1 + t)}
    whole = values(rig, seconds=0.3, **options)
    monkeypatch.setattr(log_module, "_BLOCK_SAMPLES", 97)
    assert values(rig, seconds=0.3, **options) == pytest.approx(whole, abs=1e-5)
    other = values(rig.changed({"simulation.seed": 1}), seconds=0.3, **options)
    assert 0.2 < np.std(other - whole) / np.std(whole) < 0.8


@pytest.mark.parametrize(
    ("damage", "rate", "words"),
    [
        ({"part": "fast.pinon"}, RATE, "damage.part: there is no gear .*fast.pinion"),
        ({"part": "input"}, RATE, "damage.fault: .* is a bearing"),
        ({"part": "fast.wheel", "fault": "cage"}, RATE, "damage.fault: .* is a gear"),
        ({"part": "plain", "fault": "cage"}, RATE, "bearings.plain.elements"),
        ({"part": "fast.wheel", "size": 0}, RATE, "damage.growth: .* never shows"),
        ({"part": "fast.wheel"}, 2000, 'mesh of "fast" at 1920 rpm.*2560 Hz or more'),
        ({"part": "fast.wheel", "resonance": "5 kHz"}, RATE, "ring at 5000 Hz.*15000 Hz or more"),
    ],
)
def test_what_cannot_be_simulated_is_refused(damage, rate, words):
    with pytest.raises(InputError, match=words):
        gearbox_log(damaged(PAIRS, **damage), 1, rate, SPEED)
