"""The least-squares search for a model's parameters and its lag."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from rigbench.analysis.agreement.measurement import Measurement
from rigbench.analysis.agreement.metrics import rms
from rigbench.analysis.agreement.model_run import (
    ModelRun,
    align,
    has_zero,
    max_lag,
    run_model,
    side_by_side,
)
from rigbench.analysis.calibration.parameters import ModelParameter
from rigbench.core.arrays import Bools, Floats
from rigbench.core.errors import InputError
from rigbench.core.log import Progress
from rigbench.core.rig.model import Rig

_DIFFERENCE_STEPS = (1e-3, 3e-5)
"""Finite-difference steps: one to see past the roughness of sticking, one for sharp minima."""
_SCAN_POSITIONS = np.linspace(0.02, 0.98, 25)
_MAX_SCANS = 4
_PENALTY = 1e3
"""Parameters with which the machine cannot run get this many times the first residual."""
_MIN_REMAINING_SHARE = 0.01
"""Taking out the drift leaves at least this share of a residual, lest fine detail rule the fit."""


@dataclass(frozen=True, eq=False)
class Weighting:
    """Turns a residual r into (r[t] - a r[t - stride] - b r[t - 2 stride]) / scale.

    Attributes:
        included: True for each sample that is fitted. The others become zero.
        scale: In the channel's unit.
        stride: In samples.
        coefficients: (a, b), or empty for a residual that does not drift.
    """

    included: Bools
    scale: float
    stride: int = 0
    coefficients: tuple[float, ...] = ()

    def __call__(self, rows: Floats) -> Floats:
        """A residual, or a Jacobian with a row for each sample, weighted."""
        filtered = rows
        for back, coefficient in enumerate(self.coefficients, start=1):
            filtered = filtered - coefficient * np.roll(rows, back * self.stride, axis=0)
        return np.asarray((filtered.T * (self.included / self.scale)).T)


def weighting(residual: Floats, used: Bools, min_rms: float, *, drifts: bool) -> Weighting:
    """The weighting that brings a residual's RMS over the samples in use to 1.

    An error in an angle or a position piles up, and that drift would outweigh all else. Of such a
    residual, only what two earlier samples do not predict is kept (Cochrane and Orcutt).

    Args:
        residual: One channel's, in its unit.
        used: True for each sample that is fitted.
        min_rms: A smaller RMS counts as this, which bounds the weight.
        drifts: Whether the channel is an angle or a position.
    """
    whole = rms(residual[used]) if used.any() else 0.0
    result, stride = Weighting(used, max(whole, min_rms)), 1
    while drifts and whole > min_rms and 50 * stride < len(residual):
        included = used & np.roll(used, stride) & np.roll(used, 2 * stride)
        included[: 2 * stride] = False
        if included.sum() < used.sum() / 2:
            break
        earlier = np.column_stack([np.roll(residual, back * stride)[included] for back in (1, 2)])
        coefficients = np.linalg.lstsq(earlier, residual[included])[0]
        remaining = rms(residual[included] - earlier @ coefficients)
        result = Weighting(included, max(remaining, min_rms), stride, tuple(coefficients.tolist()))
        if remaining >= _MIN_REMAINING_SHARE * whole:
            break
        stride *= 2
    return result


class LeastSquaresSearch:
    """Bounded, weighted least squares over a model's parameters and its lag.

    The methods share these arguments. A `point` holds each parameter's position from 0 to 1 between
    its bounds, and then the change of lag in s, if that is free. A `residual` is the model minus
    the measurement for all channels end to end, each in its own unit, and zero where samples are
    missing. `used` marks the samples of a residual that are fitted.
    """

    def __init__(
        self,
        measurement: Measurement,
        rig: Rig,
        parameters: Sequence[ModelParameter],
        model_run: ModelRun,
        progress: Progress,
    ) -> None:
        self.measurement, self.rig, self.parameters = measurement, rig, parameters
        self.repeat, self.progress, self.runs = model_run.repeat, progress, 0
        self.first_lag, self.max_lag = model_run.lag, max_lag(measurement, rig)
        self.lag_step = 0.05 / model_run.machine.settings.rate
        waveforms = [measurement.waveform(source) for source in measurement.pairs.values()]
        self.time = np.concatenate([waveform.time for waveform in waveforms])
        self.known = np.concatenate([waveform.known for waveform in waveforms])
        self.ends = np.cumsum([len(waveform.values) for waveform in waveforms])[:-1]
        self.min_rms = [1e-6 * float(np.nanstd(waveform.values)) or 1e-12 for waveform in waveforms]
        self.drifts = [not has_zero(source) for source in measurement.pairs.values()]
        self.start = np.array([p.position for p in parameters] + ([0.0] if self.max_lag else []))
        count = len(parameters)
        self.low, self.high = np.zeros(len(self.start)), np.ones(len(self.start))
        # A given limit counts from zero.
        taken = 0.0 if rig.compare.max_lag is None else model_run.lag
        self.low[count:], self.high[count:] = -self.max_lag - taken, self.max_lag - taken
        self.initial_residual = self._residual(model_run)
        self._latest: tuple[bytes, ModelRun | None] = (b"", None)

    def rig_at(self, point: Floats) -> Rig:
        """The rig with the parameters of a point."""
        values = {p.key: p.at(x) for p, x in zip(self.parameters, point, strict=False)}
        return self.rig.changed_si(values)

    def lag_at(self, point: Floats) -> float:
        """The lag of a point, in s."""
        return self.first_lag + float(point[-1]) if self.max_lag else 0.0

    def by_channel(self, values: Floats) -> list[Floats]:
        """Split `values`, a residual or a Jacobian, into the rows of each channel."""
        return np.split(values, self.ends)

    def _model_run(self, point: Floats) -> ModelRun | None:
        """The model at a point, or None where the machine cannot run. The latest is cached."""
        if point.tobytes() != self._latest[0]:
            self.runs += 1
            self.progress(f"Calibrating, run {self.runs}", None)
            lag = self.lag_at(point)
            try:
                rig = self.rig_at(point)
                run = run_model(self.measurement, rig, lag, self.lag_step, self.repeat)
            except InputError:
                run = None
            self._latest = (point.tobytes(), run)
        return self._latest[1]

    def _residual(self, run: ModelRun) -> Floats:
        measurement, bandwidth = self.measurement, self.rig.compare.bandwidth
        pairs = (side_by_side(measurement, run, name, bandwidth) for name in measurement.pairs)
        residual: Floats = np.concatenate([c.values - m.values for m, c, _ in pairs])
        return np.nan_to_num(residual)

    def residual(self, point: Floats) -> Floats:
        """The residual at a point, or a large penalty where the machine cannot run."""
        model_run = self._model_run(point)
        return self._residual(model_run) if model_run else _PENALTY * np.abs(self.initial_residual)

    def jacobian(self, point: Floats, difference_step: float) -> Floats:
        """The residual's Jacobian by one-sided differences, to a side where the machine can run.

        Args:
            point: Where to take it.
            difference_step: As a share of each parameter's range.
        """
        model_run, here = self._model_run(point), self.residual(point)
        columns = np.zeros((len(here), len(point)))
        if model_run and self.max_lag:
            later = self._residual(replace(model_run, lag=model_run.lag + self.lag_step))
            columns[:, -1] = (later - here) / self.lag_step
        for index in range(len(self.parameters)):
            for step in (difference_step, -difference_step):
                moved = point.copy()
                moved[index] += step
                if 0 <= moved[index] <= 1 and self._model_run(moved):
                    columns[:, index] = (self.residual(moved) - here) / step
                    break
        return columns

    def rms_by_channel(self, residual: Floats, used: Bools) -> list[float]:
        """Each channel's RMS residual over the samples in use."""
        masks = np.split(used & self.known, self.ends)
        rows = zip(self.by_channel(residual), masks, strict=True)
        return [rms(row[mask]) if mask.any() else np.nan for row, mask in rows]

    def weights(self, point: Floats, used: Bools) -> list[Weighting]:
        """Each channel's weighting, from its residual at a point, so that units drop out."""
        masks = np.split(used & self.known, self.ends)
        parts = self.by_channel(self.residual(point))
        rows = zip(parts, masks, self.min_rms, self.drifts, strict=True)
        return [weighting(row, mask, min_rms, drifts=drifts) for row, mask, min_rms, drifts in rows]

    def weighted(self, rows: Floats, weights: Sequence[Weighting]) -> list[Floats]:
        """The `rows` of a residual or a Jacobian by channel, each with its one of `weights`."""
        return [weigh(part) for weigh, part in zip(weights, self.by_channel(rows), strict=True)]

    def fit_locally(self, point: Floats, used: Bools) -> Floats:
        """The nearest minimum from a point, with the weights renewed on the way."""
        for difference_step in _DIFFERENCE_STEPS:
            point = self._least_squares(point, self.weights(point, used), difference_step)
        return point

    def _least_squares(self, point: Floats, weights: Sequence[Weighting], step: float) -> Floats:
        def residual(x: Floats) -> Floats:
            return np.concatenate(self.weighted(self.residual(x), weights))

        def jacobian(x: Floats) -> Floats:
            return np.concatenate(self.weighted(self.jacobian(x, step), weights))

        bounds = (self.low, self.high)
        start = point.clip(*bounds)
        fit = least_squares(residual, start, jacobian, bounds, ftol=1e-5, xtol=1e-6, max_nfev=25)
        return np.asarray(fit.x, dtype=np.float64)

    def search_globally(self, used: Bools) -> Floats:
        """Fit locally, then scan each parameter's whole range for a better minimum, and repeat.

        A vibration at the wrong frequency leaves a local fit no slope to follow.
        """
        point = self.fit_locally(self.start, used)
        for _ in range(_MAX_SCANS):
            better = self._scan(point, self.weights(point, used))
            if better is None:
                break
            point = self.fit_locally(better, used)
        return point

    def _scan(self, point: Floats, weights: Sequence[Weighting]) -> Floats | None:
        """A clearly better point, by varying one parameter at a time and then the lag; or None."""

        def misfit(trial: Floats) -> float:
            """The mean logarithm of the channels' residuals, which reweighting minimises."""
            parts = self.weighted(self.residual(trial), weights)
            return float(np.log([max(rms(part), 1e-3) for part in parts]).mean())

        best, reached = point, misfit(point)
        for index in range(len(self.parameters)):
            trials = np.tile(best, (len(_SCAN_POSITIONS), 1))
            trials[:, index] = _SCAN_POSITIONS
            best = min([best, *trials], key=misfit)
        if self.max_lag and self._model_run(best):
            change = align(self.measurement, self.rig_at(best)).lag - self.first_lag
            shifted = np.append(best[:-1], change)
            best = min([best, shifted], key=misfit)
        return best if misfit(best) < reached - 1e-3 else None
