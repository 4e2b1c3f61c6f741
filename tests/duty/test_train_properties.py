"""Generated gearboxes against the reference, and relations that need no reference."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from rigbench.analysis.pipeline import Pipeline
from rigbench.analysis.protocol import AnalysisSetup
from rigbench.core import Gap, parse_rig
from rigbench.workflows import campaign
from rigbench.workflows.sources import open_source
from tests.duty import train_study as study
from tests.duty.logs import save, table
from tests.duty.test_properties import pieces
from tests.duty.train_generator import generate

TOLERANCES = {"revolutions": 1e-4, "tooth cycles": 1e-4, "k_a": 2e-3, "k_int": 0.04}
TURNING = ("blow", "torque_reversal")


def assert_agreement(ratios, warnings):
    """Each number is the reference's, or a life is shorter and a warning says why."""
    for (name, quantity), ratio in ratios.items():
        tolerance = TOLERANCES.get(quantity, 0.02 if "life" in quantity else 0.01)
        named = study.explained(quantity, warnings)
        assert (0.6 if named else 1 - tolerance) < ratio < 1 + tolerance, (name, quantity)


def only_lives(values):
    return {key: value for key, value in values.items() if key[1].endswith("life")}


@pytest.mark.parametrize("seed", [1, 6, 8, 9, 17, 19, 29, 48])
def test_a_gearbox_has_the_reference_s_numbers(seed):
    assert_agreement(*study.compare(generate(seed)))


@pytest.mark.parametrize("sensors", list(study.SENSORS)[1:])
def test_so_it_has_with_other_sensors_and_gaps(sensors):
    assert_agreement(*study.compare(generate(8, ("run", "ripple")), sensors))


@pytest.mark.parametrize("seed", [3, 4])
def test_life_gives_the_lives_of_analyze(seed):
    duty = generate(seed, TURNING)
    lives, (analysed, _) = study.lives(duty.train, duty.log()), study.analysed(duty)
    assert only_lives(lives) == approx(only_lives(analysed))
    assert lives == approx({key: analysed[key] for key in lives})


@pytest.mark.parametrize("seed", [3, 9])
def test_the_numbers_are_the_same_wherever_the_log_is_cut_and_resumed(seed):
    duty, rng = generate(seed, TURNING).with_gap(), np.random.default_rng(seed)
    rig = parse_rig(duty.train.rig_text())
    log = open_source(duty.log(), rig)
    live = Pipeline(AnalysisSetup(log.channels, rig))
    for item in log.read(live.names):
        cuts = [] if isinstance(item, Gap) else np.unique(rng.integers(0, len(item), 4))
        for piece in pieces(item, cuts):
            live.feed(piece)
            saved, live = live.save(), Pipeline(AnalysisSetup(log.channels, rig))
            live.restore(saved)
    whole, _ = study.analysed(duty)
    assert study.analysis_values(live.result().to_json()) == approx(whole, rel=1e-9)


@pytest.mark.parametrize("seed", [3, 4, 17])
def test_a_table_gives_the_lives_of_a_log_of_its_blocks(seed):
    duty = generate(seed, ("run",))
    rpm = 60 * 300 / max(abs(run.pitches[-1] / duty.angle[-1] * 2 * np.pi) for run in duty.runs())
    torques = np.abs(duty.torque).max() * np.array([1.0, -0.9, 0.6, -0.8])
    speeds, seconds = rpm * np.array([1.0, 0.8, -0.9, -0.5]), np.array([40, 30, 50, 60])
    signals = {"torque": torques, "speed": speeds}
    time = np.arange(seconds.sum() * 100) / 100
    log = table(time, **{role: np.repeat(each, seconds * 100) for role, each in signals.items()})
    blocks = {"torque [N*m]": torques, "speed [rpm]": speeds, "hours": seconds / 3600}
    from_log = study.lives(duty.train, log)
    # In a log, the worst tooth has met a whole number of each block's loads.
    assert study.lives(duty.train, duty=blocks) == approx(from_log, rel=0.06)


@pytest.mark.parametrize("seed", [3, 4])
def test_a_campaign_of_two_halves_gives_the_lives_of_the_whole(seed, tmp_path):
    duty = generate(seed, ("run", "torque_reversal", "ripple"))
    # A log starts on a new pitch, so the cut is put where every stage nearly does.
    off_pitch = np.max([abs(run.pitches - run.pitches.round()) for run in duty.runs()], axis=0)
    log, third = duty.log(), len(off_pitch) // 3
    middle = third + off_pitch[third : 2 * third].argmin()
    halves = [save(log[: middle + 1], tmp_path / "1.csv"), save(log[middle:], tmp_path / "2.csv")]
    whole, summed = (only_lives(study.lives(duty.train, each)) for each in (log, tmp_path))
    for key, hours in whole.items():
        # Each log's worst tooth is taken to be the same one.
        least, most = (0.499, 1.01) if key[1] in ("root life", "flank life") else (0.999, 1.001)
        assert least < summed[key] / hours < most, key
    document = campaign(halves, parse_rig(duty.train.rig_text())).to_json()
    parts = [part for kind in ("stages", "bearings") for part in document[kind]["parts"]]
    assert sorted(part["life_hours"] for part in parts) == approx(sorted(summed.values()), rel=1e-3)


@pytest.mark.parametrize("seed", [1, 3, 9])
def test_mirrored_signs_give_the_same_numbers(seed):
    duty = generate(seed, TURNING)
    mirrored = replace(duty, torque=-duty.torque, rpm=-duty.rpm)
    assert study.analysed(mirrored)[0] == approx(study.analysed(duty)[0], rel=1e-3)


@pytest.mark.parametrize("seed", [3, 4])
def test_more_load_never_gives_a_longer_life(seed):
    duty = generate(seed, TURNING)
    logs = [replace(duty, torque=factor * duty.torque).log() for factor in (0.5, 1, 1.01, 4)]
    lives = [study.lives(duty.train, log) for log in logs]
    assert all(
        (np.diff([each[key] for each in lives]) <= 1e-9 * lives[0][key]).all() for key in lives[0]
    )


@pytest.mark.parametrize("seed", [5, 21])
def test_a_bearing_s_life_falls_with_the_load_to_its_exponent(seed):
    duty = generate(seed, TURNING)
    bearings = [
        replace(each, constant_radial=0.0, constant_axial=0.0)
        for each in duty.train.bearings
        if not each.load or each.load[0]
        if each.load or not each.shaft.endswith(("sun", "carrier"))
    ]
    sound = [each for each in duty.train.bearings if each.name not in {b.name for b in bearings}]
    train = replace(duty.train, bearings=(*bearings, *sound))
    once, more = (study.lives(train, replace(duty, torque=f * duty.torque).log()) for f in (1, 1.3))
    assert bearings
    for bearing in bearings:
        key = bearing.name, "bearing life"
        assert more[key] == approx(once[key] * 1.3**-bearing.exponent, rel=1e-4)
