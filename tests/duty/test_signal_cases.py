"""Logs whose time, frequency, derived channels or units need care, against closed forms."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from rigbench.core import parse_rig
from rigbench.workflows import analyze, compare, export, inspect, life
from tests.simulators.dynamics.machines import signals, template

RANDOM = np.random.default_rng


def table(time, values):
    return {"time [s]": time, "torque [N m]": values}


def sine(hz, time):
    return np.sin(2 * np.pi * hz * time)


def stepped(*parts):
    """Times from zero, with so many steps of each length."""
    return np.cumsum(np.concatenate([[0], *(np.resize(step, count) for count, step in parts)]))


def adaptive(method):
    def spring(time, state):
        return state[1], 4000 * ((time % 20 > 10) - state[0]) - 30 * state[1]

    return solve_ivp(spring, (0, 40), (1, 0), method, rtol=1e-7, max_step=2).t


SOLVERS = {
    "two steps": stepped((50, 0.1), (2000, 1e-4), (48, 0.1)),
    "long steps only late": stepped((20_000, 1e-5), (98, 0.1)),
    "a part of a step": stepped((30, 0.1), (1, 0.037), (3000, 1e-4), (1, 0.063), (60, 0.1)),
    "doubling": stepped(*[(900, 1e-4), (12, 1e-4 * 2.0 ** np.arange(1, 13))] * 5),
    "tenfold": stepped(*[(900, 1e-4), (4, [1e-3, 1e-2, 0.1, 1])] * 5),
    "irregular": stepped((3000, 1e-4), (60, RANDOM(1).uniform(0.01, 0.3, 60)), (3000, 1e-4)),
    "events": stepped(*[(900, 1e-4), (2, 0), (5, 0.2), (1, 0), (5, 0.2), (1, 0)] * 4),
    "random": stepped((20_000, RANDOM(2).exponential(1e-3, 20_000))),
    "smooth": stepped((500, 0.02 + 0.008 * np.sin(np.arange(500) / 30))),
    "Radau": adaptive("Radau"),
    "LSODA": adaptive("LSODA"),
}


@pytest.mark.parametrize("time", SOLVERS.values(), ids=SOLVERS)
def test_a_solver_s_steps_are_no_gaps_and_weigh_by_their_length(time):
    values = 100 + 150 * np.exp(-time)
    found = analyze(table(time, values))
    mean = np.trapezoid(values, time) / time[-1]
    std = np.sqrt(np.trapezoid((values - mean) ** 2, time) / time[-1])
    [channel] = found.to_json()["channels"]
    assert not found.gaps
    assert (channel["mean"], channel["std"]) == approx((mean, std), rel=1e-6)
    assert channel["seconds"] == approx(time[-1], rel=5e-3)
    assert "uneven" in channel["flags"]


@pytest.mark.parametrize("suffix", [".csv", ".parquet", ".tdms", ".mat", ".xlsx"])
def test_a_solver_s_output_in_every_format(tmp_path, suffix):
    time = SOLVERS["two steps"]
    file = export(table(time, time), tmp_path / f"solver{suffix}").file
    found = inspect(file)
    assert not found.gaps
    summary = found.channels[0].statistics
    assert (summary.mean, summary.std) == approx((5, 10 / 12**0.5), rel=1e-3)


@pytest.mark.parametrize(
    ("time", "gaps"),
    [
        (stepped((500, 1e-3), (1, 2e-3), (500, 1e-3), (1, 7.3456), (500, 1e-3)), 2),
        (stepped((500, 1e-3), (2, 0.5), (500, 1e-3)), 2),
        (stepped((500, 1e-3), (4, [5e-3, 12e-3, 3e-3, 40e-3]), (500, 1e-3)), 4),
        (stepped((9000, 1e-3), (50, 0.01), (1, 0.05), (50, 0.01)), 1),
        (stepped((9000, 1e-3), (1, 60), (50, 0.01)), 1),
        (stepped((9000, 1e-3), (50, 0.01), (1, 0.05), (50, 1e-3)), 1),
        (np.append(SOLVERS["random"], 100 + SOLVERS["random"]), 1),
    ],
)
def test_dropouts_stay_gaps(time, gaps):
    assert len(inspect(table(time, sine(1, time))).gaps) == gaps


def test_a_step_that_changes_within_the_log():
    time = stepped((20_000, 1e-3), (20_000, 1.4e-3))
    [channel] = analyze(table(time, sine(5, time))).channels
    assert channel.seconds == approx(48, rel=1e-4)
    assert channel.spectrum.dominant == approx(5, rel=0.005)


def test_an_even_log_keeps_its_plain_mean_though_its_stamps_are_rounded():
    values = RANDOM(1).normal(size=9000)
    [channel] = analyze(table((np.arange(9000) / 300).round(3), values)).channels
    assert channel.statistics.mean == approx(values.mean())
    assert "uneven" not in {flag.kind for flag in channel.flags}


def test_the_low_pass_and_the_zero_go_by_time():
    time = stepped((20_000, 1e-3), (5000, 4e-3))
    rig = parse_rig(
        'conditioning = { low_pass = "5 Hz", start = "0 s", zero.torque = [0, "40 s"] }'
    )
    found = analyze(table(time, time + 100 * sine(5, time)), rig)
    summary = found.channels[0].statistics
    assert summary.mean == approx(0, abs=0.1)
    assert summary.std == approx(np.hypot(40 / 12**0.5, 50 / 2**0.5), rel=0.01)
    assert any("uneven" in warning and "low-pass" in warning for warning in found.warnings)


def test_a_solver_s_output_is_compared_whole():
    rig = template("hoist", {"hoist.brake_at": "2.5 s"})
    model = signals(rig)
    time = model["time"]
    kept = (time < 1.2) | (time > 2.4) | (np.arange(len(time)) % 8 == 0)
    found = compare({"time [s]": time[kept], "speed [m/s]": model["speed"][kept]}, rig)
    assert found.channels[0].measured.known.all()
    assert found.to_json()["verdict"] == "agrees"
    assert any("uneven" in warning for warning in found.warnings)


def dominant(time, values):
    return analyze(table(time, values)).to_json()["channels"][0]["dominant_hz"]


@pytest.mark.parametrize(
    ("hz", "seconds", "rate"),
    [
        (1.3, 8, 5000),
        (0.05, 600, 2000),
        (0.3, 8, 5000),
        (7, 3, 5000),
        (1234.5, 8, 5000),
        (2, 2, 20),
    ],
)
def test_the_dominant_frequency_of_a_noisy_sine(hz, seconds, rate):
    time = np.arange(seconds * rate) / rate
    values = 800 + sine(hz, time) + RANDOM(1).normal(0, 0.02, len(time))
    assert dominant(time, values) == approx(hz, rel=0.01)


TIME = np.arange(40_000) / 5000
NOISE = RANDOM(3).normal(size=len(TIME))
ROW = np.arange(len(TIME))


@pytest.mark.parametrize(
    ("values", "hz"),
    [
        (sine(1.3, TIME) + 0.5 * sine(50, TIME), 1.3),
        (0.5 * sine(1.3, TIME) + sine(50, TIME), 50),
        (sine(1.3, TIME) + 3 * NOISE, 1.3),
        (sine(1.3, TIME) + 5 * TIME, 1.3),
        (np.sign(sine(0.5, TIME)), 0.5),
        (TIME * 0.7 % 1, 0.7),
        (np.where(ROW % 100 == 0, sine(13, TIME), np.nan), 13),
        (np.where(ROW % 10 == 0, np.nan, sine(900, TIME)), 900),
        (np.where(ROW % 1000 < 20, np.nan, sine(1.3, TIME)), 1.3),
        (np.where(TIME % 4 < 1, sine(5, TIME), np.nan), 5),
        (NOISE, None),
        (TIME, None),
        (TIME + 0.02 * NOISE, None),
        ((TIME > 3) + 0.02 * NOISE, None),
        (np.clip(4 - abs(TIME - 4), 0, 1), None),
        (np.cumsum(NOISE), None),
        (NOISE * (abs(TIME - 3) < 0.1), None),
    ],
)
def test_the_strongest_peak_that_stands_out(values, hz):
    assert dominant(TIME, values) == (hz and approx(hz, rel=0.02))


def test_a_log_of_single_cycles(samples):
    found = analyze(samples / "mts793" / "cyclic_spanish.dat")
    for name in ("Channel 1 Displacement", "Channel 1 Force"):
        assert found.channel(name).spectrum.dominant == approx(10, rel=0.02)


DERIVING = """
[channels]
dial = { column = "Dial", role = "displacement" }
speed = { role = "speed" }
supply = { role = "power" }
[channels.torque]
role = "torque"
derived = { formula = "dial-torque", of = ["dial"], stiffness = "400 N/mm", arm = "250 mm" }
fatigue = { load = "1 N*m", stress = "1 MPa", knee_amplitude = "100 MPa", knee_cycles = 1e6, slope = 5 }
[channels.power]
unit = "kW"
derived = { formula = "power", of = ["torque", "speed"] }
[channels.efficiency]
unit = "%"
derived = { formula = "efficiency", of = ["power", "supply"] }
[gear]
teeth = [25, 75]
module = "5 mm"
face_width = "50 mm"
nominal_torque = "800 N*m"
"""  # noqa: E501
DIAL = {
    "time [s]": TIME,
    "Dial [mm]": 8 + 2 * sine(5, TIME),
    "speed [rad/s]": np.full(len(TIME), 10.0),
}
LOGGED = {**DIAL, "torque [N m]": 100 * DIAL["Dial [mm]"]}
SUPPLY = {"time [s]": np.arange(1, 40) / 5, "supply [kW]": np.full(39, 10.0)}


def test_derived_channels_of_files(tmp_path):
    rig = parse_rig(DERIVING)
    files = [export(log, tmp_path / f"{n}.parquet").file for n, log in enumerate([DIAL, SUPPLY])]
    found = analyze(files, rig)
    assert found.channel("torque").statistics.max == approx(1000)
    assert found.channel("power").statistics.mean == approx(8)
    efficiency = found.channel("efficiency").statistics  # over one whole cycle each
    assert (efficiency.samples, efficiency.min, efficiency.max) == approx((39, 80, 80))
    assert found.gear.k_a == approx(analyze(LOGGED, rig).gear.k_a)
    assert not any("has no channel" in warning for warning in found.warnings)
    written = pd.read_csv(export(files[0], tmp_path / "a.csv", rig, channels=["power"]).file)
    np.testing.assert_allclose(written["power [kW]"], DIAL["Dial [mm]"])


def test_life_on_a_derived_channel():
    rig = parse_rig(DERIVING)
    derived, given = (life(rig, log).to_json()["miner"] for log in (DIAL, LOGGED))
    assert derived["hours"] == approx(given["hours"])
    assert derived["hours"] == approx(1e6 / 2**5 / 5 / 3600, rel=0.03)


def test_a_log_that_holds_a_derived_channel_keeps_it_and_a_missing_input_is_named():
    found = analyze({**DIAL, "power [W]": np.full(len(TIME), 3.0)}, parse_rig(DERIVING))
    assert found.channel("power").statistics.max == 3
    assert any('"efficiency"' in text and '"supply"' in text for text in found.warnings)


SHAKER = 'channels.a = { role = "acceleration", unit = "m/s^2" }'


@pytest.mark.parametrize("label", ["a [g0]", "a [gees]", "a (g0)"])
def test_a_unit_is_never_relabelled_in_silence(label):
    found = analyze({"time [s]": TIME, label: sine(5, TIME)}, parse_rig(SHAKER))
    [warning] = [text for text in found.warnings if '"m/s^2"' in text]
    assert f'"{label[3:-1]}"' in warning
    assert found.channels[0].unit == ("g0" if label == "a [g0]" else "m/s^2")


def test_export_and_life_name_an_unknown_unit_too(tmp_path):
    rig = parse_rig(DERIVING).changed({"channels.dial.unit": "mm"})
    log = {name.replace("[mm]", "[div]"): values for name, values in DIAL.items()}
    for found in (export(log, tmp_path / "a.parquet", rig), life(rig, log)):
        assert any('"div"' in text and '"mm"' in text for text in found.warnings)


def test_a_unit_that_only_its_role_explains_is_converted():
    rig = parse_rig('channels.oil = { role = "temperature", unit = "K" }')
    assert analyze({"oil [DegC]": np.arange(9.0)}, rig).channels[0].unit == "DegC"


def test_a_stated_unit_of_time_that_is_not_the_log_s(tmp_path):
    log, rig = {"time [ms]": ROW, "a": NOISE}, parse_rig('log.time_unit = "s"')
    pd.DataFrame(log).to_csv(tmp_path / "a.csv", index=False)
    for source in (log, tmp_path / "a.csv"):
        assert any('"ms"' in text and '"s"' in text for text in inspect(source, rig).warnings)
