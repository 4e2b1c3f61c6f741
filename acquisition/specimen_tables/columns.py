"""Choosing the columns of the loads and of the cycles, among several or without a clear heading."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from rigbench.acquisition.specimen_tables import cells, coding, words
from rigbench.acquisition.specimen_tables.grid import TableGrid, only_column
from rigbench.acquisition.specimen_tables.headings import Heading
from rigbench.core.specimens import LoadMeasure
from rigbench.core.units import converts

_PREFERRED_MEASURES = [("amplitude",), ("range",), ("maximum",)]
_COUNTERS = ("level", "levels", "loadlevel", "stresslevel")
_UNNAMED_LOAD = (
    " No heading names a load; this is the only column that could be one, and the lives fall as "
    'it rises. If it is no load, add a column "load".'
)
_BY_CHANCE = 0.05
"""How often an unrelated column may seem to shorten the lives."""
_OTHER_UNITS = ("s", "Hz", "rad/s", "K")
_OTHER_WORDS = (
    r"specimens?|samples?|probe|serial|test|lot|series|group|machine|rig|year|speed|rpm|hz|hours?"
    r"|duration|valid|included"
)


def load_column(grid: TableGrid, unit: str | None, measure: LoadMeasure | None) -> Heading:
    """Choose the column of the loads, and warn of others that could be meant.

    Args:
        unit: The user's unit, which prefers columns that convert to it.
        measure: The user's measure, which prefers columns that name it.
    """
    columns = _plausible(grid, [h for h in grid.headings if h.may_be_load], cells.load)
    columns = [h for h in columns if h.word not in ("level", "levels")] or columns
    named = bool(columns := columns or _by_unit(grid))
    columns = columns or [_unnamed_load(grid) or grid.refuse_missing("load")]
    if not any(h.word == "load" for h in columns):
        columns = [h for h in columns if unit and converts(h.load_unit, unit)] or columns
        plain = [h for h in columns if h.is_load] or columns
        columns = [h for h in plain if h.measures == (measure,)] or columns
    chosen = _best(columns, _load_rank)
    for other in columns:
        if other != chosen and grid.cells(other) != grid.cells(chosen):
            _warn_of_other(grid, "loads", chosen, other, _how_to_choose(chosen, other))
    if not chosen.is_load:
        guessed = len(chosen.measures) == 1 and not measure
        how = f", each as its cycle's {chosen.measures[0]}; --measure overrules" if guessed else ""
        why = "" if named else _UNNAMED_LOAD
        grid.warnings.append(f'The loads are taken from "{chosen.text}"{how}.{why}')
    if chosen.word in _COUNTERS and _is_row_number(_values(grid, chosen, cells.load)):
        grid.warnings.append(f'"{chosen.text}" may only number the levels, and is taken as loads.')
    return chosen


def cycles_column(grid: TableGrid, load: Heading) -> Heading | None:
    """Choose the column of the lives, or None if there is none, and warn of other candidates.

    Args:
        load: The column of the loads. If it is headed `kN`, that is not thousands of cycles N.
    """
    columns = [h for h in _life_columns(grid) if not (h == load and h.bare_unit)]
    if not columns:
        return None
    chosen = _best(columns, _life_rank)
    for other in columns:
        if other.cycles_per_unit and grid.cells(other) != grid.cells(chosen):
            _warn_of_other(grid, "cycles", chosen, other, 'head only that one "cycles"')
    return chosen


def _life_columns(grid: TableGrid) -> list[Heading]:
    """The columns that could hold the lives. Plain counts go before logarithms and reversals."""
    columns = [h for h in grid.headings if h.is_cycles and not _numbers_rows(grid, h)]
    columns = [h for h in columns if not h.bare_unit] or columns
    columns = _plausible(grid, columns, cells.cycles)
    plain = [h for h in columns if not (h.is_logarithm or h.counts_reversals)]
    return columns if all(h.counts_revolutions for h in plain) else plain


def _life_rank(column: Heading) -> tuple[int, ...]:
    return column.word != "cycles", column.cycles_per_unit is None, column.counts_revolutions


def _unnamed_load(grid: TableGrid) -> Heading | None:
    """The only column that could hold loads, if the lives fall as it rises."""
    columns = [h for h in grid.headings if _is_measured(grid, h, cells.load)]
    columns, lives = [h for h in columns if _could_be_load(grid, h)], _life_columns(grid)
    if len(columns) == 1 and lives and _shortens_lives(grid, columns[0], _best(lives, _life_rank)):
        return columns[0]
    return None


def _could_be_load(grid: TableGrid, column: Heading) -> bool:
    """Whether it holds numbers above zero, and its heading names nothing that is no load."""
    if column.word in words.NAMES | words.ORDER | words.QUANTITY or column.is_ratio:
        return False
    if coding.is_coded(column) or coding.is_declared(column) or column.is_cycles:
        return False
    name = words.without(words.FULL_SWING, words.spaced(column.text))[0]
    if words.has(words.NO_LOAD, name) or not words.without(_OTHER_WORDS, name or "?")[0]:
        return False
    if column.unit in ("C", "F") or any(converts(column.unit, unit) for unit in _OTHER_UNITS):
        return False
    filled = np.array([cell is not None for cell in grid.cells(column)])
    return bool(np.isfinite(grid.parse_or_nan(column, cells.load)[filled]).all())


def _shortens_lives(grid: TableGrid, column: Heading, lives: Heading) -> bool:
    """Whether the lives fall as it rises, by Spearman's rank correlation, and not by chance."""
    life = grid.parse_or_nan(lives, lambda cell: _life_to_rank(lives, cell))
    ranks = pd.DataFrame({"load": grid.parse_or_nan(column, cells.load), "life": life}).dropna()
    if ranks.nunique().min() < 2:
        return False
    correlation = np.corrcoef(ranks.rank().to_numpy().T)[0, 1]
    return bool(correlation * np.sqrt(len(ranks) - 1) < ndtri(_BY_CHANCE))


def _life_to_rank(column: Heading, cell: Any) -> float:
    """A life that is good for ranking only: a plain number is not scaled."""
    if isinstance(cell, int | float):
        return cell
    if column.is_logarithm:
        return float(np.log10(cells.logarithm(cell)))
    multiple = column.cycles_per_unit or 1
    return cells.cycles(cell, multiple) / multiple


def _by_unit(grid: TableGrid) -> list[Heading]:
    """The only column of stresses or forces, whatever its language, and those of a bare unit."""
    columns = [h for h in grid.headings if any(converts(h.load_unit, unit) for unit in ("Pa", "N"))]
    columns = [h for h in columns if not words.has(words.NO_LOAD, words.spaced(h.text))]
    columns = [h for h in columns if not h.bare_unit]
    columns = (columns if len(columns) == 1 else []) + [h for h in grid.headings if h.bare_unit]
    return [h for h in columns if _is_measured(grid, h, cells.load)]


def _plausible(
    grid: TableGrid, columns: list[Heading], read: Callable[[Any], float]
) -> list[Heading]:
    """Drop columns of words, of one value or of row numbers, unless nothing else is left."""
    named = [h for h in columns if h.word in ("load", "cycles")]
    return [h for h in columns if h in named or _is_measured(grid, h, read)] or columns


def _numbers_rows(grid: TableGrid, column: Heading) -> bool:
    return column.text == "n" and _is_row_number(_values(grid, column, cells.cycles))


def _is_row_number(values: set[float]) -> bool:
    return bool(values) and min(values) in (0, 1) and bool(np.all(np.diff(sorted(values)) == 1))


def _is_measured(grid: TableGrid, column: Heading, read: Callable[[Any], float]) -> bool:
    """Whether the cells hold several different numbers, which do not merely count the rows."""
    values = _values(grid, column, read)
    return len(values) > 1 and not _is_row_number(values)


def _values(grid: TableGrid, column: Heading, read: Callable[[Any], float]) -> set[float]:
    """The different magnitudes in a column, without the cells that `read` refuses."""
    values = grid.parse_or_nan(column, lambda c: abs(c) if isinstance(c, int | float) else read(c))
    return set(values[~np.isnan(values)].tolist())


def _load_rank(column: Heading) -> tuple[int, ...]:
    order = [*_PREFERRED_MEASURES, column.measures].index(column.measures)
    return column.word != "load", not column.is_load, not converts(column.load_unit, "Pa"), order


def _best(columns: list[Heading], rank: Callable[[Heading], tuple[int, ...]]) -> Heading:
    return only_column([h for h in columns if rank(h) == min(map(rank, columns))])


def _how_to_choose(chosen: Heading, other: Heading) -> str:
    unit = other.load_unit
    if chosen.word != "load":
        if unit and converts(unit, unit) and not converts(chosen.load_unit, unit):
            return f'give --unit "{unit}"'
        if other.is_load and len(other.measures) == 1 and other.measures != chosen.measures:
            return f"give --measure {other.measures[0]}"
    return 'head only that one "load"'


def _warn_of_other(grid: TableGrid, what: str, chosen: Heading, other: Heading, cure: str) -> None:
    taken = f'The {what} are taken from "{chosen.text}".'
    grid.warnings.append(f'{taken} If "{other.text}" is meant, {cure}.')
