"""The figures around the mesh model: its scale, its K_V, the mean speed, and its warnings."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from rigbench.analysis.gears import dynamic_k_int as meshing
from rigbench.analysis.gears.dynamic_k_int import DynamicToothLoads, GearMesh
from rigbench.core import InputError, parse_rig
from rigbench.simulators.dynamics.mesh import steady_peaks
from tests.analysis.gears.pinions import NOMINAL, RPM, fed, pieces, resonance_rpm, spur, stepped
from tests.duty import iso_stress

GEAR = """[gear]
teeth = [25, 75]
module = "5 mm"
face_width = "50 mm"
nominal_torque = "800 N*m"
slope = 4
"""
PERFECT = {"pitch_error": 0}


def result(*drives, k_a=1.0, mesh=PERFECT, **keys):
    rig = parse_rig(GEAR).changed({f"gear.{k}": v for k, v in (keys | {"mesh": mesh}).items()})
    return fed(DynamicToothLoads(rig.gear), *drives).result(k_a)


def test_the_model_vibrates_at_iso_s_resonance():
    constants = GearMesh(spur()).model.constants
    mass = 50 * iso_stress.reduced_mass(iso_stress.Pair())
    assert constants.mass == pytest.approx(mass)
    assert 32 * constants.time_step == pytest.approx(60 / (25 * resonance_rpm()))


def test_perfect_helical_teeth_at_a_crawl_bear_just_their_load():
    mesh = GearMesh(spur(helix_angle="15 deg", mesh={"damping_ratio": 1}))
    assert [mesh.k_v(0, load) for load in (1 / 8, 2**-1.5, 8)] == pytest.approx([1] * 3, abs=1e-5)


def test_a_spur_tooth_s_peak_is_its_load():
    peaks = np.array([400.0, 800.0, 1200.0])
    assert GearMesh(spur()).relative(peaks) == pytest.approx([0.5, 1, 1.5], rel=1e-3)


@pytest.mark.parametrize(("wheel", "share"), [(75, 0.4), (35, 0.7), (25, 2.5)])
def test_k_v_is_the_k_int_of_a_settled_run_in_which_all_pairs_of_teeth_meet(wheel, share):
    mesh = GearMesh(spur(teeth=[25, wheel], slope=4, mesh={"pitch_error": "6 um"}))
    speed = share * mesh.iso.resonance
    peaks = mesh.relative(steady_peaks(mesh.model, 1.5 * NOMINAL, speed, 200, 25 * 21))
    teeth = (peaks.reshape(21, 25) ** 4).mean(axis=0) ** (1 / 4)
    assert mesh.k_v(speed, 1.5) == pytest.approx(teeth.mean() / 1.5, rel=1e-4)


@pytest.mark.parametrize(
    ("teeth", "share", "turns"),
    [
        ([25, 75], 2, 6),  # the same pairs meet again after three turns
        ([25, 211], 1, 200),
        ([25, 211], 0.0499995, 99),  # 100 turns would take just over 50,000 periods
        ([151, 211], 0, 1),
        ([25, 25], 1, 4),
    ],
)
def test_a_steady_run_settles_and_takes_whole_patterns_as_far_as_that_is_quick(
    teeth, share, turns, monkeypatch
):
    mesh, runs = GearMesh(spur(teeth=teeth)), []

    def steady(model, *run):
        runs.append(run)
        return np.ones(run[-1])

    monkeypatch.setattr(meshing, "steady_peaks", steady)
    mesh.k_v(share * mesh.iso.resonance)
    ((torque, speed, settle, count),) = runs
    share = max(share, 1 / 500)  # rest is taken as a crawl
    assert (torque, speed / mesh.iso.resonance) == pytest.approx((NOMINAL, share))
    assert count == turns * teeth[0]
    assert math.exp(-math.tau * 0.1 * settle / share) < 1e-8  # what is left of the first swing


def test_the_speed_is_the_mean_by_damage_in_which_idling_counts_as_5_percent():
    steps = np.array([(0.01, 0.1, 1000), (0.01, -0.08, -2000), (0.02, 0, 3000)])
    damage = np.array([10 * 0.1**4, 20 * 0.08**4, 60 * 0.05**4])
    speed = result(*pieces(stepped(*steps), 3)).speed / RPM
    assert speed == pytest.approx(np.average([1000, 2000, 3000], weights=damage))


def test_speed_and_load_are_straight_between_samples():
    drive = stepped((0.01, 1, 1000), (0.01, 1, 3000))
    ramp = replace(drive, torque=NOMINAL * np.array([0, 2, 2, 2]), speed=RPM * np.arange(4) * 1000)
    expected = np.average([500, 2500], weights=[1, 3 * 2**4])
    assert result(ramp).speed / RPM == pytest.approx(expected)


@pytest.mark.parametrize("k_a", [0.5, 2])
def test_iso_s_figures_hold_at_the_load_k_a(k_a):
    pair, found = iso_stress.Pair(), result(stepped((0.05, k_a, 1500)), k_a=k_a)
    softer = min(256 * k_a / 100, 1) ** 0.25
    single = 0.8 * 0.975 * iso_stress.theoretical_stiffness(pair.teeth, pair.profile_shift) * softer
    expected = {
        "k_v_iso": iso_stress.dynamic_factor(pair, k_a * NOMINAL, 1500),
        "speed_rpm": 1500,
        "resonance_rpm": resonance_rpm(),
        "single_stiffness_n_per_mm_um": single,
        "mesh_stiffness_n_per_mm_um": single * (0.75 * pair.contact_ratio + 0.25),
        "reduced_mass_kg": 50 * iso_stress.reduced_mass(pair),
    }
    assert {key: found.to_json()["mesh"][key] for key in expected} == pytest.approx(expected)
    assert found.k_int == pytest.approx(k_a * found.k_v, rel=0.04)
    assert replace(found, k_v=1.25).ratio == pytest.approx(found.k_int / (1.25 * k_a))


def test_a_unit_load_takes_the_place_of_the_nominal_load_in_the_model():
    drive = stepped((0.02, 1, 1500))
    scaled = result(drive, mesh=PERFECT | {"unit_load": "4.096 MPa"})  # 1600 N m
    direct = result(stepped((0.02, 2, 1500)), nominal_torque="1600 N*m")
    assert (scaled.k_int, scaled.k_v) == pytest.approx((direct.k_int, direct.k_v))


def test_the_pooled_load_weighs_the_teeth_by_damage():
    found = result(stepped((0.01, 1, 1500), (0.01, 2, 1500)))
    loads = [load for load in found.teeth.governing.loads if not math.isnan(load)]
    assert len(found.teeth.governing.loads) == 25
    assert found.pooled_load == pytest.approx(np.mean(np.power(loads, 4)) ** (1 / 4))


def test_each_piece_of_a_log_starts_at_rest_under_its_first_load():
    drive = stepped((0.002, 1, 0))
    falling = replace(drive, torque=np.array([1.0, 0.5]) * NOMINAL, angle=np.full(2, math.pi / 25))
    peaks = result(falling, replace(falling, angle=falling.angle * 7)).teeth.governing.peaks
    assert peaks[[0, 3]] == pytest.approx([1, 1], rel=0.01)


def test_a_negative_torque_loads_the_reverse_flank():
    (flank,) = result(stepped((0.1, -1, 60))).teeth.flanks
    assert (flank.name, flank.worst_load) == ("reverse", pytest.approx(1, rel=0.03))


def test_without_load_or_turning_k_v_is_that_of_the_nominal_load_at_a_crawl():
    found = result(stepped((0.001, 0, 0)), k_a=0)
    assert (found.speed, found.iso.line_load) == (0, pytest.approx(256e3))
    assert math.isnan(found.ratio)


@pytest.mark.parametrize(("share", "top", "k_a"), [(0.2, 1.6, 2), (3, 3.3, 0)])
def test_the_speed_curve_reaches_past_the_resonance_and_the_speed(share, top, k_a):
    found = result(stepped((0.001, 1, share * resonance_rpm())))
    model = SimpleNamespace(k_v=lambda speed, load: load)
    speed, loads, iso = replace(found, k_a=k_a, mesh=model).speed_curve()
    assert speed / RPM == pytest.approx(np.arange(1, 65) / 64 * top * resonance_rpm())
    assert set(loads) == {k_a or 1}
    assert iso[0] == pytest.approx(
        iso_stress.dynamic_factor(iso_stress.Pair(), 800, speed[0] / RPM)
    )


@pytest.mark.parametrize(("share", "named"), [(0.84, 0), (0.86, 1), (1.14, 1), (1.16, 0)])
def test_the_main_resonance_is_named(share, named):
    warnings = result(stepped((0.001, 1, share * resonance_rpm()))).warnings
    assert sum("main resonance" in text for text in warnings) == named


@pytest.mark.parametrize(("share", "named"), [(0.89, True), (0.91, False)])
def test_a_k_v_over_a_tenth_under_iso_s_is_named(share, named, monkeypatch):
    iso = iso_stress.dynamic_factor(iso_stress.Pair(), NOMINAL, 3000)
    monkeypatch.setattr(GearMesh, "k_v", lambda *_: share * iso)
    warning = f"Mesh: the model's K_V, {share * iso:.3g}, is well under ISO's {iso:.3g}."
    assert result(stepped((0.001, 1, 3000))).warnings == (warning,) * named


@pytest.mark.parametrize(("mesh", "named"), [({}, 1), ({"pinion_errors": ["0 um"] * 25}, 0)])
def test_teeth_without_a_stated_error_are_named(mesh, named):
    warnings = result(stepped((0.001, 1, 600)), mesh={"seed": 1} | mesh).warnings
    assert sum("no pitch error" in text for text in warnings) == named


def test_a_speed_of_over_twenty_times_the_resonance_is_refused():
    result(stepped((1e-4, 1, 19.9 * resonance_rpm())))
    with pytest.raises(InputError, match="past all resonance"):
        result(stepped((1e-4, 1, 600), (1e-4, 1, 20.1 * resonance_rpm())))
