import math
from itertools import pairwise

import numpy as np
import pytest

from benchmarks.validation import load_factor
from rigbench.analysis.drive.torque_and_angle import DriveSamples
from rigbench.analysis.gears.dynamic_k_int import DynamicToothLoads, GearMesh
from rigbench.analysis.gears.findings import mesh_findings
from rigbench.core.errors import InputError
from rigbench.core.rig.loading import parse_rig

RIG = parse_rig(load_factor.RIG)
TIME = np.arange(10_001) / 1e4
SPEED = 1440 * math.tau / 60


def result(torque, changes=None, speed=SPEED, cuts=(), k_a=1.0):
    rig, torque = RIG.changed(changes or {}), np.broadcast_to(torque, TIME.shape)
    loads, edges = DynamicToothLoads(rig.gear), [0, *cuts, len(TIME) - 1]
    for begin, end in pairwise(edges):
        time = TIME[begin : end + 1]
        loads.feed(
            DriveSamples(time, torque[begin : end + 1], time * 0 + speed, time * speed, begin > 0)
        )
        loads.result(k_a)
        saved, loads = loads.save(), DynamicToothLoads(rig.gear)
        loads.restore(saved)
    return loads.result(k_a)


def test_check_values_through_analyze():
    for name, reference, ours in load_factor.checks():
        assert ours == pytest.approx(reference, rel=2e-3), name


@pytest.mark.parametrize("changes", load_factor.PAIRS.values(), ids=load_factor.PAIRS)
def test_at_a_constant_load_k_int_is_k_v(changes):
    found = result(800.0, changes)
    assert found.k_int == pytest.approx(found.k_v, rel=5e-3)
    assert result(1200.0, changes, k_a=1.5).ratio == pytest.approx(1, rel=5e-3)


@pytest.mark.parametrize("changes", load_factor.PAIRS.values(), ids=load_factor.PAIRS)
def test_the_resonance_is_near_isos(changes):
    mesh = GearMesh(RIG.changed(changes).gear)
    assert load_factor.resonance(mesh) == pytest.approx(1, abs=0.1)
    assert mesh.k_v(mesh.iso.resonance) == pytest.approx(mesh.iso.k_v(mesh.iso.resonance), rel=0.4)


@pytest.mark.parametrize("helix", ["0 deg", "15 deg"])
@pytest.mark.parametrize("load", [0.5, 1.0, 3.0])
def test_perfect_teeth_turning_slowly_add_nothing(helix, load):
    mesh = GearMesh(RIG.changed({"gear.helix_angle": helix}).gear)
    assert mesh.k_v(0.0, load) == pytest.approx(1, abs=0.015)


def test_cuts_and_saving_change_nothing():
    torque = 800 * np.sin(40 * TIME) + 300
    whole, pieces = (result(torque, cuts=cuts) for cuts in ((), (1, 777, 5000)))
    for one, other in zip(whole.teeth.flanks, pieces.teeth.flanks, strict=True):
        assert np.array_equal(one.spectra, other.spectra)
        assert one.loads == pytest.approx(other.loads, rel=1e-12)


def test_reversing_torque_and_rotation_mirrors_the_mesh():
    forward, reverse = result(800.0), result(-800.0, speed=-SPEED)
    assert [flank.name for flank in reverse.teeth.flanks] == ["reverse"]
    assert reverse.k_int == pytest.approx(forward.k_int, rel=3e-3)
    assert reverse.teeth.governing.engagements == pytest.approx(600, abs=2)


def test_crossing_the_backlash_strikes_harder_than_a_sudden_load():
    torque = np.where(np.sin(60 * TIME) > 0, 800.0, -800.0)
    assert result(torque).teeth.governing.peaks.max() > 2.5


def test_a_proud_tooth_is_the_worst():
    errors = ["0 um"] * 25
    errors[6] = "15 um"
    found = result(800.0, {"gear.mesh.pinion_errors": errors, "gear.helix_angle": "15 deg"})
    assert found.teeth.governing.worst_tooth == 7
    assert found.iso.pitch_error == pytest.approx(15e-6 * 0.925)


def knocked(place):
    """One slow revolution, with three times the load around a `place` given in pitches."""
    pitches = 25 * TIME
    torque = 800 * np.interp(pitches, place + np.array([-0.08, -0.02, 0.02, 0.08]), [1, 3, 3, 1])
    return result(torque, speed=math.tau * (1 - 1e-6))


def test_a_knock_is_shared_where_two_pairs_are_in_contact():
    alone, shared = (knocked(place).teeth.governing.worst_load for place in (6.5, 7.0))
    assert (alone, shared) == pytest.approx((3, 1.5), rel=0.1)


def test_the_report_tells_the_average_tooth_from_the_worst():
    found = knocked(6.5)
    assert found.k_int == pytest.approx((24 + 3) / 25, rel=0.01)
    assert found.pooled_load == pytest.approx(((24 + 3**6) / 25) ** (1 / 6), rel=0.03)
    assert "% under the worst tooth's" in mesh_findings(found)[-1].note


def test_a_jam_at_the_end_of_the_log_counts():
    loads = DynamicToothLoads(RIG.gear)
    loads.feed(DriveSamples(TIME, 4000 * TIME, 0 * TIME, 0 * TIME + math.pi / 25))
    assert loads.result(1.0).teeth.governing.peaks.max() > 4.5


def test_a_unit_load_scales_the_model_and_keeps_the_relative_load():
    scaled = result(800.0, {"gear.mesh.unit_load": "4 MPa"})
    direct = result(1562.5, {"gear.nominal_torque": None, "gear.unit_load": "4 MPa"})
    assert scaled.k_int == pytest.approx(direct.k_int)


def test_an_empty_table_works_and_says_what_it_assumes():
    found = result(800.0, {"gear.mesh.pitch_error": None})
    assert found.k_int > 1
    assert "no pitch error" in found.warnings[0]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"gear.mesh.pitch_error": "8 mm"}, "tenth of the module"),
        ({"gear.mesh.pinion_errors": ["1 um"]}, "1 values for 25 teeth"),
        ({"gear.mesh.bore_diameters": ["120 mm", 0]}, "leaves no rim"),
        ({"gear.mesh.reduced_mass": "1e-9 kg"}, "which no gear does"),
        ({"gear.mesh.reduced_mass": "1e6 kg"}, "past all resonance"),
        ({"gear.teeth": [9, 75]}, "interfere"),
    ],
)
def test_impossible_meshes_are_explained(changes, cause):
    with pytest.raises(InputError, match=cause):
        result(800.0, changes)
