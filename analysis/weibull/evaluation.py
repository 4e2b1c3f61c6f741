"""From a table of lives to its Weibull result, with what the user should know about it."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from rigbench.analysis.weibull.demonstration import plan_demonstration
from rigbench.analysis.weibull.estimate import FittedShape, KnownShape
from rigbench.analysis.weibull.result import BLife, WeibullResult
from rigbench.core.errors import InputError
from rigbench.core.formatting import number
from rigbench.core.specimens import UnitLives

_FEW_FAILURES = 4


def fit_weibull(
    table: UnitLives,
    survival: Sequence[float],
    confidence: float,
    shape: float | None = None,
    life: float | None = None,
) -> WeibullResult:
    """Fit the lives, bound them, and plan a test without failures.

    Args:
        table: The lives.
        survival: The shares whose lives are wanted. The test is planned for the highest.
        confidence: Of the two-sided intervals.
        shape: A known Weibull shape. Default: it is fitted, which needs two failures.
        life: What the test is to show, in the table's unit. Default: the estimated life, or its
            lower bound if nothing failed.
    """
    if shape is None:
        _require_two_failures(table)
    data = table.lives, table.suspended
    model = FittedShape(*data) if shape is None else KnownShape(*data, shape)
    tail = (1 - confidence) / 2

    def at(share: float) -> BLife:
        lower, upper = model.life_bound(share, tail), model.life_bound(share, 1 - tail)
        return BLife(share, model.life(share), lower, upper)

    scale, b10, shown = at(math.exp(-1)), at(0.9), at(max(survival))
    shapes = model.shape_bound(tail), model.shape_bound(1 - tail)
    life = life or (shown.lower if math.isnan(shown.life) else shown.life)
    least = min(0.01, 0.5 / len(table.lives), 1 - shown.survival)
    return WeibullResult(
        table,
        confidence,
        shape is not None,
        {"shape": model.shape, "scale": scale.life, "b10": b10.life},
        {"shape": shapes, "scale": (scale.lower, scale.upper), "b10": (b10.lower, b10.upper)},
        tuple(map(at, sorted({0.9, *survival}, reverse=True))),
        tuple(at(math.exp(-hazard)) for hazard in np.geomspace(least, 5, 25)),
        plan_demonstration(life, shown.survival, 1 - tail, model.shape, shapes),
        (*table.warnings, *_warnings(table, model, shapes, b10)),
    )


def _require_two_failures(table: UnitLives) -> None:
    failures, total = int(np.sum(~table.suspended)), len(table.lives)
    if failures < 2:
        count = "only one" if failures else "none"
        cause = f"{count} of the {total} units failed, and a Weibull shape needs two failures"
        cure = "give the shape known from like parts, as in --shape 1.5, for a lower bound on B10"
        raise InputError(cause, cure=cure)


def _warnings(
    table: UnitLives, model: FittedShape | KnownShape, shapes: tuple[float, float], b10: BLife
) -> Iterator[str]:
    failed = table.lives[~table.suspended]
    if isinstance(model, KnownShape):
        yield (
            f"The shape {model.shape:g} is given, not fitted. Lives and bounds hold only if it is "
            "right; try the lowest and the highest that are plausible."
        )
        if not len(failed):
            yield "No unit failed, so the lives have a lower bound and no estimate."
    else:
        if len(failed) < _FEW_FAILURES:
            yield f"Only {len(failed)} units failed: rely on the lower bound, not on the estimate."
        if shapes[1] < 1:
            yield "The shape is under 1: units fail early, as from faults, rather than wear out."
        if not np.isin(table.lives[table.suspended], failed).all():
            yield (
                "Some units were suspended at other times than a failure, so the confidence of the "
                "bounds is approximate."
            )
    if b10.life > table.lives.max():
        longest = number(table.lives.max(), table.unit)
        yield f"B10 is extrapolated: no unit ran longer than {longest}."
