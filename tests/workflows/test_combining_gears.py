"""A gear's loads, damage and wear over a campaign, from each log's figures."""

import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from rigbench.analysis.campaign.weights import CampaignLog
from rigbench.analysis.gears.campaign import GearTotals, combine_gear
from rigbench.core import InputError, parse_rig

SIDES = ("forward", "reverse")


def log(name, forward=(0, 0), reverse=(0, 0), miner=None, wear=None, **more):
    """Each flank has so many revolutions at a multiple of the nominal load."""
    turns, load = np.array([forward, reverse], float).T
    fields = {"nominal_torque": 800, "slope": 3, "seconds": 360.0, "damage": miner or {}}
    fields |= {"revolutions": turns, "revolutions_for_k_a": turns, "peak": load}
    fields |= {"equivalent_revolutions": turns * load**3, **(wear or {}), **more}
    return CampaignLog(Path(name)), GearTotals(**fields)


def place(*damages, broken=False):
    return np.full(2, np.inf) if broken else np.array(damages, float)


def worn(*depths, wheel=None, limit=100):
    """In µm."""
    factor, limit = max(wheel or 1, 1), limit and limit * 1e-6
    return {"wear": np.array(depths) * 1e-6, "wear_factor": factor, "wear_limit": limit}


def gear_of(*logs, a=50, b=20):
    """Over 10 h, so that by default log a counts 50 times and log b 20 times."""
    duties = {n: {"logs": n, "share": f"{share} %"} for n, share in (("a", a), ("b", b))}
    rig = parse_rig("").changed({"campaign": {"service_life": "10 h", "duties": duties}})
    return combine_gear(logs, rig)


def combined(*logs, **shares):
    gear = gear_of(*logs, **shares)
    return gear.headline_totals, {part.name: part for part in gear.parts}


def test_k_a_is_that_of_the_flank_with_more_damage():
    totals, parts = combined(log("a", (100, 1), (10, 2)), log("b", reverse=(5, 3)))
    a, b = 50 * 10 * 2**3, 20 * 5 * 3**3
    k_a = ((a + b) / 600) ** (1 / 3)
    assert totals == approx(
        {"revolutions": 5600, "k_a": k_a, "revolutions_for_k_a": 600, "wear_um": None}
    )
    assert (parts["teeth"].damage, parts["teeth"].life_hours) == (None, None)
    assert list(parts["teeth"].shares.items()) == [
        ("a", approx(a / (a + b))),
        ("b", approx(b / (a + b))),
    ]


def test_a_gear_that_never_turns_has_no_k_a():
    totals, parts = combined(log("a"), log("b"))
    assert (totals["revolutions"], totals["k_a"]) == (0, None)
    assert parts["teeth"].shares == {"a": 0, "b": 0}


def test_each_place_sums_its_flanks_apart_and_the_shortest_life_comes_first():
    a = {"idle": place(0, 0), "root": place(0.002, 0.001), "flank": place(0.01, 0)}
    b = {"idle": place(0, 0), "root": place(0, 0.01), "flank": place(0, 0.02)}
    _, parts = combined(log("a", miner=a), log("b", miner=b))
    assert list(parts) == ["flank", "root", "idle"]
    assert [part.damage for part in parts.values()] == approx([0.5, 0.25, 0])
    assert [part.life_hours for part in parts.values()] == approx([20, 40, math.inf])
    assert (parts["flank"].flank, parts["root"].flank) == SIDES
    assert list(parts["root"].shares.items()) == [("b", approx(0.8)), ("a", approx(0.2))]


def test_a_place_that_only_some_logs_rate_is_left_out():
    both = {"root": place(0.01, 0)}
    _, parts = combined(log("a", miner=both | {"flank": place(1, 1)}), log("b", miner=both))
    assert list(parts) == ["root"]


@pytest.mark.parametrize(("share", "hours", "blame"), [(20, 0, 1), (0, 20, 0)])
def test_a_log_that_breaks_a_tooth_ends_the_life_if_it_counts_at_all(share, hours, blame):
    sound, broken = {"root": place(0.01, 0)}, {"root": place(0.001, 0, broken=True)}
    root = combined(log("a", miner=sound), log("b", miner=broken), b=share)[1]["root"]
    assert (root.life_hours, root.shares) == (approx(hours), {"a": 1 - blame, "b": blame})


@pytest.mark.parametrize(("wheel", "factor"), [(None, 1), (0.5, 1), (2, 2)])
def test_the_wear_is_the_pinion_s_and_the_life_that_of_the_gear_that_wears_faster(wheel, factor):
    logs = log("a", wear=worn(0.2, 0.1, wheel=wheel)), log("b", wear=worn(0, 1, wheel=wheel))
    totals, parts = combined(*logs)
    assert totals["wear_um"] == approx(25)
    assert (parts["wear"].damage, parts["wear"].life_hours) == approx((factor / 4, 40 / factor))
    assert parts["wear"].shares == approx({"a": 0.2, "b": 0.8})
    assert list(parts) == ["wear", "teeth"]


def test_wear_without_a_limit_has_no_life():
    totals, parts = combined(*(log(name, wear=worn(1, 0, limit=None)) for name in "ab"))
    assert totals["wear_um"] == approx(70)
    assert (parts["wear"].damage, parts["wear"].life_hours) == (None, None)


def test_a_log_without_running_time_adds_nothing():
    rig = parse_rig("").changed({"campaign.service_life": "1 h"})
    totals = combine_gear([log("a", (100, 1)), log("b", seconds=0.0)], rig).headline_totals
    assert totals["revolutions"] == approx(1000)


@pytest.mark.parametrize("other", [{"slope": 5}, {"nominal_torque": 900}])
def test_different_gears_are_not_added_up(other):
    with pytest.raises(InputError, match="different gears"):
        combined(log("a"), log("b", **other))


def test_one_log_is_a_campaign_too():
    only = log("a", (100, 2), miner={"root": place(0.01, 0)}, wear=worn(0.2, 0))
    totals, parts = combined(only, b=0)
    assert totals == approx(
        {"revolutions": 5000, "k_a": 2, "revolutions_for_k_a": 5000, "wear_um": 10}
    )
    assert {name: part.life_hours for name, part in parts.items()} == approx(
        {"root": 20, "wear": 100}
    )


@pytest.mark.parametrize(
    ("back", "name", "warned"),
    [
        ((9, 0.51), "root", True),
        ((9, 0.5), "root", False),
        ((0, 0), "root", False),
        ((9, 2), "flank", False),
    ],
)
def test_roots_are_warned_about_if_logs_load_the_other_flank_by_over_a_quarter(back, name, warned):
    miner = {name: place(0.01, 0)}
    logs = log("a", (9, 2), miner=miner), log("b", reverse=back, miner=miner)
    assert bool(gear_of(*logs).warnings) == warned


def test_a_single_log_gives_its_own_warning_of_both_flanks():
    only = log("a", (9, 1), (9, 1), miner={"root": place(0.01, 0)})
    assert not gear_of(only, b=0).warnings
