"""The metrics, the alignment and the intervals, against closed forms."""

import numpy as np
import pytest
from pytest import approx
from scipy.signal import lfilter

from rigbench.analysis.agreement.metrics import compare_spectra, signal_errors, sprague_geers
from rigbench.analysis.agreement.model_run import best_lag
from rigbench.analysis.agreement.phases import PHASES, classify_phases
from rigbench.analysis.agreement.waveforms import Waveform, on_even_grid, white_noise
from rigbench.analysis.calibration.confidence_intervals import uncertainty
from rigbench.analysis.calibration.least_squares import weighting

TIME = np.arange(10_000) / 1000
NOISE = np.random.default_rng(0).normal(size=len(TIME))


def sine(hz=5.0, lag=0.0):
    return np.sin(2 * np.pi * hz * (TIME - lag))


def waveform(values):
    return Waveform(0.0, 1000.0, values)


def test_sprague_geers_of_a_gain_and_of_a_lag():
    assert sprague_geers(sine(), 1.2 * sine()) == approx((0.2, 0), abs=1e-7)
    assert sprague_geers(sine(), sine(lag=0.02)) == approx((0, 0.2), abs=1e-7)


def test_a_large_mean_does_not_hide_the_oscillation():
    found = signal_errors(1000 + sine(), 1000 + 2 * sine())
    assert (found.oscillation_error, found.magnitude) == approx((1, 1))
    assert found.mean_error == approx(0, abs=1e-12)


def test_noise_on_a_level_signal_is_no_disagreement():
    found = signal_errors(100 + NOISE, np.full(len(TIME), 100.0), noise=1.0)
    assert found.oscillation_error == 0
    assert not found.oscillates


def test_a_negative_peak_is_judged_by_its_size():
    assert signal_errors(-10 + sine(), -9 + 0.9 * sine()).peak_error == approx(-0.1)


def test_dominant_frequencies():
    found = compare_spectra(waveform(sine(7.3) + 0.4 * sine(31)), waveform(sine(8.03)))
    assert found.measured_peaks == approx((7.3, 31), rel=2e-3)
    assert found.frequency_error == approx(0.1, abs=3e-3)


def test_of_equal_lags_the_smallest_wins():
    model = Waveform(-3.0, 1000.0, np.sin(2 * np.pi * 5 * (np.arange(16_001) / 1000 - 3)))
    measured = waveform(sine(lag=0.0304) + 0.05 * NOISE)
    assert best_lag([(measured, model)], 3.0)[0] == approx(0.0304, abs=1e-4)


def test_the_noise_is_found_and_a_rare_peak_is_not_filtered_away():
    floor, cutoff = white_noise(waveform(sine() + 0.1 * NOISE), waveform(sine()))
    assert np.sqrt(floor * 500) == approx(0.1, rel=0.05)
    assert 5 < cutoff < 50
    spiked = sine() + 0.1 * NOISE + 2 * (TIME == 5)
    assert white_noise(waveform(spiked), waveform(sine()))[1] is None


def test_what_the_model_predicts_is_not_noise():
    assert white_noise(waveform(NOISE), waveform(1.5 * NOISE)) == (0, None)


def test_phases_of_a_trapezoid():
    found = classify_phases(waveform(np.interp(TIME, [1, 2, 7, 9], [0, 1, 1, 0])))
    names = [PHASES[found[round(1000 * time)]] for time in (0.5, 1.5, 4, 8, 9.5)]
    assert names == ["standstill", "start", "steady", "braking", "standstill"]


@pytest.mark.parametrize("jitter", [0, 3e-4])
def test_a_gap_stays_a_hole(jitter):
    time = np.delete(TIME + jitter * np.sin(1000 * TIME), slice(4000, 5000))
    found = on_even_grid(time, 2 * time, 1000.0)
    assert np.isnan(found.values[4001:4999]).all()
    assert found.values[:3999] == approx(2 * TIME[:3999])


@pytest.mark.parametrize("memory", [0.0, 0.95])
def test_intervals_cover_the_truth_however_correlated_the_noise(memory):
    random, time = np.random.default_rng(1), TIME[:4000]
    design = np.column_stack(
        [np.sin(6 * time) * np.exp(-time / 2), np.cos(17 * time**1.5), time**0]
    )
    covered = []
    for _ in range(150):
        noise = lfilter([1], [1, -memory], random.normal(size=len(time)))
        miss = np.linalg.lstsq(design, noise)[0]
        covered.append(np.abs(miss) < uncertainty([noise - design @ miss], [design]).half_width)
    assert np.mean(covered, axis=0) == approx([0.95] * 3, abs=0.049)


def test_weighting_takes_out_a_drift_and_leaves_noise_alone():
    used = np.ones(len(TIME), bool)
    assert weighting(NOISE, used, 1e-9, drifts=True).coefficients == approx((0, 0), abs=0.03)
    walk = np.cumsum(NOISE)
    assert weighting(walk, used, 1e-9, drifts=True)(walk)[2:] == approx(NOISE[2:], abs=0.15)
