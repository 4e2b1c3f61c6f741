"""Peaks that one of two logs has, but that are too short for the samples that both share."""

import math
from dataclasses import replace

import numpy as np

from rigbench.analysis.agreement.metrics import SignalErrors
from rigbench.analysis.agreement.waveforms import Waveform

_NOTABLE = 0.02
"""Our own rule: a peak is cut off if it loses this share of the largest magnitude,"""
_NOISE_PEAK_FACTOR = 5.0
"""and so many standard deviations of the noise."""


def cuts_peak(logged: Waveform, compared: Waveform, noise_floor: float) -> bool:
    """Whether `compared` lacks an extreme of `logged` that white noise, in unit^2/Hz, cannot be."""
    low, high = np.nanmin(logged.values), np.nanmax(logged.values)
    lost = max(high - np.nanmax(compared.values), np.nanmin(compared.values) - low)
    noise = math.sqrt(noise_floor * logged.rate / 2)
    return bool(lost > _NOTABLE * max(high, -low) + _NOISE_PEAK_FACTOR * noise)


def with_peaks(logged: Waveform, compared: Waveform, noise_floor: float) -> Waveform:
    """`compared`; or, if that cuts a peak off, `logged` during the same time.

    Args:
        logged, compared: One side before and after resampling and filtering, on the same clock.
        noise_floor: In unit^2/Hz.
    """
    shared = logged.known & compared.covers(logged.time)
    if not shared.any():
        return compared
    logged = replace(logged, values=np.where(shared, logged.values, np.nan))
    return logged if cuts_peak(logged, compared, noise_floor) else compared


def with_peak_errors(errors: SignalErrors, measured: Waveform, model: Waveform) -> SignalErrors:
    """The errors with the peaks of these two signals, on the side where either goes furthest."""
    extremes = [(np.nanmax(each.values), np.nanmin(each.values)) for each in (measured, model)]
    highs, lows = zip(*extremes, strict=True)
    peak, model_peak = map(float, highs if max(highs) >= -min(lows) else lows)
    error = model_peak / peak - 1 if peak else errors.peak_error
    return replace(errors, measured_peak=peak, model_peak=model_peak, peak_error=error)
