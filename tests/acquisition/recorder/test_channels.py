import numpy as np
import pytest

from rigbench.acquisition.recorder.channels import Channels
from rigbench.core import Block, Channel, Gap, InputError, parse_rig
from rigbench.core.rig.calibration import SensorCalibration

RIG = """
[channels]
dial = { unit = "mm", tare = "request" }
speed = { unit = "rpm" }
supply = { unit = "kW", calibration = { gain = 2, offset = 1 } }
torque.derived = { formula = "dial-torque", of = ["dial"], stiffness = "40 N/mm", arm = "0.25 m" }
power = { unit = "kW", derived = { formula = "power", of = ["speed", "torque"] } }
efficiency = { unit = "%", derived = { formula = "efficiency", of = ["power", "supply"] } }
"""
RAW = [
    Channel("dial", "mm", 1.0, "slow"),
    Channel("speed", "rad/s", 100.0, "fast"),
    Channel("supply", "V", 100.0, "fast"),
]


@pytest.mark.parametrize(
    ("table", "readings", "values"),
    [
        ({"gain": -2, "offset": 1}, [0, 3], [1, -5]),
        ({"points": [[4, 0], [20, 800]]}, [4, 12, 22], [0, 400, 900]),
        ({"points": [[3, 0], [1, 50], [2, 10]]}, [0, 1.5, 2.5, 4], [90, 30, 5, -10]),
    ],
)
def test_a_calibration_applies_and_inverts(table, readings, values):
    calibration = SensorCalibration(**table)
    np.testing.assert_allclose(calibration.apply(np.array([*readings, np.nan])), [*values, np.nan])
    np.testing.assert_allclose(calibration.invert(np.array(values)), readings, atol=1e-12)


def process(channels, block):
    return channels.complete(channels.calibrate(block)).values


def dial(time, millimetres):
    return Block({"dial": np.array([millimetres])}, stamps=np.array([time]), clock="slow")


def test_derived_channels_take_the_faster_device_s_mean_and_never_a_stale_value():
    channels = Channels(parse_rig(RIG), RAW, {})
    process(channels, dial(0.0, 0.5))
    assert channels.recent("dial", now=0.1).tolist() == [0.5]
    assert channels.recent("dial", now=60.0).tolist() == []
    channels.tare["dial"] = 0.5
    fast = Block(
        {"speed": np.tile([90.0, 110.0], 60), "supply": np.full(120, 0.75)}, 100, clock="fast"
    )
    assert process(channels, fast)["speed"][0] == pytest.approx(90 * 30 / np.pi)
    found = process(channels, dial(1.005, 2.5))
    expected = {"dial": 2, "torque": 20, "power": 2, "efficiency": 80}
    assert {key: value[0] for key, value in found.items()} == pytest.approx(expected)
    assert np.isnan(process(channels, dial(9.0, 2.5))["power"]).all()
    channels.interrupt(Gap(1.19, 1.3, "lost", "fast"))
    assert np.isnan(process(channels, dial(1.4, 2.5))["power"]).all()


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("supply.calibration", None, 'channels.supply: the device reads "V".*add a calibration'),
        ("supply.calibration", {"points": [[0, 0], [1, 5], [2, 4]]}, "must rise, or fall"),
        ("supply.calibration", {"gain": 1, "points": [[0, 0], [1, 1]]}, "one of the two"),
        ("power.derived.of", ["sped", "torque"], 'did you mean "speed"'),
        ("power.derived.of", ["dial", "torque"], '"mm" is not the unit of a torque'),
        ("power.tare", "start", "a derived channel has no"),
        ("extra.unit", "N", "channels.extra: nothing measures it"),
        ("speed.limits", {"trip_above": 1800}, 'limits.trip_above: .*write "1800.0 rpm"'),
        ("speed.limits", {"trip_above": "5 kg"}, "cannot be converted"),
        ("speed.limits", {"trip_above": "5 rpm", "warn_above": "9 rpm"}, "out of order"),
    ],
)
def test_mistakes_name_their_key(key, value, message):
    with pytest.raises(InputError, match=message):
        Channels(parse_rig(RIG).changed({f"channels.{key}": value}), RAW, {})
