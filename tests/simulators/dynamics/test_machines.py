"""The hoist, the crane and the stands, against their papers and closed forms."""

import itertools
import math

import numpy as np
import pytest
from pytest import approx

from benchmarks.hoist import error, with_rigbench, with_scipy
from rigbench.core import InputError, parse_rig
from rigbench.core.units import GRAVITY
from rigbench.simulators.dynamics import endless, simulate
from rigbench.simulators.dynamics.crane import drum_stiffness, rope_area
from rigbench.simulators.dynamics.modes import modes
from rigbench.simulators.dynamics.stands import tooth_life
from tests.simulators.dynamics.machines import RIGID, signals, template


@pytest.fixture(scope="module")
def lift():
    return signals(template("hoist"))


def test_the_hoist_starts_and_stops_as_in_the_paper(lift):
    time, speed = lift["time"], lift["speed"]
    assert time[np.argmax(speed > 0.95 * speed[6000])] == approx(1.0, abs=0.2)
    assert time[np.flatnonzero(speed)[-1]] == approx(8.0, abs=0.1)
    assert np.ptp(lift["position"][8200:]) == 0


def test_steady_speed_and_force_meet_their_closed_forms(lift):
    force, radius = 1500 * GRAVITY, 0.74 / (2 * 86)
    slip = 40 / 1500 * force * radius / (22e3 / (1460 * math.pi / 30))  # in proportion to the rated
    assert lift["speed"][6000] == approx(50 * math.pi * (1 - slip) * radius, rel=2e-3)
    assert lift["mesh_force"][5000:7000].mean() == approx(force, rel=1e-3)


def test_the_rope_mode_with_the_carriage_held_meets_its_closed_form():
    found = modes(simulate(template("hoist", RIGID)).machine.network)
    mode = next(mode for mode in found if mode.braked)
    assert mode.frequency_hz == approx(math.sqrt(2.1e5 / 500) / math.tau)
    assert mode.damping_ratio == approx(700 / (2 * math.sqrt(2.1e5 * 500)))


def test_the_hoist_keeps_its_energy_balance():
    undamped = {"hoist.rope_damping": 0, "hoist.coupling_damping": 0, "hoist.rate": "4 kHz"}
    rig = template("hoist", undamped | RIGID)
    h, s = rig.hoist, signals(rig, 3.0)
    after = s["time"] >= 0.01  # the brake is open
    s = {name: values[after] for name, values in s.items()}
    stretch = s["rope_force"] / h.rope_stiffness
    descent = s["position"] + stretch
    gearbox_speed = s["speed"] * 2 * h.ratio / h.pinion_diameter
    stored = (
        h.motor_inertia * s["motor_speed"] ** 2 / 2
        + h.gearbox_inertia * gearbox_speed**2 / 2
        + h.carriage_mass * (s["speed"] ** 2 / 2 + GRAVITY * s["position"])
        + h.counterweight_mass * (np.gradient(descent, s["time"]) ** 2 / 2 - GRAVITY * descent)
        + h.rope_stiffness * stretch**2 / 2
        + s["coupling_torque"] ** 2 / h.coupling_stiffness / 2
    )
    work = np.trapezoid(s["motor_torque"] * s["motor_speed"], s["time"])
    assert stored[-1] - stored[0] == approx(work, rel=2e-5)


@pytest.mark.parametrize("drive", [{}, {"hoist.start_from": "equilibrium"}, RIGID])
def test_the_hoist_converges_on_solve_ivp_as_the_step_halves(drive):
    rig = template("hoist", {"hoist.brake_at": "1.5 s", "hoist.pause": "2 s", **drive})
    reference = with_scipy(rig, "LSODA", 1e-8)
    coarse, fine = (
        error(with_rigbench(rig.changed({"hoist.step": step})), reference)
        for step in ("0.5 ms", "0.25 ms")
    )
    assert coarse < 1e-3
    assert fine < coarse / 3


@pytest.mark.parametrize(("name", "height"), [("hoist", 0.2), ("hoist", 10), ("crane", 0.5)])
def test_lift_height_wins_over_brake_at(name, height):
    found = signals(template(name, {f"{name}.lift_height": f"{height} m"}))
    assert found["position"][-1] == approx(height, abs=1e-3 if name == "hoist" else 0.03)


def test_the_heaviest_carriage_and_no_counterweight():
    heavy = signals(template("hoist", {"hoist.carriage_mass": "3500 kg"}))
    assert heavy["mesh_force"][6000] == approx(3000 * GRAVITY, rel=2e-3)
    alone = signals(template("hoist", {"hoist.counterweight_mass": 0}))
    assert alone["mesh_force"][6000] == approx(2000 * GRAVITY, rel=1e-4)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"hoist.carriage_mass": "9 t"}, "brake_torque: the brake's 150 N.m cannot hold"),
        ({"hoist.carriage_mass": "9 t", "hoist.brake_torque": "900 N*m"}, "cannot lift"),
        ({"hoist.rope_stiffness": "0 N/m"}, "hoist.rope_stiffness"),
        ({"hoist.lift_height": "100 km"}, "not reached"),
        ({"hoist.brake_at": "1e9 s"}, "shorten the duration"),
        ({"hoist.step": "1e-15 s"}, "lengthen the step"),
        ({"motor": None}, r"add a \[motor\]"),
        ({"motor.speed": "2900 rpm"}, "synchronous 1500 rpm"),
        ({"conveyor": {}}, "each describe a machine"),
    ],
)
def test_an_impossible_hoist_names_the_cause(settings, message):
    with pytest.raises(InputError, match=message):
        signals(template("hoist", settings))


def test_an_endless_hoist_lifts_again_and_again(lift):
    blocks = list(itertools.islice(endless(template("hoist")).read(["speed"]), 3))
    assert np.diff(np.concatenate([block.time for block in blocks])) == approx(1e-3)
    assert np.array_equal(blocks[2].values["speed"], lift["speed"][:-1])


@pytest.mark.parametrize("radius", [0.25, 0.5])
@pytest.mark.parametrize(("slenderness", "printed"), [(20, 0.87e9), (50, 0.22e9), (100, 0.78e8)])
def test_drum_stiffness_as_printed(radius, slenderness, printed):
    size = {"crane.drum.radius": radius, "crane.drum.wall": radius / slenderness}
    drum = template("crane").changed_si(size).crane.drum
    assert drum_stiffness(drum) == approx(printed * radius / 0.25, rel=0.01)


@pytest.mark.parametrize(
    ("mm", "printed"), [(8.1, 51.5), (11.5, 103.8), (17.5, 240.4), (21, 346.2)]
)
def test_rope_areas_as_printed(mm, printed):
    rope = template("crane", {"crane.rope.diameter": f"{mm} mm", "crane.rope.falls": 2}).crane.rope
    assert rope_area(rope) * 1e6 == approx(printed, rel=1e-3)


def test_a_snatch_from_the_ground_meets_the_closed_form():
    stiff = {"crane.bridge_stiffness": "1e11 N/m", "crane.drive_inertia": "3 kg*m^2"}
    rig = template("crane", {**stiff, "crane.slack": "0.6 m", "crane.rope.damping_ratio": 0})
    found, weight = signals(rig), 8000 * GRAVITY
    hook_speed = found["motor_speed"][np.argmax(found["rope_force"] > weight)] * 0.25 / 160
    rope = 100e9 * 2 * 240.4e-6 / 12  # four falls; the paper prints the area of two
    stiffness = 1 / (1 / rope + 1 / 0.87e9)  # and this stiffness of the drum
    snatch = hook_speed * math.sqrt(stiffness * 8000)
    assert found["rope_force"][:5900].max() - weight == approx(snatch, rel=0.03)
    assert found["drum_stress"] == approx(found["rope_force"] / 4 / (0.0125 * 0.02))


def test_a_hanging_load_is_at_rest_until_the_start():
    found = signals(template("crane", {"crane.lift_from": "suspension", "crane.start_at": "1 s"}))
    assert found["rope_force"][:1000] == approx(8000 * GRAVITY)
    assert found["bridge_deflection"][:1000] == approx(8000 * GRAVITY / 5e6)


def test_a_thick_drum_and_a_short_rope_are_warned_of():
    assert not simulate(template("crane")).warnings
    assert "thin-shell" in simulate(template("crane", {"crane.drum.wall": "40 mm"})).warnings[0]
    assert "as stiff" in simulate(template("crane", {"crane.rope.length": "2 m"})).warnings[0]


def test_the_pulsators_tooth_is_viscoelastic_softens_and_tears_off():
    found = signals(parse_rig('[pulsator]\ncycles_to_failure = 240\nrate = "1.2 kHz"'), 21)
    force, travel = (found[name][:-1].reshape(-1, 100) for name in ("force", "displacement"))
    assert (force[5].min(), force[5].max()) == approx((100, 1000), rel=1e-3)
    stiffness = np.ptp(force, axis=1)[:240] / np.ptp(travel, axis=1)[:240]
    assert stiffness[2] == approx(1e6 * math.hypot(1, 0.15), rel=0.01)
    assert stiffness[239] / stiffness[2] == approx(0.7, rel=0.01)
    loop = np.trapezoid(np.append(force[2], force[3, 0]), np.append(travel[2], travel[3, 0]))
    assert loop == approx(math.pi * 0.15e6 * (np.ptp(travel[2]) / 2) ** 2, rel=0.02)
    assert not force[242:].any()


def test_lives_follow_the_kinetic_curve():
    cord = '[pulsator]\nendurance_limit = "65 MPa"\nv0 = "22.1 MPa"\nscatter = "8.75 MPa"\n'
    pulsator = parse_rig(f'{cord}q = "6.25e8 MPa"\narea = "1 mm^2"\nforce = "97.5 N"').pulsator
    lives = [tooth_life(pulsator, seed) for seed in range(1000)]
    assert np.quantile(lives, [0.5, 0.1]) == approx([1_673_670, 954_504], rel=0.06)
    assert tooth_life(pulsator.model_copy(update={"force": 10.0}), 0) == math.inf


def test_the_belt_stand_runs_steadily_and_its_dial_shows_the_torque():
    found = signals(parse_rig("[belt_stand]"), 2)
    assert found["speed"].mean() == approx(60 * math.pi, rel=1e-4)
    assert found["dial"].mean() == approx(0.002, rel=1e-3)


def test_the_conveyor_takes_one_lump_in_each_interval():
    rig = parse_rig('[conveyor]\nripple = 0\nimpact_interval = "1 s"')
    found = signals(rig, 200)
    assert found["torque"].mean() - 600 == approx(600 * 0.05 * 2 / math.pi, rel=0.1)
    assert np.array_equal(signals(rig, 5)["torque"], found["torque"][:5001])
    other = signals(rig.changed({"simulation.seed": 1}), 5)
    assert not np.allclose(other["torque"], found["torque"][:5001])


@pytest.mark.parametrize("brake_at", np.linspace(1.5, 1.501, 8))
def test_the_brake_sticks_without_a_spike_in_the_mesh_force(brake_at):
    force = signals(template("hoist").changed_si({"hoist.brake_at": brake_at}))["mesh_force"][1700:]
    beyond_neighbours = force[1:-1] - np.median([force[:-2], force[1:-1], force[2:]], axis=0)
    assert np.abs(beyond_neighbours).max() < 0.01 * 14_715
