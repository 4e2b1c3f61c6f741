"""Counts that follow each other or repeat, on signals short enough to count by hand.

A cycle of range r does the damage r^2 and the pseudo-damage r^3.
"""

import numpy as np
import pytest
import rainflow
from pytest import approx

from rigbench.analysis.damage import DamageRule, SNCurve
from rigbench.analysis.rainflow import Rainflow, joining, residue
from rigbench.analysis.rainflow.joining import CycleTotals, count_joined
from rigbench.analysis.rainflow.service_spectrum import RepeatedLog, ServiceSpectrum
from rigbench.core.units import Conversion


def counter(signal, strength=None, mean_stress="none", **settings):
    rule = DamageRule(SNCurve(0.5, 1, 2), mean_stress, strength)
    found = Rainflow(3, damage=rule, **settings)
    found.feed(np.array(signal, float))
    return found


def piece(signal, **settings):
    return counter(signal, **settings).piece()


def service(*logs, rule="repeat"):
    """Of logs that are each a signal, how often it counts, and its duty."""
    return ServiceSpectrum(
        [RepeatedLog(piece(signal), times, duty) for signal, times, duty in logs], rule
    )


def sums(totals):
    return totals.cycles, totals.damage, totals.pseudo_damage, totals.max_range


def sums_of(cycles):
    """Of counts by range."""
    powers = [sum(n * span**power for span, n in cycles.items()) for power in (0, 2, 3)]
    return approx((*powers, max(cycles, default=0)))


def test_totals_add_up_by_their_weights():
    small, large, unused = (piece([0, 20, 1, 1 + span, 1, 20]).closed for span in (2, 3, 4))
    assert sums(small) == sums_of({2: 1, 19: 1})
    found = CycleTotals.combined([(small, 2), (large, 0.5), (unused, 0)])
    assert sums(found) == sums_of({2: 2, 3: 0.5, 19: 2.5})
    assert sums(CycleTotals.combined([(unused, 0)])) == sums_of({})


@pytest.mark.parametrize(
    ("rule", "cycles"),
    [("drop", {2: 1}), ("half", {2: 1, 5: 0.5, 8: 0.5}), ("repeat", {2: 1, 8: 1})],
)
def test_residues_close_cycles_together_and_the_rule_counts_the_rest(rule, cycles):
    residues = np.array([0.0, 4]), np.empty(0), np.array([2.0, 5, -3])
    found = count_joined(residues, piece([]).measure, rule)
    assert sums(found) == sums_of(cycles)
    ranges, exceeding = found.matrix.exceedance
    assert np.interp(1, ranges, exceeding) == sum(cycles.values())


@pytest.mark.parametrize(
    ("signal", "broken"),
    [([], False), ([10], True), ([-9, 9], False), ([0, 10], True), ([-10, 0], True)],
)
def test_either_extreme_can_reach_the_strength(signal, broken):
    assert piece(signal, strength=10).broken == broken


def test_a_count_in_another_unit_is_that_of_the_converted_signal():
    celsius = [0, 50, 20, 40, 39, 40, 10]  # the gate takes out the range of 1
    settings = {"mean_stress": "swt", "gate": 1.5, "scale": 2, "offset": 30}
    found = piece(celsius, **settings).converted(Conversion(1.8, 32))
    assert found.open == approx([32, 122, 50])
    assert sums(found.closed) == approx((1, 4 * 110 * 20, 36**3, 36))
    assert found.measure.gate == approx(2.7)
    assert found.measure.stress(found.open) == approx([30, 130, 50])


@pytest.fixture
def three_open_pairs(monkeypatch):
    monkeypatch.setattr(joining, "OPEN_PAIRS", 3)


def ring_down(length):
    return [(-1) ** i * (length - i) for i in range(length)]


@pytest.mark.usefixtures("three_open_pairs")
@pytest.mark.parametrize("page", [4, 100])
@pytest.mark.parametrize("length", [8, 9, 10, 11, 20, 21])
@pytest.mark.parametrize("way", [1, -1])
def test_the_smallest_open_pairs_count_as_closed(monkeypatch, page, length, way):
    monkeypatch.setattr(residue, "PAGE", page)
    signal = ring_down(length)[::way]
    pairs = sorted(zip(signal[1:-1:2], signal[2:-1:2], strict=False), key=np.ptp)[:-3]
    counting = counter(signal)
    found = counting.piece()
    assert found.open.tolist() == [x for x in signal if not any(x in pair for pair in pairs)]
    assert sums(found.closed) == sums_of({np.ptp(pair): 1 for pair in pairs})
    assert counting.result().cycles == (length - 1) / 2


def test_a_log_keeps_4096_open_reversals_between_its_ends():
    assert len(piece(ring_down(4100)).open) == 4096 + 2


def test_the_logs_of_a_duty_count_as_their_signal_end_to_end():
    signal = np.random.default_rng(0).normal(size=60).cumsum()
    found = service(*((part, 1, "") for part in np.split(signal, 5)), rule="half")
    assert sums(found.totals) == sums_of(dict(rainflow.count_cycles(signal)))
    assert found.extremes == (signal.min(), signal.max())


def test_a_log_drops_out_once_its_count_is_used_up():
    found = service(([0, 3, 1, 2, 0], 5, ""), ([4, 6], 2, ""), ([-9, 9], 0, ""))
    assert sums(found.totals) == sums_of({1: 5, 3: 5, 6: 2})


def test_no_cycle_runs_from_one_duty_to_another():
    found = service(([0, 1], 3, "low"), ([8, 10], 2, "high"))
    assert sums(found.totals) == sums_of({1: 3, 2: 2})
    assert found.between_logs == approx(0)


def test_the_damage_between_logs_is_that_beyond_their_own():
    found = service(([0, 1], 3, ""), ([8, 10], 3, ""))
    assert found.between_logs == approx(3 * (10**2 - 1**2 - 2**2))


@pytest.mark.parametrize(
    ("duties", "rests", "added"),
    [
        ("aa", False, 0),
        ("aa", True, 10**2 - 8**2),
        ("ab", False, 8**2 - 1**2 - 2**2),
        ("ab", True, 10**2 - 1**2 - 2**2),
    ],
)
def test_a_round_of_the_duties_spans_them_all_and_zero_if_the_part_rests(duties, rests, added):
    found = service(([2, 3], 7, duties[0]), ([8, 10], 7, duties[1]))
    assert found.duty_change_damage(rests) == approx(added)


def test_what_joining_adds_is_shared_by_the_logs_with_the_extremes():

    found = service(([6, 3], 2, ""), ([7, 9, 8, 8.5, 8, 10], 2, ""), ([2, 0], 2, ""))
    whole = np.array([6, 3, 7, 9, 8, 8.5, 8, 10, 2, 0])
    cycles = rainflow.count_cycles(np.append(0, whole))
    for column, power in enumerate((2, 3)):
        own = np.array([3**power, 3**power + 1 + 0.5**power, 2**power])
        added = sum(n * span**power for span, n in cycles) - own.sum()
        expected = 2 * (own + np.array([0, 0.5, 0.5]) * added)
        assert np.array(found.by_log())[:, column] == approx(expected)


def test_what_joining_takes_away_is_taken_from_all_logs_alike():
    # Up and then down is one cycle of 4, and not one of 4 and one of 3.
    found = service(([0, 4], 2, ""), ([3, 0], 2, ""))
    own = np.array([[4**2, 4**3], [3**2, 3**3]])
    assert np.array(found.by_log()) == approx(2 * own[0] * own / own.sum(axis=0))
