"""The classical indicators of a gear's synchronous average (Lebold et al. 2000)."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from rigbench.core.arrays import Floats

Harmonics = NDArray[np.complex128]
"""The peak amplitude and the phase at each whole order of a shaft, from 0."""


@dataclass(frozen=True)
class GearIndicators:
    """Of one gear. Amplitudes are in the channel's unit.

    Attributes:
        fm0: Peak to peak, over the sum of the gear's mesh harmonics (Stewart 1977).
        fm4: The kurtosis of the difference signal (Stewart 1977).
        m6a: Its normalised sixth moment (Martin 1989).
        m8a: Its normalised eighth moment.
        na4: The residual's fourth moment, over the square of its mean variance so far
            (Zakrajsek et al. 1993).
        na4_star: The same, over the variance while the limits were learnt (Decker et al. 1994).
        energy_ratio: The difference signal's RMS over that of the rest (Swansson 1980).
        sideband_index: The mean of the mesh line's first two sidebands.
        sideband_ratio: The sum of six sidebands on each side, over the mesh line.
    """

    fm0: float
    fm4: float
    m6a: float
    m8a: float
    na4: float
    na4_star: float
    energy_ratio: float
    sideband_index: float
    sideband_ratio: float


def waveform(harmonics: Harmonics, points: int | None = None) -> Floats:
    """One turn, at so many `points`. Default: enough to find its peaks."""
    points = points or fft.next_fast_len(6 * len(harmonics), real=True)
    return np.asarray(fft.irfft(harmonics, points) * points / 2)


def residual(harmonics: Harmonics, teeth: Collection[int]) -> Harmonics:
    """Without the orders 0 to 2, and the mesh harmonics of gears with these `teeth`."""
    kept = harmonics.copy()
    kept[..., :3] = 0
    for count in teeth:
        kept[..., ::count] = 0
    return kept


def difference(harmonics: Harmonics, teeth: Collection[int]) -> Harmonics:
    """The residual, without the first sidebands of each mesh harmonic."""
    kept = residual(harmonics, teeth)
    for count in teeth:
        kept[..., count - 1 :: count] = kept[..., count + 1 :: count] = 0
    return kept


def variance(harmonics: Harmonics) -> float:
    """Of the waveform."""
    return float(np.sum(np.abs(harmonics[1:]) ** 2) / 2)


def gear_indicators(
    harmonics: Harmonics, teeth: int, on_shaft: Collection[int], so_far: float, healthy: float
) -> GearIndicators:
    """The indicators of a synchronous average.

    Args:
        harmonics: Of the average. They must reach beyond the mesh order.
        teeth: Of the gear.
        on_shaft: The teeth of all gears on its shaft.
        so_far: The residual's mean variance in all records so far.
        healthy: Its variance in the healthy machine, or NaN.
    """
    amplitude, irregular = np.abs(harmonics), difference(harmonics, on_shaft)
    squares = waveform(irregular) ** 2
    fourth = np.mean((waveform(residual(harmonics, on_shaft)) ** 2) ** 2)
    sidebands = amplitude[max(teeth - 6, 1) : teeth + 7].sum() - amplitude[teeth]
    with np.errstate(divide="ignore", invalid="ignore"):
        scaled = squares / squares.mean()
        return GearIndicators(
            fm0=float(np.ptp(waveform(harmonics)) / amplitude[teeth::teeth].sum()),
            fm4=float(np.mean(scaled**2)),
            m6a=float(np.mean(scaled**2 * scaled)),
            m8a=float(np.mean((scaled**2) ** 2)),
            na4=float(fourth / so_far**2),
            na4_star=float(fourth / healthy**2),
            energy_ratio=float(np.sqrt(squares.mean() / variance(harmonics - irregular))),
            sideband_index=float(amplitude[[teeth - 1, teeth + 1]].mean()),
            sideband_ratio=float(sidebands / amplitude[teeth]),
        )
