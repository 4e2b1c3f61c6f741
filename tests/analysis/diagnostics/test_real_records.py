"""Public records with known faults, all with the default settings."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal

from rigbench.core import parse_rig
from rigbench.workflows import diagnose
from tests.analysis.diagnostics import real_rigs as rigs


@pytest.fixture
def run(samples):
    def on(name, rig, baseline=None, speed=None):
        log, healthy = (n and samples / "vibration" / f"{n}.parquet" for n in (name, baseline))
        return diagnose(log, parse_rig(rig), baseline=healthy, speed=speed)

    return on


def named(result):
    return [(fault.part, fault.fault) for fault in result.findings]


@pytest.mark.parametrize(("race", "order"), [("inner", 5.399), ("outer", 3.595)])
def test_cwru_races_are_named(run, race, order):
    result = run(f"cwru_{race}", rigs.CWRU, speed="1797 rpm")
    assert named(result) == [("drive_end", race)]
    assert result.findings[0].order == pytest.approx(order, abs=0.005)


@pytest.mark.parametrize("name", ["healthy", "ball"])
def test_cwru_gets_no_false_race(run, name):
    assert named(run(f"cwru_{name}", rigs.CWRU, speed="1796 rpm")) == []


def test_a_baseline_at_another_sample_rate_is_not_used(run):
    result = run("cwru_ball", rigs.CWRU, "cwru_healthy", "1796 rpm")
    assert not result.findings and "at 12000 Hz" in result.warnings[-1]


@pytest.mark.parametrize(
    ("name", "fm4", "energy_ratio"),
    [("healthy", 2.75, 0.29), ("chipped", 4.07, 0.58), ("worn", 3.49, 0.99)],
)
def test_helical_gears_without_a_tacho(run, name, fm4, energy_ratio):
    result = run(f"helical15_{name}", rigs.HELICAL, "helical15_healthy", "1420 rpm")
    pinion = result.condition.channels[0].gears[0].indicators
    assert bool(result.findings) == (name != "healthy")
    assert result.condition.speeds == pytest.approx((1458.6, 1458.6), abs=1)
    assert pinion.fm4 == pytest.approx(fm4, rel=0.06)
    assert pinion.energy_ratio == pytest.approx(energy_ratio, abs=0.05)


def test_phm_healthy_repeat_raises_nothing(run):
    result = run("phm09_spur1_30hz_2", rigs.PHM_SPUR, "phm09_spur1_30hz_1")
    lines = {line.label: line.amplitude for line in result.condition.channels[0].lines}
    assert (result.findings, result.alarm, result.condition.judged) == ((), None, 4)
    found = lines["first mesh"], lines["second mesh"], lines["3 × second mesh"]
    assert found == pytest.approx((0.039143, 0.061664, 0.081895), rel=0.03)


def test_phm_at_another_speed_was_never_learnt(run):
    result = run("phm09_spur1_50hz_1", rigs.PHM_SPUR, "phm09_spur1_30hz_1")
    assert not result.findings and "never learnt: 2994 rpm" in result.warnings[-1]


@pytest.mark.parametrize("case", ["spur2", "spur7", "helical2"])
def test_phm_faults_raise_an_alarm(run, case):
    rig = rigs.PHM_HELICAL if case == "helical2" else rigs.PHM_SPUR
    result = run(f"phm09_{case}_30hz_1", rig, f"phm09_{case[:-1]}1_30hz_1")
    assert result.alarm and (("input", "inner") in named(result)) == (case == "spur7")


def test_ims_alarms_soon_after_its_onset(run):
    result = run("ims_bearing1", rigs.IMS, speed="2000 rpm")
    assert named(result)[0] == ("first", "outer")
    assert 67 <= result.alarm.since // 4800 <= result.to_json()["alarm"]["time_s"] // 4800 <= 72


@pytest.mark.parametrize(
    ("name", "rpm", "onset", "last"), [("3_1", 1500, 490, 514), ("2_7", 1650, 223, 229)]
)
def test_femto_alarms_before_the_end(run, name, rpm, onset, last):
    result = run(f"femto_bearing{name}", "", speed=f"{rpm} rpm")
    assert onset <= result.alarm.record < last and "too few turns" in " ".join(result.warnings)


def test_a_record_warped_into_a_run_up_keeps_its_orders(samples, run):
    table = pd.read_parquet(samples / "vibration" / "phm09_spur1_30hz_1.parquet").iloc[:, 1:]
    time = np.arange(0, 5.3, 15e-6)
    positions = (0.5 * time + 0.25 / 5.3 * time**2) / 15e-6 * 4  # from half speed to full
    fine = signal.resample_poly(table.to_numpy(float), 4, 1, padtype="mean")
    warped = {
        n: np.interp(positions, np.arange(len(fine)), v) for n, v in zip(table, fine.T, strict=True)
    }
    whole = rigs.PHM_SPUR + '[diagnostics]\nrecord = "6 s"'  # so that both see the same turns
    for rig, tolerance in ((whole, 0.01), (rigs.PHM_SPUR, 0.1)):
        result = diagnose({"time [s]": time} | warped, parse_rig(rig)).condition
        steady = run("phm09_spur1_30hz_1", rig).condition
        for one, other in zip(result.channels, steady.channels, strict=True):
            found = {line.label: line.amplitude for line in one.lines}
            expected = {x.label: x.amplitude for x in other.lines if x.amplitude > 0.025}
            assert {key: found[key] for key in expected} == pytest.approx(expected, rel=tolerance)
    assert result.speeds[1] > 1.5 * result.speeds[0] and not result.faults


def test_transmission_error_of_the_thruster(samples):
    result = diagnose(samples / "drivetrain" / "thruster_sensors.csv", parse_rig(rigs.THRUSTER))
    assert result.condition.channels[0].lines[0].amplitude == pytest.approx(0.027713, rel=0.02)
