"""Stages and bearings in the rig file: what is refused, and that such a rig is a plain value."""

import copy
import pickle

import pytest

from rigbench.core import InputError, parse_rig
from rigbench.core.rig.templates import templates

WIND = parse_rig(templates()["wind-gearbox"], "rig.toml")
ONE = '[stages.x]\nteeth = [25, 75]\nmodule = "5 mm"\nface_width = "5 cm"\nnominal_torque = "8 N*m"'


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("stage1.teeth", [19, 17, 80], "teeth: planets of 17 teeth cannot mesh with a sun of 19"),
        ("stage1.teeth", [19, 17, 55], "sun + ring = 74 teeth is no multiple of 3"),
        ("stage1.teeth", [19], "two or three counts"),
        ("stage1.teeth", [19, 17, "rack"], "two or three counts"),
        ("stage2.planets", 6, "their tips would touch"),
        ("stage1.planets", None, "stages.stage1.planets: is missing"),
        ("stage1.centre_distance", "900 mm", "the sun needs them at 863 mm"),
        ("stage1.profile_shift", [0.617, 0.8021, 0.5013], "the sign of the ring's"),
        ("stage1.profile_shift", [0, 0], "must hold 3 values"),
        ("stage1.tip_diameters.2", "2400 mm", "would hit the other's roots"),
        ("stage1.input", "wheel", 'write "sun" or "carrier"'),
        ("stage1.module", None, "add module and face_width"),
        ("stage1.efficiency", 98, "stages.stage1.efficiency"),
        ("stage1.load_sharing", 0.9, "stages.stage1.load_sharing"),
        ("stage1.strength.wheel.root_limit", "3 MPa", "strength.planet or strength.ring"),
        ("stage1.strength.required_safety", 0.8, "stages.stage1.strength.required_safety"),
        ("stage3.strength.ring.root_limit", "3 MPa", "use the table strength.wheel"),
        ("stage3.planets", 3, "a pair has no planets"),
        ("stage3.teeth", [24, -20], "cannot hold a pinion of 24"),
        ("stage3.centre_distance", "900 mm", "the contact ratio is"),
        ("stage3.centre_distance", "850 mm", "their teeth need 861 mm"),
        ("stage3.torque_channel", "other", "stages.stage3.torque_channel: only the first stage"),
        ("stage2.speed", "48 rpm", "only the first stage"),
        ("gear.teeth", [20, 40], "a stage cannot have this name"),
    ],
)
def test_a_bad_stage_names_its_cause(key, value, message):
    with pytest.raises(InputError) as error:
        WIND.changed({f"stages.{key}": value})
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        (
            "fast_a.shaft",
            "stage3.pinon",
            'no turning shaft "stage3.pinon"; did you mean "stage3.pi',
        ),
        ("fast_a.shaft", "stage1.ring", "bearings.fast_a.shaft: the gearbox has no turning shaft"),
        ("fast_a.kind", None, "bearings.fast_a.kind: is missing"),
        ("fast_a.kind", "needle", '"ball", "roller"'),
        ("fast_a.rating", 1460, "has no unit"),
        ("fast_a.elements", 9, "element_diameter: is missing"),
        ("fast_b.y", None, "an axial load needs it"),
    ],
)
def test_a_bad_bearing_names_its_cause(key, value, message):
    with pytest.raises(InputError) as error:
        WIND.changed({f"bearings.{key}": value})
    assert message in str(error.value)


def test_gear_and_stages_exclude_each_other():
    with pytest.raises(InputError, match="write this pair as one of them"):
        parse_rig(ONE + "\n" + ONE.replace("stages.x", "gear"))


@pytest.mark.parametrize("teeth", [[24, 30, 84], [18, 36, 93], [19, 17, 56], [21, 31, 81]])
def test_planets_fit_without_given_shifts(teeth):
    rig = parse_rig(ONE).changed({"stages.x.teeth": teeth, "stages.x.planets": 3})
    at_sun, at_ring = rig.stages["x"].pairs
    assert at_sun.centre_distance == pytest.approx(at_ring.centre_distance)


@pytest.mark.parametrize("text", [WIND.text, ONE, templates()["gearbox"]], ids=["3", "1", "gear"])
def test_a_rig_equals_its_copies_after_its_kinematics_were_used(text):
    rig, fresh = parse_rig(text), parse_rig(text)
    pairs = [mesh.gear.pair for stage in rig.gearbox.stages for mesh in stage.meshes]
    copies = copy.copy(rig), copy.deepcopy(rig), rig.model_copy(), rig.changed({})
    for twin in (fresh, *copies, pickle.loads(pickle.dumps(rig))):  # noqa: S301
        assert twin == rig
        assert [mesh.gear.pair for stage in twin.gearbox.stages for mesh in stage.meshes] == pairs


def test_a_change_reaches_the_kinematics_and_the_text():
    rig = parse_rig(ONE)
    changed = rig.changed({"stages.x.teeth.1": 50}).changed_si({"stages.x.module": 0.004})
    for each in (changed, parse_rig(changed.text)):
        assert each.gearbox.shaft("x.wheel").speed == 0.5
        assert each.gear.module == each.value("stages.x.module") == 0.004
    assert changed != rig
    assert rig.gearbox.shaft("x.wheel").speed == pytest.approx(1 / 3)
