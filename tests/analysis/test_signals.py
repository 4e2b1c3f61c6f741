"""Statistics, overview, spectrum and quality: right against peers, and wherever they are cut."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from rigbench.analysis.signals.min_max_history import MinMaxDecimator
from rigbench.analysis.signals.quality_flags import QualityChecker
from rigbench.analysis.signals.spectrum import Spectrum
from rigbench.analysis.signals.statistics import Statistics
from rigbench.core.block import Block

CUTS = st.lists(st.integers(1, 19_999), max_size=6, unique=True).map(sorted)
TIME = np.arange(20_000) / 1000
SINE = 100 * np.sin(2 * np.pi * 5 * TIME)
NOISE = np.random.default_rng(1).normal(size=len(TIME))


def fed(make, values, cuts=()):
    """An analyzer that was saved and restored at every cut."""
    analyzer = make()
    for piece in np.split(values, cuts):
        saved, analyzer = analyzer.save(), make()
        analyzer.restore(saved)
        analyzer.feed(piece)
    return analyzer


def flags(values, cuts=()):
    found = fed(QualityChecker, values, cuts).result(fed(Statistics, values).result(), str)
    return {flag.kind: flag.message for flag in found}


@given(CUTS)
def test_statistics_agree_with_numpy_despite_an_offset(cuts):
    values = NOISE + 1e9
    values[[0, 777]] = np.nan
    found = fed(Statistics, values, cuts).result()
    assert (found.samples, found.missing) == (19_998, 2)
    assert (found.min, found.max) == (np.nanmin(values), np.nanmax(values))
    assert (found.mean, found.std) == pytest.approx((np.nanmean(values), np.nanstd(values)), 1e-9)


@given(CUTS)
def test_the_spectrum_agrees_with_scipy(cuts):
    found = fed(lambda: Spectrum(1000), SINE + NOISE, cuts).result()
    frequency, density = signal.welch(SINE + NOISE, 1000, nperseg=4096)
    np.testing.assert_allclose(found.frequency, frequency)
    np.testing.assert_allclose(found.density, density, rtol=1e-8)
    assert found.dominant == pytest.approx(5, abs=0.25)


@pytest.mark.parametrize("length", [501, 20_000])
def test_a_constant_has_no_dominant_frequency(length):
    assert fed(lambda: Spectrum(50), np.full(length, 0.6)).result().dominant is None


def test_short_and_long_logs_keep_their_power():
    short = fed(lambda: Spectrum(1000), NOISE[:501]).result()
    np.testing.assert_allclose(short.density, signal.periodogram(NOISE[:501], 1000, "hann")[1])
    louder_later = np.random.default_rng(2).normal(size=400_000) * np.repeat([1, 3], 200_000)
    long = fed(lambda: Spectrum(1000, 64), louder_later, [12_345]).result()
    assert long.density[2:-1].mean() * 500 == pytest.approx((1 + 9) / 2, rel=0.05)


@given(CUTS)
def test_the_overview_keeps_every_peak(cuts):
    overview, block = MinMaxDecimator("x", 64), Block({"x": NOISE}, 1000)
    for begin, stop in zip([0, *cuts], [*cuts, None], strict=True):
        overview.feed(block.cut(begin, stop))
    found = overview.result()
    starts = np.arange(0, len(NOISE), 512)
    np.testing.assert_array_equal(found.time, TIME[starts])
    np.testing.assert_array_equal(found.high, [NOISE[s : s + 512].max() for s in starts])
    np.testing.assert_array_equal(found.low, [NOISE[s : s + 512].min() for s in starts])


@pytest.mark.parametrize(
    "values",
    [SINE, SINE + NOISE, np.round(SINE), np.maximum(SINE + NOISE, 0), np.sign(SINE + 1e-3) * 5],
    ids=["clean", "noisy", "quantised", "slack", "switched"],
)
def test_sound_signals_are_not_flagged(values):
    assert flags(values) == {}


@given(CUTS)
def test_each_fault_is_flagged_with_its_place(cuts):
    values = np.minimum(SINE + NOISE, 90)
    values[5000:5600] = values[5000]
    values[12_140] = 80
    values[15_000] = np.nan
    found = flags(values, cuts)
    assert set(found) == {"saturated", "frozen", "spikes", "missing"}
    assert "flat at 90" in found["saturated"]
    assert "600 samples from 5000" in found["frozen"]
    assert "1 spike of" in found["spikes"]
    assert "at 12140" in found["spikes"]


def test_too_few_samples_a_cycle_are_flagged():
    assert "5.0 samples a cycle" in flags(SINE[::40])["undersampled"]
    assert flags(SINE[::20]) == {}


@given(st.integers(0, 99), st.sampled_from([0.01, 1, 30]))
def test_skimming_tallies_what_stepping_through_does(seed, quantum):
    rng = np.random.default_rng(seed)
    values = np.round((SINE + rng.normal(size=len(SINE))) / quantum) * quantum
    for start, length in zip(rng.integers(0, 19_000, 4), (49, 50, 51, 52), strict=True):
        values[start : start + length] = values[start]
    values[rng.integers(0, 20_000, 3)] = np.nan, np.inf, 500
    whole, stepped = QualityChecker(), QualityChecker()
    whole.feed(values)
    for piece in np.split(values, 200):
        stepped.feed(piece)
    for quality in (whole, stepped):
        quality.feed(np.array([1.0, 2.0, 2.0]))
    np.testing.assert_allclose(whole.tally, stepped.tally, rtol=1e-9)
    np.testing.assert_array_equal(whole.spikes, stepped.spikes)


@given(st.integers(1, 19_999))
def test_pieces_merge_into_the_whole(cut):
    values = np.minimum(SINE + NOISE, 90)
    values[12_140] = 80
    halves = np.split(values, [cut])
    statistics, quality = (
        [fed(kind, half) for half in halves] for kind in (Statistics, QualityChecker)
    )
    statistics[0].merge(statistics[1])
    quality[0].merge(quality[1])
    found = statistics[0].result()
    assert (found.mean, found.std, found.max) == pytest.approx((values.mean(), values.std(), 90))
    if abs(cut - 12_140) > 3:
        spike, saturation = sorted(quality[0].result(found, str), key=lambda flag: flag.kind)[::-1]
        assert (saturation.kind, "at 12140" in spike.message) == ("saturated", True)
