"""Evenly sampled signals with missing samples: resampling, filtering and their noise floor."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage, signal

from rigbench.analysis.signals.dominant_frequency import MultirateSpectrum
from rigbench.analysis.signals.spectral_peaks import Peak
from rigbench.analysis.signals.spectrum import SpectralDensity, Spectrum
from rigbench.core.arrays import Bools, Floats
from rigbench.core.block import Block

PASSBAND = 0.4
"""The share of a sample rate up to which a signal is trusted."""

_FILTER_ORDER = 4
_ABOVE_FLOOR = 3.0
"""A spectral line holds signal if its density is this many times the noise floor."""
_NOISE_PEAK_FACTOR = 6.0
"""In standard deviations of the noise. A filter that removes more than this removes signal."""


@dataclass(frozen=True, eq=False)
class Waveform:
    """An evenly sampled signal.

    Attributes:
        start: The time of the first sample, in s.
        rate: The sample rate, in Hz.
        values: The samples, in the signal's unit. A missing one is NaN.
    """

    start: float
    rate: float
    values: Floats

    @property
    def time(self) -> Floats:
        return self.start + np.arange(len(self.values), dtype=np.float64) / self.rate

    @property
    def end(self) -> float:
        return self.start + (len(self.values) - 1) / self.rate

    @property
    def known(self) -> Bools:
        """True for each sample that is not missing."""
        return np.isfinite(self.values)

    def covers(self, time: Floats) -> Bools:
        """True for each `time`, in s, that lies at a known sample or between two."""
        places = (time - self.start) * self.rate
        inside = (places > -1e-3) & (places < len(self.values) - 1 + 1e-3)
        before, after = np.floor(places + 1e-3), np.ceil(places - 1e-3)
        for index in (before, after):
            inside &= self.known.take(index.astype(np.int64), mode="clip")
        return inside

    def bridged(self) -> Floats:
        """The values, with missing samples interpolated linearly."""
        known = self.known
        if known.all():
            return self.values
        return np.interp(np.arange(len(known)), np.flatnonzero(known), self.values[known])

    def at(self, time: Floats) -> Floats:
        """The values at other times, by a cubic spline that is constant beyond the ends.

        Args:
            time: In s.
        """
        places = np.clip((time - self.start) * self.rate, 0, len(self.values) - 1)
        if np.abs(places - np.rint(places)).max() < 1e-6:
            return self.bridged()[np.rint(places).astype(np.int64)]
        return np.asarray(ndimage.map_coordinates(self.bridged(), [places], mode="nearest"))

    def low_passed(self, cutoff: float | None, order: int = _FILTER_ORDER) -> "Waveform":
        """The signal after a zero-phase Butterworth low-pass filter.

        Args:
            cutoff: In Hz. None, or half the rate or more, leaves the signal as it is.
            order: Of the filter, which runs once forwards and once backwards.
        """
        if cutoff is None or cutoff >= self.rate / 2:
            return self
        sections = signal.butter(order, cutoff, fs=self.rate, output="sos")
        padding = min(len(self.values) - 1, math.ceil(3 * self.rate / cutoff))
        smooth = signal.sosfiltfilt(sections, self.bridged(), padtype="even", padlen=padding)
        return replace(self, values=np.where(self.known, smooth, np.nan))

    def density(self, length: int) -> SpectralDensity:
        """The power spectral density by Welch's method, in unit^2/Hz.

        Args:
            length: Samples in a segment, rounded down to an even number.
        """
        spectrum = Spectrum(self.rate, 2 * (length // 2))
        spectrum.feed(self.bridged())
        return spectrum.result()

    def peaks(self) -> tuple[Peak, ...]:
        """The prominent spectral peaks, down to a cycle or two in the whole signal."""
        spectrum = MultirateSpectrum("", self.rate)
        spectrum.feed(Block({"": self.bridged()}, self.rate))
        return spectrum.result().standing_out()


def on_even_grid(
    time: Floats, values: Floats, rate: float, joined: Bools | None = None
) -> Waveform:
    """Resample to an even grid, with NaN across the gaps.

    A gap is a step of three periods or more, or a skipped sample if the times lie on the grid.

    Args:
        time: Rising, in s.
        values: One for each time.
        rate: Of the grid, in Hz.
        joined: True for each step that is no gap, however long. It is interpolated linearly.
    """
    places = (time - time[0]) * rate
    nearest = np.rint(places).astype(np.int64)
    index, steps = np.arange(nearest[-1] + 1), np.diff(places)
    on_grid = np.abs(places - nearest).max() < 0.1 and steps.min() > 0.5
    filled = steps < (1.5 if on_grid else 3)
    filled |= False if joined is None else joined
    places = nearest.astype(np.float64) if on_grid else places
    before = np.clip(np.searchsorted(places, index, side="right") - 1, 0, len(places) - 2)
    grid = np.where(filled[before], np.interp(index, places, values), np.nan)
    if on_grid:
        grid[nearest] = values
    return Waveform(float(time[0]), rate, grid)


def sampled_like(model: Waveform, measured: Waveform, lag: float) -> Waveform:
    """The model, `lag` seconds later, as the measurement's sampler would have seen it.

    A slower sampler may or may not have an anti-alias filter; whichever fits better is taken.

    Args:
        model: The simulated signal.
        measured: Gives the sample times, in the same unit as `model`.
        lag: By how much the measurement trails the model, in s.
    """
    known, time = measured.known, measured.time - lag
    versions = [model.at(time)]
    if model.rate > 1.01 * measured.rate:
        versions.append(model.low_passed(measured.rate / 2, 2 * _FILTER_ORDER).at(time))
    best = min(versions, key=lambda values: float(np.var((values - measured.values)[known])))
    return replace(measured, values=np.where(known, best, np.nan))


def white_noise(measured: Waveform, model: Waveform) -> tuple[float, float | None]:
    """Estimate the measurement's white noise, and a cutoff that removes nothing else.

    Our own rule: the floor is zero unless the upper half of the spectrum is flat, and the model has
    next to nothing there. The cutoff is raised until it removes nothing larger than noise, so that
    a rare, sharp peak survives.

    Args:
        measured: The measured signal.
        model: The simulated one, on the same samples and in the same unit.

    Returns:
        The noise floor in unit^2/Hz, and the cutoff in Hz, or None if there is no such cutoff.
    """
    length = min(1024, int(measured.known.sum()) // 16)
    if length < 32:
        return 0.0, None
    measured_psd, model_psd = measured.density(length), model.density(length)
    _, _, upper, top = np.array_split(measured_psd.density[:-1], 4)
    floor = float(np.median(np.concatenate([upper, top])))
    if not 0.5 * np.median(top) < np.median(upper) < 2 * np.median(top):
        return 0.0, None
    if np.median(model_psd.density[len(model_psd.density) // 2 :]) > 0.1 * floor:
        return 0.0, None
    above_floor = np.maximum(measured_psd.density, model_psd.density + floor) > _ABOVE_FLOOR * floor
    cutoff = 2 * float(measured_psd.frequency[max([2, *np.flatnonzero(above_floor)])])
    floor /= measured.known.mean()  # the lines across the holes carry no noise
    noise_std = math.sqrt(floor * measured.rate / 2)
    while cutoff < PASSBAND * measured.rate:
        removed = measured.values - measured.low_passed(cutoff).values
        if np.nanmax(np.abs(removed)) < _NOISE_PEAK_FACTOR * noise_std:
            return floor, cutoff
        cutoff *= 1.5
    return floor, None


def white_noise_of_both(one: Waveform, other: Waveform, lag: float) -> tuple[float, float | None]:
    """As `white_noise`, for two logs of which either or both may be noisy.

    Args:
        one, other: In the same unit, each on its own samples.
        lag: By how much `one` trails `other`, in s.

    Returns:
        The sum of their noise floors in unit^2/Hz, and a cutoff in Hz that suits both, or None.
    """
    for noisy, clean, shift in ((one, other, lag), (other, one, -lag)):
        shared = noisy.known & clean.covers(noisy.time - shift)
        if shared.sum() < 2:
            continue
        noisy = replace(noisy, values=np.where(shared, noisy.values, np.nan))
        floor, cutoff = white_noise(noisy, sampled_like(clean, noisy, shift))
        if floor and floor > (slight := _own_noise(clean)[0]):
            return floor + slight, _cutoff_for(clean, cutoff, floor * noisy.rate / 2)
    (floor, cutoff), (other_floor, other_cutoff) = _own_noise(one), _own_noise(other)
    if not (floor and other_floor):
        return 0.0, None
    return floor + other_floor, max(cutoff, other_cutoff) if cutoff and other_cutoff else None


def _own_noise(waveform: Waveform) -> tuple[float, float | None]:
    return white_noise(waveform, replace(waveform, values=np.zeros(len(waveform.values))))


def _cutoff_for(clean: Waveform, cutoff: float | None, variance: float) -> float | None:
    """The cutoff in Hz, raised until it takes no more from `clean` than noise of this variance."""
    while cutoff is not None and cutoff < clean.rate / 2:
        removed = clean.values - clean.low_passed(cutoff).values
        if np.nanmax(np.abs(removed)) < _NOISE_PEAK_FACTOR * math.sqrt(variance):
            break
        cutoff *= 1.5
    return cutoff
