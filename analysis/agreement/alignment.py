"""The time shift between a model and a measurement."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import signal

from rigbench.analysis.agreement.waveforms import Waveform
from rigbench.core.arrays import Floats


def best_lag(pairs: Sequence[tuple[Waveform, Waveform]], max_lag: float) -> tuple[float, float]:
    """Find the lag with the best mean cross-correlation over all channels.

    A periodic signal fits as well whole periods away, so by our own rule the smallest of nearly
    equal fits wins.

    Args:
        pairs: (measured, model) for each channel.
        max_lag: The largest shift to try either way, in s.

    Returns:
        By how much the measurements trail their models, in s, and the mean correlation there.
    """
    rate = max(min(measured.rate, model.rate) for measured, model in pairs)
    max_shift = math.floor(max_lag * rate)
    score = np.mean([_correlation(*pair, rate, max_shift) for pair in pairs], axis=0)
    padded = np.concatenate([[-np.inf], score, [-np.inf]])
    peaks = np.flatnonzero((score >= padded[:-2]) & (score >= padded[2:]))

    # A parabola through each peak and its neighbours gives its true place and height.
    before, after = (score[np.clip(peaks + side, 0, 2 * max_shift)] for side in (-1, 1))
    curvature = 2 * score[peaks] - before - after
    inner = (curvature > 1e-12) & (peaks > 0) & (peaks < 2 * max_shift)
    offsets = np.where(inner, (after - before) / np.where(inner, 2 * curvature, 1.0), 0.0)
    misfits = 1 - score[peaks] - offsets * (after - before) / 4
    good = np.flatnonzero(misfits <= 1.05 * max(misfits.min(), 0) + 1e-4)
    best = good[np.abs(peaks[good] - max_shift).argmin()]
    shift = peaks[best] - max_shift + (offsets[best] if abs(offsets[best]) > 0.02 else 0.0)
    return float(shift / rate), float(score[peaks[best]])


def _correlation(measured: Waveform, model: Waveform, rate: float, max_shift: int) -> Floats:
    """Pearson's coefficient at each lag within `max_shift` samples; 0 where one is constant."""
    count = math.floor((measured.end - measured.start) * rate) + 1
    time = measured.start + np.arange(-max_shift, count + max_shift, dtype=np.float64) / rate
    inside = time[max_shift : max_shift + count]
    mask = replace(measured, values=measured.known.astype(np.float64))
    known = np.rint(mask.at(inside)).clip(0, 1)
    known_count = max(known.sum(), 1.0)
    m, c = measured.low_passed(rate / 2).at(inside), model.at(time)
    negligible = 1e-18 * count * float(np.mean(c**2))
    m, c = known * (m - known @ m / known_count), c - c.mean()

    def sliding(long: Floats, short: Floats) -> Floats:
        return np.asarray(signal.correlate(long, short, "valid", "fft"))[::-1]

    cc = sliding(c**2, known) - sliding(c, known) ** 2 / known_count
    varies = (cc > max(negligible, 1e-9 * cc.max())) & (m @ m > 0)
    return np.where(varies, sliding(c, m) / np.sqrt(np.where(varies, cc * (m @ m), 1.0)), 0.0)
