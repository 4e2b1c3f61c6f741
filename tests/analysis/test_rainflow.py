"""`count` against the standard, its peers and the plain kernel."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
import rainflow as astm
from hypothesis import given
from hypothesis import strategies as st
from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

from rigbench.analysis.rainflow import Rainflow, count
from rigbench.analysis.rainflow.closed_cycles import CHUNK, close_cycles
from rigbench.analysis.rainflow.four_point import push_samples
from rigbench.analysis.rainflow.four_point_fast import TILE
from rigbench.core.errors import InputError

ASTM = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
ASTM_COUNTS = {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}


def by_range(cycles):
    totals = Counter()
    for size, number in zip(cycles.ranges, cycles.counts, strict=True):
        totals[size] += number
    return dict(totals)


def by_range_and_mean(rows):
    totals = Counter()
    for size, mean, number in rows:
        totals[size, mean] += number
    return totals


def listed(cycles):
    return by_range_and_mean(zip(cycles.ranges, cycles.means, cycles.counts, strict=True))


@pytest.mark.parametrize(
    ("signal", "expected"),
    [
        (ASTM, ASTM_COUNTS),
        (np.array(ASTM, np.int16) * np.int16(6000), {6000 * r: n for r, n in ASTM_COUNTS.items()}),
        (np.array([0, 60000, 10000, 70000, 0], np.int32), {50000: 1, 70000: 1}),
        (np.array([250, 5, 250], np.uint8), {245: 1}),
        ([0, 2, 7], {7: 0.5}),
        ([], {}),
        ([4.0], {}),
        ([4.0] * 9, {}),
        ([np.nan] * 3, {}),
        ([3, -3, 3, -3, 3], {6: 2}),
        ([0, 2, 2, 5, 5, 3, 3, 0], {5: 1}),
        ([0, 2, 9, np.nan, 1, 3, 0], {9: 1, 2: 1}),
        (np.array(ASTM) + 1e8, ASTM_COUNTS),
        (np.array(ASTM) - 2.0**52, ASTM_COUNTS),
        ([0, 10, 3, 7, 0], {4: 1, 10: 1}),
        ([0, 10, 3, 7, 0, 1000, 0], {4: 1, 10: 1, 1000: 1}),
    ],
)
def test_known_counts_whole_and_cut_anywhere(signal, expected):
    assert by_range(count(signal)) == expected
    for cut in range(len(signal) + 1):
        counter = Rainflow(slope=3)
        counter.feed(signal[:cut])
        counter.feed(signal[cut:])
        result = counter.result()
        assert result.cycles == result.matrix.counts.sum() == sum(expected.values())
        assert result.max_range == max(expected, default=0)
        assert result.pseudo_damage == sum(n * size**3 for size, n in expected.items())


def test_repeated_and_dropped_residue_and_gate():
    # ASTM E1049, 5.4.5: the simplified count of the repeating history.
    assert by_range(count(ASTM, residue="repeat")) == {3: 1, 4: 1, 7: 1, 9: 1}
    assert by_range(count(ASTM, residue="drop")) == {4: 1}
    assert by_range(count(ASTM, gate=6)) == {6: 0.5, 8: 1, 9: 0.5}


def test_containers_and_layouts_count_alike():
    signal = np.random.default_rng(0).integers(-9, 9, 3 * TILE).astype(float)
    unaligned = np.frombuffer(b"x" + signal.tobytes(), offset=1)
    forms = [
        *(signal.tolist(), tuple(signal), signal[:, None], np.repeat(signal, 2)[::2], unaligned),
        *(signal.astype(kind) for kind in (">f8", "f4", "f2", "i1", "O")),
        *(pd.Series(signal, index=signal, dtype=kind) for kind in ("float64", "Int32")),
    ]
    expected = listed(count(signal))
    assert all(listed(count(form)) == expected for form in forms)


@pytest.mark.parametrize(
    "signal",
    [
        *([0, 9, hole, 1, 3, 0] for hole in (np.nan, np.inf, -np.inf, None, -1.7e308)),
        pd.Series([0, 9, None, 1, 3, 0], dtype="Int64"),
        np.ma.masked_equal([0, 9, 99, 1, 3, 0], 99),
    ],
)
def test_missing_samples_are_skipped_and_reported(signal):
    cycles = count(signal)
    assert (by_range(cycles), cycles.missing) == ({9: 1, 2: 1}, 1)


@pytest.mark.parametrize(
    ("signal", "options", "cause"),
    [
        (np.zeros((3, 2)), {}, "shape"),
        ([1j, 2], {}, "complex"),
        (["a", "b"], {}, "holds str"),
        ([[1, 2], [3]], {}, "not a sequence of numbers"),
        (ASTM, {"gate": -1}, "gate"),
        (ASTM, {"gate": np.nan}, "gate"),
        (ASTM, {"residue": "halve"}, 'did you mean "half"'),
        (ASTM, {"threads": 0}, "threads"),
    ],
)
def test_refusals(signal, options, cause):
    with pytest.raises(InputError, match=cause):
        count(signal, **options)


@st.composite
def tied_signals(draw, longest):
    """Few levels and level runs, as noise or as a walk."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    size, levels = draw(st.integers(2, longest)), draw(st.sampled_from([1, 2, 5, 1000]))
    signal = random.integers(-levels, levels + 1, size)
    signal = np.cumsum(signal) if draw(st.booleans()) else signal
    runs = random.integers(1, draw(st.sampled_from([2, 2, 4, 200])), size)
    return np.repeat(signal, runs)[:size].astype(float)


@given(tied_signals(2 * TILE), st.lists(st.floats(0, 1), max_size=5))
def test_agrees_with_pylife_on_ties_cut_anywhere(signal, cuts):
    detector = FourPointDetector(LoopValueRecorder()).process(signal)
    starts, ends = detector.recorder.values_from, detector.recorder.values_to
    rest = detector.residuals
    pairs = [(a, b, 1.0) for a, b in zip(starts, ends, strict=True)]
    pairs += [(a, b, 0.5) for a, b in pairwise(rest)]
    rows = [(abs(a - b), (a + b) / 2, n) for a, b, n in pairs if a != b]
    assert listed(count(signal)) == by_range_and_mean(rows)

    counter = Rainflow(slope=2)
    for piece in np.split(signal, sorted(int(cut * len(signal)) for cut in cuts)):
        counter.feed(piece)
    result = counter.result()
    assert result.pseudo_damage == sum(n * size**2 for size, _, n in rows)
    assert result.cycles == sum(n for *_, n in rows)


@given(tied_signals(500))
def test_agrees_with_the_three_point_count_of_astm(signal):
    padded = np.append(signal, signal[-1])  # the peer needs three samples
    rows = [row[:3] for row in astm.extract_cycles(padded) if row[0]]
    assert listed(count(signal)) == by_range_and_mean(rows)


def assert_tuned_matches_plain(signal):
    stack, lows, highs = np.empty((3, len(signal)))
    depth, closed, missing = push_samples(signal, stack, 0, lows, highs, 0)
    loops, residue, skipped = close_cycles(np.empty(0), signal)
    assert (residue.tolist(), skipped) == (stack[:depth].tolist(), missing)
    plain = lows[:closed] + 1j * highs[:closed]
    assert np.array_equal(np.sort(loops.lows + 1j * loops.highs), np.sort(plain))


@given(
    tied_signals(4 * TILE),
    st.lists(st.integers(0, 4 * TILE) | st.sampled_from([TILE - 1, TILE, TILE + 64]), max_size=3),
    st.sampled_from([np.nan, np.inf, -np.inf]),
    st.sampled_from([1, 1, 70, 2 * TILE]),
)
def test_tuned_kernel_matches_the_plain_one(signal, places, hole, length):
    assert_tuned_matches_plain(signal)
    for place in places:
        signal[place : place + length] = hole
    assert_tuned_matches_plain(signal)


def test_tuned_kernel_at_every_length_around_a_mask_and_a_tile():
    noise = np.random.default_rng(1).integers(0, 6, TILE + 200).astype(float)
    beats = (-1.0) ** np.arange(len(noise)) * np.abs(np.arange(len(noise)) % 300 - 150)
    for length in [*range(1, 200), *range(TILE - 70, TILE + 70)]:
        assert_tuned_matches_plain(noise[:length])
        assert_tuned_matches_plain(beats[:length])


@pytest.mark.parametrize("options", [{}, {"gate": 3.0, "residue": "repeat"}])
def test_threads_change_nothing(options):
    signal = np.cumsum(np.random.default_rng(2).integers(-3, 4, 3 * CHUNK + 5)).astype(float)
    signal[CHUNK - 1 : CHUNK + 1] = np.nan
    one, three = count(signal, **options), count(signal, 3, **options)
    for name in ("ranges", "means", "counts", "missing"):
        assert np.array_equal(getattr(one, name), getattr(three, name))
    counter = Rainflow(2, **options)
    counter.feed(signal)
    assert counter.result().pseudo_damage == np.sum(one.counts * one.ranges**2)


def test_a_signal_that_never_closes_is_all_half_cycles():
    index = np.arange(3 * CHUNK)
    cycles = count(index * (-1.0) ** index, 2)
    assert np.array_equal(cycles.ranges, 2 * index[1:] - 1)
    assert set(cycles.counts) == {0.5}
