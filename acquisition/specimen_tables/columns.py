"""Which columns hold the loads and the cycles, where several could."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from rigbench.acquisition.specimen_tables import cells, words
from rigbench.acquisition.specimen_tables.grid import TableGrid, only
from rigbench.acquisition.specimen_tables.headings import Heading
from rigbench.acquisition.specimen_tables.unnamed_load import could_be_load, shortens_lives
from rigbench.core.errors import InputError
from rigbench.core.specimens import LoadMeasure
from rigbench.core.units import converts

_PREFERRED_MEASURES = [("amplitude",), ("range",), ("maximum",)]
_COUNTERS = ("level", "levels", "loadlevel", "stresslevel")
_LAST_LEFT = (
    " No heading names a load; this is the only column that could be one, and the lives fall as "
    'it rises. If it is no load, add a column "load".'
)


def load_column(grid: TableGrid, unit: str | None, measure: LoadMeasure | None) -> Heading:
    """The column of the loads. The user's unit and measure choose among several."""
    found = _plausible(grid, [h for h in grid.headings if h.may_be_load], cells.load)
    found = [h for h in found if h.word not in ("level", "levels")] or found
    named = bool(found := found or _by_unit(grid))
    found = found or [_last_left(grid) or grid.missing("load")]
    if not any(h.word == "load" for h in found):
        found = [h for h in found if unit and converts(h.load_unit, unit)] or found
        plain = [h for h in found if h.is_load] or found
        found = [h for h in plain if h.measures == (measure,)] or found
    chosen = _best(found, _load_rank)
    for other in found:
        if other != chosen and grid.cells(other) != grid.cells(chosen):
            grid.warnings.append(_both("loads", chosen, other, _choosing_load(chosen, other)))
    if not chosen.is_load:
        guessed = len(chosen.measures) == 1 and not measure
        how = f", each as its cycle's {chosen.measures[0]}; --measure overrules" if guessed else ""
        why = "" if named else _LAST_LEFT
        grid.warnings.append(f'The loads are taken from "{chosen.text}"{how}.{why}')
    if chosen.word in _COUNTERS and _is_running(_values(grid.cells(chosen), cells.load)):
        grid.warnings.append(f'"{chosen.text}" may only number the levels, and is taken as loads.')
    return chosen


def cycles_column(grid: TableGrid, load: Heading) -> Heading | None:
    """The column of the lives, if there is one. Loads headed `kN` are no thousands of N."""
    found = [h for h in _life_columns(grid) if not (h == load and h.bare_unit)]
    if not found:
        return None
    chosen = _best(found, _life_rank)
    for other in found:
        if other.cycles_per_unit and grid.cells(other) != grid.cells(chosen):
            cure = 'head only that one "cycles"'
            grid.warnings.append(_both("cycles", chosen, other, cure))
    return chosen


def _life_columns(grid: TableGrid) -> list[Heading]:
    """Those that could hold the lives. Plain counts put logarithms and reversals aside."""
    found = [h for h in grid.headings if h.is_cycles and not _numbers_rows(grid, h)]
    found = [h for h in found if not h.bare_unit] or found
    found = _plausible(grid, found, cells.cycles)
    plain = [h for h in found if not (h.is_logarithm or h.counts_reversals)]
    return found if all(h.counts_revolutions for h in plain) else plain


def _life_rank(column: Heading) -> tuple[int, ...]:
    return column.word != "cycles", column.cycles_per_unit is None, column.counts_revolutions


def _last_left(grid: TableGrid) -> Heading | None:
    """The only column that could hold loads, if the lives fall as it rises."""
    found = [h for h in grid.headings if _is_measured(grid.cells(h), cells.load)]
    found, lives = [h for h in found if could_be_load(grid, h)], _life_columns(grid)
    if len(found) == 1 and lives and shortens_lives(grid, found[0], _best(lives, _life_rank)):
        return found[0]
    return None


def _by_unit(grid: TableGrid) -> list[Heading]:
    """The only column of stresses or forces, whatever its language, and those of a bare unit."""
    found = [h for h in grid.headings if any(converts(h.load_unit, unit) for unit in ("Pa", "N"))]
    found = [h for h in found if not words.has(words.NO_LOAD, words.spaced(h.text))]
    found = [h for h in found if not h.bare_unit]
    found = (found if len(found) == 1 else []) + [h for h in grid.headings if h.bare_unit]
    return [h for h in found if _is_measured(grid.cells(h), cells.load)]


def _plausible(
    grid: TableGrid, found: list[Heading], read: Callable[[Any], float]
) -> list[Heading]:
    """Without those of words, of one value or of a running number, unless nothing else is left."""
    named = [h for h in found if h.word in ("load", "cycles")]
    return [h for h in found if h in named or _is_measured(grid.cells(h), read)] or found


def _numbers_rows(grid: TableGrid, column: Heading) -> bool:
    return column.text == "n" and _is_running(_values(grid.cells(column), cells.cycles))


def _is_running(values: set[float]) -> bool:
    return bool(values) and min(values) in (0, 1) and bool(np.all(np.diff(sorted(values)) == 1))


def _is_measured(column: list[Any], read: Callable[[Any], float]) -> bool:
    values = _values(column, read)
    return len(values) > 1 and not _is_running(values)


def _values(column: list[Any], read: Callable[[Any], float]) -> set[float]:
    values = set()
    for cell in column:
        with suppress(InputError):
            values.add(abs(cell) if isinstance(cell, int | float) else read(cell))
    return values


def _load_rank(column: Heading) -> tuple[int, ...]:
    order = [*_PREFERRED_MEASURES, column.measures].index(column.measures)
    return column.word != "load", not column.is_load, not converts(column.load_unit, "Pa"), order


def _best(found: list[Heading], rank: Callable[[Heading], tuple[int, ...]]) -> Heading:
    return only([h for h in found if rank(h) == min(map(rank, found))])


def _choosing_load(chosen: Heading, other: Heading) -> str:
    unit = other.load_unit
    if chosen.word != "load":
        if unit and converts(unit, unit) and not converts(chosen.load_unit, unit):
            return f'give --unit "{unit}"'
        if other.is_load and len(other.measures) == 1 and other.measures != chosen.measures:
            return f"give --measure {other.measures[0]}"
    return 'head only that one "load"'


def _both(what: str, chosen: Heading, other: Heading, cure: str) -> str:
    return f'The {what} are taken from "{chosen.text}". If "{other.text}" is meant, {cure}.'
