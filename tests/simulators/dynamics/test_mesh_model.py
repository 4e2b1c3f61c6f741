import math
from dataclasses import replace

import numpy as np
import pytest

from rigbench.core.gear_geometry import GearPair
from rigbench.core.rig.mesh import Mesh
from rigbench.simulators.dynamics.mesh import MeshRun, mesh_model, steady_peaks
from rigbench.simulators.dynamics.mesh_motion import contact

PAIR = GearPair((25, 75), 0.005, 0.05)
STIFFNESS, MASS, TORQUE = 1e9, 2.0, 800.0
NATURAL = math.sqrt(STIFFNESS / MASS)


def model(pair=PAIR, **keys):
    return mesh_model(pair, Mesh.model_validate(keys), STIFFNESS, MASS, 2e-6)


def stepped(mesh, time, torque, angle):
    """The run after each sample."""
    run = MeshRun(mesh)
    run.start(torque[0], angle[0])
    for i in range(len(time) - 1):
        list(run.feed(time[i : i + 2], torque[i : i + 2], angle[i : i + 2]))
        yield run


def spring_force(run, angle, x):
    place = float(run.model.phase(np.array(angle))) - run.lead
    return contact(run.model.constants, run.pairs.copy(), place, x, 0.0)


@pytest.mark.parametrize("helix", [0, 20])
def test_the_mean_stiffness_is_the_one_asked_for(helix):
    mesh = model(replace(PAIR, helix_angle=math.radians(helix)))
    mesh = replace(mesh, constants=mesh.constants._replace(relief=0.0))
    run, forces = MeshRun(mesh), []
    for angle in np.linspace(0, math.tau / 25, 400, endpoint=False):
        run.start(0.0, angle)
        forces.append(spring_force(run, angle, 1e-12) / 1e-12)
    assert np.mean(forces) == pytest.approx(STIFFNESS, rel=5e-3)


def test_energy_balances_through_backlash_and_changing_stiffness():
    """Without damping, the load's work and that of turning the mesh are all stored."""
    mesh = model(steps=1024, pitch_error="8 um", backlash="20 um")
    mesh = replace(mesh, constants=mesh.constants._replace(damping_time=0.0))
    time = np.arange(1201) * math.tau / NATURAL / 300
    angle, torque = 0.45 * NATURAL / 25 * time, TORQUE * np.cos(0.6 * NATURAL * time)

    def stored(run, at):
        xs = np.linspace(-10e-6, run.motion[0], 40)
        return np.trapezoid([spring_force(run, at, x) for x in xs], xs)

    rows = [
        (*run.motion[:2], stored(run, at), (stored(run, at + 1e-6) - stored(run, at - 1e-6)) / 2e-6)
        for run, at in zip(stepped(mesh, time, torque, angle), angle[1:], strict=True)
    ]
    x, v, potential, turning = np.array(rows).T
    energy = MASS * v**2 / 2 + potential
    work = np.trapezoid(torque[1:] / mesh.base_radius, x) + np.trapezoid(turning, angle[1:])
    assert x.min() < -20e-6  # it reached the other flank
    assert energy[-1] - energy[0] == pytest.approx(work, abs=0.003 * energy.max())


def test_a_standing_mesh_rings_down_at_its_damping_ratio():
    mesh = model(steps=128, damping_ratio=0.03)
    time = np.arange(600) * math.tau / NATURAL / 100
    torque = np.append(0.9 * TORQUE, np.full(599, TORQUE))
    runs = stepped(mesh, time, torque, np.zeros(600))
    v = np.array([run.motion[1] for run in runs])
    peaks = np.flatnonzero((v[1:-1] > v[:-2]) & (v[1:-1] >= v[2:])) + 1
    decay = math.log(v[peaks[0]] / v[peaks[-1]]) / (time[peaks[-1]] - time[peaks[0]])
    ringing = math.tau * (len(peaks) - 1) / (time[peaks[-1]] - time[peaks[0]])
    assert decay == pytest.approx(0.03 * ringing**2 / NATURAL, rel=0.02)  # c / 2m, with c ~ k


def test_peaks_converge_as_the_step_halves():
    peaks = [
        steady_peaks(model(steps=steps, pitch_error="8 um"), TORQUE, 0.3 * NATURAL / 25, 20, 75)
        for steps in (32, 64, 128, 1024)
    ]
    errors = [np.abs(each / peaks[-1] - 1).mean() for each in peaks[:-1]]
    assert errors[0] < 0.005
    assert errors[1] < errors[0] / 2.5 and errors[2] < errors[1] / 2.5


def test_one_spur_pair_carries_the_whole_load_when_turning_slowly():
    peaks = steady_peaks(model(), TORQUE, 0.001 * NATURAL / 25, 2, 3)
    assert peaks == pytest.approx(TORQUE, rel=3e-3)


def test_drawn_errors_reach_the_stated_ones():
    errors = model(pitch_error="8 um", profile_error="5 um", running_in=0).pinion
    assert np.abs(errors[:, 0] - np.roll(errors[:, 0], 1)).max() == pytest.approx(8e-6)
    assert np.abs(errors[:, 1]).max() == pytest.approx(5e-6)


def test_more_engagements_than_a_batch_between_two_samples():
    assert len(steady_peaks(model(), TORQUE, NATURAL / 25, 0, 40_000)) == 40_000
