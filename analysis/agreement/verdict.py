"""Checks each error against its tolerance, and words the reason for a failure."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from rigbench.analysis.agreement.metrics import SignalErrors, Spectra
from rigbench.analysis.agreement.wording import MODEL, Wording
from rigbench.core.rig.comparison import Tolerances


@dataclass(frozen=True)
class ToleranceCheck:
    """One error of one channel, against its tolerance.

    Attributes:
        subject: The channel's name, or `gear`.
        metric: Its key in `[compare.tolerances]`.
        error, tolerance: Shares; for damage, factors.
        passed: Whether the error is within the tolerance.
        description: The error in words.
        during: `all` for the whole stretch, or `steady` for steady running alone.
    """

    subject: str
    metric: str
    error: float
    tolerance: float
    passed: bool
    description: str
    during: str = "all"

    @property
    def reason(self) -> str:
        """A sentence on what is wrong."""
        allowed = f"{self.tolerance:g}" if self.metric == "damage" else percent(self.tolerance)
        when = " in steady running" if self.during == "steady" else ""
        return f"{self.subject}: {self.description}{when} (allowed: {allowed})."


def percent(share: float) -> str:
    """A share as a percentage without its sign: -0.123 gives "12 %"."""
    size = 100 * abs(share)
    return f"{size:.0f} %" if size >= 10 else f"{size:.2g} %"


def _check(
    subject: str, metric: str, error: float, limits: Tolerances, text: str
) -> ToleranceCheck:
    tolerance = getattr(limits, metric)
    return ToleranceCheck(subject, metric, error, tolerance, abs(error) <= tolerance, text)


def signal_checks(
    name: str,
    errors: SignalErrors,
    spectra: Spectra,
    limits: Tolerances,
    *,
    has_zero: bool = True,
    words: Wording = MODEL,
) -> Iterator[ToleranceCheck]:
    """The checks of mean, peak, RMS, magnitude, phase and frequency that apply to a channel.

    Args:
        name: The channel's.
        errors, spectra: Its comparison in the time and the frequency domain.
        has_zero: False for an angle or a position, whose mean and peak are not checked.
    """
    if has_zero:
        error = errors.mean_error if errors.measured_mean >= 0 else -errors.mean_error
        text = f"{words.is_off('the mean', error)} by {percent(error)} of the RMS"
        yield _check(name, "mean", error, limits, text)
    yield from _peak_and_rms(name, errors, limits, has_zero=has_zero, words=words)
    if errors.magnitude is None or errors.phase is None:
        return
    text = f"{words.is_off('the oscillation', errors.magnitude)} by {percent(errors.magnitude)}"
    yield _check(name, "magnitude", errors.magnitude, limits, text)
    text = f"the oscillations are out of step by {percent(errors.phase)} of half a period"
    yield _check(name, "phase", errors.phase, limits, text)
    if (shift := spectra.frequency_error) is not None and (dominant := spectra.dominant):
        text = (
            f"{words.vibrating} vibrates at {dominant:.3g} Hz, and {words.model}'s nearest peak, "
            f"{spectra.matching_peak:.3g} Hz, is {percent(shift)} off"
        )
        passed = abs(shift) <= max(limits.frequency, spectra.resolution / dominant / 2)
        yield ToleranceCheck(name, "frequency", shift, limits.frequency, passed, text)


def _peak_and_rms(
    name: str, errors: SignalErrors, limits: Tolerances, *, has_zero: bool, words: Wording
) -> Iterator[ToleranceCheck]:
    if has_zero and (peak := errors.peak_error) is not None:
        text = f"{words.is_off('the peak', peak)} by {percent(peak)}"
        yield _check(name, "peak", peak, limits, text)
    text = words.misses.format(share=percent(errors.oscillation_error))
    if errors.oscillation_error > 1:
        text = f"the error is {errors.oscillation_error:.3g} times the {words.measured} oscillation"
    yield _check(name, "rms", errors.oscillation_error, limits, text)


def steady_checks(
    name: str, errors: SignalErrors, limits: Tolerances, words: Wording = MODEL
) -> Iterator[ToleranceCheck]:
    """The checks of a load in steady running, whose errors a large start would hide.

    Args:
        name: The channel's.
        errors: Over the samples in steady running.
    """
    for check in _peak_and_rms(name, errors, limits, has_zero=True, words=words):
        yield replace(check, during="steady")


def damage_check(
    name: str, ratio: float, limits: Tolerances, words: Wording = MODEL
) -> ToleranceCheck:
    """Check that the model's damage is within a factor of the measured damage.

    Args:
        name: The channel's.
        ratio: The model's pseudo-damage over the measured one.
    """
    text = words.no_damage
    if ratio > 0:
        factor = max(ratio, 1 / ratio)
        text = f"{words.is_off('the damage', ratio - 1)} by a factor of {factor:.3g}"
    passed = 1 / limits.damage <= ratio <= limits.damage
    return ToleranceCheck(name, "damage", ratio, limits.damage, passed, text)


def k_int_check(
    measured: float, model: float, limits: Tolerances, words: Wording = MODEL
) -> ToleranceCheck:
    """Check the gear's integrated load factor K_int.

    Args:
        measured: K_int under the measured load.
        model: K_int under the model's load.
    """
    error = model / measured - 1
    text = f"{words.is_off('K_int', error)} by {percent(error)}"
    return _check("gear", "k_int", error, limits, text)
