"""Generated duties against the reference, and relations that need no reference.

`python -m benchmarks.duty_study` runs the first kind on a thousand seeds.
"""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from rigbench.analysis.pipeline import Pipeline
from rigbench.analysis.protocol import AnalysisSetup
from rigbench.core import Block, Gap, parse_rig
from rigbench.workflows import analyze, campaign, life
from rigbench.workflows.sources import open_source
from tests.duty import study
from tests.duty.generator import generate
from tests.duty.logs import save
from tests.duty.phases import PHASES
from tests.duty.sensors import Sensors, measure, random_sensors

TURNING = ("run", "blow", "torque_reversal", "ripple", "locked_to_wheel")


def hours(duty, **sensors):
    return study.report(measure(duty, Sensors(**sensors)), with_analysis=False).hours


@pytest.mark.parametrize("phase", PHASES)
def test_perfect_sensors_give_the_reference_s_lives(phase):
    case = study.run_seed(len(phase), Sensors(rate=2500.0), ("run", phase))
    assert case.ratios == approx(dict.fromkeys(case.ratios, 1), rel=0.02)
    assert case.reported.revolutions == approx(case.truth.revolutions, rel=1e-4)


@pytest.mark.parametrize("seed", range(15))
def test_real_sensors_give_the_reference_s_lives_or_shorter_ones_with_their_cause(seed):
    case = study.run_seed(seed)
    allowed = {study.WITHIN, study.SHORTER_WARNED} | ({study.LONGER} if case.hides_load else set())
    assert {case.verdict(place) for place in case.ratios} <= allowed, case.ratios
    assert not case.hides_load or any("not known from the power" in w for w in case.warnings)


@pytest.mark.parametrize(
    "other",
    [
        {"torque_sign": -1},
        {"motion_sign": -1},
        {"rate": 5000.0},
        {"steps": "jitter"},
        {"steps": "solver"},
        {"load": "power"},
        {"motion": "angle"},
        {"motion": "angle", "counts": 1024, "wrapped": True, "dither": True},
        {"motion": "counted", "counts": 4096},
        {"motion_every": 10},
        {"motion_every": 10, "two_clocks": True},
        {"single_blanks": 0.02},
    ],
    ids=str,
)
def test_another_sensor_sign_or_rate_gives_the_same_life(other):
    duty = generate(3, TURNING)
    found, plain = hours(duty, **other), hours(duty)
    assert found == approx({place: plain[place] for place in found}, rel=0.02)


@pytest.mark.parametrize("seed", range(3))
def test_added_idling_adds_only_time(seed):
    duty = generate(seed)
    longer = duty.with_idling(30)
    stretch = longer.seconds / duty.seconds
    assert hours(longer) == approx({p: h * stretch for p, h in hours(duty).items()}, rel=2e-3)


@pytest.mark.parametrize("seed", range(3, 6))
def test_a_higher_load_never_lengthens_a_life(seed):
    duty = generate(seed)
    lives = np.array([list(hours(duty.scaled(f)).values()) for f in (0.5, 0.99, 1, 1.01, 1.5, 4)])
    assert (lives[1:] <= lives[:-1]).all()


@pytest.mark.parametrize("seed", range(6, 9))
def test_a_tiny_change_of_input_makes_a_tiny_change(seed):
    duty = generate(seed)
    plain = study.report(measure(duty, Sensors()))
    for change in (
        {"torque_offset": 1e-5},
        {"torque_offset": -1e-5},
        {"speed_gain_error": 1e-7},
        {"speed_noise": 1e-3},
    ):
        changed = study.report(measure(duty, Sensors(**change)))
        assert changed.hours == approx(plain.hours, rel=5e-3)
        assert changed.k_a == approx(plain.k_a, rel=1e-4)


@pytest.mark.parametrize("seed", range(2))
def test_a_log_repeated_gives_the_same_life(seed):
    duty = generate(seed).aligned()
    assert hours(duty.repeated(3), motion="angle") == approx(hours(duty, motion="angle"), rel=5e-3)


@pytest.mark.parametrize("seed", range(2))
def test_a_log_split_or_run_as_a_campaign_gives_the_same_life(seed, tmp_path):
    logged = measure(generate(seed, TURNING), Sensors())
    (whole,), rig = logged.tables, parse_rig(logged.rig_text)
    cuts = np.array_split(np.arange(len(whole)), 3)
    parts = [save(whole.iloc[rows], tmp_path / f"part_{i}.csv") for i, rows in enumerate(cuts)]
    expected = study.hours_of(life(rig, whole).to_json())
    assert study.hours_of(life(rig, parts).to_json()) == approx(expected, rel=1e-6)

    as_campaign = life(rig, tmp_path)
    found = study.hours_of(as_campaign.to_json())
    for place in ("shaft", "wear"):
        assert found[place] == approx(expected[place], rel=2e-3)
    # Teeth cannot be matched between the logs of a campaign, so there it is on the safe side.
    assert all(found[place] <= 1.002 * expected[place] for place in expected)
    agree = found == approx(expected, rel=0.1)
    assert agree or any("safe side; shared by all teeth" in text for text in as_campaign.warnings)
    combined = campaign(parts, rig)
    by_part = {part.name: part.life_hours for part in combined.gear_parts}
    by_part["shaft"] = combined.channels[0].life_hours
    assert by_part == approx({name: found[name] for name in by_part}, rel=1e-3)


@pytest.mark.parametrize("seed", [0, 3, 8, 16, 19, 20, 29])
def test_the_live_analysis_is_the_offline_one_wherever_it_is_cut_and_resumed(seed):
    logged = measure(generate(seed), replace(random_sensors(seed), rate=1000.0))
    rig = parse_rig(logged.rig_text)
    log = open_source(study.as_log(logged), rig)
    live, rng = Pipeline(AnalysisSetup(log.channels, rig)), np.random.default_rng(seed)
    for item in log.read(live.names):
        cuts = (
            []
            if isinstance(item, Gap)
            else np.unique(rng.integers(0, len(item), 1 + len(item) // 3000))
        )
        for piece in pieces(item, cuts):
            live.feed(piece)
            if rng.random() < 0.2:
                live.result()
                saved, live = live.save(), Pipeline(AnalysisSetup(log.channels, rig))
                live.restore(saved)
    assert numbers(live.result().gear) == approx(numbers(analyze(log, rig).gear), rel=1e-9)


def pieces(item, cuts):
    if not isinstance(item, Block):
        return [item]
    ends = zip([0, *cuts], [*cuts, len(item)], strict=True)
    return [item.cut(begin, stop) for begin, stop in ends if stop > begin]


def numbers(gear):
    damages = [place.damage for place in gear.life.places]
    return [gear.revolutions, gear.k_a, gear.k_int_quasi_static, gear.wear.depth, *damages]
