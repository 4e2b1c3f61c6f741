"""What simulated sensors measure."""

import numpy as np
import pytest

from rigbench.core import InputError, parse_rig
from rigbench.core.rig.templates import templates
from rigbench.simulators.dynamics import simulate
from tests.acquisition.drivers import benches


def test_a_sensor_measures_the_true_machine_through_its_calibration():
    wiring = {
        "devices": {"dev": {"driver": "nidaqmx", "rate": "200 Hz"}},
        "channels": {
            "x": {
                "device": "dev",
                "input": "ai0",
                "unit": "kN",
                "calibration": {"points": [[-9, -400], [0, 0], [9, 500]]},
            }
        },
        "simulation": {
            "signals": {"x": {"source": "rope_force", "noise": 0}},
            "truth": {"hoist": {"counterweight_mass": "1234 kg"}},
        },
    }
    model = parse_rig(templates()["hoist"])
    rig = model.changed(wiring).changed({"relay": None, "compare": None})
    time, volts = benches.take(rig, seconds=2).series()
    blocks = list(simulate(model.changed({"hoist.counterweight_mass": "1234 kg"}), 2.5).read())
    true_time = np.concatenate([block.time for block in blocks])
    true = np.concatenate([block.values["rope_force"] for block in blocks])
    measured = 1e3 * rig.channels["x"].calibration.apply(volts)
    assert measured == pytest.approx(np.interp(time, true_time, true), abs=10)


def test_noise_and_offset_are_as_given_and_seeded():
    signal = {"simulation.signals.x": {"mean": "1 V", "noise": "20 mV", "offset": 0.25}}
    rig = benches.rig_of("nidaqmx").changed(signal)
    first, again, other = (
        benches.take(rig.changed({"simulation.seed": seed}), seconds=2).series()[1]
        for seed in (1, 1, 2)
    )
    assert (first.mean(), first.std()) == pytest.approx((1.25, 0.02), abs=0.002)
    assert list(first) == list(again) != list(other)
    codes = first / (10 / 2**23)
    assert codes == pytest.approx(np.rint(codes), abs=1e-6)


def test_angle_and_power_follow_speed_and_torque():
    rig = parse_rig("""
        devices.dev.driver = "nidaqmx"
        devices.wt = { driver = "wt310", port = "COM1" }
        [channels]
        turn = { device = "dev", input = "ctr0", role = "angle", encoder.pulses = 1000 }
        speed = { device = "dev", input = "ctr0", role = "speed", encoder.pulses = 1000 }
        torque = { device = "dev", input = "ctr1", role = "torque", flange.rated_torque = "1 kNm" }
        power = { device = "wt", role = "power", unit = "kW" }
        [simulation.signals]
        speed.mean = "100 rad/s"
        torque.mean = "500 N*m"
    """)
    taken = benches.take(rig, seconds=1)
    time, angle = taken.series("turn")
    assert angle == pytest.approx(100 * time, abs=2e-3)
    assert taken.series("speed")[1] == pytest.approx(100, abs=0.2)
    assert taken.series("power")[1] == pytest.approx(50e3, rel=1e-3)


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("signals.y.mean", 1, "simulation.signals.y: there is no such channel"),
        ("signals.x.mean", "1 kg", "simulation.signals.x.mean: .* cannot be converted"),
        ("signals.x", {"source": "force"}, "the rig has no model"),
        ("truth.hoist", {"mass": 1}, "simulation.truth: hoist.mass"),
    ],
)
def test_a_mistake_names_its_key(key, value, words):
    with pytest.raises(InputError, match=words):
        benches.take(benches.rig_of("nidaqmx").changed({f"simulation.{key}": value}))
