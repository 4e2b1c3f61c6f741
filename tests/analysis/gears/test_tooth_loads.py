"""Which tooth of each gear takes which cycle, and the K_V in them."""

import numpy as np
import pytest

from rigbench.analysis.gears.tooth_cycles import ToothCycles
from tests.analysis.gears.pinions import NOMINAL, fed, pieces, resonance_rpm, spur, stepped, through
from tests.duty.iso_stress import Pair, dynamic_factor

STATIC = {"strength": {"k_v": 1}}


def loads_of(*drives, motion="angle", keep_order=False, **keys):
    return fed(ToothCycles(spur(**STATIC | keys), motion, keep_order), *drives).result()


def rows(cycles, tooth):
    return sorted(cycles.of_tooth(tooth).round(9).tolist())


def test_a_wheel_s_tooth_meshes_once_in_each_of_its_own_revolutions():
    pinion, wheel = loads_of(through([0.5, 149.5], 2)).members
    assert [rows(pinion[0], tooth) for tooth in range(25)] == [[[2, 0, 1]] * 6] * 25
    assert [rows(wheel[0], tooth) for tooth in range(75)] == [[[2, 0, 1]] * 2] * 75
    assert len(pinion[1].rows) == len(wheel[1].rows) == 0


def round_trip(first_peak, last_peak, start=0.5, end=0.75, sign=1):
    """One revolution, from the middle of the pitch 27 to that of the same pinion tooth."""
    pitches = [27.5, 27.6, 27.7, 52.3, 52.4, 52.5]
    return through(pitches, sign * np.array([start, first_peak, 0.25, 0.25, last_peak, end]))


@pytest.mark.parametrize("flank", [0, 1])
@pytest.mark.parametrize(("first", "last"), [(4, 3), (3, 4)])
@pytest.mark.parametrize("ends", [(0.5, 0.75), (0.75, 0.5)])
def test_a_tooth_in_mesh_at_both_ends_stays_loaded_as_the_log_repeats(flank, first, last, ends):
    pinion, wheel = loads_of(round_trip(first, last, *ends, sign=1 - 2 * flank)).members
    assert rows(pinion[flank], 2) == [[3, 0.5, 1], [4, 0, 1]]
    assert (rows(wheel[flank], 27), rows(wheel[flank], 52)) == ([[first, 0, 1]], [[last, 0, 1]])


def test_a_swing_at_the_log_s_end_is_not_taken_for_the_other_half_of_its_first_cycle():
    drive = through([0.5, 0.7, 25.2, 25.3, 25.4, 25.5], [4, 1, 1, 3, 0.5, 2])
    assert rows(loads_of(drive).members[0][0], 0) == [[2, 0.5, 1], [3, 2, 1], [4, 0, 1]]


def test_the_ends_stay_apart_on_a_rack_or_if_one_has_no_load():
    (pinion,) = loads_of(round_trip(4, 3), teeth=[25, "rack"]).members
    assert rows(pinion[0], 2) == [[3, 0, 1], [4, 0, 1]]
    for ends in ((0, 1), (1, 0)):
        assert rows(loads_of(round_trip(4, 3, *ends)).members[0][0], 2) == [[3, 0, 1], [4, 0, 1]]


@pytest.mark.parametrize(("peak", "cycles"), [(2.02105, 2), (2.02095, 1)])
def test_a_swing_of_a_hundredth_between_the_ends_is_noise(peak, cycles):
    assert len(rows(loads_of(round_trip(4, peak, 2, 2)).members[0][0], 2)) == cycles


def test_as_the_log_repeats_a_tooth_s_last_compression_precedes_its_first_engagement():
    pitches = [1.5] * 10 + [2.5] * 6
    drive = through(pitches, [0, 3, 0.5, 3, 0, 2, 0, -1, -4, 0, 0, -5, 6, 0, -2, 0])
    forward = loads_of(drive).members[0][0]
    assert forward.rows.tolist() == [[1, 3, 0.5, 1], [1, 3, -4, 1], [1, 2, 0, 1], [2, 6, -5, 1]]


@pytest.mark.parametrize("flank", [0, 1])
def test_past_20_000_cycles_only_a_cracked_pinion_keeps_their_order(flank):
    def ordered(count, **keys):
        members = loads_of(through([0.5, count - 0.5], 1 - 2 * flank), **keys).members
        assert [member[flank].rows[:, 3].sum() for member in members] == [count, count]
        assert all(member[1 - flank].ordered for member in members)
        return [member[flank].ordered for member in members]

    assert ordered(20_000) == [True, True]
    assert ordered(20_002) == [False, False]
    assert ordered(20_003, keep_order=True) == [True, False]


def test_one_cycle_over_the_limit_is_enough_to_pool():
    wheel = loads_of(through([0.5, 20_000.5], 1)).members[1][0]
    assert len(wheel.rows) == 75 and wheel.rows[:, 3].sum() == 20_001


def knocks(turns, tooth, pace=1.0, start=0):
    """Three times the load once a revolution, with an angle that runs `pace` times too fast."""
    pitches = (
        25 * np.arange(turns)[:, None] + [0.5, tooth + 0.4, tooth + 0.5, tooth + 0.6]
    ).ravel()
    return through(start + np.append(pitches, 25 * turns - 0.5) * pace, [1, 1, 3, 1] * turns + [1])


def knocked(loads):
    tooth, high, _, _ = loads.members[0][0].rows.T
    teeth, counts = np.unique(tooth[high > 2.9], return_counts=True)
    return dict(zip(teeth, counts, strict=True))


def test_a_knock_that_wanders_is_kept_on_one_tooth_unless_the_angle_is_measured():
    drive = knocks(11, 6, pace=1.003)  # 6.52 pitches at first, and 0.075 more in each turn
    assert knocked(loads_of(drive)) == {6: 7, 7: 4}
    assert knocked(loads_of(drive, motion="speed")) == {6: 11}
    assert loads_of(drive, motion="speed").gathering[0] == pytest.approx(11 / 7, rel=0.1)


@pytest.mark.parametrize(("absolute", "teeth"), [(True, {6: 4, 15: 3}), (False, {6: 7})])
def test_after_a_gap_a_knock_is_found_again_unless_the_angle_is_absolute(absolute, teeth):
    counter = ToothCycles(spur(**STATIC), "angle")
    for drive in (knocks(4, 6), knocks(3, 15, start=200)):
        counter.feed(drive, absolute)
    assert knocked(counter.result()) == teeth
    assert len(counter.result().members[0][0].rows) == 7 * 25


def test_a_knock_in_the_first_step_after_a_gap_is_found_again_too():
    after = through([215.5, 216.05, 240.4, 240.5, 240.6, 270], [3, 1, 1, 3, 1, 1])
    assert knocked(loads_of(knocks(4, 6), after)) == {6: 6}


def test_the_first_sample_after_a_gap_counts():
    loads = loads_of(through([0.5, 0.6], [0, 1]), through([3.5, 3.6], [4, 2]))
    assert loads.members[0][0].rows.tolist() == [[0, 1, 0, 1], [3, 4, 0, 1]]


def crept(rpm, top_rpm=None, swing=1.0, motion="speed", **keys):
    """Runs into the pitch 1, swings there, and goes on at `rpm` into the next, to swing again."""
    top = top_rpm or 50
    pitches = [0.5, 0.6, 1.5, 1.6, 1.6, 1.6, 2.4, 2.5, 2.6]
    loads = [2, 2, 2, 2, 1.85, 2, 2, 2 - swing, 2]
    drive = through(pitches, loads, [top / 2, top, top / 2, *[rpm] * 6])
    found = loads_of(*pieces(drive, 3), through([2.6, 2.7], 2, joined=True), motion=motion, **keys)
    _, swung = (tooth for tooth, _, low, _ in found.members[0][0].rows if low > 0)
    return swung == 1, found.crept


@pytest.mark.parametrize(
    ("nominal", "top", "rest"),
    [("1500 rpm", 3000, 3), ("100 rpm", 3000, 1), ("10 rpm", 10, 0.5), (None, -3000, 6),
     (None, 100, 1)],
)  # fmt: skip
def test_under_1_rpm_or_a_500th_of_the_nominal_speed_one_tooth_takes_the_swings(nominal, top, rest):
    assert crept(0.99 * rest, top, nominal_speed=nominal) == (True, True)
    assert crept(-1.01 * rest, top, nominal_speed=nominal) == (False, False)


def test_the_top_speed_is_remembered_across_a_gap():
    before = through([0.1, 0.2, 0.3], 2, [10, 10, 3000])
    after = through([0.5, 1.4, 1.5, 1.6, 2.5, 2.6], [2, 2, 1, 2, 1, 2], [50, 50, 5, 5, 5, 5])
    assert loads_of(before, after, through([4.5, 4.6], 1), motion="speed").crept


def test_a_measured_angle_creeps_only_at_rest():
    assert crept(0.01, motion="angle") == (False, False)
    assert crept(0, motion="angle") == (True, True)


def test_creeping_is_named_only_for_swings_of_over_a_fifth_of_the_nominal_load():
    assert [crept(0.5, swing=swing) for swing in (0.19, 0.21)] == [(True, False), (True, True)]


def test_a_stated_k_v_multiplies_every_load():
    loads = loads_of(stepped((0.01, 2, resonance_rpm())), strength={"k_v": 1.25})
    assert set(loads.members[0][0].rows[:, 1]) == {2.5}
    assert (loads.k_v, loads.k_v_source, loads.resonant_share) == (1.25, "as given", 0)


@pytest.mark.parametrize("sign", [1, -1])
def test_iso_s_k_v_is_weighted_by_damage_and_is_at_least_one(sign):
    seconds, static = np.array([0.02, 0.001, 0.002]), np.array([1.5, 1.2, 1.4])
    rpm = resonance_rpm() * np.array([0.3, 1, 2])
    k_v = dynamic_factor(Pair(), NOMINAL * static, rpm)
    drive = stepped(*zip(seconds, sign * static, sign * rpm, strict=True))
    loads = loads_of(*pieces(drive, 3), strength={}, slope=4)
    damage = seconds * rpm * (static * k_v) ** 4
    assert k_v[2] == 1
    assert loads.k_v == pytest.approx((damage.sum() / (seconds * rpm @ static**4)) ** (1 / 4))
    assert loads.resonant_share == pytest.approx(damage[1] / damage.sum())
    assert loads.members[0][sign < 0].rows[:, 1].max() == pytest.approx(static[1] * k_v[1])
    assert loads.seconds == pytest.approx(0.023)


def test_without_turning_there_is_no_dynamic_load():
    loads = loads_of(stepped((5, 2, 0)), strength=None)
    assert (loads.k_v, loads.resonant_share, loads.damaging_seconds, loads.seconds) == (1, 0, 0, 5)
    assert (loads.noise, loads.unseen_seconds, loads.crept) == (0, 0, False)


@pytest.mark.parametrize("scale", [1 / 128, 1, 128])
@pytest.mark.parametrize(("light", "seconds"), [(3.5, 2), (3.6, 5.6)])
def test_the_damaging_time_is_that_of_the_highest_loads_with_nine_tenths_of_the_damage(
    scale, light, seconds
):
    drive = stepped((light, scale, 6), (2, 2 * scale, 6), (9, 0, 6))  # 32 of 35.5, or of 35.6
    assert loads_of(*pieces(drive, 2), slope=4).damaging_seconds == pytest.approx(seconds)


@pytest.mark.parametrize(("high", "seconds"), [(1.044, 20), (1.045, 19), (1000, 19)])
def test_loads_within_a_sixteenth_of_an_octave_are_equally_high(high, seconds):
    assert loads_of(stepped((1, 1.001, 1), (19, high, 1))).damaging_seconds == seconds


def test_even_the_slightest_load_has_its_damaging_time():
    assert loads_of(stepped((5, 0.001, 6))).damaging_seconds == 5


def test_only_a_larger_k_v_raises_the_loads():
    loads = loads_of(through(0.5, [0, 2, -4, 0]), strength={"k_v": 1.25})
    assert loads.with_k_v(1.2, "model") is loads.with_k_v(1.25, "model") is loads
    raised = loads.with_k_v(1.5, "model")
    assert (raised.k_v, raised.k_v_source) == (1.5, "model")
    for member in raised.members:
        assert [flank.rows[0, 1] for flank in member] == pytest.approx([3, 6])
