"""When each doubt about a Miner life is raised, and its figure, on a curve to be read by hand."""

from dataclasses import replace

import numpy as np
import pytest

from rigbench.analysis.damage import SNCurve
from rigbench.analysis.gears.root_and_pitting_damage import ToothDamage
from rigbench.analysis.gears.tooth_cycles import ToothLoads
from rigbench.analysis.gears.tooth_life_warnings import ToothLifeWarnings, share_under_knee


def place(*rows, name="wheel root", miner="elementary", teeth=1, logs=1):
    """Rows of high, low and count, and perhaps log, flank and tooth.

    A cycle does range^4 millionths of damage. The knee is at a load of 1, and 3 breaks the root.
    """
    rows, shape = np.array([[*row, 0, 0, 0][:6] for row in rows], float), (logs, 2, teeth)
    owners = np.ravel_multi_index(rows[:, 3:].T.astype(int), shape)
    curve = SNCurve(100, 1e6, 4, miner)
    return ToothDamage(name, name.split()[1], 100, curve, 300, rows[:, :3], owners, shape)


def log(times=1, **fields):
    return replace(ToothLoads((), 100, 1.0, "", 0.0, 100, (1.0, 1.0), False), **fields), times


def said(*places, logs=None, seconds=3600):
    """A pass lasts an hour, so a life in hours is a million over the sum of range^4."""
    return "\n".join(ToothLifeWarnings(places, logs or [log()], seconds, 800).warnings())


def hours(millionths):
    return f" {float(f'{1e6 / millionths:.2g}'):g} h"


def test_a_steady_load_at_the_endurance_limit_leaves_no_doubt():
    assert said(place([1, 0, 1000]), place([1, 0, 1000], name="pinion root")) == ""


def test_the_places_that_break_at_once_are_listed():
    names = "pinion root", "wheel root", "wheel flank"
    broken = [place([10, 0, 1], name=name) for name in names]
    assert said(*broken).endswith("strength of the pinion root, wheel root and wheel flank.")
    assert said(broken[1], place([1, 0, 99])).endswith("strength of the wheel root.")


def test_a_life_is_extrapolated_if_over_half_of_its_damage_is_done_under_the_knee():
    def mixed(light, name="wheel root"):
        return place([1, 0, 100], [0.5, 0, 16 * light], name=name)

    assert share_under_knee(mixed(300)) == pytest.approx(0.75)
    assert said(mixed(99)) == ""
    text = said(mixed(101), mixed(300, "pinion root"))
    assert "damage to the pinion root and wheel root comes from loads under" in text
    assert share_under_knee(place([0.5, 0, 9], miner="original")) == 0
    assert share_under_knee(place([0.5, 0, 9], [4, 0, 1])) == 0


@pytest.mark.parametrize(
    ("rows", "basis"),
    [
        ([[2, 0, 1]], "1 load cycle of"),
        ([[2, 0, 2]], "2 load cycles of"),
        ([[1, 0, 10], [2, 0, 3]], "8 load cycles of"),  # 48 + 4.2 is nine tenths of 58
        ([[2, 0, 9.9]], "9 load cycles of"),
    ],
)
def test_a_life_that_rests_on_under_ten_cycles_says_how_many(rows, basis):
    assert f"the wheel root rests on {basis} its worst tooth. It holds only" in said(place(*rows))


def test_ten_cycles_are_enough_but_not_if_they_are_repeats_of_one_log():
    assert said(place([2, 0, 11])) == ""
    twice = place([2, 0, 2000], [2, 0, 1.5, 1], logs=2)
    assert "rests on 2 load cycles" in said(twice, logs=[log(1000), log(0.5)])


def test_the_figures_are_those_of_the_shortest_life():
    text = said(place([2, 0, 2]), place([2, 0, 3], name="pinion root"))
    assert "pinion root rests on 3 load" in text and "wheel" not in text


@pytest.mark.parametrize(("seconds", "life"), [(3600.1, "1300 h"), (3599.9, "1200 h")])
def test_a_blow_shared_by_all_teeth_gives_a_longer_life(seconds, life):
    blow = place([2, 0, 200, 0, 1, 2], [1, 0, 1], teeth=4)  # 800 millionths on average: 1250 h
    assert f"all teeth they would give {life}." in said(blow, logs=[log(200)], seconds=seconds)


@pytest.mark.parametrize(("other", "named"), [(900, True), (910, False)])
def test_several_logs_share_their_worst_tooth_which_is_said_if_it_matters_by_5_percent(
    other, named
):
    rows = [[1, 0, count, each, 0, tooth] for each in (0, 1) for tooth, count in
            enumerate((1000, other))]  # fmt: skip
    text = said(place(*rows, teeth=2, logs=2), logs=[log(), log()])
    assert text.endswith(f"all teeth they would give{hours(1000 + other)}.") == named
    assert ("each log's worst tooth" in text) == named
    assert said(place(*rows[:2], teeth=2)) == ""


@pytest.mark.parametrize(
    ("damaging", "seconds", "brief"),
    [(9.9, 100, True), (10, 100, False), (3.9, 10, True), (4, 10, False)],
)
def test_damage_done_in_under_10_s_and_a_fifth_of_the_logs_is_brief(damaging, seconds, brief):
    rows = [1, 0, 90, 0, 0, 0], [1, 0, 90, 0, 1, 0], [1, 0, 100, 1, 0, 0]
    logs = [log(seconds=seconds), log(seconds=seconds, damaging_seconds=damaging)]
    text = said(place(*rows, logs=2), logs=logs)
    assert (f"rests on the highest loads, of {damaging:g} s in all" in text) == brief


@pytest.mark.parametrize(("swings", "brief"), [(99, True), (101, False)])
def test_damage_that_is_mostly_from_swings_in_mesh_is_not_brief(swings, brief):
    text = said(place([1, 0, 100], [1.5, 0.5, swings]), logs=[log(damaging_seconds=1)])
    assert ("rests on the highest loads" in text) == brief


def test_a_swing_s_mean_stress_is_allowed_for_after_smith_watson_and_topper():
    def text(swings, name="wheel root"):  # each does 1, or 2^2 with its mean stress
        return said(place([1, 0, 1000], [2, 1, swings], name=name))

    assert text(500).endswith(f"mean stress, the wheel root lasts{hours(1000 + 4 * 500)}.")
    assert "mean stress" in text(18)
    assert text(16) == ""
    assert "mean stress" not in text(500, "wheel flank")


@pytest.mark.parametrize("seed", range(4))
def test_reversed_bending_pairs_the_deepest_compressions_with_the_highest_peaks(seed):
    rng = np.random.default_rng(seed)
    high, depth = rng.uniform(1, 2.5, 4), np.append(0, rng.uniform(0, 3, 3))
    count = rng.integers(1, 4, 4)
    peaks, depths = (np.sort(loads.repeat(count)) for loads in (high, depth))
    bent = 20 * ((peaks + 3 / 7 * depths) ** 4).sum() + 300
    rows = [*zip(high, -depth, 20 * count, strict=True), [1.5, 0.5, 300], [1, -9, 1, 0, 1]]
    assert f"of the pinion root to{hours(bent)};" in said(place(*rows, name="pinion root"))
    assert "both flanks" not in said(place(*rows))


@pytest.mark.parametrize("count", [1, 0.25])
def test_a_single_compression_follows_the_single_highest_peak(count):
    root = place([1, -2, count], [2.8, 0, count], [2, -1, count], name="pinion root")
    bent = count * ((2.8 + 6 / 7) ** 4 + (2 + 3 / 7) ** 4 + 1)
    assert f"to{hours(100 * bent)};" in said(root, seconds=36)


def test_a_tooth_bent_both_ways_alike_bears_seven_tenths():
    assert f"to{hours(1000 / 0.7**4)};" in said(place([1, -1, 1000], name="pinion root"))
    for factor, named in ((1.06, True), (1.04, False)):
        root = place([1, -(factor**0.25 - 1) * 7 / 3, 1000], name="pinion root")
        assert ("both flanks" in said(root)) == named


@pytest.mark.parametrize("flank", [0, 1])
@pytest.mark.parametrize("other_log", [0, 1])
def test_the_flank_may_change_once_in_a_pass_between_logs(flank, other_log):
    rows = [2, 0, 1, 1, flank, 2], [0.7, 0, 1, other_log, 1 - flank, 1]
    root = place(*rows, name="pinion root", teeth=3, logs=2)
    assert f"to{hours(100 * 2.3**4)};" in said(root, logs=[log(), log()], seconds=36)
    assert "both flanks" not in said(place([2, 0, 1], [0.7, 0, 1, 0, 1], name="pinion root"))


@pytest.mark.parametrize(("millionths", "named"), [(1.0001, True), (0.9999, False)])
def test_reversed_bending_is_not_named_for_a_life_of_over_a_million_hours(millionths, named):
    root = place([1, -1, millionths * 0.7**4], name="pinion root")
    assert ("both flanks" in said(root)) == named


@pytest.mark.parametrize(
    ("engagements", "swings", "named"),
    [(95, 900, True), (105, 900, False), (10, 130, True), (10, 110, False)],
)
def test_at_a_crawl_the_swings_of_all_teeth_may_be_one_tooth_s(engagements, swings, named):
    """It is said if swings do half of the damage, and together would double it."""
    rows = [[1, 0, engagements], [1.5, 0.5, 100], [1.5, 0.5, 90, 0, 1]]
    root = place(*rows, *([1.5, 0.5, swings / 9, 0, 0, tooth] for tooth in range(1, 10)), teeth=10)
    text = said(root, logs=[log(from_speed=True)])
    assert text.endswith(f"offset, the wheel root lasts{hours(100 + swings)}.") == named
    assert ("turns slowly" in text) == named
    assert "turns slowly" not in said(root)


@pytest.mark.parametrize(("count", "torque"), [(16, 1600), (1000, 2400)])
def test_an_unseen_load_halves_a_life_if_it_does_a_pass_s_damage_or_breaks_the_tooth(count, torque):
    text = said(place([1, 0, count]), logs=[log(unseen_seconds=5)])
    assert f"One load of {torque} N m there" in text


def test_without_noise_each_peak_is_four_deviations_lower_and_each_valley_higher():
    rows = [1.2, -1, 300], [2, 0.1, 100], [1.1, 1, 9e9], [2, 0, 50, 1], [0.1, 0, 1, 1]
    text = said(place(*rows, logs=2), logs=[log(noise=0.05), log(noise=0.1)])
    assert "noise of about 80 N m" in text
    assert f"could be{hours(300 + 100 * 1.5**4 + 50 * 1.6**4)};" in text


def test_noise_is_raised_by_k_v_like_the_load():
    text = said(place([1.4, 0, 500]), logs=[log(noise=0.05, k_v=2)])
    assert f"could be{hours(500)};" in text


@pytest.mark.parametrize(("factor", "named"), [(1.06, True), (1.04, False)])
def test_noise_is_named_if_it_matters_by_5_percent(factor, named):
    noise = (1 - factor**-0.25) / 4
    assert ("noise" in said(place([1, 0, 1000]), logs=[log(noise=noise)])) == named


def test_noise_is_named_where_it_alone_breaks_a_tooth_or_does_damage():
    logs = [log(noise=0.125)]
    assert f"could be{hours(81 * 20)};" in said(place([3.5, 0, 20]), logs=logs)
    assert "noise" not in said(place([3.51, 0, 20]), logs=logs)
    assert "could be unlimited" in said(place([1.2, 0, 20], miner="original"), logs=logs)
    assert said(place([0.5, 0, 20], miner="original"), logs=logs) == ""
    assert said(place([1.2, 0, 20]), place([2, 0, 20]), logs=logs).count("noise") == 1


def test_the_original_rule_is_doubted_if_2_percent_more_stress_adds_half_to_the_damage():
    def text(*rows):
        return said(place(*rows, miner="original"))

    assert text([0.99, 0, 1000]).endswith(f"wheel root after{hours(1000 * 1.0098**4)}.")
    assert text([0.98, 0, 1000]) == ""
    assert "2 % more" in text([1, 0, 1000], [0.99, 0, 410])  # 1082 + 426 millionths
    assert text([1, 0, 1000], [0.99, 0, 390]) == ""


def test_the_logs_own_doubts_give_the_largest_figure_of_any_log():
    def text(**fields):
        return said(place([1, 0, 1000], logs=2), logs=[log(), log(**fields)])

    assert text(gathering=(1, 1), resonant_share=0.01) == ""
    assert "each turn of the pinion" in text(gathering=(1.03, 1))
    wheel = text(gathering=(1, 3.4))
    assert "each turn of the wheel" in wheel and "adds about 240%" in wheel
    assert "1% of the damage is done in the mesh's main resonance" in text(resonant_share=0.0105)
    assert "power over speed" in text(from_power=True)
    assert "speed is near zero" in text(crept=True)


def test_the_unseen_torque_allows_for_the_largest_k_v():
    """A load of twice the nominal does as much damage as the 16 cycles."""
    logs = [log(unseen_seconds=5, k_v=4), log(unseen_seconds=5)]
    assert "One load of 400 N m" in said(place([1, 0, 16], logs=2), logs=logs)


@pytest.mark.parametrize(
    ("from_speed", "teeth", "named"), [(True, 2, True), (False, 2, False), (True, 1, False)]
)
def test_which_loads_meet_one_tooth_is_in_doubt_where_a_speed_tells_the_teeth(
    from_speed, teeth, named
):
    text = said(place([2, 0, 1], teeth=teeth), logs=[log(from_speed=from_speed)])
    assert "rests on 1 load cycle" in text
    assert ("known only as well as the speed" in text) == named
