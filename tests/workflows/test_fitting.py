"""`fit`, and the curve files that it writes."""

import json

import numpy as np
import pandas as pd
import pytest

from rigbench.analysis.sn.curve_file import load_curve
from rigbench.core.errors import InputError
from rigbench.reports.document import build
from rigbench.reports.folder import write
from rigbench.workflows.commands.fit import example_specimens, fit


@pytest.fixture
def table(tmp_path):
    example_specimens().to_csv(path := tmp_path / "specimens.csv", index=False)
    return path


def test_the_command_finds_the_simulated_curve_and_saves_it(cli, table, tmp_path):
    out = tmp_path / "out"
    arguments = ("--survival", "95%", "--at", "20000 kPa", "--at", "50", "--out", out, "--json")
    result = cli("fit", table, "--model", "kinetic", *arguments).json
    for name, truth in {"endurance_limit": 16, "v0": 4, "scatter": 1.28, "q": 3.2e7}.items():
        low, high = result["intervals"][name]
        assert low < min(truth, result["parameters"][name])
        assert high > max(truth, result["parameters"][name])
    assert [life["extrapolated"] for life in result["lives"]] == [False, True]
    assert result["ranking"][0]["model"] == "kinetic"
    assert len(result["own_limits"]["limits"]) == result["specimens"] == 48
    assert "own_limit [MPa]" in pd.read_csv(out / "residuals.csv")
    amplitude = np.array([20e6 * (1 - 0.1) / 2])
    life = load_curve(out / "curve.json", 0.95).cycles(amplitude)
    assert life == pytest.approx(result["lives"][0]["cycles"])


def test_a_line_through_a_knee_gets_a_warning(cli, samples):
    outcome = cli("fit", samples / "sn" / "pylife_test.csv", "--model", "basquin", "--json")
    assert outcome.json["parameters"]["slope"] == pytest.approx(19, abs=0.05)
    assert "A knee is evident" in outcome.err


def test_the_published_staircase(samples):
    result = fit(samples / "sn" / "staircase_s34mnv.csv", "staircase")
    assert result.parameters["endurance_limit"] == pytest.approx(282.0)
    assert build(result).sections()[0].figures


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--model", "kinetik"), 'did you mean "kinetic"'),
        (("--model", "knee", "--method", "least-squares"), "no least-squares fit"),
        (("--model", "basquin", "--survival", "90"), "0.9 or 90%"),
        (("--model", "basquin", "--unit", "ksi"), 'unit is "MPa", not "ksi"'),
        (("--model", "basquin", "--measure", "range"), 'measure is "maximum"'),
        (("--model", "basquin", "--ratio", "-1"), 'ratio is "0.1"'),
        (("--model", "basquin", "--by", "colour"), 'no column "colour"'),
        (("--model", "basquin", "--at", "3 kN"), "cannot be converted"),
        (("--model", "staircase"), "no staircase"),
    ],
)
def test_bad_requests_get_a_message_and_no_numbers(cli, table, arguments, message):
    outcome = cli("fit", table, *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_batches_are_compared_against_a_factor(tmp_path):
    frame = example_specimens(batches=True)
    lone = frame.tail(1).assign(**{"batch": "<b>../x", "hardness [Shore A]": 90})
    frame = pd.concat([frame, lone])
    result = fit(frame, "kinetic", by="batch", factor="hardness", survival=[0.5])
    *fitted, refused = result.to_json()["batches"]
    assert [batch["factor"] for batch in fitted] == [60, 75, 85]
    limits = [batch["parameters"]["endurance_limit"] for batch in fitted]
    assert limits == pytest.approx([9, 16, 21], rel=0.06)
    assert result.same_curve_p < 1e-6
    assert refused["parameters"] is None
    assert any("Not fitted" in warning for warning in result.warnings)
    titles = [figure.layout.title.text for figure in build(result).sections()[0].figures]
    assert titles[1:] == ["Endurance limit against hardness", "Q against hardness"]
    assert "<b>../x" not in write(result, tmp_path).read_text(encoding="utf-8")
    assert len(list(tmp_path.glob("curve-*.json"))) == 3


def test_halves_of_one_batch_do_not_differ_and_pooling_is_reported():
    frame = example_specimens().assign(batch=["a", "b"] * 24)
    assert fit(frame, "basquin", by="batch", survival=[0.5]).same_curve_p > 0.05
    assert "fitted as one" in fit(frame, "basquin", survival=[0.5]).warnings[0]


@pytest.fixture
def curve_file(tmp_path):
    """A line through 100 of its unit at 1e6 cycles, with slope 5."""

    def saved(**changes):
        curve = {
            "format": 1,
            "model": "basquin",
            "parameters": {"intercept": 16, "slope": 5, "scatter": 0.2},
            "unit": "MPa",
            "measure": "amplitude",
            "tested_loads": [80, 200],
            "tested_cycles": [3e4, 3e6],
        }
        (path := tmp_path / "curve.json").write_text(json.dumps(curve | changes), encoding="utf-8")
        return path

    return saved


@pytest.mark.parametrize(
    ("changes", "amplitude"),
    [
        ({}, 100e6),
        ({"measure": "range"}, 50e6),
        ({"measure": "maximum", "ratio": 0.1}, 45e6),
        ({"measure": "maximum", "ratio": -1}, 100e6),
        ({"unit": "ksi"}, 689.4757e6),
    ],
)
def test_a_curve_file_is_read_in_its_own_unit_and_measure(curve_file, changes, amplitude):
    curve = load_curve(curve_file(**changes))
    assert curve.cycles(np.array([amplitude])) == pytest.approx(1e6, rel=1e-5)
    (scope,) = curve.warnings_up_to(amplitude)
    assert f"{0.8 * amplitude / 1e6:.4g} to {2 * amplitude / 1e6:.4g} MPa" in scope


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"unit": None}, "--unit"),
        ({"measure": None}, "--measure"),
        ({"measure": "maximum"}, "--ratio"),
        ({"unit": "kN"}, "forces"),
        ({"unit": "mm"}, "neither a stress nor a force"),
        ({"format": 2}, "update rigbench"),
        ({"model": "knee"}, "must be endurance_limit"),
        ({"parameters": {"intercept": 16, "slope": -5, "scatter": 0.2}}, "parameters.slope"),
        ({"mesure": "range"}, 'did you mean "measure"'),
    ],
)
def test_a_curve_that_could_be_misread_is_refused(curve_file, changes, message):
    with pytest.raises(InputError, match=message):
        load_curve(curve_file(**changes))


def test_a_survival_beyond_what_the_specimens_show_is_marked(curve_file):
    path = curve_file(specimens=20)
    assert "extrapolation from 20" in load_curve(path, 0.99).warnings[0]
    assert not load_curve(path, 0.9).warnings


def test_another_file_is_no_curve(table):
    with pytest.raises(InputError, match="not a curve file"):
        load_curve(table)


@pytest.mark.parametrize(
    ("peak", "warning"),
    [
        (50, "even the largest cycle, of amplitude 25 MPa, lies under"),
        (100, "any damage from cycles under"),
        (200, "any damage from cycles under"),
        (300, "of amplitude 150 MPa, lies above the tested amplitudes, 40 to 100 MPa"),
    ],
)
def test_a_curve_file_drives_a_damage_sum(cli, curve_file, tmp_path, peak, warning):
    curve_file(measure="range")
    (log := tmp_path / "log.csv").write_text(f"time [s],s [MPa]\n0,0\n1,{peak}\n2,0\n", "utf-8")
    (rig := tmp_path / "rig.toml").write_text('[channels.s.fatigue]\ncurve = "curve.json"', "utf-8")
    result = cli("analyze", log, "--rig", rig, "--json").json
    assert result["channels"][0]["rainflow"]["damage"] == pytest.approx(1e-6 * (peak / 100) ** 5)
    assert any(warning in one for one in result["warnings"])
