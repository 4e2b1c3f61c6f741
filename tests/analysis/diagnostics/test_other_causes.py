"""Lines that are not the fault that they look like, in signals made here from closed forms."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from rigbench.core import parse_rig
from rigbench.workflows import diagnose

RATE, SIZE = 12_800, 7.94 / 39.04
OUTER, INNER, CAGE = 4.5 * (1 - SIZE), 4.5 * (1 + SIZE), (1 - SIZE) / 2
RIG = parse_rig("""
channels = { housing = { role = "vibration" }, tacho = { role = "tacho", pulses = 10 } }
stages.a.teeth = [23, 71]
bearings.input = { elements = 9, element_diameter = "7.94 mm", pitch_diameter = "39.04 mm" }
diagnostics.learn_records = 4
""")


def signal(order=None, since=0.0, rpm=1500, seconds=10, mesh=23, weight=lambda turns: 1.0):
    """A mesh line, noise, and from a time on a ringing impact at this `order`."""
    time = np.arange(seconds * RATE) / RATE
    turns = time * rpm / 60
    values = np.sin(2 * np.pi * mesh * turns) + np.random.default_rng(1).normal(0, 0.3, len(time))
    if order:
        knocks = np.diff(np.floor(order * turns + 0.3), prepend=0) * (time >= since) * weight(turns)
        step = 2 * np.pi * 3100 / RATE
        decay = np.exp(-0.05 * step)
        values += lfilter([0, 6 * np.sin(step)], [1, -2 * decay * np.cos(step), decay**2], knocks)
    tacho = np.tanh(2 * np.sin(2 * np.pi * 10 * turns))
    return pd.DataFrame({"time [s]": time, "housing [m/s^2]": values, "tacho [V]": tacho})


def named(result):
    return [(f.part, f.fault) for f in result.findings if f.fault != "change"]


def headline(result):
    return next(result.condition.findings(())).value


def test_a_sensor_that_comes_off_is_not_a_healthy_machine():
    log = signal(seconds=20)
    log.loc[6 * RATE :, "housing [m/s^2]"] *= 0.01
    result = diagnose(log, RIG)
    assert headline(result) == "no longer watched" and "come off" in " ".join(result.warnings)


def test_wrong_pulses_put_every_named_part_in_doubt():
    result = diagnose(signal(1, since=5), RIG.changed({"channels.tacho.pulses": 9}))
    assert "If pulses" in " ".join(result.warnings)
    assert all("If pulses" in f.evidence for f in result.findings if f.fault != "change")
    assert "If pulses" not in " ".join(diagnose(signal(1, since=5), RIG).warnings)


def test_a_sun_s_tooth_does_not_condemn_a_bearing():
    carrier = 20 / 102
    rig = RIG.changed({"stages.a.teeth": [20, 31, 82], "stages.a.planets": 3})

    def passing(turns):
        return 0.7 + 0.3 * np.sin(2 * np.pi * carrier * turns)

    log = signal(3 * (1 - carrier), since=5, mesh=82 * carrier, weight=passing)
    assert named(diagnose(log, rig)) == [("a.sun", "tooth")]


def test_a_cage_is_not_named_by_its_harmonics():
    result = diagnose(
        signal(CAGE, since=10, seconds=18), RIG.changed({"diagnostics.record": "2 s"})
    )
    assert named(result) == [("input", "cage")]


@pytest.mark.parametrize(("hertz", "found"), [(100, []), (96, [("input", "outer")])])
def test_a_line_at_twice_the_mains_frequency_is_a_warning(hertz, found):
    result = diagnose(signal(OUTER, rpm=60 * hertz / OUTER, seconds=3), RIG)
    assert named(result) == found
    assert ("twice the mains" in " ".join(result.warnings)) == (not found)


def test_impacts_that_were_there_from_the_start_and_fit_no_order_are_not_called_healthy():
    assert headline(diagnose(signal(0.97 * INNER), RIG)) == "unclear"
    healthy = diagnose(signal(), RIG)
    assert (headline(healthy), healthy.findings) == ("no finding", ())


def test_a_baseline_may_be_a_list_of_tables_and_says_what_it_holds():
    result = diagnose(signal(rpm=1800, seconds=3), RIG, baseline=[signal(seconds=3)])
    assert "There are limits for 1500 rpm" in " ".join(result.warnings).replace("\u00a0", " ")
