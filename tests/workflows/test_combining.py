"""The order of a campaign's logs, how often each counts, and what a channel adds up to."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from rigbench.analysis.campaign.weights import (
    CampaignLog,
    duty_of,
    in_order,
    repeats,
    running_share,
    weights,
)
from rigbench.analysis.damage import DamageRule, SNCurve
from rigbench.analysis.rainflow import Rainflow
from rigbench.analysis.rainflow.campaign import ChannelTotals, combine_channels
from rigbench.core import InputError, parse_rig
from rigbench.workflows import life


def rig_with(life=None, **shares):
    duties = {name: {"logs": f"{name}*", "share": f"{n} %"} for name, n in shares.items()}
    return parse_rig("").changed({"campaign.duties": duties, "campaign.service_life": life})


def timed(**seconds):
    return [CampaignLog(Path(name), seconds=each) for name, each in seconds.items()]


def log(name, height, cycles=10, strength=None, curve=True, column="rod", key="rod"):
    """Cycles from zero in 36 s. Those of 200 MPa are borne a million times."""
    rule = DamageRule(SNCurve(100e6, 1e6, 5), ultimate_strength=strength) if curve else None
    counter = Rainflow(3, damage=rule, scale=1e6)
    counter.feed(np.resize([0, height], int(2 * cycles) + 1 if cycles else 0))
    table = {"knee_amplitude": "100 MPa", "knee_cycles": 1e6, "slope": 5}
    table |= {"ultimate_strength": f"{strength} Pa"} if strength else {}
    rig = parse_rig("").changed({f"channels.{key}.fatigue": table} if curve else {})
    count = counter.piece()
    totals = ChannelTotals(column, key, "MPa", 36.0, 0.0, 3, count.closed, count.open)
    return CampaignLog(Path(name), 36.0, rig=rig), [totals]


def combined(logs, rig=None):
    (channel,) = combine_channels(logs, rig or rig_with()).channels
    return channel


@pytest.mark.parametrize(
    ("pattern", "fits"),
    [("A*.CSV", True), ("may/a_*", True), ("logs\\*\\a_1.csv", True), ("m*", False)],
)
def test_a_pattern_fits_the_end_of_a_path(pattern, fits):
    rig = rig_with(a=100).changed({"campaign.duties.a.logs": pattern})
    if fits:
        assert duty_of(Path("logs/may/a_1.csv"), rig) == "a"
    else:
        with pytest.raises(InputError, match="fits no duty"):
            duty_of(Path("logs/may/a_1.csv"), rig)


@pytest.mark.parametrize(
    ("spans", "order"),
    [
        ({"a": (5, 9), "b": (0, 4)}, "b a"),
        ({"a": (4, 9), "b": (0, 4)}, "b a"),
        ({"a": (3, 9), "b": (0, 4)}, "a b"),
        ({"a": (5, 9), "b": (0, 4), "c": None}, "a b c"),
        ({"b": None, "a": None}, "b a"),
        ({"p1": None, "p10": None, "p2": None}, "p1 p2 p10"),
        ({"p2": None, "p10": None, "p1": None}, "p2 p10 p1"),
        ({"a/p10": None, "a/p2": None, "a.b/p1": None}, "a.b/p1 a/p2 a/p10"),
        ({"a.b/p1": None, "a/p10": None, "a/p2": None}, "a.b/p1 a/p2 a/p10"),
    ],
)
def test_logs_go_by_their_times_or_else_as_given_or_by_their_numbers(spans, order):
    entries = [CampaignLog(Path(name), span=span) for name, span in spans.items()]
    assert [entry.log.as_posix() for entry in in_order(entries)] == order.split()


def test_without_duties_or_a_service_life_each_log_counts_once():
    assert weights(timed(a=2, b=6), rig_with()) == ([1, 1], 8)
    assert weights(timed(a=2, b=None), rig_with()) == ([1, 1], None)


def test_a_service_life_repeats_all_logs_alike():
    assert weights(timed(a=2, b=6), rig_with("80 s")) == ([10, 10], 80)


@pytest.mark.parametrize(("life", "seconds"), [("100 s", 100), (None, 20)])
def test_each_duty_s_logs_fill_its_share(life, seconds):
    counts, total = weights(timed(a1=2, a2=6, b=12), rig_with(life, a=40, b=30, c=0))
    assert counts == approx(np.array([0.4 / 8, 0.4 / 8, 0.3 / 12]) * seconds)
    assert total == seconds


def test_a_log_without_time_cannot_fill_a_share():
    with pytest.raises(InputError, match="b has no time"):
        weights(timed(a=1, b=None), rig_with("1 h"))


@pytest.mark.parametrize("life", [None, "1000 h"])
def test_a_pass_of_a_life_lasts_as_long_as_all_its_logs(life):
    logs, shared, plain = list(map(Path, "ab")), rig_with(life, a=40, b=20), rig_with(life)
    assert (*repeats(logs, [2, 8], shared), running_share(shared)) == approx((4 / 2, 2 / 8, 0.6))
    assert (*repeats(logs, [2, 8], plain), running_share(plain)) == approx((1, 1, 1))


def test_one_log_fills_all_the_time_whatever_the_duties():
    curve = {"knee_amplitude": "100 MPa", "knee_cycles": 1e6, "slope": 5}
    rig = rig_with(a=40).changed({"channels.rod.fatigue": curve})
    duty = life(rig, {"time [s]": np.arange(20.0), "rod [MPa]": np.resize([0, 200], 20)}).lives.duty
    assert ([each.count for each in duty.logs], duty.running) == ([1], 1)


def test_a_channel_adds_up_over_the_service_life():
    found = combined([log("a", 200), log("b", 400, 5)], rig_with("10 h", a=50, b=10))
    light, heavy = 500 * 10, 100 * 5
    damage = (light + heavy * 2**5) / 1e6
    assert (found.cycles, found.max_range, found.seconds) == approx((light + heavy, 400, 36_000))
    assert (found.damage, found.life_hours) == approx((damage, 10 / damage))
    assert found.equivalent_range == approx(200 * np.cbrt((light + 8 * heavy) / (light + heavy)))
    assert list(found.shares.items()) == [("b", approx(16 / 21)), ("a", approx(5 / 21))]


def test_without_a_curve_the_pseudo_damage_ranks_the_logs():
    found = combined([log("a", 100, curve=False), log("b", 200, curve=False)])
    assert (found.damage, found.life_hours) == (None, None)
    assert found.shares == approx({"b": 8 / 9, "a": 1 / 9})


def test_a_log_without_cycles_has_no_range_and_no_share():
    found = combined([log("a", 0)])
    assert (found.equivalent_range, found.damage, found.shares) == (0, 0, {"a": 0})


@pytest.mark.parametrize(("share", "broken"), [(1, True), (0, False)])
def test_a_log_that_reaches_the_strength_breaks_the_part_if_it_counts_at_all(share, broken):
    logs = [log("a", 200, strength=500e6), log("b", 500, 1, strength=500e6)]
    found = combined(logs, rig_with("36 s", a=50, b=share))
    assert found.damage == approx(1 if broken else 5e-6)
    assert found.shares["b"] == approx(int(broken), abs=1e-5)


def test_a_channel_goes_by_its_key_whatever_its_column_is_called():
    found = combined([log(name, 200, column=name, key="shaft") for name in "ab"])
    assert (found.name, found.cycles) == ("shaft", 20)


@pytest.mark.parametrize(("cycles", "warned"), [(10, False), (0, True)])
def test_a_channel_that_is_blank_in_a_log_is_warned_about(cycles, warned):
    result = combine_channels([log("a", 200), log("b", 200, cycles)], rig_with())
    (found,), warnings = result.channels, result.warnings
    assert found.life_hours == approx(1000)
    assert ("rod is in only 1 of the 2 logs." in warnings) == warned
    assert sum("is in only" in text for text in warnings) == warned


@pytest.mark.parametrize(
    ("keys", "cycles"), [({}, 0.5), ({"life": "36 s"}, 1), ({"a": 100}, 1)], ids=str
)
def test_a_service_life_or_duties_close_the_residue(keys, cycles):
    assert combined([log("a", 200, 0.5)], rig_with(**keys)).cycles == cycles
