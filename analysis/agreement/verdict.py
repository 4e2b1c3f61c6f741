"""Errors against their tolerances, in plain words."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from rigbench.analysis.agreement.metrics import SignalErrors, Spectra
from rigbench.core.rig.comparison import Tolerances


@dataclass(frozen=True)
class ToleranceCheck:
    """One metric of one channel. `metric` is its key in `[compare.tolerances]`.

    `error` and `tolerance` are shares, but for damage, where they are factors. `during` is
    `all` for the whole stretch, or `steady`.
    """

    subject: str
    metric: str
    error: float
    tolerance: float
    passed: bool
    words: str
    during: str = "all"

    @property
    def reason(self) -> str:
        """A sentence on what is wrong."""
        allowed = f"{self.tolerance:g}" if self.metric == "damage" else percent(self.tolerance)
        when = " in steady running" if self.during == "steady" else ""
        return f"{self.subject}: {self.words}{when} (allowed: {allowed})."


def percent(share: float) -> str:
    """The size of a share, as people say it."""
    size = 100 * abs(share)
    return f"{size:.0f} %" if size >= 10 else f"{size:.2g} %"


def _misjudges(error: float) -> str:
    return f"the model {'under' if error < 0 else 'over'}estimates"


def _within(
    subject: str, metric: str, error: float, limits: Tolerances, words: str
) -> ToleranceCheck:
    tolerance = getattr(limits, metric)
    return ToleranceCheck(subject, metric, error, tolerance, abs(error) <= tolerance, words)


def signal_checks(
    name: str, errors: SignalErrors, spectra: Spectra, limits: Tolerances, *, has_zero: bool = True
) -> Iterator[ToleranceCheck]:
    """The checks that apply. Without a true zero, as for an angle, mean and peak mean nothing."""
    if has_zero:
        error = errors.mean_error if errors.measured_mean >= 0 else -errors.mean_error
        words = f"{_misjudges(error)} the mean by {percent(error)} of the RMS"
        yield _within(name, "mean", error, limits, words)
    yield from _peak_and_rms(name, errors, limits, has_zero=has_zero)
    if errors.magnitude is None or errors.phase is None:
        return
    words = f"{_misjudges(errors.magnitude)} the oscillation by {percent(errors.magnitude)}"
    yield _within(name, "magnitude", errors.magnitude, limits, words)
    words = f"the oscillations are out of step by {percent(errors.phase)} of half a period"
    yield _within(name, "phase", errors.phase, limits, words)
    if (off := spectra.frequency_error) is not None and (found := spectra.dominant):
        words = (
            f"the rig vibrates at {found:.3g} Hz, and the model's nearest peak, "
            f"{spectra.matching_peak:.3g} Hz, is {percent(off)} off"
        )
        passed = abs(off) <= max(limits.frequency, spectra.resolution / found / 2)
        yield ToleranceCheck(name, "frequency", off, limits.frequency, passed, words)


def _peak_and_rms(
    name: str, errors: SignalErrors, limits: Tolerances, *, has_zero: bool
) -> Iterator[ToleranceCheck]:
    if has_zero and (peak := errors.peak_error) is not None:
        yield _within(name, "peak", peak, limits, f"{_misjudges(peak)} the peak by {percent(peak)}")
    words = f"the model misses {percent(errors.oscillation_error)} of the oscillation"
    if errors.oscillation_error > 1:
        words = f"the error is {errors.oscillation_error:.3g} times the measured oscillation"
    yield _within(name, "rms", errors.oscillation_error, limits, words)


def steady_checks(name: str, errors: SignalErrors, limits: Tolerances) -> Iterator[ToleranceCheck]:
    """The checks of a load in steady running, whose errors a large start would hide."""
    for check in _peak_and_rms(name, errors, limits, has_zero=True):
        yield replace(check, during="steady")


def damage_check(name: str, ratio: float, limits: Tolerances) -> ToleranceCheck:
    """`ratio` is the model's damage over the measured one."""
    words = "the model predicts no damage"
    if ratio > 0:
        factor = max(ratio, 1 / ratio)
        words = f"{_misjudges(ratio - 1)} the damage by a factor of {factor:.3g}"
    passed = 1 / limits.damage <= ratio <= limits.damage
    return ToleranceCheck(name, "damage", ratio, limits.damage, passed, words)


def k_int_check(measured: float, model: float, limits: Tolerances) -> ToleranceCheck:
    """The gear's integrated load factor, from each side's loads."""
    error = model / measured - 1
    return _within("gear", "k_int", error, limits, f"{_misjudges(error)} K_int by {percent(error)}")
