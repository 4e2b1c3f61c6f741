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
_MARGIN = 0.02
"""A peak within this share of the shared time beyond either end of it still counts, because the
lag is not exact, and a solver's result often begins with its largest load."""
_FULL_MISFIT = 0.25
"""Logs that fit better than this have a surer lag, and the margin shrinks in proportion."""


def cuts_peak(logged: Waveform, compared: Waveform, noise_floor: float) -> bool:
    """Whether `compared` lacks an extreme of `logged` that white noise, in unit^2/Hz, cannot be."""
    low, high = np.nanmin(logged.values), np.nanmax(logged.values)
    lost = max(high - np.nanmax(compared.values), np.nanmin(compared.values) - low)
    noise = math.sqrt(noise_floor * logged.rate / 2)
    return bool(lost > _NOTABLE * max(high, -low) + _NOISE_PEAK_FACTOR * noise)


def with_peaks(logged: Waveform, compared: Waveform, noise_floor: float, misfit: float) -> Waveform:
    """`compared`; or, if that cuts a peak off, `logged` during the same time and just beside.

    Args:
        logged, compared: One side before and after resampling and filtering, on the same clock.
        noise_floor: In unit^2/Hz.
        misfit: The channel's RMS error, as a share of its oscillation.
    """
    shared = logged.known & compared.covers(logged.time)
    if not shared.any():
        return compared
    time = logged.time
    margin = _MARGIN * min(misfit / _FULL_MISFIT, 1.0) * (compared.end - compared.start)
    before = np.flatnonzero((time >= compared.start - margin) & (time < compared.start))
    after = np.flatnonzero((time > compared.end) & (time <= compared.end + margin))
    during = replace(logged, values=np.where(shared, logged.values, np.nan))
    for outward in (before[::-1], after):
        beside = replace(logged, values=logged.values[outward])
        if not beside.known.any() or not cuts_peak(beside, during, noise_floor):
            continue
        if np.nanargmax(np.abs(beside.values - np.nanmean(during.values))) < 0.9 * len(outward):
            shared[outward] = True  # it turns there, and is no slope that the log was cut on
    logged = replace(logged, values=np.where(shared, logged.values, np.nan))
    return logged if cuts_peak(logged, compared, noise_floor) else compared


def with_peak_errors(errors: SignalErrors, measured: Waveform, model: Waveform) -> SignalErrors:
    """The errors with the peaks of these two signals, on the side where either goes furthest."""
    extremes = [(np.nanmax(each.values), np.nanmin(each.values)) for each in (measured, model)]
    highs, lows = zip(*extremes, strict=True)
    peak, model_peak = map(float, highs if max(highs) >= -min(lows) else lows)
    error = model_peak / peak - 1 if peak else errors.peak_error
    return replace(errors, measured_peak=peak, model_peak=model_peak, peak_error=error)
