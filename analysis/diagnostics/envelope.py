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
_FEWEST_CYCLES = 8
_BANDS = ((1, 2), (2, 4), (2, 8), (4, 8), (4, 12), (8, 12), (8, 16), (12, 16))
"""In sixteenths of half the sample rate."""


@dataclass(frozen=True)
class EnvelopePeak:
    """The highest peak near a fault order, in the band in which it stands out most.

    Attributes:
        prominence: Its height over the floor around it. NaN if the order cannot be seen.
        order: Where it is.
        band: The number of that band.
        synchronous: Whether it lies on a harmonic of a shaft, as the lines of gears do.
    """

    prominence: float = math.nan
    order: float = math.nan
    band: int = 0
    synchronous: bool = False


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
    """The peak near an `order`, in spectra of `amplitude` with a row for each band.

    The floor is the median around it. On a shaft's harmonic it is at least the median of the four
    harmonics beside it, so that the comb of a damaged tooth is not taken for a bearing.
    """
    scale = machine.lines_per_order
    slip, around = SLIP * order + resolution / 4, max(0.25 * order, 12 * resolution)
    low, high = math.floor((order - slip) * scale), math.ceil((order + slip) * scale)
    begin = math.ceil(max(order - around, 3 * resolution) * scale)
    end = min(math.ceil((order + around) * scale), amplitude.shape[1])
    if order < _FEWEST_CYCLES * resolution or high + 2 > end:
        return EnvelopePeak()
    floors = np.median(amplitude[:, begin:end], axis=1)
    near = amplitude[:, low - 1 : high + 2]
    heights = np.where(
        (near[:, 1:-1] >= near[:, :-2]) & (near[:, 1:-1] >= near[:, 2:]), near[:, 1:-1], 0
    )
    peaks = []
    for band in np.flatnonzero(floors > 0).tolist():
        at = int(np.argmax(heights[band]))
        left, top, right = near[band, at : at + 3]
        if not heights[band, at] or left + right >= 2 * top:
            peaks.append(EnvelopePeak(1.0, order, band))
            continue
        found = (low + at + (right - left) / (2 * (2 * top - left - right))) / scale
        floor, synchronous = floors[band], False
        for shaft in machine.shaft_orders:
            harmonic = round(found / shaft)
            miss = abs(found - harmonic * shaft) / resolution
            if harmonic and miss < 0.75 and shaft > 3 * resolution:
                beside = np.array(
                    [k for k in range(harmonic - 2, harmonic + 3) if 0 < k != harmonic]
                )
                lines = np.rint(beside * shaft * scale).astype(np.int64)
                comb = sorted(x for x in amplitude[band].take(lines, mode="clip") if x >= 0)
                floor = max(floor, comb[len(comb) // 2] if comb else 0.0)
                synchronous |= miss < 0.15
        peaks.append(EnvelopePeak(max(float(top / floor), 1.0), float(found), band, synchronous))
    return max(peaks, key=lambda peak: peak.prominence, default=EnvelopePeak())
