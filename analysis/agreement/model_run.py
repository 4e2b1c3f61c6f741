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

_LONGEST_LAG = 30.0
_CLEARLY_BETTER = 0.8
"""A lift is moved freely only if it then leaves this share of the misfit, which noise does not."""


@dataclass(frozen=True, eq=False)
class ModelRun:
    """The model's signals in SI, on its own time, which the measurement trails by `lag`.

    `repeat` says whether a machine whose duty ends at rest does it again and again.
    """

    machine: Machine
    signals: Mapping[str, Waveform]
    lag: float
    repeat: bool


def schedules(measured: Measurement, rig: Rig) -> Inputs:
    """The channels that drive the model, in SI, without what is too fast for its rate."""
    cutoff = getattr(rig, section_of(rig)).rate / 2
    inputs = {}
    for name, source in measured.inputs.items():
        waveform = measured.waveform(source).low_passed(1.01 * cutoff)
        inputs[name] = ramps(waveform.time, waveform.bridged() * source.scale)
    return inputs


def _with_measured_start(measured: Measurement, rig: Rig) -> Rig:
    """A driven chain without an `initial_speed` starts at the first speed that was measured."""
    bodies = rig.drivetrain.bodies if rig.drivetrain and measured.inputs else {}
    if any(body.initial_speed is not None or body.speed_channel for body in bodies.values()):
        return rig
    for name in bodies:
        if source := measured.pairs.get(f"{name}_speed"):
            speeds = measured.waveform(source).bridged() * source.scale
            if abs(first := float(np.median(speeds[:5]))) > 0.05 * np.abs(speeds).max():
                return rig.changed_si({f"drivetrain.bodies.{name}.initial_speed": first})
    return rig


def max_lag(measured: Measurement, rig: Rig) -> float:
    """How far the model may be shifted, either way."""
    if rig.compare.max_lag is not None:
        return rig.compare.max_lag
    start, end = measured.span
    return 0.0 if measured.inputs else min((end - start) / 2, _LONGEST_LAG)


def run(measured: Measurement, rig: Rig, lag: float, reach: float, repeat: bool) -> ModelRun:
    """Simulate as much as a lag within `reach` of this one needs.

    A machine that runs by itself is started one duty before a late stretch, not at zero.
    """
    first, last = measured.span
    start = first if measured.inputs else 0.0
    built = machine(_with_measured_start(measured, rig), schedules(measured, rig), start)
    rate = built.settings.rate
    duty = max(1, round(built.duration * rate)) / rate
    if not measured.inputs and (repeat or not built.restarts):
        run_up = 0 if built.restarts else 1
        start = duty * max(0, math.floor((first - lag - reach) / duty) - run_up)
    names = {*measured.pairs, *filter(None, [built.pace])}
    duration = max(last - lag + reach - start, 0.0) + 2 / rate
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


def align(measured: Measurement, rig: Rig) -> ModelRun:
    """The model at its best lag.

    A lift is tried over and over from zero, once from zero, and once anywhere in the stretch.
    """
    reach, (first, last) = max_lag(measured, rig), measured.span
    best, misfit = _lined_up(measured, rig, 0.0, reach, repeat=True)
    if not best.machine.restarts:
        return best
    duty = best.machine.duration
    if first - reach < duty:
        once, left = _lined_up(measured, rig, 0.0, reach, repeat=False)
        if left <= misfit + 1e-6:
            best, misfit = once, left
    if rig.compare.max_lag is None:
        middle, reach = (first - duty + last) / 2, (last - first + duty) / 2
        anywhere, left = _lined_up(measured, rig, middle, reach, repeat=False)
        if left < _CLEARLY_BETTER * misfit - 1e-4:
            best = anywhere
    return best


def _lined_up(
    measured: Measurement, rig: Rig, lag: float, reach: float, *, repeat: bool
) -> tuple[ModelRun, float]:
    """The model at the best lag within `reach` of this one, and one minus its correlation."""
    match = run(measured, rig, lag, reach, repeat)
    pairs = []
    for name, source in measured.pairs.items():
        model = match.signals[name]
        pairs.append((measured.waveform(source), replace(model, start=model.start + lag)))
    further, correlation = best_lag(pairs, reach)
    return replace(match, lag=lag + further), 1 - correlation


def has_zero(source: PairedChannel) -> bool:
    """Whether zero means something. A position or an angle is counted from anywhere."""
    return source.si_unit not in ("m", "rad")


def side_by_side(
    measured: Measurement, match: ModelRun, name: str, bandwidth: float | None
) -> tuple[Waveform, Waveform, float | None]:
    """Measurement and model on the same samples, in the log's unit, and their bandwidth.

    That is the given one, or less where one side is sampled more slowly than the other.
    """
    source, model = measured.pairs[name], match.signals[name]
    found = measured.waveform(source)
    cutoff = bandwidth if bandwidth is not None and bandwidth < found.rate / 2 else None
    if abs(model.rate / found.rate - 1) > 0.01:
        cutoff = min(cutoff or math.inf, PASSBAND * min(model.rate, found.rate))
    values = sampled_like(
        replace(model, values=model.values / source.scale), found, match.lag
    ).values
    if not has_zero(source):
        values = values + np.nanmean(found.values - values)
    return found.low_passed(cutoff), replace(found, values=values).low_passed(cutoff), cutoff
