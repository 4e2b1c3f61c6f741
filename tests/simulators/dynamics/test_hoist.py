"""The hoist's elastic drive, its start from unstrained springs, and lowering, by closed forms."""

import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from rigbench.core import InputError, load_rig
from rigbench.core.units import GRAVITY
from rigbench.simulators.dynamics import simulate
from rigbench.simulators.dynamics.modes import modes
from tests.simulators.dynamics.machines import RIGID, signals, template

RADIUS = 0.74 / (2 * 86)
LOWERING = {"hoist.lowering": True, "hoist.lift_height": "4 m"}
HELD = {"hoist.gearbox_inertia": "1e4 kg*m^2", "hoist.brake_torque": "1e5 N*m"}
"""A gearbox too heavy to move, so that the carriage is one mass on one spring."""


@pytest.mark.parametrize(("ratio", "stiffness"), [(0.0, 4e7), (0.1, 4e7), (0.1, 8e8), (0.3, 1e7)])
def test_a_sudden_load_overshoots_as_on_one_spring(ratio, stiffness):
    drive = {"hoist.drive_damping_ratio": ratio, "hoist.drive_stiffness": f"{stiffness} N/m"}
    rig = template("hoist", {**HELD, **drive, "hoist.counterweight_mass": 0, "hoist.rate": "40kHz"})
    found, root = signals(rig, 0.1), math.sqrt(1 - ratio**2)
    angle = math.sqrt(stiffness / 2000) * found["time"]
    swing = np.exp(-ratio * angle) * (np.cos(root * angle) - ratio / root * np.sin(root * angle))
    over_a_millisecond = np.convolve(1 - swing, np.full(40, 1 / 40))[: len(swing)]
    assert found["mesh_force"] / (2000 * GRAVITY) == approx(over_a_millisecond, abs=0.01)


def test_an_unstrained_rope_swings_to_twice_the_counterweight():
    stiff = {"hoist.drive_stiffness": "1e10 N/m", "hoist.rope_damping": 0}
    found = signals(template("hoist", HELD | stiff), 0.3)
    assert found["rope_force"].max() == approx(2 * 500 * GRAVITY, rel=1e-3)


def test_a_rate_too_low_for_the_carriages_bounce_is_warned_about():
    assert not simulate(template("hoist")).warnings
    stiff = template("hoist", {"hoist.drive_stiffness": f"{2000 * (math.tau * 150) ** 2} N/m"})
    assert "at 150 Hz" in simulate(stiff).warnings[0]
    assert not simulate(stiff.changed({"hoist.rate": "1.6 kHz"})).warnings


def test_a_late_start_only_shifts_the_lift():
    now, later = (signals(template("hoist", {"hoist.start_at": at}), 1) for at in (0, "0.4 s"))
    assert not later["mesh_force"][:400].any()
    assert later["mesh_force"][400:] == approx(now["mesh_force"][:601], abs=1)


def test_from_equilibrium_nothing_moves_until_the_start():
    rig = template("hoist", {"hoist.start_from": "equilibrium", "hoist.start_at": "1 s"})
    found = signals(rig, 0.9)
    assert found["mesh_force"] == approx(1500 * GRAVITY)
    assert found["rope_force"] == approx(500 * GRAVITY)


def test_the_modes_with_the_brake_on_are_those_of_two_masses():
    rig = template("hoist")
    drive, rope = rig.hoist.drive_stiffness, 2.1e5
    half_sum = ((drive + rope) / 2000 + rope / 500) / 2
    spread = math.sqrt(half_sum**2 - drive * rope / (2000 * 500))
    squares = half_sum - spread, 320 / 0.35, half_sum + spread  # the rotor swings by itself
    found = [mode.frequency_hz for mode in modes(simulate(rig).machine.network) if mode.braked]
    assert found == approx(np.sqrt(squares) / math.tau)


def test_a_file_without_the_new_keys_has_a_rigid_carriage_that_starts_at_rest():
    stored = Path(__file__).parents[2] / "stored" / "format-1" / "templates" / "hoist.toml"
    found = signals(load_rig(stored))
    acceleration = np.gradient(found["speed"], found["time"])
    newton = 2000 * (GRAVITY + acceleration) - found["rope_force"]
    assert found["mesh_force"][0] == approx(1500 * GRAVITY)
    assert found["mesh_force"][:6000] == approx(newton[:6000], rel=0.01)
    assert found["time"][-1] == approx(9)


@pytest.mark.parametrize("drive", [{}, RIGID])
@pytest.mark.parametrize("mass", [1500, 3500])
def test_lowering_regenerates_and_the_brake_stops_it_at_the_bottom(mass, drive):
    rig = template("hoist", {**LOWERING, **drive, "hoist.carriage_mass": f"{mass} kg"})
    rig = rig.changed({"hoist.lift_height": "8 m"})
    found, model = signals(rig), simulate(rig)
    load, braking = (mass - 500) * GRAVITY * RADIUS, np.flatnonzero(found["motor_current"])[-1] - 10
    assert (found["position"].max(), found["position"][-1]) == approx((8, 0), abs=1e-3)
    assert found["speed"][-1] == 0 and not model.warnings
    steady = slice(braking - 1000, braking)
    assert found["mesh_force"][steady].mean() == approx(load / RADIUS, rel=2e-3)
    assert found["motor_torque"][steady].mean() == approx(load, rel=2e-3)  # against the motion
    slip = 40 * load / (22e3 / (1460 * math.pi / 30))  # in rpm, in proportion to the rated
    overspeed = -found["motor_speed"][steady].mean() * 30 / math.pi - 1500
    assert overspeed == approx(slip, rel=0.2)
    slowing = np.polyfit(found["time"][:1000], found["speed"][braking + 600 :][:1000], 1)[0]
    assert slowing == approx(RADIUS * (150 - load) / (1.2 + (mass + 500) * RADIUS**2), rel=0.01)


def test_a_balanced_hoist_goes_down_as_it_went_up():
    balanced = {**LOWERING, **RIGID, "hoist.counterweight_mass": "2000 kg"}
    rig = template("hoist", {**balanced, "hoist.lift_height": None, "hoist.brake_at": "3 s"})
    found = signals(rig.changed({"hoist.pause": "9 s", "hoist.rope_damping": "2e4 N*s/m"}))
    for name, sign in {"speed": -1, "motor_torque": -1, "motor_current": 1}.items():
        up, down = found[name][:2900], found[name][12_000:14_900]
        assert down == approx(sign * up, abs=1e-3 * np.abs(up).max())


def test_lowering_leaves_the_lift_as_it_was():
    both, up = (signals(template("hoist", LOWERING | {"hoist.lowering": x})) for x in (True, False))
    assert both["mesh_force"][: len(up["time"])] == approx(up["mesh_force"])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"hoist.drive_stiffness": None}, "start_from.*drive_stiffness"),
        ({**LOWERING, "hoist.pause": "0.5 s"}, "pause.*still moving"),
        (
            {**LOWERING, "hoist.counterweight_mass": "8 t", "hoist.brake_torque": "900 N*m"},
            "cannot lift",
        ),
    ],
)
def test_an_impossible_duty_names_the_cause(settings, message):
    with pytest.raises(InputError, match=message):
        signals(template("hoist", settings))
