"""Fitting a model's parameters to a measurement, and saying how far to trust them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rigbench.analysis.agreement.comparison import compare_with_model
from rigbench.analysis.agreement.measurement import Measurement
from rigbench.analysis.agreement.model_run import ModelRun, run
from rigbench.analysis.agreement.result import Calibration, Comparison, HoldOut, ParameterEstimate
from rigbench.analysis.calibration.confidence_intervals import Uncertainty, uncertainty
from rigbench.analysis.calibration.least_squares import LeastSquaresSearch
from rigbench.analysis.calibration.parameters import ModelParameter
from rigbench.core.arrays import Bools, Floats
from rigbench.core.log import Progress

_SLICES = 12
"""The stretch is cut into so many, and every third is held out."""
_NUDGES = (3e-4, -1e-3, 5e-3)
_FELT = 1e-3
"""A key has no effect if its whole range moves no sample by this share of the RMS residual."""
_AT_BOUND = 1e-3
_MOST_INFLATION = 300.0
_WIDEST = 0.5
"""A parameter is determined if its interval reaches no further than this share of its size."""


def calibrated(
    measured: Measurement,
    before: Comparison,
    match: ModelRun,
    parameters: Sequence[ModelParameter],
    progress: Progress,
) -> Comparison:
    """Fit two thirds, check on the rest, and then refine on everything."""
    search = LeastSquaresSearch(measured, before.rig, parameters, match, progress)
    first, last = measured.span
    held_out = np.floor((search.time - first) / (last - first) * _SLICES) % 3 == 1
    trained = search.explore(~held_out)
    hold_out = _hold_out(search, trained, held_out)
    point = search.descend(trained, search.known)
    estimates, doubts = zip(*_estimates(search, point), strict=True)

    # A key that the data does not feel at all keeps its value.
    changes = {e.key: float(f"{e.value:.6g}") for e in estimates if e.value != e.initial}
    rig = before.rig.changed_si(changes)
    after = compare_with_model(
        measured, rig, run(measured, rig, search.lag_at(point), 0.0, match.repeat)
    )
    warnings = [*after.warnings, *filter(None, doubts), *_hold_out_warnings(hold_out)]
    if after.verdict == "differs":
        warnings.append(
            "The model still differs after calibration, so the fitted values may be making up for "
            "something else that is wrong. The intervals do not cover that."
        )
    calibration = Calibration(estimates, hold_out, before)
    return replace(after, calibration=calibration, warnings=tuple(warnings))


def _hold_out(search: LeastSquaresSearch, point: Floats, held_out: Bools) -> tuple[HoldOut, ...]:
    residual = search.residual(point)
    rows = zip(
        search.measured.pairs.values(),
        search.sizes(residual, ~held_out),
        search.sizes(residual, held_out),
        search.sizes(search.initial, held_out),
        strict=True,
    )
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


def _spread(search: LeastSquaresSearch, point: Floats) -> Uncertainty:
    """The widest intervals from several step sizes of the Jacobian.

    A jump in a signal that crosses a sample within one step would pass for great sensitivity.
    """
    weights = search.weights(point, search.known)
    residuals = search.weighted(search.residual(point), weights)
    found = []
    for nudge in _NUDGES:
        jacobians = search.weighted(search.jacobian(point, nudge), weights)
        felt = np.max([np.abs(jacobian).max(axis=0) for jacobian in jacobians], axis=0) > _FELT
        found.append(uncertainty(residuals, [jacobian * felt for jacobian in jacobians]))
    widest = np.max([each.half_width for each in found], axis=0)
    return replace(max(found, key=lambda each: each.inflation.max()), half_width=widest)


def _estimates(
    search: LeastSquaresSearch, point: Floats
) -> Iterator[tuple[ParameterEstimate, str | None]]:
    """Each parameter's estimate, and the warning that goes with it."""
    spread = _spread(search, point)
    names = [parameter.key for parameter in search.parameters] + ["the lag"]
    for index, parameter in enumerate(search.parameters):
        key, place, reach = parameter.key, float(point[index]), float(spread.half_width[index])
        value, bounds = parameter.at(place), (parameter.low, parameter.high)
        interval = parameter.at(max(place - reach, 0.0)), parameter.at(min(place + reach, 1.0))
        doubt = None
        if not np.isfinite(reach):
            value, doubt = parameter.value, "it has no effect on the compared channels"
        elif spread.inflation[index] > _MOST_INFLATION:
            interval = bounds
            doubt = f"{names[spread.partner[index]]} has the same effect; fit only one of the two"
        elif not _AT_BOUND < place < 1 - _AT_BOUND:
            doubt = "the fit ends at a bound; widen it under [compare.bounds], or check the model"
        elif interval[1] - interval[0] > 2 * _WIDEST * max(abs(value), abs(parameter.value)):
            doubt = "its interval is too wide; measure something that depends on it more"
        unit = search.rig.unit(key)
        estimate = ParameterEstimate(
            key, unit, parameter.value, value, interval, bounds, doubt is None
        )
        yield estimate, doubt and f"The data cannot determine {key}: {doubt}."
