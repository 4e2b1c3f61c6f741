"""The model's side: running it over the measured stretch, and lining it up in time."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import signal

from rigbench.analysis.agreement.measurement import MAX_SAMPLES, SHORTER, Measurement, PairedChannel
from rigbench.analysis.agreement.waveforms import PASSBAND, Waveform, sampled_like
from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError
from rigbench.core.log import Log
from rigbench.core.rig.model import Rig
from rigbench.simulators.dynamics.chain import Inputs
from rigbench.simulators.dynamics.models import ModelLog, machine, section_of
from rigbench.simulators.dynamics.parts import Machine, ramps

_DEFAULT_MAX_LAG_S = 30.0
_OVERLAP_PENALTY = 0.01
"""The misfit that two logs are charged for a lag, per share of their overlap that it costs."""
_CLEARLY_BETTER = 0.8
"""A lift is moved freely only if it then leaves this share of the misfit, which noise does not."""


@dataclass(frozen=True, eq=False)
class ModelRun:
    """The model, simulated over the measured stretch.

    Attributes:
        machine: What was simulated.
        signals: By name, in SI, on the model's own time.
        lag: By how much the measurement trails the model, in s.
        repeat: Whether a duty that ends at rest is repeated.
    """

    machine: Machine
    signals: Mapping[str, Waveform]
    lag: float
    repeat: bool

    @property
    def speed_signal(self) -> str | None:
        """The signal that tells the operating phases apart, if there is one."""
        return self.machine.speed_signal


@dataclass(frozen=True, eq=False)
class LoggedRun:
    """Another log, which takes the place of a `ModelRun`.

    Attributes:
        log: Where it was read from.
        signals: By its channels' names, in SI, timed from its first sample.
        whole: By the same names, the measured channels before they were cut to the shared time.
        lag: By how much the measurement trails it, in s.
        max_lag: How far the lag was searched either way, in s.
        speed_signal: The signal that tells the operating phases apart, if there is one.
    """

    log: Log
    signals: Mapping[str, Waveform]
    whole: Mapping[str, Waveform]
    lag: float
    max_lag: float
    speed_signal: str | None


AnyRun = ModelRun | LoggedRun


def input_schedules(measurement: Measurement, rig: Rig) -> Inputs:
    """The channels that drive the model, in SI, low-passed at half of the model's rate."""
    cutoff = getattr(rig, section_of(rig)).rate / 2
    inputs = {}
    for name, source in measurement.inputs.items():
        waveform = measurement.waveform(source).low_passed(1.01 * cutoff)
        inputs[name] = ramps(waveform.time, waveform.bridged() * source.scale)
    return inputs


def _with_measured_start(measurement: Measurement, rig: Rig) -> Rig:
    """A driven chain without an `initial_speed` starts at the first speed that was measured."""
    bodies = rig.drivetrain.bodies if rig.drivetrain and measurement.inputs else {}
    if any(body.initial_speed is not None or body.speed_channel for body in bodies.values()):
        return rig
    for name in bodies:
        if source := measurement.pairs.get(f"{name}_speed"):
            speeds = measurement.waveform(source).bridged() * source.scale
            if abs(first := float(np.median(speeds[:5]))) > 0.05 * np.abs(speeds).max():
                return rig.changed_si({f"drivetrain.bodies.{name}.initial_speed": first})
    return rig


def max_lag(measurement: Measurement | tuple[float, float], rig: Rig) -> float:
    """How far the model may be shifted either way, in s, for a measurement or its span in s."""
    if rig.compare.max_lag is not None:
        return rig.compare.max_lag
    if isinstance(measurement, Measurement):
        return 0.0 if measurement.inputs else max_lag(measurement.span, rig)
    start, end = measurement
    return min((end - start) / 2, _DEFAULT_MAX_LAG_S)


def run_model(
    measurement: Measurement, rig: Rig, lag: float, lag_range: float, repeat: bool
) -> ModelRun:
    """Simulate as much as is needed to cover the measured stretch.

    A machine that runs by itself is started one duty before a late stretch, not at zero.

    Args:
        lag: By how much the measurement trails the model, in s.
        lag_range: How far the lag may still be changed either way, in s.
        repeat: Whether to repeat a duty that ends at rest.
    """
    first, last = measurement.span
    start = first if measurement.inputs else 0.0
    inputs = input_schedules(measurement, rig)
    built = machine(_with_measured_start(measurement, rig), inputs, start)
    rate = built.settings.rate
    duty = max(1, round(built.duration * rate)) / rate
    if not measurement.inputs and (repeat or not built.restarts):
        run_up = 0 if built.restarts else 1
        start = duty * max(0, math.floor((first - lag - lag_range) / duty) - run_up)
    names = {*measurement.pairs, *filter(None, [built.speed_signal])}
    duration = max(last - lag + lag_range - start, 0.0) + 2 / rate
    if duration * rate * len(names) > 3 * MAX_SAMPLES:
        cause = f"the model would give over {3 * MAX_SAMPLES:,} samples"
        cure = f"lower {section_of(rig)}.rate or compare.max_lag, or {SHORTER}"
        raise InputError(cause, file=rig.file, cure=cure)
    log = ModelLog(rig, built, duration, start=0.0 if built.restarts else start, repeat=repeat)
    blocks = list(log.read(names))
    values = {name: np.concatenate([block.values[name] for block in blocks]) for name in names}
    signals = {name: Waveform(start, rate, values[name]) for name in names}
    return ModelRun(built, signals, lag, repeat)


def align(measurement: Measurement, rig: Rig) -> ModelRun:
    """Simulate the model, and shift it to the lag at which it fits the measurement best.

    A lift is tried over and over from zero, once from zero, and once anywhere in the stretch.
    """
    lag_range, (first, last) = max_lag(measurement, rig), measurement.span
    best, misfit = _run_at_best_lag(measurement, rig, 0.0, lag_range, repeat=True)
    if not best.machine.restarts:
        return best
    duty = best.machine.duration
    if first - lag_range < duty:
        once, other_misfit = _run_at_best_lag(measurement, rig, 0.0, lag_range, repeat=False)
        if other_misfit <= misfit + 1e-6:
            best, misfit = once, other_misfit
    if rig.compare.max_lag is None:
        middle, lag_range = (first - duty + last) / 2, (last - first + duty) / 2
        anywhere, other_misfit = _run_at_best_lag(measurement, rig, middle, lag_range, repeat=False)
        if other_misfit < _CLEARLY_BETTER * misfit - 1e-4:
            best = anywhere
    return best


def _run_at_best_lag(
    measurement: Measurement, rig: Rig, lag: float, lag_range: float, *, repeat: bool
) -> tuple[ModelRun, float]:
    """The model at the best lag within `lag_range` of `lag`, and one minus its correlation."""
    model_run = run_model(measurement, rig, lag, lag_range, repeat)
    pairs = []
    for name, source in measurement.pairs.items():
        model = model_run.signals[name]
        pairs.append((measurement.waveform(source), replace(model, start=model.start + lag)))
    further, correlation = best_lag(pairs, lag_range)
    return replace(model_run, lag=lag + further), 1 - correlation


def best_lag(
    pairs: Sequence[tuple[Waveform, Waveform]], max_lag: float, *, overlap_only: bool = False
) -> tuple[float, float]:
    """Find the lag with the best mean cross-correlation over all channels.

    A periodic signal fits as well whole periods away, so by our own rule the smallest of nearly
    equal fits wins.

    Args:
        pairs: (measured, model) for each channel.
        max_lag: The largest shift to try either way, in s.
        overlap_only: For a model that is a log, and so has ends and holes. Only the samples that
            both have count, and a lag that leaves fewer of them must fit better.

    Returns:
        By how much the measurements trail their models, in s, and the mean correlation there.
    """
    rate = max(min(measured.rate, model.rate) for measured, model in pairs)
    max_shift = math.floor(max_lag * rate)
    if overlap_only:
        both = sum(_overlap_correlation(*pair, rate, max_shift) for pair in pairs)
        score, overlap = np.asarray(both) / len(pairs)
    else:
        score = np.mean([_correlation(*pair, rate, max_shift) for pair in pairs], axis=0)
        overlap = np.ones(len(score))
    padded = np.concatenate([[-np.inf], score, [-np.inf]])
    peaks = np.flatnonzero((score >= padded[:-2]) & (score >= padded[2:]))

    # A parabola through each peak and its neighbours gives its true place and height.
    before, after = (score[np.clip(peaks + side, 0, 2 * max_shift)] for side in (-1, 1))
    curvature = 2 * score[peaks] - before - after
    inner = (curvature > 1e-12) & (peaks > 0) & (peaks < 2 * max_shift)
    offsets = np.where(inner, (after - before) / np.where(inner, 2 * curvature, 1.0), 0.0)
    misfits = 1 - score[peaks] - offsets * (after - before) / 4
    share = np.maximum(overlap[peaks], 1e-3)
    misfits = misfits / share**2 + _OVERLAP_PENALTY * (1 - share)
    good = np.flatnonzero(misfits <= 1.05 * max(misfits.min(), 0) + 1e-4)
    best = good[np.abs(peaks[good] - max_shift).argmin()]
    shift = peaks[best] - max_shift + (offsets[best] if abs(offsets[best]) > 0.02 else 0.0)
    return float(shift / rate), float(score[peaks[best]])


def _correlation(measured: Waveform, model: Waveform, rate: float, max_shift: int) -> Floats:
    """Pearson's coefficient at each lag within `max_shift` samples; 0 where one is constant."""
    count = math.floor((measured.end - measured.start) * rate) + 1
    time = measured.start + np.arange(-max_shift, count + max_shift, dtype=np.float64) / rate
    inside = time[max_shift : max_shift + count]
    mask = replace(measured, values=measured.known.astype(np.float64))
    known = np.rint(mask.at(inside)).clip(0, 1)
    known_count = max(known.sum(), 1.0)
    m, c = measured.low_passed(rate / 2).at(inside), model.at(time)
    negligible = 1e-18 * count * float(np.mean(c**2))
    m, c = known * (m - known @ m / known_count), c - c.mean()

    cc = _sliding(c**2, known) - _sliding(c, known) ** 2 / known_count
    varies = (cc > max(negligible, 1e-9 * cc.max())) & (m @ m > 0)
    return np.where(varies, _sliding(c, m) / np.sqrt(np.where(varies, cc * (m @ m), 1.0)), 0.0)


def _overlap_correlation(
    measured: Waveform, model: Waveform, rate: float, max_shift: int
) -> Floats:
    """Two rows by lag: Pearson's coefficient where both are known, and that overlap as a share.

    The coefficient is 0 where one is constant, or under a third of the best overlap is left.
    """
    count = math.floor((measured.end - measured.start) * rate) + 1
    time = measured.start + np.arange(-max_shift, count + max_shift, dtype=np.float64) / rate

    def centred(waveform: Waveform, at: Floats) -> tuple[Floats, Floats, float]:
        known, values = waveform.covers(at).astype(np.float64), waveform.low_passed(rate / 2).at(at)
        deviation = known * (values - known @ values / max(known.sum(), 1.0))
        return (
            known,
            deviation,
            1e-18 * float(values @ values) + 1e-9 * float(deviation @ deviation),
        )

    m_known, m, m_negligible = centred(measured, time[max_shift : max_shift + count])
    c_known, c, c_negligible = centred(model, time)
    shared = np.maximum(np.rint(_sliding(c_known, m_known)), 1.0)
    m_sum, c_sum = _sliding(c_known, m), _sliding(c, m_known)
    mm = _sliding(c_known, m**2) - m_sum**2 / shared
    cc = _sliding(c**2, m_known) - c_sum**2 / shared
    mc, overlap = _sliding(c, m) - m_sum * c_sum / shared, shared / shared.max()
    varies = (mm > m_negligible) & (cc > c_negligible) & (overlap > 1 / 3)
    return np.array([np.where(varies, mc / np.sqrt(np.where(varies, mm * cc, 1.0)), 0.0), overlap])


def _sliding(long: Floats, short: Floats) -> Floats:
    """The sum of products at each shift of `short` along `long`, the last shift first."""
    return np.asarray(signal.correlate(long, short, "valid", "fft"))[::-1]


def has_zero(source: PairedChannel) -> bool:
    """Whether a channel has a true zero. A position or an angle is counted from anywhere."""
    return source.si_unit not in ("m", "rad")


def side_by_side(
    measurement: Measurement, model_run: AnyRun, name: str, bandwidth: float | None
) -> tuple[Waveform, Waveform, float | None]:
    """Put a measured channel and its model on the same samples, with the same bandwidth.

    Args:
        name: The model's signal.
        bandwidth: In Hz, or None for no limit. It is lowered where the two rates differ.

    Returns:
        The measurement and the model in the log's unit, and the cutoff applied, in Hz, or None.
    """
    source, model = measurement.pairs[name], model_run.signals[name]
    measured = measurement.waveform(source)
    cutoff = bandwidth if bandwidth is not None and bandwidth < measured.rate / 2 else None
    if abs(model.rate / measured.rate - 1) > 0.01:
        cutoff = min(cutoff or math.inf, PASSBAND * min(model.rate, measured.rate))
    in_log_unit = replace(model, values=model.values / source.scale)
    values = sampled_like(in_log_unit, measured, model_run.lag).values
    if not has_zero(source):
        values = values + np.nanmean(measured.values - values)
    return measured.low_passed(cutoff), replace(measured, values=values).low_passed(cutoff), cutoff
