"""A headline shows no more digits than are known, and says what its life rests on."""

import numpy as np
import pytest

from rigbench.core import load_rig
from rigbench.reports.document import build
from rigbench.workflows import analyze, campaign, init, life
from tests.duty.logs import rig_for, root_damage, save, table, times

FEW, EXTENDED, EXAMPLE = "a few load cycles or seconds", "an extended curve", "example values"
TIME = times(20)
STEADY = table(TIME, torque=1200.0, speed=600.0)
BLOW = table(TIME, torque=np.where(np.abs(TIME - 5.002) < 0.0015, 3000, 100.0), speed=600.0)


def headline(result):
    return next(f for f in build(result).findings if f.label.startswith(("Ends", "Damage")))


@pytest.mark.parametrize(
    ("log", "limit", "words"), [(STEADY, 90, []), (BLOW, 150, [FEW]), (STEADY, 120, [EXTENDED])]
)
def test_each_report_says_what_its_life_rests_on(log, limit, words, tmp_path):
    rig = rig_for(log, limit)
    for result in (life(rig, log), analyze(log, rig), campaign(save(log, tmp_path / "a.csv"), rig)):
        assert [each for each in (FEW, EXTENDED, EXAMPLE) if each in headline(result).note] == words


def test_a_life_has_two_digits_and_none_beyond_a_century():
    hours = 1 / 36_000 / root_damage(1200, 120)
    assert 1150 < hours < 1250
    assert headline(life(rig_for(STEADY, 120), STEADY)).value == "gear.pinion root, 1200\u202fh"
    long = headline(life(rig_for(STEADY, 400), STEADY)).value
    assert long == "gear.pinion root, over 1\u202f000\u202f000\u202fh"


def test_a_template_s_values_are_named_until_they_are_replaced(tmp_path):
    rig = load_rig(init("gearbox", tmp_path / "rig.toml"), {"name": "Mine"})
    assert EXAMPLE in headline(life(rig)).note
    own = {"gear.module": "4 mm", "gear.face_width": "45 mm", "gear.wear.half_width": None}
    (left,) = [text for text in life(rig.changed(own)).warnings if "template" in text]
    assert '"gearbox": gear.wear.intensity, gear.wear.limit.' in left
    own |= {"gear.wear.intensity": 1e-9, "gear.wear.limit": "0.3 mm"}
    assert EXAMPLE not in headline(life(rig.changed(own))).note
