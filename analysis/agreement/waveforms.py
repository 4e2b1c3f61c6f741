"""Evenly sampled signals with holes, and giving two of them the same bandwidth."""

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

_ORDER = 4
_ABOVE_FLOOR = 3.0
_LARGEST_NOISE = 6.0
"""In deviations. A filter that takes away more than this takes away signal."""


@dataclass(frozen=True, eq=False)
class Waveform:
    """Samples at `start + i / rate` seconds. A missing one is NaN."""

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
        return np.isfinite(self.values)

    def bridged(self) -> Floats:
        """The values, with straight lines across the holes."""
        known = self.known
        if known.all():
            return self.values
        return np.interp(np.arange(len(known)), np.flatnonzero(known), self.values[known])

    def at(self, time: Floats) -> Floats:
        """A cubic spline through the samples, level beyond their ends."""
        places = np.clip((time - self.start) * self.rate, 0, len(self.values) - 1)
        if np.abs(places - np.rint(places)).max() < 1e-6:
            return self.bridged()[np.rint(places).astype(np.int64)]
        return np.asarray(ndimage.map_coordinates(self.bridged(), [places], mode="nearest"))

    def low_passed(self, cutoff: float | None, order: int = _ORDER) -> "Waveform":
        """Through a Butterworth filter forwards and backwards, so that nothing is delayed."""
        if cutoff is None or cutoff >= self.rate / 2:
            return self
        sections = signal.butter(order, cutoff, fs=self.rate, output="sos")
        padding = min(len(self.values) - 1, math.ceil(3 * self.rate / cutoff))
        smooth = signal.sosfiltfilt(sections, self.bridged(), padtype="even", padlen=padding)
        return replace(self, values=np.where(self.known, smooth, np.nan))

    def density(self, length: int) -> SpectralDensity:
        """Welch's spectrum, from segments of this length."""
        spectrum = Spectrum(self.rate, 2 * (length // 2))
        spectrum.feed(self.bridged())
        return spectrum.result()

    def peaks(self) -> tuple[Peak, ...]:
        """The peaks that stand out, down to a cycle or two in the whole stretch."""
        frequencies, block = (
            MultirateSpectrum("", self.rate),
            Block({"": self.bridged()}, self.rate),
        )
        frequencies.feed(block)
        return frequencies.result().standing_out()


def evenly(time: Floats, values: Floats, rate: float, joined: Bools | None = None) -> Waveform:
    """Samples at rising times on an even grid, with holes where three or more periods pass.

    `joined` marks the steps that are no gaps, however long: straight lines fill those.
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
    """
    known, time = measured.known, measured.time - lag
    versions = [model.at(time)]
    if model.rate > 1.01 * measured.rate:
        versions.append(model.low_passed(measured.rate / 2, 2 * _ORDER).at(time))
    best = min(versions, key=lambda values: float(np.var((values - measured.values)[known])))
    return replace(measured, values=np.where(known, best, np.nan))


def white_noise(measured: Waveform, model: Waveform) -> tuple[float, float | None]:
    """The measurement's noise floor in unit^2/Hz, and the frequency above which both have no more.

    The floor is zero unless the upper half of the spectrum is flat, and the model has next to
    nothing there. A cutoff is raised until it removes nothing larger than noise, so that a rare,
    sharp peak survives.
    """
    length = min(1024, int(measured.known.sum()) // 16)
    if length < 32:
        return 0.0, None
    found, predicted = measured.density(length), model.density(length)
    _, _, upper, top = np.array_split(found.density[:-1], 4)
    floor = float(np.median(np.concatenate([upper, top])))
    if not 0.5 * np.median(top) < np.median(upper) < 2 * np.median(top):
        return 0.0, None
    if np.median(predicted.density[len(predicted.density) // 2 :]) > 0.1 * floor:
        return 0.0, None
    loud = np.maximum(found.density, predicted.density + floor) > _ABOVE_FLOOR * floor
    cutoff = 2 * float(found.frequency[max([2, *np.flatnonzero(loud)])])
    floor /= measured.known.mean()  # the lines across the holes carry no noise
    deviation = math.sqrt(floor * measured.rate / 2)
    while cutoff < PASSBAND * measured.rate:
        removed = measured.values - measured.low_passed(cutoff).values
        if np.nanmax(np.abs(removed)) < _LARGEST_NOISE * deviation:
            return floor, cutoff
        cutoff *= 1.5
    return floor, None
