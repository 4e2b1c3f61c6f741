"""Calibration: fits the parameters, checks the fit on held-out data, and gives their intervals."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rigbench.analysis.agreement.comparison import compare_with_model
from rigbench.analysis.agreement.measurement import Measurement
from rigbench.analysis.agreement.model_run import ModelRun, run_model
from rigbench.analysis.agreement.result import Calibration, Comparison, HoldOut, ParameterEstimate
from rigbench.analysis.calibration.confidence_intervals import Uncertainty, uncertainty
from rigbench.analysis.calibration.least_squares import LeastSquaresSearch
from rigbench.analysis.calibration.parameters import ModelParameter
from rigbench.core.arrays import Bools, Floats
from rigbench.core.log import Progress

_SLICES = 12
"""The stretch is cut into this many slices, and every third is held out."""
_DIFFERENCE_STEPS = (3e-4, -1e-3, 5e-3)
"""Finite-difference steps, as shares of a parameter's range."""
_MIN_EFFECT = 1e-3
"""A key has no effect if its whole range moves no sample by this share of the RMS residual."""
_AT_BOUND = 1e-3
_MAX_INFLATION = 300.0
_MAX_MARGIN = 0.5
"""A parameter is determined if its interval reaches no further than this share of its size."""


def calibrate_model(
    measurement: Measurement,
    before: Comparison,
    model_run: ModelRun,
    parameters: Sequence[ModelParameter],
    progress: Progress,
) -> Comparison:
    """Fit two thirds of the stretch, check on the rest, and then refine on all of it.

    Args:
        before: The comparison with the rig file's own values.
        model_run: The aligned model of that comparison.
        parameters: The keys to fit.

    Returns:
        The comparison of the calibrated model, with `calibration` set.
    """
    search = LeastSquaresSearch(measurement, before.rig, parameters, model_run, progress)
    first, last = measurement.span
    held_out = np.floor((search.time - first) / (last - first) * _SLICES) % 3 == 1
    trained = search.search_globally(~held_out)
    hold_out = _hold_out(search, trained, held_out)
    point = search.fit_locally(trained, search.known)
    estimates, fit_warnings = zip(*_estimates(search, point), strict=True)

    # A key without any effect on the compared channels keeps its value.
    changes = {e.key: float(f"{e.value:.6g}") for e in estimates if e.value != e.initial}
    rig = before.rig.changed_si(changes)
    model_run = run_model(measurement, rig, search.lag_at(point), 0.0, model_run.repeat)
    after = compare_with_model(measurement, rig, model_run)
    warnings = [*after.warnings, *filter(None, fit_warnings), *_hold_out_warnings(hold_out)]
    if after.verdict == "differs":
        warnings.append(
            "The model still differs after calibration, so the fitted values may be making up for "
            "something else that is wrong. The intervals do not cover that."
        )
    calibration = Calibration(estimates, hold_out, before)
    return replace(after, calibration=calibration, warnings=tuple(warnings))


def _hold_out(search: LeastSquaresSearch, point: Floats, held_out: Bools) -> tuple[HoldOut, ...]:
    residual = search.residual(point)
    fitted, left_out = (search.rms_by_channel(residual, used) for used in (~held_out, held_out))
    before = search.rms_by_channel(search.initial_residual, held_out)
    rows = zip(search.measurement.pairs.values(), fitted, left_out, before, strict=True)
    return tuple(HoldOut(s.channel.name, s.unit, fit, held, was) for s, fit, held, was in rows)


def _hold_out_warnings(rows: Sequence[HoldOut]) -> Iterator[str]:
    for row in rows:
        # Where the error has all but gone, its two parts may differ by any factor.
        if row.held_out > max(2 * row.fitted, 0.1 * row.held_out_before):
            yield (
                f"{row.name}: the error is {row.held_out:.3g} {row.unit} RMS on data that was not "
                f"fitted, against {row.fitted:.3g} on the rest. The fit may not carry over."
            )
        elif row.held_out > 1.1 * max(row.held_out_before, row.fitted):
            yield f"{row.name}: calibration makes the model worse on data that was not fitted."


def _widest_uncertainty(search: LeastSquaresSearch, point: Floats) -> Uncertainty:
    """The widest intervals from several step sizes of the Jacobian.

    A jump in a signal that crosses a sample within one step would pass for great sensitivity.
    """
    weights = search.weights(point, search.known)
    residuals = search.weighted(search.residual(point), weights)
    by_step = []
    for step in _DIFFERENCE_STEPS:
        jacobians = search.weighted(search.jacobian(point, step), weights)
        effect = np.max([np.abs(jacobian).max(axis=0) for jacobian in jacobians], axis=0)
        by_step.append(uncertainty(residuals, [j * (effect > _MIN_EFFECT) for j in jacobians]))
    widest = np.max([each.half_width for each in by_step], axis=0)
    return replace(max(by_step, key=lambda each: each.inflation.max()), half_width=widest)


def _estimates(
    search: LeastSquaresSearch, point: Floats
) -> Iterator[tuple[ParameterEstimate, str | None]]:
    """Each parameter's estimate, and the warning that goes with it."""
    spread = _widest_uncertainty(search, point)
    names = [parameter.key for parameter in search.parameters] + ["the lag"]
    for index, parameter in enumerate(search.parameters):
        key, best = parameter.key, float(point[index])
        margin = float(spread.half_width[index])
        value, bounds = parameter.at(best), (parameter.low, parameter.high)
        interval = parameter.at(max(best - margin, 0.0)), parameter.at(min(best + margin, 1.0))
        problem = None
        if not np.isfinite(margin):
            value, problem = parameter.value, "it has no effect on the compared channels"
        elif spread.inflation[index] > _MAX_INFLATION:
            interval = bounds
            problem = f"{names[spread.partner[index]]} has the same effect; fit only one of the two"
        elif not _AT_BOUND < best < 1 - _AT_BOUND:
            problem = "the fit ends at a bound; widen it under [compare.bounds], or check the model"
        elif interval[1] - interval[0] > 2 * _MAX_MARGIN * max(abs(value), abs(parameter.value)):
            problem = "its interval is too wide; measure something that depends on it more"
        unit, sound = search.rig.unit(key), problem is None
        estimate = ParameterEstimate(key, unit, parameter.value, value, interval, bounds, sound)
        yield estimate, problem and f"The data cannot determine {key}: {problem}."
