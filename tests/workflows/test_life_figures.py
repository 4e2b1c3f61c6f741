"""The figures that `life` reports, in its JSON and its tables, against closed forms."""

import math
import tomllib

import numpy as np
import pytest
from pytest import approx

from rigbench.core import load_rig
from rigbench.workflows import init, life
from tests.duty import iso_stress
from tests.duty.iso_stress import PINION, WHEEL, Pair
from tests.duty.logs import ROOT_SLOPE, WEAR, rig_for, root_damage, table, times

PASS = 2 / 3600  # hours
TURNS_AN_HOUR = 600 * 60
PARIS = {
    "size": "1 mm", "thickness": "1000 m", "law": "paris", "exponent": 3,
    "coefficient": "1e-11 m", "toughness": "60 MPa*m^0.5",
}  # fmt: skip
SHAFT = {
    "load": "1 N*m", "stress": "1 MPa", "knee_amplitude": "50 MPa", "knee_cycles": 1e6, "slope": 5,
}  # fmt: skip


def steady(torque=1000.0):
    return table(times(2, 500), torque=torque, speed=600.0)


def life_of(log, root=None, sweep=None, **keys):
    return life(rig_for(log, root, **keys), log, sweep=sweep)


def span(hours, rel=1e-3):
    return {
        "hours": approx(hours, rel=rel),
        "lifts": approx(hours / PASS, rel=rel),
        "unlimited": False,
    }


def wear_rate(member, torque=1000):
    """In micrometres an hour, by h = 2 a lambda n I_h."""
    sliding = 2e3 * iso_stress.half_width(Pair(), torque) * iso_stress.mean_sliding(Pair(), member)
    return sliding * WEAR["intensity"] * TURNS_AN_HOUR / (3 if member else 1)


def test_a_root_s_life_stresses_and_safety():
    keys = {"gear__strength__k_v": 1.2, "gear__strength__required_life": "10 h"}
    found = life_of(steady(), 100, **keys).to_json()
    nominal = iso_stress.root_stress(Pair(), PINION, 1.2 * 800)
    hours = 1 / TURNS_AN_HOUR / root_damage(1200, 100)
    assert found["miner"]["parts"]["pinion root"] == span(hours) | {
        "safety": approx((hours / 10) ** (1 / ROOT_SLOPE), rel=1e-4),
        "nominal_stress_mpa": approx(nominal, rel=1e-4),
        "peak_stress_mpa": approx(1.25 * nominal, rel=1e-4),
        "endurance_limit_mpa": 200,
        "extrapolated": False,
    }
    assert (found["first"], found["miner"]["first"]) == ("miner", "pinion root")
    assert found["miner"]["hours"] == approx(hours, rel=1e-3)
    assert found["miner"]["hours"] == approx(found["miner"]["lifts"] * PASS)
    assert found["duty"]["duration_s"] == approx(2) and found["duty"]["lifts"] == 1
    assert (found["gear"]["k_a"], found["gear"]["stress_k_v"]) == approx((1.25, 1.2))


@pytest.mark.parametrize(("share", "extrapolated"), [(0.47, False), (0.53, True)])
def test_a_life_is_extrapolated_if_most_damage_is_done_under_the_knee(share, extrapolated):
    limit = iso_stress.root_stress(Pair(), PINION, 1000) / 2
    over = root_damage(1020, limit)
    under = 1000 * (3e6 * over * share / (1 - share) / 3) ** (1 / (2 * ROOT_SLOPE - 1))
    log = steady(np.where(np.arange(1001) < 250, 1020, under))  # a quarter of the time is over
    miner = life_of(log, limit, gear__strength__flank_limit="1500 MPa").lives.miner
    parts = miner.to_json()["parts"]
    assert (miner.extrapolated, parts["pinion root"]["extrapolated"]) == (extrapolated,) * 2
    assert parts["pinion flank"]["extrapolated"]


def test_where_nothing_ends_a_life_it_is_unlimited():
    found = life_of(steady(), 400, gear__strength__miner="original").to_json()
    assert found["first"] is None
    assert [found["miner"][key] for key in ("hours", "lifts", "unlimited")] == [None, None, True]


def test_a_shaft_is_one_more_part_of_the_miner_life():
    log = steady(900 + 100 * (-1) ** np.arange(1001))
    found = life_of(log, 400, channels__torque__fatigue=SHAFT).to_json()["miner"]
    assert found["first"] == "channel torque"
    assert found["parts"]["channel torque"] == span(1e6 / 2**5 / 250 / 3600, rel=2e-3)


@pytest.mark.parametrize(("wheel", "first"), [(1, "pinion"), (10, "wheel")])
def test_the_wear_life_is_that_of_the_gear_that_wears_faster(wheel, first):
    wear = WEAR | {"impact_share": 0, "wheel_intensity": wheel * WEAR["intensity"]}
    result = life_of(steady(), gear__wear=wear)
    rates = {"pinion": wear_rate(PINION), "wheel": wheel * wear_rate(WHEEL)}
    parts = {
        name: span(200 / rate) | {"rate_um_per_h": approx(rate, rel=1e-3)}
        for name, rate in rates.items()
    }
    expected = parts[first] | {"limit_um": approx(200), "first": first, "parts": parts}
    assert result.to_json()["wear"] == expected
    assert result.lives.wear.rate == approx(rates[first] * 1e-6, rel=1e-3)
    assert result.to_json()["gear"]["k_a"] == approx(1.25)
    assert not any("gear.wear.limit" in warning for warning in result.warnings)


def test_wear_without_a_limit_has_a_rate_but_no_life():
    found = life_of(steady(), gear__wear={"intensity": 2e-9, "impact_share": 0}).to_json()
    wear = found["wear"]
    assert wear["rate_um_per_h"] == approx(wear_rate(PINION), rel=1e-3)
    assert (found["first"], wear["hours"], wear["limit_um"]) == (None, None, None)
    assert not wear["unlimited"]
    assert any("gear.wear.limit" in warning for warning in found["warnings"])


def test_the_tables_hold_each_life_and_the_growth_of_the_crack():
    keys = {"gear__strength__form_factor": 4, "gear__wear": WEAR | {"impact_share": 0}}
    result = life_of(steady(), 100, crack=PARIS, **keys)
    k = 1.122 * 256 * math.sqrt(math.pi)  # 16 kN on 50 x 5 mm, times the form factor

    def cycles_to(depth):
        return 2 * (1e-3**-0.5 - depth**-0.5) / (1e-11 * k**3)

    hours = {
        "crack": cycles_to((60 / k) ** 2) / TURNS_AN_HOUR,
        "miner": 3e6 * (200 / 256) ** ROOT_SLOPE / TURNS_AN_HOUR,
        "wear": 200 / wear_rate(PINION),
        "wheel wear": 200 / wear_rate(WHEEL),
    }
    tables = result.tables()
    lives = tables["lives"].set_index("life")
    for name, expected in hours.items():
        assert lives.loc[name].tolist() == approx([expected, expected / PASS], rel=5e-3)
    assert {"pinion root", "wheel root", "pinion wear"} < set(lives.index)
    assert result.lives.first == min(hours, key=hours.get)
    growth = tables["crack_growth"]
    cycles = cycles_to(growth["depth [mm]"].to_numpy() / 1e3)
    assert growth["depth [mm]"].iloc[[0, -1]].tolist() == approx([1, 1e3 * (60 / k) ** 2], rel=5e-3)
    assert growth["cycles"].to_numpy() == approx(cycles, rel=5e-3, abs=1e-3)
    assert growth["time [h]"].to_numpy() == approx(growth["cycles"] / TURNS_AN_HOUR)
    assert growth["lifts"].to_numpy() == approx(growth["cycles"] / 20)


def test_a_surface_crack_s_length_is_in_millimetres():
    crack = PARIS | {"shape": "surface", "aspect": 0.5, "thickness": "10 mm"}
    first = life_of(steady(), crack=crack).tables()["crack_growth"].iloc[0]
    assert (first["depth [mm]"], first["length [mm]"]) == approx((1, 2))


def test_a_belt_beside_a_gear_counts_the_passes_of_the_log(tmp_path):
    belt = load_rig(init("belt-rig", tmp_path / "belt.toml")).text.split("[belt] ")[1]
    belt = "[belt] " + belt.split("[belt_stand]")[0]
    log = steady(20.0)
    rig = rig_for(log, gear__wear=WEAR).changed(tomllib.loads(belt))
    result = life(rig, log)
    found = result.to_json()["belt"]
    assert found["lifts"] == approx(found["hours"] / PASS)
    assert result.tables()["belt_duty"]["revolutions"].sum() == approx(20)


def test_a_sweep_has_a_row_for_each_case_and_the_last_key_varies_fastest():
    sweep = {"gear.strength.root_limit": ["90 MPa", "100 MPa"], "gear.strength.k_v": [1, 1.2]}
    found = life_of(steady(), 130, sweep).tables()["sweep"]
    cases = [(90, 1), (90, 1.2), (100, 1), (100, 1.2)]
    hours = np.array([1 / TURNS_AN_HOUR / root_damage(1000 * k_v, limit) for limit, k_v in cases])
    settings = found[["gear.strength.root_limit [MPa]", "gear.strength.k_v"]]
    assert list(settings.itertuples(index=False, name=None)) == cases
    assert found["miner [h]"].tolist() == approx(hours, rel=1e-3)
    assert found["miner lifts"].tolist() == approx(hours / PASS, rel=1e-3)
    assert found["k_a"].tolist() == approx([1.25] * 4)
    assert set(found["first"]) == {"miner"}


def test_a_sweep_of_the_crack_gives_its_cycles_and_keeps_mixed_units_as_written():
    sweep = {"crack.size": ["1 mm", "4000 um"]}
    keys = {"crack": PARIS, "gear__strength__form_factor": 4}
    result = life_of(steady(), 100, sweep, **keys)
    found, k = result.tables()["sweep"], 1.122 * 256 * math.sqrt(math.pi)
    cycles = 2 * (np.array([1e-3, 4e-3]) ** -0.5 - k / 60) / (1e-11 * k**3)
    assert found["crack.size"].tolist() == sweep["crack.size"]
    assert found["crack cycles"].tolist() == approx(cycles, rel=5e-3)
    assert found["crack [h]"].tolist() == approx(cycles / TURNS_AN_HOUR, rel=5e-3)


def test_a_swept_word_or_list_is_shown_as_written():
    sweep = {"gear.strength.method": ["iso"], "gear.teeth": [[25, 50]]}
    (row,) = life_of(steady(), 100, sweep).tables()["sweep"].to_dict("records")
    assert (row["gear.strength.method"], row["gear.teeth"]) == ("iso", "[25, 50]")


@pytest.mark.parametrize("limits", [{}, {"root_limit": "100 MPa"}, {"flank_limit": "900 MPa"}])
def test_a_doubt_about_the_sensors_is_said_once_with_a_crack_and_a_miner_life_alike(limits):
    log = table(times(1, 500), power=50.0, speed=600.0)
    said = life_of(log, crack=PARIS, gear__strength=limits).warnings
    assert sum("power over speed" in warning for warning in said) == 1
