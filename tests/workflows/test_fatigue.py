"""From the rig file to a channel's counter."""

import json

import pytest

from rigbench.analysis.rainflow.settings import rainflow_for
from rigbench.core.errors import InputError
from rigbench.core.rig.loading import parse_rig

RIG = """
[channels.shaft.fatigue]
load = "100 N*m"
stress = "20 MPa"
knee_amplitude = "100 MPa"
knee_cycles = 1e6
slope = 5
"""
TABLE = "channels.shaft.fatigue."


def result(signal, changes, unit="kN*m", key="shaft", slope=None):
    counter = rainflow_for(parse_rig(RIG).changed(changes), key, unit, slope)
    counter.feed(signal)
    return counter.result()


@pytest.mark.parametrize(
    ("changes", "unit", "peak", "damage"),
    [
        ({}, "kN*m", 1, 1e-6),
        ({}, "Nm", 2000, 32e-6),
        ({"miner": "original"}, "kN*m", 1, 1e-6),
        ({"load": None, "stress": None}, "N/mm^2", 200, 1e-6),
        ({"mean_stress": "swt", "static_stress": "200 MPa"}, "kN*m", 1, 32e-6),
        ({"mean_stress": "swt", "stress": "-20 MPa"}, "kN*m", 1, 2**2.5 * 1e-6),
        ({"mean_stress": "swt", "stress": "-20 MPa", "stress_kind": "normal"}, "kN*m", 1, 0),
        ({"mean_stress": "swt", "load": "100 N"}, "kN", -1, 0),
        ({"mean_stress": "swt", "load": "100 N", "stress_kind": "shear"}, "kN", -1, 2**2.5 * 1e-6),
    ],
)
def test_a_channel_becomes_stress_and_damage(changes, unit, peak, damage):
    found = result([0, peak, 0], {TABLE + key: value for key, value in changes.items()}, unit)
    assert found.damage == pytest.approx(damage, rel=1e-9, abs=0)
    assert found.max_range == abs(peak)


def test_counting_settings():
    signal = [0, 1, 0.6, 0.7, 0]
    changes = {"rainflow.gate.shaft": "200 N*m", "rainflow.slope": 3}
    gated = result(signal, changes)
    assert (gated.cycles, gated.slope) == (1, 3)
    other = result(signal, changes, key=None, slope=4)
    assert (other.cycles, other.slope, other.damage) == (2, 4, None)
    assert result(signal, {"rainflow.residue": "drop"}).cycles == 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({TABLE + "load": "1 kN"}, "fatigue.load: .*cannot be converted"),
        ({TABLE + "load": 100}, "fatigue.load: .*has no unit"),
        ({TABLE + "load": "0 N*m"}, "zero"),
        ({TABLE + "load": None}, "go together"),
        ({TABLE + "load": None, TABLE + "stress": None}, "not a stress"),
        ({TABLE + "slope": None}, "fatigue.slope: .*incomplete"),
        ({TABLE + "curve": "curve.json"}, "curve file settles"),
        ({TABLE + "survival": "90 %"}, "fatigue.survival: .*without scatter"),
        ({TABLE + "mean_stress": "gerber"}, "fatigue.ultimate_strength: "),
        ({"rainflow.gate.shat": "1 N*m"}, 'did you mean "shaft"'),
        ({"rainflow.gate.shaft": "-1 N*m"}, "rainflow.gate.shaft: .*negative"),
    ],
)
def test_mistakes_name_their_key(changes, message):
    with pytest.raises(InputError, match=message):
        result([], changes)


def test_a_fitted_curve_brings_its_warnings_and_its_own_mean_stress(tmp_path):
    curve = {
        "format": 1,
        "model": "basquin",
        "parameters": {"intercept": 16, "slope": 5, "scatter": 0.2},  # 1e6 cycles at 100 MPa
        "unit": "MPa",
        "measure": "amplitude",
        "ratio": 0.1,
        "tested_loads": [80, 200],
        "tested_cycles": [1e4, 1e7],
        "warnings": ["few specimens"],
    }
    path = tmp_path / "curve.json"
    path.write_text(json.dumps(curve), encoding="utf-8")
    changes = {TABLE + key: None for key in ("knee_amplitude", "knee_cycles", "slope")}
    changes[TABLE + "curve"] = str(path)
    found = result([0, 1, 0], changes)
    assert found.damage == pytest.approx(1e-6)
    assert "curve.json: few specimens" in found.warnings
    for correction in ("goodman", "gerber", "swt", "fkm"):  # a cycle of the tests stays as it is
        rule = {"mean_stress": correction, "ultimate_strength": "300 MPa", "sensitivity": 0.3}
        found = result([1 / 9, 10 / 9, 1 / 9], changes | {TABLE + k: v for k, v in rule.items()})
        assert found.damage == pytest.approx(1e-6, rel=1e-9)
