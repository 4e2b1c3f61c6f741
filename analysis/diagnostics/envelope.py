"""Squared envelope spectra, and a bearing's fault lines in them (Randall and Antoni 2011)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from rigbench.analysis.diagnostics.angle import ShaftAngle
from rigbench.analysis.diagnostics.orders import MachineOrders
from rigbench.analysis.diagnostics.records import Samples
from rigbench.analysis.diagnostics.resampling import AngleSampler
from rigbench.analysis.diagnostics.spectra import order_spectrum
from rigbench.core.arrays import Floats

Band = tuple[float, float]
"""Its lowest and highest frequency, in Hz."""

SLIP = 0.015
"""A fault line is sought within this share of its order."""
FEWEST_CYCLES = 8
_EVEN = 0.4
_BANDS = ((1, 2), (2, 4), (2, 8), (4, 8), (4, 12), (8, 12), (8, 16), (12, 16))
"""In sixteenths of half the sample rate."""


@dataclass(frozen=True)
class EnvelopePeak:
    """The highest peak near a fault order, in one band.

    Attributes:
        prominence: Its height over the floor around it. NaN if the order cannot be seen.
        order: Where it is.
        band: The number of the band.
        synchronous: Whether it lies on a harmonic of a shaft, as the lines of gears do.
        height: Over the noise alone, where the floor is a row of other lines.
    """

    prominence: float = math.nan
    order: float = math.nan
    band: int = 0
    synchronous: bool = False
    height: float = 1.0


def candidate_bands(rate: float, given: Band | None) -> list[Band]:
    """The `given` band, or those to choose from at a sample `rate` in Hz."""
    return [given] if given else [(low * rate / 32, high * rate / 32) for low, high in _BANDS]


def highest_envelope_order(machine: MachineOrders) -> float:
    """It takes in the third harmonic of every fault order."""
    return 3.3 * max([6 * machine.fastest, *(line.order for line in machine.bearing_lines)])


def envelope_spectra(
    samples: Samples, angle: ShaftAngle, bands: Sequence[Band], machine: MachineOrders
) -> tuple[Floats, float]:
    """For each band, the squared amplitudes of its squared envelope over that envelope's mean.

    Returns:
        A row for each band, which is NaN at orders too high for its width; and the resolution.
    """
    highest = highest_envelope_order(machine)
    size = fft.next_fast_len(len(samples.values), real=True)
    lines = fft.rfft((samples.values - samples.values.mean()).astype(np.float32), size)
    spacing, fastest = samples.rate / size, angle.speed_range[1]
    power = np.full((len(bands), math.floor(highest * machine.lines_per_order) + 1), np.nan)
    resolution = 1 / angle.span
    for row, (low, high) in zip(power, bands, strict=True):
        band = lines[math.ceil(low / spacing) : math.floor(high / spacing)]
        if len(band) < 32 or not band.any():
            continue
        reach = min(highest, (high - low) / 2 / fastest)
        points = fft.next_fast_len(len(band) + math.ceil(2 * reach * fastest / spacing))
        analytic = fft.ifft(band / np.abs(band).max(), points)
        squared = (analytic.real**2 + analytic.imag**2)[: points * len(samples.values) // size]
        start = float(samples.time[0])
        sampler = AngleSampler(squared / squared.mean(), start, points * spacing, angle)
        spectrum = order_spectrum(sampler, reach, machine.lines_per_order)
        row[: len(spectrum.power)], resolution = spectrum.power, spectrum.resolution
    return power, resolution


def find_peak(
    amplitude: Floats, order: float, resolution: float, machine: MachineOrders
) -> EnvelopePeak:
    """Of the peaks that `band_peaks` gives, the one that stands out most."""
    seen = [p for p in band_peaks(amplitude, order, resolution, machine) if p.prominence > 0]
    return max(seen, key=lambda peak: peak.prominence, default=EnvelopePeak())


def band_peaks(
    amplitude: Floats, order: float, resolution: float, machine: MachineOrders
) -> list[EnvelopePeak]:
    """The highest peak near an `order` in each row of `amplitude`, over the median around it."""
    scale, peaks = machine.lines_per_order, [EnvelopePeak()] * len(amplitude)
    slip, around = SLIP * order + resolution / 4, max(0.25 * order, 12 * resolution)
    low, high = math.floor((order - slip) * scale), math.ceil((order + slip) * scale)
    begin = math.ceil(max(order - around, 3 * resolution) * scale)
    end = min(math.ceil((order + around) * scale), amplitude.shape[1])
    if order < FEWEST_CYCLES * resolution or high + 2 > end:
        return peaks
    floors = np.median(amplitude[:, begin:end], axis=1)
    left, middle, right = (amplitude[:, low + k : high + 1 + k] for k in (-1, 0, 1))
    heights = np.where((middle > left) & (middle >= right), middle, 0)
    for band in np.flatnonzero(floors > 0).tolist():
        at = int(np.argmax(heights[band]))
        before, top, after = (float(each[band, at]) for each in (left, heights, right))
        peaks[band] = EnvelopePeak(1.0, order, band)
        if top > floors[band]:
            found = (low + at + (after - before) / (2 * (2 * top - before - after))) / scale
            comb, synchronous = _shaft_comb(amplitude[band], found, resolution, machine)
            if cage := machine.cages.get(order):  # a damaged cage gives all its harmonics
                comb = max(comb, _even_row(amplitude[band], found, cage * found / order, scale))
            prominence = max(top / max(float(floors[band]), comb), 1.0)
            peaks[band] = EnvelopePeak(
                prominence, found, band, synchronous, top / float(floors[band])
            )
    return peaks


def _shaft_comb(
    amplitude: Floats, order: float, resolution: float, machine: MachineOrders
) -> tuple[float, bool]:
    """Near a shaft's harmonic, the median of the four beside it; and whether it is right on it.

    As a floor, that keeps the comb of a damaged tooth from passing for a bearing's line.
    """
    floor, synchronous = 0.0, False
    for spacing, shift in machine.shifted_combs:
        if abs(math.remainder(order - shift, spacing)) < 0.15 * resolution:
            floor = max(floor, _even_row(amplitude, order, spacing, machine.lines_per_order))
    for shaft in machine.comb_orders:
        harmonic = round(order / shaft)
        miss = abs(order - harmonic * shaft) / resolution
        if harmonic and miss < 0.75 and shaft > 3 * resolution:
            beside = (k for k in range(harmonic - 2, harmonic + 3) if 0 < k != harmonic)
            lines = [round(k * shaft * machine.lines_per_order) for k in beside]
            comb = sorted(x for x in amplitude.take(lines, mode="clip").tolist() if x >= 0)
            floor = max(floor, comb[len(comb) // 2] if comb else 0.0)
            synchronous |= miss < 0.15
    return floor, synchronous


def _even_row(amplitude: Floats, order: float, spacing: float, lines_per_order: float) -> float:
    """The lowest of the two lines each side of `order`, if they form one row with it. Else zero.

    The sidebands of a bearing's line fall off faster than that.
    """
    orders = order + spacing * np.arange(-2, 3)
    lines = np.rint(orders[orders > 0] * lines_per_order).astype(np.int64)
    lowest = float(np.nan_to_num(amplitude.take(lines, mode="clip")).min())
    return lowest if lowest > _EVEN * amplitude[round(order * lines_per_order)] else 0.0
