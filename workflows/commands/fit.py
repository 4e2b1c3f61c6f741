"""The `fit` command: check the options, read the specimens, and fit each batch."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar, get_args

from rigbench.acquisition.specimen_tables.life_columns import life_option
from rigbench.acquisition.specimen_tables.reader import read_specimens
from rigbench.acquisition.specimen_tables.source import SpecimenSource
from rigbench.acquisition.specimen_tables.unit_lives import read_lives
from rigbench.analysis.sn.batches import fit_batches
from rigbench.analysis.sn.evaluation import FitOptions
from rigbench.analysis.sn.example import example_specimens
from rigbench.analysis.sn.maximum_likelihood import Method
from rigbench.analysis.sn.models import MODELS
from rigbench.analysis.sn.result import FitResult
from rigbench.analysis.sn.staircase import Staircase
from rigbench.analysis.weibull.evaluation import fit_weibull
from rigbench.analysis.weibull.result import WeibullResult
from rigbench.core.errors import InputError, errors_at, suggest
from rigbench.core.log import Progress, no_progress
from rigbench.core.rig.reading import ReadOptions
from rigbench.core.specimens import LoadMeasure
from rigbench.core.units import in_unit, quantity, split_quantity

__all__ = ["MODEL_NAMES", "example_specimens", "fit"]

MODEL_NAMES = (*MODELS, Staircase.name, WeibullResult.kind)

Choice = TypeVar("Choice")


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
    shape: float | None = None,
    life: float | str | None = None,
    reading: ReadOptions | None = None,
    progress: Progress = no_progress,
) -> FitResult | WeibullResult:
    """Fit an S-N model or a Weibull distribution to a table, a DataFrame or a folder of runs.

    Args:
        model: One of `MODEL_NAMES`.
        method: "ml" (likelihood, with run-outs) or "least-squares" (failures only).
        unit: The loads' unit, or for Weibull the lives', where the table gives none.
        measure: "amplitude", "range" or "maximum". It overrules the heading of the loads.
        ratio: The minimum load of a cycle over its maximum, where the table does not say.
        runout_at: The cycles at which unbroken specimens were stopped.
        survival: The survival probabilities of the curves.
        confidence: Of all intervals and bounds, which are two-sided.
        at: Loads whose life is wanted. Default: those that were tested.
        by: The column that names each specimen's batch. Default: `factor`, if that is given.
        factor: The column of numbers to plot the batches against. Default: `by`, if numeric.
        tolerance: The precision of the kinetic limit for which specimens are counted.
        shape: Weibull only: a known shape, with which no failure or one is enough.
        life: Weibull only: the life that a test without failures is to show, such as "2000 h".
    """
    _choice("model", model, MODEL_NAMES)
    options = FitOptions(
        _choice("method", method, get_args(Method)),
        tuple(dict.fromkeys(_share("survival", p) for p in survival)) or (0.5,),
        _share("confidence", confidence),
        tolerance=_share("tolerance", tolerance),
    )
    if model == WeibullResult.kind:
        of_curves = {"measure": measure, "ratio": ratio, "at": at or None, "by": by}
        _refuse(model, factor=factor, method=None if method == "ml" else method, **of_curves)
        if shape is not None and not 0.1 <= shape <= 100:
            cure = "give a number from 0.1 to 100, such as 1.5"
            raise InputError(f"{shape:g} is no Weibull shape", place="shape", cure=cure)
        lives = read_lives(specimens, reading, unit=unit, runout_at=runout_at)
        with errors_at(lives.name):
            goal = None if life is None else life_option("life", life, lives.unit)
            return fit_weibull(lives, options.survival, options.confidence, shape, goal)
    _refuse(model, shape=shape, life=life)
    if model == Staircase.name and (method != "ml" or at):
        cause = "a staircase has Dixon and Mood's method only, and gives no lives"
        raise InputError(cause, cure="leave out --method and --at")
    given = None if measure is None else _choice("measure", measure, get_args(LoadMeasure))
    read = read_specimens(
        specimens, reading, staircase=model == Staircase.name,
        unit=unit, measure=given, ratio=ratio, runout_at=runout_at, by=by, factor=factor,
    )  # fmt: skip
    with errors_at(read.name):
        options = replace(options, at=tuple(_load(load, read.unit) for load in at))
        return fit_batches(read, model, options, progress)


def _refuse(model: str, **options: object) -> None:
    """Refuse the `options` that were given, since this `model` would ignore them."""
    for name, value in options.items():
        if value is not None:
            raise InputError(f"the model {model} has no use for --{name}", cure="leave it out")


def _choice(name: str, value: str, choices: Sequence[Choice]) -> Choice:
    for choice in choices:
        if choice == value:
            return choice
    raise InputError(f'there is no {name} "{value}"', cure=suggest(value, map(str, choices)))


def _share(name: str, value: float | str) -> float:
    """A probability or a percentage, as a number strictly between 0 and 1."""
    try:
        share = quantity(value, "1")
    except InputError:
        share = math.nan
    if not 1e-6 <= share <= 1 - 1e-6:
        cause = f'"{value}" is not between 0 and 1'
        raise InputError(cause, place=name, cure="write it like 0.9 or 90%")
    return share


def _load(value: float | str, unit: str | None) -> float:
    """A load of `--at`, in the table's `unit`."""
    number, written = split_quantity(str(value))
    if written and unit is None:
        raise InputError(f'"{value}" has a unit, and the table has none', cure="add --unit")
    if not 1e-12 < number < 1e15:
        raise InputError(f'"{value}" is no load', place="at", cure="give a number above zero")
    return in_unit(value, unit, difference=True, bare=True)
