"""Starts, stops, reversals and overloads, and the steps of the log that they mark."""

import numpy as np
import pytest

from rigbench.analysis.gears.impacts import IMPACTS, mark_impacts


def watched(parts, lasts, nominal):
    watch, counts, marks = np.zeros(6), np.zeros(4), ""
    for rows, joined in parts:
        hit = np.empty(rows.shape[1] - 1, np.bool_)
        signals = [row.copy() for row in rows]
        for signal in signals:
            signal.flags.writeable = False
        mark_impacts(*signals, joined, 1.5, lasts, nominal, watch, counts, hit)
        marks += "".join(".#"[int(step)] for step in hit)
    return {name: count for name, count in zip(IMPACTS, counts, strict=True) if count}, marks


def samples(load=1.0, speed=100.0, start=0):
    load, speed = np.broadcast_arrays(load, speed)
    return np.array([start + np.arange(len(load)), load, speed], float)


def impacts(load=1.0, speed=100.0, lasts=2.0, nominal=100.0):
    """The counts, and a # for each step under impact. A cut anywhere must change neither."""
    rows = samples(load, speed)
    whole = watched([(rows, False)], lasts, nominal)
    for cut in range(1, rows.shape[1] - 1):
        assert (
            watched([(rows[:, : cut + 1], False), (rows[:, cut:], True)], lasts, nominal) == whole
        )
    return whole


@pytest.mark.parametrize("sign", [1, -1])
def test_a_start_and_a_stop_each_mark_the_impact_time(sign):
    speed = sign * np.array([0, 0, 0, 50, 50, 50, 50, 0, 0, 0])
    assert impacts(speed=speed) == ({"starts": 1, "stops": 1}, "..##..##.")
    assert impacts(speed=speed[:6]) == ({"starts": 1}, "..##.")
    assert impacts(speed=speed[5:]) == ({"stops": 1}, ".##.")


@pytest.mark.parametrize(("lasts", "marks"), [(1.4, ".#.."), (1.5, ".#.."), (1.6, ".##.")])
def test_a_step_is_marked_if_its_middle_is_within_the_impact_time(lasts, marks):
    assert impacts(speed=[0, 0, 50, 50, 50], lasts=lasts)[1] == marks


@pytest.mark.parametrize(("nominal", "running"), [(100.0, 5), (0.5, 0.05), (0.0, 0.05)])
def test_the_gear_runs_above_a_twentieth_of_its_speed_and_stands_under_half_of_that(
    nominal, running
):
    def counts(*shares):
        return impacts(speed=running * np.array(shares), nominal=nominal)[0]

    assert (counts(0, 1), counts(0, 1.01)) == ({}, {"starts": 1})
    assert (counts(2, 0.5), counts(2, 0.49)) == ({}, {"stops": 1})
    assert (counts(1, 0), counts(1.01, 0)) == ({}, {"stops": 1})


def test_without_a_nominal_speed_the_top_speed_so_far_takes_its_place():
    assert impacts(speed=[10, 200, 20, 5.1], nominal=0.0)[0] == {}
    assert impacts(speed=[10, 200, 20, 4.9], nominal=0.0)[0] == {"stops": 1}
    assert impacts(speed=[-200, -4.9], nominal=0.0)[0] == {"stops": 1}
    assert impacts(speed=[10, 200, 20, 4.9], nominal=100.0)[0] == {}


def test_a_start_and_a_stop_within_one_impact_time_cancel():
    assert impacts(speed=[50, 50, 50, 0, 50, 50])[0] == {}
    assert impacts(speed=[0, 0, 0, 50, 0, 0])[0] == {}
    assert impacts(speed=[0, 0, 0, 50, 0, 50], lasts=3.0)[0] == {"starts": 1}
    assert impacts(speed=[0, 0, 0, 50, 50, 0])[0] == {"starts": 1, "stops": 1}


@pytest.mark.parametrize("sign", [1, -1])
def test_a_reversal_passes_from_beyond_idling_on_one_flank_to_beyond_it_on_the_other(sign):
    def found(*loads):
        return impacts(sign * np.array(loads))

    assert found(0.5, 0.5, 0, -0.051, -0.5, -0.5) == ({"reversals": 1}, "..##.")
    assert found(0.051, -1, 1) == ({"reversals": 2}, "##")
    assert found(1, -0.05, 1) == found(0.05, -1, -1) == found(0, 0.5, 0.5) == ({}, "..")


@pytest.mark.parametrize("sign", [1, -1])
def test_an_overload_marks_its_own_steps_and_ends_a_tenth_lower(sign):
    def found(*loads):
        return impacts(sign * np.array(loads))

    assert found(1, 1.5, 1, 1.4, 1.5, 1.51, 1) == ({"overloads": 1}, "....#.")
    assert found(1, 2, 1.36, 2) == ({"overloads": 1}, "#.#")
    assert found(1, 2, 1.35, 2) == ({"overloads": 2}, "#.#")


def test_what_changes_in_a_gap_is_no_impact():
    before, after = samples(1, [50, 50, 0]), samples(-1, [50, 50, 50], start=2.5)
    assert watched([(before, False), (after, False)], 5.0, 100.0) == ({"stops": 1}, ".#..")


def test_nothing_cancels_across_a_gap():
    before, after = samples(1, [50, 50, 0]), samples(1, [0, 50], start=2.5)
    assert watched([(before, False), (after, False)], 5.0, 100.0)[0] == {"starts": 1, "stops": 1}
