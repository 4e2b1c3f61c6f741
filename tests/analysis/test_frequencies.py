"""The dominant frequency: wherever a log is cut, merged from pieces, and never from noise."""

import itertools

import numpy as np
import pytest
from scipy import signal

from rigbench.analysis.agreement.metrics import compare_spectra
from rigbench.analysis.agreement.waveforms import Waveform
from rigbench.analysis.signals.dominant_frequency import MultirateSpectrum
from rigbench.core.block import Block

ROWS = np.arange(300_000)
NOISE = np.random.default_rng(1).normal(size=len(ROWS))
UNEVEN = np.cumsum(np.where(ROWS % 50_000 < 30_000, 1e-3, 2.7e-3))


def fed(block, cuts=()):
    """Saved and restored at every cut."""
    frequencies = MultirateSpectrum("x", 1000.0)
    for begin, stop in itertools.pairwise([0, *cuts, len(block)]):
        saved, frequencies = frequencies.save(), MultirateSpectrum("x", 1000.0)
        frequencies.restore(saved)
        frequencies.feed(block.cut(begin, stop))
    return frequencies


def noisy_sine(hz, time, blank=False):
    values = np.where(blank, np.nan, np.sin(2 * np.pi * hz * time) + 0.1 * NOISE)
    return Block({"x": values}, 1000.0, stamps=time)


@pytest.mark.parametrize("hz", [0.02, 0.9, 40])
@pytest.mark.parametrize(
    ("time", "blank"),
    [(ROWS / 1000, False), (UNEVEN, False), (ROWS / 1000, ROWS % 5000 > 4990)],
    ids=["even", "uneven", "holes"],
)
def test_cuts_change_nothing_and_pieces_merge(hz, time, blank):
    block = noisy_sine(hz, time, blank)
    whole, cut = fed(block).result(), fed(block, [1, 7, 4995, 5003, 70_001, 70_200]).result()
    assert whole.dominant == pytest.approx(hz, rel=0.01)
    assert cut.dominant == pytest.approx(whole.dominant, rel=1e-9)
    np.testing.assert_allclose(cut.density, whole.density, rtol=1e-6)
    merged = MultirateSpectrum("x", 1000.0)
    for begin in range(0, len(block), 43_210):
        merged.merge(fed(block.cut(begin, begin + 43_210)))
    assert merged.result().dominant == pytest.approx(hz, rel=0.01)


def test_an_even_log_s_spectrum_is_welch_s():
    found = fed(Block({"x": NOISE}, 1000.0), [777]).result()
    np.testing.assert_allclose(found.density, signal.welch(NOISE, 1000, nperseg=4096)[1], rtol=1e-8)


@pytest.mark.parametrize("count", [100, 3000, 30_000])
def test_noise_and_random_walks_have_none(count):
    for noise in NOISE[: 10 * count].reshape(10, count):
        for values in (noise, np.cumsum(noise)):
            assert fed(Block({"x": values}, 1000.0)).result().dominant is None
            assert compare_spectra(*[Waveform(0, 1000, values)] * 2).dominant is None


def test_a_comparison_sees_a_slow_swing_in_a_long_log():
    sides = (Waveform(0, 1000, noisy_sine(hz, ROWS / 1000).values["x"]) for hz in (0.05, 0.06))
    found = compare_spectra(*sides)
    assert (found.dominant, found.frequency_error) == pytest.approx((0.05, 0.2), rel=0.02)
