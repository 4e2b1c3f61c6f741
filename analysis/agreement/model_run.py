"""The model's side: running it over the measured stretch, and lining it up in time."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from rigbench.analysis.agreement.alignment import best_lag
from rigbench.analysis.agreement.measurement import MAX_SAMPLES, SHORTER, Measurement, PairedChannel
from rigbench.analysis.agreement.waveforms import PASSBAND, Waveform, sampled_like
from rigbench.core.errors import InputError
from rigbench.core.rig.model import Rig
from rigbench.simulators.dynamics.chain import Inputs
from rigbench.simulators.dynamics.models import ModelLog, machine, section_of
from rigbench.simulators.dynamics.parts import Machine, ramps

_DEFAULT_MAX_LAG_S = 30.0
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


def max_lag(measurement: Measurement, rig: Rig) -> float:
    """How far the model may be shifted either way, in s."""
    if rig.compare.max_lag is not None:
        return rig.compare.max_lag
    start, end = measurement.span
    return 0.0 if measurement.inputs else min((end - start) / 2, _DEFAULT_MAX_LAG_S)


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
    built = machine(
        _with_measured_start(measurement, rig), input_schedules(measurement, rig), start
    )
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
    signals = {
        n: Waveform(start, rate, np.concatenate([b.values[n] for b in blocks])) for n in names
    }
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


def has_zero(source: PairedChannel) -> bool:
    """Whether a channel has a true zero. A position or an angle is counted from anywhere."""
    return source.si_unit not in ("m", "rad")


def side_by_side(
    measurement: Measurement, model_run: ModelRun, name: str, bandwidth: float | None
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
