"""The life of a channel with a fatigue table, on duty that rigs really log.

Expected values are closed forms, or come from the rainflow package.
"""

import json
import math

import numpy as np
import pandas as pd
import pytest
import rainflow

from rigbench.analysis.rainflow.channel_life import life_of_logs
from rigbench.core import parse_rig
from rigbench.workflows import analyze, campaign, life

SHAFT = """
[channels.torque]
role = "torque"
[channels.torque.fatigue]
load = "1000 N*m"
stress = "190 MPa"
knee_amplitude = "120 MPa"
knee_cycles = 2e6
slope = 5
"""
REVERSAL = np.interp(np.arange(100), [0, 25, 75, 99], [0, 1000, -1000, 0])
STRENGTH = {"ultimate_strength": "700 MPa", "sensitivity": 0.3}
CORRECTIONS = ["none", "goodman", "gerber", "swt", "fkm"]


def shaft(tables="", **fatigue):
    changes = {f"channels.torque.fatigue.{key}": value for key, value in fatigue.items()}
    return parse_rig(SHAFT + tables).changed(changes)


def fitted(folder, ratio, **fatigue):
    """A shaft whose curve is N = 1e6 (100 MPa / amplitude)^5 at this load ratio."""
    curve = {"format": 1, "model": "basquin", "unit": "MPa", "measure": "amplitude", "ratio": ratio}
    curve |= {"parameters": {"intercept": 16, "slope": 5, "scatter": 0.2}}
    curve |= {"tested_loads": [67.5, 121.5], "tested_cycles": [1e4, 1e7]}
    (folder / "curve.json").write_text(json.dumps(curve), encoding="utf-8")
    fatigue |= dict.fromkeys(("knee_amplitude", "knee_cycles", "slope"))
    return shaft(curve=str(folder / "curve.json"), stress="1000 MPa", **fatigue)


def write(path, torque, step=0.1, unit="N m"):
    time = np.cumsum(np.broadcast_to(step, len(torque)))
    pd.DataFrame({"time [s]": time, f"torque [{unit}]": torque}).to_csv(path, index=False)
    return path


def swinging(mean, amplitude, cycles=50):
    """5 Hz, at the usual step."""
    return mean + amplitude * np.tile([1.0, -1.0], cycles)


def hours_at(amplitude, hertz=5.0):
    """Of the shaft, at a fully reversed amplitude in MPa."""
    return 2e6 * (120 / amplitude) ** 5 / hertz / 3600


def peer_damage(torque):
    return sum(n * (0.095 * span / 120) ** 5 / 2e6 for span, n in rainflow.count_cycles(torque))


def peer_hours(torque):
    """One more pass of a repeating log adds just the cycles of a closed pass."""
    damage = peer_damage(np.tile(torque, 3)) - peer_damage(np.tile(torque, 2))
    return len(torque) * 0.1 / 3600 / damage


def by_campaign(logs, rig):
    found = campaign(logs, rig)
    return found.channels[0].life_hours, " ".join(found.warnings)


def by_life(log, rig):
    found = life(rig, log)
    return found.lives.miner.span.hours, " ".join(found.warnings)


@pytest.fixture(params=[by_campaign, by_life])
def assess(request, tmp_path):
    """The hours and the warnings of one log."""
    return lambda torque, rig, step=0.1: request.param(write(tmp_path / "a.csv", torque, step), rig)


def test_a_repeated_log_closes_its_residue(assess):
    hours, said = assess(REVERSAL, shaft())
    assert hours == pytest.approx(hours_at(190, 0.1)) == pytest.approx(558, abs=0.5)
    assert "rests on 1 cycle " in said


@pytest.mark.parametrize(("rule", "cycles"), [("half", 0.5 + 0.5**5), ("drop", 0), ("repeat", 1)])
def test_a_residue_rule_that_is_written_down_is_honoured(assess, rule, cycles):
    hours, said = assess(REVERSAL, shaft(f'[rainflow]\nresidue = "{rule}"'))
    assert hours == pytest.approx(hours_at(190, 0.1) / cycles if cycles else math.inf)
    assert (f'rainflow.residue = "{rule}"' in said) == ("560 h" in said) == (rule != "repeat")


def test_a_log_that_ran_once_keeps_its_half_cycles_and_a_service_life_does_not(tmp_path):
    log = write(tmp_path / "a.csv", REVERSAL)
    once = analyze(log, shaft()).channels[0].rainflow, campaign(log, shaft()).channels[0]
    for found in once:
        assert (found.cycles, found.damage) == pytest.approx((1.5, peer_damage(REVERSAL)))
    (found,) = campaign(log, shaft('[campaign]\nservice_life = "1 h"')).channels
    assert (found.cycles, found.matrix.counts.sum()) == pytest.approx((360, 360))
    assert found.pseudo_damage == pytest.approx(360 * 2000**5)
    assert found.damage == pytest.approx(1 / hours_at(190, 0.1))


@pytest.mark.parametrize("seed", range(3))
def test_a_split_log_gives_the_life_of_the_whole_in_any_units_and_from_the_cache(tmp_path, seed):
    torque = np.random.default_rng(seed).normal(0, 100, 360).cumsum()
    for index, part in enumerate(np.split(torque, 12)):
        scale, unit = (1e-3, "kN m") if (index + seed) % 2 else (1, "N m")
        write(tmp_path / f"part_{index}.csv", scale * part, unit=unit)
    for reused in (False, True):
        found = campaign(tmp_path / "*.csv", shaft(), cache=tmp_path / "cache")
        assert {entry.reused for entry in found.logs} == {reused}
        assert found.channels[0].life_hours == pytest.approx(peer_hours(torque))
        assert found.channels[0].damage == pytest.approx(peer_damage(torque))
        assert sum(found.channels[0].shares.values()) == pytest.approx(1)
        assert "from one log to another" in " ".join(found.warnings)


@pytest.mark.parametrize("dated", [False, True])
def test_logs_follow_each_other_by_their_times_whatever_their_names(tmp_path, dated):
    torque = np.array([0.0, 100, 900, 800, 50, 0, 1000, 900])
    table = pd.DataFrame({"time [s]": np.arange(8) / 10, "torque [N m]": torque})
    if dated:
        table["time [s]"] = [f"2024-05-01T10:00:00.{tenth}00" for tenth in range(8)]
        table = table.rename(columns={"time [s]": "time"})
    for index, name in enumerate("acbd"):
        table[2 * index : 2 * index + 2].to_csv(tmp_path / f"{name}.csv", index=False)
    assert by_campaign(tmp_path, shaft())[0] == pytest.approx(peer_hours(torque), rel=1e-4)


def test_the_cache_tells_a_written_residue_rule_from_the_default(tmp_path):
    log, half = write(tmp_path / "a.csv", REVERSAL), shaft('[rainflow]\nresidue = "half"')
    lives = [campaign(log, r, cache=tmp_path / "c").channels[0].life_hours for r in (shaft(), half)]
    assert lives == pytest.approx([558, 1051], abs=0.5)


def test_logs_that_count_unequally_often_and_the_time_left(tmp_path):
    torques = swinging(900, 100, 5), swinging(-500, 100, 5)
    a, b = (analyze(write(tmp_path / "a.csv", each), shaft()).channels[0] for each in torques)
    found = life_of_logs("shaft", [a.counted(3), b.counted(1)], 1)
    hours = peer_hours(np.concatenate([*3 * torques[:1], torques[1]]))
    assert found.hours == pytest.approx(hours)
    assert channel_life(a).hours_left(0.25) == pytest.approx(0.75 * hours_at(19))
    assert channel_life(a).hours_left(1.5) == 0


def test_a_long_ring_down_keeps_few_reversals_and_its_life():
    torque = swinging(0, 1000, 5000) * np.linspace(1, 0.5, 10_000)
    table = pd.DataFrame({"time [s]": np.arange(10_000) / 10, "torque [N m]": torque})
    (channel,) = analyze(table, shaft()).channels
    assert len(channel.rainflow.piece.open) < 4100
    assert channel_life(channel).hours == pytest.approx(peer_hours(torque), rel=1e-4)


def test_a_steady_log_is_ranked_for_the_cycle_that_it_makes_with_another(tmp_path):
    logs = [write(tmp_path / f"{m}.csv", swinging(m, 0)) for m in (100, 900, 500)]
    shares = campaign(logs, shaft()).channels[0].shares
    assert [shares[str(log)] for log in logs] == [0.5, 0.5, 0]


def test_changes_of_duty_are_not_counted_but_given_a_figure(tmp_path):
    logs = [write(tmp_path / f"{n}.csv", swinging(m, 100)) for n, m in (("a", 900), ("b", -900))]
    duty = '[campaign.duties.{0}]\nlogs = "{0}.csv"\nshare = "50 %"\n'.format
    hours, said = by_campaign(logs, shaft(duty("a") + duty("b")))
    assert hours == pytest.approx(hours_at(19))
    assert "from one log to another" not in said
    # A change there and back makes a cycle of 190 MPa, which is worth 1e5 of 19 MPa: 5.56 h.
    assert "every 5.6 h would halve" in said
    hours, said = by_campaign(logs[0], shaft(duty("a")))
    assert hours == pytest.approx(2 * hours_at(19))
    assert "and rest" in said
    write(logs[1], swinging(900, 50))
    assert "would halve" not in by_campaign(logs, shaft(duty("a") + duty("b")))[1]


def test_blanks_are_no_running_time(assess):
    torque = swinging(0, 1000, 200)
    torque[50:350] = np.nan
    assert assess(torque, shaft())[0] == pytest.approx(hours_at(190), rel=0.011)


def test_a_campaign_weighs_each_log_by_its_time_without_blanks(tmp_path):
    heavy = swinging(0, 1000, 400)
    heavy[100:700] = np.nan
    logs = [write(tmp_path / "a.csv", heavy), write(tmp_path / "b.csv", swinging(0, 0, 100))]
    (found,) = campaign(logs, shaft('[campaign]\nservice_life = "1 h"')).channels
    assert found.damage == pytest.approx(0.5 / hours_at(190), rel=0.011)


def test_hours_follow_the_clock_where_the_step_changes(assess):
    step = np.repeat([1e-3, 1.4e-3], 5000)
    torque = 1000 * np.cos(math.tau * 5 * np.cumsum(step))
    assert assess(torque, shaft(), step)[0] == pytest.approx(hours_at(190), rel=2e-3)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("correction", "amplitude"),
    [
        ("none", 133),
        ("goodman", 133 / (1 - 285 / 700)),
        ("gerber", 133 / (1 - (285 / 700) ** 2)),
        ("swt", math.sqrt(418 * 133)),
        ("fkm", 1.3 / 1.1 * (133 + 0.1 * 285)),
    ],
)
def test_torsion_has_no_sign(assess, sign, correction, amplitude):
    rig = shaft(mean_stress=correction, **STRENGTH)
    hours, said = assess(sign * swinging(1500, 700), rig)
    assert hours == pytest.approx(hours_at(amplitude))
    assert ('mean_stress = "none"' in said) == (correction == "none")
    assert "other sign" not in said


@pytest.mark.parametrize("sign", [1, -1])
def test_a_static_shear_stress_adds_to_a_mean_of_either_sign(assess, sign):
    rig = shaft(mean_stress="swt", static_stress="95 MPa")
    hours, said = assess(sign * swinging(1000, 700), rig)
    assert hours == pytest.approx(hours_at(math.sqrt(418 * 133)))
    assert ("static_stress" in said) == (sign < 0)


@pytest.mark.parametrize(
    ("correction", "hours", "other"),
    [("goodman", hours_at(133), 4.9), ("swt", math.inf, 3.8), ("none", hours_at(133), 3.8)],
)
def test_credit_for_compression_comes_with_the_life_for_the_other_sign(
    assess, correction, hours, other
):
    rig = shaft(mean_stress=correction, stress_kind="normal", **STRENGTH)
    found, said = assess(swinging(-1500, 700), rig)
    assert found == pytest.approx(hours)
    assert "compressive" in said
    assert f"the life would be about {other} h" in said


@pytest.mark.parametrize("correction", CORRECTIONS)
@pytest.mark.parametrize(("mean", "amplitude"), [(-3700, 0), (-3000, 700), (3600, 100)])
def test_a_stress_beyond_the_strength_is_no_fatigue_life(tmp_path, correction, mean, amplitude):
    log = write(tmp_path / "a.csv", swinging(mean, amplitude, 5))
    rig = shaft(mean_stress=correction, stress_kind="normal", **STRENGTH)
    assert analyze(log, rig).channels[0].rainflow.damage >= 1
    assert campaign(log, rig.changed({"campaign.service_life": "0.1 s"})).channels[0].damage >= 1
    hours, said = by_campaign(log, rig)
    assert hours == 0
    assert "703 MPa" in said


def test_a_held_stress_beyond_the_strength_ends_the_life_at_once(assess):
    assert assess(swinging(-3700, 0), shaft(**STRENGTH))[0] == 0


@pytest.mark.parametrize(
    ("ratio", "correction", "mean", "amplitude", "words"),
    [
        (0.1, "none", 500, math.sqrt(580 * 80 * 0.45), "converted"),
        (-1, "none", 500, math.sqrt(580 * 80), "converted"),
        (0.1, "none", 0, 80, None),
        (0.1, "none", 80 * 11 / 9, 80, None),
        (0.1, "swt", 0, 80 * math.sqrt(0.45), None),
        (0.1, "goodman", 500, 1 / (1 / 280 + 11 / 9 / 700), None),
        (None, "none", 500, 80, "not covered"),
        (None, "swt", 500, math.sqrt(580 * 80), "not covered"),
    ],
)
def test_a_fitted_curve_is_read_at_its_own_load_ratio(
    assess, tmp_path, ratio, correction, mean, amplitude, words
):
    rig = fitted(tmp_path, ratio, mean_stress=correction, **STRENGTH)
    hours, said = assess(swinging(mean, 80), rig)
    assert hours == pytest.approx(1e6 * (100 / amplitude) ** 5 / 5 / 3600)
    assert [w for w in ("converted", "not covered") if w in said] == [words] * bool(words)


@pytest.mark.parametrize(
    ("torque", "words"),
    [
        (swinging(0, 1000), []),
        (swinging(0, 620), ["below the knee"]),
        (swinging(0, 640), []),
        (swinging(0, 1800), []),
        (swinging(0, 1850), ["low-cycle"]),
        (swinging(0, 1000, 17), ["rests on 9 cycles"]),
        (swinging(0, 1000, 21), []),
        (np.append(swinging(0, 700), swinging(0, 1700, 3)), ["rests on 2 cycles"]),
        (swinging(0, 1000) * np.linspace(1, 0.9, 100), ["because the log repeats"]),
    ],
)
def test_a_life_says_what_it_rests_on(tmp_path, torque, words):
    said = campaign(write(tmp_path / "a.csv", torque), shaft()).warnings
    said = [text for text in said if text.startswith("torque:")]
    assert len(said) == len(words)
    assert all(word in text for word, text in zip(words, said, strict=True))


def test_cycles_that_the_original_miner_rule_leaves_out_get_a_figure(tmp_path):
    torque = np.append(swinging(0, 700, 25), swinging(0, 600, 475))
    hours, said = by_campaign(write(tmp_path / "a.csv", torque), shaft(miner="original"))
    assert hours == pytest.approx(hours_at(133, 0.25))
    haibach = 1 / (1 / hours + 0.95**4 / hours_at(114, 4.75))
    assert float(said.split("would be about ")[1].split()[0]) == pytest.approx(haibach, rel=0.03)


def test_life_takes_a_campaign_s_logs_in_the_order_of_their_times(tmp_path):
    torque = np.array([0.0, 100, 900, 800, 50, 0, 1000, 900])
    rows = pd.DataFrame({"time [s]": np.arange(8) / 10, "torque [N m]": torque})
    for i, name in enumerate("acbd"):
        rows[2 * i : 2 * i + 2].to_csv(tmp_path / f"{name}.csv", index=False)
    assert life(shaft(), tmp_path).lives.miner.span.hours == pytest.approx(peer_hours(torque))


def channel_life(channel):
    return life_of_logs(channel.name, [channel.counted()], 1)
