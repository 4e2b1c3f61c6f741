"""Compares an aligned model with the measurement, channel by channel, and checks the errors."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from rigbench.analysis.agreement import metrics, verdict
from rigbench.analysis.agreement.measurement import Measurement, PairedChannel
from rigbench.analysis.agreement.metrics import SignalErrors, rms, signal_errors
from rigbench.analysis.agreement.model_run import AnyRun, LoggedRun, has_zero, max_lag, side_by_side
from rigbench.analysis.agreement.phases import PHASES, classify_phases
from rigbench.analysis.agreement.result import ChannelComparison, Comparison, PhaseError
from rigbench.analysis.agreement.short_peaks import with_peak_errors, with_peaks
from rigbench.analysis.agreement.waveforms import Waveform, white_noise, white_noise_of_both
from rigbench.analysis.agreement.wording import MODEL, OTHER_LOG, Wording
from rigbench.analysis.analyzers import ANALYZERS
from rigbench.analysis.gears.comparison import GearComparison
from rigbench.analysis.protocol import AnalysisSetup, Analyzer, AnalyzerResult
from rigbench.analysis.rainflow import RainflowSummary
from rigbench.analysis.rainflow.settings import rainflow_for
from rigbench.core.arrays import Floats
from rigbench.core.block import Block
from rigbench.core.errors import InputError
from rigbench.core.rig.model import Rig
from rigbench.simulators.dynamics.modes import modes

_NOISE_WARNING_SHARE = 0.05
_LOAD_UNITS = ("N", "N*m", "Pa")
_SLIGHT_RIPPLE = 0.1
"""A steady load counts as constant if its standard deviation is under this share of its RMS."""
_MIN_STEADY_SAMPLES = 100
_Pairs = Mapping[str, tuple[Waveform, Waveform]]


def compare_with_model(measurement: Measurement, rig: Rig, model_run: AnyRun) -> Comparison:
    """Compute every error of every paired channel, and check it against the rig's tolerances."""
    warnings = list(measurement.warnings)
    if isinstance(model_run, LoggedRun):
        words, against, limit, natural = OTHER_LOG, model_run.log, model_run.max_lag, []
    else:
        words, against, limit = MODEL, None, max_lag(measurement, rig)
        natural = list(modes(model_run.machine.network))
        warnings += model_run.machine.warnings
    phase = _phase_waveform(measurement, model_run)
    names = measurement.pairs
    channels = tuple(_compare_channel(measurement, rig, model_run, name, phase) for name in names)
    checks = [check for channel in channels for check in _checks(channel, rig, words)]
    warnings += filter(None, (_noise_warning(channel, words) for channel in channels))
    sides = {channel.name: (channel.measured, channel.model) for channel in channels}
    results, of_analyzers = _compare_analyzers(measurement, rig, sides)
    warnings += of_analyzers
    if isinstance(gear := results.get("gear"), GearComparison):
        checks.append(verdict.k_int_check(*gear.k_int, rig.compare.tolerances, words))
    if limit and abs(abs(model_run.lag) - limit) < 1.5 / min(c.measured.rate for c in channels):
        where = f"at the end of the search, {limit:.3g} s"
        warnings.append(f"The best lag lies {where}; raise compare.max_lag.")
    return Comparison(
        rig=rig,
        log=measurement.log,
        lag=model_run.lag,
        channels=channels,
        phase=phase,
        results=results,
        checks=tuple(checks),
        modes=tuple(natural),
        warnings=tuple(warnings),
        against=against,
    )


def _phase_waveform(measurement: Measurement, model_run: AnyRun) -> Waveform | None:
    """The index of the model's phase, on the measurement's time."""
    if model_run.speed_signal is None:
        return None
    speed, (first, last) = model_run.signals[model_run.speed_signal], measurement.span
    time = first + np.arange(round((last - first) * speed.rate) + 1, dtype=np.float64) / speed.rate
    stretch = Waveform(first, speed.rate, speed.at(time - model_run.lag))
    return replace(stretch, values=classify_phases(stretch).astype(np.float64))


def _compare_channel(
    measurement: Measurement, rig: Rig, model_run: AnyRun, name: str, phase: Waveform | None
) -> ChannelComparison:
    source, bandwidth = measurement.pairs[name], rig.compare.bandwidth
    raw = measurement.waveform(source)
    measured, model, cutoff = side_by_side(measurement, model_run, name, bandwidth)
    as_logged = bandwidth is not None and bandwidth >= raw.rate / 2
    floor, noise_cutoff, other = 0.0, None, None
    if isinstance(model_run, LoggedRun) and not as_logged:
        other = model_run.signals[name]
        other = replace(other, values=other.values / source.scale)
        floor, noise_cutoff = white_noise_of_both(raw, other, model_run.lag)
    elif not as_logged:
        floor, noise_cutoff = white_noise(raw, model)
    if bandwidth is None and noise_cutoff is not None:
        measured, model, cutoff = side_by_side(measurement, model_run, name, noise_cutoff)
    noise = math.sqrt(floor * (cutoff or raw.rate / 2))
    m, c = measured.values[measured.known], model.values[measured.known]
    errors = signal_errors(m, c, noise)
    peaked = measured, model
    if isinstance(model_run, LoggedRun) and other and bandwidth is None and has_zero(source):
        other = replace(other, start=other.start + model_run.lag)
        whole, misfit = model_run.whole[name], errors.oscillation_error
        peaked = with_peaks(whole, measured, floor, misfit), with_peaks(other, model, floor, misfit)
    if short_peaks := peaked != (measured, model):
        errors = with_peak_errors(errors, *peaked)
    index = _phase_at(phase, measured.time) if phase else None
    counts = steady = None
    if source.si_unit in _LOAD_UNITS and (errors.oscillates or short_peaks):
        counts = _rainflow(rig, source, peaked[0]), _rainflow(rig, source, peaked[1])
        steady = None if index is None else _steady_errors(measured, model, index, noise)
    return ChannelComparison(
        signal=name,
        source=source,
        measured=measured,
        model=model,
        bandwidth=cutoff,
        errors=errors,
        sprague_geers=metrics.sprague_geers(m, c),
        spectra=metrics.compare_spectra(measured, model),
        rainflow=counts,
        phases=() if index is None else tuple(_phase_errors(measured, model, index)),
        steady=steady,
        short_peaks=short_peaks,
    )


def _noise_warning(channel: ChannelComparison, words: Wording) -> str | None:
    """Warn when much is put down to noise, as a truly broadband load looks the same."""
    measured, errors = channel.measured, channel.errors
    noise = errors.noise * math.sqrt(measured.rate / 2 / (channel.bandwidth or measured.rate / 2))
    if noise <= _NOISE_WARNING_SHARE * rms(measured.values[measured.known]):
        return None
    return (
        f"{channel.name}: {noise:.3g} {channel.source.unit} RMS looks like white noise, and is not "
        f"held against {words.model}. If it is real, set "
        f'compare.bandwidth = "{measured.rate:g} Hz".'
    )


def _rainflow(rig: Rig, source: PairedChannel, waveform: Waveform) -> RainflowSummary:
    counter = rainflow_for(rig, source.key, source.unit, None)
    counter.feed(waveform.values)
    return counter.result()


def _phase_at(phase: Waveform, time: Floats) -> Floats:
    places = np.rint((time - phase.start) * phase.rate).astype(np.int64)
    return phase.values.take(places, mode="clip")


def _steady_errors(
    measured: Waveform, model: Waveform, index: Floats, noise: float
) -> SignalErrors | None:
    """The errors in steady running, if that is only a part of the stretch."""
    steady = measured.known & (index == PHASES.index("steady"))
    if not _MIN_STEADY_SAMPLES <= steady.sum() < measured.known.sum():
        return None
    min_std = _SLIGHT_RIPPLE * rms(measured.values[measured.known])
    return signal_errors(measured.values[steady], model.values[steady], noise, min_std)


def _phase_errors(measured: Waveform, model: Waveform, index: Floats) -> Iterator[PhaseError]:
    residual = model.values - measured.values
    total = float(np.nansum(residual**2))
    for number, name in enumerate(PHASES):
        if len(part := residual[measured.known & (index == number)]):
            share = float(part @ part) / total if total else 0.0
            largest = float(part[np.abs(part).argmax()])
            yield PhaseError(name, len(part) / measured.rate, rms(part), largest, share)


def _checks(
    channel: ChannelComparison, rig: Rig, words: Wording
) -> Iterator[verdict.ToleranceCheck]:
    limits = rig.compare.tolerances
    yield from verdict.signal_checks(
        channel.name,
        channel.errors,
        channel.spectra,
        limits,
        has_zero=has_zero(channel.source),
        words=words,
    )
    if channel.damage_ratio is not None:
        yield verdict.damage_check(channel.name, channel.damage_ratio, limits, words)
    if channel.steady:
        yield from verdict.steady_checks(channel.name, channel.steady, limits, words)


def _compare_analyzers(
    measurement: Measurement, rig: Rig, pairs: _Pairs
) -> tuple[dict[str, AnalyzerResult], list[str]]:
    """The comparison of each analyzer that has one, by its name, and the warnings.

    Args:
        measurement: Gives both sides any further channel that the model lacks, such as a speed.
        rig: The rig with the model.
        pairs: By the log's channel, its measured and its modelled samples, in the log's unit.
    """
    channels = [replace(channel, clock="") for channel in measurement.log.channels]
    setup = AnalysisSetup(channels, rig, file=measurement.log.name)
    results, warnings = {}, list[str]()
    for name, kind in ANALYZERS.items():
        try:
            if kind.COMPARES and (analyzer := kind.build(setup)):
                fed = (_analyzer_result(analyzer.copy(), measurement, pairs, s) for s in (0, 1))
                results[name] = kind.compare(*fed)
                warnings += results[name].warnings
        except InputError as error:
            warnings.append(f"{kind.SUBJECT.capitalize()} is not compared: {error.cause}.")
    return results, warnings


def _analyzer_result(
    analyzer: Analyzer, measurement: Measurement, pairs: _Pairs, side: int
) -> AnalyzerResult | None:
    """An analyzer's result on one side, on the times of its first channel, which is the load."""
    load, *others = analyzer.names
    if load not in pairs:
        raise InputError(f'the model has no signal for its load, "{load}"')
    grid = pairs[load][side]
    values = {load: grid.values}
    for name in others:
        other = pairs[name][side] if name in pairs else measurement.waveforms[name]
        values[name] = np.interp(grid.time, other.time, other.values)
    analyzer.feed(Block(values, grid.rate, grid.start))
    return analyzer.result()
