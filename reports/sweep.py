"""The sweep's part of a life report."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from rigbench.analysis.life.result import LifeResult, Lives
from rigbench.core.formatting import number, two_digits
from rigbench.reports.document import Figure, ReportSection, Table

LIVES = {"crack": "Crack", "miner": "Miner", "wear": "Wear", "belt": "Belt", "bearing": "Bearing"}
_FACTORS = {"k_a": "K_A", "k_v": "K_V", "k_int": "K_int", "k_int_ratio": "K_int / (K_A K_V)"}


def _columns(result: LifeResult) -> tuple[dict[str, list[float]], dict[str, list[float]]]:
    """Hours by kind of life and, with a mesh model, load factors: a value for each case."""
    cases = [case.lives for case in result.sweep]

    def columns(titles: dict[str, str], of: Callable[[Lives], Any]) -> dict[str, list[float]]:
        found = [of(lives) for lives in cases]
        present = [key for key in titles if any(key in values for values in found)]
        return {titles[key]: [values.get(key, math.nan) for values in found] for key in present}

    hours = columns(LIVES, lambda lives: {n: span.hours for n, span in lives.spans.items()})
    factors = columns(_FACTORS, lambda lives: lives.load_factors)
    return hours, factors if "K_int" in factors else {}


def _varying(columns: dict[str, list[float]]) -> dict[str, list[float]]:
    """The quantities that the sweep changes, or all if it changes none."""
    return {name: values for name, values in columns.items() if len(set(values)) > 1} or columns


def tables(result: LifeResult) -> list[Table]:
    """A grid for each quantity where two keys are swept, and else a row for each case."""
    if not result.sweep:
        return []
    axes = dict(map(result.axis, result.sweep[0].settings))
    hours, factors = _columns(result)
    columns: dict[str, list[Any]] = {
        f"{name} life [h]": list(map(two_digits, h)) for name, h in hours.items()
    } | factors
    if result.lives.other_parts:
        columns["Ends first"] = [_first(case.lives) for case in result.sweep]
    if all(cracks := [case.lives.crack for case in result.sweep]):
        columns["Cycles to fracture"] = [two_digits(crack.cycles) for crack in cracks if crack]
    if len(axes) != 2:
        rows = zip(
            *(map(_label, values) for values in axes.values()), *columns.values(), strict=True
        )
        return [Table("Sweep", [*axes, *columns], list(rows))]
    (down, lefts), (across, tops) = axes.items()
    grids = []
    for title, values in _varying(columns).items():
        cells = dict(zip(zip(lefts, tops, strict=True), values, strict=True))
        heads = list(dict.fromkeys(tops))
        grid = [[_label(a), *(cells[a, b] for b in heads)] for a in dict.fromkeys(lefts)]
        grids.append(Table(f"{title} by {across}", [down, *map(_label, heads)], grid))
    return grids


def _first(lives: Lives) -> str:
    return next((part.label for part in lives.parts if part.hours < math.inf), "none")


def _label(value: Any) -> str:
    return number(value, digits=6)


def section(result: LifeResult) -> ReportSection:
    """Each quantity over the last swept key that holds numbers, a line for each of the others."""
    text = "An unlimited life, such as that of a crack that does not grow, is not drawn."
    return ReportSection("Sweep", text, list(_figures(result)))


def _figures(result: LifeResult) -> Iterator[Figure]:
    from rigbench.reports.figures.life import sweep

    axes = {key: result.axis(key) for key in result.sweep[0].settings}
    numeric = [key for key, (_, values) in axes.items() if not isinstance(values[0], str)]
    along = (numeric or list(axes))[-1]
    label, places = axes[along]
    names = [
        ", ".join(str(value) for key, value in case.settings.items() if key != along)
        for case in result.sweep
    ]

    def curves(values: Sequence[float]) -> dict[str, list[tuple[Any, float]]]:
        lines: dict[str, list[tuple[Any, float]]] = {}
        for name, place, value in zip(names, places, values, strict=True):
            lines.setdefault(name, []).append((place, value))
        return lines

    by = "".join(f", by {key}" for key in axes if key != along)
    hours, factors = _columns(result)
    for name, values in _varying(hours | factors).items():
        if name in factors:
            yield sweep(f"{name}{by}", label, name, curves(values), False)
        elif ends := [value for value in values if 0 < value < math.inf]:
            log = max(ends) > 10 * min(ends)
            yield sweep(f"{name} life{by}", label, "Life [h]", curves(values), log)
