"""A belt's measured duty: one log, cycles at rest, and a campaign."""

from pathlib import Path

import numpy as np
import pytest

from rigbench.core.block import Block
from rigbench.core.channel import Channel
from rigbench.core.errors import InputError
from rigbench.core.log import MemoryLog
from rigbench.core.rig.loading import parse_rig
from rigbench.workflows import life as life_of
from rigbench.workflows.commands.life import life_of_belt

RIG = """
[channels.torque]
role = "torque"
[channels.speed]
role = "speed"

[belt]
module = "10 mm"
pulley_teeth = [40, 20]
teeth = 100
pretension = "200 N"
cord = "5L15"
cords = 100
"""
DUTIES = """
[campaign.duties]
light = { logs = "light*", share = "60 %" }
heavy = { logs = "heavy*", share = "20 %" }
"""


def log_of(torque, rpm, seconds=10):
    values = {"torque": torque, "speed": rpm}
    block = Block({key: np.zeros(10 * seconds + 1) + each for key, each in values.items()}, 10.0, 0)
    channels = [Channel("torque", "N*m", 10.0), Channel("speed", "rpm", 10.0)]
    return MemoryLog("log", channels, [block])


def test_each_cycle_at_rest_counts_as_a_pass_at_its_peak():
    torque = np.zeros(101)
    torque[[20, 40, 60]] = 50, 70, 50
    life = life_of_belt(parse_rig(RIG), log_of(torque, rpm=0))
    assert life.duty.torque == pytest.approx([50, 70])
    assert life.duty.revolutions == pytest.approx([2 * 100 / 40, 100 / 40])
    assert (life.duty.seconds, life.measured) == (10, True)
    assert "3 cycles of up to 70 N m while the belt stands" in life.warnings[0]


def test_a_campaign_weights_its_logs_by_their_duties_and_rests_in_between():
    logs = {
        Path("light_1"): log_of(20, rpm=60, seconds=10),
        Path("light_2"): log_of(0, rpm=0, seconds=20),
        Path("heavy"): log_of(90, rpm=120, seconds=5),
    }
    life = life_of_belt(parse_rig(RIG + DUTIES), logs)
    turns_a_second = life.duty.revolutions / life.duty.seconds
    assert life.duty.torque == pytest.approx([20, 90])
    assert turns_a_second == pytest.approx([0.6 / 3, 0.2 * 2])
    assert "may jump teeth" in str(life.warnings)  # from 80 N m


def test_only_the_units_of_the_belts_own_channels_are_warned_about():
    changes = {"channels.torque.unit": "kN*m", "channels.oil.unit": "K"}
    warnings = " ".join(life_of_belt(parse_rig(RIG).changed(changes), log_of(20, rpm=60)).warnings)
    assert "The log's unit was used" in warnings
    assert "oil" not in warnings


@pytest.mark.parametrize(
    ("changes", "log", "cause"),
    [
        ({"belt.torque": "5 N*m"}, None, "belt.speed"),
        ({"belt.speed": "5 rpm"}, None, "belt.torque"),
        ({}, log_of(np.nan, rpm=60), "no samples"),
        ({}, log_of(0, rpm=0), "never turns"),
    ],
)
def test_a_duty_that_is_not_known_is_refused(changes, log, cause):
    with pytest.raises(InputError, match=cause):
        life_of_belt(parse_rig(RIG).changed(changes), log)


def test_a_held_torque_is_no_belt_that_turns():
    with pytest.raises(InputError, match="never turns"):
        life_of_belt(parse_rig(RIG), log_of(60, rpm=0, seconds=600))


def test_a_missing_channel_of_another_part_is_not_the_belt_s_concern():
    rig = parse_rig(RIG).changed({"channels.fan_speed.unit": "rpm"})
    assert "fan_speed" not in str(life_of_belt(rig, log_of(20, rpm=60)).warnings)


def test_a_lift_of_a_belt_alone_is_one_pass_of_its_log():
    span = life_of(parse_rig(RIG), log_of(70, rpm=60, seconds=10)).lives.spans["belt"]
    assert 0 < span.hours < np.inf
    assert span.lifts == pytest.approx(span.hours * 360)


def test_two_cycles_at_rest_are_a_duty_with_a_doubt_about_the_speed_sensor():
    torque = np.zeros(101)
    torque[[20, 40]] = 50
    life = life_of_belt(parse_rig(RIG), log_of(torque, rpm=0))
    assert life.duty.revolutions == pytest.approx([2 * 100 / 40])
    assert "it never turns" in str(life.warnings)
    assert "it never turns" not in str(life_of_belt(parse_rig(RIG), log_of(20, rpm=60)).warnings)


def test_a_log_of_a_held_torque_adds_no_load_to_a_campaign():
    logs = {Path("heavy"): log_of(60, rpm=0), Path("light"): log_of(20, rpm=60)}
    life = life_of_belt(parse_rig(RIG + DUTIES), logs)
    assert life.duty.torque == pytest.approx([20])
    assert life.duty.revolutions / life.duty.seconds == pytest.approx([0.6])
