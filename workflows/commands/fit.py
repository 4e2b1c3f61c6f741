"""The workflow: read the specimens, split them into batches, and fit each."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar, get_args

import numpy as np

from rigbench.acquisition.specimen_tables import cells
from rigbench.acquisition.specimen_tables.grid import listed
from rigbench.acquisition.specimen_tables.notes import TableNotes
from rigbench.acquisition.specimen_tables.source import RawTable, SpecimenSource, read_source
from rigbench.acquisition.specimen_tables.table import SpecimenTable
from rigbench.analysis.sn.batches import agreed, split_batches
from rigbench.analysis.sn.curve_file import LoadMeasure
from rigbench.analysis.sn.evaluation import Evaluation, FitOptions, evaluate, same_curve_p
from rigbench.analysis.sn.example import example_specimens
from rigbench.analysis.sn.maximum_likelihood import Method, estimate
from rigbench.analysis.sn.models import MODELS
from rigbench.analysis.sn.result import Batch, FitResult
from rigbench.analysis.sn.specimen_warnings import caveats, unlikely_slope
from rigbench.analysis.sn.specimens import Specimens
from rigbench.analysis.sn.staircase import Staircase, staircase
from rigbench.core.errors import InputError, suggest
from rigbench.core.log import Progress, no_progress
from rigbench.core.rig.reading import ReadOptions
from rigbench.core.units import conversion_between, in_unit, is_unit, quantity, split_quantity

__all__ = ["MODEL_NAMES", "example_specimens", "fit"]

MODEL_NAMES = (*MODELS, Staircase.name)

Stated = TypeVar("Stated")


def fit(
    specimens: SpecimenSource,
    model: str,
    *,
    method: str = "ml",
    unit: str | None = None,
    measure: str | None = None,
    ratio: float | None = None,
    runout_at: float | str | None = None,
    survival: Sequence[float | str] = (0.5, 0.9),
    confidence: float | str = 0.9,
    at: Sequence[float | str] = (),
    by: str | None = None,
    factor: str | None = None,
    tolerance: float | str = 0.05,
    reading: ReadOptions | None = None,
    progress: Progress = no_progress,
) -> FitResult:
    """Fit an S-N model to a specimen table, a DataFrame or a folder of runs.

    Args:
        model: One of `MODEL_NAMES`.
        method: "ml" (likelihood, with run-outs) or "least-squares" (failures only).
        unit: The loads' unit, where the table gives none.
        measure: "amplitude", "range" or "maximum". It overrules the heading of the loads.
        ratio: The minimum load of a cycle over its maximum, where the table does not say.
        runout_at: The cycles at which unbroken specimens were stopped.
        survival: The survival probabilities of the curves.
        confidence: Of all intervals and bounds, which are two-sided.
        at: Loads whose life is wanted. Default: those that were tested.
        by: The column that names each specimen's batch. Default: `factor`, if that is given.
        factor: The column of numbers to plot the batches against. Default: `by`, if numeric.
        tolerance: The precision of the kinetic limit for which specimens are counted.
    """
    _choice("model", model, MODEL_NAMES)
    methods: tuple[Method, ...] = get_args(Method)
    options = FitOptions(
        _choice("method", method, methods),
        tuple(dict.fromkeys(_share("survival", p) for p in survival)) or (0.5,),
        _share("confidence", confidence),
        tolerance=_share("tolerance", tolerance),
    )
    if model == Staircase.name and (method != "ml" or at):
        cause = "a staircase has Dixon and Mood's method only, and gives no lives"
        raise InputError(cause, cure="leave out --method and --at")
    measures: tuple[LoadMeasure, ...] = get_args(LoadMeasure)
    given = None if measure is None else _choice("measure", measure, measures)
    limit = None if runout_at is None else _limit(runout_at)
    source = read_source(specimens, reading)
    try:
        table = SpecimenTable(source.frame, source.places, unit, given, TableNotes(source.notes))
        unit = _unit(unit, table.unit)
        options = replace(options, at=tuple(_load(load, unit) for load in at))
        found = table.specimens(with_cycles=model != Staircase.name, runout_at=limit)
        batches, factor_label = split_batches(table, found, model, ratio, by or factor, factor)
        stated = _measure(given, table.measure)
        for done, batch in enumerate(batches):
            progress(f"Fitting {batch.name}".strip(), done / len(batches))
            batches[done] = _fitted(batch, model, options, alone=len(batches) == 1)
        if not any(batch.fit for batch in batches):
            raise InputError(batches[0].refusal, place=f'batch "{batches[0].name}"')
    except InputError as error:
        raise error.at(source.name) from None
    return FitResult(
        source.name,
        source.files,
        model,
        options,
        unit,
        stated,
        tuple(batches),
        factor_label,
        _same_curve_p(batches) if method == "ml" else None,
        (*source.warnings, *(() if source.of_runs else caveats(table)), *table.warnings),
        _how(source, table),
    )


def _how(source: RawTable, table: SpecimenTable) -> dict[str, str]:
    """The columns that were used, then the guesses about the file under their `--read` keys."""
    guesses = ", ".join(f"{key}={one}" for key, one in source.how.items() if one != "none")
    notes = listed([f'line {line} "{text[:60]}"' for line, text in source.notes.items()])
    found = table.how | {"File": guesses, "Other lines": notes}
    return {key: value for key, value in found.items() if value}


def _measure(given: LoadMeasure | None, found: LoadMeasure | None) -> LoadMeasure | None:
    if given and found and given != found:
        cause = (
            f'the table\'s measure is "{found}", not "{given}": its column "measure" records what '
            "the loads are, and --measure converts no loads"
        )
        raise InputError(cause, cure="leave out --measure, or correct or remove the column")
    return given or found


def _choice(name: str, value: str, choices: Sequence[Stated]) -> Stated:
    for choice in choices:
        if choice == value:
            return choice
    raise InputError(f'there is no {name} "{value}"', cure=suggest(value, map(str, choices)))


def _share(name: str, value: float | str) -> float:
    try:
        share = quantity(value, "1")
    except InputError:
        share = math.nan
    if not 1e-6 <= share <= 1 - 1e-6:
        cause = f'"{value}" is not between 0 and 1'
        raise InputError(cause, place=name, cure="write it like 0.9 or 90%")
    return share


def _limit(value: float | str) -> float:
    try:
        return cells.cycles(cells.plain(value))
    except InputError:
        cause = f'"{value}" is no number of cycles'
        raise InputError(cause, place="runout-at", cure="write it like 1e7") from None


def _unit(given: str | None, found: str | None) -> str | None:
    if given is None:
        return found
    if not is_unit(given):
        raise InputError(f'"{given}" is not a known unit', place="unit", cure="write it like MPa")
    if not (found and is_unit(found)):
        return given
    with suppress(InputError):  # two spellings of one unit
        if math.isclose(conversion_between(found, given).scale, 1):
            return given
    return agreed("unit", given, found)


def _load(value: float | str, unit: str | None) -> float:
    number, written = split_quantity(str(value))
    if written and unit is None:
        raise InputError(f'"{value}" has a unit, and the table has none', cure="add --unit")
    if not 1e-12 < number < 1e15:
        raise InputError(f'"{value}" is no load', place="at", cure="give a number above zero")
    return in_unit(value, unit, difference=True, bare=True)


def _fitted(batch: Batch, model: str, options: FitOptions, alone: bool) -> Batch:
    try:
        if model == Staircase.name:
            return replace(batch, fit=staircase(batch.specimens, options.confidence))
        curve = evaluate(MODELS[model], batch.specimens, options)
        odd = unlikely_slope(curve)
        curve = replace(curve, doubts=(*odd, *curve.doubts), warnings=(*odd, *curve.warnings))
        return replace(batch, fit=curve)
    except InputError as error:
        if alone:
            raise
        return replace(batch, refusal=str(error))


def _same_curve_p(batches: Sequence[Batch]) -> float | None:
    fits = [batch.fit.estimate for batch in batches if isinstance(batch.fit, Evaluation)]
    if len(fits) < 2:
        return None
    together = Specimens(
        np.concatenate([one.specimens.load for one in fits]),
        np.concatenate([one.specimens.cycles for one in fits]),
        np.concatenate([one.specimens.runout for one in fits]),
    )
    try:
        pooled = estimate(type(fits[0].model), together)
    except InputError:
        return None
    return same_curve_p(fits, pooled)
