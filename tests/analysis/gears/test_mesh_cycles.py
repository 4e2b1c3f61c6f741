"""The cycles of the tooth in mesh, by hand and by a plain rainflow count, and their pooling."""

import numpy as np
import pytest

from rigbench.analysis.gears.root_cycles import MeshCycles, RootCycles, join_cycles
from tests.analysis.gears.pinions import engagements


def feed(mesh, pitches, loads, creeping=False, joined=False):
    """Rows of the pitch in mesh, the pitch that is charged, the flank, high and low."""
    pitches, loads, creeping = np.broadcast_arrays(pitches, loads, creeping)
    return mesh.feed(pitches.astype(float), loads.astype(float), creeping.copy(), joined).tolist()


def counted(pitches, loads, creeping=False):
    mesh = MeshCycles(5)
    return feed(mesh, pitches, loads, creeping) + mesh.unload().tolist()


def rainflow(loads):
    """ASTM E1049's count for a history that begins and ends at its lowest."""
    stack = [0]
    for load in [*loads, 0]:
        if load == stack[-1] or (len(stack) > 1 and (stack[-1] > stack[-2]) == (load > stack[-1])):
            stack.pop()
        stack.append(load)
        while len(stack) > 2 and abs(load - stack[-2]) >= abs(stack[-2] - stack[-3]):
            yield max(stack[-3:-1]), min(stack[-3:-1])
            del stack[-3:-1]


@pytest.mark.parametrize("seed", range(4))
def test_each_engagement_is_a_rainflow_count_from_zero_on_each_flank(seed):
    rng = np.random.default_rng(seed)
    pitches = 0.25 + np.append([0, 4], rng.choice([-7, -2, -1, 0, 0, 0, 1, 2, 7], 79)).cumsum() / 4
    loads = np.append(0, rng.normal(0.5, 1, 80))
    expected = [
        [pitch, pitch, flank, high, low]
        for pitch, met in engagements(pitches, loads)
        for flank, sign in enumerate((1, -1))
        for high, low in rainflow(np.maximum(sign * np.array(met), 0))
        if high - low > 0.01 * max(high, 0.1)
    ]
    mesh = MeshCycles(5)
    found = feed(mesh, pitches[:41], loads[:41]) + feed(mesh, pitches[40:], loads[40:], joined=True)
    found = [[*row[:4], max(row[4], 0)] for row in found + mesh.unload().tolist()]
    assert np.array(sorted(found)) == pytest.approx(np.array(sorted(expected)))


@pytest.mark.parametrize(
    ("pitches", "met"),
    [
        ([0.5, 1.0], [0]),
        ([0.5, 0.0], [0]),
        ([0.5, 1.2, 0.5], [0, 1]),
        ([0.5, 1.2, 0.49], [0, 1, 0]),
        ([0.5, -0.2, 0.5], [0, -1]),
        ([0.5, -0.2, 0.51], [0, -1, 0]),
    ],
)
def test_turning_back_takes_half_a_pitch_more(pitches, met):
    assert [row[0] for row in counted([0.5, *pitches], [0] + [1] * len(pitches))] == met


def test_a_log_that_begins_on_a_border_loads_only_the_tooth_that_it_turns_into():
    assert counted([3, 3, 2.5], [0, 2, 1]) == [[2, 2, 0, 2, 0]]
    assert counted([3, 3, 3.5], [0, 2, 1]) == [[3, 3, 0, 2, 0]]
    assert counted([3, 3, 2.8, 3.4], [0, 2, 2, 2]) == [[2, 2, 0, 2, 0]]
    assert [row[0] for row in counted([3, 3.4, 2.5], [0, 2, 2])] == [3, 2]
    assert [row[0] for row in counted([3, 3, 4.5], [0, 2, 2])] == [3, 4]
    assert [row[0] for row in counted([3, 3, 1.5], [0, 2, 2])] == [2, 1]


@pytest.mark.parametrize(
    ("high", "low", "counts"),
    [(2, 1.979, True), (2, 1.981, False), (100, 99, False), (0.05, 0.04895, True),
     (0.05, 0.04905, False)],
)  # fmt: skip
def test_a_swing_within_a_hundredth_of_its_peak_or_a_thousandth_of_nominal_is_noise(
    high, low, counts
):
    swings = [[0, 0, 0, high, low]] * counts
    assert counted(0.5, [0, high, low, high]) == [*swings, [0, 0, 0, high, 0]]


def test_a_tooth_s_compression_is_the_low_of_its_next_cycle_alone():
    pitches = [1.5, 1.5, 1.5, 2.5, 2.5, 2.5, 6.5, 6.5, 6.5, 6.5]
    found = counted(pitches, [0, -3, 0, 0, 2, 0, 0, 4, 0, 5])
    assert found == [[1, 1, 1, 3, 0], [2, 2, 0, 2, 0], [6, 6, 0, 4, -3], [6, 6, 0, 5, 0]]


@pytest.mark.parametrize(("first_low", "charged"), [(1, 3), (2.895, 3), (2.905, 4)])
def test_while_creeping_the_swings_stay_on_the_tooth_of_the_first_one(first_low, charged):
    mesh = MeshCycles(5)
    found = feed(mesh, [1.5, 2.5, 3.5, 3.5, 3.5], [0, 3, 3, first_low, 3], True)
    found += feed(mesh, [3.5, 4.5, 4.6, 4.7, 5.5], [3, 3, 1, 3, 3], True, joined=True)
    assert [row[:2] for row in found] == [[1, 1], [2, 2], [3, 3], [3, 3], [4, charged], [4, 4]]
    assert found[4][3:] == [3, 1]


@pytest.mark.parametrize("creeping", [[True] * 3 + [False] + [True] * 2, [False] * 3 + [True] * 3])
def test_a_swing_in_running_or_in_an_earlier_creep_holds_no_tooth(creeping):
    pitches, loads = [3.5, 3.5, 3.5, 4.5, 4.5, 4.5], [3, 1, 3, 3, 1, 3]
    assert feed(MeshCycles(5), pitches, loads, creeping)[-1] == [4, 4, 0, 3, 1]


@pytest.mark.parametrize("flank", [0, 1])
def test_the_cycle_that_a_log_begins_in_is_kept_back(flank):
    mesh, sign = MeshCycles(5), 1 - 2 * flank
    found = feed(mesh, [3.2, 3.4, 3.5, 3.6, 3.8, 4.5], sign * np.array([0.5, 4, 3, 4, 1, 1]))
    assert found == [[3, 3, flank, 4, 3]]
    assert mesh.first[[flank, 1 - flank]].tolist() == [[3, 4, 0.5], [0, 0, 0]]
    assert mesh.last_loads[[flank, 1 - flank]].tolist() == [1, 0]
    assert mesh.unload().tolist() == [[4, 4, flank, 1, 0]]


@pytest.mark.parametrize(("after", "peaks"), [(1.99, [2, 3]), (2, [3]), (3, [3]), (3.01, [2, 3])])
def test_a_tooth_stays_loaded_across_a_gap_that_ends_in_its_pitch(after, peaks):
    mesh = MeshCycles(5)
    found = feed(mesh, 2.5, [0, 2]) + feed(mesh, after, [3, 1]) + mesh.unload().tolist()
    assert [row[3] for row in found] == peaks


def test_nothing_closes_before_the_first_sample():
    assert MeshCycles(5).unload().shape == (0, 5)


def test_a_ring_down_of_127_swings_is_counted_exactly():
    loads = [0, *(2 + np.linspace(1, 0.5, 254) * (-1) ** np.arange(254)), 3]
    assert [tuple(row[3:]) for row in counted(0.5, loads)] == list(rainflow(loads))


def test_a_longer_ring_down_keeps_all_its_swings():
    swings = np.linspace(1, 0.5, 600) * (-1) ** np.arange(600)
    high, low = np.array(counted(0.5, [0, *(2 + swings), 3]))[:, 3:].T
    assert len(high) == 301
    assert (high - low).sum() == pytest.approx(3 + np.abs(swings).sum(), rel=2e-3)


def test_one_step_may_span_any_number_of_teeth():
    assert [row[0] for row in counted([0.5, 0.5, 17_000.5], [0, 1, 1])] == list(range(17_001))


def test_no_cycle_is_lost_where_many_close_at_once_in_a_long_log():
    ring_down = 2 + np.linspace(1, 0.5, 200) * (-1) ** np.arange(200)
    assert len(counted(0.5, np.tile([0, *ring_down], 170))) == 170 * 100


def cycles(*rows, ordered=True):
    return RootCycles(np.array(rows, float), ordered)


def test_scaling_changes_the_loads_and_neither_teeth_nor_counts():
    scaled = cycles([3, 2, -1, 5], ordered=False).scaled(1.5)
    assert (scaled.rows.tolist(), scaled.ordered) == ([[3, 3, -1.5, 5]], False)


def test_engagements_are_the_cycles_from_zero_or_from_compression():
    found = cycles([1, 2, 0, 1], [2, 2, 0.5, 1], [3, 2, -1, 1])
    assert found.engagements[:, 0].tolist() == [1, 3]
    assert found.of_tooth(2).tolist() == [[2, 0.5, 1]]


@pytest.mark.parametrize(
    ("rival", "numbers"),
    [
        ([1, 0, 7.9], [0, 3]),
        ([1, 0, 8.1], [2, 0]),
        ([1, -5, 7.9], [0, 3]),
        ([2.4, 0.5, 1], [0, 3]),
        ([2.6, 0.5, 1], [2, 0]),
    ],
)
def test_the_worst_tooth_has_the_largest_sum_of_cubed_tensile_ranges(rival, numbers):
    found = cycles([1, 2, 0, 1], [4, *rival]).worst_first(5)
    assert found.rows.tolist() == [[numbers[0], 2, 0, 1], [numbers[1], *rival]]


def test_without_cycles_there_is_nothing_to_renumber():
    assert RootCycles(np.empty((0, 4))).worst_first(5).rows.shape == (0, 4)


def test_alike_cycles_are_pooled_at_their_mean():
    pooled = cycles([3, 1.001, 0.505, 3], [3, 1.004, 0.515, 1]).pooled()
    assert pooled.rows == pytest.approx(np.array([[3, 1.00175, 0.5075, 4]]))
    assert not pooled.ordered


def test_cycles_are_kept_apart_by_tooth_by_half_a_percent_in_peak_and_by_a_fiftieth_in_ratio():
    peaks, ratios = 2 * 1.0051 ** np.arange(-3, 12), 0.0201 * np.arange(-198, 49)
    grid = [[tooth, high, high * r, 1] for tooth in (0, 1, 100) for high in peaks for r in ratios]
    assert len(cycles(*grid).pooled().rows) == len(grid)
    wide = [[tooth, high, 0, 1] for tooth in range(3) for high in 1.0051 ** np.arange(-900, 900)]
    assert len(cycles(*wide).pooled().rows) == len(wide)


def test_a_small_swing_is_never_pooled_with_an_engagement():
    assert len(cycles([0, 1, 0, 1], [0, 1, 0.001, 1]).pooled().rows) == 2


def test_compressions_of_over_four_times_the_peak_are_pooled():
    assert cycles([0, 1, -4.1, 1], [0, 1, -8.1, 1]).pooled().rows.tolist() == [[0, 1, -6.1, 2]]


def test_whole_repeats_keep_their_order_up_to_200_000_cycles():
    two, one = cycles([1, 2, -1, 1], [2, 3, 1, 1]), cycles([0, 1, 0, 1])
    assert join_cycles([(two, 100_000)]).rows.shape == (200_000, 4)
    pooled = join_cycles([(two, 100_000), (one, 1)])
    assert pooled.rows.tolist() == [[0, 1, 0, 1], [1, 2, -1, 1e5], [2, 3, 1, 1e5]]
    assert join_cycles([(one, 3)]).ordered and not pooled.ordered


def test_a_part_of_a_repeat_or_a_pooled_part_has_no_order():
    assert join_cycles([(cycles([1, 2, 0, 3]), 2.5)]).rows.tolist() == [[1, 2, 0, 7.5]]
    assert join_cycles([(cycles([1, 2, 0, 3], ordered=False), 2)]).rows.tolist() == [[1, 2, 0, 6]]
