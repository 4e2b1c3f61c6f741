import math

import numpy as np
import pytest
from pytest import approx

from rigbench.analysis.drive.reader import DriveReader
from rigbench.core.block import Block, Gap
from rigbench.core.channel import Channel
from rigbench.core.errors import InputError
from rigbench.core.rig.belt import Belt
from rigbench.core.rig.binding import BoundChannel
from rigbench.core.rig.gear import Gear
from rigbench.core.rig.model import Rig

GEAR = {"teeth": [20, 60], "module": "5 mm", "face_width": "50 mm", "nominal_torque": "100 N*m"}
BELT = {"module": "4 mm", "pulley_teeth": [20, 40], "teeth": 90, "pretension": "500 N"}
TIME = np.arange(32) / 16


def channel(role, unit, key=None, clock="", rate=16.0):
    return BoundChannel(key or role, role, Channel(key or role, unit, rate, clock), unit, "log.csv")


TORQUE, POWER = channel("torque", "N*m"), channel("power", "W")
SPEED, OWN_SPEED = channel("speed", "rad/s"), channel("speed", "rad/s", clock="own")


def reader_of(*channels, part=None, **gear):
    bound = {each.key: each for each in channels}
    return DriveReader(bound, Rig(), part or Gear.model_validate(GEAR | gear))


def block(start=0.0, clock="", **values):
    columns = {name: np.zeros(32) + column for name, column in values.items()}
    return Block(columns, 16.0, start, clock=clock)


def read(reader, *items):
    return [piece for item in items for piece in reader.feed(item)] + reader.finish()


def spans(pieces):
    return [(piece.time[0], piece.time[-1]) for piece in pieces]


@pytest.mark.parametrize(
    ("load", "turn", "reading", "torque", "speed"),
    [
        (("torque", "kN*m"), ("speed", "rpm"), 60, 3 * 2000, 4 * math.tau),
        (("force", "kN"), ("speed", "m/s"), 0.5, 3 * 2000 * 0.05, 4 * 0.5 / 0.05),
        (("power", "kW"), ("speed", "rad/s"), 5, 3 * 2000 / 20, 20),
        (("torque", "N*m"), ("angle", "deg"), 90 * TIME, 6, math.tau),
    ],
)
def test_units_and_ratios_are_taken_to_the_pinion(load, turn, reading, torque, speed):
    reader = reader_of(channel(*load), channel(*turn), torque_ratio=3, speed_ratio=4)
    [piece] = read(reader, block(**{load[0]: 2, turn[0]: reading}))
    assert piece.torque == approx(torque)
    assert piece.speed == approx(speed)
    assert piece.angle == approx(speed * TIME)
    assert reader.names == [load[0], turn[0]]


def test_a_stated_speed_is_the_pinions_own():
    reader = reader_of(TORQUE, speed="60 rpm", speed_ratio=4)
    [piece] = read(reader, block(torque=2))
    assert piece.speed == approx(math.tau)
    assert list(reader.warnings(2)) == []


def test_a_belt_is_read_at_its_first_pulley():
    belt = Belt.model_validate(BELT | {"cord": "5L15", "cords": 10})
    reader = reader_of(channel("force", "N"), channel("speed", "m/s"), part=belt)
    [piece] = read(reader, block(force=100, speed=2))
    assert piece.torque == approx(100 * 0.04)
    assert piece.speed == approx(2 / 0.04)


def test_torque_and_speed_are_preferred_unless_others_are_named():
    channels = channel("force", "N"), POWER, TORQUE, channel("angle", "rad"), SPEED
    assert reader_of(*channels).names == ["torque", "speed"]
    named = reader_of(*channels, torque_channel="force", speed_channel="angle")
    assert named.names == ["force", "angle"]


def test_of_several_torques_the_one_called_torque_is_taken():
    assert reader_of(channel("torque", "N*m", "brake"), TORQUE, SPEED).names[0] == "torque"
    assert reader_of(channel("torque", "N*m", "brake"), SPEED).names[0] == "brake"


@pytest.mark.parametrize(
    ("channels", "gear", "words"),
    [
        ([SPEED], {}, "no load"),
        ([TORQUE], {}, "speed is unknown"),
        ([TORQUE, channel("speed", "rpm", rate=None)], {}, "a gear needs the log's time"),
        ([TORQUE, SPEED], {"torque_channel": "speed"}, 'no channel "speed"'),
        ([channel("torque", "N*m", key) for key in "ab"], {}, "a and b all have the role"),
        ([TORQUE, SPEED], {"nominal_torque": None}, "nominal load is missing"),
    ],
)
def test_a_drive_that_is_not_known_is_refused(channels, gear, words):
    with pytest.raises(InputError, match=words):
        reader_of(*channels, **gear)


def test_a_gap_ends_a_piece_at_once_and_other_clocks_change_nothing():
    reader = reader_of(TORQUE, SPEED)
    for item in (block(torque=1, speed=2), Gap(0, -1, "", "other"), block(0, "other", heat=1)):
        assert reader.feed(item) == []
    assert spans(reader.feed(Gap(2, 5, ""))) == [(0, 31 / 16)]


@pytest.mark.parametrize("end", [2, 4])
def test_a_gap_in_the_load_alone_leaves_the_angle_known(end):
    speeds = [block(start, "own", speed=2) for start in (0, 2, 4)]
    items = block(torque=1), speeds[0], Gap(2, end, ""), block(end, torque=1), *speeds[1:]
    first, second = read(reader_of(TORQUE, OWN_SPEED), *items)
    assert spans([first, second]) == [(0, 31 / 16), (end, end + 31 / 16)]
    assert second.angle == approx(2 * second.time)


def test_a_gap_in_the_speed_alone_leaves_out_the_load_there():
    reader = reader_of(TORQUE, OWN_SPEED)
    loads = [block(start, torque=7) for start in (0, 2, 4)]
    speeds = block(0, "own", speed=2), Gap(2, 4, "", "own"), block(4, "own", speed=2)
    assert spans(read(reader, *loads, *speeds)) == [(0, 2), (4 - 1 / 16, 6 - 1 / 16)]
    [doubt] = reader.warnings(1)
    assert doubt.startswith("30 samples lack a speed")
    assert doubt.endswith("is 7 N m")


def test_a_clock_that_jumps_back_ends_all_that_waits():
    reader = reader_of(TORQUE, OWN_SPEED)
    reader.feed(block(torque=1))
    reader.feed(block(0, "own", speed=2))
    assert reader.feed(Gap(2, 2, "")) == []
    assert spans(reader.feed(Gap(2, 0, ""))) == [(0, 31 / 16)]


def test_a_fast_load_waits_less_than_three_seconds_for_a_slow_speed():
    reader = reader_of(channel("torque", "N*m", rate=16384.0), OWN_SPEED)
    items = [block(start, "own", speed=2) for start in (0, 2, 4)]
    items += [block(start, torque=1) for start in (0, 2, 4)]
    assert spans([piece for item in items for piece in reader.feed(item)]) == [(0, 2)]


def test_a_long_blank_of_the_load_parts_it_and_is_told():
    reader, torque = reader_of(TORQUE, SPEED), np.ones(32)
    torque[5:16] = np.nan
    assert spans(read(reader, block(torque=torque, speed=2))) == [(0, 0.25), (1, 31 / 16)]
    assert list(reader.warnings(1)) == [
        "the load is blank for 0.75 s, which are left out of the time"
    ]


@pytest.mark.parametrize(("role", "unit"), [("speed", "rad/s"), ("angle", "rad")])
def test_impossible_speeds_are_told(role, unit):
    reader = reader_of(TORQUE, channel(role, unit), nominal_speed="10 rpm")
    read(reader, block(torque=1, **{role: 1e9 * np.eye(32)[-1]}))
    assert list(reader.warnings(1)) == ["1 samples show an impossible speed; check its unit"]


@pytest.mark.parametrize(
    ("power", "speed", "words"),
    [(50, 2, []), (0, 0, ["(1.94 s)"]), (30, 0, ["(1.94 s)", "up to 30 W at standstill"])],
)
def test_what_a_power_leaves_open_at_rest_is_told(power, speed, words):
    reader = reader_of(POWER, SPEED)
    read(reader, block(power=power, speed=speed))
    for word, doubt in zip(words, reader.warnings(1), strict=True):
        assert word in doubt


def test_a_speed_that_drops_out_is_told():
    reader = reader_of(TORQUE, SPEED)
    read(reader, block(torque=1, speed=np.repeat([2, 0, 2], [14, 4, 14])))
    [doubt] = reader.warnings(1)
    assert "for 0.25 s in all" in doubt


@pytest.mark.parametrize(("held", "told"), [(0.02, False), (0.021, True)])
def test_a_load_that_is_held_for_over_20_ms_is_told(held, told):
    reader = reader_of(TORQUE, SPEED)
    reader.cutter.held = held
    assert ["only every 0.021 s" in doubt for doubt in reader.warnings(1)] == [True] * told


@pytest.mark.parametrize(
    ("gear", "top", "told"),
    [
        ({"speed_ratio": 6.249}, 6, ["3000 rpm"]),
        ({"speed_ratio": 6.251}, 6, []),
        ({"nominal_speed": "401 rpm"}, 6, ["480 rpm"]),
        ({"nominal_speed": f"{16 * math.pi / 1.2} rad/s"}, 6, []),
        ({}, 7, []),
    ],
)
def test_an_angle_within_a_turn_must_show_a_fifth_over_the_nominal_speed_or_3000_rpm(
    gear, top, told
):
    reader = reader_of(TORQUE, channel("angle", "rad"), **gear)
    read(reader, block(torque=1, angle=np.linspace(0, top, 32)))
    for words, doubt in zip(told, reader.warnings(1), strict=True):
        assert f"at most {words}" in doubt
