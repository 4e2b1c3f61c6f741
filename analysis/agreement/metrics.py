"""The errors of a model against a measurement on the same samples."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import signal

from rigbench.analysis.agreement.waveforms import Waveform
from rigbench.analysis.signals.spectral_peaks import FIRST_LINE, strongest_peak
from rigbench.analysis.signals.spectrum import SpectralDensity
from rigbench.core.arrays import Floats

_NOISE_ALLOWANCE = 1.5
"""The multiple of the estimated noise that is not held against the model."""
_DOMINANT_SHARE = 0.02
"""The share of the power that a dominant peak must have."""
_MIN_STD_OVER_NOISE = 3.0
"""A measurement oscillates only if its standard deviation is over this many times its noise,"""
_MIN_STD_OVER_RMS = 1e-4
"""and over this share of its RMS."""


def rms(values: Floats) -> float:
    """The root mean square of `values`, in their unit."""
    return math.sqrt(float(np.mean(values**2)))


def sprague_geers(measured: Floats, model: Floats) -> tuple[float, float] | None:
    """The magnitude and phase errors of Sprague and Geers (see docs/methods/dynamics.md).

    Args:
        measured: The samples m.
        model: The samples c, at the same times and in the same unit.

    Returns:
        sqrt(cc/mm) - 1 and acos(mc/sqrt(mm cc))/pi, from the sums of products. None if all m are 0.
    """
    mm, cc, mc = float(measured @ measured), float(model @ model), float(measured @ model)
    if mm == 0:
        return None
    cosine = mc / math.sqrt(mm) / math.sqrt(cc) if cc else 0.0
    return math.sqrt(cc / mm) - 1, math.acos(min(1.0, max(-1.0, cosine))) / math.pi


@dataclass(frozen=True)
class SignalErrors:
    """Model minus measurement. But for Sprague and Geers' two, the definitions are our own.

    Attributes:
        measured_mean, model_mean: In the channel's unit.
        mean_error: Their difference, as a share of the measured RMS.
        measured_peak, model_peak: The extreme on the side where the measurement goes furthest from
            zero, in the channel's unit.
        peak_error: As a share of the measured peak. None unless the measurement oscillates.
        rms_error: The RMS of the residual, in the channel's unit.
        oscillation_error: That without the mean and the noise, as a share of the measured standard
            deviation, or of the least one that counts as oscillating.
        magnitude, phase: Sprague and Geers' errors without the means, which would hide them. None
            unless the measurement oscillates.
        noise: The standard deviation of the measurement's noise, in the channel's unit.
    """

    measured_mean: float
    model_mean: float
    mean_error: float
    measured_peak: float
    model_peak: float
    peak_error: float | None
    rms_error: float
    oscillation_error: float
    magnitude: float | None
    phase: float | None
    noise: float

    @property
    def oscillates(self) -> bool:
        """Whether the measurement varies by more than its noise."""
        return self.magnitude is not None


def signal_errors(
    measured: Floats, model: Floats, noise: float = 0.0, min_std: float = 0.0
) -> SignalErrors:
    """The errors of a model in the time domain.

    Args:
        measured: Samples without NaN, in the channel's unit, as are the other arguments.
        model: At the same times.
        noise: The standard deviation of the measurement's noise.
        min_std: A measurement with no more standard deviation than this counts as constant.
    """
    residual = model - measured
    scale = rms(measured) or rms(model) or 1.0
    std = float(measured.std())
    threshold = max(_MIN_STD_OVER_NOISE * noise, _MIN_STD_OVER_RMS * scale, min_std)
    unexplained = math.sqrt(max(0.0, residual.var() - (_NOISE_ALLOWANCE * noise) ** 2))
    side = 1.0 if measured.max() >= -measured.min() else -1.0
    peak, model_peak = float((side * measured).max()), float((side * model).max())
    oscillation = sprague_geers(measured - measured.mean(), model - model.mean())
    magnitude, phase = oscillation if oscillation and std > threshold else (None, None)
    return SignalErrors(
        measured_mean=float(measured.mean()),
        model_mean=float(model.mean()),
        mean_error=float(residual.mean()) / scale,
        measured_peak=side * peak,
        model_peak=side * model_peak,
        peak_error=None if magnitude is None else model_peak / peak - 1,
        rms_error=rms(residual),
        oscillation_error=unexplained / max(std, threshold),
        magnitude=magnitude,
        phase=phase,
        noise=noise,
    )


@dataclass(frozen=True, eq=False)
class Spectra:
    """The spectra of measurement and model, with their peaks.

    Attributes:
        measured, model: The power spectral densities, in unit^2/Hz.
        measured_peaks, model_peaks: Up to five each, in Hz, the strongest first.
        dominant: The strongest measured peak that is clear enough to check a model by, in Hz.
        fine_resolution: If that peak is too slow for these spectra, the spacing in Hz of the finer
            lines that showed it.
    """

    measured: SpectralDensity
    model: SpectralDensity
    measured_peaks: tuple[float, ...]
    model_peaks: tuple[float, ...]
    dominant: float | None
    fine_resolution: float = math.inf

    @property
    def matching_peak(self) -> float | None:
        """The model's peak that lies nearest to the dominant one."""
        dominant = self.dominant
        if dominant is None or not self.model_peaks:
            return None
        return min(self.model_peaks, key=lambda peak: abs(peak - dominant))

    @property
    def frequency_error(self) -> float | None:
        """The error of `matching_peak`, as a share of the dominant frequency."""
        peak = self.matching_peak
        return peak / self.dominant - 1 if peak and self.dominant else None

    @property
    def resolution(self) -> float:
        """The step between the lines, in Hz."""
        return min([self.fine_resolution, *self.measured.frequency[1:2].tolist()])


def compare_spectra(measured: Waveform, model: Waveform) -> Spectra:
    """Compute both spectra, and find their peaks.

    Args:
        measured: The measured signal.
        model: The simulated one, on the same samples.
    """
    length = min(max(len(measured.values) // 2, 16), 1 << 15)
    psd, model_psd = measured.density(length), model.density(length)
    peaks, model_peaks, prominent = _peaks(psd), _peaks(model_psd), measured.peaks()
    line_spacing = measured.rate / length
    slow = strongest_peak(prominent)
    top = FIRST_LINE * line_spacing
    if slow and slow.frequency < top and slow.power > _DOMINANT_SHARE * np.nanvar(measured.values):
        # Too slow for these spectra, so both sides are searched with finer lines.
        model_slow = strongest_peak([peak for peak in model.peaks() if peak.frequency < top])
        peaks = (slow.frequency, *(peak for peak in peaks if peak >= top))
        if model_slow:
            model_peaks = (model_slow.frequency, *(peak for peak in model_peaks if peak >= top))
        return Spectra(psd, model_psd, peaks[:5], model_peaks[:5], slow.frequency, slow.resolution)
    clear = (
        frequency
        for frequency in _peaks(psd, share=_DOMINANT_SHARE, prominence=5)
        if any(abs(p.frequency - frequency) < 2 * line_spacing + frequency / 4 for p in prominent)
    )
    return Spectra(psd, model_psd, peaks, model_peaks, next(clear, None))


def _peaks(psd: SpectralDensity, share: float = 0.002, prominence: float = 2) -> tuple[float, ...]:
    """Up to five peaks, in Hz, with this share of the power and this ratio to their base."""
    density = psd.density[1:]
    if not density.any():
        return ()
    level = np.log10(np.maximum(density, 1e-20 * density.max()))
    height = math.log10(share * density.sum())
    lines = signal.find_peaks(level, height=height, prominence=math.log10(prominence))[0]
    lines = lines[np.argsort(-level[lines])][:5]
    before, at, after = level[lines - 1], level[lines], level[lines + 1]
    offsets = (after - before) / np.maximum(2 * (2 * at - before - after), 1e-12)
    return tuple(((lines + 1 + offsets) * psd.frequency[1]).tolist())
