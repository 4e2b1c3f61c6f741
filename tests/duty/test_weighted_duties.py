"""Several logs as one duty, in a campaign and in `life` alike."""

import math

import numpy as np
import pytest
from pytest import approx

from rigbench.core import InputError, load_rig
from rigbench.reports.document import build
from rigbench.workflows import analyze, campaign, init, life
from tests.duty.logs import WEAR, rig_for, root_damage, save, table, times


def steady(seconds, torque, rpm=600.0):
    return table(times(seconds, 500), torque=float(torque), speed=rpm)


def duties(**shares):
    return {name: {"logs": f"{name}*", "share": f"{share} %"} for name, share in shares.items()}


def parts_of(result):
    return {part["name"]: part for part in result.to_json()["gear"]["parts"]}


@pytest.mark.parametrize("back", [-800, -1200])
def test_a_forward_and_a_reverse_log_wear_different_flanks(tmp_path, back):
    logs = [save(steady(3, torque), tmp_path / f"{i}.csv") for i, torque in enumerate((1000, back))]
    rig = rig_for(steady(1, 0), 90, gear__wear={**WEAR, "impact_share": 0})
    worse = analyze(steady(3, max(1000, -back)), rig).gear
    together = campaign(logs, rig)
    assert together.gear["wear_um"] == approx(worse.wear.depth * 1e6)
    assert together.gear["k_a"] == approx(max(1000, -back) / 800)
    hours = 2 / 36_000 / root_damage(max(1000, -back), 90)
    assert parts_of(together)["pinion root"]["life_hours"] == approx(hours, rel=1e-3)
    assert parts_of(together)["wear"]["life_hours"] == approx(2 * worse.wear.hours_to_limit)
    for source in (tmp_path, logs):
        spans = life(rig, source).lives.spans
        assert spans["miner"].hours == approx(hours, rel=0.04)
        assert spans["wear"].hours == approx(2 * worse.wear.hours_to_limit, rel=2e-3)


def test_an_idling_log_counts_alike_on_either_flank(tmp_path):
    for idle in (0.5, -0.5):
        logs = [save(steady(s, t), tmp_path / f"{s}.csv") for s, t in ((1, 1600), (9, idle))]
        assert campaign(logs, rig_for(steady(1, 0))).gear["k_a"] == approx(2 * 0.1 ** (1 / 6.6))


@pytest.fixture
def light_and_heavy(tmp_path):
    return [
        save(steady(s, t), tmp_path / "logs" / f"{n}.csv")
        for n, s, t in (("light", 99, 400), ("heavy", 1, 1600))
    ]


@pytest.mark.parametrize(("light", "heavy"), [(50, 50), (90, 10), (20, 5), (100, 0)])
def test_life_weighs_the_duties(light_and_heavy, light, heavy):
    keys = {
        "campaign__duties": duties(light=light, heavy=heavy),
        "gear__wear": {**WEAR, "impact_share": 0},
    }
    rig = rig_for(steady(1, 0), 130, campaign__service_life="7 h", **keys)
    per_hour = 360 * (light * root_damage(400, 130) + heavy * root_damage(1600, 130))
    nominal = life(rig.changed({"campaign": None}), steady(1, 800)).lives.wear.span.hours
    wear = nominal * 100 / (light * 0.5**0.5 + heavy * 2**0.5)
    for source in (light_and_heavy, light_and_heavy[0].parent):
        lives = life(rig, source).lives
        assert (lives.miner.span.hours, lives.wear.span.hours) == approx(
            (1 / per_hour, wear), rel=1e-3
        )
    parts = parts_of(campaign(light_and_heavy, rig))
    assert (parts["pinion root"]["damage"], parts["wear"]["life_hours"]) == approx(
        (7 * per_hour, wear), rel=1e-3
    )


def test_a_crack_follows_the_duties(light_and_heavy):
    crack = {"size": "0.5 mm", "law": "paris", "coefficient": "1e-11 m", "exponent": 3}
    rig = rig_for(steady(1, 0), 130, crack=crack | {"toughness": "60 MPa*m^0.5"})
    heavy = life(rig, light_and_heavy[1]).lives.crack.span.hours
    mixed = life(rig.changed({"campaign.duties": duties(light=80, heavy=20)}), light_and_heavy)
    assert mixed.lives.crack.span.hours == approx(heavy / (0.2 + 0.8 / 4**3), rel=1e-3)


def test_life_says_when_it_cannot_weigh_the_duties(light_and_heavy):
    rig = rig_for(steady(1, 0), 130, campaign__duties=duties(light=50, heavy=30, other=20))
    assert "leaves out the shares" in life(rig, light_and_heavy[0]).warnings[0]
    with pytest.raises(InputError, match='duty "other"'):
        life(rig, light_and_heavy)


@pytest.mark.parametrize("root", [None, 130])
def test_each_part_ranks_the_logs_for_itself(tmp_path, root):
    time = times(5)
    rough = table(time, torque=400 + 300 * np.sin(math.tau * 7.3 * time), speed=600.0)
    logs = save(steady(5, 1600), tmp_path / "overload.csv"), save(rough, tmp_path / "rough.csv")
    result = campaign(logs, rig_for(rough, root))
    teeth = parts_of(result)["pinion root" if root else "teeth"]["ranking"]
    ratio = np.mean((rough["torque [N*m]"] / 1600) ** 6.6)
    assert teeth[0] == {
        "log": str(logs[0]),
        "share": approx(1 if root else 1 / (1 + ratio), rel=1e-5),
    }
    assert next(iter(result.channels[0].shares)) == str(logs[1])
    titles = [each.title for each in build(result).summary]
    assert ("pinion root" if root else "the teeth") in titles[0] and "cycles of torque" in titles[2]


def test_a_log_that_breaks_a_tooth_takes_all_of_the_campaign_s_damage(tmp_path):
    logs = [save(steady(1, torque), tmp_path / f"{torque}.csv") for torque in (1600, 9000)]
    root = parts_of(campaign(logs, rig_for(steady(1, 0), 130)))["pinion root"]
    assert (root["life_hours"], root["ranking"][0]) == (0, {"log": str(logs[1]), "share": 1})


@pytest.fixture
def belt(tmp_path):
    rig = load_rig(init("belt-rig", tmp_path / "belt.toml"))
    channels = {"torque": {"role": "torque"}, "speed": {"role": "speed"}}
    return rig.changed({"channels": channels, "relay": None, "endurance": None, "simulation": None})


def test_a_belt_follows_the_duties(belt, tmp_path):
    logs = [
        save(steady(s, t, 1800.0), tmp_path / f"{n}.csv")
        for n, s, t in (("a", 9, 20), ("b", 1, 40))
    ]
    a, b = (life(belt.changed({"belt.torque": f"{t} N*m"})).lives.belt.hours for t in (20, 40))
    mixed = life(belt.changed({"campaign.duties": duties(a=30, b=50)}), logs)
    assert mixed.lives.belt.hours == approx(1 / (0.3 / a + 0.5 / b))


def test_a_standing_belt_counts_its_load_cycles(belt):
    time = times(10)
    result = life(belt, table(time, torque=25 - 15 * np.cos(math.tau * 10 * time), speed=0.0))
    running = life(belt.changed({"belt.torque": "40 N*m"})).lives.belt.hours  # 10 passes a second
    assert result.lives.belt.hours == approx(running)
    assert any("100 cycles of up to 40 N m while the belt stands" in w for w in result.warnings)


def test_a_belt_alone_counts_the_passes_of_its_log(belt):
    found = life(belt, steady(2, 20, 1800.0)).to_json()["belt"]
    assert found["lifts"] == approx(found["hours"] * 1800)


def test_a_duty_whose_speed_is_blank_gives_no_total(tmp_path):
    logs = [
        save(steady(1, 800, rpm), tmp_path / f"{n}.csv") for n, rpm in (("a", 600.0), ("b", np.nan))
    ]
    rig = rig_for(steady(1, 0), 130)
    assert campaign(logs, rig).gear["revolutions"] == approx(10)
    assert campaign(logs[1:], rig).gear is None
    weighted = campaign(logs, rig.changed({"campaign.duties": duties(a=50, b=50)}))
    assert weighted.gear is None and any('duty "b"' in text for text in weighted.warnings)
