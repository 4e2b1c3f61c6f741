"""The least-squares search for a model's parameters and its lag."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares

from rigbench.analysis.agreement.measurement import Measurement
from rigbench.analysis.agreement.metrics import rms
from rigbench.analysis.agreement.model_run import (
    ModelRun,
    align,
    has_zero,
    max_lag,
    run,
    side_by_side,
)
from rigbench.analysis.calibration.parameters import ModelParameter
from rigbench.analysis.calibration.residual_weights import Weighting, weighting
from rigbench.core.arrays import Bools, Floats
from rigbench.core.errors import InputError
from rigbench.core.log import Progress
from rigbench.core.rig.model import Rig

_NUDGES = (1e-3, 3e-5)
"""The first sees past the roughness of friction that sticks; the second resolves sharp valleys."""
_SCAN = np.linspace(0.02, 0.98, 25)
_ROUNDS = 4
_IMPOSSIBLE = 1e3
"""Parameters with which the machine cannot run get this many times the first residual."""


class LeastSquaresSearch:
    """Points are each parameter's place on its scale, and then the change of lag, if it is free.

    A residual is the model minus the measurement for all channels in a row, zero in the holes.
    """

    def __init__(
        self,
        measured: Measurement,
        rig: Rig,
        parameters: Sequence[ModelParameter],
        match: ModelRun,
        progress: Progress,
    ) -> None:
        self.measured, self.rig, self.parameters = measured, rig, parameters
        self.repeat, self.progress, self.runs = match.repeat, progress, 0
        self.first_lag, self.reach = match.lag, max_lag(measured, rig)
        self.lag_nudge = 0.05 / match.machine.settings.rate
        waveforms = [measured.waveform(source) for source in measured.pairs.values()]
        self.time = np.concatenate([waveform.time for waveform in waveforms])
        self.known = np.concatenate([waveform.known for waveform in waveforms])
        self.ends = np.cumsum([len(waveform.values) for waveform in waveforms])[:-1]
        self.least = [1e-6 * float(np.nanstd(waveform.values)) or 1e-12 for waveform in waveforms]
        self.drifts = [not has_zero(source) for source in measured.pairs.values()]
        self.start = np.array([p.place for p in parameters] + ([0.0] if self.reach else []))
        count = len(parameters)
        self.low, self.high = np.zeros(len(self.start)), np.ones(len(self.start))
        taken = 0.0 if rig.compare.max_lag is None else match.lag  # a given limit counts from zero
        self.low[count:], self.high[count:] = -self.reach - taken, self.reach - taken
        self.initial = self._residual(match)
        self._latest: tuple[bytes, ModelRun | None] = (b"", None)

    def rig_at(self, point: Floats) -> Rig:
        """The rig with the parameters of a point."""
        values = {p.key: p.at(place) for p, place in zip(self.parameters, point, strict=False)}
        return self.rig.changed_si(values)

    def lag_at(self, point: Floats) -> float:
        """The lag of a point."""
        return self.first_lag + float(point[-1]) if self.reach else 0.0

    def by_channel(self, values: Floats) -> list[Floats]:
        """The rows of each channel."""
        return np.split(values, self.ends)

    def _match(self, point: Floats) -> ModelRun | None:
        """None where the machine cannot run."""
        if point.tobytes() != self._latest[0]:
            self.runs += 1
            self.progress(f"Calibrating, run {self.runs}", None)
            lag = self.lag_at(point)
            try:
                match = run(self.measured, self.rig_at(point), lag, self.lag_nudge, self.repeat)
            except InputError:
                match = None
            self._latest = (point.tobytes(), match)
        return self._latest[1]

    def _residual(self, match: ModelRun) -> Floats:
        bandwidth = self.rig.compare.bandwidth
        pairs = (side_by_side(self.measured, match, n, bandwidth) for n in self.measured.pairs)
        residual: Floats = np.concatenate([c.values - m.values for m, c, _ in pairs])
        return np.nan_to_num(residual)

    def residual(self, point: Floats) -> Floats:
        """In each channel's own unit."""
        match = self._match(point)
        return self._residual(match) if match else _IMPOSSIBLE * np.abs(self.initial)

    def jacobian(self, point: Floats, nudge: float) -> Floats:
        """By one-sided differences, towards a side where the machine can run."""
        match, here = self._match(point), self.residual(point)
        columns = np.zeros((len(here), len(point)))
        if match and self.reach:
            later = self._residual(replace(match, lag=match.lag + self.lag_nudge))
            columns[:, -1] = (later - here) / self.lag_nudge
        for index in range(len(self.parameters)):
            for step in (nudge, -nudge):
                moved = point.copy()
                moved[index] += step
                if 0 <= moved[index] <= 1 and self._match(moved):
                    columns[:, index] = (self.residual(moved) - here) / step
                    break
        return columns

    def sizes(self, residual: Floats, used: Bools) -> list[float]:
        """Each channel's RMS residual over the samples in use."""
        masks = np.split(used & self.known, self.ends)
        rows = zip(self.by_channel(residual), masks, strict=True)
        return [rms(row[mask]) if mask.any() else np.nan for row, mask in rows]

    def weights(self, point: Floats, used: Bools) -> list[Weighting]:
        """Each channel's, from its residual at this point, so that units and noise drop out."""
        masks = np.split(used & self.known, self.ends)
        rows = zip(
            self.by_channel(self.residual(point)), masks, self.least, self.drifts, strict=True
        )
        return [weighting(row, mask, least, drifts=drifts) for row, mask, least, drifts in rows]

    def weighted(self, rows: Floats, weights: Sequence[Weighting]) -> list[Floats]:
        """A residual or a Jacobian, weighted, by channel."""
        return [weigh(part) for weigh, part in zip(weights, self.by_channel(rows), strict=True)]

    def descend(self, point: Floats, used: Bools) -> Floats:
        """To the nearest minimum, with the weights renewed on the way."""
        for nudge in _NUDGES:
            point = self._descent(point, self.weights(point, used), nudge)
        return point

    def _descent(self, point: Floats, weights: Sequence[Weighting], nudge: float) -> Floats:
        def residual(x: Floats) -> Floats:
            return np.concatenate(self.weighted(self.residual(x), weights))

        def jacobian(x: Floats) -> Floats:
            return np.concatenate(self.weighted(self.jacobian(x, nudge), weights))

        fit = least_squares(
            residual,
            point.clip(self.low, self.high),
            jacobian,
            bounds=(self.low, self.high),
            ftol=1e-5,
            xtol=1e-6,
            max_nfev=25,
        )
        return np.asarray(fit.x, dtype=np.float64)

    def explore(self, used: Bools) -> Floats:
        """Descend, and look along each parameter's whole range for a better valley.

        A vibration at the wrong frequency leaves a descent no slope to follow.
        """
        point = self.descend(self.start, used)
        for _ in range(_ROUNDS):
            better = self._scan(point, self.weights(point, used))
            if better is None:
                break
            point = self.descend(better, used)
        return point

    def _scan(self, point: Floats, weights: Sequence[Weighting]) -> Floats | None:
        def misfit(trial: Floats) -> float:
            """The mean logarithm of the channels' residuals, which reweighting minimises."""
            parts = self.weighted(self.residual(trial), weights)
            return float(np.log([max(rms(part), 1e-3) for part in parts]).mean())

        best, reached = point, misfit(point)
        for index in range(len(self.parameters)):
            trials = np.tile(best, (len(_SCAN), 1))
            trials[:, index] = _SCAN
            best = min([best, *trials], key=misfit)
        if self.reach and self._match(best):
            change = align(self.measured, self.rig_at(best)).lag - self.first_lag
            shifted = np.append(best[:-1], change)
            best = min([best, shifted], key=misfit)
        return best if misfit(best) < reached - 1e-3 else None
