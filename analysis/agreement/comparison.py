"""From a matched model to its errors, channel by channel, and to a verdict."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rigbench.analysis.agreement import verdict
from rigbench.analysis.agreement.analyzers import _gear
from rigbench.analysis.agreement.measurement import Measurement, PairedChannel
from rigbench.analysis.agreement.metrics import SignalErrors, errors, rms, spectra, sprague_geers
from rigbench.analysis.agreement.model_run import ModelRun, has_zero, max_lag, side_by_side
from rigbench.analysis.agreement.phases import PHASES, phases
from rigbench.analysis.agreement.result import (
    ChannelComparison,
    Comparison,
    PhaseError,
)
from rigbench.analysis.agreement.waveforms import Waveform, white_noise
from rigbench.analysis.rainflow import RainflowSummary
from rigbench.analysis.rainflow.settings import rainflow_for
from rigbench.core.arrays import Floats
from rigbench.core.rig.model import Rig
from rigbench.simulators.dynamics.modes import modes

_MUCH_NOISE = 0.05
_LOADS = ("N", "N*m", "Pa")
_SLIGHT_RIPPLE = 0.1
"""A load in steady running counts as level if its deviation is under this share of its RMS."""
_FEWEST_STEADY = 100


def compare_with_model(measured: Measurement, rig: Rig, match: ModelRun) -> Comparison:
    """Every metric of every pair, held against the rig file's tolerances."""
    warnings = [*measured.warnings, *match.machine.warnings]
    phase = _phase_waveform(measured, match)
    channels = tuple(_channel(measured, rig, match, name, phase) for name in measured.pairs)
    checks = [check for channel in channels for check in _checks(channel, rig)]
    warnings += filter(None, map(_noise_warning, channels))
    gear = _gear(measured, rig, channels, warnings)
    if gear:
        checks.append(verdict.k_int_check(*gear.k_int, rig.compare.tolerances))
    reach = max_lag(measured, rig)
    if reach and abs(abs(match.lag) - reach) < 1.5 / min(c.measured.rate for c in channels):
        warnings.append(
            f"The best lag lies at the end of the search, {reach:.3g} s; raise compare.max_lag."
        )
    return Comparison(
        rig=rig,
        log=measured.log,
        lag=match.lag,
        channels=channels,
        phase=phase,
        gear=gear,
        checks=tuple(checks),
        modes=tuple(modes(match.machine.network)),
        warnings=tuple(warnings),
    )


def _phase_waveform(measured: Measurement, match: ModelRun) -> Waveform | None:
    """The index of the model's phase, on the measurement's time."""
    if match.machine.pace is None:
        return None
    speed, (first, last) = match.signals[match.machine.pace], measured.span
    time = first + np.arange(round((last - first) * speed.rate) + 1, dtype=np.float64) / speed.rate
    stretch = Waveform(first, speed.rate, speed.at(time - match.lag))
    return replace(stretch, values=phases(stretch).astype(np.float64))


def _channel(
    measured: Measurement, rig: Rig, match: ModelRun, name: str, phase: Waveform | None
) -> ChannelComparison:
    source, bandwidth = measured.pairs[name], rig.compare.bandwidth
    raw = measured.waveform(source)
    found, model, cutoff = side_by_side(measured, match, name, bandwidth)
    as_logged = bandwidth is not None and bandwidth >= raw.rate / 2
    floor, quiet_above = (0.0, None) if as_logged else white_noise(raw, model)
    if bandwidth is None and quiet_above is not None:
        found, model, cutoff = side_by_side(measured, match, name, quiet_above)
    noise = math.sqrt(floor * (cutoff or raw.rate / 2))
    m, c = found.values[found.known], model.values[found.known]
    figures = errors(m, c, noise)
    counted = source.si_unit in _LOADS and figures.oscillates
    index = _phase_at(phase, found.time) if phase else None
    return ChannelComparison(
        signal=name,
        source=source,
        measured=found,
        model=model,
        bandwidth=cutoff,
        errors=figures,
        sprague_geers=sprague_geers(m, c),
        spectra=spectra(found, model),
        rainflow=(_count(rig, source, found), _count(rig, source, model)) if counted else None,
        phases=() if index is None else tuple(_phase_errors(found, model, index)),
        steady=_steady(found, model, index, noise) if counted and index is not None else None,
    )


def _noise_warning(channel: ChannelComparison) -> str | None:
    """A truly broadband load cannot be told from noise, so say when much is put down to that."""
    found, errors = channel.measured, channel.errors
    noise = errors.noise * math.sqrt(found.rate / 2 / (channel.bandwidth or found.rate / 2))
    if noise <= _MUCH_NOISE * rms(found.values[found.known]):
        return None
    return (
        f"{channel.name}: {noise:.3g} {channel.source.unit} RMS looks like white noise, and is not "
        f'held against the model. If it is real, set compare.bandwidth = "{found.rate:g} Hz".'
    )


def _count(rig: Rig, source: PairedChannel, waveform: Waveform) -> RainflowSummary:
    counter = rainflow_for(rig, source.key, source.unit, None)
    counter.feed(waveform.values)
    return counter.result()


def _phase_at(phase: Waveform, time: Floats) -> Floats:
    places = np.rint((time - phase.start) * phase.rate).astype(np.int64)
    return phase.values.take(places, mode="clip")


def _steady(found: Waveform, model: Waveform, index: Floats, noise: float) -> SignalErrors | None:
    """The errors in steady running, if that is only a part of the stretch."""
    steady = found.known & (index == PHASES.index("steady"))
    if not _FEWEST_STEADY <= steady.sum() < found.known.sum():
        return None
    slight = _SLIGHT_RIPPLE * rms(found.values[found.known])
    return errors(found.values[steady], model.values[steady], noise, slight)


def _phase_errors(found: Waveform, model: Waveform, index: Floats) -> Iterator[PhaseError]:
    residual = model.values - found.values
    total = float(np.nansum(residual**2))
    for number, name in enumerate(PHASES):
        if len(part := residual[found.known & (index == number)]):
            share = float(part @ part) / total if total else 0.0
            largest = float(part[np.abs(part).argmax()])
            yield PhaseError(name, len(part) / found.rate, rms(part), largest, share)


def _checks(channel: ChannelComparison, rig: Rig) -> Iterator[verdict.ToleranceCheck]:
    limits = rig.compare.tolerances
    yield from verdict.signal_checks(
        channel.name, channel.errors, channel.spectra, limits, has_zero=has_zero(channel.source)
    )
    if channel.damage_ratio is not None:
        yield verdict.damage_check(channel.name, channel.damage_ratio, limits)
    if channel.steady:
        yield from verdict.steady_checks(channel.name, channel.steady, limits)
