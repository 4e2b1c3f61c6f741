"""The NREL 5 MW gearbox against KISSsoft, ISO 6336-6's Annex C, and bearing lives.

The published values are in `benchmarks/validation/gearbox.py`, which also writes their page.
"""

import math

import numpy as np
import pandas as pd
import pytest

from benchmarks.validation import gearbox
from benchmarks.validation.gearbox import RIG, bearing_hours, parts_under, rated_parts
from rigbench.analysis.gears.life_curves import tooth_curve
from rigbench.core.rig.strength import Strength
from rigbench.workflows import analyze, life


@pytest.mark.parametrize(
    ("rows", "tolerance"),
    [
        (gearbox.kinematics, 0.001),
        (gearbox.ring_meshes, 0.03),
        (gearbox.stresses_and_safeties, 0.01),
        (gearbox.bearings, 0.001),
    ],
)
def test_published_values(rows, tolerance):
    found = rows()
    ours = {name: value for name, _, value in found}
    assert ours == pytest.approx({name: theirs for name, theirs, _ in found}, rel=tolerance)


def test_a_log_of_the_rated_load_gives_the_cycles_and_safeties():
    time = np.arange(10_001) / 100
    log = {"time [s]": time, "carrier_torque [kN*m]": 0 * time + 1.25 * 3945.99}
    stages = (
        analyze(pd.DataFrame(log | {"carrier_speed [rpm]": 12.1}), RIG).results["stages"].stages
    )
    for stage in stages:
        counted = [each.tooth_cycles * 175_200 * 36 / 1e6 for each in stage.members.values()]
        if published := gearbox.MILLION_CYCLES.get(stage.stage.name):
            assert counted == pytest.approx(published, rel=1e-3)
        for name, member in stage.members.items():
            safeties = [member.lives[mode].safety for mode in ("root", "flank")]
            published = gearbox.RATED[f"{stage.stage.name}.{name}"][1::2]
            assert safeties == pytest.approx(published, rel=0.02)
            assert member.k_a == pytest.approx(1.25, rel=1e-3)


def test_the_ring_flank_comes_first_and_the_next_gear_is_the_second_sun():
    gears = [label for label in rated_parts() if label.startswith("stage")]
    assert gears[:2] == ["stage1.ring flank", "stage2.sun flank"]
    for rig in (RIG.changed({"drivetrain.duration": "5 s"}), RIG.changed({"drivetrain": None})):
        assert life(rig).lives.parts[0].label == "stage1.ring flank"


def test_lives_at_the_required_safety():
    assert rated_parts()["stage2.sun flank"].hours == pytest.approx(59_646, rel=0.03)
    assert gearbox.ring_hours_with_static_hardening() == pytest.approx(1005, rel=0.01)
    assert 0.7 * 1005 < rated_parts()["stage1.ring flank"].hours < 1.01 * 1005


@pytest.mark.parametrize(
    ("miner", "root", "flank"),
    [("iso", 3.26, 1.81), ("haibach", 2.29, 1.72), ("original", 3.79, 2.13)],
)
def test_the_third_pinion_by_each_rule_under_the_knee(miner, root, flank):
    parts = parts_under(RIG.changed({"stages.stage3.strength.miner": miner}))
    safeties = [parts[f"stage3.pinion {mode}"].safety for mode in ("root", "flank")]
    assert safeties == pytest.approx([root, flank], rel=0.015)


def iso_curve(place, limit="1457 MPa"):
    keys = {f"{place}_limit": limit, "miner": "iso"}
    return tooth_curve(Strength.model_validate(keys), place, 0)[0]


@pytest.mark.parametrize(("place", "slope"), [("flank", 32.60), ("root", 49.91)])
def test_the_life_curves_fall_to_085_at_1e10_cycles(place, slope):
    curve = iso_curve(place)
    high, low = curve.cycles(curve.knee_amplitude * np.array([0.95, 0.85]))
    assert low == pytest.approx(1e10)
    assert math.log(low / high) / math.log(0.95 / 0.85) == pytest.approx(slope, abs=0.005)


def test_annex_c_sums_to_one(samples):
    bins = pd.read_csv(samples / "gearbox/iso6336-6_tableC2.csv").query("n_30y > 0")
    assert (len(bins), bins.n_30y.sum()) == pytest.approx((42, 600_108), abs=1)
    cycles = iso_curve("flank").cycles(bins.sigma_HxS_H * 1e6)
    assert (bins.n_30y / cycles).sum() == pytest.approx(1, abs=0.002)
    assert cycles == pytest.approx(bins.N_i.to_numpy(), rel=0.02)


@pytest.mark.parametrize(
    ("load", "rpm", "hours"),
    [(200, 50, 9136), (125, 300, 7295), (75, 400, 30_031), (50, 200, 232_041)],
)
def test_each_load_of_the_roller_spectrum_alone(load, rpm, hours):
    assert bearing_hours("roller", 540, [(load, rpm, 1)]) == pytest.approx(hours, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "hours", "tolerance"),
    [("Test1", (2.02e6, 1.06e6), 0.005), ("spar_0", (199_377, 104_393), 0.002)],
)
def test_the_planet_bearings_under_a_turbine_log(samples, name, hours, tolerance):
    channels = {"RotTorq": {"role": "torque"}, "RotSpeed": {"role": "speed"}}
    rig = RIG.changed({"channels": channels, "simulation": None})
    parts = life(rig, samples / f"openfast/{name}.outb").lives.parts
    found = {part.name: part.hours for part in parts}
    assert (found["planet1"], found["planet2"]) == pytest.approx(hours, rel=tolerance)


def test_the_fast_shaft_shares_the_published_mesh_forces():
    """F_t 240.064, F_r 88.724 and F_a 42.33 kN, at a radius of 170.59 mm midway along 600 mm.

    The same tooth force acts at the working pitch point, and is split up there.
    """
    radius = 861 * 24 / (24 + 95)
    tangential = 240.064 * 170.59 / radius
    apart = math.sqrt(240.064**2 + 88.724**2 - tangential**2)
    radial = math.hypot(tangential / 2, apart / 2 + 42.33 * radius / 600)
    parts = parts_under(RIG, gearbox.TORQUE)
    for name, rating in (("fast_a", 1460), ("fast_b", 1644)):
        hours = (rating / radial) ** (10 / 3) * 1e6 / 60 / 1165.9
        assert parts[f"{name} bearing"].hours == pytest.approx(hours, rel=1e-3)
