import math

import numpy as np
import pytest

from benchmarks.validation import hoist, iso
from rigbench.analysis.gears import tooth_stress as stress
from rigbench.analysis.gears.dynamic_factor_k_v import iso_mesh
from rigbench.analysis.gears.root_and_pitting_damage import nominal_stress, tooth_damages
from rigbench.analysis.gears.root_cycles import RootCycles
from rigbench.core.rig.gear import Gear
from rigbench.core.rig.strength import Strength

SPUR = {"teeth": [25, 75], "module": "5 mm", "face_width": "50 mm", "nominal_torque": "800 N*m"}


@pytest.mark.parametrize(
    ("case", "tolerance"),
    [(iso.iso_example, 2e-5), (iso.wind_turbine, 5e-3), (iso.fzg, 5e-4), (iso.slopes, 2e-5)],
)
def test_published_calculations(case, tolerance):
    for name, reference, ours in case():
        assert ours == pytest.approx(reference, rel=tolerance), name


def test_root_stress_of_the_hoist_paper():
    for name, reference, ours in hoist.root_stress(hoist.template("hoist")):
        assert ours == pytest.approx(reference, rel=4e-4), name


def test_k_v_in_each_speed_range():
    mesh = {"stiffness": "14 N/(mm*um)", "pitch_error": "10 um", "running_in": 0, "tip_relief": 0}
    found = iso_mesh(Gear.model_validate({**SPUR, "mesh": mesh}), 875.0)  # 280 N/mm: B_p 0.5, B_k 1
    resonant, supercritical = 2.06, 0.235 + 0.875 + 0.125 * math.sin(math.pi * (1.7144 - 2))
    expected = {0.5: 1.195, 1.0: resonant, 1.325: (resonant + supercritical) / 2, 2: supercritical}
    for share, k_v in expected.items():
        assert found.k_v(share * found.resonance) == pytest.approx(k_v, abs=1e-3)


def test_single_contact_factor_is_the_standards():
    pair = Gear.model_validate(SPUR).pair
    pinion, wheel = (
        math.sqrt((tip / base) ** 2 - 1)
        for tip, base in zip(pair.tip_diameters, pair.base_diameters, strict=True)
    )
    product = (pinion - math.tau / 25) * (wheel - (pair.contact_ratio - 1) * math.tau / 75)
    assert stress.single_contact_factor(pair, 0) == pytest.approx(
        math.tan(math.radians(20)) / math.sqrt(product)
    )
    assert stress.single_contact_factor(pair, 1) == 1


def damages(load, **keys):
    """Each tooth meshes once, with the nominal load at the root's endurance limit."""
    gear = Gear.model_validate(SPUR)
    limit = nominal_stress(gear, Strength(), "root", 0, 1.0) / 2
    strength = Strength.model_validate({"root_limit": f"{limit} Pa", **keys})
    cycles = RootCycles(np.array([[tooth, load, 0, 1] for tooth in range(25)], float))
    flanks = cycles, RootCycles(np.empty((0, 4)))
    return {place.name: place for place in tooth_damages(gear, strength, [([flanks] * 2, 1.0)])}


def test_miner_damage_and_safety():
    root = damages(1.5)["pinion root"]
    assert root.damage == pytest.approx(1.5**8.7378 / 3e6, rel=1e-4)
    assert root.safety(1e4) == pytest.approx((3e6 / 1e4) ** (1 / 8.7378) / 1.5, rel=1e-4)


def test_under_the_limit_the_rule_decides():
    assert damages(0.8, miner="original")["pinion root"].damage == 0
    assert damages(0.8)["pinion root"].damage == pytest.approx(0.8**16.4756 / 3e6, rel=1e-4)


def test_past_the_static_limit_there_is_no_life():
    root = damages(3.0)["pinion root"]
    assert root.damage == math.inf
    assert root.safety(1.0) == pytest.approx(2.5 / 3)
