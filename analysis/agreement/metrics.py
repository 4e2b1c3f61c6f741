"""The errors of a model against a measurement on the same samples."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import signal

from rigbench.analysis.agreement.waveforms import Waveform
from rigbench.analysis.signals.spectral_peaks import FIRST_LINE, strongest
from rigbench.analysis.signals.spectrum import SpectralDensity
from rigbench.core.arrays import Floats

_NOISE_ALLOWANCE = 1.5
_CLEAR = 0.02
"""The share of the power that a dominant peak must have."""
_QUIET = 3.0
"""A measurement whose deviation is under this many times its noise shows no oscillation."""
_LEVEL = 1e-4
"""Nor does one whose deviation is under this share of its RMS."""


def rms(values: Floats) -> float:
    """The root of the mean square."""
    return math.sqrt(float(np.mean(values**2)))


def sprague_geers(measured: Floats, model: Floats) -> tuple[float, float] | None:
    """Magnitude error sqrt(cc/mm) - 1 and phase error acos(mc/sqrt(mm cc))/pi, if defined."""
    mm, cc, mc = float(measured @ measured), float(model @ model), float(measured @ model)
    if mm == 0:
        return None
    cosine = mc / math.sqrt(mm) / math.sqrt(cc) if cc else 0.0
    return math.sqrt(cc / mm) - 1, math.acos(min(1.0, max(-1.0, cosine))) / math.pi


@dataclass(frozen=True)
class SignalErrors:
    """Model minus measurement. Values are in the channel's unit, and errors are shares.

    `rms_error` is the plain RMS of the residual. `oscillation_error` leaves out the mean and
    the noise, and is a share of the measured deviation. `magnitude` and `phase` are those of
    Sprague and Geers on the oscillation, since a large mean would hide them. The peak is the
    extreme on the side where the measurement goes furthest from zero. None is "not defined".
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


def errors(
    measured: Floats, model: Floats, noise: float = 0.0, slight: float = 0.0
) -> SignalErrors:
    """The errors over samples without NaN.

    `noise` is the deviation of the measurement's. A deviation under `slight` counts as level.
    """
    residual = model - measured
    size = rms(measured) or rms(model) or 1.0
    deviation, least = float(measured.std()), max(_QUIET * noise, _LEVEL * size, slight)
    unexplained = math.sqrt(max(0.0, residual.var() - (_NOISE_ALLOWANCE * noise) ** 2))
    side = 1.0 if measured.max() >= -measured.min() else -1.0
    peak, model_peak = float((side * measured).max()), float((side * model).max())
    swings = sprague_geers(measured - measured.mean(), model - model.mean())
    magnitude, phase = swings if swings and deviation > least else (None, None)
    return SignalErrors(
        measured_mean=float(measured.mean()),
        model_mean=float(model.mean()),
        mean_error=float(residual.mean()) / size,
        measured_peak=side * peak,
        model_peak=side * model_peak,
        peak_error=None if magnitude is None else model_peak / peak - 1,
        rms_error=rms(residual),
        oscillation_error=unexplained / max(deviation, least),
        magnitude=magnitude,
        phase=phase,
        noise=noise,
    )


@dataclass(frozen=True, eq=False)
class Spectra:
    """Both spectra, with their peaks in Hz, strongest first.

    `dominant` is the measurement's strongest peak that is clear enough to judge a model by. If
    it is too slow for the spectra, `finer` is the step, in Hz, of the lines that showed it.
    """

    measured: SpectralDensity
    model: SpectralDensity
    measured_peaks: tuple[float, ...]
    model_peaks: tuple[float, ...]
    dominant: float | None
    finer: float = math.inf

    @property
    def matching_peak(self) -> float | None:
        """The model's peak that lies nearest to the dominant one."""
        dominant = self.dominant
        if dominant is None or not self.model_peaks:
            return None
        return min(self.model_peaks, key=lambda peak: abs(peak - dominant))

    @property
    def frequency_error(self) -> float | None:
        """Of that peak, as a share."""
        peak = self.matching_peak
        return peak / self.dominant - 1 if peak and self.dominant else None

    @property
    def resolution(self) -> float:
        """The step between the lines, in Hz."""
        return min([self.finer, *self.measured.frequency[1:2].tolist()])


def spectra(measured: Waveform, model: Waveform) -> Spectra:
    """The spectra of two waveforms on the same samples."""
    length = min(max(len(measured.values) // 2, 16), 1 << 15)
    found, predicted = measured.density(length), model.density(length)
    peaks, model_peaks, standing = _peaks(found), _peaks(predicted), measured.peaks()
    line = measured.rate / length
    slow = strongest(standing)
    if (
        slow
        and slow.frequency < FIRST_LINE * line
        and slow.power > _CLEAR * np.nanvar(measured.values)
    ):
        # Too slow for these spectra, so both sides are searched with finer lines.
        top = FIRST_LINE * line
        theirs = strongest([peak for peak in model.peaks() if peak.frequency < top])
        peaks = (slow.frequency, *(peak for peak in peaks if peak >= top))
        if theirs:
            model_peaks = (theirs.frequency, *(peak for peak in model_peaks if peak >= top))
        return Spectra(
            found, predicted, peaks[:5], model_peaks[:5], slow.frequency, slow.resolution
        )
    clear = (
        frequency
        for frequency in _peaks(found, share=_CLEAR, rise=5)
        if any(abs(p.frequency - frequency) < 2 * line + frequency / 4 for p in standing)
    )
    return Spectra(found, predicted, peaks, model_peaks, next(clear, None))


def _peaks(spectrum: SpectralDensity, share: float = 0.002, rise: float = 2) -> tuple[float, ...]:
    """Up to five peaks with this share of the power, that stand `rise` times above their foot."""
    density = spectrum.density[1:]
    if not density.any():
        return ()
    level = np.log10(np.maximum(density, 1e-20 * density.max()))
    height = math.log10(share * density.sum())
    places = signal.find_peaks(level, height=height, prominence=math.log10(rise))[0]
    places = places[np.argsort(-level[places])][:5]
    before, at, after = level[places - 1], level[places], level[places + 1]
    offsets = (after - before) / np.maximum(2 * (2 * at - before - after), 1e-12)
    return tuple(((places + 1 + offsets) * spectrum.frequency[1]).tolist())
