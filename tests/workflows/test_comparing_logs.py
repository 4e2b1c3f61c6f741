"""`compare --against`: a solver's result or a second measurement in the model's place."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from rigbench.analysis.agreement import measurement
from rigbench.core import InputError, parse_rig
from rigbench.reports.compare import report
from rigbench.workflows.commands.compare import compare

TIME = np.arange(4000) / 1000


def torque(time):
    return 100 + 50 * np.sin(2 * np.pi * 7 * time) * np.exp(-((time - 2) ** 2))


def log(time=TIME, values=None, name="torque [N*m]"):
    return pd.DataFrame({"time [s]": time, name: torque(time) if values is None else values})


def noisy(seed, delay=0.0):
    return log(values=np.random.default_rng(seed).normal(torque(TIME - delay), 2))


def test_names_units_lag_and_damage_follow_the_closed_form():
    other = log(values=1.2e-3 * torque(TIME + 0.25), name="shaft.tau [kN*m]")
    result = compare(log(), against=other, pairs={"shaft.tau": "torque"})
    (channel,) = result.channels
    assert result.lag == approx(0.25, abs=1e-4)
    assert channel.errors.peak_error == approx(0.2, abs=1e-4)
    assert channel.damage_ratio == approx(1.2 ** channel.rainflow[0].slope, rel=1e-3)
    assert any("in the other log, the peak is higher by 20 %" in r for r in result.reasons)
    assert "model" not in " ".join([*result.reasons, *(f.note for f in report(result).findings)])
    assert any("covers only 94 %" in warning for warning in result.warnings)


def test_temperatures_convert_with_their_zero():
    kelvin = log(values=torque(TIME) + 273.15, name="oil [K]")
    assert compare(log(name="oil [°C]"), against=kelvin).channels[0].errors.rms_error < 1e-6


@pytest.mark.parametrize("seeds", [(1, 2), (None, 2), (1, None)])
def test_noise_on_either_side_is_no_difference(seeds):
    first, second = (noisy(seed) if seed else log() for seed in seeds)
    result = compare(first, against=second)
    assert result.verdict == "agrees"
    assert result.channels[0].errors.noise > 0
    assert result.channels[0].damage_ratio == approx(1, abs=0.15)


def test_variable_steps_are_weighted_by_time():
    time = 4 * np.linspace(0, 1, 600) ** 3
    result = compare(log(values=TIME), against=log(time, time))
    assert result.verdict == "agrees"
    assert result.channels[0].errors.model_mean == approx(2, rel=2e-3)  # that of the rows is 1


def test_the_value_after_an_event_is_a_peak():
    time = np.sort(np.append(TIME[::10], [1.2345, 1.2345]))
    values = torque(time)
    values[np.flatnonzero(time == 1.2345)[1]] = 400
    spiked = log(time, values)
    errors = compare(spiked, against=spiked).channels[0].errors
    assert (errors.measured_peak, errors.model_peak) == approx((400, 400))
    slow = compare(log(TIME[::10]), against=spiked)
    assert slow.verdict == "differs"
    assert slow.channels[0].errors.model_peak == approx(400)
    assert slow.channels[0].rainflow[1].max_range == approx(400 - values.min())
    filtered = compare(log(TIME[::10]), parse_rig('[compare]\nbandwidth = "20 Hz"'), against=spiked)
    assert any("reaches a magnitude of 400" in warning for warning in filtered.warnings)


def test_a_peak_just_before_the_other_log_begins_counts():
    first = log(values=torque(TIME) + 80 * np.exp(-(((TIME - 0.23) / 0.004) ** 2)))
    result = compare(first, against=log(values=1.3 * torque(TIME + 0.25)))
    assert result.channels[0].errors.measured_peak == approx(torque(0.23) + 80)
    exact = compare(first, against=log(values=torque(TIME + 0.25)))  # so the lag is sure
    assert any("leave that peak out" in warning for warning in exact.warnings)


def test_holes_in_the_other_log_are_left_out():
    other = log(values=np.where((TIME > 1.9) & (TIME < 2.3), np.nan, torque(TIME)))
    result = compare(log(), against=other)
    assert result.verdict == "agrees" and result.channels[0].errors.rms_error < 0.01


def test_a_guessed_unit_is_said_and_can_be_stated():
    other = log(values=torque(TIME) / 1000, name="torque")
    assert any("taken to be in N*m" in w for w in compare(log(), against=other).warnings)
    assert compare(log(), against=other, pairs={"torque [kN*m]": "torque"}).verdict == "agrees"
    with pytest.raises(InputError, match="cannot be converted"):
        compare(log(), against=log(name="torque [rpm]"))


def test_the_limit_holds_for_either_log(monkeypatch):
    monkeypatch.setattr(measurement, "MAX_SAMPLES", 3000)
    for first, second in ((log(), log(TIME[::2])), (log(TIME[::2]), log())):
        with pytest.raises(InputError, match=r"over 3,000 samples.*compare\.start"):
            compare(first, against=second)
    assert compare(log(), parse_rig('[compare]\nend = "1 s"'), against=log()).verdict == "agrees"


def test_the_command_line_and_its_hints(cli, tmp_path):
    first, second = tmp_path / "a.csv", tmp_path / "b.csv"
    log().to_csv(first, index=False)
    log(name="tau [N*m]").to_csv(second, index=False)
    both = ("compare", first, "--against", second)
    outcome = cli(*both, "--pair", "tau=torque", "--json")
    assert (outcome.status, outcome.json["verdict"]) == (0, "agrees")
    for arguments, hint in [
        (("compare", first, second), "--against OTHER"),
        (("compare", first), "--rig RIG"),
        (both, "--pair"),
        ((*both, "--calibrate", "hoist.carriage_mass"), "needs a model"),
        ((*both, "--set", "hoist.carriage_mass=1 t"), "needs a model"),
    ]:
        outcome = cli(*arguments)
        assert outcome.status == 2 and hint in " ".join(outcome.err.split())


@pytest.mark.parametrize(
    ("stiffness", "amplitude", "verdict"),
    [(1, 1, "agrees"), (1.3, 1, "differs"), (1, 1.3, "differs")],
)
def test_the_backlash_result_against_a_copy(samples, stiffness, amplitude, verdict):
    """A stiffer spring makes the same motion faster, by the root of the stiffness."""
    path, time = samples / "gearbox" / "modelica_backlash.csv", np.arange(3000) / 3000
    solved, random, copy = pd.read_csv(path), np.random.default_rng(1), {"time [s]": time}
    for name in solved.columns[1:]:
        values = amplitude * np.interp((time - 0.03) * stiffness**0.5, solved["time"], solved[name])
        values *= stiffness**0.5 if name.endswith("w_rel") else 1
        copy[name] = random.normal(values, 0.03 * values.std())
    for sign, sides in ((1, (copy, path)), (-1, (path, copy))):
        result = compare(sides[0], against=sides[1])
        assert (result.verdict, len(result.channels)) == (verdict, 4)
        assert stiffness != 1 or result.lag == approx(sign * 0.03, abs=3e-4)


def test_two_dymola_files_of_one_simulation_agree(samples):
    plotted, whole = (
        samples / "gearbox" / f"DoublePendulum_Dymola-2012{end}.mat"
        for end in ("-SaveAsPlotted", "")
    )
    result = compare(plotted, against=whole, pairs={"revolute2.w": "revolute2.w"})
    assert (result.verdict, result.lag) == ("agrees", 0)
    assert result.channels[0].model.values[-1] == approx(-0.01821287, rel=1e-3)  # DyMat
