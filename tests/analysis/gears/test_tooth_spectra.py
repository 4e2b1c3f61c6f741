"""K_A and the quasi-static K_int of loads that can be summed by hand."""

import math

import numpy as np
import pytest

from rigbench.analysis.gears.application_factor_k_a import RevolutionsAtLoad
from rigbench.analysis.gears.k_int import ToothSpectra
from rigbench.analysis.gears.load_spectra import idle_share
from rigbench.analysis.gears.quasi_static_k_int import Engagements
from tests.analysis.gears.pinions import (
    NOMINAL,
    engagements,
    fed,
    pieces,
    saved_without,
    stepped,
    through,
)


def spectra_of(*rows):
    """Four teeth and a slope of 3. An engagement is a row of tooth, highest and lowest load."""
    spectra = ToothSpectra(4, 3.0)
    for tooth, high, low in rows:
        spectra.engage(np.array([tooth]), np.array([high], float), np.array([low], float))
    return spectra


def test_idling_fades_out_from_five_to_ten_percent_of_the_nominal_load():
    loads = np.array([0, 0.05, -0.06, 0.075, 0.1, -3])
    assert idle_share(loads) == pytest.approx([1, 1, 0.8, 0.5, 0, 0])


def test_k_int_is_the_mean_of_the_equivalent_loads_of_the_teeth_that_meshed():
    (flank,) = spectra_of((0, 1, 1), (0, 1.5, 0), (1, 3, 2), (3, 0.5, 0.2)).result().flanks
    first = ((1 + 1.5**3) / 2) ** (1 / 3)
    assert flank.loads == pytest.approx([first, 3, math.nan, 0.5], nan_ok=True)
    assert flank.peaks.tolist() == [1.5, 3, 0, 0.5]
    assert flank.to_json() == {
        "k_int": pytest.approx((first + 3.5) / 3),
        "k_int_std": pytest.approx(np.std([first, 3, 0.5], ddof=1)),
        "worst_tooth": 2,
        "worst_tooth_load": pytest.approx(3),
        "engagements": 4,
        "cycles": pytest.approx([2, 1, 0, 1]),
        "equivalent_cycles": pytest.approx([4.375, 27, 0, 0.125]),
        "cycle_ratios": pytest.approx([2.1875, 27, None, 0.125]),
    }


def test_it_takes_two_teeth_to_scatter():
    assert spectra_of((0, 1, 1)).result().governing.std == 0
    assert spectra_of((0, 1, 1), (1, 3, 3)).result().governing.std == pytest.approx(2**0.5)


def test_the_table_has_each_tooth_of_each_flank_with_the_more_damaged_flank_first():
    result = spectra_of((0, 1, 1), (1, 1, 1), (2, 1.5, -2), (2, -1, -1)).result()
    table = result.table().dropna().to_numpy().tolist()
    assert result.governing.name == "reverse"
    assert table == [
        ["reverse", 3, pytest.approx(4.5 ** (1 / 3)), 2, 2, 9, 4.5],
        ["forward", 1, 1, 1, 1, 1, 1],
        ["forward", 2, 1, 1, 1, 1, 1],
        ["forward", 3, pytest.approx(1.5), 1.5, 1, 3.375, 3.375],
    ]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("loads", "cycles"),
    [
        ((0, 0), 2),
        ((-0.04, -0.01), 2),
        ((-0.075, 0), 1.5),
        ((-0.2, -0.1), 1),
        ((-0.04, 0.04), 2),
    ],
)
def test_idling_counts_once_whichever_flank_it_touches(sign, loads, cycles):
    low, high = sorted(sign * load for load in loads)
    flank = spectra_of((1, 2 * sign, 2 * sign), (1, high, low)).result().governing
    assert flank.cycles.tolist() == pytest.approx([0, cycles, 0, 0])


@pytest.mark.parametrize("load", [2, -2])
def test_a_load_of_zero_is_listed_with_the_flank_that_takes_more_damage(load):
    (flank,) = spectra_of((0, load, load), (1, 0, 0), (1, 0, 0)).result().flanks
    assert (flank.engagements, flank.spectra[1, 0]) == (3, 2)


@pytest.mark.parametrize(("largest", "top"), [(1.99, 2), (2, 4), (9, 16)])
def test_the_bins_widen_for_a_larger_load_and_keep_their_counts(largest, top):
    loads = [0.003, 0.01, 0.5, 0.51, 0.52, 1.3, largest]
    flank = spectra_of(*((2, load, 0) for load in loads)).result().governing
    counts, edges = np.histogram(loads, 256, (0, top))
    assert (flank.spectra[2].tolist(), flank.edges.tolist()) == (counts.tolist(), edges.tolist())


def test_a_state_without_the_count_of_idling_takes_it_from_the_bins():
    load, spectra = 9.5 / 128, ToothSpectra(4, 3.0)  # the middle of a bin
    spectra.restore(saved_without(spectra_of((0, 1, 1), (0, -load, -load)), "idle_on_other"))
    assert spectra.result().governing.cycles[0] == pytest.approx(1 + (0.1 - load) / 0.05)


def test_k_a_weighs_each_flank_s_loads_by_their_revolutions():
    drive = stepped((2, 1, 60), (1, -3, -120), (1, 2, 180), (4, 0.075, 60), (5, 0, 12))
    duty = fed(RevolutionsAtLoad(NOMINAL, 3.0), *pieces(drive, 3))
    reverse, forward = duty.result()
    damage = 2 + 3 * 8 + 4 * 0.075**3
    assert duty.revolutions_for_k_a == pytest.approx({"forward": 10, "reverse": 2 + 4 / 2 + 1})
    assert (duty.seconds, duty.steps) == (13, 9)
    for flank, name, expected in (
        (forward, "forward", ((damage / 10) ** (1 / 3), damage, 2, 9)),
        (reverse, "reverse", ((54 / 5) ** (1 / 3), 54, 3, 3)),
    ):
        found = flank.k_a, flank.equivalent_revolutions, flank.peak, flank.revolutions
        assert (flank.name, found) == (name, pytest.approx(expected))


def test_a_flank_that_never_turned_under_load_has_no_k_a():
    (duty,) = fed(RevolutionsAtLoad(NOMINAL, 3.0), stepped((1, 2, 60), (1, -3, 0))).result()
    assert (duty.name, duty.k_a) == ("forward", pytest.approx(2))


def teeth_of(*drives):
    return fed(Engagements(25, NOMINAL, 3.0), *drives).result()


@pytest.mark.parametrize("seed", range(3))
def test_each_engagement_takes_the_peak_load_of_its_pitch(seed):
    rng = np.random.default_rng(seed)
    pitches, loads = rng.normal(0, 0.8, 100).cumsum() + 24, rng.normal(0.3, 1, 100)
    expected = {"forward": np.zeros(25), "reverse": np.zeros(25)}
    for pitch, met in engagements(pitches, loads):
        expected["forward"][pitch % 25] += max(*met, 0) ** 3
        expected["reverse"][pitch % 25] -= min(*met, 0) ** 3
    flanks = teeth_of(*pieces(through(pitches, loads), 1, 30, 31, 77)).flanks
    assert {flank.name: pytest.approx(flank.equivalent_cycles) for flank in flanks} == {
        name: sums.tolist() for name, sums in expected.items()
    }


@pytest.mark.parametrize(
    ("pitches", "count"),
    [([0.5, 1.2, 0.51], 2), ([0.5, 1.2, 0.49], 3), ([0.5, -0.2, 0.49], 2), ([0.5, -0.2, 0.51], 3),
     ([-1.5, 0], 2), ([1.5, 0], 2)],
)  # fmt: skip
def test_a_tooth_engages_once_its_border_is_passed_and_half_a_pitch_later_on_the_way_back(
    pitches, count
):
    assert teeth_of(through(pitches, 1)).governing.engagements == count


def test_a_pinion_that_stays_in_one_pitch_engages_no_tooth():
    assert teeth_of(through([0.2, 0.8], 1)).governing is None


@pytest.mark.parametrize("sign", [1, -1])
def test_the_first_sample_counts(sign):
    peaks = teeth_of(through([0.5, 0.6, 1.5], [3 * sign, sign, sign])).governing.peaks
    assert peaks[:3].tolist() == [3, 1, 0]


@pytest.mark.parametrize(("after", "count"), [(-0.01, 4), (0, 3), (0.99, 3), (1.01, 4)])
def test_an_engagement_goes_on_after_a_gap_that_ends_in_its_pitch(after, count):
    drives = through([-0.5, 0.5], 1), through([after, math.floor(after) + 1.5], 1)
    assert teeth_of(*drives).governing.engagements == count


def test_a_gap_is_judged_by_the_pitch_in_mesh():
    assert teeth_of(through([2.5, 3.5], 1), through([3.6, 4.5], 1)).governing.engagements == 3


def test_one_step_may_span_any_number_of_teeth():
    assert teeth_of(through([0.5, 69_999.5], 1)).governing.cycles.tolist() == [2800] * 25


def test_the_first_tooth_takes_no_load_from_beyond_its_pitch():
    reverse = teeth_of(through([0.5, 2.5], [1, -3])).governing
    assert reverse.peaks[:3] == pytest.approx([0, 2, 3])


def test_a_pinion_that_starts_backwards_from_a_border_engages_at_the_next_one():
    assert teeth_of(through([0, -1.2], 1)).governing.engagements == 2
